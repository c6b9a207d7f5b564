//! Putting a problem together, and refusing one that breaks Assumption 1.

use std::ops::Range;
use std::sync::Arc;

use super::{Curved, Problem, Terms};
use crate::error::{Error, Result, non_negative, require_finite, require_size};
use crate::function::{Class, ConvexMap, Form, Proximable, Smooth};
use crate::linalg::operator::Linear;
use crate::linalg::{LinearMap, Matrix, vector};
use crate::real::Real;

/// Collects the terms of a [`Problem`]. Every check waits for [`build`](Self::build).
#[derive(Debug)]
#[must_use]
pub struct ProblemBuilder<T> {
    variables: usize,
    smooth: Vec<Arc<dyn Smooth<T>>>,
    regularizers: Vec<(Range<usize>, Arc<dyn Proximable<T>>)>,
    ridge: T,
    /// How many of the variables, from the first, have the ridge.
    ridged: usize,
    losses: Vec<Composition<T>>,
    constraints: Vec<Composition<T>>,
}

#[derive(Debug)]
struct Composition<T> {
    map: Map<T>,
    function: Arc<dyn Proximable<T>>,
}

#[derive(Debug)]
enum Map<T> {
    Linear(LinearMap<T>),
    Nonlinear(Arc<dyn ConvexMap<T>>),
}

impl<T: Real> Problem<T> {
    /// Starts a problem in this many variables, with every term zero.
    pub fn builder(variables: usize) -> ProblemBuilder<T> {
        let (smooth, regularizers, losses, constraints) = Default::default();
        ProblemBuilder {
            variables,
            smooth,
            regularizers,
            ridge: T::ZERO,
            ridged: variables,
            losses,
            constraints,
        }
    }
}

impl<T: Real> ProblemBuilder<T> {
    /// Adds a term to f.
    pub fn smooth(mut self, function: impl Smooth<T> + 'static) -> Self {
        self.smooth.push(Arc::new(function));
        self
    }

    /// Sets g, on all the variables.
    pub fn regularizer(self, function: impl Proximable<T> + 'static) -> Self {
        let all = 0..self.variables;
        self.regularizer_on(all, function)
    }

    /// Sets g on a block of the variables. Blocks may not overlap.
    pub fn regularizer_on(mut self, block: Range<usize>, function: impl Proximable<T> + 'static) -> Self {
        self.regularizers.push((block, Arc::new(function)));
        self
    }

    /// Adds (weight/2)‖x‖² to g, which makes it strongly convex.
    pub fn ridge(mut self, weight: T) -> Self {
        self.ridge += weight;
        self
    }

    /// The same, on the first `count` variables alone.
    pub(crate) fn ridge_on_first(self, count: usize, weight: T) -> Self {
        Self { ridged: count, ..self.ridge(weight) }
    }

    /// Adds function(Ax) to h₁. If the function is not Lipschitz, that stands for function(u) under the constraint u = Ax.
    pub fn loss(mut self, matrix: impl Into<LinearMap<T>>, function: impl Proximable<T> + 'static) -> Self {
        self.losses.push(Composition { map: Map::Linear(matrix.into()), function: Arc::new(function) });
        self
    }

    /// Adds function(p(x)) to h₁. The function has to be Lipschitz and monotone.
    pub fn nonlinear_loss(
        mut self,
        map: impl ConvexMap<T> + 'static,
        function: impl Proximable<T> + 'static,
    ) -> Self {
        self.losses.push(Composition { map: Map::Nonlinear(Arc::new(map)), function: Arc::new(function) });
        self
    }

    /// Adds the constraint Ax ∈ set.
    pub fn constraint(mut self, matrix: impl Into<LinearMap<T>>, set: impl Proximable<T> + 'static) -> Self {
        self.constraints.push(Composition { map: Map::Linear(matrix.into()), function: Arc::new(set) });
        self
    }

    /// Adds the constraint p(x) ∈ set. The set has to be monotone, as `Interval::at_most` is.
    pub fn nonlinear_constraint(
        mut self,
        map: impl ConvexMap<T> + 'static,
        set: impl Proximable<T> + 'static,
    ) -> Self {
        self.constraints.push(Composition { map: Map::Nonlinear(Arc::new(map)), function: Arc::new(set) });
        self
    }

