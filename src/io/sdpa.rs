//! SDPA's sparse format.

use std::collections::HashMap;

use super::error::{Fault, Parsed, quoted, refuse};
use super::lines::Lines;
use super::number::position;
use super::{limits, number};
use crate::model::{MatrixBlock, MatrixEntry, SemidefiniteProgram};
use crate::real::Real;

/// The comments that change the problem, by their letters and digits, and what they ask for.
const MARKERS: [(&[&str], &str); 2] = [
    (&["INTEGER", "INTEGERS", "BINARY", "BINARIES"], "integer variables"),
    (&["RANK1", "RANKONE", "PSDCONRANK1", "PSDVARRANK1"], "blocks that must have rank one"),
];

#[derive(Default)]
struct Draft<T> {
    variable_count: Option<usize>,
    block_count: Option<usize>,
    cone_entries: usize,
    blocks: Vec<MatrixBlock<T>>,
    cost: Vec<T>,
    /// For (matrix, block, row, column) in the upper triangle: the value, and whether it was given there.
    seen: HashMap<[usize; 4], (T, bool)>,
}

pub(super) fn read<T: Real>(mut lines: Lines<'_>, relax: bool) -> Parsed<SemidefiniteProgram<T>> {
    let mut draft = Draft::default();
    lines.each(|_, line| {
        if let Some(what) = extension(line, draft.variable_count.is_some()).filter(|_| !relax) {
            let marker = quoted(line.trim());
            return Err(Fault::unsupported(format!(
                "{marker} marks {what}; --relax solves the program without that"
            )));
        }
        let data = line.split(['"', '*', '=']).next().unwrap_or_default();
        let is_separator = |c: char| c.is_whitespace() || "{}(),".contains(c);
        let words: Vec<&str> = data.split(is_separator).filter(|word| !word.is_empty()).collect();
        if words.is_empty() { Ok(()) } else { draft.add(&words) }
    })?;
    if draft.variable_count != Some(draft.cost.len()) {
        return refuse!("the file ends before the block sizes and the costs are complete");
    }
    if draft.seen.is_empty() {
        return refuse!("the file ends before its first matrix entry");
    }
    Ok(SemidefiniteProgram::new(draft.cost, draft.blocks))
}

/// What a comment asks for, if it opens a section of SCIP-SDP's extension. A title may have the same words.
fn extension(line: &str, is_past_title: bool) -> Option<&'static str> {
    let comment = line.trim().strip_prefix('*')?;
    let is_tight = !comment.starts_with(' ');
    let word: String = comment.chars().filter(|sign| sign.is_alphanumeric()).take(12).collect();
    let (_, what) = MARKERS.iter().find(|(markers, _)| {
        markers.iter().any(|marker| {
            let is_all = word.eq_ignore_ascii_case(marker);
            if is_past_title { is_all || (is_tight && word.starts_with(marker)) } else { is_all && is_tight }
        })
    })?;
    Some(what)
}

/// The words of a line of the preamble, which may end in a remark, if there are at most `room` of them.
fn without_remark<'a>(words: &'a [&'a str], room: usize, what: &str) -> Parsed<&'a [&'a str]> {
    let count = 1 + words[1..].iter().take_while(|word| !word.starts_with(char::is_alphabetic)).count();
    if count > room {
        return refuse!("the line has {count} numbers, where {what} needs {room}");
    }
    Ok(&words[..count])
}

fn count(what: &str, words: &[&str]) -> Parsed<Option<usize>> {
    match number::whole(what, without_remark(words, 1, what)?[0], limits::DIMENSION)? {
        0 => refuse!("{what} is 0"),
        count => Ok(Some(count)),
    }
}

impl<T: Real> Draft<T> {
    fn add(&mut self, words: &[&str]) -> Parsed<()> {
        match (self.variable_count, self.block_count) {
            (None, _) => self.variable_count = count("the number of variables", words)?,
            (_, None) => self.block_count = count("the number of blocks", words)?,
            (_, Some(blocks)) if self.blocks.len() < blocks => {
                for size in without_remark(words, blocks - self.blocks.len(), "the list of block sizes")? {
                    self.add_block(size)?;
                }
            }
            (Some(variables), _) if self.cost.len() < variables => {
                for cost in without_remark(words, variables - self.cost.len(), "the list of costs")? {
                    self.cost.push(number::finite(cost)?);
                }
            }
            _ => self.add_entry(words)?,
        }
        Ok(())
    }

    fn add_block(&mut self, size: &str) -> Parsed<()> {
        let diagonal = size.starts_with('-');
        let order = number::whole("block size", &size[usize::from(diagonal)..], limits::CONE_ENTRIES)?;
        if order == 0 {
            return refuse!("a block has size 0");
        }
        self.cone_entries += if diagonal { order } else { order.saturating_mul(order + 1) / 2 };
        if self.cone_entries > limits::CONE_ENTRIES {
            return Err(Fault::too_large("the number of entries in the blocks", limits::CONE_ENTRIES));
        }
        self.blocks.push(MatrixBlock { order, diagonal, entries: Vec::new() });
        Ok(())
    }

    fn add_entry(&mut self, words: &[&str]) -> Parsed<()> {
        let &[matrix, block, row, column, value] = words else {
            let found = words.len();
            return refuse!("an entry is `matrix block row column value`, not {found} fields");
        };
        let matrix = if matrix == "0" { 0 } else { position("matrix", matrix, 1, self.cost.len())? + 1 };
        let block_index = position("block", block, 1, self.blocks.len())?;
        let block = &mut self.blocks[block_index];
        let (i, j) = (position("row", row, 1, block.order)?, position("column", column, 1, block.order)?);
        if block.diagonal && i != j {
            return refuse!("the entry is off the diagonal of a diagonal block");
        }
        let (row, column, value) = (i.min(j), i.max(j), number::finite(value)?);
        match self.seen.insert([matrix, block_index, row, column], (value, i <= j)) {
            None => block.entries.push(MatrixEntry { matrix, row, column, value }),
            Some(earlier) if earlier == (value, i > j) => {}
            Some(_) => {
                return refuse!("the entry is given twice, or differs from its mirror image");
            }
        }
        Ok(())
    }
}
