//! What the parts of a problem, f(x) + g(x) + h₁(p₁(x)) + h₂(p₂(x)), can be.
//!
//! | Part | Trait | Built in |
//! |---|---|---|
//! | f | [`Smooth`] | [`LeastSquares`], [`Huber`], [`Logistic`], [`Quadratic`] (also linear); smooth relative to a [`Kernel`]: [`Quartic`], [`RelativeEntropy`] |
//! | g | [`Proximable`] | [`L1`], [`ElasticNet`], [`GroupNorm`], [`TotalVariation`], [`NuclearNorm`], [`Interval`], [`Simplex`], [`Ball`] |
//! | h₁ | [`Proximable`] | [`Poisson`], [`AbsoluteDeviation`], [`Hinge`], [`Quantile`], [`EuclideanNorm`], [`InfinityNorm`], [`Max`], [`PositivePartNorm`] |
//! | K | [`Proximable`], an indicator | [`Interval`], [`Ball`], [`SecondOrderCone`], [`SemidefiniteCone`], [`ExponentialCone`], [`PowerCone`] and their duals, [`Product`] |
//! | p | a matrix, an [`Operator`](crate::Operator), or [`ConvexMap`] | [`QuadraticMap`] |
//!
//! [`Shifted`] moves any [`Proximable`] by a vector, which gives p a constant term.

mod absolute_deviation;
mod ball;
mod barrier;
mod convex_map;
mod elastic_net;
mod euclidean_norm;
mod exponential_cone;
mod group_norm;
mod hinge;
mod huber;
mod infinity_norm;
mod interval;
mod kernel;
mod kinds;
mod kinks;
mod l1;
mod least_squares;
mod logistic;
mod max;
mod nuclear_norm;
mod piece;
mod poisson;
mod positive_part_norm;
mod power_cone;
mod product;
mod proximable;
mod quadratic;
mod quadratic_map;
mod quantile;
mod quartic;
mod relative_entropy;
mod row_loss;
mod second_order_cone;
mod semidefinite_cone;
mod shifted;
mod simplex;
mod smooth;
mod total_variation;
mod triple_cone;

pub use absolute_deviation::AbsoluteDeviation;
pub use ball::Ball;
pub(crate) use barrier::{Barrier, Conic, Kind};
pub use convex_map::{ConvexMap, MapBounds};
pub use elastic_net::ElasticNet;
pub use euclidean_norm::EuclideanNorm;
pub use exponential_cone::{DualExponentialCone, ExponentialCone};
pub use group_norm::GroupNorm;
pub use hinge::Hinge;
pub use huber::Huber;
pub use infinity_norm::InfinityNorm;
pub use interval::Interval;
pub use kernel::{Kernel, RelativeSmoothness};
pub(crate) use kinks::Kinks;
pub use l1::L1;
pub use least_squares::LeastSquares;
pub use logistic::Logistic;
pub use max::Max;
pub use nuclear_norm::NuclearNorm;
pub(crate) use piece::Piece;
pub use poisson::Poisson;
pub use positive_part_norm::PositivePartNorm;
pub use power_cone::{DualPowerCone, PowerCone};
pub use product::Product;
pub use proximable::{Class, Proximable};
pub(crate) use proximable::{Derivative, Norm, Shape, cone_indicator};
pub use quadratic::Quadratic;
pub use quadratic_map::QuadraticMap;
pub use quantile::Quantile;
pub use quartic::Quartic;
pub use relative_entropy::RelativeEntropy;
pub(crate) use row_loss::RowLoss;
pub use second_order_cone::SecondOrderCone;
pub use semidefinite_cone::SemidefiniteCone;
pub use shifted::Shifted;
pub use simplex::Simplex;
pub(crate) use smooth::Form;
pub use smooth::Smooth;
pub use total_variation::TotalVariation;
pub(crate) use total_variation::fuse;
