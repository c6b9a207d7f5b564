//! A subproblem of any size at one point, with error bounds, and with no oracle but itself.

use crate::function::Class;
use crate::linalg::vector::{self, cast};
use crate::problem::{Gradient, Joint};
use crate::verify::engine::bounded::{Point, length};
use crate::verify::instance::Setting;
use crate::verify::{Bounded, Float};
use crate::{F128, Problem, Real, Subproblem};

pub(crate) struct Reading {
    pub(crate) value: Bounded,
    pub(crate) image: Point,
    pub(crate) multiplier: Point,
    pub(crate) gradient: Vec<F128>,
    /// The duality gap.
    pub(crate) gap: f64,
}

fn size<T: Real>(value: T) -> f64 {
    value.to_f64().abs()
}

/// For each row, the size of the terms in its value, and that of the slopes that weigh it in H.
fn row_terms<T: Real>(subproblem: &Subproblem<T>, x: &[T], at: &Gradient<T>) -> Vec<(f64, f64)> {
    let (terms, first) = (subproblem.problem().terms(), subproblem.problem().terms().fit.len());
    let of_row = |i: usize| {
        let products: f64 = terms.matrix.row(i).iter().map(|(j, entry)| size(entry * x[j])).sum();
        let (weight, unit) = match i.checked_sub(first) {
            Some(row) => {
                (size(at.slopes[i]) + size(subproblem.center_multiplier()[row]), size(subproblem.beta()))
            }
            None => (size(at.slopes[i]), 1.0),
        };
        (products + size(at.image[i]) + unit * weight, weight)
    };
    let mut rows: Vec<(f64, f64)> = (0..terms.matrix.rows()).map(of_row).collect();
    for joint in &terms.outer.joints {
        let reach = size(joint.reach()) / (joint.places.len() as f64).sqrt();
        joint.places.iter().for_each(|&row| rows[first + row].0 += reach);
    }
    rows
}

/// What a joint block's Λ loses of the envelope's value by missing a kink of the conjugate.
///
/// That is of first order in the error of Λ, so up to ε‖u‖²/β. A simplex attains it under Moreau's identity; the built-in functions lose nothing.
fn fenchel_young_gap<T: Real>(subproblem: &Subproblem<T>, joint: &Joint<T>, at: &Gradient<T>) -> f64 {
    let first = subproblem.problem().terms().fit.len();
    let (slope, mut nearest) = (joint.gather(&at.slopes[first..]), joint.gather(&at.image[first..]));
    vector::add_scaled(&mut nearest, subproblem.beta(), &joint.gather(subproblem.center_multiplier()));
    joint.prox(&mut nearest, subproblem.beta());
    let pairing = vector::dot(&nearest, &slope);
    size(joint.value(nearest) + joint.conjugate(slope) - pairing)
}

pub(crate) fn read<T: Real>(subproblem: &Subproblem<T>, x: &[T]) -> Reading {
    let (terms, at) = (subproblem.problem().terms(), Gradient::at(subproblem, x));
    let (first, beta) = (terms.fit.len(), subproblem.beta().to_f64());
    // Rounding errors add up as a random walk, whose length the usual allowance covers up to 256 terms.
    let longest = terms.matrix.rows().max(x.len());
    let rounding = Float::of::<T>().rounding() * (longest as f64 / 256.0).sqrt().max(1.0);

    let by_row = row_terms(subproblem, x, &at);
    let rows = by_row[first..].iter().map(|(terms, _)| terms * terms).sum::<f64>().sqrt();
    let of_kinks = terms.outer.joints.iter().map(|joint| {
        let most = joint.places.iter().map(|&row| by_row[first + row].0.squared()).sum::<f64>() / beta;
        // The allowance stops at what rounding can explain.
        most.min(fenchel_young_gap(subproblem, joint, &at) / rounding)
    });
    let of_rows = of_kinks.sum::<f64>()
        + by_row.iter().map(|(terms, weight)| terms * weight).sum::<f64>()
        + rounding * rows * rows / beta;
    let extent =
        size(vector::norm(x)) + terms.regularizer.joints.iter().map(|joint| size(joint.reach())).sum::<f64>();
    let bends = terms
        .quadratic
        .iter()
        .flat_map(|quadratic| quadratic.triplets())
        .map(|(i, j, entry)| size(entry * x[i] * x[j]));
    let pulls = terms
        .linear
        .iter()
        .zip(&at.gradient)
        .zip(x)
        .map(|((&cost, &slope), &x)| size(cost * x) + size(slope * x));
    let of_joints =
        if terms.regularizer.joints.is_empty() { 0.0 } else { length(&cast(&at.gradient)) * extent };
    let parts =
        size(terms.smooth_value(x, &at.image)) + size(terms.constant) + size(subproblem.simple_value(x));
    Reading {
        value: Bounded::rounded(
            subproblem.value(x).widen(),
            rounding,
            of_rows + of_joints + parts + bends.chain(pulls).sum::<f64>(),
        ),
        image: Point::rounded(cast(&at.image[first..]), rounding, rows),
        multiplier: Point::rounded(cast(&at.slopes[first..]), rounding, rows / beta),
        gradient: cast(&at.gradient),
        gap: subproblem.gap_given(x, &at.gradient).to_f64(),
    }
}

