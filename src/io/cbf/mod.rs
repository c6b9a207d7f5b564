//! The Conic Benchmark Format, versions 1 to 4, with linear, second-order, semidefinite, exponential and power cones.

mod domain;
mod draft;

use std::collections::HashSet;

use domain::{Blocks, Domain, Weights};
use draft::{Draft, Place, Space};

use super::error::{Fault, Parsed, quoted, refuse, refuse_at};
use super::lines::Lines;
use super::number::position;
use super::{limits, lp, number};
use crate::function::SemidefiniteCone;
use crate::linalg::memory;
use crate::model::ConeProgram;
use crate::real::{F128, Real};

/// Each list of coordinates, and the fields of its lines.
const COORDINATES: [(&str, &str); 7] = [
    ("OBJACOORD", "variable value"),
    ("OBJFCOORD", "matrix-variable row column value"),
    ("ACOORD", "constraint variable value"),
    ("FCOORD", "constraint matrix-variable row column value"),
    ("BCOORD", "constraint value"),
    ("HCOORD", "matrix-constraint variable row column value"),
    ("DCOORD", "matrix-constraint row column value"),
];

struct Parser<'a> {
    lines: Lines<'a>,
    /// The last line with data, and its number.
    text: String,
    line: usize,
    relax: bool,
}

pub(super) fn read<T: Real>(lines: Lines<'_>, relax: bool) -> Parsed<ConeProgram<T>> {
    let mut parser = Parser { lines, text: String::new(), line: 0, relax };
    let (mut draft, mut seen) = (Draft::default(), Vec::new());
    while parser.advance()? {
        let keyword = parser.text.to_ascii_uppercase();
        if seen.is_empty() && keyword != "VER" {
            refuse!("a CBF file starts with VER")
        } else if seen.contains(&keyword) {
            refuse!("{keyword} is given twice")
        } else {
            parser.item(&keyword, &mut draft)
        }
        .map_err(|fault| fault.at(parser.line))?;
        seen.push(keyword);
    }
    draft.finish()
}

fn count(text: &str) -> Parsed<usize> {
    number::whole("the count", text, limits::DIMENSION)
}

/// The entry of a matrix, and whether it is off the diagonal.
fn packed(space: &Space, matrix: &str, row: &str, column: &str) -> Parsed<(Option<Place>, bool)> {
    let block = &space.matrices.0[position("matrix", matrix, 0, space.matrices.0.len())?];
    let order = (2 * block.entries.len()).isqrt();
    let (i, j) = (position("row", row, 0, order)?, position("column", column, 0, order)?);
    let place = block.entries.start + SemidefiniteCone::new(order).place::<f64>(i, j).0;
    Ok((Some(Place::Packed(place)), i != j))
}

