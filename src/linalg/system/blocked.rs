//! The system of an interior-point step, in which each cone adds a dense block to W⁻¹.
//!
//! A block that keeps its rows is solved and refined in its eigenbasis, where W⁻¹ is diagonal. For one that is eliminated,
//! its product with dy is one more unknown: formed afterwards, it would lose the digits of its small part.

use std::ops::Range;

use faer::Mat;

use super::layout::{Block, GONE, Layout, Way};
use super::refine::{Factored, refined};
use super::{Matrices, System};
use crate::linalg::congruence::Congruence;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::{Matrix, halt, vector};

/// Rotating every line of a block is affordable up to this many lines times the cube of its order, about.
const MOST_ROTATING: usize = 200_000_000;
/// With fewer rows, a solve is too short to be worth halting.
const QUICK_ROWS: usize = 20_000;

pub(crate) struct Blocked {
    pub(crate) matrices: Matrices,
    system: System,
    /// Whether its sparse factor has the ordering of an earlier system.
    #[cfg_attr(not(test), allow(dead_code))]
    pub(crate) has_kept_ordering: bool,
    layout: Layout,
    diagonal: Vec<f64>,
    /// W⁻¹ in the eigenbases, and the blocks' part of it. An eliminated block has no part in either.
    give: Vec<f64>,
    of_blocks: Vec<f64>,
    /// What the factor adds to the diagonal of each eliminated block.
    shifts: Vec<f64>,
}

impl Blocked {
    /// The blocks are in the order of their rows. A free variable's entry of C is tiny. `None` if no factor fits in memory.
    ///
    /// The ordering of an `earlier` system is kept if its pattern is the same.
    pub(crate) fn plan(
        matrices: Matrices,
        blocks: &[(Range<usize>, &Spectrum)],
        is_free: &[bool],
        keeps_rows: bool,
        earlier: Option<Self>,
    ) -> Option<Self> {
        let is_flat =
            |j: usize| matrices.quadratic.as_ref().is_none_or(|quadratic| quadratic.row(j).is_empty());
        let is_loose: Vec<bool> = (0..is_free.len()).map(|j| is_free[j] && is_flat(j)).collect();
        let (layout, keeps_columns) =
            (Layout::of(&matrices.rows, blocks, &is_loose), is_loose.iter().filter(|&&own| own).count() > 1);
        let spectra: Vec<&Spectrum> = blocks.iter().map(|block| block.1).collect();
        let laid_out = if blocks.is_empty() {
            matrices.clone()
        } else {
            let quadratic = matrices.quadratic.as_ref().map(|quadratic| layout.quadratic(quadratic));
            Matrices { rows: layout.matrix(&matrices.rows, &spectra), quadratic }
        };
        let earlier = earlier
            .map(|earlier| earlier.system)
            .filter(|system| system.is_ordered_for(&laid_out, &layout.cliques()));
        let has_kept_ordering = earlier.is_some();
        let system = match earlier {
            Some(mut system) => {
                system.matrices.quadratic = laid_out.quadratic;
                system.revalue(laid_out.rows, &[]);
                system
            }
            None => System::with_cliques(laid_out, layout.cliques(), keeps_rows, keeps_columns)?,
        };
        Some(Self {
            matrices,
            system,
            has_kept_ordering,
            layout,
            diagonal: Vec::new(),
            give: Vec::new(),
            of_blocks: Vec::new(),
            shifts: Vec::new(),
        })
    }

    /// What one factorisation costs, in passes over the matrix.
    pub(crate) fn passes(&self) -> f64 {
        self.system.passes()
    }

    /// The same in multiply-adds.
    pub(crate) fn cost(&self) -> f64 {
        self.system.cost
    }

