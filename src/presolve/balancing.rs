//! Each cone turned by an automorphism, so that its rows are of one size.
//!
//! Scaling can only give a cone's rows one factor. But t ≥ x² with x near 1e8 has a row of size 1 beside one of size 1e16.

use std::sync::Arc;

use super::Transform;
use crate::function::{Conic, Kind, Shifted};
use crate::linalg::{Matrix, packed, shortest_solution, vector};
use crate::problem::{Joint, Pair, Problem, Scaling, Terms};
use crate::real::{F128, Real};

/// Cones that are out of balance by fewer powers of two are left as they are.
const LEAST_TWIST: f64 = 3.0;
/// The data need not show the solution's size, as that of t ≥ exp(x) with x ≥ 32 does not. So a point counts for more.
const POINT_WEIGHT: f64 = 4.0;
const MOST_ITERATIONS: usize = 500;

#[derive(Debug)]
pub(super) struct Balancing<T> {
    balanced: Problem<T>,
    /// Those of the balanced problem's columns, and of h's rows.
    units: [Vec<f64>; 2],
    /// The map of h's rows, and its inverse. A boost cancels as many digits as it spans, so they have more than the data.
    maps: [Matrix<F128>; 2],
}

/// A cone's twists are the logarithms that pick one of its automorphisms. This is what each adds to that of each row's factor.
///
/// A second-order cone's first two rows stand for their sum and their difference.
fn exponents(kind: Kind, size: usize) -> Vec<Vec<(usize, F128)>> {
    let of_one =
        |shares: &[F128]| (0..size).map(|k| Vec::from_iter(shares.get(k).map(|&share| (0, share)))).collect();
    match kind {
        Kind::SecondOrder if size < 3 => of_one(&[]),
        Kind::SecondOrder => of_one(&[F128::ONE, -F128::ONE]),
        Kind::Exponential { .. } => of_one(&[F128::ZERO, F128::ZERO, F128::ONE]),
        Kind::Power { exponent, .. } => of_one(&[F128::ONE - exponent, -exponent]),
        Kind::Semidefinite(order) => {
            let twist = |k: usize| (k > 0).then(|| (k - 1, F128::ONE));
            packed::entries(order).map(|(i, j)| [i, j].into_iter().filter_map(twist).collect()).collect()
        }
    }
}

/// The automorphism with these twists, as (row, column, entry).
fn automorphism(kind: Kind, size: usize, twists: &[f64]) -> Vec<(usize, usize, F128)> {
    let ln_2 = F128::of(2.0).ln();
    let factor = |shares: &Vec<(usize, F128)>| {
        let power: F128 = shares.iter().map(|&(k, share)| share * F128::of(twists[k])).sum();
        let whole = power.to_f64().round();
        F128::of(whole.exp2()) * ((power - F128::of(whole)) * ln_2).exp()
    };
    let mut entries = Vec::from_iter(
        exponents(kind, size).iter().map(factor).enumerate().map(|(k, factor)| (k, k, factor)),
    );
    match kind {
        Kind::SecondOrder if size >= 3 => {
            let [along, across] = [entries[0].2 + entries[1].2, entries[0].2 - entries[1].2].map(Real::half);
            entries.splice(..2, [(0, 0, along), (0, 1, across), (1, 0, across), (1, 1, along)]);
        }
        Kind::Exponential { is_dual: false } => entries.push((0, 1, F128::of(twists[0]) * ln_2)),
        Kind::Exponential { is_dual: true } => entries.push((1, 0, F128::of(-twists[0]) * ln_2)),
        _ => (),
    }
    entries
}

fn cones<T: Real>(terms: &Terms<T>) -> impl Iterator<Item = (&Joint<T>, Conic)> {
    terms.outer.joints.iter().filter_map(|joint| Some((joint, joint.conic()?)))
}

/// h's rows, with each one's side in one more column.
fn with_sides<T: Real>(terms: &Terms<T>) -> Matrix<F128> {
    let nearest_end = |i: usize| terms.outer.pieces[i].left.abs().min(terms.outer.pieces[i].right.abs());
    let mut sides = Vec::from_iter(
        (0..terms.outer.pieces.len())
            .map(nearest_end)
            .map(|end| if end.is_finite() { end.widen() } else { F128::ZERO }),
    );
    cones(terms).for_each(|(joint, conic)| {
        joint.places.iter().zip(conic.apex).for_each(|(&i, apex)| sides[i] = apex)
    });
    Matrix::assemble(sides.len(), terms.matrix.columns() + 1, |i, push| {
        terms.matrix.row(terms.fit.len() + i).iter().for_each(|(j, entry)| push(j, entry.widen()));
        push(terms.matrix.columns(), sides[i]);
    })
}