impl Parser<'_> {
    /// Goes to the next line with data, if there is one.
    fn advance(&mut self) -> Parsed<bool> {
        while let Some((number, line)) = self.lines.next()? {
            let data = line.split_once('#').map_or(line, |(data, _comment)| data).trim();
            if !data.is_empty() {
                data.clone_into(&mut self.text);
                self.line = number;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The words of the next line, which are as many as those of `shape`.
    fn fields(&mut self, shape: &str) -> Parsed<Vec<String>> {
        if !self.advance()? {
            return refuse!("a line `{shape}` is missing, so the file may be cut short");
        }
        if self.text.split_whitespace().count() != shape.split(' ').count() {
            return refuse!("expected `{shape}`, but found {}", quoted(&self.text));
        }
        Ok(self.text.split_whitespace().map(str::to_owned).collect())
    }

    fn field(&mut self, name: &str) -> Parsed<String> {
        Ok(self.fields(name)?.remove(0))
    }

    /// A count on a line of its own.
    fn count(&mut self, name: &str) -> Parsed<usize> {
        count(&self.field(name)?)
    }

    fn item<T: Real>(&mut self, keyword: &str, draft: &mut Draft<T>) -> Parsed<()> {
        match keyword {
            "VER" => match self.count("version")? {
                1..=4 => {}
                other => return Err(Fault::unsupported(format!("version {other} is not one of 1 to 4"))),
            },
            "OBJSENSE" => draft.sense = Some(lp::declared_sense(&self.field("sense")?)?),
            "VAR" => draft.variables.scalars = self.scalars(&draft.weights)?,
            "CON" => draft.rows.scalars = self.scalars(&draft.weights)?,
            "PSDVAR" => draft.variables.matrices = self.matrices()?,
            "PSDCON" => draft.rows.matrices = self.matrices()?,
            "INT" | "PSDVARRANK1" | "PSDCONRANK1" => {
                for _ in 0..self.count("count")? {
                    match (self.count("index")?, keyword) {
                        _ if self.relax => {}
                        (index, "INT") => return Err(Fault::discrete(format!("variable {index}"))),
                        (index, _) => {
                            let cause = format!("matrix {index} must have rank one; --relax drops that");
                            return Err(Fault::unsupported(cause));
                        }
                    }
                }
            }
            "OBJBCOORD" => {
                let constant: T = number::finite(&self.field("value")?)?;
                draft.coordinates.push((None, None, constant.widen()));
            }
            "POWCONES" | "POW*CONES" => {
                draft.weights.0[usize::from(keyword != "POWCONES")] = self.weights()?
            }
            "CHANGE" => return Err(Fault::unsupported("CHANGE starts a second problem, and one is solved")),
            _ => self.coordinates(keyword, draft)?,
        }
        Ok(())
    }

    fn scalars<T: Real>(&mut self, weights: &Weights<T>) -> Parsed<Blocks> {
        let (header, line, mut blocks) = (self.fields("size cones")?, self.line, Blocks::default());
        let declared = count(&header[0])?;
        for _ in 0..count(&header[1])? {
            let fields = self.fields("cone size")?;
            let size = count(&fields[1])?;
            blocks.push(Domain::parse(&fields[0], size, weights)?, size);
        }
        if blocks.size() != declared {
            return refuse_at!(line, "the size is {declared}, but the cones add up to {}", blocks.size());
        }
        Ok(blocks)
    }

    fn weights<T: Real>(&mut self) -> Parsed<Vec<Vec<T>>> {
        let (header, line, mut cones) = (self.fields("cones weights")?, self.line, Vec::new());
        for _ in 0..count(&header[0])? {
            let weights = (0..self.count("count")?).map(|_| match number::finite(&self.field("weight")?)? {
                weight if T::ZERO < weight => Ok(weight),
                weight => refuse!("a weight must be positive, but is {weight}"),
            });
            cones.push(weights.collect::<Parsed<Vec<T>>>()?);
        }
        let (declared, found) = (count(&header[1])?, cones.iter().map(Vec::len).sum::<usize>());
        if declared != found {
            return refuse_at!(line, "{declared} weights are declared, but {found} follow");
        }
        Ok(cones)
    }

    fn matrices(&mut self) -> Parsed<Blocks> {
        let mut blocks = Blocks::default();
        for _ in 0..self.count("count")? {
            let order = self.count("order")?;
            if order == 0 {
                return refuse!("a matrix has order 0");
            }
            blocks.push(Domain::Semidefinite(order), SemidefiniteCone::new(order).packed_len());
            if blocks.size() > limits::CONE_ENTRIES {
                return Err(Fault::too_large("the number of entries in the matrices", limits::CONE_ENTRIES));
            }
        }
        memory::require(0, blocks.size()).map_err(|error| Fault::malformed(error.to_string()))?;
        Ok(blocks)
    }

    fn coordinates<T: Real>(&mut self, keyword: &str, draft: &mut Draft<T>) -> Parsed<()> {
        let Some((_, shape)) = COORDINATES.iter().find(|(name, _)| *name == keyword) else {
            let cause = "is no keyword, or the list above is longer than its count";
            return refuse!("{} {cause}", quoted(&self.text));
        };
        let mut seen = HashSet::new();
        for _ in 0..number::whole("the count", &self.field("count")?, usize::MAX)? {
            let fields = self.fields(shape)?;
            let (row, variable, square) = locate(keyword, &fields, &draft.variables, &draft.rows)?;
            if !seen.insert((row, variable)) {
                return refuse!("the coordinate is given twice, or in both triangles");
            }
            let value = F128::count(square).sqrt() * number::finite::<T>(&fields[fields.len() - 1])?.widen();
            draft.coordinates.push((row, variable, value));
        }
        Ok(())
    }
}

/// The row and the variable of a coordinate, and the square of the factor that packing puts on its value.
fn locate(
    keyword: &str,
    fields: &[String],
    variables: &Space,
    rows: &Space,
) -> Parsed<(Option<Place>, Option<Place>, usize)> {
    let scalar = |what, space: &Space, at: usize| {
        position(what, &fields[at], 0, space.scalars.size()).map(|entry| Some(Place::Scalar(entry)))
    };
    let entry =
        |space, matrix: usize, row: usize| packed(space, &fields[matrix], &fields[row], &fields[row + 1]);
    let ((row, in_row), (variable, in_variable)) = match keyword {
        "OBJACOORD" => ((None, false), (scalar("variable", variables, 0)?, false)),
        "OBJFCOORD" => ((None, false), entry(variables, 0, 1)?),
        "ACOORD" => ((scalar("constraint", rows, 0)?, false), (scalar("variable", variables, 1)?, false)),
        "FCOORD" => ((scalar("constraint", rows, 0)?, false), entry(variables, 1, 2)?),
        "BCOORD" => ((scalar("constraint", rows, 0)?, false), (None, false)),
        "HCOORD" => (entry(rows, 0, 2)?, (scalar("variable", variables, 1)?, false)),
        _ => (entry(rows, 0, 1)?, (None, false)),
    };
    // An inner product meets a variable off the diagonal twice, and a packed row has √2 there.
    let square = if in_variable { 4 } else { 1 + usize::from(in_row) };
    Ok((row, variable, square))
}
