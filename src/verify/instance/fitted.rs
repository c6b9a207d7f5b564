//! A named model on drawn data, with every option that it has, and its objective by the manual's formula.

use super::plain::{Plain, Seeded, coarse, exact};
use crate::linalg::vector::cast;
use crate::model::{Dataset, Groups, Kind, Regression};
use crate::verify::{Bounded, Draw, Float};
use crate::{F128, Real, Result};

/// Each shape's name, rows, columns and entries in a row. The dense ones are large enough to be stored so.
const SHAPES: [(&str, usize, usize, usize); 6] = [
    ("tiny", 9, 4, 4),
    ("wide", 14, 40, 20),
    ("sparse", 70, 260, 8),
    ("sparse-tall", 260, 20, 4),
    ("dense-tall", 300, 14, 14),
    ("dense-wide", 24, 180, 180),
];
const GROUP: usize = 3;

#[derive(Clone)]
pub(crate) struct Fitted {
    pub(crate) kind: Kind,
    pub(crate) matrix: Plain,
    targets: Vec<f64>,
    /// How often each row counts.
    copies: Option<Vec<f64>>,
    pub(crate) has_intercept: bool,
    pub(crate) l1: f64,
    l2: f64,
    /// The weight of the differences, or of the groups.
    coupling: f64,
    quantile: f64,
    float: Float,
}

impl Fitted {
    pub(crate) fn draw(draw: &mut Draw, kinds: &[Kind]) -> Self {
        let kind = kinds[draw.choice("model", &kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>())];
        // Large shapes are dear in f128, and equations need more columns than rows.
        let is_small = draw.float() == Float::F128 && draw.count("rarity", 0..=7) < 7;
        let fits = |shape: &&(&str, usize, usize, usize)| {
            (!is_small || shape.1 < 20) && (kind != Kind::BasisPursuit || shape.1 < shape.2)
        };
        let shapes: Vec<_> = SHAPES.iter().filter(fits).collect();
        let &(_, rows, columns, length) =
            shapes[draw.choice("shape", &shapes.iter().map(|shape| shape.0).collect::<Vec<_>>())];
        let mut seeded = Seeded::draw(draw);
        let matrix = seeded.matrix(rows, columns, length - length / 8..=length);
        let (signal, offset) = (matrix.times(&exact(&seeded.vector(columns, 0.3))), seeded.number(0.5));
        let is_classifier = matches!(kind, Kind::Svm | Kind::Logistic);
        let target = |(i, signal): (usize, &Bounded)| {
            let noisy =
                signal.value() + seeded.number(0.3) + offset * f64::from(i % 4 == 0 || !is_classifier);
            if is_classifier {
                f64::from(if i < 2 { i == 0 } else { noisy > 0.0 }) * 3.0 + 2.0
            } else {
                f64::from(noisy as f32)
            }
        };
        let targets = signal.iter().enumerate().map(target).collect();
        let copies = draw
            .flag("weighted")
            .then(|| (0..rows).map(|i| seeded.count(usize::from(i < 2)..=3) as f64).collect());
        let unit = if is_classifier { 1.0 / 32.0 } else { 1.0 };
        Self {
            kind,
            matrix,
            targets,
            copies,
            has_intercept: draw.flag("intercept"),
            l1: unit * draw.scale("l1", 0.02, 0.5),
            l2: if draw.count("ridge", 0..=3) == 3 { unit / 4.0 } else { 0.0 },
            coupling: draw.scale("coupling", 0.01, 0.2),
            quantile: draw.between("quantile", 0.1, 0.9),
            float: draw.float(),
        }
    }

    /// The same with another weight of ‖x‖₁.
    pub(crate) fn at(&self, l1: f64) -> Self {
        Self { l1, ..self.clone() }
    }

    /// The same with an intercept, and targets so coarse that this can be added to them exactly.
    pub(crate) fn raised(&self, by: f64) -> Self {
        let targets = self.targets.iter().map(|target| (target * 4096.0).round() / 4096.0 + by).collect();
        Self { targets, has_intercept: true, ..self.clone() }
    }

