//! The entries of the quadratic sections.

use std::collections::BTreeMap;

use super::section::Section;
use crate::io::error::{Parsed, refuse, refuse_at};
use crate::real::Real;

/// One quadratic section, as the file gives it.
pub(super) struct Terms<T> {
    section: Section,
    /// Each entry's value and line.
    entries: BTreeMap<(usize, usize), (T, usize)>,
}

impl<T: Real> Terms<T> {
    pub(super) fn new(section: Section) -> Self {
        Self { section, entries: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, i: usize, j: usize, value: T, line: usize) -> Parsed<()> {
        let place = if self.section == Section::Triangle { (i.min(j), i.max(j)) } else { (i, j) };
        match (self.entries.insert(place, (value, line)), self.section) {
            (None, _) => {}
            // SCIP gives half of a square to each triangle.
            (Some((half, _)), Section::RowSquare) if i == j => {
                self.entries.insert(place, (half + value, line));
            }
            _ => return refuse!("this pair is given twice; QUADOBJ takes one triangle"),
        }
        Ok(())
    }

    /// Both triangles of the P for which the section means ½xᵀPx.
    pub(super) fn symmetric(&self) -> Parsed<Vec<(usize, usize, T)>> {
        let mut symmetric = Vec::new();
        for (&(i, j), &(value, line)) in &self.entries {
            let mirror = self.entries.get(&(j, i)).map(|mirror| mirror.0);
            match (mirror.or((value == T::ZERO).then_some(value)), self.section) {
                (None, Section::Triangle) => symmetric.extend([(i, j, value), (j, i, value)]),
                (Some(mirror), Section::RowSquare) => symmetric.push((i, j, value + mirror)),
                (Some(mirror), _) => symmetric.push((i, j, (value + mirror).half())),
                (None, _) => {
                    return refuse_at!(line, "this pair may count once or twice; add its mirror image");
                }
            }
        }
        Ok(symmetric)
    }
}