/// The identity on h's rows, but for each cone's block.
fn by_cone<T: Real>(
    terms: &Terms<T>,
    mut block: impl FnMut(Kind, usize) -> Vec<(usize, usize, F128)>,
) -> Option<Matrix<F128>> {
    let (mut entries, mut is_plain) = (Vec::new(), vec![true; terms.outer.pieces.len()]);
    for (Joint { places, .. }, conic) in cones(terms) {
        entries.extend(
            block(conic.barrier.kind(), places.len())
                .into_iter()
                .map(|(i, k, entry)| (places[i], places[k], entry)),
        );
        places.iter().for_each(|&i| is_plain[i] = false);
    }
    entries.extend((0..is_plain.len()).filter(|&i| is_plain[i]).map(|i| (i, i, F128::ONE)));
    Matrix::from_triplets(is_plain.len(), is_plain.len(), entries).ok()
}

/// The terms with this map applied to h's rows.
fn turned<T: Real>(terms: &Terms<T>, map: &Matrix<F128>) -> Option<Terms<T>> {
    let (rows, variables, mut outer) =
        (map.product(&with_sides(terms)), terms.matrix.columns(), terms.outer.clone());
    outer.joints.retain(|joint| joint.conic().is_none());
    for (Joint { places, .. }, conic) in cones(terms) {
        let side = |&i: &usize| {
            rows.row(i).iter().find(|entry| entry.0 == variables).map_or(T::ZERO, |entry| T::narrow(entry.1))
        };
        outer.insert(
            places.clone(),
            Arc::new(Shifted::unchecked(conic.barrier.kind().cone()?, places.iter().map(side).collect())),
            None,
        );
    }
    let matrix =
        Matrix::assemble(terms.matrix.rows(), variables, |i, push| match i.checked_sub(terms.fit.len()) {
            Some(i) => rows
                .row(i)
                .iter()
                .filter(|entry| entry.0 < variables)
                .for_each(|(j, entry)| push(j, T::narrow(entry))),
            None => terms.matrix.row(i).iter().for_each(|(j, entry)| push(j, entry)),
        });
    Some(Terms { matrix, outer, norms: Default::default(), ..terms.clone() })
}