    /// Checks the sizes, that the data is finite, and that the terms meet Assumption 1(a) to (c).
    #[inline(never)]
    pub fn build(self) -> Result<Problem<T>> {
        let n = self.variables;
        if !(1..=Matrix::<T>::MAX_DIMENSION).contains(&n) {
            let limit = Matrix::<T>::MAX_DIMENSION;
            return Err(Error::invalid(
                "the number of variables",
                format!("must be from 1 to the limit of {limit}"),
            ));
        }
        let mut terms = Terms::zero(n);
        terms.ridge[..self.ridged].fill(non_negative("the ridge weight", self.ridge)?);
        let mut matrices = Vec::new();
        add_smooth(&mut terms, &mut matrices, self.smooth)?;
        add_regularizers(&mut terms, self.regularizers)?;
        for (k, loss) in self.losses.into_iter().enumerate() {
            matrices.push(add_composition(&mut terms, loss, &format!("loss {}", k + 1), false)?);
        }
        terms.loss_rows = terms.outer.pieces.len();
        for (k, constraint) in self.constraints.into_iter().enumerate() {
            matrices.push(add_composition(&mut terms, constraint, &format!("constraint {}", k + 1), true)?);
        }
        terms.matrix = Matrix::stack(n, &matrices);
        // What presolves and judges a program reads the pattern of its rows.
        if terms.is_program() || terms.has_cones() || vector::largest(&terms.linear) != T::ZERO {
            terms.matrix = terms.matrix.compressed();
        }

        terms.matrix.require_finite("the matrix")?;
        require_finite("the linear term", &terms.linear)?;
        require_finite("the constant term", &[terms.constant])?;
        if !terms.outer.pieces.iter().chain(&terms.regularizer.pieces).all(|piece| piece.left.is_finite()) {
            return Err(Error::invalid(
                "each target",
                "must be finite, and each interval must hold a finite point",
            ));
        }
        Ok(Problem::from_terms(terms))
    }
}

fn add_smooth<T: Real>(
    terms: &mut Terms<T>,
    matrices: &mut Vec<Matrix<T>>,
    functions: Vec<Arc<dyn Smooth<T>>>,
) -> Result<()> {
    let n = terms.linear.len();
    let mut hessian = Vec::new();
    for function in functions {
        require_size("the argument of a smooth term", n, function.dimension())?;
        match function.form() {
            Form::Opaque => terms.opaque.push(function.clone()),
            Form::Rows(map, losses) => {
                matrices.push(rows_of(terms, map.clone()));
                terms.fit.extend_from_slice(losses);
            }
            Form::Quadratic(matrix, linear, constant) => {
                hessian.extend(matrix.triplets());
                vector::add_scaled(&mut terms.linear, T::ONE, linear);
                terms.constant += constant;
            }
        }
    }
    if !hessian.is_empty() {
        terms.quadratic = Some(Matrix::from_triplets(n, n, hessian)?);
    }
    Ok(())
}

fn add_regularizers<T: Real>(
    terms: &mut Terms<T>,
    blocks: Vec<(Range<usize>, Arc<dyn Proximable<T>>)>,
) -> Result<()> {
    let mut taken = vec![false; terms.linear.len()];
    for (block, function) in blocks {
        let name = format!("the regularizer on {block:?}");
        match taken.get_mut(block.clone()) {
            Some(flags) if !flags.contains(&true) => flags.fill(true),
            Some(_) => {
                return Err(Error::invalid(
                    name,
                    "overlaps another; add one of them as a loss or a constraint",
                ));
            }
            None => return Err(Error::invalid(name, "is outside the variables")),
        }
        require_size(&name, block.len(), function.dimension().unwrap_or(block.len()))?;
        terms.regularizer.insert(block.collect(), function, Some(&mut terms.ridge));
    }
    Ok(())
}

/// The next rows of the stacked matrix.
fn rows_of<T: Real>(terms: &mut Terms<T>, map: LinearMap<T>) -> Matrix<T> {
    match map.0 {
        Linear::Listed(matrix) => matrix,
        Linear::Unlisted(operator) => unlisted_rows(terms, Arc::new(operator)),
    }
}

/// They stay empty, and the map fills in their values.
fn unlisted_rows<T: Real>(terms: &mut Terms<T>, map: Arc<dyn ConvexMap<T>>) -> Matrix<T> {
    let (start, empty) = (
        terms.fit.len() + terms.outer.pieces.len(),
        Matrix::assemble(map.outputs(), map.inputs(), |_, _| ()),
    );
    terms.curved.push(Curved { rows: start..start + map.outputs(), map });
    empty
}

