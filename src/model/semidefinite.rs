//! Semidefinite programs in SDPA's primal form.

/// One entry of a symmetric matrix Fₖ. It stands for its mirror image too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatrixEntry<T> {
    /// k: 0 for the constant F₀, and k for the matrix of the variable at position k − 1.
    pub matrix: usize,
    /// The row within the block, from 0.
    pub row: usize,
    /// The column within the block, from 0.
    pub column: usize,
    /// The value.
    pub value: T,
}

/// One block on the diagonal of all the matrices Fₖ.
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixBlock<T> {
    /// The number of rows, and of columns.
    pub order: usize,
    /// Whether the block is itself diagonal, and so a list of linear inequalities.
    pub diagonal: bool,
    /// The entries of one triangle.
    pub entries: Vec<MatrixEntry<T>>,
}

/// Minimise cᵀx subject to x₁F₁ + … + xₙFₙ − F₀ being positive semidefinite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SemidefiniteProgram<T> {
    /// c.
    pub cost: Vec<T>,
    /// The blocks of the matrices.
    pub blocks: Vec<MatrixBlock<T>>,
}

impl<T> SemidefiniteProgram<T> {
    /// The program with this cost and these blocks.
    pub fn new(cost: Vec<T>, blocks: Vec<MatrixBlock<T>>) -> Self {
        Self { cost, blocks }
    }
}
