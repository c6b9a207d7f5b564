//! Loopless Katyusha with importance sampling and mini-batches (Section 4.3).

mod parameters;
mod sampling;

use std::cell::OnceCell;

use parameters::Parameters;
use rand::RngExt;
use sampling::{Component, Components, Sampler};

use super::{Context, InnerRun, InnerSolver, require_lipschitz_smooth};
use crate::error::{Error, Result};
use crate::linalg::vector::{self, vectorised};
use crate::linalg::{Line, Random, add_each, dot_each};
use crate::problem::{Problem, Subproblem};
use crate::real::{F128, Real};

/// By default a batch holds this many entries for each variable, so that its cost hides the step's O(n).
const BATCH_ENTRIES_PER_VARIABLE: usize = 8;

/// L-Katyusha (Qian, Qu and Richtárik), an accelerated variance-reduced method for problems with many rows.
///
/// A step draws τ of the m components of φ with replacement, each in proportion to its smoothness L_j, and
/// costs their entries plus O(n). A component is a row of f, a row of h, or a block of h that does not
/// split. Terms of f that have no rows are differentiated exactly. With probability τ/m a step moves the
/// snapshot, which costs one gradient. Threads share a batch of 200,000 entries or more, and the bits stay the same.
///
/// ```
/// use ipalm::function::AbsoluteDeviation;
/// use ipalm::inner::Katyusha;
/// use ipalm::{Matrix, Problem, Solver};
///
/// let ones = Matrix::from_rows(&[[1.0]; 5])?;
/// let median = Problem::builder(1).loss(&ones, AbsoluteDeviation::new([1.0, 2.0, 4.0, 8.0, 90.0])).build()?;
/// let solution = Solver::<f64>::new().inner(Katyusha::default().batch(2)).solve(&median)?;
/// assert!((solution.x[0] - 4.0).abs() < 1e-3);
/// # Ok::<(), ipalm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Katyusha {
    batch: Option<usize>,
}

impl Katyusha {
    pub(crate) fn begin<'a, T: Real>(
        &self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> KatyushaRun<'a, T> {
        KatyushaRun::new(self, subproblem, x, context.random())
    }

    /// Sets τ, which is cut to m. Up to √m the number of steps falls in proportion.
    #[must_use]
    pub fn batch(self, size: usize) -> Self {
        Self { batch: Some(size) }
    }

    /// τ on this problem. By default it is at most √m, and grows with the rows' sparsity but not their number.
    pub(crate) fn batch_size<T: Real>(&self, problem: &Problem<T>) -> usize {
        let components = Components::count(problem).max(1);
        let entries = problem.terms().matrix.nonzeros().div_ceil(components).max(1);
        let balanced = (BATCH_ENTRIES_PER_VARIABLE * problem.variables()).div_ceil(entries);
        self.batch.unwrap_or(balanced.min(components.isqrt())).clamp(1, components)
    }

    /// The rows of each component that is sampled, with its L_j.
    pub(crate) fn components<T: Real>(subproblem: &Subproblem<T>) -> Vec<(Vec<usize>, f64)> {
        Components::of(subproblem).with_rows(subproblem.problem())
    }

    fn parameters<T: Real>(&self, subproblem: &Subproblem<T>, components: &Components) -> Parameters {
        let batch = self.batch_size(subproblem.problem()) as f64;
        let modulus = subproblem.strong_convexity();
        Parameters::new(
            (subproblem.smoothness() / modulus).to_f64(),
            components.total_smoothness() / modulus.to_f64() / batch,
            batch / Components::count(subproblem.problem()).max(1) as f64,
        )
    }
}

impl<T: Real> InnerSolver<T> for Katyusha {
    fn name(&self) -> &str {
        "katyusha"
    }

    fn check(&self, problem: &Problem<T>) -> Result<()> {
        if self.batch == Some(0) {
            return Err(Error::invalid("the batch size", "must be at least 1"));
        }
        if !problem.terms().curved.is_empty() {
            return Err(Error::unfit(
                "katyusha",
                "p is nonlinear, so it has no rows to sample; apg takes it",
            ));
        }
        require_lipschitz_smooth("katyusha", problem)
    }

    fn period(&self, subproblem: &Subproblem<T>) -> u64 {
        self.parameters(subproblem, &Components::of(subproblem)).period()
    }

    fn start<'a>(
        &'a self,
        subproblem: &'a Subproblem<T>,
        x: &[T],
        context: &'a mut Context,
    ) -> Box<dyn InnerRun<T> + 'a> {
        Box::new(self.begin(subproblem, x, context))
    }

    fn is_randomised(&self) -> bool {
        true
    }

    fn epoch(&self, problem: &Problem<T>) -> u64 {
        // The batches and the snapshots cost the same.
        Components::count(problem).div_ceil(2 * self.batch_size(problem)).max(1) as u64
    }
}

