//! The best value of a parameter, by bisection in floating point, and then an exact proof beside it.

use super::fraction::Fraction;
use super::guess::simplest_between;
use super::polynomial::MOST_PARAMETERS;
use super::print;
use super::program::excess;
use super::sample::{PLAIN_SAMPLES, samples, value};
use super::statement::{Proof, Statement};
use crate::error::{Error, Result};

/// An excess below this is the solver's error.
const NO_EXCESS: f64 = 2e-8;
/// The shares of the best value that a proof may give away, each on the safe side but the first.
const CONCESSIONS: [(f64, f64); 5] = [(-1e-4, 1e-4), (1e-5, 1e-4), (1e-4, 1e-3), (1e-3, 1e-2), (1e-2, 1e-1)];

/// Where a statement stops holding, as one parameter moves. See [`Statement::best`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Best {
    /// In floating point, and often to six digits, but to fewer where the goal fails only slowly. Nothing rests on it.
    pub estimate: f64,
    /// A rational number beside it, as a decimal or a fraction.
    pub value: String,
    /// The statement at that value.
    pub statement: Statement,
    /// Its proof, or why none was found.
    pub proof: Result<Proof>,
}

fn seems_to_hold(statement: &Statement) -> bool {
    let content = &statement.content;
    samples(&content.scope.range).take(PLAIN_SAMPLES).all(|at| {
        content.goals.iter().enumerate().all(|(place, goal)| {
            let known = content.known_after(place);
            let follows = |form: &_| {
                excess(content, form, &known, &at, 0.0).is_some_and(|found| found.cost < NO_EXCESS)
            };
            follows(&goal.slack()) || goal.by_squares().is_some_and(|forms| forms.iter().all(follows))
        })
    })
}

impl Statement {
    /// The least or the largest value of a parameter at which the statement holds, whatever the other parameters are.
    ///
    /// The parameter's ends have to be numbers. Fails unless the statement holds towards one of them, and not towards the other.
    pub fn best(&self, parameter: &str) -> Result<Best> {
        let refusal = |cause: &str| Error::invalid(parameter, format!("{cause} {}", self.name()));
        let range = &self.content.scope.range.parameters;
        let own = range.iter().find(|own| own.name == parameter && own.fixed.is_none());
        let own = own.ok_or_else(|| refusal("is no free parameter of"))?;
        let [low, high] = [Some(&own.low), own.high.as_ref()]
            .map(|end| end.map(|end| value(&end.at, &[f64::NAN; MOST_PARAMETERS])));
        let (low, high) = (low.unwrap_or(0.0), high.unwrap_or(f64::INFINITY));
        if low.is_nan() || high.is_nan() {
            return Err(refusal("has an end that is another parameter, which has to be set first, in"));
        }
        let at = |power: f64| {
            if high.is_finite() { low + (high - low) / (1.0 + (-power).exp2()) } else { low + power.exp2() }
        };
        let holds = |power: f64| self.fix(parameter, at(power)).map(|fixed| seems_to_hold(&fixed));
        let grid = (-4..=4).map(|k| f64::from(3 * k)).map(|power| Ok((power, holds(power)?)));
        let grid: Vec<(f64, bool)> = grid.collect::<Result<_>>()?;
        let turns: Vec<_> = grid.windows(2).filter(|pair| pair[0].1 != pair[1].1).collect();
        let (mut good, mut bad) = match turns[..] {
            [&[(good, true), (bad, _)]] | [&[(bad, false), (good, _)]] => (good, bad),
            [] if grid[0].1 => {
                return Err(refusal("has no best value, since each that was tried will do for"));
            }
            [] => return Err(refusal("has no value, of those that were tried, that will do for")),
            _ => return Err(refusal("has more than one end to its good values; narrow its range in")),
        };
        for _ in 0..22 {
            let middle = f64::midpoint(good, bad);
            *if holds(middle)? { &mut good } else { &mut bad } = middle;
        }
        let (estimate, side) = (at(good), (good - bad).signum());
        let size = estimate.abs().max(1e-2 * (estimate - low).min(high - estimate));
        let mut tried = Vec::new();
        for shares in CONCESSIONS {
            let (a, b) = (estimate + side * size * shares.0, estimate + side * size * shares.1);
            let shift = Fraction::whole(a.min(b).floor() as i128);
            let near = &simplest_between(a.min(b) - a.min(b).floor(), a.max(b) - a.min(b).floor()) + &shift;
            let Ok(statement) = self.fix(parameter, print::number(&near)) else { continue };
            let best =
                Best { estimate, value: print::number(&near), proof: statement.attempt_here(), statement };
            if best.proof.is_ok() {
                return Ok(best);
            }
            tried.push(best);
        }
        tried.pop().ok_or_else(|| refusal("is best at an end of its range in"))
    }
}
