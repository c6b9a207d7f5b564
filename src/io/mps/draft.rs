//! A program, as it takes shape section by section.

use std::collections::BTreeMap;

use super::dialect::Dialect;
use super::quadratic::Terms;
use super::row::Row;
use super::section::{REMARKS, Section};
use crate::io::error::{Fault, Parsed, Warnings, quoted, refuse, refuse_at};
use crate::io::lp;
use crate::io::number::{self, side};
use crate::io::variables::{Names, Variables};
use crate::linalg::Matrix;
use crate::model::{Program, QuadraticRow, Sense};
use crate::real::Real;

#[derive(Default)]
pub(super) struct Draft<'a, T> {
    pub(super) line: usize,
    dialect: Dialect,
    warnings: Warnings,
    sense: Option<Sense>,
    objective_name: Option<&'a str>,
    objective: Option<usize>,
    row_names: Names<'a>,
    rows: Vec<Row<T>>,
    columns: Variables<'a, T>,
    between_markers: bool,
    /// Row, column, line and value.
    entries: Vec<(usize, usize, usize, T)>,
    /// The first and the latest set that RHS, RANGES and BOUNDS each name.
    sets: [Option<[&'a str; 2]>; 3],
    /// The other sets: the first line of each, and whether it gives anything a second value.
    spare_sets: BTreeMap<(usize, &'a str), (usize, bool)>,
    /// By row; `None` is the objective.
    quadratics: BTreeMap<Option<usize>, Terms<T>>,
    open_quadratic: Option<usize>,
}

fn expected(shape: &str) -> Fault {
    Fault::malformed(format!("a line of this section is `{shape}`"))
}

impl<'a, T: Real> Draft<'a, T> {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect, ..Self::default() }
    }

    pub(super) fn has_rows(&self) -> bool {
        !self.rows.is_empty()
    }

    fn warn(&mut self, message: &str) {
        self.warnings.add(self.line, message);
    }

    pub(super) fn open(&mut self, section: Section, argument: Option<&'a str>) -> Parsed<()> {
        match (section, argument) {
            (Section::Sense | Section::ObjectiveName, Some(word)) => self.add(section, &[word]),
            (Section::RowSquare, None) => refuse!("QCMATRIX needs the name of a row"),
            (Section::Triangle | Section::Square | Section::RowSquare, name) => {
                let row = name.map(|name| self.row(name)).transpose()?;
                self.open_quadratic = row.filter(|&row| Some(row) != self.objective);
                match self.quadratics.insert(self.open_quadratic, Terms::new(section)) {
                    Some(_) => refuse!("this row has a quadratic section already"),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    /// The words before a trailing comment. A name may start with the same marks, and is then known by now.
    fn without_remark<'w>(&self, section: Section, words: &'w [&'a str]) -> &'w [&'a str] {
        let is_remark = |&at: &usize| {
            let word = words[at];
            let is_known = self.row_names.has(word) || self.columns.names.has(word);
            let is_pair = matches!(words[at..], [_, value] if word.len() > 1 && value.parse::<f64>().is_ok());
            let fields = if section == Section::Bounds { 4 } else { 5 };
            section == Section::Rows || at >= fields || !(is_known || is_pair)
        };
        let least = if matches!(section, Section::Sense | Section::ObjectiveName) { 1 } else { 2 };
        let start = (least..words.len()).filter(|&at| words[at].starts_with(REMARKS)).find(is_remark);
        &words[..start.unwrap_or(words.len())]
    }

    pub(super) fn add(&mut self, section: Section, words: &[&'a str]) -> Parsed<()> {
        let words = self.without_remark(section, words);
        match (section, words) {
            (_, []) => Ok(()),
            (Section::Sense, [word]) => {
                self.sense = Some(lp::declared_sense(word)?);
                Ok(())
            }
            (Section::ObjectiveName, [name]) if !self.has_rows() => {
                self.objective_name = Some(name);
                Ok(())
            }
            (Section::ObjectiveName, _) => {
                refuse!("OBJNAME takes one name, and comes before ROWS")
            }
            (Section::Name | Section::Sense | Section::End, _) | (_, [_]) => {
                refuse!("{} is neither a section nor a full line of one", quoted(words[0]))
            }
            (Section::Rows, _) => self.add_row(words),
            (Section::Columns, _) => self.add_column(words),
            (Section::RightSides | Section::Ranges, _) => self.add_sides(section == Section::Ranges, words),
            (Section::Bounds, _) => self.add_bound(words),
            (Section::Triangle | Section::Square | Section::RowSquare, _) => self.add_quadratic(words),
        }
    }

    fn add_row(&mut self, words: &[&'a str]) -> Parsed<()> {
        let &[code, name] = words else { return Err(expected("type name")) };
        let &[kind @ (b'N' | b'E' | b'L' | b'G')] = code.to_ascii_uppercase().as_bytes() else {
            return refuse!("a row's type is N, E, L or G, not {}", quoted(code));
        };
        if self.row_names.find_or_add(name)? < self.rows.len() {
            return refuse!("two rows are named {}", quoted(name));
        }
        if kind == b'N' && self.objective.is_none() && self.objective_name.is_none_or(|wanted| wanted == name)
        {
            self.objective = Some(self.rows.len());
        } else if kind == b'N' {
            self.warn("N rows other than the objective are dropped");
        }
        self.rows.push(Row { kind, right_side: None, range: None });
        Ok(())
    }

    fn allow_discrete(&self, name: &str) -> Parsed<()> {
        if self.dialect.relax { Ok(()) } else { Err(Fault::discrete(quoted(name))) }
    }

    fn add_column(&mut self, words: &[&'a str]) -> Parsed<()> {
        let is = |word: &str, keyword| word.trim_matches(['\'', '"']).eq_ignore_ascii_case(keyword);
        if let &[.., marker, kind] = words
            && is(marker, "MARKER")
            && (is(kind, "INTORG") || is(kind, "INTEND"))
        {
            self.between_markers = is(kind, "INTORG");
            return Ok(());
        }
        let (name, pairs @ ([_, _] | [_, _, _, _])) = (words[0], &words[1..]) else {
            return Err(expected("column row value [row value]"));
        };
        let column = self.columns.names.find_or_add(name)?;
        if self.between_markers {
            self.allow_discrete(name)?;
            self.columns.listed(name, self.line)?.1.marked = true;
        }
        for pair in pairs.chunks(2) {
            self.entries.push((self.row(pair[0])?, column, self.line, number::finite(pair[1])?));
        }
        Ok(())
    }

    /// Whether an entry is of its section's first set, which is the one that counts. A blank name continues the set above.
    fn counts(&mut self, section: usize, name: Option<&'a str>, is_repeated: bool) -> bool {
        if let Some(name) = name {
            self.sets[section].get_or_insert([name; 2])[1] = name;
        }
        let Some([_, spare]) = self.sets[section].filter(|[first, latest]| first != latest) else {
            return true;
        };
        self.spare_sets.entry((section, spare)).or_insert((self.line, false)).1 |= is_repeated;
        self.warn("only the first set of RHS, of RANGES and of BOUNDS is used");
        false
    }

    fn add_sides(&mut self, ranges: bool, words: &[&'a str]) -> Parsed<()> {
        let (set, pairs @ ([_, _] | [_, _, _, _])) = words.split_at(words.len() % 2) else {
            return Err(expected("[set] row value [row value]"));
        };
        for pair in pairs.chunks(2) {
            let row = self.row(pair[0])?;
            let value =
                if Some(row) == self.objective && !ranges { number::finite(pair[1]) } else { side(pair[1]) }?;
            let Row { kind, mut right_side, mut range } = self.rows[row];
            let earlier = if ranges { &mut range } else { &mut right_side }.replace(value);
            if self.counts(usize::from(ranges), set.first().copied(), earlier.is_some()) {
                if earlier.is_some_and(|earlier| earlier != value) {
                    return refuse!("row {} is given two values", quoted(pair[0]));
                }
                self.rows[row] = Row { kind, right_side, range };
            }
        }
        Ok(())
    }

    fn add_bound(&mut self, words: &[&'a str]) -> Parsed<()> {
        let code = &*words[0].to_ascii_uppercase();
        let is_column = |name| self.columns.names.has(name);
        let (set, name, value) = match (&words[1..], !["FR", "MI", "PL", "BV"].contains(&code)) {
            (&[set, name, value], _) => (Some(set), name, side(value)?),
            (&[name, value], true) => (None, name, side(value)?),
            (&[name, value], false) if is_column(name) && !is_column(value) => (None, name, side(value)?),
            (&[set, name], false) => (Some(set), name, T::ZERO),
            (&[name], false) => (None, name, T::ZERO),
            _ => return Err(expected("type [set] column value")),
        };
        let (lower, upper) = match code {
            "UP" | "UI" | "SC" | "SI" => (None, Some(value)),
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(-T::INFINITY), Some(T::INFINITY)),
            "MI" => (Some(-T::INFINITY), None),
            "PL" => (None, Some(T::INFINITY)),
            "BV" => (None, None),
            _ => return refuse!("{} is not a type of bound", quoted(words[0])),
        };
        let earlier = *self.columns.listed(name, self.line)?.1;
        if self.counts(2, set, lower.and(earlier.lower).or(upper.and(earlier.upper)).is_some()) {
            if ["UI", "LI", "BV", "SC", "SI"].contains(&code) {
                self.allow_discrete(name)?;
            }
            let bounds = self.columns.listed(name, self.line)?.1;
            bounds.binary |= code == "BV";
            bounds.semi_continuous |= code.starts_with('S');
            bounds.narrow(lower, upper)?;
        }
        Ok(())
    }

    fn add_quadratic(&mut self, words: &[&'a str]) -> Parsed<()> {
        let (first, pairs @ ([_, _] | [_, _, _, _])) = (words[0], &words[1..]) else {
            return Err(expected("column column value"));
        };
        for pair in pairs.chunks(2) {
            let (i, j) =
                (self.columns.listed(first, self.line)?.0, self.columns.listed(pair[0], self.line)?.0);
            let (terms, value) = (self.quadratics.get_mut(&self.open_quadratic), number::finite(pair[1])?);
            terms.map_or(Ok(()), |terms| terms.add(i, j, value, self.line))?;
        }
        Ok(())
    }

    fn row(&self, name: &str) -> Parsed<usize> {
        let unknown = || Fault::malformed(format!("there is no row named {}", quoted(name)));
        self.row_names.positions.get(name).copied().ok_or_else(unknown)
    }

    fn check(&mut self) -> Parsed<()> {
        if let (Some(name), None) = (self.objective_name, self.objective) {
            return refuse!("OBJNAME is {}, which is not an N row", quoted(name));
        }
        if let Some((&(_, name), &(line, _))) = self.spare_sets.iter().find(|(_, (_, repeats))| !repeats) {
            let advice = "give it the first set's name, or delete it";
            return refuse_at!(
                line,
                "the set {} may add to the first, or be a spare; {advice}",
                quoted(name)
            );
        }
        if self.columns.names.list.is_empty() && !self.has_rows() {
            return refuse!("the program has no row and no column");
        }
        self.entries.sort_unstable_by_key(|&(row, column, line, _)| (row, column, line));
        match self.entries.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
            Some(&[_, (row, column, line, _)]) => {
                let (row, column) =
                    (quoted(self.row_names.list[row]), quoted(self.columns.names.list[column]));
                refuse_at!(line, "column {column} has two entries in row {row}")
            }
            _ => Ok(()),
        }
    }

    pub(super) fn finish(mut self, warnings: &mut Warnings) -> Parsed<Program<T>> {
        self.check()?;
        *warnings = self.warnings;
        let columns = self.columns.names.list.len();
        let kept: Vec<usize> = (0..self.rows.len()).filter(|&row| self.rows[row].kind != b'N').collect();
        let place = |row: usize| kept.binary_search(&row).ok();
        let mut cost = vec![T::ZERO; columns];
        for &(_, column, _, value) in self.entries.iter().filter(|entry| Some(entry.0) == self.objective) {
            cost[column] = value;
        }
        let entries =
            self.entries.into_iter().filter_map(|(row, column, _, value)| Some((place(row)?, column, value)));
        let (row_lower, row_upper) = kept.iter().map(|&row| self.rows[row].interval()).unzip();
        let mut program =
            Program::new(cost, Matrix::from_triplets(kept.len(), columns, entries)?, row_lower, row_upper);
        program.sense = self.dialect.sense(self.sense)?;
        let side = self.objective.and_then(|row| self.rows[row].right_side).unwrap_or(T::ZERO);
        program.constant = if self.dialect.is_glpk { side } else { T::ZERO - side };
        program.row_names = kept.iter().map(|&row| self.row_names.list[row].to_owned()).collect();
        for bounds in &mut self.columns.bounds {
            if bounds.is_below_default() {
                bounds.lower = Some(-T::INFINITY);
                warnings
                    .add(bounds.line, "a negative upper bound with no lower bound makes the lower one −∞");
            } else if bounds.marked && !bounds.binary && bounds.lower.or(bounds.upper).is_none() {
                bounds.binary = true;
                warnings
                    .add(bounds.line, "an integer variable with no bounds is taken to lie between 0 and 1");
            }
        }
        self.columns.finish(&mut program, warnings)?;
        for (row, terms) in self.quadratics {
            let entries = terms.symmetric()?;
            match row.map(place) {
                None => program.quadratic = Some(Matrix::from_triplets(columns, columns, entries)?),
                Some(Some(row)) => program.quadratic_rows.push(QuadraticRow::new(row, entries)),
                Some(None) => {}
            }
        }
        Ok(program)
    }
}
