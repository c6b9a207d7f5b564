//! Reads functions, subproblems and their points.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::content::{Class, Content, Origin, Setting, Tangent};
use super::form::{Form, Vector};
use super::fraction::Fraction;
use super::line::Line;
use super::scope::{Parsed, Scope, Space, Value};

const MOST_POINTS: usize = 12;

#[derive(Clone)]
enum Function {
    Plain(Class),
    Subproblem(Setting),
}

#[derive(Default)]
pub(super) struct Functions(BTreeMap<String, Function>);

impl Functions {
    pub(super) fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    fn define(&mut self, name: &str, function: Function) -> Parsed<()> {
        self.0.insert(name.to_owned(), function).map_or(Ok(()), |_| Err(format!("`{name}` is defined twice")))
    }

    /// The rest of `convex f, g with smoothness L and modulus μ`, after the names.
    pub(super) fn convex(&mut self, scope: &mut Scope, names: &[&str], line: &mut Line) -> Parsed<()> {
        let (mut modulus, mut smoothness, mut is_more) = (None, None, line.take("with"));
        while is_more {
            match line.name()? {
                "modulus" if modulus.is_none() => modulus = Some(line.constant(scope)?),
                "smoothness" if smoothness.is_none() => smoothness = Some(line.constant(scope)?),
                _ => return Err("a function has one `smoothness`, one `modulus` or both".into()),
            }
            is_more = line.take("and");
        }
        let modulus = modulus.unwrap_or(Fraction::whole(0));
        scope.require(&modulus, Ordering::is_ge, "the modulus may be negative in the range")?;
        if let Some(smoothness) = &smoothness {
            let doubt = "the smoothness has to be positive and above the modulus, on the whole range";
            scope.require(&(smoothness - &modulus), Ordering::is_gt, doubt)?;
        }
        names.iter().try_for_each(|&name| {
            let class =
                Class { name: name.to_owned(), modulus: modulus.clone(), smoothness: smoothness.clone() };
            self.define(name, Function::Plain(class))
        })
    }

    /// The rest of `subproblem H = (y, λ, β)`.
    pub(super) fn subproblem(&mut self, scope: &mut Scope, line: &mut Line) -> Parsed<()> {
        let (name, ()) = (line.name()?, line.expect("=")?);
        let center = line.expect("(").and_then(|()| line.vector_in(scope, Space::Primal))?;
        let multiplier = line.expect(",").and_then(|()| line.vector_in(scope, Space::Dual))?;
        let beta = line.expect(",").and_then(|()| line.constant(scope))?;
        line.expect(")")?;
        scope.require(&beta, Ordering::is_gt, "a subproblem's β has to be positive on the whole range")?;
        self.define(name, Function::Subproblem(Setting { center, multiplier, beta }))
    }

    /// `F at x`, `F at x with slope s`, `minimum of F` or `solution`: what it is a point of, and its x and slope if those are known.
    fn place(&self, scope: &mut Scope, line: &mut Line) -> Parsed<(Origin, Option<Vector>, Option<Vector>)> {
        if line.take("solution") {
            return Ok((Origin::Solution, None, Some(Vector::ZERO)));
        }
        let is_least = line.take("minimum");
        let name = if is_least { line.expect("of") } else { Ok(()) }.and_then(|()| line.name())?;
        let origin = match self.0.get(name).ok_or_else(|| format!("`{name}` is no function or subproblem"))? {
            Function::Plain(class) => Origin::Function(class.clone()),
            Function::Subproblem(setting) if is_least => Origin::Minimum(setting.clone()),
            Function::Subproblem(setting) => Origin::At(setting.clone()),
        };
        if is_least {
            return Ok((origin, None, Some(Vector::ZERO)));
        }
        let x = line.expect("at").and_then(|()| line.vector_in(scope, Space::Primal))?;
        let slope = line
            .take("with")
            .then(|| line.expect("slope").and_then(|()| line.vector_in(scope, Space::Primal)));
        Ok((origin, Some(x), slope.transpose()?))
    }

    /// The rest of `point a = …`.
    pub(super) fn point(&self, content: &mut Content, line: &mut Line) -> Parsed<()> {
        let (Content { scope, points, .. }, name, ()) = (&mut *content, line.name()?, line.expect("=")?);
        if points.len() == MOST_POINTS {
            return Err(format!("a statement has at most {MOST_POINTS} points"));
        }
        let ((origin, x, slope), field) = (self.place(scope, line)?, |field: &str| format!("{name}.{field}"));
        let mut vector = |name: String, known: Option<Vector>, space| match known {
            Some(vector) => scope.define(&name, Value::Vector(vector.clone())).map(|()| vector),
            None => scope.new_vector(&name, space),
        };
        let x = vector(field("x"), x, Space::Primal)?;
        let (slope, multiplier, twin) = match &origin {
            Origin::Function(class) => {
                let twin = points.iter().find(|other| other.function() == Some(&class.name) && other.x == x);
                let gradient = twin.filter(|_| class.smoothness.is_some()).map(|twin| twin.slope.clone());
                (vector(field("slope"), slope.or(gradient), Space::Primal)?, Vector::ZERO, twin)
            }
            of_problem => {
                let slope =
                    slope.map(|slope| vector(field("slope"), Some(slope), Space::Primal)).transpose()?;
                let of_psi = match of_problem {
                    Origin::At(setting) | Origin::Minimum(setting) => {
                        slope.map(|slope| slope.plus_times(&setting.beta, &setting.center.minus(&x)))
                    }
                    _ => slope,
                };
                // Where ψ has no slope in x, a proof is still right, so long as it cannot name one.
                let of_psi = vector(format!("slope at {name}"), of_psi, Space::Primal)?;
                (of_psi, vector(field("multiplier"), None, Space::Dual)?, None)
            }
        };
        let value: Form = match twin {
            Some(twin) => {
                scope.define(&field("value"), Value::Form(twin.value.clone())).map(|()| twin.value.clone())?
            }
            None => scope.new_number(&field("value"))?,
        };
        let mut point =
            Tangent { name: name.to_owned(), origin, x, w: Vector::ZERO, value, slope, multiplier };
        if let Origin::At(setting) | Origin::Minimum(setting) = &point.origin {
            (point.w, point.value) = setting.contact(&point.x, &point.multiplier, &point.value);
            scope.define(&field("psi"), Value::Form(point.value.clone()))?;
        }
        let same_function = points.iter().filter(|other| other.function() == point.function());
        let pairs: Vec<_> =
            same_function.flat_map(|other| [point.above(other), other.above(&point)]).collect();
        points.push(point);
        pairs.into_iter().filter(|fact| !fact.form.is_zero()).try_for_each(|fact| content.add_fact(fact))
    }
}