/// The point that the sampled gradients are measured from.
struct Snapshot<T> {
    x: Vec<T>,
    image: Vec<T>,
    slopes: Vec<T>,
    /// The gradient of the terms that have rows.
    gradient: Vec<T>,
}

impl<T: Real> Snapshot<T> {
    fn move_to(&mut self, subproblem: &Subproblem<T>, x: &[T]) {
        let matrix = &subproblem.problem().terms().matrix;
        self.x.copy_from_slice(x);
        matrix.multiply(x, &mut self.image);
        subproblem.write_slopes(&self.image, &mut self.slopes);
        matrix.multiply_transposed(&self.slopes, &mut self.gradient);
    }
}

pub(crate) struct KatyushaRun<'a, T> {
    subproblem: &'a Subproblem<T>,
    random: &'a mut Random,
    parameters: Parameters,
    rate: f64,
    /// L.
    smoothness: T,
    until_period: u64,
    /// The batch, each component with one over its probability.
    draws: Vec<(Component, f64)>,
    /// `None` if no component has any curvature.
    sampler: Option<Sampler>,
    start: Vec<T>,
    start_value: OnceCell<T>,
    x: Vec<T>,
    /// The point that takes the long steps.
    leader: Vec<T>,
    snapshot: Snapshot<T>,
    has_moved_snapshot: bool,
    probe: Vec<T>,
    estimate: Vec<T>,
    next: Vec<T>,
    steps: Vec<T>,
    /// The rows of the batch, and a number for each.
    lines: Vec<Line<'a, T>>,
    factors: Vec<T>,
}

/// L-Katyusha's three points, with the last step's estimate of ∇φ.
pub(crate) struct Anchored {
    pub(crate) x: Vec<F128>,
    pub(crate) leader: Vec<F128>,
    pub(crate) snapshot: Vec<F128>,
    pub(crate) estimate: Vec<F128>,
    /// The first row of each component that the last step drew.
    pub(crate) drawn: Vec<usize>,
    pub(crate) has_moved_snapshot: bool,
    /// θ₁, θ₂ and L for the coming step.
    pub(crate) momentum: F128,
    pub(crate) pull: F128,
    pub(crate) smoothness: F128,
}

impl<'a, T: Real> KatyushaRun<'a, T> {
    pub(crate) fn anchored(&self) -> Anchored {
        let [x, leader, snapshot, estimate] =
            [&self.x, &self.leader, &self.snapshot.x, &self.estimate].map(|point| vector::cast(point));
        let drawn = self.draws.iter().filter(|_| self.sampler.is_some());
        let drawn = drawn.map(|(component, _)| component.rows(self.subproblem.problem())[0]).collect();
        let [momentum, pull] =
            [self.parameters.momentum(self.rate), self.parameters.pull].map(|own| T::of(own).widen());
        let (has_moved_snapshot, smoothness) = (self.has_moved_snapshot, self.smoothness.widen());
        Anchored { x, leader, snapshot, estimate, drawn, has_moved_snapshot, momentum, pull, smoothness }
    }

    fn new(solver: &Katyusha, subproblem: &'a Subproblem<T>, x: &[T], random: &'a mut Random) -> Self {
        let components = Components::of(subproblem);
        let rows = vec![T::ZERO; subproblem.problem().terms().matrix.rows()];
        let parameters = solver.parameters(subproblem, &components);
        let mut run = Self {
            subproblem,
            random,
            parameters,
            rate: parameters.first_rate(),
            smoothness: T::of(parameters.condition) * subproblem.strong_convexity(),
            until_period: parameters.period(),
            draws: vec![(Component::Fit(0), 0.0); solver.batch_size(subproblem.problem())],
            sampler: components.sampler(),
            start: x.to_vec(),
            start_value: OnceCell::new(),
            x: x.to_vec(),
            leader: x.to_vec(),
            snapshot: Snapshot { x: x.to_vec(), image: rows.clone(), slopes: rows, gradient: x.to_vec() },
            has_moved_snapshot: false,
            probe: x.to_vec(),
            estimate: x.to_vec(),
            next: x.to_vec(),
            steps: x.to_vec(),
            lines: Vec::new(),
            factors: Vec::new(),
        };
        run.snapshot.move_to(subproblem, x);
        run
    }

