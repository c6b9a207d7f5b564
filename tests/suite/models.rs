//! Each model, on problems whose answers follow from a few lines of algebra.

use ipalm::io::{Content, Reader};
use ipalm::model::{Answer, Cone, ConeProgram, Dataset, Groups, Kind, Model, Program, Regression};
use ipalm::{Matrix, Solver, Status};

use crate::fixtures;

fn solve(model: ipalm::Result<Model<f64>>) -> Answer<f64> {
    model
        .unwrap()
        .solve(&Solver::new().tolerance(1e-9).time_limit(std::time::Duration::from_secs(60)))
        .unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3);
    assert!(near, "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_optimum(answer: &Answer<f64>, objective: f64, x: &[f64]) {
    assert_eq!(answer.solution.status, Status::Optimal);
    assert!((answer.solution.objective / objective - 1.0).abs() < 1e-7, "{}", answer.solution.objective);
    assert_near(&answer.solution.x, x);
}

fn identity(targets: &[f64]) -> Dataset<f64> {
    Dataset::new(Matrix::identity(targets.len()), targets.to_vec()).unwrap()
}

fn data<const N: usize>(rows: &[[f64; N]], targets: &[f64]) -> Dataset<f64> {
    Dataset::new(Matrix::from_rows(rows).unwrap(), targets.to_vec()).unwrap()
}

#[test]
fn lad_finds_the_median_and_l2_pulls_it_in() {
    let (lad, data) = (Regression::new(Kind::Lad).l1(0.5), data(&[[1.0]; 3], &[1.0, 2.0, 9.0]));
    assert_optimum(&solve(lad.build(&data)), 9.0, &[2.0]);
    assert_optimum(&solve(lad.l2(5.0).build(&data)), 11.375, &[0.5]);
}

#[test]
fn basis_pursuit_takes_the_cheapest_column_and_l2_spreads_it() {
    let (pursuit, data) = (Regression::new(Kind::BasisPursuit), data(&[[1.0, 2.0]], &[8.0]));
    assert_optimum(&solve(pursuit.build(&data)), 4.0, &[0.0, 4.0]);
    assert_optimum(&solve(pursuit.l2(1.0).build(&data)), 11.1, &[1.2, 3.4]);
}

#[test]
fn fused_lasso_joins_close_neighbours() {
    let fused = Regression::new(Kind::FusedLasso).l1(0.5).tv(1.0);
    assert_optimum(&solve(fused.build(&identity(&[2.0, 2.5, 8.0]))), 10.9375, &[2.25, 2.25, 6.5]);
    assert_optimum(&solve(fused.l2(1.0).build(&identity(&[2.5]))), 2.125, &[1.0]);
}

#[test]
fn svm_takes_the_larger_label_as_positive_and_leaves_the_intercept_free() {
    let (svm, data) = (Regression::new(Kind::Svm).l1(0.1), data(&[[9.0], [11.0]], &[2.0, 4.0]));
    for (l2, objective) in [(0.0, 0.1), (0.2, 0.2)] {
        let answer = solve(svm.clone().l2(l2).build(&data));
        assert_optimum(&answer, objective, &[1.0]);
        assert_near(&[answer.intercept.unwrap()], &[10.0]);
    }
}

#[test]
fn sqrt_lasso_balances_the_residual_against_the_weight() {
    let model = Regression::new(Kind::SqrtLasso).l1(0.6).build(&data(&[[1.0], [0.0]], &[10.0, 4.0]));
    assert_optimum(&solve(model), 9.2, &[7.0]);
}

#[test]
fn sparse_group_lasso_shrinks_entries_and_then_groups() {
    let lasso = Regression::new(Kind::SparseGroupLasso).l1(1.0).group(2.5);
    let by_size = lasso.clone().groups(Groups::Size(2)).build(&identity(&[4.0, -5.0, 3.0]));
    assert_optimum(&solve(by_size), 21.875, &[1.5, -2.0, 0.0]);
    let by_label = lasso.groups(Groups::Labels(vec![7, 0, 7])).build(&identity(&[4.0, 3.0, -5.0]));
    assert_optimum(&solve(by_label), 21.875, &[1.5, 0.0, -2.0]);
}

#[test]
fn data_and_weights_that_do_not_fit_are_refused() {
    let refusal =
        |model: Regression<f64>, targets: &[f64]| model.build(&identity(targets)).unwrap_err().to_string();
    let groups = Regression::new(Kind::SparseGroupLasso);
    assert!(refusal(Regression::new(Kind::Svm), &[1.0, 1.0]).contains("two labels"));
    assert!(refusal(Regression::new(Kind::Svm), &[1.0, 2.0, 3.0]).contains("sample 3 has 3"));
    assert!(refusal(Regression::new(Kind::FusedLasso).tv(f64::NAN), &[1.0]).contains("tv"));
    assert!(refusal(groups.clone(), &[1.0]).contains("needs groups"));
    assert!(refusal(groups.clone().groups(Groups::Size(0)), &[1.0]).contains("at least 1"));
    assert!(refusal(groups.groups(Groups::Labels(vec![0, 1])), &[1.0]).contains("size 2"));
}

