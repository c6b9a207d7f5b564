//! The list of claims. One line gives a claim its tests, its row in `ipalm verify` and its page.

use super::{simple, smooth, some_variant};
use crate::verify::claims::recursion::Term;
use crate::verify::claims::{
    adaptive, battery, budget, complexity, constants, envelope, further, hypotheses, inner, invariants, kkt,
    limits, models, operator, outer, presolve, products, progress, proofs, proximal_point, recursion,
    residuals, scale_invariance, sharp, solvers, status, units, warm_start,
};

use crate::verify::engine::claim::Effort;
use crate::verify::engine::float::at_precision;
use crate::verify::instance::parts::Terms;
use crate::verify::proved::{witness, worst};
use crate::verify::{Claim, Comparison, Draw, Failure, Float};
use crate::{Error, Real, Result};

macro_rules! page {
    ($name:literal) => {
        include_str!(concat!("../../../theory/", $name, ".md"))
    };
}

macro_rules! counter_example {
    ($name:literal) => {
        include_str!(concat!("../../../fixtures/counter-examples/", $name, ".json"))
    };
}

/// A bound that only a long search comes near.
const HUNT: Effort = Effort { trials: 600, batch: 100, climb: 500 };
/// An identity, towards which there is nothing to climb.
const fn unclimbed(trials: usize) -> Effort {
    Effort { trials, batch: 20, climb: 0 }
}
const INVARIANT: Effort = Effort { trials: 300, batch: 50, climb: 30 };
const BATTERY: Effort = Effort { trials: 450, batch: 50, climb: 20 };

/// For a trial that is a whole solve, which no small move brings nearer to a bound.
const SOLVES: Effort = Effort { trials: 300, batch: 25, climb: 0 };

type Check = fn(&mut Draw) -> Result<Vec<Comparison>>;

fn entry(id: &str, check: Check, effort: Effort, page: &'static str, summary: &'static str) -> Claim {
    Claim::new(id, check).with_effort(effort).described(summary, page).reaching(worst::cases(id))
}

