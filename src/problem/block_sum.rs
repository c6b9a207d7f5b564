//! g and h as the kernels see them: a piece for each entry, and the blocks that do not split.

use std::ops::Range;
use std::sync::Arc;

use crate::function::{Class, Conic, Derivative, Norm, Piece, Proximable, Shape, Shifted};
use crate::linalg::vector;
use crate::real::{F128, Real};

#[derive(Clone, Debug)]
pub(crate) struct BlockSum<T> {
    /// The entries of a joint block have the zero piece.
    pub(crate) pieces: Vec<Piece<T>>,
    pub(crate) joints: Vec<Joint<T>>,
}

/// weight·function(scale·x) over the entries at `places`.
#[derive(Clone, Debug)]
pub(crate) struct Joint<T> {
    pub(crate) places: Vec<usize>,
    function: Arc<dyn Proximable<T>>,
    scale: T,
    weight: T,
}

/// A cone in more digits than its problem has. A projection blurs each entry by a rounding of the whole block.
pub(crate) enum Widened {
    F64(Joint<f64>),
    F128(Joint<F128>),
}

impl<T: Real> Joint<T> {
    pub(crate) fn gather(&self, x: &[T]) -> Vec<T> {
        self.places.iter().map(|&place| x[place]).collect()
    }

    pub(crate) fn scatter(&self, block: &[T], x: &mut [T]) {
        self.places.iter().zip(block).for_each(|(&place, &entry)| x[place] = entry);
    }

    pub(crate) fn class(&self) -> Class<T> {
        match self.function.class(self.places.len()) {
            Class::Lipschitz(constant) => Class::Lipschitz(constant * self.slope_unit()),
            other => other,
        }
    }

    pub(crate) fn strong_convexity(&self) -> T {
        self.function.strong_convexity() * self.slope_unit() * self.scale
    }

    pub(crate) fn is_monotone(&self) -> bool {
        self.function.is_monotone()
    }

    pub(crate) fn norm(&self) -> Option<Norm<T>> {
        let unit = self.slope_unit();
        Some(match self.function.norm()? {
            Norm::Group { l1, weight } => Norm::Group { l1: l1 * unit, weight: weight * unit },
            Norm::Chain { l1, weight } => Norm::Chain { l1: l1 * unit, weight: weight * unit },
            Norm::Distance => Norm::Distance,
        })
    }

    pub(crate) fn conic(&self) -> Option<Conic> {
        let mut conic = self.function.conic(self.places.len())?;
        conic.apex.iter_mut().for_each(|apex| *apex /= self.scale.widen());
        Some(conic)
    }

    /// The same cone in a type that has more digits.
    fn in_more_digits<U: Real>(&self) -> Option<Joint<U>> {
        let Conic { apex, barrier } = (T::EPSILON.to_f64() > U::EPSILON.to_f64()).then(|| self.conic())??;
        let function = Arc::new(Shifted::unchecked(barrier.kind().cone()?, vector::cast(&apex)));
        Some(Joint { places: self.places.clone(), function, scale: U::ONE, weight: U::ONE })
    }

    pub(crate) fn cone_in_f64(&self) -> Option<Widened> {
        self.in_more_digits().map(Widened::F64)
    }

    pub(crate) fn cone_in_f128(&self) -> Option<Widened> {
        self.in_more_digits().map(Widened::F128)
    }

    /// The size of the function's own data, in the units of its argument.
    pub(crate) fn reach(&self) -> T {
        (self.function.offset() + self.function.radius(self.places.len()).unwrap_or(T::ZERO)) / self.scale
    }

    fn slope_unit(&self) -> T {
        self.weight * self.scale
    }

    /// Runs `map` on the block as measured in `unit`s.
    fn in_units(block: &mut [T], unit: T, map: impl FnOnce(&mut [T])) {
        vector::scale(block, unit.recip());
        map(block);
        vector::scale(block, unit);
    }

    pub(crate) fn value(&self, mut block: Vec<T>) -> T {
        vector::scale(&mut block, self.scale);
        self.weight * self.function.value(&block)
    }

    pub(crate) fn conjugate(&self, mut block: Vec<T>) -> T {
        vector::scale(&mut block, self.slope_unit().recip());
        self.weight * self.function.conjugate(&block)
    }

    pub(crate) fn prox(&self, block: &mut [T], step: T) {
        Self::in_units(block, self.scale.recip(), |block| {
            self.function.prox(block, step * self.slope_unit() * self.scale)
        });
    }

    pub(crate) fn conjugate_prox(&self, block: &mut [T], step: T) {
        let step = step / (self.slope_unit() * self.scale);
        Self::in_units(block, self.slope_unit(), |block| self.function.conjugate_prox(block, step));
    }

