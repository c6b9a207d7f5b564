//! The names and the bounds of a program's variables, as MPS and LP files give them.

use std::collections::HashMap;

use super::error::{Fault, Parsed, Warnings, quoted, refuse, refuse_at};
use super::limits;
use crate::model::Program;
use crate::real::Real;

/// Names in the order of their first appearance.
#[derive(Default)]
pub(super) struct Names<'a> {
    pub(super) list: Vec<&'a str>,
    pub(super) positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.positions.contains_key(name)
    }

    pub(super) fn find_or_add(&mut self, name: &'a str) -> Parsed<usize> {
        if self.list.len() == limits::DIMENSION {
            return Err(Fault::too_large("the number of rows or columns", limits::DIMENSION));
        }
        Ok(*self.positions.entry(name).or_insert_with(|| {
            self.list.push(name);
            self.list.len() - 1
        }))
    }
}

/// What the file has said about one variable's range.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds<T> {
    pub(super) lower: Option<T>,
    pub(super) upper: Option<T>,
    pub(super) binary: bool,
    /// Zero, or within its bounds.
    pub(super) semi_continuous: bool,
    /// Whether it stands between an MPS file's integer markers.
    pub(super) marked: bool,
    /// Whether it has no cost and no entry. Writers list such a variable, but so does a slip of the finger.
    is_idle: bool,
    /// The last line that spoke of it.
    pub(super) line: usize,
}

impl<T: Real> Bounds<T> {
    /// A second bound may narrow the first. One that widens it may be meant to replace it, or to hold beside it.
    pub(super) fn narrow(&mut self, lower: Option<T>, upper: Option<T>) -> Parsed<()> {
        let is_below = |a: Option<T>, b: Option<T>| a.zip(b).is_some_and(|(a, b)| a < b);
        if is_below(lower, self.lower) || is_below(self.upper, upper) {
            return refuse!("this bound is given twice, and the later is wider; delete one");
        }
        (self.lower, self.upper) = (lower.or(self.lower), upper.or(self.upper));
        Ok(())
    }

    /// Whether the default lower bound of zero would leave it no value.
    pub(super) fn is_below_default(&self) -> bool {
        self.lower.is_none() && !self.semi_continuous && self.upper.is_some_and(|upper| upper < T::ZERO)
    }

    fn interval(&self) -> (T, T) {
        let (lower, upper) = (self.lower.unwrap_or(T::ZERO), self.upper.unwrap_or(T::INFINITY));
        match (self.binary, self.semi_continuous) {
            (true, _) => (lower.max(T::ZERO), upper.min(T::ONE)),
            (_, true) => (lower.min(T::ZERO), upper.max(T::ZERO)),
            _ => (lower, upper),
        }
    }
}

#[derive(Default)]
pub(super) struct Variables<'a, T> {
    pub(super) names: Names<'a>,
    /// It lags behind the names until a bound is asked for.
    pub(super) bounds: Vec<Bounds<T>>,
}

impl<'a, T: Real> Variables<'a, T> {
    /// The position and the bounds of a variable that this line names outside the objective and the rows.
    pub(super) fn listed(&mut self, name: &'a str, line: usize) -> Parsed<(usize, &mut Bounds<T>)> {
        let (known, column) = (self.names.list.len(), self.names.find_or_add(name)?);
        self.bounds.resize(self.names.list.len(), Bounds::default());
        let bounds = &mut self.bounds[column];
        (bounds.line, bounds.is_idle) = (line, bounds.is_idle || column == known);
        Ok((column, bounds))
    }

    /// Gives the program its names and its bounds.
    pub(super) fn finish(mut self, program: &mut Program<T>, warnings: &mut Warnings) -> Parsed<()> {
        self.bounds.resize(self.names.list.len(), Bounds::default());
        let all = || self.names.list.iter().zip(&self.bounds);
        let idle: HashMap<_, _> =
            all().filter(|each| each.1.is_idle).map(|each| (each.0.to_lowercase(), each)).collect();
        let mut used = all().filter(|each| !(idle.is_empty() || each.1.is_idle));
        if let Some((meant, (name, bounds))) =
            used.find_map(|each| Some((each.0, idle.get(&each.0.to_lowercase())?)))
        {
            let (name, meant) = (quoted(name), quoted(meant));
            return refuse_at!(bounds.line, "{name} is in no row, but {meant} is; letter case counts");
        }
        if let Some(line) = idle.values().map(|(_, bounds)| bounds.line).min() {
            warnings
                .add(line, "a name that is in no row is taken as a new variable, with no cost and no entry");
        }
        (program.lower, program.upper) = self.bounds.iter().map(Bounds::interval).unzip();
        program.column_names = self.names.list.iter().map(|&name| name.to_owned()).collect();
        Ok(())
    }
}
