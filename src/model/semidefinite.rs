//! Semidefinite programs in SDPA's primal form.

use std::collections::BTreeMap;

use super::{Model, Sense};
use crate::error::Result;
use crate::function::{Interval, Quadratic, SemidefiniteCone, Shifted};
use crate::linalg::{Matrix, memory};
use crate::problem::{Problem, ProblemBuilder, Tails};
use crate::real::{F128, Real};

/// One entry of a symmetric matrix Fₖ. It stands for its mirror image too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MatrixEntry<T> {
    /// k: 0 for the constant F₀, and k for the matrix of the variable at position k − 1.
    pub(crate) matrix: usize,
    /// The row within the block, from 0.
    pub(crate) row: usize,
    /// The column within the block, from 0.
    pub(crate) column: usize,
    /// The value.
    pub(crate) value: T,
}

/// One block on the diagonal of all the matrices Fₖ.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MatrixBlock<T> {
    /// The number of rows, and of columns.
    pub(crate) order: usize,
    /// Whether the block is itself diagonal, and so a list of linear inequalities.
    pub(crate) diagonal: bool,
    /// The entries of one triangle, which the reader has checked against the block.
    pub(crate) entries: Vec<MatrixEntry<T>>,
}

/// Minimise cᵀx subject to x₁F₁ + … + xₙFₙ − F₀ being positive semidefinite.
///
/// It comes from an SDPA file. To state such a problem in code, use a [`ConeProgram`](super::ConeProgram).
#[derive(Clone, Debug, PartialEq)]
pub struct SemidefiniteProgram<T> {
    /// The direction of the objective. The format has none, and means a minimum.
    pub sense: Sense,
    /// c.
    pub(crate) cost: Vec<T>,
    /// The weight of a term (l2/2)‖x‖² that counts against the objective, in either sense.
    pub l2: T,
    /// The blocks of the matrices.
    pub(crate) blocks: Vec<MatrixBlock<T>>,
}

impl<T: Real> SemidefiniteProgram<T> {
    /// The program with this cost and these blocks.
    pub(crate) fn new(cost: Vec<T>, blocks: Vec<MatrixBlock<T>>) -> Self {
        Self { sense: Sense::Minimize, cost, l2: T::ZERO, blocks }
    }

    /// The model. Its multipliers are minus the dual matrix, block after block: the diagonal of a diagonal
    /// block, and any other packed as by [`SemidefiniteCone`].
    pub fn model(&self) -> Result<Model<T>> {
        let cost: Vec<T> = self.cost.iter().map(|&cost| self.sense.sign::<T>() * cost).collect();
        let mut builder = Problem::builder(self.cost.len()).smooth(Quadratic::linear(cost)).ridge(self.l2);
        let (mut places, mut rows, mut tails) = (Vec::new(), 0, Tails::default());
        let parts = Vec::from_iter(self.blocks.iter().map(MatrixBlock::parts));
        let cones = parts.iter().flatten().filter(|(_, part)| !part.diagonal);
        memory::require(0, cones.map(|(_, part)| part.rows()).sum())?;
        for (block, parts) in self.blocks.iter().zip(parts) {
            for (indices, part) in parts {
                builder = part.constrain(builder, self.cost.len(), places.len(), &mut tails)?;
                let pairs = (0..part.order)
                    .flat_map(|j| (j..if part.diagonal { j + 1 } else { part.order }).map(move |i| (i, j)));
                places.extend(pairs.map(|(i, j)| (rows + block.place(indices[i], indices[j]), T::ONE)));
            }
            rows += block.rows();
        }
        let mut model = Model::from(builder.build()?.with_tails(tails));
        (model.sense, model.idle_rows, model.row_places) = (self.sense, rows - places.len(), places);
        Ok(model)
    }
}

impl<T: Real> MatrixBlock<T> {
    fn rows(&self) -> usize {
        if self.diagonal { self.order } else { SemidefiniteCone::new(self.order).packed_len() }
    }

    /// Where an entry is packed.
    fn place(&self, row: usize, column: usize) -> usize {
        if self.diagonal { row } else { SemidefiniteCone::new(self.order).place::<f64>(row, column).0 }
    }

    /// The blocks that it falls into, each with its indices here. Those of order 1 make one diagonal block, and the empty ones none.
    fn parts(&self) -> Vec<(Vec<usize>, Self)> {
        let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (i, j) in self.entries.iter().flat_map(|own| [(own.row, own.column), (own.column, own.row)]) {
            neighbours.entry(i).or_default().push(j);
        }
        let mut homes = BTreeMap::new();
        let mut parts = Vec::from_iter(components(neighbours).into_iter().enumerate().map(|(k, indices)| {
            homes.extend(indices.iter().enumerate().map(|(place, &i)| (i, (k, place))));
            let order = indices.len();
            (indices, Self { order, diagonal: k == 0, entries: Vec::new() })
        }));
        for &entry in &self.entries {
            let ((k, row), (_, column)) = (homes[&entry.row], homes[&entry.column]);
            parts[k].1.entries.push(MatrixEntry { row, column, ..entry });
        }
        parts.retain(|(indices, _)| !indices.is_empty());
        parts
    }

    /// Adds the block's rows, after the `first` that there are.
    fn constrain(
        &self,
        builder: ProblemBuilder<T>,
        variables: usize,
        first: usize,
        tails: &mut Tails,
    ) -> Result<ProblemBuilder<T>> {
        let (rows, root) = (self.rows(), F128::of(2.0).sqrt());
        let (mut constant, mut entries) = (vec![T::ZERO; rows], Vec::new());
        for &MatrixEntry { matrix, row, column, value } in &self.entries {
            let place = self.place(row, column);
            let packed = if row == column { value.widen() } else { root * value.widen() };
            match matrix.checked_sub(1) {
                Some(j) => entries.push((place, j, tails.round(first + place, Some(j), &[packed]))),
                None => constant[place] -= tails.round::<T>(first + place, None, &[-packed]),
            }
        }
        let matrix = Matrix::from_triplets(rows, variables, entries)?;
        Ok(if self.diagonal {
            builder.constraint(matrix, Interval::at_least(constant))
        } else {
            builder.constraint(matrix, Shifted::new(SemidefiniteCone::new(self.order), constant)?)
        })
    }
}

/// The connected parts of a graph. The first holds all the indices that stand alone.
fn components(mut neighbours: BTreeMap<usize, Vec<usize>>) -> Vec<Vec<usize>> {
    let mut components = vec![Vec::new()];
    while let Some((first, mut waiting)) = neighbours.pop_first() {
        let mut indices = vec![first];
        while let Some(i) = waiting.pop() {
            if let Some(more) = neighbours.remove(&i) {
                indices.push(i);
                waiting.extend(more);
            }
        }
        indices.sort_unstable();
        if indices.len() == 1 { components[0].push(first) } else { components.push(indices) }
    }
    components
}
