//! CPLEX's LP format, as people write it and as modelling tools and solvers save it.

mod cursor;
mod draft;
mod section;
mod signs;
mod sum;

use cursor::Cursor;
use draft::Draft;
use section::{Section, heading};
pub(super) use section::{declared_sense, sense};

use super::error::{Fault, Parsed, Warnings};
use super::lines::Lines;
use crate::model::Program;
use crate::real::Real;

pub(super) fn read<T: Real>(
    lines: Lines<'_>,
    relax: bool,
    signs_in_names: Option<bool>,
    warnings: &mut Warnings,
) -> Parsed<Program<T>> {
    let (text, has_header) = without_comments(lines)?;
    let signs_in_names = signs_in_names.map_or_else(|| signs::are_in_names(&text, has_header), Ok)?;
    let (mut cursor, mut draft) = (Cursor::new(&text, signs_in_names), Draft::default());
    let sense = sense(cursor.word()).ok_or_else(|| cursor.expected("`Minimize` or `Maximize`"))?;
    cursor.take(cursor.word().len());
    cursor.eat(":");
    draft.add_objective(&mut cursor)?;
    if let Some(line) = add_sections(&mut draft, cursor, relax)? {
        warnings.add(line, "text after `End` is skipped");
    }
    Ok(Program { sense, ..draft.finish(warnings)? })
}

/// The text, and whether a comment was a solver's header.
fn without_comments(mut lines: Lines<'_>) -> Parsed<(String, bool)> {
    let (mut text, mut has_header) = (String::new(), false);
    lines.each(|_, mut line| {
        while let Some((data, comment)) = line.split_once('\\') {
            has_header |= ["LP format - for model browsing", "SCIP STATISTICS", "written by HiGHS"]
                .iter()
                .any(|mark| comment.contains(mark));
            // GLPK states the objective's constant in a comment alone.
            let constant =
                comment.strip_prefix("* constant term = ").and_then(|rest| rest.strip_suffix("*\\"));
            text.extend([data, constant.map_or(" ", |_| " + "), constant.unwrap_or("")]);
            let closed = comment.strip_prefix('*').and_then(|comment| comment.split_once("*\\"));
            line = closed.map_or("", |(_, rest)| rest);
        }
        text.extend([line, "\n"]);
        Ok(())
    })?;
    Ok((text, has_header))
}

/// Whether the text holds no row, bound or section, which an early `End` would drop.
fn is_prose(text: &str) -> bool {
    !text.contains(['<', '>', '=', '≤', '≥'])
        && text.lines().all(|line| heading(Cursor::new(line, false)).is_none())
}

/// Gives the line of any prose after `End`.
fn add_sections<'a, T: Real>(
    draft: &mut Draft<'a, T>,
    mut cursor: Cursor<'a>,
    relax: bool,
) -> Parsed<Option<usize>> {
    let mut section = None;
    loop {
        let opens = |(opened, after): &(Section, Cursor<'_>)| {
            let is_column = draft.columns.names.has(cursor.word());
            match section {
                None => true,
                Some(Section::End) => false,
                Some(Section::Integers | Section::Binaries | Section::SemiContinuous) if is_column => {
                    *opened == Section::End
                }
                Some(open) => after.starts_line() || !(is_column || open == *opened),
            }
        };
        if let Some((opened, after)) = heading(cursor).filter(opens) {
            (section, cursor) = (Some(opened), after);
            continue;
        }
        let line = cursor.line;
        match section {
            Some(Section::End) if is_prose(cursor.rest) => {
                return Ok((!cursor.rest.is_empty()).then_some(line));
            }
            _ if cursor.rest.is_empty() => return Err(cursor.expected("`End`")),
            None => Err(cursor.expected("a sign or `Subject To`")),
            Some(Section::Constraints) => draft.add_row(&mut cursor),
            Some(Section::Bounds) => draft.add_bound(&mut cursor),
            Some(Section::Foreign(name)) => {
                Err(Fault::unsupported(format!("the section `{name}` is not supported")))
            }
            Some(Section::End) => Err(cursor.expected("nothing after `End`")),
            Some(discrete) => draft.add_discrete(&mut cursor, discrete, relax),
        }
        .map_err(|fault| fault.at(line))?;
    }
}
