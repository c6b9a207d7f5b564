//! Rows and columns that change no program's answer, of each kind that a presolve takes out.

use super::dice::{Dice, dot};
use super::sheet::{Costs, Sheet, Statement, Truth};

pub(crate) const CLUTTER: [&str; 7] = [
    "fixed-column",
    "empty-column",
    "singleton-row",
    "forcing-row",
    "implied-row",
    "duplicate-row",
    "bounds-as-rows",
];
const ENDLESS: f64 = f64::INFINITY;

struct Program<'a> {
    matrix: &'a mut Vec<Vec<f64>>,
    costs: &'a mut Costs,
    x: &'a mut Vec<f64>,
    optimum: &'a mut f64,
}

impl Program<'_> {
    /// A variable whose value is `at`, in every row if it is `busy`. Returns its place.
    fn column(&mut self, dice: &mut Dice, at: f64, bounds: (f64, f64), cost: f64, is_busy: bool) -> usize {
        for (row, side) in self.matrix.iter_mut().zip(&mut self.costs.sides) {
            let entry = if is_busy { dice.number() } else { 0.0 };
            row.push(entry);
            *side = (side.0 + entry * at, side.1 + entry * at);
        }
        self.costs.linear.push(cost);
        self.costs.bounds.push(bounds);
        self.x.push(at);
        *self.optimum += cost * at;
        self.x.len() - 1
    }

    /// A first row that the solution meets, with this much room below and above. Under cones only the first counts.
    fn row(&mut self, row: Vec<f64>, [below, above]: [f64; 2]) {
        let (at, is_one_sided) = (dot(&row, self.x), !self.costs.cones.is_empty() && below + above > 0.0);
        self.costs.sides.insert(0, (at - below, if is_one_sided { ENDLESS } else { at + above }));
        self.matrix.insert(0, row);
    }

    fn on(&self, entries: &[(usize, f64)]) -> Vec<f64> {
        (0..self.x.len())
            .map(|j| entries.iter().filter(|entry| entry.0 == j).map(|entry| entry.1).sum())
            .collect()
    }

    fn add(&mut self, dice: &mut Dice, kind: &str) {
        let (at, cost, sign) = (dice.number(), dice.number(), dice.sign());
        match kind {
            "fixed-column" => _ = self.column(dice, at, (at, at), cost, true),
            "empty-column" => {
                // A row that goes gives it the bound that it rests on.
                let j = self.column(dice, at, (-ENDLESS, ENDLESS), cost, false);
                self.row(self.on(&[(j, 2.0 * cost.signum())]), [0.0, ENDLESS]);
            }
            "singleton-row" => {
                let j = self.column(dice, at, (-ENDLESS, ENDLESS), cost, true);
                self.row(self.on(&[(j, sign * dice.unit(2))]), [0.0; 2]);
            }
            "forcing-row" => {
                let [low, high] =
                    [(at, ENDLESS), (at - 1.0, at)].map(|bounds| self.column(dice, at, bounds, cost, true));
                self.row(self.on(&[(low, -dice.positive()), (high, dice.positive())]), [0.0, ENDLESS]);
            }
            "implied-row" => {
                let pair = [(); 2].map(|()| self.column(dice, at, (at, at + 1.0), cost.abs(), false));
                self.row(self.on(&[(pair[0], 1.0), (pair[1], -2.0)]), [dice.pick(&[2.0, 3.0]), 1.0]);
            }
            "bounds-as-rows" => {
                let j = dice.below(self.x.len());
                let (lower, upper) = std::mem::replace(&mut self.costs.bounds[j], (-ENDLESS, ENDLESS));
                for (entry, bound) in [(dice.unit(2), lower), (-dice.unit(2), upper)] {
                    if bound.is_finite() {
                        self.matrix.insert(0, self.on(&[(j, entry)]));
                        self.costs.sides.insert(0, (entry * bound, ENDLESS));
                    }
                }
            }
            _ => {
                // The old row may now be the looser of the two, and the copy then has to take its multiplier.
                let (side, multiple) = (
                    self.costs.sides[0],
                    dice.unit(2) * if self.costs.cones.is_empty() { sign } else { 1.0 },
                );
                let (at, room) = (
                    dot(&self.matrix[0], self.x),
                    if side.0 == side.1 { 0.0 } else { dice.pick(&[0.0, 1.0]) },
                );
                let rooms = [at - side.0, side.1 - at].map(|own| own * multiple.abs());
                self.costs.sides[0] = (side.0 - room, side.1 + room);
                self.row(
                    self.matrix[0].iter().map(|entry| multiple * entry).collect(),
                    if multiple > 0.0 { rooms } else { [rooms[1], rooms[0]] },
                );
            }
        }
    }
}

impl Sheet {
    /// Its multipliers are not kept.
    pub(super) fn cluttered(mut self, dice: &mut Dice, kinds: &[&str]) -> Self {
        if let Self { matrix, x, terms: Statement::Program(costs), truth: Truth::Optimum(optimum), .. } =
            &mut self
        {
            let mut program = Program { matrix, costs, x, optimum };
            kinds.iter().for_each(|kind| program.add(dice, kind));
        }
        self.multipliers.clear();
        self
    }
}
