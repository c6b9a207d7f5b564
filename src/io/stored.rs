//! Answers that are read back: ours, anyone's as JSON, and the solution files of HiGHS and Gurobi.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::error::{Fault, FileError, Parsed, quoted, refuse, refuse_at};
use super::lines::Lines;
use super::solution::VERSION;
use super::{number, source};
use crate::Solver;
use crate::model::{Claimed, Model, Sense};
use crate::real::Real;

/// The answer in the file at `path`, which may be of another precision.
///
/// Only `x` or a ray is needed. Where both the file and the model have names, entries are matched by name.
pub fn read_answer<T: Real>(path: impl AsRef<Path>, model: &Model<T>) -> Result<Claimed<T>, FileError> {
    parse(path.as_ref(), model).map_err(|fault| fault.in_file(path.as_ref().display()))
}

/// The solver, started from the answer that [`read_answer`] finds at `path`.
pub fn read_warm_start<T: Real>(
    path: impl AsRef<Path>,
    model: &Model<T>,
    solver: Solver<T>,
) -> Result<Solver<T>, FileError> {
    let start = read_answer(&path, model)?;
    let solver = model.warm_start(solver, &start.x, start.intercept, start.multipliers.as_deref());
    solver.map_err(|error| Fault::from(error).in_file(path.as_ref().display()))
}

/// Gives `take` the β and the point of each step in the trace at `path`, which has one JSON object a line.
///
/// A line has `beta` and the fields of an answer. An error, of `take` too, names its line.
pub fn read_steps<T: Real>(
    path: impl AsRef<Path>,
    model: &Model<T>,
    take: &mut dyn FnMut(T, &Claimed<T>) -> crate::Result<()>,
) -> Result<(), FileError> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with `beta`, `x` and `multipliers`")]
    struct Fields<'a> {
        #[serde(borrow)]
        beta: Option<&'a RawValue>,
        x: Option<&'a RawValue>,
        multipliers: Option<&'a RawValue>,
        #[serde(default)]
        rescaled: bool,
    }
    let mut read = || {
        let mut steps = 0;
        Lines::new(source::open(Box::new(File::open(&path)?))?.0).each(|line, text| {
            if text.trim().is_empty() {
                return Ok(());
            }
            let placed = |fault: Fault| Fault { line: Some(line), ..fault };
            let Fields { beta, x, multipliers, rescaled } = serde_json::from_str(text).map_err(|error| placed(malformed(text, "a step", &error)))?;
            let (Some(beta), Some(_), true) = (beta, x, multipliers.is_some() || model.problem().multipliers() == 0) else {
                return refuse!("a step needs `beta`, `x` and `multipliers`; `ipalm solve` writes them with --trace-iterates");
            };
            if rescaled {
                return refuse!("this `beta` is of a rescaled problem; `ipalm solve --audit` checks such a run");
            }
            steps += 1;
            let beta = number::finite(beta.get()).map_err(|fault| fault.within("`beta`"))?;
            Ok(take(beta, &of_json(text, model).map_err(placed)?)?)
        })?;
        if steps == 0 { refuse!("the trace has no step") } else { Ok(()) }
    };
    read().map_err(|fault: Fault| fault.in_file(path.as_ref().display()))
}

fn parse<T: Real>(path: &Path, model: &Model<T>) -> Parsed<Claimed<T>> {
    // Room for every number and name of this model, so that a wrong file is refused before it fills the memory.
    let names: usize = model.column_names().iter().chain(model.row_names()).map(String::len).sum();
    let limit = (16 << 20) + 6 * names + 256 * (model.columns() + 1 + model.problem().multipliers());
    let mut bytes = Vec::new();
    if source::open(Box::new(File::open(path)?))?.0.take(limit as u64 + 1).read_to_end(&mut bytes)? > limit {
        return Err(Fault::too_large("the file", format!("{limit} bytes for a solution of this problem")));
    }
    let text = &source::encoding(&bytes).decode(&bytes).0;
    if text.trim_start().starts_with(['{', '[']) { of_json(text, model) } else { of_listing(text, model) }
}

