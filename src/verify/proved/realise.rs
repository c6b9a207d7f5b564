//! A stored worst case as a concrete problem: its inputs are read, and the shipped subproblem computes the rest.

use super::pieces::{Pieces, Plane};
use super::values::Values;
use crate::linalg::vector::cast;
use crate::prove::Statement;
use crate::prove::content::{Origin, Tangent};
use crate::prove::range::End;
use crate::prove::scope::Space;
use crate::verify::engine::bounded::Point;
use crate::verify::engine::case::{Case, Entry};
use crate::verify::instance::Setting;
use crate::verify::instance::oracle::Minimum;
use crate::verify::{Bounded, Comparison, Float};
use crate::{Error, F128, Real, Result};

/// The entry of a case that holds its statement.
pub(super) const TEXT: &str = "statement";
const MOST_DIMENSIONS: usize = 64;
/// Past this size an entry's square may overflow, and a NaN would pass for a violation.
const LARGEST: f64 = 1e30;

/// The points of ψ that the shipped subproblem computes.
pub(super) fn of_problem(statement: &Statement) -> Vec<&Tangent> {
    let content = &statement.content;
    content.points.iter().filter(|point| point.function().is_none() && content.runs_subproblems()).collect()
}

/// Whether the problem decides this unknown, or it is 1 or a norm, so that it is no input.
pub(super) fn is_computed(statement: &Statement, name: &str) -> bool {
    let (point, field) =
        name.split_once('.').or_else(|| Some((name.strip_prefix("slope at ")?, ""))).unwrap_or_default();
    name.starts_with(['1', '|'])
        || of_problem(statement)
            .iter()
            .any(|known| known.name == point && !(field == "x" && matches!(known.origin, Origin::Solution)))
}

/// Reads a case's entries, and holds the vectors of each space to one length.
struct Inputs<'a> {
    case: &'a Case,
    float: Float,
    sizes: [Option<usize>; 3],
}

impl Inputs<'_> {
    fn number(&self, name: String) -> Result<Bounded> {
        match self.case.0.get(&name) {
            Some(&Entry::Number(number)) if number.abs() < LARGEST => {
                Ok(self.float.round(F128::of(number)).into())
            }
            _ => Err(Error::invalid(format!("{name:?}"), "has to be a number of moderate size")),
        }
    }

    fn vector(&mut self, name: String, space: Space) -> Result<Vec<F128>> {
        let mut fits = |size| {
            (1..=MOST_DIMENSIONS).contains(&size) && *self.sizes[space as usize].get_or_insert(size) == size
        };
        match self.case.0.get(&name) {
            Some(Entry::Numbers(entries))
                if fits(entries.len()) && entries.iter().all(|entry| entry.abs() < LARGEST) =>
            {
                Ok(self.float.round_all(&cast(entries)))
            }
            _ => Err(Error::invalid(
                format!("{name:?}"),
                "has to be a short list of moderate numbers, as long as the others of its space",
            )),
        }
    }
}

fn require(condition: bool, what: &str) -> Result<()> {
    if condition {
        Ok(())
    } else {
        Err(Error::invalid("the instance", format!("misses a hypothesis: {what}")))
    }
}

/// The statement's unknowns on a stored case, once its hypotheses are certain there, and the problem's L_h₁.
pub(super) fn realise<'a>(
    statement: &'a Statement,
    case: &Case,
    float: Float,
) -> Result<(Values<'a>, Bounded)> {
    let (content, points) = (&statement.content, of_problem(statement));
    require(content.next.is_none(), "one step cannot refute a statement about a run")?;
    let (mut inputs, mut values) =
        (Inputs { case, float, sizes: [None, None, Some(1)] }, Values::blank(content));
    for (place, parameter) in content.scope.range.parameters.iter().enumerate() {
        let value = inputs.number(format!("input {}", parameter.name))?;
        let is_past = |end: &End, sign: f64| {
            let room = (value - values.constant(&end.at)) * sign;
            room.lower() > 0.0 || (end.is_closed && room.value() == 0.0)
        };
        let is_inside = is_past(&parameter.low, 1.0) && parameter.high.iter().all(|end| is_past(end, -1.0));
        require(is_inside, &format!("the range of {}", parameter.name))?;
        values.parameters[place] = value;
    }
    for (place, name) in
        content.scope.numbers.iter().enumerate().filter(|(_, name)| !is_computed(statement, name))
    {
        values.numbers[place] = Some(inputs.number(format!("input {name}"))?);
    }
    for (place, (name, space)) in
        content.scope.vectors.iter().enumerate().filter(|(_, (name, _))| !is_computed(statement, name))
    {
        let mut entries = inputs.vector(format!("input {name}"), *space)?;
        entries.extend(vec![F128::ZERO; if *space == Space::Dual { points.len() } else { 0 }]);
        values.vectors[place] = Some(Point::exact(entries));
    }
    let mut lipschitz = Bounded::ZERO;
    if !points.is_empty() {
        let plane = |point: &&Tangent| {
            let name = |part| format!("plane {} {part}", point.name);
            let (slope, multiplier) = (
                inputs.vector(name("slope"), Space::Primal)?,
                inputs.vector(name("multiplier"), Space::Dual)?,
            );
            Ok(Plane { offset: inputs.number(name("offset"))?.value, slope, multiplier })
        };
        let pieces = Pieces::new(points.iter().map(plane).collect::<Result<_>>()?, float);
        lipschitz = pieces.lipschitz();
        for (j, point) in points.iter().enumerate() {
            let found = visit(&pieces, j, point, &values)?;
            values = values.minimum(&point.name, &found);
        }
    }
    for fact in content.facts.iter().filter(|fact| content.is_checked(fact.ground)) {
        require(values.form(&fact.form).is_some_and(|(room, _)| room.lower() >= 0.0), &fact.name)?;
    }
    let is_finite = |goal: &Comparison| goal.left.upper().is_finite() && goal.right.upper().is_finite();
    require(values.goals().iter().all(is_finite), "both sides are finite")?;
    Ok((values, lipschitz))
}

/// x, Λ and the value at the point that has plane `j`.
fn visit(pieces: &Pieces, j: usize, point: &Tangent, values: &Values) -> Result<Minimum> {
    let (own, vertex) = (&pieces.planes[j], pieces.vertex(j));
    let known = |vector, size| {
        values
            .combination(vector, size)
            .ok_or_else(|| Error::invalid(&point.name, "uses an unknown that has no value"))
    };
    let (Origin::At(given) | Origin::Minimum(given)) = &point.origin else {
        let x = known(&point.x, own.slope.len())?;
        let is_level = |plane: &Plane| {
            plane.slope.iter().all(|&slope| slope == F128::ZERO) && plane.offset <= own.offset
        };
        let is_below = |plane: &Plane| {
            (Point::exact(plane.slope.clone()).dot(&x) + plane.offset - own.offset).upper() <= 0.0
        };
        require(
            is_level(own) && pieces.planes.iter().all(|plane| is_level(plane) || is_below(plane)),
            "x* is a solution",
        )?;
        return Ok(Minimum { x, multiplier: vertex, value: own.offset.into() });
    };
    let (center, multiplier) =
        (known(&given.center, own.slope.len())?, known(&given.multiplier, vertex.entries.len())?);
    let setting = Setting { center, multiplier, beta: values.constant(&given.beta) };
    if matches!(point.origin, Origin::Minimum(_)) {
        return pieces.minimum(&setting);
    }
    let x = known(&point.x, own.slope.len())?;
    pieces.evaluate(&setting, &x).map(|at| Minimum { x, multiplier: at.multiplier, value: at.value })
}
