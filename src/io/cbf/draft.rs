//! A cone program, from the coordinates that a CBF file lists.

use super::domain::{Blocks, Domain, Weights};
use crate::function::SemidefiniteCone;
use crate::io::error::{Fault, Parsed};
use crate::io::limits;
use crate::linalg::Matrix;
use crate::model::{ConeProgram, Sense};
use crate::problem::Tails;
use crate::real::{F128, Real};

/// Scalars, and then the packed lower triangles of matrices. Both the variables and the rows are such.
#[derive(Default)]
pub(super) struct Space {
    pub(super) scalars: Blocks,
    pub(super) matrices: Blocks,
}

/// An entry of a [`Space`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Scalar(usize),
    Packed(usize),
}

impl Space {
    fn size(&self) -> usize {
        self.scalars.size() + self.matrices.size()
    }

    fn position(&self, place: Place) -> usize {
        match place {
            Place::Scalar(entry) => entry,
            Place::Packed(entry) => self.scalars.size() + entry,
        }
    }
}

/// A row, a variable or else the constant, and the coefficient.
type Term = (usize, Option<usize>, F128);

/// The terms of the cones' entries, with those at one place side by side.
fn in_cones(blocks: &Blocks, terms: Vec<Term>) -> Vec<Term> {
    let mut images = Vec::with_capacity(terms.len());
    for (row, column, value) in terms {
        let image = blocks.holding(row).image(row, value);
        images.extend(image.into_iter().flatten().map(|(row, value)| (row, column, value)));
    }
    images.sort_by_key(|&(row, column, _)| (row, column));
    images
}

#[derive(Default)]
pub(super) struct Draft<T> {
    pub(super) sense: Option<Sense>,
    pub(super) variables: Space,
    pub(super) rows: Space,
    pub(super) weights: Weights<T>,
    /// A row or else the objective, a variable or else the constant, and the coefficient.
    pub(super) coordinates: Vec<(Option<Place>, Option<Place>, F128)>,
}

impl<T: Real> Draft<T> {
    pub(super) fn finish(self) -> Parsed<ConeProgram<T>> {
        let sense = self.sense.ok_or_else(|| Fault::malformed("the file has no OBJSENSE"))?;
        let listed = self.coordinates.len();
        if self.variables.scalars.size().max(self.rows.scalars.size()) > limits::UNUSED_SCALARS + listed {
            let limit = format!("{} for a file with {listed} coordinates", limits::UNUSED_SCALARS + listed);
            return Err(Fault::too_large("the number of variables or of constraints", limit));
        }
        let columns = self.variables.size();
        let (mut cost, mut constant, mut terms) = (vec![T::ZERO; columns], T::ZERO, Vec::new());
        for &(row, variable, value) in &self.coordinates {
            match (row, variable.map(|place| self.variables.position(place))) {
                (None, None) => constant = T::narrow(value),
                (None, Some(column)) => cost[column] = T::narrow(value),
                (Some(row), column) => terms.push((self.rows.position(row), column, value)),
            }
        }
        let mut blocks = Blocks::default();
        for block in self.rows.scalars.0.iter().chain(&self.rows.matrices.0) {
            blocks.push(block.domain, block.entries.len());
        }
        let (lower, upper) = self.confine_variables(&mut blocks, &mut terms);

        let (mut side, mut entries) = (vec![T::ZERO; blocks.size()], Vec::new());
        // A free row stays, as 1 ≥ 0, so that the multipliers follow the file's rows.
        for block in blocks.0.iter().filter(|block| block.domain == Domain::Free) {
            side[block.entries.clone()].fill(T::ONE);
        }
        let mut tails = Tails::default();
        for place in in_cones(&blocks, terms).chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (row, column, _) = place[0];
            let value: T = tails.round(row, column, &Vec::from_iter(place.iter().map(|term| term.2)));
            match column {
                Some(column) => entries.push((row, column, -value)),
                None => side[row] = value,
            }
        }
        let matrix = Matrix::from_triplets(side.len(), columns, entries)?;
        let mut program =
            ConeProgram::new(cost, matrix, side, blocks.0.iter().map(|block| block.cone()).collect());
        (program.sense, program.constant, program.lower, program.upper) = (sense, constant, lower, upper);
        let program = program.with_means(
            &mut tails,
            blocks.0.iter().filter_map(|block| {
                let Domain::Mean(cone, place) = block.domain else { return None };
                let listed = &self.weights.0[usize::from(cone.is_dual)];
                Some((block.entries.clone(), cone, place.map(|place| &listed[place][..])))
            }),
        )?;
        Ok(program.with_tails(tails))
    }

    /// The variables' bounds. A domain that bounds cannot state becomes one more block of rows.
    fn confine_variables(&self, blocks: &mut Blocks, terms: &mut Vec<Term>) -> (Vec<T>, Vec<T>) {
        let mut bounds = vec![(-T::INFINITY, T::INFINITY); self.variables.size()];
        for block in &self.variables.scalars.0 {
            if let Some(range) = block.domain.bounds() {
                bounds[block.entries.clone()].fill(range);
            } else {
                let start = blocks.push(block.domain, block.entries.len());
                terms.extend(
                    (start..).zip(block.entries.clone()).map(|(row, column)| (row, Some(column), F128::ONE)),
                );
            }
        }
        for block in &self.variables.matrices.0 {
            let Domain::Semidefinite(order) = block.domain else { continue };
            let start = blocks.push(block.domain, block.entries.len());
            let first = self.variables.position(Place::Packed(block.entries.start));
            for (i, j) in (0..order).flat_map(|j| (j..order).map(move |i| (i, j))) {
                let (place, factor) = SemidefiniteCone::new(order).place(i, j);
                terms.push((start + place, Some(first + place), factor));
            }
        }
        bounds.into_iter().unzip()
    }
}
