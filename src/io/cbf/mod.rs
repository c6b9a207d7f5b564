//! The Conic Benchmark Format, versions 1 to 4, with linear, second-order, semidefinite, exponential and power cones.

mod domain;
mod draft;

use std::collections::HashSet;

use domain::{Blocks, Domain, Weights};
use draft::{Draft, Place, Space};

use super::error::{Fault, Parsed, quoted};
use super::lines::Lines;
use super::{limits, number};
use crate::function::SemidefiniteCone;
use crate::model::{ConeProgram, Sense};
use crate::real::Real;

const LATEST_VERSION: usize = 4;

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

struct Parser<'a, T> {
    lines: Lines<'a>,
    /// The last line with data, and its number.
    text: String,
    line: usize,
    relax: bool,
    weights: Weights<T>,
    draft: Draft<T>,
}

pub(super) fn read<T: Real>(lines: Lines<'_>, relax: bool) -> Parsed<ConeProgram<T>> {
    let mut parser = Parser {
        lines,
        text: String::new(),
        line: 0,
        relax,
        weights: Weights::default(),
        draft: Draft::default(),
    };
    let mut seen = Vec::new();
    while parser.advance()? {
        let keyword = parser.text.to_ascii_uppercase();
        if seen.is_empty() && keyword != "VER" {
            Err(Fault::malformed("a CBF file starts with VER"))
        } else if seen.contains(&keyword) {
            Err(Fault::malformed(format!("{keyword} is given twice")))
        } else {
            parser.item(&keyword)
        }
        .map_err(|fault| fault.at(parser.line))?;
        seen.push(keyword);
    }
    parser.draft.finish()
}

fn count(text: &str) -> Parsed<usize> {
    number::whole("the count", text, limits::DIMENSION)
}

/// A position among `count` things, from 0.
fn position(what: &str, text: &str, count: usize) -> Parsed<usize> {
    match number::whole(what, text, limits::DIMENSION)? {
        position if position < count => Ok(position),
        position => Err(Fault::malformed(format!(
            "there is no {what} {position}: {count} are declared, counted from 0"
        ))),
    }
}

/// The entry of a matrix, and whether it is off the diagonal.
fn packed(space: &Space, matrix: &str, row: &str, column: &str) -> Parsed<(Option<Place>, bool)> {
    let block = &space.matrices.0[position("matrix", matrix, space.matrices.0.len())?];
    let order = (2 * block.entries.len()).isqrt();
    let (i, j) = (position("row", row, order)?, position("column", column, order)?);
    let place = block.entries.start + SemidefiniteCone::new(order).place::<f64>(i, j).0;
    Ok((Some(Place::Packed(place)), i != j))
}

