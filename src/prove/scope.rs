//! What the names in a statement stand for.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::form::{Form, Term, Vector};
use super::fraction::Fraction;
use super::range::Range;

/// The programs of the search are dense, so their order has a limit.
const MOST_UNKNOWNS: usize = 30;

/// What went wrong on a line, which the reader of the whole text then numbers.
pub(super) type Parsed<V> = Result<V, String>;

/// The place of the scalar 1, which is the first unknown of every statement. Its square is the constant term of a side.
pub(crate) const ONE: usize = 0;

/// Where a vector lives: with x, with λ, or on the real line, where an inner product is a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    Primal,
    Dual,
    Scalar,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Constant(Fraction),
    Vector(Vector),
    Form(Form),
}

#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub(crate) range: Range,
    /// The unknowns.
    pub(crate) vectors: Vec<(String, Space)>,
    pub(crate) numbers: Vec<String>,
    /// The scalars that are norms, by their places. Each is of some vectors laid end to end.
    pub(crate) norms: BTreeMap<usize, Vec<Vector>>,
    names: BTreeMap<String, Value>,
    /// Whether the text has been read before with every parameter free, which showed that no divisor vanishes.
    pub(super) is_reread: bool,
}

impl Scope {
    pub(super) fn new(is_reread: bool) -> Self {
        Self {
            range: Range::new(),
            vectors: vec![("1".into(), Space::Scalar)],
            numbers: Vec::new(),
            norms: BTreeMap::new(),
            names: BTreeMap::new(),
            is_reread,
        }
    }

    pub(super) fn get(&self, name: &str) -> Parsed<Value> {
        self.names.get(name).cloned().ok_or_else(|| format!("`{name}` has not been defined"))
    }

    pub(super) fn define(&mut self, name: &str, value: Value) -> Parsed<()> {
        if (self.vectors.len() - 1).max(self.numbers.len()) > MOST_UNKNOWNS {
            return Err(format!(
                "a statement has at most {MOST_UNKNOWNS} unknown vectors, and as many numbers"
            ));
        }
        self.names
            .insert(name.to_owned(), value)
            .map_or(Ok(()), |_| Err(format!("`{name}` is defined twice")))
    }

    /// [`Range::require`]. A text that is read again has passed this on its whole range.
    pub(super) fn require(
        &self,
        number: &Fraction,
        accepts: fn(Ordering) -> bool,
        doubt: &str,
    ) -> Parsed<()> {
        if self.is_reread { Ok(()) } else { self.range.require(number, accepts, doubt) }
    }

    pub(super) fn new_vector(&mut self, name: &str, space: Space) -> Parsed<Vector> {
        let vector = Vector::unknown(self.vectors.len());
        self.vectors.push((name.to_owned(), space));
        self.define(name, Value::Vector(vector.clone())).map(|()| vector)
    }

    pub(super) fn new_number(&mut self, name: &str) -> Parsed<Form> {
        let number = Form::unknown(Term::Number(self.numbers.len()));
        self.numbers.push(name.to_owned());
        self.define(name, Value::Form(number.clone())).map(|()| number)
    }

    /// The scalar that is the norm of these vectors. A new one gets this name.
    pub(super) fn norm(&mut self, name: &str, parts: Vec<Vector>) -> Parsed<Vector> {
        if let Some((&place, _)) = self.norms.iter().find(|(_, known)| **known == parts) {
            return Ok(Vector::unknown(place));
        }
        self.norms.insert(self.vectors.len(), parts);
        self.new_vector(name, Space::Scalar)
    }

    /// `None` for zero, which lies in all.
    pub(super) fn space_of(&self, vector: &Vector) -> Option<Space> {
        vector.terms().next().map(|(place, _)| self.vectors[place].1)
    }

    /// The value as a vector of this space.
    pub(super) fn vector_in(&self, value: &Value, space: Space) -> Parsed<Vector> {
        let noun = |space| ["a vector", "a multiplier", "a scalar"][space as usize];
        let vector =
            value.as_vector().ok_or_else(|| format!("expected {}, but found a number", noun(space)))?;
        match self.space_of(&vector) {
            Some(found) if found != space => {
                Err(format!("expected {}, but found {}", noun(space), noun(found)))
            }
            _ => Ok(vector),
        }
    }

    /// The value as a side of an inequality.
    pub(super) fn side(&self, value: &Value) -> Parsed<Form> {
        match (value, self.vector_in(value, Space::Scalar)) {
            (Value::Form(form), _) => Ok(form.clone()),
            (_, Ok(scalar)) => Ok(scalar.dot(&Vector::unknown(ONE))),
            _ => Err("each side, and each term beside a number, has to be a number and not a vector".into()),
        }
    }
}

impl Value {
    pub(super) fn into_constant(self) -> Parsed<Fraction> {
        match self {
            Self::Constant(constant) => Ok(constant),
            _ => Err("expected an expression in the parameters alone".into()),
        }
    }

    /// A constant is a multiple of the scalar 1, so a plain 0 is the zero vector.
    pub(super) fn as_vector(&self) -> Option<Vector> {
        match self {
            Self::Constant(constant) => Some(Vector::unknown(ONE).times(constant)),
            Self::Vector(vector) => Some(vector.clone()),
            Self::Form(_) => None,
        }
    }

    pub(super) fn checked(self) -> Parsed<Self> {
        let is_unwieldy = match &self {
            Self::Constant(constant) => constant.is_unwieldy(),
            Self::Vector(vector) => vector.terms().any(|(_, coefficient)| coefficient.is_unwieldy()),
            Self::Form(form) => form.terms().any(|(_, coefficient)| coefficient.is_unwieldy()),
        };
        if is_unwieldy { Err("a coefficient has too many terms or digits".into()) } else { Ok(self) }
    }
}

/// The scalar that a side is, if it has no products but those with 1.
pub(super) fn as_scalar(side: &Form) -> Option<Vector> {
    side.terms().try_fold(Vector::ZERO, |sum, (term, coefficient)| match term {
        Term::Product(ONE, place) => Some(sum.plus_times(coefficient, &Vector::unknown(place))),
        _ => None,
    })
}
