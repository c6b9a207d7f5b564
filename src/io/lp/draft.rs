//! A program, as it takes shape statement by statement.

use super::cursor::{Cursor, Relation};
use super::section::{Section, ends_objective, heading};
use super::sum::{Sum, is_name};
use crate::io::error::{Fault, Parsed, Warnings, quoted, refuse, refuse_at};
use crate::io::variables::{Bounds, Variables};
use crate::linalg::Matrix;
use crate::model::{Program, QuadraticRow};
use crate::real::Real;

#[derive(Default)]
pub(super) struct Draft<'a, T> {
    pub(super) columns: Variables<'a, T>,
    objective: Sum<T>,
    entries: Vec<(usize, usize, T)>,
    sides: Vec<(T, T)>,
    row_names: Vec<String>,
    quadratic_rows: Vec<QuadraticRow<T>>,
    /// The names that end like `/2`, with their lines.
    quotients: Vec<(&'a str, usize)>,
}

/// Takes `number relation` if that comes next, and gives the relation as seen from its right.
fn leading_side<T: Real>(cursor: &mut Cursor<'_>) -> Parsed<Option<(Relation, T)>> {
    let mut ahead = *cursor;
    let found = ahead.side()?.and_then(|value| Some((ahead.relation()?.mirrored(), value)));
    Ok(found.inspect(|_| *cursor = ahead))
}

/// Takes `relation number` if a relation comes next.
fn trailing_side<T: Real>(cursor: &mut Cursor<'_>) -> Parsed<Option<(Relation, T)>> {
    let Some(relation) = cursor.relation() else { return Ok(None) };
    let value =
        cursor.side()?.ok_or_else(|| cursor.expected("a number, since variables belong on the left"))?;
    Ok(Some((relation, value)))
}

/// The lower and the upper side of a row or a bound, where given, of which `leading` has been read.
fn sides<T: Real>(cursor: &mut Cursor<'_>, leading: Option<(Relation, T)>) -> Parsed<(Option<T>, Option<T>)> {
    let trailing = trailing_side(cursor)?;
    match (leading, trailing) {
        (None, None) => return Err(cursor.expected("a sign, `<=`, `>=` or `=`")),
        (Some((first, _)), Some((second, _))) if first == Relation::Equal || second != first.mirrored() => {
            return refuse_at!(cursor.last_line, "a range needs `<=` twice, or `>=` twice");
        }
        _ => {}
    }
    let side = |other| leading.into_iter().chain(trailing).find(|side| side.0 != other).map(|side| side.1);
    Ok((side(Relation::AtMost), side(Relation::AtLeast)))
}

impl<'a, T: Real> Draft<'a, T> {
    pub(super) fn add_objective(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        if !ends_objective(*cursor) {
            cursor.label();
        }
        self.objective = self.sum(cursor)?;
        Ok(())
    }

    fn sum(&mut self, cursor: &mut Cursor<'a>) -> Parsed<Sum<T>> {
        let (known, line) = (self.columns.names.list.len(), cursor.line);
        let sum = Sum::read(cursor, &mut self.columns.names)?;
        for &name in &self.columns.names.list[known..] {
            self.check_no_list(name)?;
            let is_quotient = name.rsplit_once('/').is_some_and(|(_, end)| end.parse::<f64>().is_ok());
            self.quotients.extend((is_quotient && !cursor.signs_in_names).then_some((name, line)));
        }
        Ok(sum)
    }

    /// A name may hold commas, so `x,y >= 0` would bound a third variable.
    fn check_no_list(&self, name: &str) -> Parsed<()> {
        let is_known = |part| self.columns.names.has(part);
        if name.contains(',') && name.split_terminator(',').all(is_known) {
            return refuse!("{} lists variables with commas; give each its own line", quoted(name));
        }
        Ok(())
    }