impl<T: Real> Balancing<T> {
    /// The twists come from units for all rows and columns that bring the entries, the sides and the cones' rows at `x` nearest 1, by least squares
    /// on their logarithms (Curtis and Reid). `None` if no cone is far out of balance.
    ///
    /// It sets out from `scaling`, so that what the data leaves open does not depend on the user's units.
    pub(super) fn of(problem: &Problem<T>, scaling: &Scaling<T>, x: &[T]) -> Option<Self> {
        let terms = Some(problem.terms()).filter(|terms| terms.has_cones() && terms.is_matrix_form())?;
        let sums_and_differences = by_cone(terms, |kind, size| {
            let mut entries = Vec::from_iter((0..size).map(|k| (k, k, F128::ONE)));
            if kind == Kind::SecondOrder && size >= 3 {
                entries.splice(1..2, [(0, 1, F128::ONE), (1, 0, F128::ONE), (1, 1, -F128::ONE)]);
            }
            entries
        })?;
        let (rows, variables) = (sums_and_differences.product(&with_sides(terms)), problem.variables());
        let first_units = scaling.columns.iter().chain(&scaling.rows);
        let first_units = Vec::from_iter(first_units.map(|unit| vector::power_of_two_near(unit.to_f64())));

        // The unknowns are the columns' logarithms, the rows', and the twists. A cone's rows all use its first row's.
        let mut unknowns = Vec::from_iter((0..rows.rows()).map(|i| vec![(variables + i, 1.0)]));
        let (mut count, mut twists) = (variables + rows.rows(), Vec::new());
        for (Joint { places, .. }, conic) in cones(terms) {
            let first = count;
            for (&i, shares) in places.iter().zip(exponents(conic.barrier.kind(), places.len())) {
                count = shares.iter().fold(count, |count, (k, _)| count.max(first + k + 1));
                unknowns[i] = [(variables + places[0], 1.0)]
                    .into_iter()
                    .chain(shares.iter().map(|&(k, share)| (first + k, share.to_f64())))
                    .collect();
            }
            twists.push(first..count);
        }
        let (mut equations, mut logarithms) = (Vec::new(), Vec::new());
        for (i, j, entry) in rows.triplets().filter(|entry| entry.2 != F128::ZERO) {
            let own = unknowns[i].iter().copied().chain((j < variables).then_some((j, 1.0)));
            equations.extend(own.map(|(unknown, share)| (logarithms.len(), unknown, share)));
            let unit = first_units[unknowns[i][0].0] * if j < variables { first_units[j] } else { 1.0 };
            logarithms.push(-(unit * entry.to_f64()).abs().log2());
        }
        for &i in cones(terms).flat_map(|(joint, _)| &joint.places) {
            let term =
                |(j, entry): (usize, F128)| (entry.to_f64() * x.get(j).map_or(1.0, |own| own.to_f64())).abs();
            let size: f64 = rows.row(i).iter().map(term).sum();
            if size.is_normal() {
                equations.extend(
                    unknowns[i]
                        .iter()
                        .map(|&(unknown, share)| (logarithms.len(), unknown, POINT_WEIGHT * share)),
                );
                logarithms.push(-POINT_WEIGHT * (first_units[unknowns[i][0].0] * size).log2());
            }
        }
        let equations = Matrix::from_triplets(logarithms.len(), count, equations).ok()?;
        let change = shortest_solution(&equations, &logarithms, MOST_ITERATIONS);
        let found = Vec::from_iter(change.iter().map(|own| own.round()));
        (vector::largest(&found[variables + rows.rows()..]) >= LEAST_TWIST).then_some(())?;
        let map = |sign: f64| {
            let mut own = twists
                .iter()
                .map(|places| Vec::from_iter(found[places.clone()].iter().map(|twist| sign * twist)));
            by_cone(terms, |kind, size| automorphism(kind, size, &own.next().unwrap_or_default()))
        };
        let unit = |unknown: usize| first_units[unknown] * found[unknown].exp2();
        let units = [(0..variables).map(unit).collect(), unknowns.iter().map(|own| unit(own[0].0)).collect()];
        let maps = [map(1.0)?, map(-1.0)?];
        Some(Self { balanced: Problem::from_terms(turned(terms, &maps[0])?), units, maps })
    }

    /// Equilibration sees only the matrix, so it has to set out from units that fit the sides too. `None` if `T` cannot hold them.
    pub(super) fn scaling(&self) -> Option<Scaling<T>> {
        let [columns, rows] = self.units.each_ref().map(|own| vector::cast(own));
        let first = Some(Scaling { columns, rows, objective: T::ONE }).filter(Scaling::is_usable)?;
        let then = Scaling::of(&first.apply(&self.balanced));
        let product = |a: &[T], b: &[T]| a.iter().zip(b).map(|(&a, &b)| a * b).collect();
        let (columns, rows) = (product(&first.columns, &then.columns), product(&first.rows, &then.rows));
        Some(Scaling { columns, rows, ..then }).filter(Scaling::is_usable)
    }

    /// The given problem's multipliers, in all the digits that the judge needs of them.
    pub(super) fn precise_multipliers(&self, multipliers: &[T]) -> Vec<F128> {
        self.maps[0].transposed_times(&vector::cast(multipliers))
    }

    /// What cancels in each multiplier on its way there and back.
    pub(super) fn round_trip_terms(&self, multipliers: &[T]) -> Vec<T> {
        let sizes = Vec::from_iter(multipliers.iter().map(|own| own.widen().abs()));
        let through = |sizes: Vec<F128>, map: &Matrix<F128>| {
            map.map(|_, _, entry| entry.abs()).transposed_times(&sizes)
        };
        vector::cast(&self.maps.iter().rfold(sizes, through))
    }
}

impl<T: Real> Transform<T> for Balancing<T> {
    fn apply(&self, _: &Problem<T>) -> Problem<T> {
        self.balanced.clone()
    }

    fn forward(&self, pair: Pair<T>) -> Pair<T> {
        Pair {
            multipliers: vector::cast(&self.maps[1].transposed_times(&vector::cast(&pair.multipliers))),
            ..pair
        }
    }

    fn postsolve(&self, pair: Pair<T>) -> Pair<T> {
        Pair { multipliers: vector::cast(&self.precise_multipliers(&pair.multipliers)), ..pair }
    }
}
