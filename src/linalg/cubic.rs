//! Dense kernels whose work is the cube of the order. Once a limit is overdue, a large one gives `None` or NaN.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Accum, Auto, Mat, MatMut, MatRef, Par};

use super::halt;
use super::product::{in_parts, threads_for};

/// Below this order a kernel takes a few milliseconds at most, and from the second on a tenth of a second or more.
const QUICK_ORDER: usize = 200;
const LONG_ORDER: usize = 1000;
/// A product is made this many columns at a time. That skips most of a triangle that is not wanted.
const PANEL: usize = 96;
/// A thread does about this many multiply-adds between two looks at the limit.
const MOST_UNASKED: usize = 1 << 30;
/// Below this order faer finds eigenvectors by rotations. With its own choice of 128 they take most of the time.
const DIVIDED_ORDER: usize = 16;

pub(crate) fn is_abandoned(order: usize) -> bool {
    order >= QUICK_ORDER && halt::is_overdue()
}

/// The result of a factorisation of this order, unless a limit is overdue.
pub(crate) fn in_time<V: Send + 'static>(
    order: usize,
    work: impl FnOnce() -> V + Send + 'static,
) -> Option<V> {
    (!is_abandoned(order)).then(|| halt::unless(halt::is_overdue, order >= LONG_ORDER, work))?
}

/// Threads share out whole panels, so their number changes no bit.
fn by_panels(left: MatRef<f64>, right: MatRef<f64>, is_lower: bool) -> Mat<f64> {
    let (mut product, width) =
        (Mat::zeros(left.nrows(), right.ncols()), if is_lower { PANEL } else { 2 * PANEL });
    let threads = threads_for(left.nrows() * left.ncols().min(right.ncols()) * 4);
    let mut panels = Vec::from_iter((0..).step_by(width).zip(column_panels(product.as_mut(), width)));
    for batch in panels.chunks_mut(threads * (1 + MOST_UNASKED / (left.nrows() * left.ncols() * width + 1))) {
        if is_abandoned(left.nrows()) {
            return Mat::full(left.nrows(), right.ncols(), f64::NAN);
        }
        in_parts(batch, 1, threads, |_, own| {
            let (first, panel) = &mut own[0];
            let (top, right) = (if is_lower { *first } else { 0 }, right.subcols(*first, panel.ncols()));
            matmul(
                panel.as_mut().get_mut(top.., ..),
                Accum::Replace,
                left.get(top.., ..),
                right,
                1.0,
                Par::Seq,
            );
        });
    }
    product
}

fn column_panels(whole: MatMut<f64>, width: usize) -> impl Iterator<Item = MatMut<f64>> {
    let mut rest = Some(whole);
    std::iter::from_fn(move || {
        let whole = rest.take().filter(|whole| whole.ncols() > 0)?;
        let count = width.min(whole.ncols());
        let (panel, others) = whole.split_at_col_mut(count);
        rest = Some(others);
        Some(panel)
    })
}

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    by_panels(left, right, false)
}

/// A product of which only the lower triangle is to be read.
pub(crate) fn lower_product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    by_panels(left, right, true)
}

/// The lower triangle of BᵀXB.
pub(crate) fn congruent(basis: MatRef<f64>, symmetric: &Mat<f64>) -> Mat<f64> {
    lower_product(basis.transpose(), product(symmetric.as_ref(), basis).as_ref())
}

/// L with LLᵀ = the matrix that has this lower triangle, if it is definite.
pub(crate) fn cholesky(mut lower: Mat<f64>) -> Option<Mat<f64>> {
    let order = lower.nrows();
    in_time(order, move || {
        let mut scratch =
            MemBuffer::new(cholesky_in_place_scratch::<f64>(order, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        cholesky_in_place(lower.as_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
        (0..order).for_each(|j| lower.col_as_slice_mut(j)[..j].fill(0.0));
        Some(lower)
    })?
}

/// L⁻ᵀB.
pub(crate) fn solve_transposed(factor: Mat<f64>, mut sides: Mat<f64>) -> Option<Mat<f64>> {
    in_time(factor.nrows(), move || {
        solve_upper_triangular_in_place(factor.transpose(), sides.as_mut(), Par::Seq);
        sides
    })
}

/// The eigenvalues, from the least, and the eigenvectors of the matrix that has this lower triangle.
pub(crate) fn eigen(lower: Mat<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let order = lower.nrows();
    in_time(order, move || {
        let params =
            SelfAdjointEvdParams { recursion_threshold: DIVIDED_ORDER, ..Auto::<f64>::auto() }.into();
        let mut scratch = MemBuffer::new(evd::self_adjoint_evd_scratch::<f64>(
            order,
            ComputeEigenvectors::Yes,
            Par::Seq,
            params,
        ));
        let (mut values, mut vectors) = (Diag::zeros(order), Mat::zeros(order, order));
        let stack = MemStack::new(&mut scratch);
        evd::self_adjoint_evd(
            lower.as_ref(),
            values.as_mut(),
            Some(vectors.as_mut()),
            Par::Seq,
            stack,
            params,
        )
        .ok()?;
        Some((values.column_vector().iter().copied().collect(), vectors))
    })?
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    /// Small whole numbers, whose products are exact in any order.
    fn sample(rows: usize, columns: usize) -> Mat<f64> {
        Mat::from_fn(rows, columns, |i, j| ((7 * i + 3 * j * j) % 11) as f64 - 5.0)
    }

    #[test]
    fn panels_make_the_whole_product_or_its_lower_triangle() {
        let (left, right) = (sample(2 * PANEL + 50, 300), sample(300, 2 * PANEL + 50));
        let (whole, lower) = (&left * &right, lower_product(left.as_ref(), right.as_ref()));
        assert!(product(left.as_ref(), right.as_ref()) == whole);
        assert!((0..whole.nrows()).all(|i| (0..=i).all(|j| lower[(i, j)] == whole[(i, j)])));
    }

    #[test]
    fn large_kernels_give_up_once_a_limit_is_overdue_and_small_ones_do_not() {
        halt::within(Some(Rc::new(|| true)), || {
            while !halt::is_overdue() {}
            for (order, gives_up) in [(QUICK_ORDER - 1, false), (QUICK_ORDER, true)] {
                let identity = Mat::<f64>::identity(order, order);
                assert_eq!(product(identity.as_ref(), identity.as_ref())[(0, 0)].is_nan(), gives_up);
                assert_eq!([cholesky(identity.clone()).is_none(), eigen(identity).is_none()], [gives_up; 2]);
            }
            assert!(halt::has_lost_digits());
        });
    }
}