    #[inline(always)]
    fn step(&mut self) {
        let (momentum, pull) = (T::of(self.parameters.momentum(self.rate)), T::of(self.parameters.pull));
        let others = self.leader.iter().zip(&self.snapshot.x);
        for ((probe, &x), (&leader, &snapshot)) in self.probe.iter_mut().zip(&self.x).zip(others) {
            *probe = x + (momentum * (leader - x) + pull * (snapshot - x));
        }
        self.estimate_gradient();
        let curvature = momentum * self.smoothness;
        self.subproblem.write_prox_step(
            &self.leader,
            &self.estimate,
            curvature,
            &mut self.steps,
            &mut self.next,
        );
        self.has_moved_snapshot = self.random.random::<f64>() < self.parameters.snapshot_probability;
        if self.has_moved_snapshot {
            self.snapshot.move_to(self.subproblem, &self.x);
        }
        for ((x, &probe), (&next, &leader)) in
            self.x.iter_mut().zip(&self.probe).zip(self.next.iter().zip(&self.leader))
        {
            *x = probe + momentum * (next - leader);
        }
        std::mem::swap(&mut self.leader, &mut self.next);
        self.rate = self.parameters.next_rate(self.rate);
    }

    /// An unbiased estimate of ∇φ at the probe: each draw's change since the snapshot counts 1/(τ·p_j) times.
    #[inline(always)]
    fn estimate_gradient(&mut self) {
        let terms = self.subproblem.problem().terms();
        self.estimate.copy_from_slice(&self.snapshot.gradient);
        terms.add_rowless_gradient(&self.probe, &mut self.estimate);
        let Some(sampler) = &self.sampler else { return };
        let multiplier = self.subproblem.center_multiplier();
        let (penalty, share) = (self.subproblem.beta().recip(), (self.draws.len() as f64).recip());
        // Drawn ahead, so that the table's cache misses overlap.
        self.draws.fill_with(|| sampler.draw(self.random));
        let problem = self.subproblem.problem();
        self.lines.clear();
        for (component, _) in &self.draws {
            component.each_row(problem, |row| self.lines.push(terms.matrix.row(row)));
        }
        self.factors.resize(self.lines.len(), T::ZERO);
        dot_each(&self.lines, &self.probe, &mut self.factors);
        // Each row's image gives way to its slope, and that to its factor.
        let mut rest = &mut self.factors[..];
        for &(component, odds) in &self.draws {
            match component {
                Component::Fit(row) => rest[0] = terms.fit[row as usize].slope(rest[0]),
                Component::Piece(i) => {
                    rest[0] =
                        terms.outer.pieces[i as usize].multiplier(rest[0], multiplier[i as usize], penalty)
                }
                Component::Joint(index) => {
                    let joint = &terms.outer.joints[index as usize];
                    let block = &mut rest[..joint.places.len()];
                    block
                        .iter_mut()
                        .zip(&joint.places)
                        .for_each(|(own, &i)| *own = multiplier[i] + *own * penalty);
                    joint.conjugate_prox(block, penalty);
                }
            }
            component.each_row(problem, |row| {
                if let Some(own) = rest.split_off_first_mut() {
                    *own = (*own - self.snapshot.slopes[row]) * T::of(odds * share);
                }
            });
        }
        add_each(&self.lines, &self.factors, &mut self.estimate);
    }
}

impl<T: Real> InnerRun<T> for KatyushaRun<'_, T> {
    fn advance(&mut self, iterations: u64) {
        self.until_period = self.until_period.saturating_sub(iterations);
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..iterations {
                    self.step();
                }
            },
        );
    }

    /// The best of the iterate, the snapshot and the start. The rate bounds a mean of the first two's gaps.
    /// Within the first period it promises nothing, and the start alone keeps the gap from growing.
    fn point(&self) -> Vec<T> {
        let valued = |x: &[T]| {
            let mut x = x.to_vec();
            self.subproblem.problem().project(&mut x);
            (self.subproblem.value(&x), x)
        };
        let start_value = *self.start_value.get_or_init(|| self.subproblem.value(&self.start));
        let mut best = valued(&self.x);
        let snapshot = (self.until_period == 0).then(|| valued(&self.snapshot.x));
        for (value, x) in snapshot.into_iter().chain([(start_value, self.start.clone())]) {
            // Near the minimiser the values agree to rounding while the iterate still gains.
            let rounding =
                T::of(8.0) * T::EPSILON * (value.abs() + vector::dot(&self.snapshot.gradient, &x).abs());
            if value + rounding < best.0 {
                best = (value, x);
            }
        }
        best.1
    }
}

#[cfg(test)]
mod tests;
