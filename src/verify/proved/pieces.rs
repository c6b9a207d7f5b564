//! A concrete problem whose ψ is the largest of a few planes, cⱼ + ⟨sⱼ, x⟩ − ⟨Λⱼ, w⟩.
//!
//! It has f = g = 0, and one loss: h(u, v) = max over j of ⟨Λⱼ, u⟩ + vⱼ/κ + cⱼ, with p(x) = (0, κSx). The rows v are
//! what lets x enter. Their multipliers are below 1/κ, so they move each square by about 1/κ².

use crate::function::{Class, Proximable, Shifted};
use crate::linalg::vector::{add_scaled, cast, difference, dot, norm};
use crate::verify::audit::reading::{Reading, read};
use crate::verify::engine::bounded::{Point, length};
use crate::verify::engine::float::at_precision;
use crate::verify::instance::Setting;
use crate::verify::instance::oracle::Minimum;
use crate::verify::instance::shipped::subproblem;
use crate::verify::{Bounded, Float};
use crate::{F128, Matrix, Problem, Real, Result};

pub(super) struct Plane {
    pub(super) offset: F128,
    pub(super) slope: Vec<F128>,
    pub(super) multiplier: Vec<F128>,
}

/// The support function of the hull of these vertices, which are affinely independent.
#[derive(Clone, Debug)]
struct Hull(Vec<Vec<F128>>);

impl Hull {
    fn lipschitz(&self) -> F128 {
        self.0.iter().map(|vertex| norm(vertex)).fold(F128::ZERO, Real::max)
    }

    fn mix(&self, shares: &[F128]) -> Vec<F128> {
        let mut mix = vec![F128::ZERO; self.0[0].len()];
        self.0.iter().zip(shares).for_each(|(vertex, &share)| add_scaled(&mut mix, share, vertex));
        mix
    }

    /// The shares that make ½‖mix − target‖² − ⟨shares, gains⟩ least on the plane through one face.
    fn on_face(&self, face: &[usize], target: &[F128], gains: &[F128]) -> Vec<F128> {
        let (first, others) = (face[0], &face[1..]);
        let edges: Vec<Vec<F128>> = others.iter().map(|&j| difference(&self.0[j], &self.0[first])).collect();
        let away = difference(target, &self.0[first]);
        let equation = |(edge, &j): (&Vec<F128>, &usize)| -> Vec<F128> {
            edges
                .iter()
                .map(|other| dot(edge, other))
                .chain([dot(edge, &away) + gains[j] - gains[first]])
                .collect()
        };
        let mut rows: Vec<Vec<F128>> = edges.iter().zip(others).map(equation).collect();
        for k in 0..rows.len() {
            let pivot: Vec<F128> = rows[k].iter().map(|&entry| entry / rows[k][k]).collect();
            for row in &mut rows {
                let share = row[k];
                add_scaled(row, -share, &pivot);
            }
            rows[k] = pivot;
        }
        let mut shares = vec![F128::ZERO; self.0.len()];
        others.iter().zip(&rows).for_each(|(&j, row)| shares[j] = row[others.len()]);
        shares[first] = F128::ONE - shares.iter().copied().sum::<F128>();
        shares
    }

    /// The same over the whole hull. There are few faces, so each is tried.
    fn best_shares(&self, target: &[F128], gains: &[F128]) -> Vec<F128> {
        let faces = (1..1 << self.0.len())
            .map(|mask| (0..self.0.len()).filter(|j| mask >> j & 1 == 1).collect::<Vec<_>>());
        let inside = faces
            .map(|face| self.on_face(&face, target, gains))
            .filter(|shares| shares.iter().all(|&share| share >= F128::ZERO));
        let with_gap = inside.map(|shares| {
            let miss = difference(&self.mix(&shares), target);
            let slopes: Vec<F128> =
                self.0.iter().zip(gains).map(|(vertex, &gain)| dot(vertex, &miss) - gain).collect();
            (
                (dot(&shares, &slopes) - slopes.iter().copied().fold(F128::INFINITY, Real::min)).to_f64(),
                shares,
            )
        });
        with_gap.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a vertex is a face").1
    }
}

impl<T: Real> Proximable<T> for Hull {
    fn value(&self, x: &[T]) -> T {
        T::narrow(self.0.iter().map(|vertex| dot(vertex, &cast(x))).fold(-F128::INFINITY, Real::max))
    }

    fn prox(&self, x: &mut [T], step: T) {
        let mut slope: Vec<T> = x.iter().map(|&x| x / step).collect();
        self.project_dual(&mut slope);
        add_scaled(x, -step, &slope);
    }

    fn conjugate(&self, _y: &[T]) -> T {
        T::ZERO
    }

    fn class(&self, _dimension: usize) -> Class<T> {
        Class::Lipschitz(T::narrow(self.lipschitz()))
    }

