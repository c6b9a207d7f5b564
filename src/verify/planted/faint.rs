//! Problems whose answer hangs on something far below the tolerance, so that small residuals say nothing of it.
//!
//! Each program is a plain planted one with a few more variables, whose equations are also mixed into its rows.

use super::dice::{Dice, dot};
use super::fit::balance;
use super::program;
use super::sheet::{Costs, Fit, Sheet, Statement, Truth};
use crate::model::{Cone, Exponent, Kind};
use crate::verify::Float;

const ENDLESS: f64 = f64::INFINITY;

/// A program, and the first of the variables that are added to it.
struct Annex {
    sheet: Sheet,
    first: usize,
}

impl Annex {
    /// These variables, as (cost, bounds, value at the solution), beside a linear or a quadratic program.
    fn new(dice: &mut Dice, variables: &[(f64, (f64, f64), f64)]) -> Self {
        (dice.rows, dice.columns) = (dice.rows.min(12), dice.columns.min(10));
        let family = dice.pick(&["linear", "linear", "quadratic"]);
        let mut sheet = program::planted(dice, family);
        let first = sheet.x.len();
        sheet.matrix.iter_mut().for_each(|row| row.resize(first + variables.len(), 0.0));
        sheet.multipliers.clear();
        let mut annex = Self { sheet, first };
        for &(cost, bounds, value) in variables {
            annex.costs().linear.push(cost);
            annex.costs().bounds.push(bounds);
            annex.sheet.x.push(value);
        }
        annex
    }

    fn costs(&mut self) -> &mut Costs {
        let Statement::Program(costs) = &mut self.sheet.terms else {
            unreachable!("it is made from a program")
        };
        costs
    }

    fn add_row(&mut self, entries: &[(usize, f64)], side: (f64, f64)) {
        let mut row = vec![0.0; self.sheet.x.len()];
        entries.iter().for_each(|&(j, entry)| row[self.first + j] = entry);
        self.sheet.matrix.push(row);
        self.costs().sides.push(side);
    }

    /// An equation with no side. Multiples of it in other rows change no feasible point, and hide it from a presolve.
    fn tie(&mut self, dice: &mut Dice, entries: &[(usize, f64)]) {
        for row in &mut self.sheet.matrix {
            let share = dice.pick(&[0.0, 0.0, 1.0, -2.0]);
            entries.iter().for_each(|&(j, entry)| row[self.first + j] += share * entry);
        }
        self.add_row(entries, (0.0, 0.0));
    }

    /// The whole, whose optimum is the plain program's and this much more.
    fn adding(mut self, worth: f64) -> Sheet {
        self.sheet.truth = match self.sheet.truth {
            _ if worth.is_infinite() => {
                if worth > 0.0 {
                    Truth::Infeasible
                } else {
                    Truth::Unbounded
                }
            }
            Truth::Optimum(value) => Truth::Optimum(value + worth),
            other => other,
        };
        self.sheet
    }
}

/// A power of two that is below the tolerance, and that the precision can still add to a number of a few bits.
fn faint(dice: &mut Dice, float: Float) -> f64 {
    (-((if float == Float::F32 { 11 + dice.below(8) } else { 18 + dice.below(10) }) as f64)).exp2()
}

pub(super) fn planted(dice: &mut Dice, family: &str, float: Float) -> Sheet {
    let faint = faint(dice, float);
    let sheet = match family {
        "valley" => valley(dice, faint, true),
        "links" => links(dice, faint * faint.sqrt().log2().ceil().exp2()),
        "wedge" => wedge(dice, faint),
        "dust" => dust(dice, float),
        "twin-columns" => twin_columns(dice, if float == Float::F32 { 32.0 * faint } else { faint / 1024.0 }),
        _ => return Sheet { may_end_at_a_limit: true, ..raw_cone(dice, faint.recip()) },
    };
    Sheet { may_end_at_a_limit: float == Float::F32, ..sheet }
}

/// A problem that misses being feasible, or bounded, by less than the tolerance. In `f32` that can be dust.
pub(super) fn with_a_ray(dice: &mut Dice, is_infeasible: bool, float: Float) -> Sheet {
    let faint = faint(dice, float).max(2f64.powi(-24));
    let sheet = if is_infeasible { ring(dice, faint) } else { valley(dice, faint, false) };
    Sheet { may_end_at_a_limit: float == Float::F32, ..sheet }
}

/// Two tied variables whose costs all but cancel. They gain until a distant bound or row stops them, if one does.
fn valley(dice: &mut Dice, slope: f64, has_an_end: bool) -> Sheet {
    let (gain, by_row) = (dice.pick(&[0.25, 1.0, 4.0]), dice.chance(0.5));
    let end = if has_an_end { gain / slope } else { ENDLESS };
    let (bound, at) = (if by_row { ENDLESS } else { end }, if has_an_end { end } else { 0.0 });
    let mut annex = Annex::new(dice, &[(1.0, (0.0, ENDLESS), at), (-1.0 - slope, (0.0, bound), at)]);
    annex.tie(dice, &[(0, 1.0), (1, -1.0)]);
    if has_an_end && by_row {
        annex.add_row(&[(0, 1.0), (1, 1.0)], (-ENDLESS, 2.0 * end));
    }
    annex.adding(if has_an_end { -gain } else { -ENDLESS })
}