    pub(crate) fn conjugate_prox_derivative(&self, mut block: Vec<T>, step: T) -> Option<Derivative> {
        vector::scale(&mut block, self.slope_unit().recip());
        self.function.conjugate_prox_derivative(&block, step / (self.slope_unit() * self.scale))
    }

    pub(crate) fn project_dual(&self, block: &mut [T]) {
        Self::in_units(block, self.slope_unit(), |block| self.function.project_dual(block));
    }

    /// Projects on the domain, which is where the proximal map goes as its step vanishes.
    pub(crate) fn project(&self, block: &mut [T]) {
        match self.class() {
            Class::Lipschitz(_) => (),
            Class::Indicator => self.prox(block, T::ONE),
            Class::Other => self.prox(block, T::EPSILON.squared()),
        }
    }

    /// u ↦ self(u − shift).
    pub(crate) fn shifted(&self, mut shift: Vec<T>) -> Self {
        vector::scale(&mut shift, self.scale);
        Self { function: Arc::new(Shifted::unchecked(self.function.clone(), shift)), ..self.clone() }
    }

    /// The same function, of the entries at other places.
    pub(crate) fn moved(&self, place: impl Fn(usize) -> usize) -> Self {
        Self { places: self.places.iter().map(|&old| place(old)).collect(), ..self.clone() }
    }
}

impl<T: Real> BlockSum<T> {
    pub(crate) fn zero(dimension: usize) -> Self {
        Self { pieces: vec![Piece::FREE; dimension], joints: Vec::new() }
    }

    /// Puts a function on entries that have none yet. What its pieces leave out goes to `ridge`, and with none it stays whole.
    pub(crate) fn insert(
        &mut self,
        places: Vec<usize>,
        function: Arc<dyn Proximable<T>>,
        mut ridge: Option<&mut [T]>,
    ) {
        let shape = match function.shape(places.len()) {
            Shape::Pieces(_) if ridge.is_none() && function.strong_convexity() > T::ZERO => Shape::Joint,
            shape => shape,
        };
        match shape {
            Shape::Joint if places.is_empty() => (),
            Shape::Joint => self.joints.push(Joint { places, function, scale: T::ONE, weight: T::ONE }),
            Shape::Pieces(pieces) => {
                for (place, piece) in places.into_iter().zip(pieces) {
                    self.pieces[place] = piece;
                    ridge.iter_mut().for_each(|ridge| ridge[place] += function.strong_convexity());
                }
            }
            Shape::Parts(parts) => {
                for (within, part) in parts {
                    self.insert(within.into_iter().map(|k| places[k]).collect(), part, ridge.as_deref_mut());
                }
            }
        }
    }

    /// x ↦ weight·self(scales ∘ x), for scales that are constant over each joint block.
    pub(crate) fn scaled(&self, scales: &[T], weight: T) -> Self {
        let scaled = |joint: &Joint<T>| Joint {
            scale: joint.scale * scales[joint.places[0]],
            weight: joint.weight * weight,
            ..joint.clone()
        };
        Self {
            pieces: self
                .pieces
                .iter()
                .zip(scales)
                .map(|(piece, &scale)| piece.scaled(scale, weight))
                .collect(),
            joints: self.joints.iter().map(scaled).collect(),
        }
    }

    /// u ↦ self(u − shift).
    pub(crate) fn shifted(&self, shift: &[T]) -> Self {
        let moved =
            |(piece, &by): (&Piece<T>, &T)| if *piece == Piece::FREE { *piece } else { piece.shifted(by) };
        Self {
            pieces: self.pieces.iter().zip(shift).map(moved).collect(),
            joints: self.joints.iter().map(|joint| joint.shifted(joint.gather(shift))).collect(),
        }
    }

    /// The indicator of the domain, for blocks that are Lipschitz or indicators.
    pub(crate) fn domain(&self) -> Self {
        let of_piece = |piece: &Piece<T>| Piece::interval(piece.domain().0, piece.domain().1);
        let joints = self.joints.iter().filter(|joint| !matches!(joint.class(), Class::Lipschitz(_)));
        Self { pieces: self.pieces.iter().map(of_piece).collect(), joints: joints.cloned().collect() }
    }

    /// Whether it is zero on all of its domain.
    pub(crate) fn is_indicator(&self) -> bool {
        let is_flat = |slope: T| slope == T::ZERO || !slope.is_finite();
        self.pieces.iter().all(|piece| is_flat(piece.low) && is_flat(piece.high))
            && self.joints.iter().all(|joint| matches!(joint.class(), Class::Indicator))
    }