    /// The model and its data, through the library's public constructors.
    pub(crate) fn shipped<T: Real>(&self) -> Result<(Regression<T>, Dataset<T>)> {
        let [l1, l2, coupling, quantile] = [self.l1, self.l2, self.coupling, self.quantile].map(T::of);
        let model = Regression::new(self.kind).l1(l1).l2(l2).tv(coupling).group(coupling).quantile(quantile);
        let data = Dataset::new(self.matrix.shipped(), cast(&self.targets))?;
        let data = self.copies.iter().try_fold(data, |data, copies| data.with_weights(cast(copies)))?;
        Ok((model.groups(Groups::Size(GROUP)).intercept(self.has_intercept), data))
    }

    /// Each prediction, as often as its row counts, with its target.
    fn samples(&self, x: &[Bounded], offset: Option<F128>) -> Vec<(Bounded, f64)> {
        let (image, offset) = (self.matrix.times(x), offset.unwrap_or(F128::ZERO));
        let copies = |i: usize| {
            let error = self.float.rounding() * (offset.to_f64().abs() + self.targets[i].abs());
            let count = self.copies.as_ref().map_or(1, |copies| copies[i] as usize);
            std::iter::repeat_n(
                ((coarse(self.float, image[i]) + offset).widened(error), self.targets[i]),
                count,
            )
        };
        (0..image.len()).flat_map(copies).collect()
    }

    /// The largest miss of a target, and the sum of their sizes.
    pub(crate) fn misses<T: Real>(&self, x: &[T], offset: Option<T>) -> (Bounded, f64) {
        let add =
            |(most, sum): (Bounded, f64), (u, b): (Bounded, f64)| (most.max((u - b).abs()), sum + b.abs());
        self.samples(&exact(x), offset.map(T::widen)).into_iter().fold((Bounded::ZERO, 0.0), add)
    }

    pub(crate) fn objective<T: Real>(&self, x: &[T], offset: Option<T>) -> Bounded {
        self.formula(&exact(x), offset.map(T::widen))
    }

    fn formula(&self, x: &[Bounded], offset: Option<F128>) -> Bounded {
        let samples = self.samples(x, offset);
        let sum = |loss: &dyn Fn(Bounded, f64) -> Bounded| {
            samples.iter().map(|&(u, b)| loss(u, b)).sum::<Bounded>()
        };
        let mean = |loss: &dyn Fn(Bounded) -> Bounded| {
            sum(&|u, b| loss(if b > 2.0 { u } else { -u })) / samples.len() as f64
        };
        let loss = match self.kind {
            Kind::BasisPursuit => Bounded::ZERO,
            Kind::Lad => sum(&|u, b| (u - b).abs()),
            Kind::Quantile => sum(&|u, b| ((-u + b) * self.quantile).max((u - b) - (u - b) * self.quantile)),
            Kind::Svm => mean(&|margin| (-margin + 1.0).max(0.0)),
            Kind::Logistic => {
                mean(&|margin| Bounded::exact((-margin.value).exp().ln_1p()).widened(margin.error))
            }
            Kind::SqrtLasso => sum(&|u, b| (u - b).squared()).sqrt(),
            Kind::Lasso | Kind::FusedLasso | Kind::SparseGroupLasso => sum(&|u, b| (u - b).squared()) / 2.0,
        };
        let squares = |block: &[Bounded]| block.iter().map(|x| x.squared()).sum::<Bounded>();
        let coupled: Bounded = match self.kind {
            Kind::FusedLasso => x.windows(2).map(|pair| (pair[0] - pair[1]).abs()).sum(),
            Kind::SparseGroupLasso => x.chunks(GROUP).map(|group| squares(group).sqrt()).sum(),
            _ => Bounded::ZERO,
        };
        let l1 = if self.kind == Kind::BasisPursuit { 1.0 } else { self.l1 };
        let whole = loss
            + x.iter().map(|x| x.abs()).sum::<Bounded>() * l1
            + squares(x) * (self.l2 / 2.0)
            + coupled * self.coupling;
        whole.held_in(self.float)
    }
}
