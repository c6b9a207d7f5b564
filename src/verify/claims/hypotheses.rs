//! What breaks a hypothesis is refused, and nothing else is. The other claims set a refused instance aside.

use super::prelude::*;
use crate::function::{
    AbsoluteDeviation, ElasticNet, EuclideanNorm, Interval, L1, LeastSquares, Logistic, Quadratic,
    QuadraticMap, Quartic, RelativeEntropy,
};
use crate::inner::{NAMES, by_name};
use crate::linalg::vector::cast;
use crate::proximal_point::{AffineOperator, ProximalPoint};
use crate::verify::instance::plain::{Plain, Seeded, coarse, dot, exact};
use crate::{Matrix, Problem, ProblemBuilder, Subproblem};

/// A square matrix with a definite diagonal, a vector, and a positive number.
struct Data<T> {
    matrix: Matrix<T>,
    vector: Vec<T>,
    weight: T,
}

impl<T: Real> Data<T> {
    fn empty(&self) -> ProblemBuilder<T> {
        Problem::builder(self.vector.len())
    }

    fn quadratic(&self) -> Result<Quadratic<T>> {
        Ok(Quadratic::new(&self.matrix, self.vector.clone())?.plus(self.weight))
    }

    fn map(&self) -> Result<QuadraticMap<T>> {
        QuadraticMap::new([self.quadratic()?])
    }
}

fn builder<T: Real>(data: &Data<T>) -> Checks {
    let (Data { matrix, vector, weight }, size) = (data, data.vector.len());
    let (l1, point) = (|| L1::new(*weight), || Interval::equal_to(vector.clone()));
    let (far, other_size) = (vec![T::INFINITY; size], Matrix::identity(size + 1));
    let broken = [
        ("no variables are refused", Problem::builder(0)),
        ("a negative ridge is refused", data.empty().ridge(-*weight)),
        ("overlapping regularizers are refused", data.empty().regularizer(l1()?).regularizer_on(1..2, l1()?)),
        ("a regularizer outside the variables is refused", data.empty().regularizer_on(1..size + 1, l1()?)),
        ("a regularizer of another size is refused", data.empty().regularizer_on(1..size, point())),
        ("an f of another size is refused", Problem::builder(size + 1).smooth(data.quadratic()?)),
        ("a matrix of another width is refused", data.empty().loss(other_size, l1()?)),
        ("a set of another size is refused", data.empty().constraint(matrix.slice(1..size), point())),
        ("a set is refused as a loss", data.empty().loss(matrix, point())),
        ("a constraint has to be a set", data.empty().constraint(matrix, l1()?)),
        (
            "a convex map takes no lower bound",
            data.empty().nonlinear_constraint(data.map()?, Interval::at_least([*weight])),
        ),
        ("a convex map needs a monotone loss", data.empty().nonlinear_loss(data.map()?, l1()?)),
        ("an infinite entry is refused", data.empty().loss(matrix.map(|_, _, _| T::INFINITY), l1()?)),
        ("an infinite cost is refused", data.empty().smooth(Quadratic::linear(far.clone()))),
        ("an infinite target is refused", data.empty().loss(matrix, AbsoluteDeviation::new(far.clone()))),
    ];
    let mut checks = Vec::from(broken.map(|(statement, builder)| fact(statement, builder.build().is_err())));

    let problem = data
        .empty()
        .loss(matrix.slice(0..0), ElasticNet::new(*weight, *weight)?)
        .constraint(matrix, point())
        .build()?;
    let refuses =
        |center: &[T], multiplier: &[T], beta| Subproblem::new(&problem, center, multiplier, beta).is_err();
    checks.push(fact(
        "a subproblem needs β > 0, and finite vectors of the right size",
        refuses(vector, vector, T::ZERO)
            && [&far[..], &vector[1..]]
                .iter()
                .all(|bad| refuses(bad, vector, *weight) && refuses(vector, bad, *weight)),
    ));
    Ok(checks)
}