fn parsed(text: &str) -> Program<f64> {
    let Content::Program(program) = Reader::new().read_from("a.mps", text.as_bytes()).unwrap().content else {
        panic!()
    };
    *program
}

/// Over x, y ≥ 0 with the cost −x − y and the rows `round` (of this type) and y ≤ 3.
fn plane(kind: &str, side: f64, rest: &str) -> Program<f64> {
    parsed(&format!(
        "ROWS\n N c\n {kind} round\n L top\nCOLUMNS\n x c -1\n y c -1 top 1\nRHS\n round {side} top 3\n{rest}\nENDATA"
    ))
}

#[test]
fn a_maximised_program_answers_in_its_own_sense() {
    let answer = solve(parsed(&std::fs::read_to_string(fixtures::path("inputs/plan.mps")).unwrap()).model());
    assert_optimum(&answer, 1900.0, &[10.0, 40.0, 0.0]);
    assert_near(&[answer.solution.lower_bound.unwrap()], &[1900.0]);
    assert_near(&answer.solution.multipliers, &[5.0, 25.0 / 3.0, 0.0]);
}

#[test]
fn quadratic_rows_keep_their_place_and_sign() {
    for (kind, sign) in [("L", 1.0), ("G", -1.0)] {
        let model =
            plane(kind, 25.0 * sign, &format!("QCMATRIX round\n x x {sign}\n y y {sign}")).model().unwrap();
        let answer = solve(Ok(model.clone()));
        assert_optimum(&answer, -7.0, &[4.0, 3.0]);
        assert_near(&answer.solution.multipliers, &[0.125 * sign, 0.25]);

        let paper = Solver::new().schedule(ipalm::Schedule::Paper).max_outer(1);
        let warm = model.warm_start(paper, &[4.0, 3.0], None, Some(&[0.125 * sign, 0.25])).unwrap();
        assert_eq!(model.solve(&warm).unwrap().solution.status, Status::Optimal);
    }
}