/// Appends the block to h and returns its rows of the stacked matrix.
fn add_composition<T: Real>(
    terms: &mut Terms<T>,
    block: Composition<T>,
    name: &str,
    is_set: bool,
) -> Result<Matrix<T>> {
    let (first, is_linear) = (terms.outer.pieces.len(), matches!(block.map, Map::Linear(_)));
    let matrix = match block.map {
        Map::Linear(map) => rows_of(terms, map),
        Map::Nonlinear(_) if !block.function.is_monotone() => {
            return Err(Error::hypothesis(format!(
                "{name} is not convex, which breaks Assumption 1: a nonlinear map needs a monotone loss or an upper \
                 bound, and cannot be under an equality or a lower bound"
            )));
        }
        Map::Nonlinear(map) => unlisted_rows(terms, map),
    };
    let rows = matrix.rows();
    require_size(&format!("each row of {name}"), terms.linear.len(), matrix.columns())?;
    require_size(&format!("the function of {name}"), rows, block.function.dimension().unwrap_or(rows))?;
    match (block.function.class(rows), is_set) {
        (Class::Indicator, true) => (),
        (Class::Lipschitz(constant), false) if constant.is_finite() => (),
        (Class::Other, false) if is_linear => (),
        _ if rows == 0 => (),
        (_, true) => {
            return Err(Error::hypothesis(format!("{name} is not a set; add a finite function as a loss")));
        }
        (Class::Indicator, false) => {
            return Err(Error::hypothesis(format!("{name} is a set; add it as a constraint")));
        }
        (_, false) => {
            return Err(Error::hypothesis(format!("{name} is not Lipschitz, which breaks Assumption 1(a)")));
        }
    }
    terms.outer.pieces.resize(first + rows, crate::function::Piece::FREE);
    terms.outer.insert((first..first + rows).collect(), block.function, None);
    Ok(matrix)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::{Ball, Interval, L1, Quadratic, QuadraticMap};
    use crate::problem::mixed::rows;

    #[test]
    fn a_refusal_names_the_term_and_the_cause() {
        let (scalar, one) = (|| Problem::builder(1), || rows(&[[3.0]]));
        let (l1, ball) = (|| L1::new(3.0).unwrap(), || Ball::new(3.0).unwrap());
        let map = QuadraticMap::new([Quadratic::linear([3.0])]).unwrap();
        for (builder, message) in [
            (Problem::builder(0), "the number of variables"),
            (scalar().ridge(-3.0), "the ridge weight"),
            (scalar().smooth(Quadratic::linear([3.0; 2])), "the argument of a smooth term"),
            (scalar().smooth(Quadratic::linear([f64::NAN])), "the linear term"),
            (scalar().smooth(Quadratic::linear([3.0]).plus(f64::NAN)), "the constant term"),
            (scalar().regularizer(l1()).regularizer(l1()), "overlaps another"),
            (scalar().regularizer_on(0..2, l1()), "is outside the variables"),
            (scalar().regularizer(Interval::non_negative(2)), "the regularizer on 0..1 has size"),
            (scalar().loss(one(), l1()).loss(one(), ball()), "loss 2 is a set"),
            (scalar().loss(rows(&[[3.0]; 4]), L1::new(f64::MAX).unwrap()), "loss 1 is not Lipschitz"),
            (scalar().constraint(one(), ball()).constraint(one(), l1()), "constraint 2 is not a set"),
            (scalar().constraint(rows(&[[3.0; 2]]), ball()), "each row of constraint 1"),
            (scalar().constraint(one(), Interval::non_negative(2)), "the function of constraint 1"),
            (scalar().constraint(one(), Interval::equal_to([f64::NAN])), "each target"),
            (scalar().nonlinear_constraint(map, Interval::non_negative(1)), "constraint 1 is not convex"),
        ] {
            let error = builder.build().unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn a_block_without_rows_may_have_any_function() {
        let builder = Problem::builder(1).constraint(rows::<1>(&[[3.0]]).slice(0..0), L1::new(3.0).unwrap());
        assert_eq!(builder.build().unwrap().multipliers(), 0);
    }
}
