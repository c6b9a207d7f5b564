//! The cones of a subproblem, each on a range of its coordinates.
//!
//! A state holds a cone's position less its apex, s, in `bounded`, and its slope, −z, in `main`.

use std::ops::Range;

use crate::function::{Barrier, Conic};
use crate::linalg::spectrum::Spectrum;
use crate::linalg::vector;
use crate::problem::Terms;
use crate::real::Real;

pub(super) struct Cone {
    pub(super) places: Range<usize>,
    pub(super) apex: Vec<f64>,
    barrier: Box<dyn Barrier>,
}

/// s and z over all the coordinates, or changes of them.
pub(super) struct Sides<'a> {
    s: &'a [f64],
    z: Vec<f64>,
}

impl<'a> Sides<'a> {
    fn on(&self, cone: &Cone) -> [&[f64]; 2] {
        [&self.s[cone.places.clone()], &self.z[cone.places.clone()]]
    }
}

pub(super) struct Cones(pub(super) Vec<Cone>);

impl Cones {
    /// `None` unless each joint block of h is a cone on consecutive rows.
    pub(super) fn of<T: Real>(terms: &Terms<T>) -> Option<Self> {
        let first = terms.linear.len() + terms.fit.len();
        let mut cones = Vec::new();
        for joint in &terms.outer.joints {
            let rows = joint.places[0]..joint.places[0] + joint.places.len();
            let Conic { apex, barrier } =
                joint.conic().filter(|_| rows.clone().eq(joint.places.iter().copied()))?;
            cones.push(Cone {
                places: first + rows.start..first + rows.end,
                apex: vector::cast(&apex),
                barrier,
            });
        }
        Some(Self::in_order(cones))
    }

    fn in_order(mut cones: Vec<Cone>) -> Self {
        cones.sort_unstable_by_key(|cone| cone.places.start);
        Self(cones)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn degree(&self) -> f64 {
        self.0.iter().map(|cone| cone.barrier.degree()).sum()
    }

    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|cone| cone.places.clone())
    }

    pub(super) fn sides<'a>(&self, main: &[f64], bounded: &'a [f64]) -> Sides<'a> {
        let z = if self.is_empty() { Vec::new() } else { main.iter().map(|slope| -slope).collect() };
        Sides { s: bounded, z }
    }

    /// Puts each pair at its cone's centre.
    pub(super) fn center(&self, main: &mut [f64], bounded: &mut [f64]) {
        self.0.iter().for_each(|cone| cone.barrier.center(&mut bounded[cone.places.clone()]));
        self.places().for_each(|k| main[k] = -bounded[k]);
    }

    /// Puts each pair on the faces that it seems to belong to. Says whether every cone can.
    pub(super) fn guess_faces(&self, main: &mut [f64], bounded: &mut [f64]) -> bool {
        self.0.iter().all(|cone| {
            let (s, z) = (&mut bounded[cone.places.clone()], &mut main[cone.places.clone()]);
            vector::scale(z, -1.0);
            let can = cone.barrier.guess_faces([s, z]);
            vector::scale(z, -1.0);
            can
        })
    }

    /// Whether every pair is inside its cones, as far as rounding shows.
    pub(super) fn scale(&mut self, at: &Sides) -> bool {
        self.0.iter_mut().all(|cone| cone.barrier.scale(at.on(cone)))
    }

    pub(super) fn scaling_cache(&self) -> Vec<&Spectrum> {
        self.0.iter().map(|cone| cone.barrier.scaling()).collect()
    }

    /// What s + ds + H·dz should be in each cone.
    pub(super) fn aims(&self, at: &Sides, target: f64, affine: &Sides) -> Vec<f64> {
        let mut aims = vec![0.0; at.z.len()];
        for cone in &self.0 {
            cone.barrier.aim(at.on(cone), target, affine.on(cone), &mut aims[cone.places.clone()]);
        }
        aims
    }

    /// The longest step up to `most` that keeps each s and z inside.
    pub(super) fn reach(&self, at: &Sides, change: &Sides, most: f64) -> f64 {
        let sides = self.0.iter().flat_map(|cone| [(cone, 0), (cone, 1)]);
        sides.fold(most, |most, (cone, side)| {
            cone.barrier.reach(side, at.on(cone)[side], change.on(cone)[side], most)
        })
    }

    pub(super) fn are_symmetric(&self) -> bool {
        !self.0.iter().any(|cone| matches!(cone.barrier.scaling(), Spectrum::Three(_)))
    }

    pub(super) fn are_near_path(&self, at: &Sides, mean: f64) -> bool {
        self.0.iter().all(|cone| cone.barrier.is_near_path(at.on(cone), mean))
    }
}
