//! Puts a certificate together, goal by goal, or says where the search got stuck.

use super::content::{Content, Goal};
use super::print;
use super::search::{Doubt, search};
use crate::error::{Error, Result};

/// A certificate for these statements, under their titles. It has yet to be checked.
pub(super) fn find(statements: &[(&str, &Content)]) -> Result<String> {
    let mut text = String::from("version 1\n");
    for &(title, content) in statements {
        text += &format!("{}proves {title}\n", if text.contains("proves") { "\n" } else { "" });
        for (number, goal) in (1..).zip(&content.goals) {
            let purpose = goal.purpose.as_ref().map_or(String::new(), |purpose| format!(" ({purpose})"));
            let stuck = |doubt| {
                Error::invalid(format!("goal {number} of {}{purpose}", content.name), advice(content, doubt))
            };
            text += &sums(content, number, goal).map_err(stuck)?;
        }
    }
    Ok(text)
}

fn sums(content: &Content, number: usize, goal: &Goal) -> std::result::Result<String, Doubt> {
    let sum =
        |form| search(content, &form, content.known_after(number - 1)).map(|sum| print::sum(content, &sum));
    let purpose = goal.purpose.as_ref().map_or(String::new(), |purpose| format!("{purpose}: "));
    match (sum(goal.slack()), goal.by_squares()) {
        (Ok(sum), _) => {
            Ok(format!("\ngoal {number}  # {purpose}its right side less its left is the sum of\n{sum}"))
        }
        (Err(doubt), None) => Err(doubt),
        (Err(doubt), Some([squares, side])) => {
            match sum(squares).and_then(|squares| Ok((squares, sum(side)?))) {
                Ok((squares, side)) => Ok(format!(
                    "\ngoal {number} by squares  # {purpose}the square of its right side less that of its left is the sum of\n\
                 {squares}\ngoal {number} sign  # its right side is the sum of\n{side}"
                )),
                Err(Doubt::NoWeights(support)) => Err(Doubt::NoWeights(support)),
                Err(_) => Err(doubt),
            }
        }
    }
}

fn advice(content: &Content, doubt: Doubt) -> String {
    let free = || content.scope.range.parameters.iter().enumerate().filter(|(_, own)| own.fixed.is_none());
    let place = |at: Vec<f64>| {
        let values: Vec<String> = free().map(|(k, own)| format!("{} = {}", own.name, at[k] as f32)).collect();
        if values.is_empty() { String::new() } else { format!(" at {}", values.join(", ")) }
    };
    match doubt {
        Doubt::Fails(at) => {
            let remedy = if content.next.is_some() {
                "It may be false, or need a `from` or a stronger invariant"
            } else if content.scope.norms.is_empty() {
                "It may be false, or lack a point or a hypothesis"
            } else {
                "It may be false, or lack a norm; each law is only between the norms that the statement names"
            };
            format!(
                "does not follow from the facts{}. {remedy}. Make a constant a parameter, and `--best` finds its value",
                place(at)
            )
        }
        Doubt::Unsettled(at) => {
            format!(
                "has a program that the solver does not settle{}. Split it with `have`, or fix a parameter with `--set`",
                place(at)
            )
        }
        Doubt::NoWeights(support) => {
            let facts: Vec<String> =
                support.iter().map(|&place| format!("[{}]", content.facts[place].name)).collect();
            let remedy = match free().next() {
                Some(_) => {
                    "Fix a parameter with `--set` to see the weights, narrow the range, or split the goal with `have`"
                }
                None => "They may be irrational, so leave the goal a little room",
            };
            let from = if facts.is_empty() { "squares alone".into() } else { facts.join(", ") };
            format!(
                "held at each value that was tried, from {from}, but no exact weights were found. {remedy}"
            )
        }
    }
}
