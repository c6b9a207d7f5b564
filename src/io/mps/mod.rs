//! MPS and QPS, in free and in fixed format.

mod bounds;
mod draft;
mod fields;
mod names;
mod quadratic;
mod row;

use draft::Draft;
use fields::Spacing;

use super::error::{Fault, Parsed, Warnings, quoted};
use super::lines::Lines;
use crate::model::Program;
use crate::real::Real;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// QUADOBJ and QSECTION: one triangle of P in ½xᵀPx.
    Triangle,
    /// QMATRIX: all of P in ½xᵀPx.
    Square,
    /// QCMATRIX: all of Q in xᵀQx.
    RowSquare,
    End,
}

/// The section that a line opens, and the word that follows its name.
fn heading(line: &str) -> Parsed<Option<(Section, Option<&str>)>> {
    let mut words = line.split_whitespace();
    let (keyword, argument, more) = (words.next().unwrap_or_default(), words.next(), words.next().is_some());
    if argument.is_some() && line.starts_with(char::is_whitespace) && !keyword.starts_with("NAME") {
        return Ok(None);
    }
    let section = match (keyword.to_ascii_uppercase().as_str(), argument, more) {
        ("NAME", ..) => Section::Name,
        ("OBJSENSE" | "OBJSENS", _, false) => Section::Sense,
        ("OBJNAME", _, false) => Section::ObjectiveName,
        ("ROWS" | "LAZYCONS", None, _) => Section::Rows,
        ("COLUMNS", None, _) => Section::Columns,
        ("RHS", None, _) => Section::RightSides,
        ("RANGES", None, _) => Section::Ranges,
        ("BOUNDS", None, _) => Section::Bounds,
        ("QUADOBJ" | "QUADS" | "HESSIAN", None, _) | ("QSECTION", _, false) => Section::Triangle,
        ("QMATRIX", None, _) => Section::Square,
        ("QCMATRIX", ..) => Section::RowSquare,
        ("ENDATA", ..) => Section::End,
        ("SOS" | "SETS" | "INDICATORS" | "GENCONS" | "PWLOBJ" | "USERCUTS", None, _) | ("CSECTION", ..) => {
            return Err(Fault::unsupported(format!("the section {} is not supported", quoted(keyword))));
        }
        _ => return Ok(None),
    };
    Ok(Some((section, argument.map(|_| line.trim()[keyword.len()..].trim()))))
}

/// Nothing in a file says which spacing it has, and only fixed format allows spaces in names.
/// Such a name makes the free reading fail, so the fixed one is tried next.
pub(super) fn read<T: Real>(
    mut lines: Lines<'_>,
    relax: bool,
    warnings: &mut Warnings,
) -> Parsed<Program<T>> {
    let (mut text, mut numbers) = (String::new(), Vec::new());
    lines.each(|number, line| {
        if line.starts_with("*SENSE:Max") {
            warnings.add(number, "a comment asks to maximise, but only an OBJSENSE section sets the sense");
        }
        if !line.trim().is_empty() && !line.trim_start().starts_with("* ") && !line.starts_with('*') {
            text.extend([line, "\n"]);
            numbers.push(number);
        }
        Ok(())
    })?;
    let attempt = |spacing| parse(numbers.iter().copied().zip(text.lines()), spacing, relax);
    let reach = |fault: &Fault| fault.line.unwrap_or(usize::MAX);
    let (program, found) = attempt(Spacing::Free).or_else(|free| {
        attempt(Spacing::Fixed).map_err(|fixed| if reach(&fixed) > reach(&free) { fixed } else { free })
    })?;
    warnings.0.extend(found.0);
    Ok(program)
}

fn parse<'a, T: Real>(
    mut lines: impl Iterator<Item = (usize, &'a str)>,
    spacing: Spacing,
    relax: bool,
) -> Parsed<(Program<T>, Warnings)> {
    let (mut draft, mut section, mut words) = (Draft::new(relax), None, Vec::new());
    while let Some((number, line)) = lines.next() {
        draft.line = number;
        let taken = heading(line).and_then(|heading| match (heading, section) {
            (Some((opened, argument)), _) if opened != Section::Name || !draft.has_rows() => {
                section = Some(opened);
                draft.open(opened, argument)
            }
            (_, Some(section)) => {
                spacing.split(line, section, &mut words).and_then(|()| draft.add(section, &words))
            }
            (_, None) => {
                Err(Fault::malformed(format!("{} is not a section of an MPS file", quoted(line.trim()))))
            }
        });
        taken.map_err(|fault| fault.at(number))?;
        if section == Some(Section::End) {
            // Some writers put the quadratic sections after a first ENDATA, where dropping them would be silent.
            let opens_section =
                |line| matches!(heading(line), Ok(Some((section, _))) if section != Section::End);
            return match lines.find(|(_, line)| opens_section(line)) {
                Some((number, _)) => Err(Fault::malformed("a section comes after ENDATA").at(number)),
                None => draft.finish(),
            };
        }
    }
    Err(Fault::malformed("the file ends without ENDATA, so it may be cut short"))
}