pub(crate) fn setting<T: Real>(subproblem: &Subproblem<T>) -> Setting {
    let (center, multiplier) =
        (Point::exact(cast(subproblem.center())), Point::exact(cast(subproblem.center_multiplier())));
    Setting { center, multiplier, beta: Bounded::exact(subproblem.beta()) }
}

/// Moving g into h, as the Newton solvers do, can give h a block that is neither Lipschitz nor an indicator.
pub(crate) fn meets_assumption_1<T: Real>(problem: &Problem<T>) -> bool {
    problem.terms().outer.joints.iter().all(|joint| joint.class() != Class::Other)
}

/// (u₁, u₂).
pub(crate) fn split<T: Real>(problem: &Problem<T>, u: &Point) -> (Point, Point) {
    (u.select(0..problem.loss_rows()), u.select(problem.loss_rows()..u.entries.len()))
}

/// Λ by the min form, λ + (u − prox(u + βλ))/β, where the solver takes the max form.
pub(super) fn multiplier<T: Real>(subproblem: &Subproblem<T>, at: &Reading) -> Point {
    let Setting { multiplier, beta, .. } = setting(subproblem);
    let moved = at.image.plus(&multiplier.times(beta));
    let mut nearest: Vec<T> = cast(&moved.entries);
    subproblem.problem().terms().outer.prox(&mut nearest, &vec![subproblem.beta(); multiplier.entries.len()]);
    Point::exact(moved.minus(&Point::exact(cast(&nearest))).over(beta).entries).widened(at.multiplier.error)
}

#[cfg(test)]
mod tests {
    use super::read;
    use crate::function::{Class, EuclideanNorm, Proximable, Simplex};
    use crate::linalg::vector::cast;
    use crate::{F128, Matrix, Problem, Random, Real, Subproblem};

    /// The simplex as a user would write it, with the default proximal map of the conjugate.
    #[derive(Debug)]
    struct PlainSimplex<T>(Simplex<T>);

    impl<T: Real> Proximable<T> for PlainSimplex<T> {
        fn value(&self, _: &[T]) -> T {
            T::ZERO
        }

        fn prox(&self, x: &mut [T], step: T) {
            self.0.prox(x, step);
        }

        fn conjugate(&self, y: &[T]) -> T {
            self.0.conjugate(y)
        }

        fn project_dual(&self, _: &mut [T]) {}

        fn class(&self, _: usize) -> Class<T> {
            Class::Indicator
        }

        fn radius(&self, dimension: usize) -> Option<T> {
            self.0.radius(dimension)
        }
    }

    fn subproblem<T: Real>(is_simplex: bool, x: &[f64], multiplier: &[f64]) -> Subproblem<T> {
        let (builder, identity) = (Problem::builder(3), Matrix::identity(3));
        let builder = match is_simplex {
            true => builder.constraint(identity, PlainSimplex(Simplex::new(T::ONE).unwrap())),
            false => builder.loss(identity, EuclideanNorm::new(T::ONE).unwrap()),
        };
        Subproblem::new(&builder.build().unwrap(), cast(x), cast(multiplier), T::of(1e-8)).unwrap()
    }

    /// At this β the simplex loses half the digits of H, and the norm none.
    #[test]
    fn the_error_bound_of_a_joint_block_is_true_and_no_wider_than_its_error() {
        let mut random = Random::new(0);
        for is_simplex in [true, false] {
            let mut worst = 0.0;
            for _ in 0..200 {
                let [mut x, multiplier] = [(); 2].map(|()| [(); 3].map(|()| 2.0 * random.uniform() - 1.0));
                Simplex::new(1.0).unwrap().prox(&mut x, 1.0);
                let value = read(&subproblem::<f64>(is_simplex, &x, &multiplier), &x).value;
                let truth = subproblem::<F128>(is_simplex, &x, &multiplier).value(&cast(&x));
                let error = (value - truth).value().abs();
                assert!((error..error + 1e-12).contains(&value.error()), "{error:e} against {value:?}");
                worst = f64::max(worst, error);
            }
            assert_eq!(worst > 1e-10, is_simplex);
        }
    }
}