    /// How each block enters the factor.
    #[cfg(test)]
    pub(crate) fn ways(&self) -> impl Iterator<Item = &'static str> {
        self.layout.blocks.iter().map(|block| match block.way {
            Way::Rotated { .. } => "rotated",
            Way::Bordered { .. } => "bordered",
            Way::ByColumns { .. } => "by-columns",
            Way::ByRows { .. } => "by-rows",
        })
    }

    /// Sets the least pivots of a column and of a row.
    pub(crate) fn set_floors(&mut self, floors: [f64; 2]) {
        self.system.floors = floors;
    }

    /// Factorises for this C, and for W⁻¹ = diag(`give`) + the blocks. `give` is constant over each block.
    pub(crate) fn factorise(
        &mut self,
        diagonal: Vec<f64>,
        mut give: Vec<f64>,
        spectra: &[&Spectrum],
    ) -> bool {
        let layout = &self.layout;
        if spectra.is_empty() {
            return self.system.factorise(&diagonal, &give.into_iter().map(f64::recip).collect::<Vec<_>>());
        }
        self.of_blocks.resize(give.len(), 0.0);
        for (block, spectrum) in layout.blocks.iter().zip(spectra).filter(|(own, _)| !own.is_eliminated()) {
            spectrum.write_values(&mut self.of_blocks[block.rows.clone()]);
        }
        self.shifts = vec![0.0; spectra.len()];
        let mut own_give = gathered(&give, &layout.row_places, layout.rows);
        vector::add_scaled(&mut give, 1.0, &self.of_blocks);
        let (mut own_diagonal, mut cliques) =
            (gathered(&diagonal, &layout.column_places, layout.columns), Vec::new());
        for ((Block { rows, way }, spectrum), shift) in
            layout.blocks.iter().zip(spectra).zip(&mut self.shifts)
        {
            let (first, values) = (layout.row_places[rows.start], &give[rows.clone()]);
            match way {
                Way::Rotated { .. } => own_give[first..][..rows.len()].copy_from_slice(values),
                &Way::Bordered { column, row, .. } => {
                    own_give[first..][..rows.len()].fill(values[2]);
                    own_diagonal[column] = 1.0;
                    own_give[row] = (values[1].recip() - values[2].recip()).max(0.0).recip();
                }
                Way::ByColumns { lines, schur, .. } | Way::ByRows { lines, schur, .. } => {
                    let Spectrum::Congruence(block) = spectrum else { return false };
                    let inverts = matches!(way, Way::ByColumns { .. });
                    layout.row_places[rows.clone()]
                        .iter()
                        .filter(|&&place| place != GONE)
                        .for_each(|&place| own_give[place] = 0.0);
                    // The sparse formula has no place for the diagonal, which a large β or a late step makes count.
                    if lines.rows() * rows.len() * rows.len().isqrt() < MOST_ROTATING
                        && block.feels(values[0])
                    {
                        *shift = values[0];
                        cliques.push(line_by_line(lines, block, *shift, inverts));
                    } else {
                        cliques.push(schur.lower(&block.root(inverts)));
                    }
                }
            }
        }
        (self.diagonal, self.give) = (diagonal, give);
        self.system.revalue(layout.matrix(&self.matrices.rows, spectra), &cliques);
        self.system.factorise(&own_diagonal, &own_give.into_iter().map(f64::recip).collect::<Vec<_>>())
    }

    /// (dx, dy) for the sides (r, s), refined while that gains and the residual is above `accuracy`, and the blocks times dy.
    pub(crate) fn solve(
        &mut self,
        mut side: Vec<f64>,
        spectra: &[&Spectrum],
        accuracy: f64,
    ) -> [Vec<f64>; 2] {
        if spectra.is_empty() {
            return [refined(&mut self.system, &side, accuracy), Vec::new()];
        }
        let (variables, unknowns) = (self.diagonal.len(), side.len());
        let products = self.layout.blocks.iter().filter(|own| own.is_eliminated()).map(|own| own.rows.len());
        side.resize(unknowns + products.sum::<usize>(), 0.0);
        let mut rotated = InEigenbases { of: self, spectra };
        rotated.each_block(&mut side[variables..], Spectrum::rotate);
        let mut solution = refined(&mut rotated, &side, accuracy);
        let mut moved: Vec<f64> =
            solution[variables..].iter().zip(&rotated.of.of_blocks).map(|(dy, value)| dy * value).collect();
        rotated.each_block(&mut moved, Spectrum::unrotate);
        rotated.add_products(&mut moved, 1.0, &solution[unknowns..]);
        solution.truncate(unknowns);
        rotated.each_block(&mut solution[variables..], Spectrum::unrotate);
        [solution, moved]
    }
}

