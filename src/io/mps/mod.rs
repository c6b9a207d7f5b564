//! MPS and QPS, in free and in fixed format.

mod dialect;
mod draft;
mod fields;
mod quadratic;
mod row;
mod section;

use dialect::Dialect;
use draft::Draft;
use fields::Spacing;
use section::{Section, heading};

use super::error::{Fault, Parsed, Warnings, quoted, refuse, refuse_at};
use super::lines::Lines;
use crate::model::{Program, Sense};
use crate::real::Real;

/// Nothing in a file says which spacing it has, and only fixed format allows spaces in names, or a blank one.
/// Such a name makes the free reading fail, so the fixed one is tried next. `sense` overrides the file's.
pub(super) fn read<T: Real>(
    lines: Lines<'_>,
    relax: bool,
    sense: Option<Sense>,
    warnings: &mut Warnings,
) -> Parsed<Program<T>> {
    let mut dialect = Dialect::new(relax, sense);
    let (text, numbers) = without_comments(lines, &mut dialect)?;
    let attempt = |spacing| parse(numbers.iter().copied().zip(text.lines()), spacing, dialect);
    let reach = |fault: &Fault| fault.line.unwrap_or(usize::MAX);
    let draft = attempt(Spacing::Free).or_else(|free| {
        attempt(Spacing::Fixed).map_err(|fixed| if reach(&fixed) > reach(&free) { fixed } else { free })
    });
    draft?.finish(warnings)
}

/// The lines with data, and their numbers. The `dialect` is shown the comments.
fn without_comments(mut lines: Lines<'_>, dialect: &mut Dialect) -> Parsed<(String, Vec<usize>)> {
    let (mut text, mut numbers) = (String::new(), Vec::new());
    let mut is_indented = true;
    lines.each(|number, line| {
        // Where data starts at the margin, so may a name such as `$x`.
        is_indented &= !matches!(line.as_bytes(), [b'N' | b'E' | b'L' | b'G', b' ' | b'\t', ..]);
        if line.starts_with('*')
            || line.trim_start().starts_with("* ")
            || (is_indented && line.starts_with(['$', '#']))
        {
            dialect.note(number, line);
        } else if !line.trim().is_empty() {
            text.extend([line, "\n"]);
            numbers.push(number);
        }
        Ok(())
    })?;
    Ok((text, numbers))
}

fn parse<'a, T: Real>(
    mut lines: impl Iterator<Item = (usize, &'a str)>,
    spacing: Spacing,
    dialect: Dialect,
) -> Parsed<Draft<'a, T>> {
    let (mut draft, mut section, mut words) = (Draft::new(dialect), None, Vec::new());
    while let Some((number, line)) = lines.next() {
        draft.line = number;
        let taken = heading(line).and_then(|heading| match (heading, section) {
            (Some((opened, argument)), _) if opened != Section::Name || !draft.has_rows() => {
                (section, words) = (Some(opened), Vec::new());
                draft.open(opened, argument)
            }
            (_, Some(section)) => {
                spacing.split(line, section, &mut words).and_then(|()| draft.add(section, &words))
            }
            (_, None) => {
                refuse!("{} is not a section of an MPS file", quoted(line.trim()))
            }
        });
        taken.map_err(|fault| fault.at(number))?;
        if section == Some(Section::End) {
            // Some writers put the quadratic sections after a first ENDATA, where dropping them would be silent.
            let opens_section =
                |line| matches!(heading(line), Ok(Some((section, _))) if section != Section::End);
            return match lines.find(|(_, line)| opens_section(line)) {
                Some((number, _)) => refuse_at!(number, "a section comes after ENDATA"),
                None => Ok(draft),
            };
        }
    }
    refuse!("the file ends without ENDATA, so it may be cut short")
}