impl<T: Real> Parser<'_, T> {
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
            return Err(Fault::malformed(format!(
                "the file ends before a line `{shape}`, so it may be cut short"
            )));
        }
        if self.text.split_whitespace().count() != shape.split(' ').count() {
            return Err(Fault::malformed(format!("expected `{shape}`, but found {}", quoted(&self.text))));
        }
        Ok(self.text.split_whitespace().map(str::to_owned).collect())
    }

    fn field(&mut self, name: &str) -> Parsed<String> {
        Ok(self.fields(name)?.remove(0))
    }

    fn item(&mut self, keyword: &str) -> Parsed<()> {
        match keyword {
            "VER" => {
                let version = number::whole("the version", &self.field("version")?, limits::DIMENSION)?;
                if !(1..=LATEST_VERSION).contains(&version) {
                    return Err(Fault::unsupported(format!(
                        "version {version} is not one of 1 to {LATEST_VERSION}"
                    )));
                }
            }
            "OBJSENSE" => {
                self.draft.sense = Some(match self.field("sense")?.to_ascii_uppercase().as_str() {
                    "MIN" => Sense::Minimize,
                    "MAX" => Sense::Maximize,
                    other => {
                        return Err(Fault::malformed(format!(
                            "OBJSENSE is MIN or MAX, not {}",
                            quoted(other)
                        )));
                    }
                });
            }
            "VAR" => self.draft.variables.scalars = self.scalars()?,
            "CON" => self.draft.rows.scalars = self.scalars()?,
            "PSDVAR" => self.draft.variables.matrices = self.matrices()?,
            "PSDCON" => self.draft.rows.matrices = self.matrices()?,
            "INT" => {
                for _ in 0..count(&self.field("count")?)? {
                    let variable =
                        position("variable", &self.field("variable")?, self.draft.variables.scalars.size())?;
                    if !self.relax {
                        return Err(Fault::discrete(format!("variable {variable}")));
                    }
                }
            }
            "PSDVARRANK1" | "PSDCONRANK1" => {
                for _ in 0..count(&self.field("count")?)? {
                    let matrix = count(&self.field("matrix")?)?;
                    if !self.relax {
                        return Err(Fault::unsupported(format!(
                            "{keyword} limits matrix {matrix} to rank one; --relax solves the program without that"
                        )));
                    }
                }
            }
            "OBJBCOORD" => {
                let constant = number::finite(&self.field("value")?)?;
                self.draft.coordinates.push((None, None, constant));
            }
            "POWCONES" | "POW*CONES" => {
                self.weights.0[usize::from(keyword != "POWCONES")] = self.weights()?
            }
            "CHANGE" => {
                return Err(Fault::unsupported("CHANGE starts a second problem, and only one is solved"));
            }
            _ => self.coordinates(keyword)?,
        }
        Ok(())
    }

    fn scalars(&mut self) -> Parsed<Blocks> {
        let (header, line, mut blocks) = (self.fields("size cones")?, self.line, Blocks::default());
        let declared = count(&header[0])?;
        for _ in 0..count(&header[1])? {
            let fields = self.fields("cone size")?;
            let size = count(&fields[1])?;
            blocks.push(Domain::parse(&fields[0], size, &self.weights)?, size);
        }
        if blocks.size() != declared {
            let cause = format!("the size is {declared}, but the cones add up to {}", blocks.size());
            return Err(Fault::malformed(cause).at(line));
        }
        Ok(blocks)
    }

    fn weights(&mut self) -> Parsed<Vec<Vec<T>>> {
        let (header, line, mut cones) = (self.fields("cones weights")?, self.line, Vec::new());
        for _ in 0..count(&header[0])? {
            let mut weights = Vec::new();
            for _ in 0..count(&self.field("count")?)? {
                let weight: T = number::finite(&self.field("weight")?)?;
                if weight <= T::ZERO {
                    return Err(Fault::malformed(format!(
                        "a power cone's weight must be positive, but is {weight}"
                    )));
                }
                weights.push(weight);
            }
            cones.push(weights);
        }
        let (declared, found) = (count(&header[1])?, cones.iter().map(Vec::len).sum::<usize>());
        if declared != found {
            return Err(
                Fault::malformed(format!("{declared} weights are declared, but {found} follow")).at(line)
            );
        }
        Ok(cones)
    }

    fn matrices(&mut self) -> Parsed<Blocks> {
        let mut blocks = Blocks::default();
        for _ in 0..count(&self.field("count")?)? {
            let order = count(&self.field("order")?)?;
            if order == 0 {
                return Err(Fault::malformed("a matrix has order 0"));
            }
            blocks.push(Domain::Semidefinite(order), SemidefiniteCone::new(order).packed_len());
            if blocks.size() > limits::CONE_ENTRIES {
                return Err(Fault::too_large("the number of entries in the matrices", limits::CONE_ENTRIES));
            }
        }
        Ok(blocks)
    }

    fn coordinates(&mut self, keyword: &str) -> Parsed<()> {
        let Some((_, shape)) = COORDINATES.iter().find(|(name, _)| *name == keyword) else {
            let found = quoted(&self.text);
            return Err(Fault::malformed(format!(
                "{found} is no keyword, or the list above is longer than its count"
            )));
        };
        let mut seen = HashSet::new();
        for _ in 0..number::whole("the count", &self.field("count")?, usize::MAX)? {
            let fields = self.fields(shape)?;
            let (row, variable, factor) = self.locate(keyword, &fields)?;
            if !seen.insert((row, variable)) {
                return Err(Fault::malformed("the coordinate is given twice, or in both triangles"));
            }
            self.draft.coordinates.push((row, variable, factor * number::finite(&fields[fields.len() - 1])?));
        }
        Ok(())
    }

    /// The row and the variable of a coordinate, and the factor that packing puts on its value.
    fn locate(&self, keyword: &str, fields: &[String]) -> Parsed<(Option<Place>, Option<Place>, T)> {
        let Draft { variables, rows, .. } = &self.draft;
        let scalar = |what, space: &Space, at: usize| {
            position(what, &fields[at], space.scalars.size()).map(|entry| Some(Place::Scalar(entry)))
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
        let two = T::of(2.0);
        Ok((
            row,
            variable,
            if in_variable {
                two
            } else if in_row {
                two.sqrt()
            } else {
                T::ONE
            },
        ))
    }
}