/// The products of the lines under the shifted block, or under its inverse.
fn line_by_line(lines: &Matrix<f64>, block: &Congruence, shift: f64, inverts: bool) -> Mat<f64> {
    let (mut products, mut line) = (Mat::zeros(lines.rows(), lines.rows()), vec![0.0; lines.columns()]);
    for j in (0..lines.rows()).take_while(|_| !halt::is_due()) {
        line.fill(0.0);
        lines.row(j).add_to(&mut line, 1.0);
        block.apply(shift, inverts, &mut line);
        (j..lines.rows()).for_each(|i| products[(i, j)] = lines.row(i).dot(&line));
    }
    products
}

fn gathered(all: &[f64], places: &[usize], length: usize) -> Vec<f64> {
    let mut kept = vec![0.0; length];
    all.iter()
        .zip(places)
        .filter(|&(_, &place)| place != GONE)
        .for_each(|(&entry, &place)| kept[place] = entry);
    kept
}

fn scatter(kept: &[f64], places: &[usize], all: &mut [f64]) {
    all.iter_mut()
        .zip(places)
        .filter(|&(_, &place)| place != GONE)
        .for_each(|(entry, &place)| *entry = kept[place]);
}

struct InEigenbases<'a> {
    of: &'a mut Blocked,
    spectra: &'a [&'a Spectrum],
}

impl InEigenbases<'_> {
    /// Maps the blocks that keep their rows.
    fn each_block(&self, of_rows: &mut [f64], map: impl Fn(&Spectrum, &mut [f64])) {
        let blocks = self.of.layout.blocks.iter().zip(self.spectra).filter(|(own, _)| !own.is_eliminated());
        blocks.for_each(|(block, spectrum)| map(spectrum, &mut of_rows[block.rows.clone()]));
    }

    /// Adds a multiple of the eliminated blocks' products, which come one after another, to their rows.
    fn add_products(&self, of_rows: &mut [f64], factor: f64, mut products: &[f64]) {
        for Block { rows, .. } in self.of.layout.blocks.iter().filter(|own| own.is_eliminated()) {
            let own = products.split_off(..rows.len()).unwrap_or_default();
            vector::add_scaled(&mut of_rows[rows.clone()], factor, own);
        }
    }
}