/// Each variable is at least four times the one before. So the last, which costs, is 1 though the first is all but 0.
fn links(dice: &mut Dice, start: f64) -> Sheet {
    let count = (-start.log2() / 2.0) as i32;
    let variable = |k: i32| {
        (f64::from(k == count), (if k == 0 { 4f64.powi(-count) } else { 0.0 }, ENDLESS), 4f64.powi(k - count))
    };
    let mut annex = Annex::new(dice, &Vec::from_iter((0..=count).map(variable)));
    (0..count as usize).for_each(|k| annex.add_row(&[(k, -4.0), (k + 1, 1.0)], (0.0, ENDLESS)));
    annex.adding(1.0)
}

/// Two rows at a tiny angle keep a variable at 1 or more. Its cost takes multipliers as large as the angle is tiny.
fn wedge(dice: &mut Dice, angle: f64) -> Sheet {
    let free = (-ENDLESS, ENDLESS);
    let mut annex = Annex::new(dice, &[(0.0, free, 1.0), (1.0, (0.0, ENDLESS), 1.0), (0.0, free, 1.0)]);
    annex.tie(dice, &[(0, 1.0), (2, -1.0)]);
    annex.add_row(&[(0, 1.0), (1, 1.0 + angle)], (2.0 + angle, ENDLESS));
    annex.add_row(&[(2, 1.0), (1, 1.0)], (-ENDLESS, 2.0));
    annex.adding(1.0)
}

/// Three variables that each exceed the next by 1, while the first may exceed the last by only a little less than 2.
fn ring(dice: &mut Dice, margin: f64) -> Sheet {
    let mut annex = Annex::new(dice, &[2.0, 1.0, 0.0].map(|at| (0.0, (0.0, ENDLESS), at)));
    annex.add_row(&[(0, 1.0), (1, -1.0)], (1.0, ENDLESS));
    annex.add_row(&[(1, 1.0), (2, -1.0)], (1.0, ENDLESS));
    annex.add_row(&[(0, 1.0), (2, -1.0)], (-ENDLESS, 2.0 - margin));
    annex.adding(ENDLESS)
}

/// A side that was meant to be zero and is the rounding of a sum, on an empty row or against a bound.
fn dust(dice: &mut Dice, float: Float) -> Sheet {
    let mut annex = Annex::new(dice, &[(1.0, (1.0, ENDLESS), 1.0), (0.0, (0.0, ENDLESS), 0.0)]);
    annex.add_row(&[(0, 1.0), (1, 1.0)], (1.0, ENDLESS));
    let left = 2f64.powi(if float == Float::F128 { -108 } else { -56 });
    if dice.chance(0.5) {
        annex.add_row(&[], (left, left))
    } else {
        annex.add_row(&[(1, 1.0)], (-ENDLESS, -left))
    }
    annex.adding(1.0)
}

/// A fit whose second column is the first but for a tiny share of another, which explains much of the targets.
fn twin_columns(dice: &mut Dice, share: f64) -> Sheet {
    let kind = dice.pick(&[Kind::Lad, Kind::Lasso]);
    (dice.rows, dice.columns) = (dice.pick(&[16, 32]), 2 + dice.below(3));
    let (mut matrix, rows) = (dice.matrix(dice.rows), dice.rows as f64);
    let signs: Vec<f64> = (0..dice.rows).map(|_| dice.sign()).collect();
    balance(dice, &mut matrix, &signs, &vec![0.0; dice.columns]);
    let mut x: Vec<f64> = (0..dice.columns).map(|_| dice.sign() * dice.unit(1)).collect();
    let targets = matrix.iter().zip(&signs).map(|(row, sign)| dot(row, &x) - sign).collect();
    matrix.iter_mut().for_each(|row| row[1] = row[0] + share * row[1]);
    (x[0], x[1]) = (x[0] - x[1] / share, x[1] / share);
    let (fit, optimum) = (
        Fit { kind, targets, l1: 0.0, l2: 0.0, coupling: 0.0 },
        if kind == Kind::Lad { rows } else { rows / 2.0 },
    );
    Sheet::new(matrix, Statement::Fit(fit), Truth::Optimum(optimum), (x, Vec::new()))
}

/// The least t with x² ≤ t, for a large x. A change in the last digit of the cone's rows would make that infeasible.
fn raw_cone(dice: &mut Dice, least: f64) -> Sheet {
    let half = Exponent::new(0.5).expect("a half is an exponent");
    let (cone, rows, apex) = dice.pick(&[
        (Cone::SecondOrder(3), [[0.0, 1.0], [0.0, 1.0], [2.0, 0.0]], [-1.0, 1.0, 0.0]),
        (Cone::Power(half), [[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]], [0.0, -1.0, 0.0]),
    ]);
    let costs = Costs {
        linear: vec![0.0, 1.0],
        bounds: vec![(-ENDLESS, ENDLESS); 2],
        sides: [least].into_iter().chain(apex).map(|low| (low, ENDLESS)).collect(),
        cones: vec![cone],
        ..Costs::default()
    };
    let matrix = [[1.0, 0.0]].into_iter().chain(rows).map(Vec::from).collect();
    Sheet::new(
        matrix,
        Statement::Program(costs),
        Truth::Optimum(least * least),
        (vec![least, least * least], Vec::new()),
    )
}
