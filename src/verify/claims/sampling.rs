//! The constants that the randomised solvers step and sample by: APPROX's v_i and L-Katyusha's L_j.

use super::prelude::*;
use crate::inner::{Approx, InnerSolver, Katyusha};
use crate::linalg::vector::cast;
use crate::problem::Gradient;

/// APPROX's blocks, its τ, and each variable's vᵢ.
pub(super) struct Blocks {
    pub(super) members: Vec<Vec<usize>>,
    pub(super) batch: usize,
    pub(super) curvatures: Vec<F128>,
}

impl Blocks {
    pub(super) fn of(instance: &Instance, setting: &Setting, batch: usize) -> Result<Self> {
        fn in_precision<T: Real>(instance: &Instance, setting: &Setting, batch: usize) -> Result<Blocks> {
            let subproblem = instance.subproblem::<T>(setting)?;
            let regularizer = &subproblem.problem().terms().regularizer;
            let singles = regularizer.in_joint().into_iter().enumerate().filter(|(_, is_joint)| !is_joint);
            let joints = regularizer.joints.iter().map(|joint| joint.places.clone());
            let members: Vec<Vec<usize>> = joints.chain(singles.map(|(j, _)| vec![j])).collect();
            let curvatures = cast(&Approx::default().batch(batch).curvatures(&subproblem));
            Ok(Blocks { batch: batch.min(members.len()), members, curvatures })
        }
        at_precision!(instance.oracle.float, in_precision)(instance, setting, batch)
    }

    /// The variables of each set of τ blocks.
    pub(super) fn samples(&self) -> Vec<Vec<usize>> {
        let sets = (0..1_usize << self.members.len()).filter(|set| set.count_ones() as usize == self.batch);
        let variables = |set: usize| {
            let chosen = self.members.iter().enumerate().filter(|(block, _)| set >> block & 1 == 1);
            chosen.flat_map(|(_, members)| members).copied().collect()
        };
        sets.map(variables).collect()
    }
}

/// What L-Katyusha samples from.
pub(super) struct Components {
    /// The rows and the L_j of each component with any curvature.
    pub(super) each: Vec<(Vec<usize>, f64)>,
    /// The sum of the squares in those rows, over β for the rows of h.
    pub(super) squares: Vec<f64>,
    /// The entries in all the rows, m and τ.
    pub(super) entries: usize,
    pub(super) count: usize,
    pub(super) batch: usize,
}

impl Components {
    pub(super) fn of(instance: &Instance, setting: &Setting, variant: usize) -> Result<Self> {
        fn in_precision<T: Real>(
            instance: &Instance,
            setting: &Setting,
            variant: usize,
        ) -> Result<Components> {
            let subproblem = instance.subproblem::<T>(setting)?;
            let (terms, each) = (subproblem.problem().terms(), Katyusha::components(&subproblem));
            let square = |&row: &usize| {
                terms.matrix.row(row).norm_squared().to_f64()
                    / if row < terms.fit.len() { 1.0 } else { setting.beta.value() }
            };
            let singles = terms.outer.in_joint().iter().filter(|&&is_joint| !is_joint).count();
            let count = terms.fit.len() + singles + terms.outer.joints.len();
            let batch = if variant == 0 {
                Katyusha::default().batch_size(subproblem.problem())
            } else {
                count.min(variant * variant)
            };
            Ok(Components {
                squares: each.iter().map(|(rows, _)| rows.iter().map(square).sum()).collect(),
                each,
                entries: terms.matrix.nonzeros(),
                count,
                batch,
            })
        }
        at_precision!(instance.oracle.float, in_precision)(instance, setting, variant)
    }

    /// ΣL_j.
    pub(super) fn total(&self) -> f64 {
        self.each.iter().map(|(_, smoothness)| smoothness).sum()
    }

    /// L_j/ΣL_j.
    pub(super) fn chances(&self) -> Vec<f64> {
        self.each.iter().map(|(_, smoothness)| smoothness / self.total()).collect()
    }

    pub(super) fn with_row(&self, row: usize) -> Option<usize> {
        self.each.iter().position(|(rows, _)| rows.contains(&row))
    }