    pub(super) fn add_row(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let row = self.sides.len();
        self.row_names.push(cursor.label().map_or_else(|| format!("c{}", row + 1), str::to_owned));
        let mut ahead = *cursor;
        let leading = leading_side(&mut ahead)?;
        // In `0 >= -3` the first number is the row, and the next line is not part of it.
        let mut past = ahead;
        let leading = leading.filter(|_| !(matches!(past.side::<T>(), Ok(Some(_))) && past.starts_line()));
        if leading.is_some() {
            *cursor = ahead;
        }
        let sum = self.sum(cursor)?;
        let (lower, upper) = sides(cursor, leading)?;
        // Or else the y of `x <= 2 y` would start the next row.
        if !cursor.starts_line() && heading(*cursor).is_none() && { *cursor }.label().is_none() {
            return Err(cursor.expected("the end of the line, since variables belong on the left"));
        }
        let shifted = |side: Option<T>, missing: T| side.map_or(missing, |side| side - sum.constant);
        self.sides.push((shifted(lower, -T::INFINITY), shifted(upper, T::INFINITY)));
        self.entries.extend(sum.linear.iter().map(|&(column, value)| (row, column, value)));
        if !sum.quadratic.is_empty() {
            self.quadratic_rows.push(QuadraticRow::new(row, sum.quadratic));
        }
        Ok(())
    }

    pub(super) fn add_bound(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let is_column = |cursor: &Cursor<'_>| self.columns.names.has(cursor.word());
        let mut ahead = *cursor;
        let mut leading = leading_side(&mut ahead)?;
        if leading.is_some() && is_column(cursor) {
            // A variable is named like a number.
            let mut past = ahead;
            past.take(past.word().len());
            if !is_column(&ahead) {
                leading = None;
            } else if !is_name(ahead.word()) && past.relation().is_none() {
                return refuse!("both sides of the bound are names of variables");
            }
        }
        if leading.is_some() {
            *cursor = ahead;
        }
        let bounds = self.listed(cursor)?;
        let (lower, upper) = if leading.is_none() && cursor.eat_word("free") {
            (Some(-T::INFINITY), Some(T::INFINITY))
        } else {
            sides(cursor, leading)?
        };
        bounds.narrow(lower, upper)
    }

    pub(super) fn add_discrete(
        &mut self,
        cursor: &mut Cursor<'a>,
        section: Section,
        relax: bool,
    ) -> Parsed<()> {
        let (name, bounds) = (cursor.word(), self.listed(cursor)?);
        bounds.binary |= section == Section::Binaries;
        bounds.semi_continuous |= section == Section::SemiContinuous;
        if relax { Ok(()) } else { Err(Fault::discrete(quoted(name))) }
    }

    /// Takes the name of a variable outside a sum.
    fn listed(&mut self, cursor: &mut Cursor<'a>) -> Parsed<&mut Bounds<T>> {
        let (name, line) = (cursor.word(), cursor.line);
        if !self.columns.names.has(name) {
            if !is_name(name) {
                return Err(cursor.expected("a variable"));
            }
            self.check_no_list(name)?;
        }
        Ok(self.columns.listed(cursor.take(name.len()), line)?.1)
    }

    /// Refuses what the format reads in one way, and its author may have meant in another.
    fn check(&self) -> Parsed<()> {
        let divides =
            |name: &str| name.rsplit_once('/').is_some_and(|(start, _)| self.columns.names.has(start));
        if let Some(&(name, line)) = self.quotients.iter().find(|(name, _)| divides(name)) {
            let advice = "write a coefficient, or give --signs-in-names if it is a name";
            return refuse_at!(line, "the format has no division, as in {}; {advice}", quoted(name));
        }
        let cause =
            "a negative upper bound leaves the lower one at 0; write `-inf <=` or `0 <=` before the variable";
        let crossed = self.columns.bounds.iter().find(|bounds| bounds.is_below_default());
        crossed.map_or(Ok(()), |bounds| refuse_at!(bounds.line, "{cause}"))
    }

    pub(super) fn finish(self, warnings: &mut Warnings) -> Parsed<Program<T>> {
        self.check()?;
        let columns = self.columns.names.list.len();
        let mut cost = vec![T::ZERO; columns];
        self.objective.linear.iter().for_each(|&(column, value)| cost[column] += value);
        let matrix = Matrix::from_triplets(self.sides.len(), columns, self.entries)?;
        let (row_lower, row_upper) = self.sides.into_iter().unzip();
        let mut program = Program::new(cost, matrix, row_lower, row_upper);
        if !self.objective.quadratic.is_empty() {
            program.quadratic = Some(Matrix::from_triplets(columns, columns, self.objective.quadratic)?);
        }
        (program.constant, program.quadratic_rows) = (self.objective.constant, self.quadratic_rows);
        program.row_names = self.row_names;
        self.columns.finish(&mut program, warnings).map(|()| program)
    }
}
