//! The cost of one step of the randomised solvers, as the size that it should not depend on grows tenfold,
//! and what a second thread gains on L-Katyusha's batch.

use criterion::{BenchmarkId, Criterion, Throughput};
use ipalm::function::{AbsoluteDeviation, L1};
use ipalm::inner::{Approx, Context, InnerSolver, Katyusha};
use ipalm::{Matrix, Problem, Subproblem};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ENTRIES_PER_LINE: usize = 20;
/// Enough for whole epochs at every size, so that L-Katyusha's snapshots are in the mean.
const STEPS: u64 = 20_000;

/// A matrix with the same number of entries in each row.
fn sparse(rows: usize, columns: usize) -> Matrix<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let entry = |k| (k / ENTRIES_PER_LINE, random.random_range(0..columns), random.random_range(-1.0..1.0));
    Matrix::from_triplets(rows, columns, (0..rows * ENTRIES_PER_LINE).map(entry))
        .expect("the entries are inside")
}

fn time_steps(
    criterion: &mut Criterion,
    name: &str,
    solver: &dyn InnerSolver<f64>,
    matrix: fn(usize) -> Matrix<f64>,
) -> ipalm::Result<()> {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(STEPS)).sample_size(20);
    // The first two fit in a 1 MB cache. The third does not, and its random accesses cost more for that alone.
    for size in [200, 2_000, 20_000] {
        let matrix = matrix(size);
        let (rows, columns) = (matrix.rows(), matrix.columns());
        let targets: Vec<f64> = (0..rows).map(|i| (i % 7) as f64 - 3.0).collect();
        let problem = Problem::builder(columns)
            .regularizer(L1::new(0.01)?)
            .loss(matrix, AbsoluteDeviation::new(targets))
            .build()?;
        let subproblem = Subproblem::new(&problem, vec![0.0; columns], vec![0.0; rows], 0.1)?;
        let mut context = Context::new(0);
        let mut run = solver.start(&subproblem, subproblem.center(), &mut context);
        group
            .bench_function(BenchmarkId::from_parameter(size), |bencher| bencher.iter(|| run.advance(STEPS)));
    }
    group.finish();
    Ok(())
}

fn time_threads(criterion: &mut Criterion) -> Result<(), Box<dyn std::error::Error>> {
    let (rows, columns) = (2_000, 5_000);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let matrix = Matrix::from_fn(rows, columns, |_, _| random.random_range(-1.0..1.0));
    let problem = Problem::builder(columns).loss(matrix, AbsoluteDeviation::new(vec![1.0; rows])).build()?;
    let subproblem = Subproblem::new(&problem, vec![0.0; columns], vec![0.0; rows], 0.1)?;
    let mut group = criterion.benchmark_group("katyusha, by batch and threads");
    group.throughput(Throughput::Elements(100)).sample_size(10);
    for (batch, threads) in [(50, 1), (50, 2), (400, 1), (400, 2)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        let steps = || Katyusha::default().batch(batch).run(&subproblem, subproblem.center(), 100, 0);
        group.bench_function(BenchmarkId::new(batch.to_string(), threads), |bencher| {
            bencher.iter(|| pool.install(steps))
        });
    }
    group.finish();
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    time_steps(&mut criterion, "approx, by columns", &Approx::default(), |columns| {
        sparse(columns, 1000).transposed()
    })?;
    time_steps(&mut criterion, "katyusha, by rows", &Katyusha::default().batch(16), |rows| {
        sparse(rows, 100)
    })?;
    time_threads(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
