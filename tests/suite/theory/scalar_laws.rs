//! Laws of the scalar functions, on numbers with so few bits that they hold exactly in every precision.

use std::sync::Arc;

use ipalm::function::{AbsoluteDeviation, Hinge, Interval, L1, Proximable, Quantile};
use ipalm::{F128, Matrix, Problem, Real, Subproblem};
use quickcheck::{Gen, QuickCheck};

/// Which function, its two parameters, a point, a multiplier and the step's power of two.
type Inputs = (u8, (i8, i8), i8, i8, u8);

fn eighths<T: Real>(count: i8) -> T {
    T::of(f64::from(count) / 8.0)
}

fn function<T: Real>(kind: u8, (a, b): (i8, i8)) -> Arc<dyn Proximable<T>> {
    let (first, second) = (eighths::<T>(a), eighths::<T>(b));
    match kind % 7 {
        0 => Arc::new(L1::new(first.abs()).unwrap()),
        1 => Arc::new(Hinge::new(first.abs()).unwrap()),
        2 => Arc::new(AbsoluteDeviation::new([first])),
        3 => Arc::new(Quantile::new([first], eighths(b.rem_euclid(9))).unwrap()),
        4 => Arc::new(Interval::new([first.min(second)], [first.max(second)]).unwrap()),
        5 => Arc::new(Interval::at_most([first])),
        _ => Arc::new(Interval::equal_to([first])),
    }
}

fn step<T: Real>(power: u8) -> T {
    T::of(f64::from(1 << (power % 5)) / 4.0)
}

fn moreau_and_fenchel_young<T: Real>((kind, data, x, _, power): Inputs) -> bool {
    let (function, step, x) = (function::<T>(kind, data), step::<T>(power), eighths::<T>(x));
    let (mut z, mut y) = ([x], [x / step]);
    function.prox(&mut z, step);
    function.conjugate_prox(&mut y, step.recip());
    z[0] + step * y[0] == x && function.value(&z) + function.conjugate(&y) == y[0] * z[0]
}

/// Lemma 1's min form, its minimiser and its value identity.
fn envelope<T: Real>((kind, data, u, multiplier, power): Inputs) -> bool {
    let (function, beta, u, multiplier) =
        (function::<T>(kind, data), step::<T>(power), eighths::<T>(u), eighths::<T>(multiplier));
    let (builder, identity) = (Problem::builder(1), Matrix::identity(1));
    let builder = if kind % 7 < 4 {
        builder.loss(identity, function.clone())
    } else {
        builder.constraint(identity, function.clone())
    };
    let subproblem = Subproblem::new(&builder.build().unwrap(), [u], [multiplier], beta).unwrap();
    let (next, mut nearest) = (subproblem.multiplier(&[u])[0], [u + beta * multiplier]);
    function.prox(&mut nearest, beta);
    let identity = function.value(&nearest) + beta.half() * (next.squared() - multiplier.squared());
    u - beta * (next - multiplier) == nearest[0] && subproblem.value(&[u]) == identity
}

fn check(laws: [fn(Inputs) -> bool; 3]) {
    laws.into_iter().for_each(|law| {
        QuickCheck::new().rng(Gen::from_size_and_seed(100, 0)).tests(2000).max_tests(2000).quickcheck(law)
    });
}

#[test]
fn moreau_and_fenchel_young_hold_exactly() {
    check([
        moreau_and_fenchel_young::<f32>,
        moreau_and_fenchel_young::<f64>,
        moreau_and_fenchel_young::<F128>,
    ]);
}

#[test]
fn the_envelope_has_its_two_forms_exactly() {
    check([envelope::<f32>, envelope::<f64>, envelope::<F128>]);
}