#[rustfmt::skip]
fn of_the_paper() -> Vec<Claim> {
    let (formula, solve, run) = (Effort::FORMULA, Effort::SUBPROBLEM, Effort::RUN);
    vec![
        entry("lemma-1", envelope::lemma_1, formula, page!("envelope"), "the envelope of h: its gradient Λ, its two forms and its identities"),
        entry("lemma-2", envelope::lemma_2, solve, page!("envelope"), "an infimal convolution over w is convex in x"),
        entry("lemma-3", envelope::lemma_3, formula, page!("envelope"), "h(p(x); λ, β) is convex, with gradient ∇p(x)Λ"),
        entry("lemma-13", envelope::lemma_13, solve, page!("envelope"), "a partial minimum over x is convex in w"),
        entry("lemma-4", outer::lemma_4, run, page!("iterates"), "the iterates stay bounded"),
        entry("corollary-1", outer::corollary_1, run, page!("iterates"), "c₀ bounds the iterates"),
        entry("proposition-4", outer::proposition_4, run, page!("iterates"), "each step is an inexact proximal point step"),
        entry("theorem-1", outer::theorem_1, run, page!("convergence"), "the objective's error and the infeasibility at step s"),
        entry("corollary-2", outer::corollary_2, run, page!("convergence"), "both errors are within c₁ρ^s"),
        entry("proposition-1", |draw| outer::recursion(draw, Terms::Any, None), HUNT, page!("recursion"), "the gap that a subproblem inherits from the one before"),
        entry("remark-5", |draw| outer::recursion(draw, Terms::Equalities, Some(Term::Root)), solve, page!("recursion"), "its short form under equality constraints"),
        entry("proposition-3", recursion::proposition_3, solve, page!("recursion"), "the same between any two subproblems"),
        entry("proposition-1-sharp", sharp::proposition_1_sharp, HUNT, page!("sharp"), "beyond the paper: a tight form with no root, for any ratio of the βs"),
        entry("corollary-3-sharp", budget::corollary_3_sharp, run, page!("sharp"), "the budget from that form reaches ε_{s+1}, at any ρ below 1"),
        entry("lemma-6", recursion::lemma_6, solve, page!("recursion-lemmas"), "the difference of two subproblems at one point"),
        entry("lemma-7", recursion::lemma_7, solve, page!("recursion-lemmas"), "the gap bounds the distances in x and in Λ"),
        entry("lemma-8", recursion::lemma_8, formula, page!("recursion-lemmas"), "β(Λ − λ) moves little with λ and β"),
        entry("remark-4", recursion::remark_4, solve, page!("recursion-lemmas"), "under equality constraints it does not move"),
        entry("lemma-9", recursion::lemma_9, formula, page!("recursion-lemmas"), "an inequality between four points"),
        entry("growth", inner::growth, solve, page!("inner-solvers"), "H_s grows by its strong convexity and by D_f"),
        entry("corollary-3", |draw| budget::corollary_3(draw, None), run, page!("budget"), "m_{s+1} is the least budget that the rule allows, and reaches ε_{s+1}"),
        entry("section-6.1", budget::section_6_1, run, page!("budget"), "stopping on the duality gap gives 2ε_s"),
        entry("lemma-5", budget::lemma_5, run, page!("work"), "M_s is at most a constant times β_s"),
        entry("lemma-5-proof", proofs::lemma_5_proof, solve, page!("work"), "the last step of its proof, repaired").misprinted(counter_example!("lemma-5-proof")),
        entry("proposition-2", budget::proposition_2, run, page!("work"), "the sum of the budgets"),
        entry("theorem-2", complexity::theorem_2, run, page!("work"), "the total work"),
        entry("theorem-2-proof", proofs::theorem_2_proof, solve, page!("work"), "the geometric sum in its proof, repaired").misprinted(counter_example!("theorem-2-proof")),
        entry("corollary-4", complexity::corollary_4, run, page!("work"), "the work grows with ω + ς"),
        entry("section-6.3", budget::section_6_3, run, page!("work"), "η = ρ on bounded domains, and only there"),
        entry("corollary-5", complexity::corollary_5, run, page!("rates"), "K_s and the total work with APG"),
        entry("corollary-6", solvers::corollary_6, run, page!("rates"), "K_s and the total work with APPROX and L-Katyusha"),
        entry("corollary-7", solvers::corollary_7, run, page!("rates"), "K_s and the total work with the Bregman method"),
        entry("corollary-8", complexity::corollary_8, run, page!("rates"), "K_s and the total work under a nonlinear p"),
        entry("lemma-10", constants::lemma_10, solve, page!("nonlinear"), "∇φ is Lipschitz under a nonlinear p").misprinted(counter_example!("lemma-10")),
        entry("lemma-14", constants::lemma_14, formula, page!("nonlinear"), "the size of Λ"),
        entry("algorithm-3", budget::algorithm_3, run, page!("kkt"), "its m_{s+1} is the least budget that the rule allows"),
        entry("theorem-3", kkt::theorem_3, run, page!("kkt"), "the KKT residuals of Algorithm 3"),
        entry("corollary-9", kkt::corollary_9, run, page!("kkt"), "they are within c₄ρ^s"),
        entry("lemma-11", proximal_point::lemma_11, solve, page!("proximal-point"), "the inexact proximal point method stays bounded"),
        entry("lemma-12", proximal_point::lemma_12, run, page!("proximal-point"), "so does the stochastic one, in expectation"),
    ]
}

