//! What a statement says, and the inequalities that convexity gives between its points.
//!
//! The whole problem is one convex function, ψ(x, w) = f(x) + g(x) + h(p(x) − w). By Lemma 1 a subproblem is the least
//! over w of ψ(x, w) + ⟨w, λ⟩ + ‖w‖²/(2β) + (β/2)‖x − y‖². That is reached at w = β(Λ − λ), where ψ has the slope −Λ in w.

use super::form::{Form, Vector};
use super::fraction::Fraction;
use super::scope::Scope;

/// An inequality 0 ≤ `form` that a proof may use.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub(crate) name: String,
    pub(crate) form: Form,
    /// Whether it holds of any problem's subproblems, and so needs no check on a given one.
    pub(crate) is_of_problem: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(crate) left: Form,
    pub(crate) right: Form,
}

impl Goal {
    pub(crate) fn slack(&self) -> Form {
        self.right.minus(&self.left)
    }
}

/// The y, λ and β of a subproblem.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) center: Vector,
    pub(crate) multiplier: Vector,
    pub(crate) beta: Fraction,
}

/// What makes a point one of its function.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A convex function of x alone, by name.
    Function(String),
    /// ψ, where this subproblem is evaluated.
    At(Setting),
    /// ψ, where this subproblem is least.
    Minimum(Setting),
    /// ψ at (x*, 0).
    Solution,
}

/// A convex function at (x, w): its value, and the subgradient (`slope`, −`multiplier`).
#[derive(Clone, Debug)]
pub(crate) struct Tangent {
    pub(crate) name: String,
    pub(crate) origin: Origin,
    pub(crate) x: Vector,
    pub(super) w: Vector,
    pub(super) value: Form,
    pub(crate) slope: Vector,
    pub(crate) multiplier: Vector,
}

impl Setting {
    /// w, and the value of ψ there, where the subproblem has this value and this Λ at x.
    pub(super) fn contact(&self, x: &Vector, multiplier: &Vector, value: &Form) -> (Vector, Form) {
        let squares =
            multiplier.squared().minus(&self.multiplier.squared()).plus(&x.minus(&self.center).squared());
        (multiplier.minus(&self.multiplier).times(&self.beta), value.minus(&squares.times(&self.beta.half())))
    }
}

impl Tangent {
    /// `None` for ψ.
    pub(crate) fn function(&self) -> Option<&str> {
        if let Origin::Function(name) = &self.origin { Some(name) } else { None }
    }

    /// The value of its plane at the origin.
    pub(crate) fn offset(&self) -> Form {
        self.value.minus(&self.slope.dot(&self.x)).plus(&self.multiplier.dot(&self.w))
    }

    /// The function lies above the plane of any `other` of its points.
    pub(super) fn above(&self, other: &Self) -> Fact {
        let plane = other.offset().plus(&other.slope.dot(&self.x)).minus(&other.multiplier.dot(&self.w));
        let name = format!("{} above {}", self.name, other.name);
        Fact { name, form: self.value.minus(&plane), is_of_problem: self.function().is_none() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Content {
    pub(crate) name: String,
    pub(crate) scope: Scope,
    pub(crate) points: Vec<Tangent>,
    pub(crate) facts: Vec<Fact>,
    pub(crate) goals: Vec<Goal>,
}
