//! Models from arrays and from files. Each function takes the name of the precision first.

use std::path::PathBuf;
use std::time::Instant;

use ipalm::io::{Content, Reader};
use ipalm::model::{Cone, ConeProgram, Dataset, Exponent, Groups, Model, Program, Regression, Sense};
use ipalm::{Problem, Real, Solver};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::background::{self, Pool};
use crate::convert::{Rows, Samples, Vector, file_error, if_same, in_float, invalid, matrix, vector};
use crate::problem::{NativeProblem, Term, pose};
use crate::solve::{Job, NativeModel};

/// Building checks convexity, which can take long enough to be worth releasing the GIL.
fn build<T: Real>(
    py: Python<'_>,
    name: &str,
    model: impl FnOnce() -> ipalm::Result<Model<T>> + Send,
) -> PyResult<NativeModel> {
    let began = Instant::now();
    py.detach(model).map(|model| NativeModel::new(name, Job::Single(model), began)).map_err(invalid)
}

#[derive(FromPyObject)]
enum GroupsArgument {
    Size(usize),
    Labels(Vec<usize>),
}

#[derive(FromPyObject)]
pub enum PathArgument<'py> {
    /// The weights before the last. It comes first, since NumPy takes an array of one entry for a number.
    Grid(Vector<'py>),
    Count(usize),
}

/// A kind of model and its data.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Fit<'py> {
    kind: String,
    a: Samples<'py>,
    b: Vector<'py>,
    weights: Option<Vector<'py>>,
    /// l1, l2, tv, group and the quantile.
    parameters: [Vector<'py>; 5],
    groups: Option<GroupsArgument>,
    normalize_rows: bool,
    intercept: bool,
}

impl Fit<'_> {
    fn parts<T: Real>(&self) -> PyResult<(Regression<T>, Dataset<T>)> {
        let data = Dataset::new(self.a.matrix()?, vector(&self.b));
        let data = data
            .and_then(|data| self.weights.iter().map(vector).try_fold(data, Dataset::with_weights))
            .map_err(invalid)?;
        let data = if self.normalize_rows { data.with_normalized_rows() } else { data };
        let [l1, l2, tv, group, quantile] =
            self.parameters.each_ref().map(|number| vector(number).pop().unwrap_or_default());
        let plain = Regression::new(self.kind.parse().map_err(invalid)?)
            .l1(l1)
            .l2(l2)
            .tv(tv)
            .group(group)
            .quantile(quantile)
            .intercept(self.intercept);
        let regression = match &self.groups {
            Some(GroupsArgument::Size(size)) => plain.groups(Groups::Size(*size)),
            Some(GroupsArgument::Labels(labels)) => plain.groups(Groups::Labels(labels.clone())),
            None => plain,
        };
        Ok((regression, data))
    }
}

#[pyfunction]
pub fn regression(
    py: Python<'_>,
    float: &str,
    fit: Fit<'_>,
    path: Option<PathArgument<'_>>,
) -> PyResult<NativeModel> {
    let began = Instant::now();
    in_float!(float, T => {
        let (regression, data) = fit.parts::<T>()?;
        let job = match path {
            Some(PathArgument::Count(count)) => Job::Path(regression, data, count),
            Some(PathArgument::Grid(grid)) => Job::Grid(regression, data, vector(&grid)),
            None => Job::Single(py.detach(|| regression.build(&data)).map_err(invalid)?),
        };
        Ok(NativeModel::new(&fit.kind, job, began))
    })
}

/// The least l1 at which x = 0.
#[pyfunction]
pub fn largest_l1(py: Python<'_>, fit: Fit<'_>) -> PyResult<f64> {
    let (regression, data) = fit.parts::<f64>()?;
    let top = background::run(py, Pool::default(), move |caller| {
        regression.largest_l1(&data, &Solver::new().interrupt(caller.interrupt.clone()))
    });
    top?.map_err(invalid)
}

/// The problem as it was built, or its terms posed again at another precision.
#[pyfunction]
pub fn general(
    py: Python<'_>,
    float: &str,
    built: &NativeProblem,
    terms: Vec<Term<'_>>,
) -> PyResult<NativeModel> {
    let (began, variables) = (Instant::now(), built.0.variables().into_pyobject(py)?);
    let mut model = in_float!(float, T => {
        let problem: Problem<T> = if_same(built.0.clone()).map_or_else(|| pose(&variables, &terms), Ok)?;
        Ok(NativeModel::new("a problem", Job::Single(problem.into()), began))
    })?;
    // The user's function may lie deep inside a built-in one.
    model.calls_python = true;
    Ok(model)
}