#[derive(Deserialize)]
#[serde(expecting = "an object with the field `x`")]
struct Versioned {
    version: Option<u32>,
}

/// Numbers stay text, to be read at the precision of the run.
#[derive(Deserialize)]
struct Stored<'a> {
    #[serde(borrow)]
    x: Option<Vec<&'a RawValue>>,
    intercept: Option<&'a RawValue>,
    offset: Option<&'a RawValue>,
    multipliers: Option<Vec<&'a RawValue>>,
    ray: Option<Vec<&'a RawValue>>,
    #[serde(default)]
    column_names: Vec<String>,
    #[serde(default)]
    row_names: Vec<String>,
}

/// Python writes NaN and Infinity, which are no JSON. The message then names them, and the field that they are in.
fn malformed(text: &str, wanted: &str, error: &serde_json::Error) -> Fault {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let place = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let (before, after) = text.split_at_checked(place).unwrap_or((text, ""));
    let word = ["NaN", "Infinity"].into_iter().find(|word| after.starts_with(word));
    match word.zip(before.rsplit('"').nth(1)) {
        Some((word, field)) => Fault::malformed(format!("{} holds {word}", quoted(field))),
        None => Fault::malformed(format!("this is not {wanted}: {error}")),
    }
    .at(error.line())
}

fn of_json<T: Real>(text: &str, model: &Model<T>) -> Parsed<Claimed<T>> {
    let Versioned { version } =
        serde_json::from_str(text).map_err(|error| malformed(text, "a solution file", &error))?;
    if let Some(version) = version.filter(|&version| version > VERSION) {
        return Err(Fault::unsupported(format!("the file has version {version}, and needs a newer ipalm")));
    }
    let stored: Stored =
        serde_json::from_str(text).map_err(|error| malformed(text, "a solution file", &error))?;
    let read = |field: &str, value: &RawValue| {
        number::finite(value.get()).map_err(|fault| fault.within(format!("`{field}`")))
    };
    let list = |field: &str, values: &Option<Vec<&RawValue>>, names: &[String], wanted: &[String]| {
        let Some(values) = values else { return Ok(None) };
        let values = values.iter().map(|value| read(field, value)).collect::<Parsed<Vec<T>>>()?;
        if !names.is_empty() && !wanted.is_empty() && names.len() != values.len() {
            return refuse!("`{field}` has {} entries for {} names", values.len(), names.len());
        } else if names.is_empty() || wanted.is_empty() || names == wanted {
            return Ok(Some(values));
        }
        arranged(&Vec::from_iter(names.iter().map(String::as_str).zip(values)), wanted, None).map(Some)
    };
    let (columns, rows) = (model.column_names(), model.row_names());
    // A ray follows the columns or the rows, which its length tells apart unless their order makes no difference.
    let has_rows = stored.ray.as_ref().is_some_and(|ray| ray.len() == stored.row_names.len());
    let (names, wanted) = if has_rows { (&stored.row_names, rows) } else { (&stored.column_names, columns) };
    let ray = list("ray", &stored.ray, names, wanted)?;
    let x = list("x", &stored.x, &stored.column_names, columns)?
        .or(ray.as_ref().map(|_| vec![T::ZERO; model.columns()]));
    let [intercept, offset] = [("intercept", stored.intercept), ("offset", stored.offset)]
        .map(|(field, value)| value.map(|value| read(field, value)).transpose());
    Ok(Claimed {
        x: x.ok_or_else(|| Fault::malformed("this is not a solution file: it has no field `x`"))?,
        intercept: model.constant_of(intercept?, offset?),
        multipliers: list("multipliers", &stored.multipliers, &stored.row_names, rows)?,
        ray,
    })
}

