//! L-Katyusha on every kind of component at once.

use ipalm::function::{
    AbsoluteDeviation, EuclideanNorm, Interval, L1, LeastSquares, Logistic, Quadratic, QuadraticMap,
};
use ipalm::inner::{Apg, Context, InnerSolver, Katyusha};
use ipalm::{F128, Matrix, Problem, Real, Subproblem};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::vector::distance;

const COLUMNS: usize = 5;

/// Rows of f and of h at uneven scales, a block that does not split, a quadratic, and empty rows and columns.
fn mixed<T: Real>(beta: f64) -> Subproblem<T> {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut block = |scale: f64| {
        Matrix::from_fn(4, COLUMNS, |i, j| {
            T::of(scale * (i * j.min(1)) as f64 * random.random_range(-1.0..1.0))
        })
    };
    let targets = [1.0, -1.0, 1.0, 1.0].map(T::of);
    let problem = Problem::builder(COLUMNS)
        .smooth(LeastSquares::new(block(0.3), &targets).unwrap())
        .smooth(Logistic::new(block(1.0), &targets).unwrap())
        .smooth(
            Quadratic::new(Matrix::from_fn(COLUMNS, COLUMNS, |_, _| T::of(0.1)), [T::ONE; COLUMNS]).unwrap(),
        )
        .regularizer(L1::new(T::of(0.1)).unwrap())
        .loss(block(0.05), AbsoluteDeviation::new(targets))
        .loss(block(0.5), EuclideanNorm::new(T::ONE).unwrap())
        .constraint(block(1.0), Interval::at_most([T::of(0.1); 4]))
        .build()
        .unwrap();
    Subproblem::new(&problem, [T::ONE; COLUMNS], vec![T::ZERO; problem.multipliers()], T::of(beta)).unwrap()
}

fn minimiser<T: Real>(subproblem: &Subproblem<T>) -> Vec<T> {
    Apg::default().run(subproblem, subproblem.center(), 200 * Apg::default().period(subproblem), 0)
}

fn agrees_with_apg<T: Real>() {
    let subproblem = mixed::<T>(0.5);
    let best = minimiser(&subproblem);
    for solver in [Katyusha::default(), Katyusha::default().batch(1), Katyusha::default().batch(1000)] {
        let found = solver.run(&subproblem, subproblem.center(), 200 * solver.period(&subproblem), 1);
        assert!(distance(&found, &best) <= T::EPSILON.powf(T::of(0.6)), "{} {solver:?}", T::NAME);
    }
}

#[test]
fn it_finds_the_minimiser_at_every_precision() {
    agrees_with_apg::<f32>();
    agrees_with_apg::<f64>();
    agrees_with_apg::<F128>();
}

#[test]
fn the_gap_never_grows_and_its_mean_halves_every_period() {
    for beta in [10.0, 0.3, 0.01] {
        let (subproblem, solver) = (mixed::<f64>(beta), Katyusha::default().batch(2));
        let least = subproblem.value(&minimiser(&subproblem));
        let share = |iterations: u64, seed: u64| {
            let found = solver.run(&subproblem, subproblem.center(), iterations, seed);
            (subproblem.value(&found) - least) / (subproblem.value(subproblem.center()) - least)
        };
        assert!((0..20).all(|seed| share(seed, seed) <= 1.0));
        for periods in [1, 4] {
            let mean =
                (0..20).map(|seed| share(periods * solver.period(&subproblem), seed)).sum::<f64>() / 20.0;
            assert!(mean <= 0.5f64.powi(periods as i32), "{beta} {periods} {mean}");
        }
    }
}

#[test]
fn splitting_the_iterations_changes_no_bit() {
    let (subproblem, solver, mut context) = (mixed::<f64>(0.1), Katyusha::default(), Context::new(9));
    let mut run = solver.start(&subproblem, subproblem.center(), &mut context);
    for count in [1, 0, 7, 42] {
        run.advance(count);
        run.point();
    }
    assert_eq!(run.point(), solver.run(&subproblem, subproblem.center(), 50, 9));
    assert_ne!(run.point(), solver.run(&subproblem, subproblem.center(), 50, 10));
}

#[test]
fn a_problem_without_rows_is_solved() {
    let problem = Problem::builder(1).smooth(Quadratic::linear([2.0])).build().unwrap();
    let subproblem = Subproblem::new(&problem, [0.0], [], 0.5).unwrap();
    assert!(distance(&Katyusha::default().run(&subproblem, &[0.0], 60, 0), &[-4.0]) < 1e-9);
}

#[test]
fn what_does_not_fit_is_refused() {
    let square = QuadraticMap::new([Quadratic::new(Matrix::identity(1), [0.0]).unwrap()]).unwrap();
    let curved = Problem::builder(1).nonlinear_constraint(square, Interval::at_most([1.0])).build().unwrap();
    assert!(Katyusha::default().check(&curved).unwrap_err().to_string().contains("nonlinear"));
    let refusal = Katyusha::default().batch(0).check(mixed::<f64>(1.0).problem());
    assert!(refusal.unwrap_err().to_string().contains("batch size"));
}

#[test]
fn threads_that_share_a_batch_change_no_bit() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let matrix = Matrix::from_fn(200, 3000, |_, _| f64::from(random.random_range(-1..=1)) / 7.0);
    let problem =
        Problem::builder(3000).loss(matrix, AbsoluteDeviation::new(vec![1.0; 200])).build().unwrap();
    let subproblem = Subproblem::new(&problem, vec![0.0; 3000], vec![0.0; 200], 0.5).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Katyusha::default().batch(180).run(&subproblem, subproblem.center(), 6, 2))
    });
    assert!(one == three && subproblem.value(&one) < subproblem.value(subproblem.center()));
}
