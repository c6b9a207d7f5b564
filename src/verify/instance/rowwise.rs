//! A subproblem of any size, stated row by row, with an oracle for its first and second derivatives.

use std::ops::{Range, RangeInclusive};

use super::Setting;
use super::cones::Barred;
use super::plain::{Plain, Seeded, coarse_point, dot, exact, observed, zipped};
use super::shipped::Shipped;
use super::watched::Solve;
use crate::function::{
    AbsoluteDeviation, EuclideanNorm, Huber, Interval, L1, Logistic, Quadratic, QuadraticMap, Shifted,
};
use crate::linalg::vector::cast;
use crate::verify::engine::bounded::Point;
use crate::verify::engine::float::at_precision;
use crate::verify::registry::Inner;
use crate::verify::{Bounded, Comparison, Float, at_most};
use crate::{F128, Problem, Real, Result};

/// A convex function of one number: a kink at `at` between two slopes, or the indicator of an interval.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scalar {
    Kink { at: f64, steepness: f64 },
    Between(f64, f64),
}

impl Scalar {
    /// Its proximal map, with this step.
    pub(crate) fn prox(self, x: Bounded, step: Bounded) -> Bounded {
        match self {
            Self::Kink { at, steepness } if (x - at).abs().value <= (step * steepness).value => {
                Bounded::from(at).widened(x.error)
            }
            Self::Kink { at, steepness } => x - step * steepness.copysign((x - at).value()),
            Self::Between(lower, upper) => clamped(x, lower, upper),
        }
    }
}

/// How many rows and variables there are of each kind.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) variables: usize,
    /// The entries in a row.
    pub(crate) lengths: RangeInclusive<usize>,
    pub(crate) huber: usize,
    pub(crate) logistic: usize,
    pub(crate) deviations: usize,
    /// The rows under one Euclidean norm.
    pub(crate) norm: usize,
    pub(crate) intervals: usize,
    /// Whether the last interval is a bound on a quadratic.
    pub(crate) is_curved: bool,
    /// The entries beside the diagonal in a row of Q, if there is a Q.
    pub(crate) quadratic: Option<usize>,
    pub(crate) has_ridge: bool,
    /// The first variables are under an ℓ₁ norm, and the next in intervals.
    pub(crate) sparse: usize,
    pub(crate) boxed: usize,
}

impl Layout {
    pub(crate) fn empty(variables: usize, lengths: RangeInclusive<usize>) -> Self {
        let ([huber, logistic, deviations, norm, intervals, sparse, boxed], quadratic) = ([0; 7], None);
        let (is_curved, has_ridge) = (false, false);
        Self {
            variables,
            lengths,
            huber,
            logistic,
            deviations,
            norm,
            intervals,
            is_curved,
            quadratic,
            has_ridge,
            sparse,
            boxed,
        }
    }

    /// The rows of each kind, in the order of the fields.
    pub(crate) fn sections(&self) -> [Range<usize>; 5] {
        let mut end = 0;
        [self.huber, self.logistic, self.deviations, self.norm, self.intervals].map(|count| {
            end += count;
            end - count..end
        })
    }
}

pub(crate) struct Rowwise {
    pub(crate) layout: Layout,
    pub(crate) float: Float,
    pub(crate) matrix: Plain,
    /// The function of each row. A logistic row keeps its label as the place of a kink.
    pub(crate) rows: Vec<Scalar>,
    pub(crate) variables: Vec<Scalar>,
    /// Each cone with its apex. Their rows come last, and are free in `rows`.
    pub(crate) cones: Vec<(Barred, Vec<f64>)>,
    /// The last row adds ½Σ bendⱼ·xⱼ².
    bend: Vec<f64>,
    pub(crate) quadratic: Option<Plain>,
    pub(crate) cost: Vec<f64>,
    pub(crate) ridge: f64,
    pub(crate) center: Vec<f64>,
    /// λ, with zeros for the rows of f.
    pub(crate) multiplier: Vec<f64>,
    pub(crate) beta: f64,
}

/// The first derivatives at one point.
pub(crate) struct Slopes {
    pub(crate) x: Vec<Bounded>,
    pub(crate) image: Vec<Bounded>,
    /// The derivative of φ in each row.
    pub(crate) rows: Vec<Bounded>,
    /// ∇φ, and ∇H without g's kinks and bounds.
    pub(crate) smooth: Vec<Bounded>,
    pub(crate) whole: Vec<Bounded>,
}