#[test]
fn a_program_that_is_not_convex_is_refused() {
    for (kind, rest, cause) in [
        ("L", "QUADOBJ\n x x 1\n x y 2\n y y 1", "objective is not convex"),
        ("L", "QUADOBJ\n x x 1e9\n y y -1e-9", "objective is not convex"),
        ("L", "QUADOBJ\n x x 1\nOBJSENSE MAX", "maximised"),
        ("L", "QCMATRIX round\n x y 1\n y x 1", "row round is not convex"),
        ("G", "QCMATRIX round\n x x 1\n y y 1", "bounded below"),
        ("E", "QCMATRIX round\n x x 1", "equality"),
    ] {
        let refusal = plane(kind, 1.0, rest).model().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn convexity_is_decided_for_a_large_sparse_matrix() {
    // The eigenvalues of a path's matrix fill 1 ± 2·coupling, and every small part of it is definite at 0.5001.
    let order = 50_000;
    for (coupling, is_convex) in [(0.5, true), (0.5001, false)] {
        let neighbours = (1..order).flat_map(|j| [(j - 1, j, coupling), (j, j - 1, coupling)]);
        let mut program =
            Program::new(vec![0.0; order], Matrix::from_triplets(0, order, []).unwrap(), vec![], vec![]);
        program.quadratic =
            Matrix::from_triplets(order, order, neighbours.chain((0..order).map(|j| (j, j, 1.0)))).ok();
        assert_eq!(program.model().is_ok(), is_convex);
    }
}

#[test]
fn crossed_bounds_are_infeasible_with_a_ray() {
    let model = plane("L", 1.0, "BOUNDS\n LO b x 2\n UP b x 1").model().unwrap();
    assert_eq!(model.row_names(), ["round", "top", "upper bound of x"]);
    let solution = solve(Ok(model)).solution;
    assert_eq!(solution.status, Status::Infeasible);
    assert_near(&solution.ray.unwrap()[2..], &[1.0]);
}

#[test]
fn a_semidefinite_program_finds_the_top_eigenvalue_and_its_vector() {
    let input = Reader::new().read(fixtures::path("inputs/eigenvalue.dat-s")).unwrap();
    let Content::Semidefinite(program) = input.content else { panic!() };
    let answer = solve(program.model());
    assert_optimum(&answer, 3.0, &[3.0]);
    assert_near(&answer.solution.multipliers, &[-0.5, -0.5f64.sqrt(), -0.5, 0.0, 0.0]);
}

#[test]
fn a_covariance_is_convex_up_to_its_digits_and_a_saddle_is_not() {
    // Forty assets that move with five factors, so that most eigenvalues are zero.
    let loading = |i: usize, k: usize| 0.01 * ((1 + i * (k + 2) + i * i * k) as f64).sin();
    let exact = |i: usize, j: usize| (0..5).map(|k| loading(i, k) * loading(j, k)).sum::<f64>();
    let model = |entry: &dyn Fn(usize, usize) -> f64| {
        let cost = (0..40).map(|j| 1e-4 * (j as f64).cos()).collect();
        let mut program = Program::new(cost, Matrix::from_fn(1, 40, |_, _| 1.0), vec![1.0], vec![1.0]);
        (program.quadratic, program.lower) = (Some(Matrix::from_fn(40, 40, entry)), vec![0.0; 40]);
        program.model()
    };
    let optimum =
        |model: Model<f64>| model.solve(&Solver::new().tolerance(1e-10)).unwrap().solution.objective;
    assert!(model(&exact).unwrap().warnings().is_empty());
    let best = optimum(model(&exact).unwrap());
    let digits = model(&|i, j| format!("{:.5e}", exact(i, j)).parse().unwrap()).unwrap();
    let decimals = model(&|i, j| format!("{:.8}", exact(i, j)).parse().unwrap()).unwrap();
    let few = model(&|i, j| format!("{:.3e}", exact(i, j)).parse().unwrap()).unwrap();
    // An LP file prints the sum of the two triangles.
    let summed = model(&|i, j| {
        let count = if i == j { 1.0 } else { 2.0 };
        format!("{:.8}", count * exact(i, j)).parse::<f64>().unwrap() / count
    });
    for (rounded, tolerance) in [(digits, 1e-5), (decimals, 1e-3), (few, 1e-2), (summed.unwrap(), 1e-3)] {
        assert_eq!(rounded.warnings().len(), 1);
        assert!((optimum(rounded) / best - 1.0).abs() < tolerance);
    }
    assert!(model(&|i, j| exact(i, j) * if i == j { 0.999 } else { 1.0 }).is_err());
    assert!(model(&|i, j| if i == j { 1.0 } else { 1.001 }).is_err());
    assert!(model(&|i, j| if i == j { 1e-6 } else { 2e-6 }).is_err());
}

#[test]
fn empty_columns_cost_no_variables_and_change_no_answer() {
    let data = |columns: usize, places: [usize; 3]| {
        let entries = [(0, 0, 2.0), (0, 1, 1.0), (1, 1, -1.0), (2, 2, 3.0), (3, 0, -1.0), (3, 2, 1.0)];
        let matrix = Matrix::from_triplets(4, columns, entries.map(|(i, k, value)| (i, places[k], value)));
        Dataset::new(matrix.unwrap(), vec![1.0, -1.0, 1.0, -1.0]).unwrap()
    };
    let (count, places) = (1 << 20, [5, 1000, 1 << 19]);
    for kind in [Kind::Lad, Kind::Svm, Kind::SqrtLasso, Kind::SparseGroupLasso] {
        let regression = |size| Regression::new(kind).l1(0.1).l2(0.5).groups(Groups::Size(size));
        let model = regression(2000).build(&data(count, places)).unwrap();
        assert!(model.problem().variables() <= 5);
        let (wide, narrow) = (solve(Ok(model.clone())), solve(regression(2).build(&data(3, [0, 1, 2]))));
        assert_eq!(wide.solution.x.len(), count);
        assert_near(&places.map(|j| wide.solution.x[j]), &narrow.solution.x);
        let step = Solver::new().schedule(ipalm::Schedule::Paper).max_outer(1).m0(1);
        let warm = model.warm_start(step, &wide.solution.x, wide.intercept, Some(&wide.solution.multipliers));
        assert_near(&[model.solve(&warm.unwrap()).unwrap().solution.objective], &[wide.solution.objective]);
    }
}

#[test]
fn differences_tie_empty_columns_to_their_neighbours() {
    // The two ends want to be 1. With a constant x, the objective is (x − 1)² + x/2 + x²/2.
    let count = 100_000;
    let ends = Matrix::from_triplets(2, count, [(0, 0, 1.0), (1, count - 1, 1.0)]).unwrap();
    let regression = Regression::new(Kind::FusedLasso).l1(0.5 / count as f64).l2(1.0 / count as f64).tv(9.0);
    let model = regression.build(&Dataset::new(ends, vec![1.0; 2]).unwrap()).unwrap();
    assert_eq!(model.problem().variables(), 3);
    assert_optimum(&solve(Ok(model)), 0.625, &vec![0.5; count]);
}

#[test]
fn a_cone_program_with_crossed_bounds_is_infeasible() {
    let mut program = ConeProgram::new(vec![1.0], Matrix::identity(1), vec![9.0], vec![Cone::NonNegative(1)]);
    (program.lower, program.upper) = (vec![2.0], vec![1.0]);
    assert_eq!(solve(program.model()).solution.status, Status::Infeasible);
}
