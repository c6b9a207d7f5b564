//! How each block of rows with a dense W⁻¹ enters a system whose W is diagonal.

use std::ops::Range;

use super::schur::Schur;
use crate::linalg::Matrix;
use crate::linalg::spectrum::Spectrum;

pub(super) const GONE: usize = usize::MAX;
/// A semidefinite block is rotated up to this many entries, and otherwise eliminated.
const MOST_ROTATED: usize = 100;

pub(super) enum Way {
    /// Its rows are rotated into the eigenbasis, and so all have these columns. The entries are by columns.
    Rotated { columns: Vec<usize>, entries: Vec<f64> },
    /// It keeps its rows. One more column softens them along one eigenvector, and one more row stiffens them along another.
    Bordered { columns: Vec<usize>, column: usize, row: usize },
    /// Its rows are eliminated, which couples these columns. `lines` has each one's entries in the block.
    ByColumns { columns: Vec<usize>, lines: Matrix<f64>, schur: Schur },
    /// Rows are eliminated with the free variables that they alone hold, as (row, column, entry), which couples the other
    /// `rows` that hold those. `lines` has what each one's multiplier adds to the block's.
    ByRows { pivots: Vec<(usize, usize, f64)>, rows: Vec<usize>, lines: Matrix<f64>, schur: Schur },
}

pub(super) struct Block {
    pub(super) rows: Range<usize>,
    pub(super) way: Way,
}

impl Block {
    pub(super) fn is_eliminated(&self) -> bool {
        matches!(self.way, Way::ByColumns { .. } | Way::ByRows { .. })
    }
}

pub(super) struct Layout {
    pub(super) blocks: Vec<Block>,
    /// The place of each column and each row, or `GONE`.
    pub(super) column_places: Vec<usize>,
    pub(super) row_places: Vec<usize>,
    pub(super) columns: usize,
    pub(super) rows: usize,
}