#[pyfunction]
pub fn program(
    py: Python<'_>,
    float: &str,
    objective: (Option<Rows<'_>>, Vector<'_>, Vector<'_>),
    rows: (Rows<'_>, Vector<'_>, Vector<'_>),
    bounds: (Vector<'_>, Vector<'_>),
    maximize: bool,
) -> PyResult<NativeModel> {
    let (quadratic, cost, constant) = objective;
    let (a, row_lower, row_upper) = rows;
    let (lower, upper) = bounds;
    in_float!(float, T => {
        let mut program = Program::<T>::new(vector(&cost), matrix(&a)?, vector(&row_lower), vector(&row_upper));
        program.quadratic = quadratic.as_ref().map(matrix).transpose()?;
        program.constant = vector(&constant).pop().unwrap_or_default();
        (program.lower, program.upper) = (vector(&lower), vector(&upper));
        program.sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        build(py, "a program", || program.model())
    })
}

#[pyfunction]
pub fn cone_program(
    py: Python<'_>,
    float: &str,
    objective: (Option<Rows<'_>>, Vector<'_>),
    rows: (Rows<'_>, Vector<'_>),
    bounds: (Vector<'_>, Vector<'_>),
    sizes: (usize, usize, Vec<usize>, Vec<usize>),
    triples: ([usize; 2], [Vector<'_>; 2]),
) -> PyResult<NativeModel> {
    let (quadratic, cost) = objective;
    let (a, b) = rows;
    let (lower, upper) = bounds;
    let (zero, non_negative, second_order, semidefinite) = sizes;
    in_float!(float, T => {
        let mut cones = vec![Cone::Zero(zero), Cone::NonNegative(non_negative)];
        cones.extend(second_order.into_iter().map(Cone::SecondOrder));
        cones.extend(semidefinite.into_iter().map(Cone::Semidefinite));
        let (counts, exponents) = triples;
        // More cones than rows could not fit, and a huge count must not be allocated.
        for (cone, count) in [Cone::Exponential, Cone::DualExponential].into_iter().zip(counts) {
            cones.extend(std::iter::repeat_n(cone, count.min(vector::<T>(&b).len() + 1)));
        }
        for (cone, exponents) in [Cone::Power, Cone::DualPower].into_iter().zip(&exponents) {
            for exponent in vector::<T>(exponents) {
                cones.push(cone(Exponent::new(exponent).map_err(invalid)?));
            }
        }
        let mut program = ConeProgram::<T>::new(vector(&cost), matrix(&a)?, vector(&b), cones);
        program.quadratic = quadratic.as_ref().map(matrix).transpose()?;
        (program.lower, program.upper) = (vector(&lower), vector(&upper));
        build(py, "a cone program", || program.model())
    })
}

/// A file's content, and its warnings.
fn read<T: Real>(py: Python<'_>, reader: Reader, path: PathBuf) -> PyResult<(Content<T>, Vec<String>)> {
    let name = path.display().to_string();
    let input = background::run(py, Pool::SINGLE, move |_| reader.read(path))?.map_err(file_error)?;
    Ok((input.content, input.warnings.iter().map(|warning| format!("{name}, {warning}")).collect()))
}

#[pyfunction]
pub fn read_program(
    py: Python<'_>,
    float: &str,
    path: PathBuf,
    relax: bool,
    maximize: Option<bool>,
    signs_in_names: Option<bool>,
) -> PyResult<(NativeModel, Vec<String>)> {
    let sense = maximize.map(|maximize| if maximize { Sense::Maximize } else { Sense::Minimize });
    let reader = sense.into_iter().fold(Reader::new().relax(relax), Reader::sense);
    let reader = signs_in_names.into_iter().fold(reader, Reader::signs_in_names);
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    in_float!(float, T => {
        let (content, warnings) = read::<T>(py, reader, path)?;
        let model = match content {
            Content::Program(program) => build(py, &name, || program.model()),
            Content::Semidefinite(program) => build(py, &name, || program.model()),
            Content::Cone(program) => build(py, &name, || program.model()),
            _ => Err(invalid("the file holds data and not a program: use read_data and fit")),
        };
        Ok((model?, warnings))
    })
}

#[pyfunction]
pub fn read_data(
    py: Python<'_>,
    path: PathBuf,
    target: Option<String>,
    ignore: Vec<String>,
    header: Option<bool>,
    comments: Option<bool>,
    decimal: Option<String>,
) -> PyResult<Bound<'_, PyAny>> {
    let reader =
        target.into_iter().fold(ignore.into_iter().fold(Reader::new(), Reader::ignore), Reader::target);
    let reader = header.into_iter().fold(reader, Reader::header);
    let reader = comments.into_iter().fold(reader, Reader::comments);
    let mark = decimal.map(|mark| mark.parse()).transpose().map_err(invalid)?;
    let reader = mark.into_iter().fold(reader, Reader::decimal_mark);
    let (Content::Data(data), warnings) = read::<f64>(py, reader, path)? else {
        return Err(invalid("the file holds a program and not data: use solve_file"));
    };
    let a = data.matrix();
    let (rows, columns, values): (Vec<usize>, Vec<usize>, Vec<f64>) = a.triplets().collect();
    let entries = (values.into_pyarray(py), (rows.into_pyarray(py), columns.into_pyarray(py)));
    let targets = data.targets().to_vec().into_pyarray(py);
    Ok((entries, (a.rows(), a.columns()), targets, warnings).into_pyobject(py)?.into_any())
}
