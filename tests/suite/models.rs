//! Each model, on problems whose answers follow from a few lines of algebra.

use ipalm::io::{Content, Reader};
use ipalm::model::{Answer, Dataset, Groups, Kind, Model, Program, Regression};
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
        ("G", "QCMATRIX round\n x x 1", "bounded below"),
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
