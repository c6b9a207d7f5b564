//! A short version of the fits, and that a fit can fail.

use ipalm::Subproblem;
use ipalm::experiment::Hard;
use ipalm::experiment::complexity::{Case, Complexity, Verdict};
use ipalm::inner::{Apg, Approx, Context, InnerRun, InnerSolver, Katyusha, by_name};

#[test]
fn the_papers_exponents_are_attained() {
    let ids = ["approx", "katyusha", "bregman"].map(|name| format!("{name}-strongly-convex"));
    for fit in Complexity::new().seed(11).only(ids).run(&|_, _, _| ()).unwrap().fits {
        assert_eq!(fit.verdict, Verdict::Attained, "{}: {}", fit.id, fit.exponent);
        assert!(fit.exponent_with_logarithm > fit.exponent);
    }
}

#[test]
fn the_accelerated_solvers_need_no_more_than_the_paper_allows_them() {
    for name in ["apg", "approx", "katyusha"] {
        let fit = Case::new(name, by_name(name).unwrap(), 1.0).decades(2.0).fit(11).unwrap();
        assert!([Verdict::Attained, Verdict::Respected].contains(&fit.verdict), "{name}: {}", fit.exponent);
        assert!(fit.exponent > 0.75, "{name}: {}", fit.exponent);
    }
}

#[test]
fn equal_rates_on_a_bounded_domain_remove_the_logarithm() {
    let findings =
        Complexity::new().seed(11).only(["lipschitz-convex", "bounded-convex"]).run(&|_, _, _| ()).unwrap();
    let [usual, bounded] = [0, 1].map(|place| findings.fits[place].logarithm_per_decade);
    assert!(
        findings.hold() && (usual - 10f64.log2()).abs() < 0.5 && bounded.abs() < 0.5,
        "{usual} {bounded}"
    );
}

/// APG without its momentum. Its honest K_s is L/μ; otherwise it claims 1.
#[derive(Debug)]
struct NoMomentum {
    honest: bool,
}

struct Descent<'a>(&'a Subproblem<f64>, Vec<f64>);

impl InnerSolver<f64> for NoMomentum {
    fn name(&self) -> &str {
        "no-momentum"
    }

    fn period(&self, subproblem: &Subproblem<f64>) -> u64 {
        let condition = subproblem.smoothness() / subproblem.strong_convexity();
        if self.honest { condition.ceil() as u64 } else { 1 }
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<f64>,
        x: &[f64],
        _: &'a mut Context,
    ) -> Box<dyn InnerRun<f64> + 'a> {
        Box::new(Descent(subproblem, x.to_vec()))
    }
}

impl InnerRun<f64> for Descent<'_> {
    fn advance(&mut self, iterations: u64) {
        let smoothness = self.0.smoothness();
        (0..iterations)
            .for_each(|_| self.1 = self.0.prox_step(&self.1, &self.0.gradient(&self.1), smoothness));
    }

    fn point(&self) -> Vec<f64> {
        self.1.clone()
    }
}

#[test]
fn without_momentum_the_exponent_moves_towards_two_and_the_verdict_turns() {
    let fit = Case::new("honest", NoMomentum { honest: true }, 1.0).decades(1.5).fit(11).unwrap();
    assert!(fit.verdict == Verdict::Violated && fit.exponent > 1.7, "{} {:?}", fit.exponent, fit.interval);
}

#[test]
fn a_run_whose_error_stalls_does_not_pass_for_a_low_exponent() {
    let fit = Case::new("dishonest", NoMomentum { honest: false }, 1.0).fit(11).unwrap();
    assert!(
        matches!(fit.verdict, Verdict::Violated | Verdict::Inconclusive),
        "{} {}",
        fit.exponent,
        fit.decades
    );
}

#[test]
fn a_bound_that_is_not_attained_is_only_respected() {
    let fit = Case::new("loose", Apg::default(), 1.0).strongly_convex().fit(11).unwrap();
    assert_eq!(fit.verdict, Verdict::Respected);
}

#[test]
fn what_cannot_be_measured_is_refused() {
    assert!(
        Complexity::new().only(["apg"]).run(&|_, _, _| ()).unwrap_err().to_string().contains("apg-convex")
    );
    assert!(Case::new("", Katyusha::default(), 1.0).on(Hard::Nonlinear).fit(0).is_err());
    assert!(Case::new("", Approx::default(), 1.0).decades(f64::NAN).fit(0).is_err());
}