impl Factored for InEigenbases<'_> {
    fn times(&self, unknowns: &[f64]) -> Vec<f64> {
        let Blocked { matrices, diagonal, give, .. } = &*self.of;
        let (dx, rest) = unknowns.split_at(diagonal.len());
        let (dy, products) = rest.split_at(give.len());
        let mut slopes = dy.to_vec();
        self.each_block(&mut slopes, Spectrum::unrotate);
        let mut product = matrices.times(dx, &slopes);
        let (top, bottom) = product.split_at_mut(dx.len());
        self.each_block(bottom, Spectrum::rotate);
        top.iter_mut().zip(diagonal).zip(dx).for_each(|((entry, own), dx)| *entry += own * dx);
        bottom.iter_mut().zip(give).zip(dy).for_each(|((entry, own), dy)| *entry -= own * dy);
        self.add_products(bottom, -1.0, products);
        product.resize(unknowns.len(), 0.0);
        product
    }

    fn solve_roughly(&mut self, side: &mut [f64]) {
        let Blocked { system, layout, diagonal, give, of_blocks, shifts, .. } = &mut *self.of;
        if give.len() > QUICK_ROWS && halt::is_due() {
            return side.fill(f64::NAN);
        }
        let (top, rest) = side.split_at_mut(diagonal.len());
        let (bottom, mut products) = rest.split_at_mut(give.len());
        let mut own_top = gathered(top, &layout.column_places, layout.columns);
        let mut own_bottom = gathered(bottom, &layout.row_places, layout.rows);
        let blocks = || layout.blocks.iter().zip(self.spectra).zip(&*shifts);
        // What each eliminated block needs again on the way back.
        let mut kept: Vec<[Vec<f64>; 2]> = Vec::new();
        for ((Block { rows, way }, spectrum), &shift) in blocks() {
            let given = &bottom[rows.clone()];
            match (way, spectrum) {
                (&Way::Bordered { row, .. }, _) => {
                    own_bottom[row] = given[1];
                    spectrum.unrotate(&mut own_bottom[layout.row_places[rows.start]..][..rows.len()]);
                }
                (Way::ByColumns { columns, lines, .. }, Spectrum::Congruence(block)) => {
                    let mut pull = given.to_vec();
                    block.apply(shift, true, &mut pull);
                    columns
                        .iter()
                        .zip(lines.times(&pull))
                        .for_each(|(&j, pull)| own_top[layout.column_places[j]] += pull);
                    kept.push([given.to_vec(), Vec::new()]);
                }
                (Way::ByRows { pivots, rows: coupled, lines, .. }, Spectrum::Congruence(block)) => {
                    let mut resting = vec![0.0; rows.len()];
                    pivots.iter().for_each(|&(i, j, pivot)| resting[i - rows.start] = top[j] / pivot);
                    let mut moved = resting.clone();
                    block.apply(shift, false, &mut moved);
                    vector::add_scaled(&mut moved, 1.0, given);
                    for (&i, moved) in coupled.iter().zip(lines.times(&moved)) {
                        let own = &mut own_bottom[layout.row_places[i]];
                        *own = moved + if rows.contains(&i) { 0.0 } else { *own };
                    }
                    kept.push([given.to_vec(), resting]);
                }
                _ => (),
            }
        }

        system.solve_once(&mut own_top, &mut own_bottom);
        scatter(&own_top, &layout.column_places, top);
        scatter(&own_bottom, &layout.row_places, bottom);
        let mut kept = kept.into_iter();
        for ((Block { rows, way }, spectrum), &shift) in blocks() {
            let dy = &mut bottom[rows.clone()];
            match (way, spectrum) {
                (&Way::Bordered { column, row, .. }, _) => {
                    spectrum.rotate(dy);
                    dy[1] += own_bottom[row];
                    // Its column gives the small slope along the soft direction without cancellation.
                    let values = &of_blocks[rows.clone()];
                    if values[0] > 2.0 * values[2] {
                        dy[0] = own_top[column] / (values[0] - values[2]).sqrt();
                    }
                }
                (Way::ByColumns { columns, lines, .. }, Spectrum::Congruence(block)) => {
                    let ([given, _], moved) = (
                        kept.next().unwrap_or_default(),
                        products.split_off_mut(..rows.len()).unwrap_or_default(),
                    );
                    lines.multiply_transposed(&columns.iter().map(|&j| top[j]).collect::<Vec<_>>(), moved);
                    vector::add_scaled(moved, -1.0, &given);
                    dy.copy_from_slice(moved);
                    block.apply(shift, true, dy);
                    vector::add_scaled(moved, -shift, dy);
                }
                (Way::ByRows { pivots, rows: coupled, lines, .. }, Spectrum::Congruence(block)) => {
                    let ([given, resting], moved) = (
                        kept.next().unwrap_or_default(),
                        products.split_off_mut(..rows.len()).unwrap_or_default(),
                    );
                    let slopes: Vec<f64> =
                        coupled.iter().map(|&i| own_bottom[layout.row_places[i]]).collect();
                    lines.multiply_transposed(&slopes, dy);
                    vector::add_scaled(dy, 1.0, &resting);
                    moved.copy_from_slice(dy);
                    block.apply(0.0, false, moved);
                    for &(i, j, pivot) in pivots {
                        let k = i - rows.start;
                        top[j] = (given[k] + moved[k] + shift * dy[k]) / pivot;
                    }
                }
                _ => (),
            }
        }
    }
}