/// The values in the order of the `wanted` names. A name that is left out gets `unlisted`, if there is such a value.
fn arranged<T: Real>(given: &[(&str, T)], wanted: &[String], unlisted: Option<T>) -> Parsed<Vec<T>> {
    if wanted.is_empty() {
        return Ok(given.iter().map(|entry| entry.1).collect());
    }
    let mut by_name = HashMap::new();
    if let Some((name, _)) = given.iter().find(|&&(name, value)| by_name.insert(name, value).is_some()) {
        return refuse!("the solution names {} twice", quoted(name));
    }
    let value = |name: &String| {
        let missing = || Fault::malformed(format!("the solution has no value for {}", quoted(name)));
        by_name.get(name.as_str()).copied().or(unlisted).ok_or_else(missing)
    };
    wanted.iter().map(value).collect()
}

/// Gurobi lists each name with its value. HiGHS does so under headings, for columns and rows and then for their duals, or in one table.
///
/// `take` is told whether a value is a dual, its name and its text. The result is whether zeros are left out.
fn each_listed<'a>(
    text: &'a str,
    take: &mut dyn FnMut(bool, &'a str, &'a str) -> Parsed<()>,
) -> Parsed<bool> {
    let is_table = text.trim_start().starts_with("Columns");
    let has_headings = is_table || text.trim_start().starts_with("Model status");
    let (mut is_dual, mut is_sparse, mut of_columns) = (false, false, (!has_headings).then_some(true));
    for (line, words) in text.lines().map(|line| Vec::from_iter(line.split_whitespace())).enumerate() {
        let mut read = |is_dual, name, value| {
            take(is_dual, name, value).map_err(|fault| fault.within(quoted(name)).at(line + 1))
        };
        match (&words[..], of_columns) {
            (["#", "Basis"], _) if has_headings => break,
            (["#", "Dual", ..], _) if has_headings => (is_dual, of_columns) = (true, None),
            (["#", "Columns", count, ..], _) if has_headings => {
                (is_sparse, of_columns) = (is_sparse || count.starts_with('-') || *count == "0", Some(true))
            }
            (["Columns"], _) if is_table => of_columns = Some(true),
            (["#", "Rows", _], _) if has_headings => of_columns = Some(false),
            // The table's duals have six digits, too few to prove anything.
            (["Rows"] | ["Model", "status:", ..], _) if is_table => break,
            ([] | ["Index", "Status", ..], _) | (_, None) => (),
            ([first, ..], _) if first.starts_with('#') => (),
            ([.., primal, _, name], Some(true)) if is_table => read(false, *name, *primal)?,
            ([name, value] | [name, value, _], Some(of_columns)) if has_headings || words.len() == 2 => {
                match (of_columns, is_dual) {
                    (true, false) => read(false, *name, *value)?,
                    (false, true) => read(true, *name, *value)?,
                    _ => (),
                }
            }
            _ => {
                return refuse_at!(
                    line + 1,
                    "this is not a solution file: it is no JSON object, and the line is no name with its value"
                );
            }
        }
    }
    Ok(is_sparse)
}

fn of_listing<T: Real>(text: &str, model: &Model<T>) -> Parsed<Claimed<T>> {
    let (mut x, mut duals) = (Vec::new(), Vec::new());
    let is_sparse = each_listed(text, &mut |is_dual, name, value| {
        if is_dual { &mut duals } else { &mut x }.push((name, number::finite::<T>(value)?));
        Ok(())
    })?;
    if x.is_empty() && !is_sparse {
        return refuse!("this is not a solution file: it gives no variable a value");
    }
    let known: HashSet<&str> = model.column_names().iter().map(String::as_str).collect();
    if let Some((name, _)) = x.iter().find(|(name, _)| !known.is_empty() && !known.contains(name)) {
        return refuse!("the problem has no variable {}", quoted(name));
    }
    // HiGHS's dual is the objective's rate of change with the side. It makes up names of its own for rows that have none.
    let sign = if model.sense() == Sense::Maximize { T::ONE } else { -T::ONE };
    let multipliers = arranged(&duals, model.row_names(), None)
        .ok()
        .filter(|own| own.len() == model.problem().multipliers());
    Ok(Claimed {
        x: arranged(&x, model.column_names(), is_sparse.then_some(T::ZERO))?,
        intercept: None,
        multipliers: multipliers.map(|own| own.into_iter().map(|dual| sign * dual).collect()),
        ray: None,
    })
}