    /// The change in each one's gradient from `x` to `y`, by the subproblem's own slopes and with no error bound.
    pub(super) fn changes(
        &self,
        instance: &Instance,
        setting: &Setting,
        x: &Point,
        y: &Point,
    ) -> Result<Vec<Point>> {
        fn in_precision<T: Real>(
            instance: &Instance,
            setting: &Setting,
            ends: [&Point; 2],
            each: &[(Vec<usize>, f64)],
        ) -> Result<Vec<Point>> {
            let subproblem = instance.subproblem::<T>(setting)?;
            let [from, to] = ends.map(|point| Gradient::at(&subproblem, &cast(&point.entries)).slopes);
            let change = |(rows, _): &(Vec<usize>, f64)| {
                let (mut change, matrix) =
                    (vec![T::ZERO; ends[0].entries.len()], &subproblem.problem().terms().matrix);
                rows.iter().for_each(|&row| matrix.row(row).add_to(&mut change, to[row] - from[row]));
                Point::exact(cast(&change))
            };
            Ok(each.iter().map(change).collect())
        }
        at_precision!(instance.oracle.float, in_precision)(instance, setting, [x, y], &self.each)
    }
}

/// Both kinds of constant, for the move from the subproblem's centre to `y`.
pub(super) fn sampling_constants<T: Real>(
    draw: &mut Draw,
    instance: &Instance,
    setting: &Setting,
    y: &Point,
) -> Checks {
    let subproblem = instance.subproblem::<T>(setting)?;
    let (mut checks, batch) = (Vec::new(), draw.count("batch", 1..=3));
    if Katyusha::default().check(subproblem.problem()).is_ok() {
        checks.extend(components(instance, setting, y, subproblem.problem().terms().matrix.rows())?);
    }
    if Approx::default().check(subproblem.problem()).is_ok() {
        checks.push(overapproximation(instance, setting, y, &Blocks::of(instance, setting, batch)?));
    }
    Ok(checks)
}

fn components(instance: &Instance, setting: &Setting, y: &Point, rows: usize) -> Checks {
    let (x, mut components) = (&setting.center, Components::of(instance, setting, 0)?);
    let error = instance.evaluate(setting, x)?.gradient.error + instance.evaluate(setting, y)?.gradient.error;
    let never_drawn = (0..rows).filter(|&row| components.with_row(row).is_none()).collect();
    components.each.push((never_drawn, 0.0));
    let compare = |(change, &(_, smoothness)): (Point, &(Vec<usize>, f64))| {
        let bound = Bounded::computed(smoothness, 0.0) * x.distance(y);
        at_most("L_j bounds the change in a component's gradient", change.norm().widened(error), bound)
            .beside(error / instance.oracle.float.rounding())
    };
    Ok(components.changes(instance, setting, x, y)?.into_iter().zip(&components.each).map(compare).collect())
}

/// The expected separable overapproximation, with the mean taken over every set of τ blocks.
fn overapproximation(instance: &Instance, setting: &Setting, y: &Point, blocks: &Blocks) -> Comparison {
    let (oracle, x) = (&instance.oracle, &setting.center);
    let smooth_part = |x: &Point| {
        oracle.smooth(x).0 + oracle.envelope(&oracle.image(x), &setting.multiplier, setting.beta).0
    };
    let (at_x, slope) = (smooth_part(x), oracle.evaluate(setting, x).gradient);

    let (mut divergence, mut bound) = (Bounded::ZERO, Bounded::ZERO);
    for sample in blocks.samples() {
        let mut moved = x.clone();
        for j in sample {
            moved.entries[j] = y.entries[j];
            bound = bound
                + Bounded::rounded(blocks.curvatures[j], oracle.float.rounding(), 0.0) / 2.0
                    * (Bounded::exact(y.entries[j]) - x.entries[j]).squared();
        }
        divergence = divergence + smooth_part(&moved) - at_x - slope.dot(&moved.minus(x));
    }
    let energy = instance.scales.gain * instance.scales.unit.squared();
    at_most("the v_i bound φ in the mean over the sampled blocks", divergence, bound).beside(energy)
}
