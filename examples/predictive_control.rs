//! Model predictive control of a cart with a limited force. Each solve starts from the one before.

use ipalm::function::{Interval, Quadratic};
use ipalm::inner::Newton;
use ipalm::{Matrix, Problem, Solver, Status};

const HORIZON: usize = 20;
const TICK: f64 = 0.2;
/// A stage holds the force, and the position and speed that it leads to.
const STAGE: usize = 3;

fn plan_from([position, speed]: [f64; 2]) -> ipalm::Result<Problem<f64>> {
    let variables = STAGE * HORIZON;
    let mut dynamics = Vec::new();
    for k in 0..HORIZON {
        let (force, row) = (STAGE * k, 2 * k);
        dynamics.extend([(row, force + 1, 1.0), (row + 1, force + 2, 1.0), (row + 1, force, -TICK)]);
        if k > 0 {
            dynamics.extend([(row, force - 2, -1.0), (row, force - 1, -TICK), (row + 1, force - 1, -1.0)]);
        }
    }
    let mut known = vec![0.0; 2 * HORIZON];
    known[..2].copy_from_slice(&[position + TICK * speed, speed]);
    let weights = Matrix::from_triplets(
        variables,
        variables,
        (0..variables).map(|j| (j, j, [0.1, 1.0, 0.3][j % STAGE])),
    )?;
    let limits = [1.0, f64::INFINITY, 1.5].repeat(HORIZON);
    let negated: Vec<f64> = limits.iter().map(|limit| -limit).collect();
    Problem::builder(variables)
        .smooth(Quadratic::new(weights, vec![0.0; variables])?)
        .regularizer(Interval::new(negated, limits)?)
        .constraint(Matrix::from_triplets(2 * HORIZON, variables, dynamics)?, Interval::equal_to(known))
        .build()
}

/// Drops the first stage and repeats the last.
fn shifted(plan: &[f64], stage: usize) -> Vec<f64> {
    [&plan[stage..], &plan[plan.len() - stage..]].concat()
}

fn main() -> ipalm::Result<()> {
    // Newton gains from a good start; the interior-point solver, which `auto` would pick, does not.
    let cold = Solver::new().inner(Newton::default());
    let mut warm = cold.clone();
    let mut state = [5.0, 0.0];
    let (mut cold_steps, mut warm_steps) = (0, 0);
    for _ in 0..50 {
        let problem = plan_from(state)?;
        let solution = warm.solve(&problem)?;
        assert_eq!(solution.status, Status::Optimal);
        warm_steps += solution.inner_iterations;
        cold_steps += cold.solve(&problem)?.inner_iterations;

        state = [state[0] + TICK * state[1], state[1] + TICK * solution.x[0]];
        warm = warm.warm_start(shifted(&solution.x, STAGE), shifted(&solution.multipliers, 2));
    }
    println!("the cart ends at {:.4} with speed {:.4}", state[0], state[1]);
    println!("Newton steps: {warm_steps} with warm starts, {cold_steps} without");
    assert!(state[0].abs() < 0.01 && state[1].abs() < 0.01);
    assert!(warm_steps < cold_steps);
    Ok(())
}
