//! A rough ray made exact. Either kind is half of a solution of the recession cone's own optimality conditions.

use super::Finish;
use crate::certificate::{Descent, Judge, Proof, RayJudge, Scaled, Upper, exact_epsilon};
use crate::function::Piece;
use crate::linalg::vector;
use crate::problem::{Scaling, Terms};
use crate::real::{F128, Real};

/// A solver leaves noise where zeros belong. The entries below each of these shares of the largest are tried as zeros.
const TRIMMED: [f64; 6] = [1e-20, 1e-13, 1e-10, 1e-7, 1e-5, 1e-3];
/// So is an entry of which a step leaves this share.
const VANISHING: f64 = 1e-4;
/// A block that is on the edge of its cone is moved this share of its length inside.
const DEPTH: f64 = 1e-7;

const MOST_ROUNDS: usize = 20;

/// The ray in the scaled units, with a largest entry of 1.
fn normalised<T: Real>(ray: &[F128], scaling: &[T]) -> Vec<F128> {
    let size =
        ray.iter().zip(scaling).fold(F128::ZERO, |size, (&entry, unit)| size.max(entry.abs() / unit.widen()));
    ray.iter().map(|&entry| entry / size).collect()
}

fn trimmed<T: Real>(ray: &[F128], scaling: &[T], share: f64) -> Vec<F128> {
    let kept = |(&entry, unit): (&F128, &T)| {
        if entry.to_f64().abs() < share * unit.to_f64() { F128::ZERO } else { entry }
    };
    ray.iter().zip(scaling).map(kept).collect()
}

/// A small move into its cone, for each block of these rows (side 0) or multipliers (side 1) that is on the edge.
fn inwards<T: Real>(cone: &Scaled<T>, side: usize, at: &[T]) -> Vec<T> {
    let (mut moves, sign) = (vec![T::ZERO; at.len()], if side == 0 { 1.0 } else { -1.0 });
    for (joint, conic) in cone.terms().outer.joints.iter().filter_map(|joint| Some((joint, joint.conic()?))) {
        let mut block: Vec<f64> = joint.places.iter().map(|&i| sign * at[i].to_f64()).collect();
        if !conic.barrier.holds(side, &block, DEPTH) {
            let length = vector::norm(&block);
            conic.barrier.center(&mut block);
            vector::scale(&mut block, sign * DEPTH * length);
            joint.scatter(&vector::cast(&block), &mut moves);
        }
    }
    moves
}

/// The cone, with equations in place of each block of rows that the direction all but leaves alone.
fn without_still_blocks<T: Real>(cone: &Scaled<T>, direction: &[F128]) -> Option<Terms<T>> {
    let (mut terms, image) = (cone.terms().clone(), cone.terms().image(&vector::cast(direction)));
    let is_still = |i: &usize| (image[*i] * cone.scaling.rows[*i]).abs() < T::of(VANISHING);
    let still: Vec<_> =
        terms.outer.joints.extract_if(.., |joint| joint.places.iter().all(is_still)).collect();
    for &i in still.iter().flat_map(|joint| &joint.places) {
        terms.outer.pieces[i] = Piece::interval(T::ZERO, T::ZERO);
    }
    (!still.is_empty()).then_some(terms)
}

/// The ray, moved the least that meets each condition that has been broken.
///
/// A cone has its every corner at the origin, where a condition that was let go would be broken again at once.
fn projected<T: Real>(
    cone: &mut Scaled<T>,
    side: usize,
    ray: &[F128],
    budget: &mut f64,
) -> Option<Vec<F128>> {
    let (mut terms, n) = (cone.terms().clone(), cone.problem.variables());
    let met = if side == 0 { Piece::interval(T::ZERO, T::ZERO) } else { Piece::FREE };
    let own = if side == 0 { &mut terms.regularizer } else { &mut terms.outer };
    let is_kept: Vec<bool> =
        own.joints.iter().map(|joint| joint.places.iter().any(|&k| ray[k] != F128::ZERO)).collect();
    own.joints = std::mem::take(&mut own.joints)
        .into_iter()
        .zip(is_kept)
        .filter_map(|(joint, is_kept)| is_kept.then_some(joint))
        .collect();
    own.in_joint()
        .into_iter()
        .enumerate()
        .filter(|&(k, in_joint)| !in_joint && ray[k] == F128::ZERO)
        .for_each(|(k, _)| own.pieces[k] = met);
    let scaled = cone.with(terms.clone());

    let mut pair = [vec![F128::ZERO; n], vec![F128::ZERO; scaled.problem.multipliers()]];
    pair[side] = ray.to_vec();
    let mut finish = Finish::at(&scaled, pair.concat(), *budget);
    let in_joint = [terms.regularizer.in_joint(), terms.outer.in_joint()].concat();
    let pieces = terms.regularizer.pieces.iter_mut().chain(&mut terms.outer.pieces).enumerate();
    pieces
        .filter(|&(k, _)| !in_joint[k] && finish.is_held(k) == ((k < n) == (side == 0)))
        .for_each(|(_, piece)| *piece = met);
    *cone = cone.with(terms);
    // Well below what the judge takes for rounding, as far as the ray's own digits go.
    let exact = (1e-6 * exact_epsilon::<T>()).max(0.1 * F128::EPSILON.to_f64());
    let has_moved = !finish.is_within(exact) && finish.full_step();
    *budget = finish.budget;

    let moved = std::mem::take(&mut <[_; 2]>::from(finish.pair())[side]);
    let kept = |(after, before): (F128, &F128)| {
        if after.abs() < F128::of(VANISHING) * before.abs() { F128::ZERO } else { after }
    };
    has_moved.then(|| moved.into_iter().zip(ray).map(kept).collect())
}