/// The nearest number from `low` to `high`.
pub(crate) fn clamped(number: Bounded, low: f64, high: f64) -> Bounded {
    Bounded { value: Real::clamp(number.value, F128::of(low), F128::of(high)), ..number }
}

fn interval(seeded: &mut Seeded) -> Scalar {
    let (lower, upper) = (seeded.between(-0.6, 0.1), seeded.between(0.2, 0.6));
    match seeded.count(0..=8) {
        0 | 1 => Scalar::Between(lower, f64::INFINITY),
        2 | 3 => Scalar::Between(f64::NEG_INFINITY, lower),
        4 => Scalar::Between(upper, upper),
        5 => Scalar::Between(f64::NEG_INFINITY, f64::INFINITY),
        _ => Scalar::Between(lower, upper),
    }
}

impl Rowwise {
    /// The Huber threshold, the weight of the norm and that of the ℓ₁ term.
    pub(crate) const WEIGHT: f64 = 0.5;

    pub(crate) fn draw(seeded: &mut Seeded, layout: Layout, beta: f64) -> Self {
        let (size, [huber, logistic, deviations, norm, intervals]) = (layout.variables, layout.sections());
        let (mut rows, mut multiplier) = (Vec::new(), Vec::new());
        for i in 0..intervals.end {
            let (at, slope) = (seeded.number(0.5), seeded.number(2.0));
            let (row, previous) = match i {
                _ if huber.contains(&i) => (Scalar::Kink { at, steepness: Self::WEIGHT }, 0.0),
                _ if logistic.contains(&i) => (Scalar::Kink { at: at.signum(), steepness: 1.0 }, 0.0),
                _ if deviations.contains(&i) => (Scalar::Kink { at, steepness: 1.0 }, slope.clamp(-1.0, 1.0)),
                _ if norm.contains(&i) => (Scalar::Kink { at: 0.0, steepness: Self::WEIGHT }, 0.0),
                _ if layout.is_curved && i + 1 == intervals.end => {
                    (Scalar::Between(f64::NEG_INFINITY, at), slope.abs())
                }
                _ => {
                    let row @ Scalar::Between(lower, upper) = interval(seeded) else { unreachable!() };
                    let is_held = (if slope < 0.0 { lower } else { upper }).is_finite() && seeded.chance(0.7);
                    (row, if is_held { slope } else { 0.0 })
                }
            };
            rows.push(row);
            multiplier.push(previous);
        }
        let (mut variables, mut center) = (Vec::new(), Vec::new());
        for j in 0..size {
            variables.push(match j {
                _ if j < layout.sparse => Scalar::Kink { at: 0.0, steepness: Self::WEIGHT },
                _ if j < layout.sparse + layout.boxed => interval(seeded),
                _ => Scalar::Between(f64::NEG_INFINITY, f64::INFINITY),
            });
            center.push(match variables[j] {
                Scalar::Kink { .. } => seeded.vector(1, 0.1)[0],
                Scalar::Between(lower, upper) => seeded.number(1.0).clamp(lower, upper),
            });
        }
        let most_bend = f64::from(layout.is_curved) / (size as f64).sqrt();
        Self {
            float: seeded.float,
            matrix: seeded.matrix(intervals.end, size, layout.lengths.clone()),
            bend: (0..size).map(|_| seeded.between(most_bend / 4.0, most_bend)).collect(),
            quadratic: layout.quadratic.map(|neighbours| seeded.definite(size, neighbours)),
            cost: seeded.vector(size, 0.8),
            ridge: if layout.has_ridge { seeded.between(0.1, 1.0) } else { 0.0 },
            layout,
            rows,
            variables,
            cones: Vec::new(),
            center,
            multiplier,
            beta,
        }
    }

    /// The same, with more rows that lie in these cones.
    pub(crate) fn with_cones(mut self, seeded: &mut Seeded, cones: &[Barred]) -> Self {
        for &cone in cones {
            self.matrix
                .rows
                .extend(seeded.matrix(cone.rows(), self.layout.variables, self.layout.lengths.clone()).rows);
            self.cones.push((cone, seeded.vector(cone.rows(), 0.7)));
        }
        self.rows.resize(self.matrix.rows.len(), Scalar::Between(f64::NEG_INFINITY, f64::INFINITY));
        self.multiplier.resize(self.rows.len(), 0.0);
        self
    }

    pub(crate) fn fit_rows(&self) -> usize {
        self.layout.huber + self.layout.logistic
    }

    pub(crate) fn is_piecewise_quadratic(&self) -> bool {
        self.layout.logistic + self.layout.norm == 0 && !self.layout.is_curved
    }

