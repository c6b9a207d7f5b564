//! The interior-point method as an inner solver.

use super::*;
use crate::function::AbsoluteDeviation;
use crate::inner::samples::{piecewise_quadratic, with_every_variable};
use crate::problem::samples::{assert_close, matrix, subproblem, vector};
use crate::real::F128;

/// The point and the multiplier at the end of the path.
fn at_the_end<T: Real>(subproblem: &Subproblem<T>) -> (Vec<T>, Vec<T>) {
    let mut context = Context::new(0);
    let mut run = Interior.start(subproblem, subproblem.center(), &mut context);
    assert!((0..30).any(|_| {
        run.advance(1);
        run.has_stalled()
    }));
    (run.point(), run.multiplier().unwrap())
}

#[test]
fn it_ends_at_the_minimiser_with_the_multiplier_of_h_alone() {
    let subproblem = subproblem(&with_every_variable(piecewise_quadratic(1)), 0.003, 2);
    let (x, multiplier) = at_the_end(&subproblem);
    assert!(subproblem.gap(&x) < 1e-7);
    assert_close(&multiplier, &subproblem.multiplier(&x), 1e-6);
    assert_eq!(Interior.period(&subproblem), safeguard::period(&subproblem));
}

#[test]
fn it_keeps_a_start_that_the_path_has_not_beaten() {
    let subproblem = subproblem(&with_every_variable(piecewise_quadratic(1)), 0.003, 2);
    let (minimiser, _) = at_the_end(&subproblem);
    assert_eq!(Interior.run(&subproblem, &minimiser, 2, 0), minimiser);
}

#[test]
fn newton_steps_finish_the_path_only_at_its_end_and_at_a_higher_precision() {
    fn finished<T: Real>() -> (bool, f64) {
        let loss = AbsoluteDeviation::new(vector::cast::<f64, T>(&vector(6, 2)));
        let rows = matrix(6, 3, 1.0, 1).map(|_, _, entry| T::of(entry));
        let problem = Problem::builder(3).loss(rows, loss).build().unwrap();
        let subproblem = Subproblem::new(&problem, [T::ONE; 3], [T::ZERO; 6], T::of(0.01)).unwrap();
        let saddle = Saddle::of(&subproblem);
        let mut history = Factors::plan(&problem, &saddle, None).0.unwrap();
        let start = history.next_start(&saddle, 0.0, None);
        let path = Some(Path::new(saddle, &mut history, start));
        let mut run =
            Following { subproblem: &subproblem, start: vec![T::ONE; 3], last_multiplier: None, path };
        while run.step() {
            assert!(run.path.is_some());
        }
        let multiplier = subproblem.multiplier(&run.point());
        assert!(vector::distance(&run.multiplier().unwrap(), &multiplier) < T::of(1e-6));
        (run.path.is_none(), subproblem.gap(&run.point()).to_f64())
    }
    assert!(!finished::<f64>().0);
    let (was_finished, gap) = finished::<F128>();
    assert!(was_finished && gap < 1e-45, "{gap:e}");
}