fn touched(matrix: &Matrix<f64>, rows: Range<usize>) -> Vec<usize> {
    let mut columns: Vec<usize> = rows.flat_map(|i| matrix.row(i).iter().map(|(j, _)| j)).collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

/// `None` unless it couples fewer rows than `most`. A plain row is in no block.
fn by_rows(
    matrix: &Matrix<f64>,
    rows: &Range<usize>,
    may_go: &[bool],
    is_plain: &[bool],
    most: usize,
) -> Option<Way> {
    let (mut pivots, mut others, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    let mut taken = std::collections::BTreeSet::new();
    for i in rows.clone() {
        let is_pivot = |&(j, entry): &(usize, f64)| {
            let stays_simple = matrix.column(j).iter().all(|(row, _)| is_plain[row] || rows.contains(&row));
            matrix.row(i).len() == 1 && entry != 0.0 && may_go[j] && stays_simple && taken.insert(j)
        };
        let Some((j, pivot)) = matrix.row(i).iter().next().filter(is_pivot) else {
            entries.push((i, i - rows.start, 1.0));
            continue;
        };
        pivots.push((i, j, pivot));
        let elsewhere = matrix.column(j).iter().filter(|&(row, _)| row != i);
        entries.extend(elsewhere.map(|(row, entry)| (row, i - rows.start, -entry / pivot)));
    }
    entries.sort_by_key(|entry| entry.0);
    let by_row: Vec<&[(usize, usize, f64)]> = entries.chunk_by(|a, b| a.0 == b.0).collect();
    others.extend(by_row.iter().map(|line| line[0].0));
    (others.len() < most).then(|| {
        let lines = Matrix::assemble(others.len(), rows.len(), |k, push| {
            by_row[k].iter().for_each(|&(_, place, entry)| push(place, entry))
        });
        Way::ByRows { pivots, rows: others, schur: Schur::new(&lines), lines }
    })
}

fn by_columns(matrix: &Matrix<f64>, rows: &Range<usize>, columns: Vec<usize>) -> Way {
    let lines = Matrix::assemble(columns.len(), rows.len(), |k, push| {
        matrix
            .column(columns[k])
            .within(rows.clone())
            .iter()
            .for_each(|(i, entry)| push(i - rows.start, entry))
    });
    Way::ByColumns { columns, schur: Schur::new(&lines), lines }
}

fn rotated(matrix: &Matrix<f64>, rows: &Range<usize>, columns: Vec<usize>) -> Way {
    let mut entries = vec![0.0; columns.len() * rows.len()];
    for (k, i) in rows.clone().enumerate() {
        for (j, entry) in matrix.row(i).iter() {
            entries[columns.partition_point(|&other| other < j) * rows.len() + k] = entry;
        }
    }
    Way::Rotated { columns, entries }
}

impl Layout {
    /// `may_go` says which variables have no term but the proximal one.
    pub(super) fn of(matrix: &Matrix<f64>, given: &[(Range<usize>, &Spectrum)], may_go: &[bool]) -> Self {
        let mut is_plain = vec![true; matrix.rows()];
        given.iter().for_each(|(rows, _)| is_plain[rows.clone()].fill(false));
        // A column that several blocks share is saved only if they all go by rows, so each counts its share of it.
        let mut sharers = vec![0.0; matrix.columns()];
        for (rows, _) in given.iter().filter(|block| matches!(block.1, Spectrum::Congruence(_))) {
            touched(matrix, rows.clone()).into_iter().for_each(|j| sharers[j] += 1.0);
        }
        let way = |rows: &Range<usize>, spectrum: &Spectrum| {
            let columns = touched(matrix, rows.clone());
            let sparse = rows.clone().map(|i| matrix.row(i).len() + 1).sum::<usize>() + columns.len();
            match spectrum {
                Spectrum::Congruence(_) if columns.len() * rows.len() > MOST_ROTATED => by_rows(
                    matrix,
                    rows,
                    may_go,
                    &is_plain,
                    columns.iter().map(|&j| 1.0 / sharers[j]).sum::<f64>() as usize,
                )
                .unwrap_or_else(|| by_columns(matrix, rows, columns)),
                Spectrum::Axial { .. } if 2 * columns.len() * rows.len() > 3 * sparse + 30 => {
                    Way::Bordered { columns, column: 0, row: 0 }
                }
                _ => rotated(matrix, rows, columns),
            }
        };
        let mut blocks: Vec<Block> = given
            .iter()
            .map(|(rows, spectrum)| Block { rows: rows.clone(), way: way(rows, spectrum) })
            .collect();

        let (mut column_places, mut row_places) = (vec![0; matrix.columns()], vec![0; matrix.rows()]);
        for block in &blocks {
            match &block.way {
                Way::ByColumns { .. } => row_places[block.rows.clone()].fill(GONE),
                Way::ByRows { pivots, .. } => {
                    pivots.iter().for_each(|&(i, j, _)| (row_places[i], column_places[j]) = (GONE, GONE))
                }
                _ => (),
            }
        }
        let [mut columns, mut rows] = [&mut column_places, &mut row_places].map(|places| {
            places
                .iter_mut()
                .filter(|place| **place != GONE)
                .zip(0..)
                .map(|(place, next)| *place = next)
                .count()
        });
        for block in &mut blocks {
            if let Way::Bordered { column, row, .. } = &mut block.way {
                (*column, *row, columns, rows) = (columns, rows, columns + 1, rows + 1);
            }
        }
        Self { blocks, column_places, row_places, columns, rows }
    }

    /// The places that each eliminated block couples, with the columns first and then the rows.
    pub(super) fn cliques(&self) -> Vec<Vec<usize>> {
        let of_block = |block: &Block| match &block.way {
            Way::ByColumns { columns, .. } => Some(columns.iter().map(|&j| self.column_places[j]).collect()),
            Way::ByRows { rows, .. } => {
                Some(rows.iter().map(|&i| self.columns + self.row_places[i]).collect())
            }
            _ => None,
        };
        self.blocks.iter().filter_map(of_block).collect()
    }

    /// Q, on the columns that are left.
    pub(super) fn quadratic(&self, given: &Matrix<f64>) -> Matrix<f64> {
        let mut kept = (0..given.rows()).filter(|&j| self.column_places[j] != GONE);
        Matrix::assemble(self.columns, self.columns, |_, push| {
            kept.next()
                .into_iter()
                .flat_map(|j| given.row(j).iter())
                .for_each(|(j, entry)| push(self.column_places[j], entry))
        })
    }

    /// M for these blocks of W⁻¹. Its pattern is the same for any.
    pub(super) fn matrix(&self, given: &Matrix<f64>, spectra: &[&Spectrum]) -> Matrix<f64> {
        let mut rows =
            Rows { starts: vec![0], indices: Vec::new(), values: Vec::new(), places: &self.column_places };
        let (mut done, mut borders, mut turned) = (0, Vec::new(), Vec::new());
        let copy = |rows: &mut Rows, range: Range<usize>| {
            range.filter(|&i| self.row_places[i] != GONE).for_each(|i| rows.add(given.row(i).iter(), None))
        };
        for (block, spectrum) in self.blocks.iter().zip(spectra) {
            copy(&mut rows, std::mem::replace(&mut done, block.rows.end)..block.rows.start);
            let height = block.rows.len();
            match &block.way {
                Way::Rotated { columns, entries } => {
                    turned.clone_from(entries);
                    turned.chunks_mut(height).for_each(|column| spectrum.rotate(column));
                    for k in 0..height {
                        rows.add(
                            columns.iter().enumerate().map(|(place, &j)| (j, turned[place * height + k])),
                            None,
                        );
                    }
                }
                Way::Bordered { columns, column, .. } => {
                    let Spectrum::Axial { values, .. } = spectrum else { continue };
                    let softness = (values[0] - values[2]).max(0.0).sqrt();
                    let [soft, stiff] = [0, 1].map(|k| {
                        let mut eigenvector = vec![0.0; height];
                        eigenvector[k] = 1.0;
                        spectrum.unrotate(&mut eigenvector);
                        eigenvector
                    });
                    turned.resize(given.columns(), 0.0);
                    columns.iter().for_each(|&j| turned[j] = 0.0);
                    for (k, i) in block.rows.clone().enumerate() {
                        rows.add(given.row(i).iter(), Some((*column, -softness * soft[k])));
                        given.row(i).add_to(&mut turned, stiff[k]);
                    }
                    borders.push(columns.iter().map(|&j| (j, turned[j])).collect::<Vec<_>>());
                }
                _ => copy(&mut rows, block.rows.clone()),
            }
        }
        copy(&mut rows, done..given.rows());
        borders.into_iter().for_each(|border| rows.add(border.into_iter(), None));
        Matrix::of_compressed(self.columns, rows.starts, rows.indices, rows.values)
    }
}

/// Rows that keep their zeros.
struct Rows<'a> {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
    places: &'a [usize],
}

impl Rows<'_> {
    fn add(&mut self, entries: impl Iterator<Item = (usize, f64)>, last: Option<(usize, f64)>) {
        let placed = entries.map(|(j, entry)| (self.places[j], entry)).filter(|&(place, _)| place != GONE);
        placed.chain(last).for_each(|(place, entry)| {
            self.indices.push(place as u32);
            self.values.push(entry);
        });
        self.starts.push(self.indices.len());
    }
}