    /// What row `i` is smoothed by. The Huber loss is a kink smoothed by 1.
    pub(crate) fn damping(&self, i: usize) -> f64 {
        if i < self.fit_rows() { 1.0 } else { self.beta }
    }

    /// The problem, through the public builder.
    pub(crate) fn shipped(&self) -> Result<Box<dyn Shipped>> {
        at_precision!(self.float, build)(self)
    }

    /// A solve from the centre.
    pub(crate) fn solve<'a>(&self, shipped: &'a dyn Shipped, name: &'static str) -> Solve<'a> {
        let (start, multiplier) = (observed(&self.center), observed(&self.multiplier[self.fit_rows()..]));
        let setting = Setting { center: start.clone(), multiplier, beta: self.beta.into() };
        Solve { float: self.float, shipped, inner: Inner::Named(name, 0), setting, start, seed: 0 }
    }

    /// The change of the rows along `change`, where the last one has the bend of `x`.
    pub(crate) fn forward(&self, x: &[Bounded], change: &[Bounded]) -> Vec<Bounded> {
        let mut image = self.matrix.times(change);
        if let Some(last) = image.last_mut().filter(|_| self.layout.is_curved) {
            *last = *last + dot(&self.bent(x), change);
        }
        image
    }

    /// The rows' gradients at `x`, weighted by `slopes`.
    pub(crate) fn backward(&self, x: &[Bounded], slopes: &[Bounded]) -> Vec<Bounded> {
        let pull = self.matrix.transposed_times(slopes);
        let Some(&last) = slopes.last().filter(|_| self.layout.is_curved) else { return pull };
        zipped(&pull, &self.bent(x), &|pull, bent| pull + bent * last)
    }

    pub(crate) fn bent(&self, x: &[Bounded]) -> Vec<Bounded> {
        zipped(x, &exact(&self.bend), &|x, bend| x * bend)
    }

    /// `sum` + Qx.
    pub(crate) fn plus_quadratic(&self, sum: Vec<Bounded>, x: &[Bounded]) -> Vec<Bounded> {
        match &self.quadratic {
            Some(quadratic) => zipped(&sum, &quadratic.times(x), &|sum, own| sum + own),
            None => sum,
        }
    }

    /// λ + (u − edge)/β: the slope of row `i` while it is held at `edge`.
    pub(crate) fn level(&self, i: usize, u: Bounded, edge: f64) -> Bounded {
        (u - edge) / self.damping(i) + self.multiplier[i]
    }

    pub(crate) fn slope(&self, i: usize, u: Bounded) -> Bounded {
        match self.rows[i] {
            Scalar::Kink { at: label, .. } if self.layout.sections()[1].contains(&i) => {
                let odds = Bounded::rounded((u.value * F128::of(label)).exp(), F128::EPSILON.to_f64(), 0.0);
                (Bounded::from(-label) / (odds + 1.0)).widened(u.error / 4.0)
            }
            Scalar::Kink { at, steepness } => clamped(self.level(i, u, at), -steepness, steepness),
            Scalar::Between(lower, upper) => {
                let beyond = |edge: f64, low, high| match edge.is_finite() {
                    true => clamped(self.level(i, u, edge), low, high),
                    false => Bounded::ZERO,
                };
                beyond(lower, f64::NEG_INFINITY, 0.0) + beyond(upper, 0.0, f64::INFINITY)
            }
        }
    }

    /// The levels of the rows under the norm, their length, and the share of them that is left as the slope.
    pub(crate) fn in_norm(&self, image: &[Bounded]) -> (Vec<Bounded>, Bounded, Bounded) {
        let [_, _, _, norm, _] = self.layout.sections();
        let levels: Vec<Bounded> = norm.map(|i| self.level(i, image[i], 0.0)).collect();
        let length = dot(&levels, &levels).sqrt();
        (levels, length, Bounded::from(Self::WEIGHT) / length.max(Self::WEIGHT))
    }

    pub(crate) fn at(&self, x: Vec<Bounded>) -> Slopes {
        let halves: Vec<Bounded> = x.iter().map(|&x| x / 2.0).collect();
        let image = self.forward(&halves, &x);
        let mut rows: Vec<Bounded> = image.iter().enumerate().map(|(i, &u)| self.slope(i, u)).collect();
        let ((levels, _, share), [_, _, _, norm, _]) = (self.in_norm(&image), self.layout.sections());
        norm.zip(levels).for_each(|(i, level)| rows[i] = level * share);

        let smooth = zipped(&self.backward(&x, &rows), &exact(&self.cost), &|pull, cost| pull + cost);
        let smooth = self.plus_quadratic(smooth, &x);
        let own = |j: usize| smooth[j] + x[j] * self.ridge + (x[j] - self.center[j]) * self.beta;
        Slopes { whole: (0..x.len()).map(own).collect(), x, image, rows, smooth }
    }