#[rustfmt::skip]
fn of_the_solver() -> Vec<Claim> {
    let (formula, run) = (Effort::FORMULA, Effort::RUN);
    vec![
        entry("optimal", status::optimal, Effort { trials: 1200, climb: 4, ..SOLVES }, page!("default-solve"), "the enclosure holds the optimum, and `optimal` means that it is tight"),
        entry("lower-bound", status::lower_bound, SOLVES, page!("default-solve"), "at every step and limit, the bound is at most the optimum"),
        entry("infeasible", status::infeasible, SOLVES, page!("default-solve"), "an infeasible problem is called so, with a ray that proves it"),
        entry("unbounded", status::unbounded, SOLVES, page!("default-solve"), "an unbounded problem is called so, with a ray that proves it"),
        entry("postsolve", presolve::postsolve, unclimbed(300), page!("default-solve"), "a presolved program has the same optimum, and its solution leads back").only_in(Float::F64),
        entry("units", units::units, Effort { trials: 400, ..SOLVES }, page!("default-solve"), "each number is right in the user's units, however the problem is written"),
        entry("scale-invariance", scale_invariance::scale_invariance, Effort { trials: 150, ..SOLVES }, page!("default-solve"), "in units that are powers of four apart, a solve takes the same steps"),
        entry("models", models::models, Effort { trials: 200, ..SOLVES }, page!("default-solve"), "each named model is its formula, with an intercept and with weights too"),
        entry("offset", models::offset, Effort { trials: 120, ..SOLVES }, page!("default-solve"), "a large mean in the targets makes no bound or status false"),
        entry("path", models::path, Effort { trials: 80, batch: 10, ..SOLVES }, page!("default-solve"), "a path starts at the least weight that keeps x at 0, and each point is optimal"),
        entry("operators", operator::operators, unclimbed(100), page!("default-solve"), "an operator's products give the optimum that its matrix does"),
        entry("warm-start", warm_start::warm_start, Effort { trials: 120, batch: 10, ..SOLVES }, page!("default-solve"), "a solve in a workspace is right, and short after a small change"),
        entry("limits", limits::limits, Effort { trials: 100, batch: 10, ..SOLVES }, page!("default-solve"), "an interrupt ends a solve at once, with true figures, and until then changes nothing"),
        entry("progress", progress::progress, Effort { trials: 120, batch: 10, ..SOLVES }, page!("default-solve"), "each family of problems is solved within a stated count of work"),
        entry("adaptive-schedule", adaptive::adaptive_schedule, Effort { trials: 240, ..run }, page!("adaptive"), "Algorithm 1's claims hold on the default schedule"),
        entry("relative-step", further::relative_step, run, page!("relative"), "a step of the relative-error rule, against any point"),
        entry("relative-rate", further::relative_rate, run, page!("relative"), "its gap falls as 1/N, at a bounded cost for each step"),
        entry("linear-rate", further::linear_rate, run, page!("linear-rate"), "under metric subregularity, five periods a step converge linearly"),
        entry("horizon", further::horizon, run, page!("horizon"), "with the last step known, Theorem 2 loses its logarithm"),
        entry("constants", constants::constants, formula, page!("inner-solvers"), "each declared constant is a true bound"),
        entry("periods", invariants::periods::periods, unclimbed(600), page!("invariants"), "each stated K_s is its documented formula"),
        entry("hypotheses", hypotheses::hypotheses, unclimbed(30), page!("invariants"), "what breaks a hypothesis is refused, and nothing else is"),
        entry("invariant-apg", invariants::apg::invariant, INVARIANT, page!("invariants"), "APG's step, potential and restart"),
        entry("invariant-approx", invariants::approx::invariant, INVARIANT, page!("invariants"), "APPROX's step, potential and restart"),
        entry("invariant-katyusha", invariants::katyusha::invariant, INVARIANT, page!("invariants"), "L-Katyusha's weights, unbiased estimate and potential"),
        entry("invariant-bregman", invariants::bregman::invariant, INVARIANT, page!("invariants"), "the Bregman method's step and potential"),
        entry("screening", invariants::screening::screening, unclimbed(200), page!("invariants"), "safe screening never drops a variable of the planted support"),
        entry("draws-approx", invariants::approx::draws, unclimbed(30), page!("invariants"), "APPROX draws its blocks uniformly"),
        entry("draws-katyusha", invariants::katyusha::draws, unclimbed(40), page!("invariants"), "L-Katyusha draws by its L_j"),
        entry("safeguard", invariants::safeguard::safeguard, unclimbed(400), page!("invariants"), "the fast methods never leave H above its start"),
        entry("kkt-residuals", residuals::kkt_residuals, unclimbed(400), page!("kkt"), "the reported residuals are the distances, in the user's units"),
        entry("products", products::products, unclimbed(250), page!("products"), "every kernel agrees with the plain formula"),
    ]
}

