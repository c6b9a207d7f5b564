//! Named problems: regression models on a [`Dataset`], [`Program`]s, [`ConeProgram`]s and [`SemidefiniteProgram`]s.
//!
//! Each becomes a [`Model`], which holds the solver's problem and answers in the user's own terms.
//!
//! ```
//! use ipalm::model::{Dataset, Kind, Regression};
//! use ipalm::{Matrix, Solver, Status};
//!
//! let data = Dataset::<f64>::new(Matrix::from_rows(&[[1.0], [1.0], [1.0]])?, vec![1.0, 2.0, 90.0])?;
//! let solution = Regression::new(Kind::Lad).l1(0.01).build(&data)?.solve(&Solver::new())?.solution;
//! assert_eq!(solution.status, Status::Optimal);
//! assert!((solution.x[0] - 2.0).abs() < 1e-3, "the median, whatever the outlier");
//! # Ok::<(), ipalm::Error>(())
//! ```

mod answer;
mod check;
mod columns;
mod cone;
mod cone_row;
mod convexity;
mod dataset;
mod design;
mod fit;
mod mean_cone;
mod path;
mod program;
mod regression;
mod semidefinite;
mod top;

pub use answer::{Answer, Model, Sense};
pub use check::Claimed;
pub use cone::{Cone, ConeProgram, Exponent};
pub use dataset::Dataset;
pub(crate) use mean_cone::MeanCone;
pub use path::{Path, PathPoint};
pub use program::{Program, QuadraticRow};
pub use regression::{Groups, Kind, Regression};
pub use semidefinite::SemidefiniteProgram;
pub(crate) use semidefinite::{MatrixBlock, MatrixEntry};