    /// The length of a proximal gradient step of size 1 from `x`, which is zero only at the minimiser.
    fn unmet(&self, x: &Point) -> Bounded {
        let at = self.at(exact(&x.entries));
        let step = |(j, scalar): (usize, &Scalar)| at.x[j] - scalar.prox(at.x[j] - at.whole[j], 1.0.into());
        coarse_point(self.float, &self.variables.iter().enumerate().map(step).collect::<Vec<_>>()).norm()
    }

    /// `x` has at most this share of the centre's [`unmet`](Self::unmet). A solver that compares values sees half the digits.
    pub(crate) fn nears(&self, statement: &'static str, x: &Point, share: f64) -> Comparison {
        let (first, left) = (self.unmet(&observed(&self.center)), self.unmet(x));
        at_most(statement, left, first * share)
            .allowing((left.error() * first.value()).sqrt())
            .beside(first.value())
    }
}

/// The places of the kinks, or the ends of the intervals.
fn ends<T: Real>(scalars: &[Scalar]) -> (Vec<T>, Vec<T>) {
    let both = |scalar: &Scalar| match *scalar {
        Scalar::Kink { at, .. } => (T::of(at), T::of(at)),
        Scalar::Between(lower, upper) => (T::of(lower), T::of(upper)),
    };
    scalars.iter().map(both).unzip()
}

fn build<T: Real>(model: &Rowwise) -> Result<Box<dyn Shipped>> {
    let (layout, weight, size) = (&model.layout, T::of(Rowwise::WEIGHT), model.layout.variables);
    let [huber, logistic, deviations, norm, mut intervals] = layout.sections();
    let whole = model.matrix.shipped::<T>();
    let part = |rows: Range<usize>| {
        (!rows.is_empty()).then(|| (whole.slice(rows.clone()), ends::<T>(&model.rows[rows])))
    };
    let mut builder = Problem::builder(size).ridge(T::of(model.ridge)).smooth(match &model.quadratic {
        Some(quadratic) => Quadratic::new(quadratic.shipped(), cast(&model.cost))?,
        None => Quadratic::linear(cast(&model.cost)),
    });
    if let Some((matrix, (targets, _))) = part(huber) {
        builder = builder.smooth(Huber::new(matrix, &targets, weight)?);
    }
    if let Some((matrix, (labels, _))) = part(logistic) {
        builder = builder.smooth(Logistic::new(matrix, &labels)?);
    }
    if let Some((matrix, (targets, _))) = part(deviations) {
        builder = builder.loss(matrix, AbsoluteDeviation::new(targets));
    }
    if let Some((matrix, _)) = part(norm) {
        builder = builder.loss(matrix, EuclideanNorm::new(weight)?);
    }
    let last = intervals.end;
    intervals.end -= usize::from(layout.is_curved);
    if let Some((matrix, (lower, upper))) = part(intervals.clone()) {
        builder = builder.constraint(matrix, Interval::new(lower, upper)?);
    }
    if let Some((row, (_, upper))) = part(intervals.end..last) {
        let bend = Plain { columns: size, rows: (0..size).map(|j| vec![(j, model.bend[j])]).collect() };
        let map = QuadraticMap::new(vec![Quadratic::new(bend.shipped(), row.transposed_times(&[T::ONE]))?])?;
        builder = builder.nonlinear_constraint(map, Interval::at_most(upper));
    }
    let mut first = last;
    for (cone, apex) in &model.cones {
        builder = builder
            .constraint(whole.slice(first..first + apex.len()), Shifted::new(cone.shipped()?, cast(apex))?);
        first += apex.len();
    }
    if layout.sparse > 0 {
        builder = builder.regularizer_on(0..layout.sparse, L1::new(weight)?);
    }
    if layout.boxed > 0 {
        let boxed = layout.sparse..layout.sparse + layout.boxed;
        let (lower, upper) = ends::<T>(&model.variables[boxed.clone()]);
        builder = builder.regularizer_on(boxed, Interval::new(lower, upper)?);
    }
    Ok(Box::new(builder.build()?))
}