/// Every built-in claim: the paper's results with Assumption 2 for each inner solver, and then the solver's own.
pub fn claims() -> Vec<Claim> {
    let of_solver = |&name: &&'static str| {
        let claim = Claim::new(format!("assumption-2-{name}"), move |draw| {
            let solver = some_variant(draw, name);
            inner::assumption_2(draw, &solver)
        })
        .with_effort(inner::EFFORT)
        .described("the gap halves every K_s iterations, from any start", page!("inner-solvers"));
        if name == "bregman" { claim.misprinted(counter_example!("assumption-2-bregman")) } else { claim }
    };
    let of_function = |name: &'static str| {
        Claim::new(format!("function-{name}"), move |draw| {
            at_precision!(draw.float(), registered_battery)(draw, name)
        })
        .with_effort(BATTERY)
        .described(
            "its value, maps and constants agree with each other and its definition",
            page!("functions"),
        )
    };
    let functions = simple::<f64>()
        .into_iter()
        .map(|family| family.name)
        .chain(smooth::<f64>().into_iter().map(|family| family.name));
    let paper = of_the_paper().into_iter().chain(crate::inner::NAMES.iter().map(of_solver));
    paper.map(Claim::of_the_paper).chain(of_the_solver()).chain(functions.map(of_function)).collect()
}

fn registered_battery<T: Real>(draw: &mut Draw, name: &str) -> Result<Vec<Comparison>> {
    if let Some(family) = simple::<T>().into_iter().find(|family| family.name == name) {
        return battery::of_simple(draw, &family.new, Some(family.definition));
    }
    let family = smooth::<T>()
        .into_iter()
        .find(|family| family.name == name)
        .expect("the name is from one of the lists");
    battery::of_smooth(draw, &family.new, Some(family.definition))
}

/// Statements that the paper does not make, which ask whether one of its terms is needed. They run only by name.
#[rustfmt::skip]
pub fn questions() -> Vec<Claim> {
    vec![
        entry("proposition-1-without-drift", |draw| outer::recursion(draw, Terms::Any, Some(Term::Drift)), HUNT, page!("recursion"), "a question: is the term in (β_s − β_{s+1})/2 needed?"),
        entry("proposition-1-without-root", |draw| outer::recursion(draw, Terms::Any, Some(Term::Root)), HUNT, page!("recursion"), "a question: is the term with the square root needed?"),
        entry("proposition-1-bare", |draw| outer::recursion(draw, Terms::Any, Some(Term::Both)), HUNT, page!("recursion"), "a question: can both of those terms go?"),
    ]
}

/// Why the claim with this id is checked no longer, if it once was.
pub fn retirement(id: &str) -> Option<&'static str> {
    Some(match id {
        "judge" => {
            "it held thresholds that the judge no longer has; `optimal` and `lower-bound` check its theorem"
        }
        "forms" | "natural-units" => {
            "it retold the presolve; `postsolve`, `units` and `scale-invariance` check what that delivers"
        }
        "steering" | "choice" | "polishes" => {
            "it retold a heuristic; `optimal` and `progress` check what that delivers"
        }
        "newton-step"
        | "interior-step"
        | "barriers"
        | "sweeps"
        | "working-set"
        | "invariant-active-set"
        | "invariant-coordinate" => {
            "it retold a solver's steps; `safeguard`, `assumption-2-NAME` and `progress` check what they deliver"
        }
        _ => return None,
    })
}

/// The claim or the question with this id.
pub fn claim(id: &str) -> Result<Claim> {
    if let Some(reason) = retirement(id) {
        return Err(Error::invalid(format!("{id:?}"), format!("is a retired claim: {reason}")));
    }
    let known = claims().into_iter().chain(questions()).find(|claim| claim.id() == id);
    known.ok_or_else(|| Error::invalid(format!("{id:?}"), "is not a claim; `ipalm verify --list` names them"))
}

/// The claim that a counter-example speaks of. One from [`refute`](crate::verify::refute) brings its own statement.
pub fn claim_of(stored: &Failure) -> Result<Claim> {
    witness::replaying(stored).unwrap_or_else(|| claim(&stored.claim))
}
