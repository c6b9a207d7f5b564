//! Nesterov and Todd's scaling for a second-order cone.

use super::{Barrier, Kind, Sides};
use crate::linalg::Precise;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::vector::{self, dot};
use crate::real::{F128, Real};

/// An eigenvalue that is guessed to vanish gets about this share of the other, which leaves it a few digits.
const VANISHING: f64 = 1e-12;

pub(crate) struct SecondOrder {
    scaling: Spectrum,
    /// √(t² − ‖u‖²) for s and for z.
    sizes: [f64; 2],
}

impl SecondOrder {
    pub(crate) fn new(dimension: usize) -> Self {
        let axis = (1..dimension).map(|k| f64::from(k == 1)).collect();
        Self { scaling: Spectrum::Axial { values: [1.0; 3], axis }, sizes: [1.0; 2] }
    }

    /// Multiplies by the square root of H, or by its inverse.
    fn boost(&self, entries: &mut [f64], inverts: bool) {
        let Spectrum::Axial { values, axis } = &self.scaling else { return };
        let [up, down, across] = values.map(|value| if inverts { value.recip() } else { value }.sqrt());
        let along = dot(axis, &entries[1..]);
        let (rising, falling) = (0.5 * up * (entries[0] + along), 0.5 * down * (entries[0] - along));
        entries[0] = rising + falling;
        let shift = rising - falling - across * along;
        entries[1..].iter_mut().zip(axis).for_each(|(entry, axis)| *entry = across * *entry + shift * axis);
    }
}

impl Barrier for SecondOrder {
    fn degree(&self) -> f64 {
        1.0
    }

    fn kind(&self) -> Kind {
        Kind::SecondOrder
    }

    fn holds(&self, _side: usize, point: &[f64], share: f64) -> bool {
        self.holds_in_more_digits(&vector::cast(point), share)
    }

    fn holds_in_more_digits(&self, point: &[F128], share: f64) -> bool {
        // A ray along an edge is exactly on it, which rounded squares could not show.
        let mut widths = point[1..].iter().filter(|&&entry| entry != F128::ZERO);
        if let (Some(width), None, true) = (widths.next(), widths.next(), share == 0.0) {
            return point[0] >= width.abs();
        }
        // In these units no square underflows unless it is far below rounding.
        let unit = vector::power_of_two_near(vector::largest(point).to_f64().max(f64::MIN_POSITIVE));
        let mut room = Precise::default();
        for (k, entry) in point.iter().map(|entry| entry.times_power_of_two(unit.recip())).enumerate() {
            room.add_product(if k == 0 { entry } else { -entry }, entry);
        }
        point[0] >= F128::ZERO && room.to_f64() >= room.error + 3.0 * share * room.terms
    }

    fn center(&self, point: &mut [f64]) {
        point.fill(0.0);
        point[0] = 1.0;
    }

    fn scale(&mut self, [s, z]: Sides) -> bool {
        let Spectrum::Axial { values, axis } = &mut self.scaling else { return false };
        self.sizes = [s, z].map(|own| {
            let width = vector::norm_squared(&own[1..]).sqrt();
            ((own[0] - width) * (own[0] + width)).sqrt()
        });
        let [of_s, of_z] = self.sizes.map(f64::recip);
        axis.iter_mut()
            .zip(s[1..].iter().zip(&z[1..]))
            .for_each(|(entry, (s, z))| *entry = s * of_s - z * of_z);
        let length = vector::norm_squared(axis).sqrt();
        if length > 0.0 {
            vector::scale(axis, length.recip())
        } else {
            axis[0] = 1.0
        }
        let width = length / (2.0 + 2.0 * dot(s, z) * of_s * of_z).sqrt();
        let (stretch, across) = ((width + (1.0 + width * width).sqrt()).powi(2), of_z / of_s);
        *values = [across * stretch, across / stretch, across];
        values.iter().all(|value| value.is_normal())
    }

    fn scaling(&self) -> &Spectrum {
        &self.scaling
    }

    fn aim(&self, [_, z]: Sides, target: f64, [ds, dz]: Sides, aim: &mut [f64]) {
        let mut scaled = [z, ds, dz].concat();
        let (point, rest) = scaled.split_at_mut(z.len());
        let (ds, dz) = rest.split_at_mut(z.len());
        self.boost(point, false);
        self.boost(ds, true);
        self.boost(dz, false);
        // target·e − ds∘dz, divided by the scaled point in the cone's Jordan algebra.
        (1..aim.len()).for_each(|k| aim[k] = -(ds[0] * dz[k] + dz[0] * ds[k]));
        aim[0] = (point[0] * (target - dot(ds, dz)) - dot(&point[1..], &aim[1..]))
            / (self.sizes[0] * self.sizes[1]);
        (1..aim.len()).for_each(|k| aim[k] = (aim[k] - aim[0] * point[k]) / point[0]);
        self.boost(aim, false);
    }

    fn guess_faces(&self, [s, z]: [&mut [f64]; 2]) -> bool {
        let apart = vector::difference(s, z);
        let width = vector::norm(&apart[1..]);
        let values = [apart[0] + width, apart[0] - width];
        let sizes = values.map(|value| value.abs().max(VANISHING.sqrt() * vector::largest(&values).max(1.0)));
        for (own, is_positive) in [(s, true), (z, false)] {
            let [up, down] = [0, 1]
                .map(|k| if (values[k] > 0.0) == is_positive { sizes[k] } else { VANISHING * sizes[1 - k] });
            let share = if width > 0.0 { 0.5 * (up - down) / width } else { 0.0 };
            own.iter_mut().zip(&apart).for_each(|(entry, apart)| *entry = share * apart);
            own[0] = 0.5 * (up + down);
        }
        true
    }

    fn reach(&self, side: usize, at: &[f64], change: &[f64], most: f64) -> f64 {
        // The change, after the automorphism that takes the point to the centre.
        let size = self.sizes[side];
        let rise = (at[0] * change[0] - dot(&at[1..], &change[1..])) / size;
        let share = (rise + change[0]) / (at[0] + size);
        let width =
            vector::sum_pairs(&at[1..], &change[1..], |at, change| (change - share * at).powi(2)).sqrt();
        if (width - rise) * most > size { size / (width - rise) } else { most }
    }
}
