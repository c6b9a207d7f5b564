//! A semidefinite problem: the Lovász number of the five-cycle, which is √5.

use ipalm::function::{Quadratic, SemidefiniteCone, Shifted};
use ipalm::{Matrix, Problem, Solver, Status};

const ORDER: usize = 5;

fn main() -> ipalm::Result<()> {
    // Minimise t such that tI + Y − J is semidefinite, where J is all ones and Y is zero off the edges.
    let cone = SemidefiniteCone::new(ORDER);
    let mut ones = vec![0.0; cone.packed_len()];
    let mut entries = Vec::new();
    for i in 0..ORDER {
        for j in 0..=i {
            let (place, factor) = cone.place(i, j);
            ones[place] = factor;
        }
        let ((diagonal, _), (edge, factor)) = (cone.place::<f64>(i, i), cone.place(i, (i + 1) % ORDER));
        entries.extend([(diagonal, 0, 1.0), (edge, 1 + i, factor)]);
    }
    let problem = Problem::builder(1 + ORDER)
        .smooth(Quadratic::linear([1.0, 0.0, 0.0, 0.0, 0.0, 0.0]))
        .constraint(Matrix::from_triplets(cone.packed_len(), 1 + ORDER, entries)?, Shifted::new(cone, ones)?)
        .build()?;

    let solution = Solver::new().tolerance(1e-9).solve(&problem)?;
    println!("the Lovász number is {:.9}", solution.objective);
    assert_eq!(solution.status, Status::Optimal);
    assert!((solution.objective - 5f64.sqrt()).abs() < 1e-8);
    Ok(())
}
