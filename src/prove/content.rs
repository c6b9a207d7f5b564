//! What a statement says, and the inequalities that convexity gives between its points.
//!
//! The whole problem is one convex function, ψ(x, w) = f(x) + g(x) + h(p(x) − w). By Lemma 1 a subproblem is the least
//! over w of ψ(x, w) + ⟨w, λ⟩ + ‖w‖²/(2β) + (β/2)‖x − y‖². That is reached at w = β(Λ − λ), where ψ has the slope −Λ in w.

use super::form::{Form, Vector};
use super::fraction::Fraction;
use super::scope::{Parsed, Scope, as_scalar};
use super::substitution::Substitution;

const MOST_INEQUALITIES: usize = 200;

/// Why a fact is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ground {
    /// ψ is convex. That holds of any problem's subproblems, and so needs no check on a given one.
    Problem,
    /// A function of the statement's is in its class.
    Class,
    Hypothesis,
    /// The step before has left it true.
    Invariant,
    /// It is a law of norms, or the product of two other facts.
    Law,
    /// A lemma or an earlier goal shows it.
    Shown,
}

impl Ground {
    /// Whether such a fact is taken for granted, and does not follow from others.
    pub(super) fn is_premise(self) -> bool {
        !matches!(self, Self::Law | Self::Shown)
    }
}

/// An inequality 0 ≤ `form` that a proof may use.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub(crate) name: String,
    pub(crate) form: Form,
    pub(crate) ground: Ground,
    /// It rests on this many of the first goals, so only later ones may use it.
    pub(crate) after: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    /// What it is for, unless it is one that the statement shows.
    pub(crate) purpose: Option<String>,
    pub(crate) left: Form,
    pub(crate) right: Form,
}

impl Goal {
    pub(crate) fn slack(&self) -> Form {
        self.right.minus(&self.left)
    }

    /// Of two scalars, a ≤ b follows from a² ≤ b² and 0 ≤ b. These are the slacks of those two.
    pub(super) fn by_squares(&self) -> Option<[Form; 2]> {
        let (left, right) = as_scalar(&self.left).zip(as_scalar(&self.right))?;
        Some([right.squared().minus(&left.squared()), self.right.clone()])
    }
}

/// A convex function whose curvature is at least `modulus`, and at most `smoothness`, which is larger.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub(crate) name: String,
    pub(crate) modulus: Fraction,
    pub(crate) smoothness: Option<Fraction>,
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
    /// A convex function of x alone.
    Function(Class),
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
        if let Origin::Function(class) = &self.origin { Some(&class.name) } else { None }
    }

    /// The value of its plane at the origin.
    pub(crate) fn offset(&self) -> Form {
        self.value.minus(&self.slope.dot(&self.x)).plus(&self.multiplier.dot(&self.w))
    }

    /// The function lies above the plane of any `other` of its points, by as much as its class promises.
    ///
    /// Points that meet this in each pair are those of some function of the class (Taylor, Hendrickx and Glineur, 2017).
    pub(super) fn above(&self, other: &Self) -> Fact {
        let plane = other.offset().plus(&other.slope.dot(&self.x)).minus(&other.multiplier.dot(&self.w));
        let (mut form, mut ground) = (self.value.minus(&plane), Ground::Problem);
        if let Origin::Function(Class { modulus, smoothness, .. }) = &self.origin {
            let apart = self.x.minus(&other.x);
            let turn = self.slope.minus(&other.slope).minus(&apart.times(modulus));
            let weight = smoothness.as_ref().and_then(|smoothness| (smoothness - modulus).inverse());
            form = form.minus(&apart.squared().times(&modulus.half()));
            form = weight.iter().fold(form, |form, weight| form.minus(&turn.squared().times(&weight.half())));
            ground = Ground::Class;
        }
        Fact { name: format!("{} above {}", self.name, other.name), form, ground, after: 0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Content {
    pub(crate) name: String,
    pub(crate) scope: Scope,
    pub(crate) points: Vec<Tangent>,
    pub(crate) facts: Vec<Fact>,
    pub(crate) goals: Vec<Goal>,
    /// In a statement about a run, what each unknown is at the next step.
    pub(crate) next: Option<Substitution>,
}

impl Content {
    pub(super) fn new(is_reread: bool) -> Self {
        let (name, scope) = (String::new(), Scope::new(is_reread));
        Self { name, scope, points: Vec::new(), facts: Vec::new(), goals: Vec::new(), next: None }
    }

    pub(super) fn add_fact(&mut self, fact: Fact) -> Parsed<()> {
        if self.facts.iter().any(|known| known.name == fact.name) {
            return Err(format!("two inequalities are called `{}`", fact.name));
        }
        self.require_room().map(|()| self.facts.push(fact))
    }

    pub(super) fn add_goal(&mut self, goal: Goal) -> Parsed<()> {
        self.require_room().map(|()| self.goals.push(goal))
    }

    /// Adds a fact that holds once the goals so far do.
    pub(super) fn conclude(&mut self, name: String, form: Form, ground: Ground) -> Parsed<()> {
        self.add_fact(Fact { name, form, ground, after: self.goals.len() })
    }

    fn require_room(&self) -> Parsed<()> {
        match self.facts.len() + self.goals.len() < MOST_INEQUALITIES {
            true => Ok(()),
            false => Err(format!("a statement has at most {MOST_INEQUALITIES} inequalities")),
        }
    }

    /// Whether a counter-example leaves the values of ψ to the shipped code. That cannot confirm a given subgradient.
    pub(crate) fn runs_subproblems(&self) -> bool {
        let is_sloped = |point: &Tangent| self.scope.get(&format!("{}.slope", point.name)).is_ok();
        !self.points.iter().any(|point| matches!(point.origin, Origin::At(_)) && is_sloped(point))
    }

    /// Whether a counter-example is checked for the facts of this ground.
    pub(crate) fn is_checked(&self, ground: Ground) -> bool {
        ground.is_premise() && (ground != Ground::Problem || !self.runs_subproblems())
    }

    /// The places of the facts that may be used once this many goals are proved.
    pub(super) fn known_after(&self, goals: usize) -> Vec<usize> {
        (0..self.facts.len()).filter(|&place| self.facts[place].after <= goals).collect()
    }

    /// The goals that the statement is made for. The others are steps on the way.
    pub(crate) fn shown(&self) -> impl Iterator<Item = &Goal> {
        self.goals.iter().filter(|goal| goal.purpose.is_none())
    }
}