    /// Runs `map` on each joint block of `x`, in place.
    pub(crate) fn each_joint(&self, x: &mut [T], mut map: impl FnMut(&Joint<T>, &mut [T])) {
        let mut block = Vec::new();
        for joint in &self.joints {
            block.clear();
            block.extend(joint.places.iter().map(|&place| x[place]));
            map(joint, &mut block);
            joint.scatter(&block, x);
        }
    }

    /// The value, with every indicator counted as zero.
    pub(crate) fn value(&self, x: &[T]) -> T {
        let joints: T = self.joints.iter().map(|joint| joint.value(joint.gather(x))).sum();
        vector::sum_pairs(&self.pieces, x, |piece, x| piece.value(x)) + joints
    }

    /// The same at the nearest point of the domain, for a loss that is not finite everywhere.
    pub(crate) fn value_nearby(&self, x: &[T]) -> T {
        if self.joints.iter().all(|joint| joint.class() != Class::Other) {
            return self.value(x);
        }
        let mut nearest = x.to_vec();
        self.each_joint(&mut nearest, Joint::project);
        self.value(&nearest)
    }

    /// ⟨y, u⟩ less the conjugate at y, with the cancellation done entry by entry.
    pub(crate) fn pairing(&self, u: &[T], y: &[T]) -> T {
        let joints: T = self.joints.iter().map(|joint| joint.conjugate(joint.gather(y))).sum();
        self.pieces.iter().zip(u).zip(y).map(|((piece, &u), &y)| y * (u - piece.touching(y))).sum::<T>()
            - joints
    }

    /// The proximal map, with a step for each entry that is constant over each joint block.
    #[inline(always)]
    pub(crate) fn prox(&self, x: &mut [T], steps: &[T]) {
        for ((x, piece), &step) in x.iter_mut().zip(&self.pieces).zip(steps) {
            *x = piece.prox(*x, step);
        }
        self.each_joint(x, |joint, block| joint.prox(block, steps[joint.places[0]]));
    }

    /// Writes Λ(u; λ, β), for `penalty` = 1/β.
    #[inline(always)]
    pub(crate) fn multiplier(&self, u: &[T], multiplier: &[T], penalty: T, next: &mut [T]) {
        for (((next, piece), &u), &multiplier) in next.iter_mut().zip(&self.pieces).zip(u).zip(multiplier) {
            *next = piece.multiplier(u, multiplier, penalty);
        }
        self.each_joint(next, |joint, block| {
            block
                .iter_mut()
                .zip(&joint.places)
                .for_each(|(entry, &i)| *entry = multiplier[i] + u[i] * penalty);
            joint.conjugate_prox(block, penalty);
        });
    }

    pub(crate) fn project(&self, x: &mut [T]) {
        for (x, piece) in x.iter_mut().zip(&self.pieces) {
            let (lower, upper) = piece.domain();
            *x = (*x).clamp(lower, upper);
        }
        self.each_joint(x, Joint::project);
    }

    pub(crate) fn project_dual(&self, y: &mut [T]) {
        let projected = |joint: &Joint<T>| {
            let mut block = joint.gather(y);
            joint.project_dual(&mut block);
            block
        };
        let blocks: Vec<Vec<T>> = self.joints.iter().map(projected).collect();
        y.iter_mut().zip(&self.pieces).for_each(|(y, piece)| *y = (*y).clamp(piece.low, piece.high));
        self.joints.iter().zip(blocks).for_each(|(joint, block)| joint.scatter(&block, y));
    }

    /// Whether each entry is in a joint block.
    pub(crate) fn in_joint(&self) -> Vec<bool> {
        let mut flags = vec![false; self.pieces.len()];
        self.joints.iter().flat_map(|joint| &joint.places).for_each(|&place| flags[place] = true);
        flags
    }

    /// The Lipschitz constant over these entries, which is infinite if they hold an indicator.
    pub(crate) fn lipschitz(&self, entries: Range<usize>) -> T {
        let of_joint = |joint: &Joint<T>| match joint.class() {
            Class::Lipschitz(constant) => constant,
            _ => T::INFINITY,
        };
        let joints = self.joints.iter().filter(|joint| entries.contains(&joint.places[0])).map(of_joint);
        vector::norm(
            &self.pieces[entries.clone()].iter().map(Piece::steepest).chain(joints).collect::<Vec<T>>(),
        )
    }

    pub(super) fn radius(&self) -> Option<T> {
        let mut radii: Vec<T> = self.pieces.iter().map(Piece::radius).collect();
        for joint in &self.joints {
            joint.places.iter().for_each(|&place| radii[place] = T::ZERO);
            radii.push(joint.function.radius(joint.places.len())? / joint.scale);
        }
        Some(vector::norm(&radii)).filter(|radius| radius.is_finite())
    }
}

#[cfg(test)]
mod tests;
