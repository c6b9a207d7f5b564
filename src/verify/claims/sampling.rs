//! The constants that the randomised solvers step and sample by: APPROX's v_i and L-Katyusha's L_j.

use super::prelude::*;
use crate::Subproblem;
use crate::inner::{Approx, InnerSolver, Katyusha};
use crate::linalg::vector::cast;
use crate::problem::Gradient;
use crate::verify::instance::shipped;

/// Both kinds of constant, for the move from the subproblem's centre to `y`.
pub(super) fn sampling_constants<T: Real>(
    draw: &mut Draw,
    instance: &Instance,
    setting: &Setting,
    y: &Point,
) -> Checks {
    let subproblem = shipped::subproblem(shipped::problem::<T>(instance.shipped.as_ref()), setting)?;
    let (mut checks, batch) = (Vec::new(), draw.count("batch", 1..=3));
    if Katyusha::default().check(subproblem.problem()).is_ok() {
        checks.extend(components(instance, &subproblem, setting, y)?);
    }
    if Approx::default().check(subproblem.problem()).is_ok() {
        checks.push(overapproximation(instance, &subproblem, setting, y, batch));
    }
    Ok(checks)
}

fn components<T: Real>(
    instance: &Instance,
    subproblem: &Subproblem<T>,
    setting: &Setting,
    y: &Point,
) -> Checks {
    let (x, matrix) = (&setting.center, &subproblem.problem().terms().matrix);
    let error = instance.evaluate(setting, x)?.gradient.error + instance.evaluate(setting, y)?.gradient.error;
    let [from, to] = [x, y].map(|point| Gradient::at(subproblem, &cast(&point.entries)).slopes);
    let change = |rows: &[usize]| {
        let mut change = vec![T::ZERO; x.entries.len()];
        rows.iter().for_each(|&row| matrix.row(row).add_to(&mut change, to[row] - from[row]));
        Point::exact(cast(&change)).norm().widened(error)
    };
    let mut components = Katyusha::components(subproblem);
    let never_drawn =
        (0..matrix.rows()).filter(|row| !components.iter().any(|(rows, _)| rows.contains(row))).collect();
    components.push((never_drawn, 0.0));
    let compare = |(rows, smoothness): (Vec<usize>, f64)| {
        let bound = Bounded::computed(smoothness, 0.0) * x.distance(y);
        at_most("L_j bounds the change in a component's gradient", change(&rows), bound)
            .beside(error / instance.oracle.float.rounding())
    };
    Ok(components.into_iter().map(compare).collect())
}

/// The expected separable overapproximation, with the mean taken over every set of τ blocks.
fn overapproximation<T: Real>(
    instance: &Instance,
    subproblem: &Subproblem<T>,
    setting: &Setting,
    y: &Point,
    batch: usize,
) -> Comparison {
    let (oracle, x, regularizer) =
        (&instance.oracle, &setting.center, &subproblem.problem().terms().regularizer);
    let singles = regularizer
        .in_joint()
        .into_iter()
        .enumerate()
        .filter(|(_, is_joint)| !is_joint)
        .map(|(j, _)| vec![j]);
    let blocks: Vec<Vec<usize>> =
        regularizer.joints.iter().map(|joint| joint.places.clone()).chain(singles).collect();
    let curvatures = Approx::default().batch(batch).curvatures(subproblem);
    let smooth_part = |x: &Point| {
        oracle.smooth(x).0 + oracle.envelope(&oracle.image(x), &setting.multiplier, setting.beta).0
    };
    let (at_x, slope) = (smooth_part(x), oracle.evaluate(setting, x).gradient);

    let (mut divergence, mut bound) = (Bounded::ZERO, Bounded::ZERO);
    for chosen in
        (0..1_usize << blocks.len()).filter(|set| set.count_ones() as usize == batch.min(blocks.len()))
    {
        let mut moved = x.clone();
        for &j in blocks
            .iter()
            .enumerate()
            .filter(|(block, _)| chosen >> block & 1 == 1)
            .flat_map(|(_, members)| members)
        {
            moved.entries[j] = y.entries[j];
            bound = bound
                + Bounded::computed(curvatures[j], 0.0) / 2.0
                    * (Bounded::exact(y.entries[j]) - x.entries[j]).squared();
        }
        divergence = divergence + smooth_part(&moved) - at_x - slope.dot(&moved.minus(x));
    }
    let energy = instance.scales.gain * instance.scales.unit.squared();
    at_most("the v_i bound φ in the mean over the sampled blocks", divergence, bound).beside(energy)
}