/// Each kind of term, with the solvers that document that they do not take it.
fn solvers<T: Real>(data: &Data<T>) -> Checks {
    let (Data { matrix, vector, weight }, size) = (data, data.vector.len());
    let (norm, ones) = (|| EuclideanNorm::new(*weight), vec![T::ONE; size]);
    let curved = || {
        Ok::<_, crate::Error>(data.empty().nonlinear_constraint(data.map()?, Interval::at_most([*weight])))
    };
    let entropy = || RelativeEntropy::new(ones.clone(), ones.clone());
    let in_box = |lower: T| Interval::new(vec![lower; size], vec![lower + *weight; size]);
    let all_but_bregman = "apg approx katyusha newton interior active-set coordinate primal-dual";
    let kinds = [
        (
            data.empty()
                .smooth(LeastSquares::new(matrix, vector)?)
                .smooth(data.quadratic()?)
                .loss(matrix, L1::new(*weight)?),
            "coordinate",
        ),
        (data.empty().smooth(Logistic::new(matrix, &ones)?), "interior primal-dual"),
        (data.empty().regularizer(norm()?), "interior"),
        (data.empty().loss(matrix, norm()?), "approx interior active-set coordinate"),
        (
            curved()?.regularizer(in_box(T::ZERO)?),
            "approx katyusha interior active-set coordinate primal-dual",
        ),
        (curved()?, "approx katyusha bregman interior active-set coordinate primal-dual"),
        (data.empty().smooth(Quartic::new(matrix)?).smooth(Quartic::new(matrix)?), all_but_bregman),
        (data.empty().smooth(entropy()?).regularizer(in_box(*weight)?), all_but_bregman),
        (data.empty().smooth(entropy()?).regularizer(in_box(T::ZERO)?), "all"),
        (data.empty().smooth(entropy()?).smooth(Quartic::new(matrix)?).regularizer(in_box(*weight)?), "all"),
    ];
    let mut checks = Vec::new();
    for (kind, (builder, unfit)) in kinds.into_iter().enumerate() {
        let problem = builder.build()?;
        checks.extend(NAMES.iter().map(|&name| {
            let fits = by_name::<T>(name)
                .is_some_and(|solver| solver.name() == name && solver.check(&problem).is_ok());
            fact(
                "a solver takes just the problems that it documents",
                fits != (unfit == "all" || unfit.contains(name)),
            )
            .noting(format!(", for {name} on kind {kind}"))
        }));
    }
    Ok(checks)
}

fn proximal_point<T: Real>(Data { matrix, vector, weight }: &Data<T>) -> Checks {
    let operator = AffineOperator::new(matrix, vector.clone())?;
    let dented = matrix.map(|i, j, entry| if i + j == 0 { -*weight } else { entry });
    let (method, slower) = (ProximalPoint::new, T::ONE / (T::ONE + *weight));
    let schedules = [
        method().steps(*weight, slower),
        method().accuracies(*weight, T::ONE),
        method().steps(T::ZERO, T::ONE),
    ];
    Ok(vec![
        fact("an operator has to be monotone", AffineOperator::new(dented, vector.clone()).is_err()),
        fact(
            "steps may not shrink, and errors have to be summable",
            schedules.iter().all(|own| own.solve(&operator, vector).is_err()),
        ),
    ])
}

pub(crate) fn hypotheses(draw: &mut Draw) -> Checks {
    fn in_precision<T: Real>(matrix: &Plain, vector: &[f64], weight: f64) -> Checks {
        let data = Data { matrix: matrix.shipped::<T>(), vector: cast(vector), weight: T::of(weight) };
        let twice = data
            .empty()
            .smooth(data.quadratic()?)
            .smooth(data.quadratic()?)
            .ridge(data.weight)
            .ridge(data.weight);
        let (found, x) = (twice.build()?.objective(&data.vector), exact(vector));
        let due = dot(&matrix.times(&x), &x) + (dot(&x, &x) + weight) * 2.0 + dot(&x, &x) * weight;
        let adds =
            equal("terms that are given twice add up", Bounded::exact(found), coarse(Float::of::<T>(), due));
        Ok([vec![adds], builder(&data)?, solvers(&data)?, proximal_point(&data)?].concat())
    }
    let (size, mut seeded) = (draw.count("variables", 2..=6), Seeded::draw(draw));
    let (matrix, vector) = (seeded.definite(size, 2), seeded.vector(size, 1.0));
    at_precision!(draw.float(), in_precision)(&matrix, &vector, seeded.between(0.1, 4.0))
}