/// What `check` makes of the first exact version of the ray that passes it.
fn exact<T: Real, V>(
    cone: &Scaled<T>,
    side: usize,
    ray: &[F128],
    mut budget: f64,
    check: &dyn Fn(Vec<F128>) -> Result<V, f64>,
) -> Option<V> {
    let Scaling { columns, rows, objective } = &cone.scaling;
    let scaling: Vec<T> =
        if side == 0 { columns.clone() } else { rows.iter().map(|&unit| unit / *objective).collect() };
    // The ray is sought as `inside` plus one of `terms`.
    let mut sought = |terms: Terms<T>, ray: &mut Vec<F128>, inside: &[F128]| {
        let mut face = cone.with(terms);
        for _ in 0..MOST_ROUNDS {
            let moved = projected(&mut face, side, ray, &mut budget);
            moved.iter().for_each(|moved| ray.clone_from(moved));
            let mut whole = ray.clone();
            vector::add_scaled(&mut whole, F128::ONE, inside);
            let found = check(whole).ok();
            if found.is_some() || moved.is_none() {
                return found;
            }
        }
        None
    };
    let (whole, mut ray, mut most) = (normalised(ray, &scaling), ray.to_vec(), 0.0);
    for trimmed in TRIMMED.map(|share| trimmed(&whole, &scaling, share)) {
        match check(trimmed.clone()) {
            Ok(found) => return Some(found),
            Err(reach) if reach > 0.5 * most => (ray, most) = (trimmed, reach.max(most)),
            Err(_) => (),
        }
    }
    let at_apexes = (side == 0).then(|| sought(without_still_blocks(cone, &whole)?, &mut ray.clone(), &[]));
    at_apexes.flatten().or_else(|| sought(cone.terms().clone(), &mut ray, &[])).or_else(|| {
        // That ends on the edges of curved cones, so it goes again with those narrowed.
        let mut terms = cone.terms().clone();
        let moves = inwards(
            cone,
            side,
            &if side == 0 { terms.image(&vector::cast(&ray)) } else { vector::cast(&ray) },
        );
        (vector::largest(&moves) > T::ZERO).then_some(())?;
        if side == 0 {
            terms.outer = terms.outer.shifted(&moves);
            return sought(terms, &mut ray, &[]);
        }
        terms.linear = terms.matrix.transposed_times(&moves);
        sought(terms, &mut ray, &vector::cast(&moves))
    })
}

/// Puts rays to the judge: as they are, and again once exact if they rule out more than the `promising` reach.
pub(crate) struct Rays<T>(RayJudge<T>);

impl<T: Real> Rays<T> {
    pub(crate) fn new(judge: Judge<T>) -> Self {
        Self(RayJudge::new(judge))
    }

    pub(crate) fn farkas(&self, ray: &[F128], near: &Upper<T>, promising: f64, budget: f64) -> Option<Proof> {
        let (bare, rows) = (self.0.bare(), ray.len());
        let check = |ray: Vec<F128>| self.0.infeasible(ray[..rows].to_vec(), near);
        let mended = |reach: f64| {
            let cone = (reach > promising).then(|| bare.problem.recession_cone())??;
            // A quadratic row's tangent is its linear part, and the rows of its Hessian with x for their multipliers.
            let curved = bare.terms().curved.iter().flat_map(|curved| curved.rows.clone());
            let of_hessians = curved.flat_map(|i| near.x.iter().map(move |&x| ray[i] * x.widen()));
            // An empty one has no unit, so its multiplier must not set the ray's size.
            let used = |(i, own)| if cone.terms().matrix.row(i).is_empty() { F128::ZERO } else { own };
            let whole = Vec::from_iter(ray.iter().copied().chain((rows..).zip(of_hessians).map(used)));
            let scaling = Scaling::with_unit_rows(&cone, &bare.scaling);
            exact(&Scaled::new(cone, scaling), 1, &whole, budget, &check)
        };
        check(ray.to_vec()).map_or_else(mended, Some)
    }

    pub(crate) fn descent(&self, ray: &[F128], promising: f64, budget: f64) -> Option<Descent> {
        let check = |ray| self.0.descent(ray);
        check(ray.to_vec()).map_or_else(
            |reach| (reach > promising).then(|| exact(self.0.cone()?, 0, ray, budget, &check))?,
            Some,
        )
    }
}
