//! The upper side: f(x) + g(x) + h(v) + Σ|sᵢ|·Yᵢ, for the v in the domain of h that is nearest p(x).

use super::side::{Residual, Scaled, Side, exact_epsilon, holds};
use crate::function::{Class, Conic, RowLoss};
use crate::linalg::{Precise, vector};
use crate::problem::{BlockSum, Joint, Widened, trusted_rounding};
use crate::real::{F128, Real};

/// A sum is taken again in more digits once its rounding may reach this share of the gap that is allowed.
pub(super) const NOTICEABLE: f64 = 0.05;

/// A point that the judge has measured. Others can read it, but cannot make one.
#[derive(Debug)]
pub(crate) struct Upper<T> {
    pub(crate) x: Vec<T>,
    pub(crate) image: Vec<T>,
    pub(crate) objective: T,
    pub(crate) infeasibility: T,
    /// Its residuals are those of h's rows, and after them those of any variable that is outside the domain of g.
    pub(super) own: Side,
    /// The same point in more digits, where the residuals of `x` are only its rounding.
    pub(super) witness: Option<(Vec<F128>, Side)>,
    /// What a rounding in the rows themselves is worth at this point.
    pub(super) data_error: f64,
}

impl<T: Real> Upper<T> {
    /// The point, in as many digits as are known.
    pub(crate) fn precise_x(&self) -> Vec<F128> {
        self.witness.as_ref().map_or_else(|| vector::cast(&self.x), |witness| witness.0.clone())
    }

    pub(super) fn best_side(&self) -> &Side {
        self.witness.as_ref().map_or(&self.own, |witness| &witness.1)
    }

    /// Whether `x` has no residual at all.
    pub(crate) fn is_feasible(&self) -> bool {
        self.own.residuals.is_empty()
    }
}

impl Side {
    /// Adds g less its ridge, or h, at the entries `at`. `multiplier` gives the place and the unit of each one's multiplier.
    fn add_function<T: Real>(
        &mut self,
        (sum, cones): (&BlockSum<T>, &[Option<Conic>]),
        widened: &[Option<Widened>],
        places: impl Iterator<Item = usize>,
        at: impl Fn(usize) -> Precise,
        multiplier: impl Fn(usize) -> (usize, f64),
    ) {
        let residual = |k: usize, size: f64, terms: f64| {
            let (place, unit) = multiplier(k);
            Residual { place, unit, size, terms, cap: f64::INFINITY }
        };
        for k in places {
            let piece = &sum.pieces[k];
            for (sign, end, slope) in [(1.0, piece.right, piece.high), (-1.0, piece.left, piece.low)] {
                let past = at(k).minus(end);
                let most = sign * past.to_f64() + past.error;
                if slope == T::ZERO || most <= 0.0 {
                    continue;
                } else if !slope.is_finite() {
                    self.residuals.push(residual(k, most, past.terms));
                } else if sign * past.to_f64() > 0.0 {
                    self.value.add_multiple(slope, &past);
                } else {
                    self.value.error += slope.to_f64().abs() * most;
                }
            }
        }
        for ((joint, cone), widened) in sum.joints.iter().zip(cones).zip(widened) {
            let entries = Vec::from_iter(joint.places.iter().map(|&k| at(k)));
            let is_inside = |cone: &Conic| {
                holds(cone, 0, entries.iter().zip(&cone.apex).map(|(at, &apex)| at.minus(apex)), 0.0)
            };
            match (cone.as_ref().is_some_and(is_inside), widened) {
                (true, _) => (),
                (_, Some(Widened::F64(cone))) => self.add_block(cone, true, &entries, &residual),
                (_, Some(Widened::F128(cone))) => self.add_block(cone, true, &entries, &residual),
                (_, None) => self.add_block(joint, cone.is_some(), &entries, &residual),
            }
        }
    }

    /// Adds a joint block's value at the nearest point of its domain, and the residuals that this leaves.
    fn add_block<T: Real>(
        &mut self,
        joint: &Joint<T>,
        is_cone: bool,
        entries: &[Precise],
        residual: &dyn Fn(usize, f64, f64) -> Residual,
    ) {
        let (given, lost): (Vec<T>, Vec<f64>) = entries.iter().map(|at| at.rounded::<T>()).unzip();
        let mut nearest = given.clone();
        joint.project(&mut nearest);
        if let Class::Lipschitz(constant) = joint.class() {
            self.value.error += constant.to_f64() * vector::norm(&lost);
        } else {
            let extent = vector::norm(&given) + joint.reach();
            let noise = if is_cone || nearest != given { trusted_rounding(extent) } else { 0.0 };
            for (k, (&place, at)) in joint.places.iter().zip(entries).enumerate() {
                let size = (given[k] - nearest[k]).to_f64().abs() + lost[k] + noise;
                self.residuals
                    .extend((size != 0.0).then(|| residual(place, size, at.terms + extent.to_f64())));
            }
        }
        let value = joint.value(nearest);
        self.value.add(value);
        self.value.error += trusted_rounding(value) * (joint.places.len() as f64).sqrt();
    }

    fn add_trusted<T: Real>(&mut self, value: T) {
        self.value.add(value);
        self.value.error += trusted_rounding(value);
    }