    fn conjugate_prox(&self, y: &mut [T], _step: T) {
        self.project_dual(y);
    }

    fn project_dual(&self, y: &mut [T]) {
        y.copy_from_slice(&cast(&self.mix(&self.best_shares(&cast(y), &vec![F128::ZERO; self.0.len()]))));
    }
}

pub(super) struct Pieces {
    pub(super) planes: Vec<Plane>,
    hull: Hull,
    float: Float,
}

/// κ. It is a power of two, so that the data stay exact. It magnifies rounding, of which `f32` has enough.
fn gain(float: Float) -> F128 {
    F128::of(if float == Float::F32 { 32.0 } else { 65536.0 })
}

/// The shipped subproblem at `x`, and ‖∇p‖.
fn read_in<T: Real>(pieces: &Pieces, setting: &Setting, x: &Point) -> Result<(Reading, f64)> {
    let (gain, size, first) = (gain(pieces.float), x.entries.len(), pieces.planes[0].multiplier.len());
    let entry = |row: usize, of: &dyn Fn(&Plane) -> F128| {
        row.checked_sub(first).map_or(T::ZERO, |j| T::narrow(gain * of(&pieces.planes[j])))
    };
    let rows = first + pieces.planes.len();
    let matrix = Matrix::from_fn(rows, size, |i, k| entry(i, &|plane| plane.slope[k]));
    let shift: Vec<T> = (0..rows).map(|i| entry(i, &|plane| -plane.offset)).collect();
    let problem = Problem::builder(size).loss(matrix, Shifted::new(pieces.hull.clone(), shift)?).build()?;
    Ok((read(&subproblem(&problem, setting)?, &cast(&x.entries)), problem.norm_bound().to_f64()))
}

impl Pieces {
    /// For at least one plane, exact in `float`, with slopes of one length and multipliers of one length.
    pub(super) fn new(planes: Vec<Plane>, float: Float) -> Self {
        let vertex = |(j, plane): (usize, &Plane)| {
            let own = (0..planes.len()).map(|k| if k == j { gain(float).recip() } else { F128::ZERO });
            plane.multiplier.iter().copied().chain(own).collect()
        };
        Self { hull: Hull(planes.iter().enumerate().map(vertex).collect()), planes, float }
    }

    /// L_h₁.
    pub(super) fn lipschitz(&self) -> Bounded {
        Bounded::computed(self.hull.lipschitz(), 0.0)
    }

    /// The multiplier of plane `j`, with all its rows.
    pub(super) fn vertex(&self, j: usize) -> Point {
        Point::exact(self.hull.0[j].clone())
    }

    /// The shipped subproblem at `x`, with room for the errors in `x` and in the setting.
    pub(super) fn evaluate(&self, setting: &Setting, x: &Point) -> Result<Reading> {
        let (mut at, norm) = at_precision!(self.float, read_in)(self, setting, x)?;
        let rounded = |point: &Point| {
            let rounding = length(&difference(&self.float.round_all(&point.entries), &point.entries));
            point.clone().widened(rounding)
        };
        let (x, center, multiplier) = (&rounded(x), &rounded(&setting.center), &rounded(&setting.multiplier));
        let beta =
            setting.beta.widened((self.float.round(setting.beta.value) - setting.beta.value).to_f64().abs());
        let moved = x.minus(center).length().hypot(at.multiplier.minus(multiplier).length());
        let stretch = 1.0 + norm / beta.value();
        let rounding_error =
            center.error + multiplier.error + moved * beta.error() / beta.value() + stretch * x.error;
        at.value = at.value.widened(beta.value() * rounding_error * (1.0 + moved + rounding_error));
        at.multiplier.error += rounding_error;
        Ok(at)
    }

    /// A minimiser comes from the dual problem, and the shipped duality gap there encloses the true one.
    pub(super) fn minimum(&self, setting: &Setting) -> Result<Minimum> {
        let (beta, size) = (setting.beta.value, setting.center.entries.len());
        let lifted = |(plane, vertex): (&Plane, &Vec<F128>)| {
            plane.slope.iter().map(|&s| s / beta).chain(vertex.clone()).collect()
        };
        let hull = Hull(self.planes.iter().zip(&self.hull.0).map(lifted).collect());
        let gains: Vec<F128> = self.planes.iter().map(|plane| plane.offset / beta).collect();
        let mix = hull.mix(&hull.best_shares(&setting.center.join(&setting.multiplier).entries, &gains));
        let x = Point::exact(self.float.round_all(&difference(&setting.center.entries, &mix[..size])));
        let at = self.evaluate(setting, &x)?;
        let value = Bounded::between(at.value - at.gap.abs(), at.value);
        // Lemma 7.
        let distance = (4.0 * value.error() / beta.to_f64()).sqrt();
        Ok(Minimum { x: x.widened(distance), multiplier: at.multiplier.widened(distance), value })
    }
}