    fn add_loss<T: Real>(&mut self, loss: &RowLoss<T>, row: Precise) {
        let (loss, (u, lost)) = match *loss {
            RowLoss::Huber { target, threshold } => {
                (RowLoss::Huber { target: T::ZERO, threshold }, row.minus(target).rounded::<T>())
            }
            logistic => (logistic, row.rounded::<T>()),
        };
        self.add_trusted(loss.value(u));
        if lost != 0.0 {
            self.value.error += lost * (loss.slope(u).abs() + loss.smoothness() * T::of(lost)).to_f64();
        }
    }
}

impl<T: Real> Scaled<T> {
    /// Measures any point. `witness` may be the same point in more digits.
    pub(crate) fn upper(&self, x: Vec<T>, witness: Option<Vec<F128>>, tolerance: f64) -> Upper<T> {
        let (terms, image) = (self.terms(), self.terms().image(&x));
        let rough = terms.objective(&x, &image);
        let sum_of_terms = |most: T| {
            vector::sum_pairs(terms.matrix.column_norms(), &x, |norm, x| (norm * x.abs()).min(most))
        };
        // Each term of Ax adds a rounding of them all, or itself if that is less.
        let rounding = self.is_regression.then(|| T::EPSILON.half() * sum_of_terms(T::INFINITY));
        let rounding_error = rounding.map(|rounding| self.change_of_losses(&image, sum_of_terms(rounding)));
        let rounding_error = rounding_error
            .filter(|&rounding_error| rounding_error <= NOTICEABLE * tolerance * rough.to_f64().abs());
        let mut own = self.primal_side(
            &vector::cast(&x),
            &image[..rounding_error.map_or(0, |_| terms.loss_rows + terms.fit.len())],
        );
        let rounding_of_data = terms.has_rounded_rows.then(|| T::EPSILON * sum_of_terms(T::INFINITY));
        let data_error = rounding_of_data.map_or(0.0, |moved| self.change_of_losses(&image, moved));
        own.value.error += rounding_error.unwrap_or(0.0) + data_error;

        // A change in the last digits alone is not made, so that the objective stays `Problem::objective`'s.
        let precise = T::narrow(own.value.value());
        let objective =
            if (precise - rough).abs() <= T::of(64.0) * T::EPSILON * rough.abs() { rough } else { precise };
        let is_rounding =
            |residual: &Residual| residual.is_rounding(T::EPSILON.to_f64(), self.unit_of(residual));
        let mut violation = if self.problem.is_constrained() || terms.has_steep_loss() {
            terms.violation(&image)
        } else {
            Vec::new()
        };
        let outside =
            own.residuals.iter().filter(|own| own.place >= self.problem.multipliers() && !is_rounding(own));
        violation.extend(outside.map(|residual| T::of(residual.size)));

        let witness = witness.filter(|_| own.residuals.iter().all(is_rounding)).map(|point| {
            let mut side = self.primal_side(&point, &[]);
            side.value.error += data_error;
            (point, side)
        });
        Upper { x, image, objective, infeasibility: vector::norm(&violation), own, witness, data_error }
    }

    /// The most that the losses change by, when Ax is `moved` this far.
    fn change_of_losses(&self, image: &[T], moved: T) -> f64 {
        let terms = self.terms();
        let steepness = |loss: &RowLoss<T>, u: T| match *loss {
            RowLoss::Huber { .. } => loss.slope(u).squared(),
            RowLoss::Logistic { weight, .. } => weight.squared(),
        };
        let of_fit = vector::sum_pairs(&terms.fit, image, |loss, u| steepness(&loss, u)).sqrt();
        let bend = if terms.fit.is_empty() { T::ZERO } else { moved };
        (moved * (of_fit + bend + self.problem.loss_lipschitz())).to_f64()
    }

    /// The first rows are taken as `known`, and the others summed in more digits.
    pub(super) fn primal_side(&self, x: &[F128], known: &[T]) -> Side {
        let (terms, first, rows) =
            (self.terms(), self.terms().fit.len(), self.terms().precise_rows(known.len(), x));
        let row = |i: usize| known.get(i).map_or_else(|| rows[i - known.len()], |&u| Precise::within(u, 0.0));
        let mut side = Side { value: terms.precise_rowless_value(x), residuals: Vec::new() };
        terms.fit.iter().zip(known).for_each(|(loss, &u)| side.add_trusted(loss.value(u)));
        terms.fit.iter().enumerate().skip(known.len()).for_each(|(i, loss)| side.add_loss(loss, row(i)));
        for j in (0..x.len()).filter(|&j| terms.ridge[j] != T::ZERO) {
            side.value.add_product(terms.ridge[j].widen().half() * x[j], x[j]);
        }

        let (d, unit) = (self.problem.multipliers(), self.objective_unit());
        let of_row = |i: usize| (i, unit * self.scaling.rows[i].to_f64());
        side.add_function((&terms.outer, &self.cones[1]), &self.widened[1], 0..d, |i| row(first + i), of_row);
        let of_variable = |j: usize| (d + j, unit / self.scaling.columns[j].to_f64());
        let moved = (0..x.len()).filter(|&j| x[j] != terms.regularizer.pieces[j].left.widen());
        side.add_function(
            (&terms.regularizer, &self.cones[0]),
            &self.widened[0],
            moved,
            |j| Precise::within(x[j], 0.0),
            of_variable,
        );
        side
    }

    /// Whether nothing but rounding is left of the point's residuals.
    pub(crate) fn is_exact_point(&self, upper: &Upper<T>) -> bool {
        let is_rounding =
            |residual: &Residual| residual.is_rounding(exact_epsilon::<T>(), self.unit_of(residual));
        upper.best_side().residuals.iter().all(is_rounding)
    }
}
