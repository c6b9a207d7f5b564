//! Programs. A solution and its multipliers, or the rays, come first, and the sides and costs follow from them.

use super::dice::{Dice, dot, pull};
use super::sheet::{Costs, Sheet, Statement, Truth};
use crate::model::{Cone, Exponent};

const ENDLESS: f64 = f64::INFINITY;

/// An interval around 0, and a normal to it there. Under cones a row is an equality or bounded below.
fn interval(dice: &mut Dice, is_one_sided: bool) -> ((f64, f64), f64) {
    let (room, push) = (dice.positive(), dice.slack());
    let options = [
        ((0.0, 0.0), dice.sign() * push),
        ((0.0, ENDLESS), -push),
        ((-room, ENDLESS), 0.0),
        ((-room, ENDLESS), 0.0),
        ((-ENDLESS, 0.0), push),
        ((-ENDLESS, room), 0.0),
        ((-room, 0.0), push),
        ((0.0, room), -push),
        ((-room, 4096.0), 0.0),
        ((-ENDLESS, ENDLESS), 0.0),
    ];
    dice.pick(&options[..if is_one_sided { 4 } else { options.len() }])
}

/// A cone of three dimensions and its dual, with a point of the first and a normal to it there: on its curved face, or on an edge.
fn triple(dice: &mut Dice, family: &str) -> ([Cone; 2], [[f64; 3]; 2]) {
    let is_on_an_edge = dice.is_degenerate && dice.chance(0.3);
    if family == "exponential" {
        let pair = if is_on_an_edge {
            [[-1.0, 0.0, 0.5], [0.0, -1.0, 0.0]]
        } else {
            [[0.0, 1.0, 1.0], [1.0, 1.0, -1.0]]
        };
        return ([Cone::Exponential, Cone::DualExponential], pair);
    }
    let (power, [x, y, z]) =
        dice.pick(&[(0.5, [0.5, 2.0, 1.0]), (0.25, [4.0, 0.25, 0.5]), (0.75, [1.0; 3]), (0.125, [1.0; 3])]);
    let (sign, exponent) = (dice.sign(), Exponent::new(power).expect("it is between 0 and 1"));
    let pair = if is_on_an_edge {
        [[x, 0.0, 0.0], [0.0, -1.0, 0.0]]
    } else {
        [[x, y, sign * z], [-power * z / x, (power - 1.0) * z / y, sign]]
    };
    ([Cone::Power(exponent), Cone::DualPower(exponent)], pair)
}

/// A cone, a point of it, and a normal to it there.
fn cone(dice: &mut Dice, family: &str) -> (Cone, Vec<f64>, Vec<f64>) {
    let (inside, outside) = (dice.slack(), dice.slack());
    if matches!(family, "exponential" | "power") {
        let (cones, pair) = triple(dice, family);
        // The dual cone holds minus the normal, with minus the point for its own.
        let is_dual = usize::from(dice.chance(0.3));
        let [point, normal] = [(is_dual, inside), (1 - is_dual, outside)].map(|(k, size)| {
            pair[k].iter().map(|entry| entry * if is_dual == 1 { -size } else { size }).collect()
        });
        return (cones[is_dual], point, normal);
    }
    if family == "second-order" {
        let mut edge = vec![0.0; if dice.chance(0.2) { 12 } else { 3 } + dice.below(4)];
        (edge[0], edge[1], edge[2]) = (1.25, 0.75 * dice.sign(), dice.sign());
        let normal = edge
            .iter()
            .enumerate()
            .map(|(k, entry)| outside * if k == 0 { -entry } else { *entry })
            .collect();
        return (Cone::SecondOrder(edge.len()), edge.iter().map(|entry| inside * entry).collect(), normal);
    }
    // The point and the normal are diagonal, with disjoint supports, in a basis of pairs (1, √2) and (√2, −1).
    // Packing puts another √2 on the entries off the diagonal, so that all are whole numbers.
    let order = 2 + dice.below(5);
    let is_used: Vec<bool> = (0..order).map(|_| dice.chance(0.5)).collect();
    let packed = |i: usize, j: usize, k: usize| match (i == j, i == k) {
        _ if i / 2 != k / 2 || j / 2 != k / 2 => 0.0,
        (true, true) => 1.0,
        (false, true) => -2.0,
        (_, false) => 2.0,
    };
    let entry = |i: usize, j: usize, used: bool| {
        (0..order).filter(|&k| is_used[k] == used).map(|k| packed(i, j, k)).sum::<f64>()
    };
    let places = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
    let (point, normal) =
        places.map(|(i, j)| (inside * entry(i, j, true), -outside * entry(i, j, false))).unzip();
    (Cone::Semidefinite(order), point, normal)
}

pub(super) fn planted(dice: &mut Dice, family: &str) -> Sheet {
    let has_cones = matches!(family, "second-order" | "semidefinite" | "exponential" | "power");
    if has_cones || family == "quadratic-rows" {
        (dice.rows, dice.columns) = (dice.rows.min(24), dice.columns.min(20));
    }
    dice.rows = dice.rows.min(200);
    let x: Vec<f64> = (0..dice.columns).map(|_| if dice.chance(0.4) { 0.0 } else { dice.number() }).collect();
    let (mut costs, mut multipliers) = (Costs::default(), Vec::new());
    for _ in 0..dice.rows {
        // Rows beyond the columns' number are mostly slack, as they are in any program that is not degenerate.
        let is_slack = !dice.chance(dice.columns as f64 / dice.rows as f64);
        let (side, normal) =
            if is_slack { ((-dice.positive(), ENDLESS), 0.0) } else { interval(dice, has_cones) };
        costs.sides.push(side);
        multipliers.push(normal);
    }
    for _ in 0..if has_cones { 1 + dice.below(3) } else { 0 } {
        let (cone, point, normal) = cone(dice, family);
        costs.cones.push(cone);
        costs.sides.extend(point.iter().map(|entry| (-entry, ENDLESS)));
        multipliers.extend(normal);
    }
    for _ in 0..if family == "quadratic-rows" { 1 + dice.below(3) } else { 0 } {
        costs.squares.push((dice.below(dice.columns), dice.unit(1)));
        costs.sides.push((-ENDLESS, 0.0));
        multipliers.push(dice.slack());
    }
    let mut matrix = dice.matrix(multipliers.len());
    // As in a modelling language, each row of a cone may be a free variable of its own.
    let own_rows = multipliers.len() - dice.rows;
    let is_direct = has_cones && own_rows <= x.len() && dice.chance(0.5);
    for (j, row) in matrix[dice.rows..].iter_mut().enumerate().filter(|_| is_direct) {
        *row = (0..x.len()).map(|own| f64::from(own == j)).collect();
    }
    let mut image: Vec<f64> = matrix.iter().map(|row| dot(row, &x)).collect();
    let mut gradient: Vec<f64> = (0..x.len()).map(|j| pull(&matrix, &multipliers, j)).collect();
    for (i, &(j, weight)) in (image.len() - costs.squares.len()..).zip(&costs.squares) {
        image[i] += weight * x[j] * x[j] / 2.0;
        gradient[j] += multipliers[i] * weight * x[j];
    }
    costs.sides.iter_mut().zip(image).for_each(|(side, at)| *side = (side.0 + at, side.1 + at));
    // Q is a sum of squares of one or two variables, and so often singular.
    let is_diagonal = dice.chance(0.4);
    for _ in 0..if family == "quadratic" || (has_cones && dice.chance(0.2)) { x.len() } else { 0 } {
        let (i, j, other) = (
            dice.below(x.len()),
            dice.below(x.len()),
            if is_diagonal { 0.0 } else { dice.sign() * dice.unit(1) },
        );
        costs.quadratic.extend([(i, i, 1.0), (i, j, other), (j, i, other), (j, j, other * other)]);
    }
    costs.quadratic.iter().for_each(|&(i, j, entry)| gradient[i] += entry * x[j]);
    for (j, (x, gradient)) in x.iter().zip(gradient).enumerate() {
        let (bounds, normal) =
            if is_direct && j < own_rows { ((-ENDLESS, ENDLESS), 0.0) } else { interval(dice, false) };
        costs.bounds.push((bounds.0 + x, bounds.1 + x));
        costs.linear.push(-gradient - normal);
    }
    if !has_cones {
        (costs.constant, costs.is_maximised) = (dice.number(), dice.chance(0.3));
    }
    let bend: f64 = costs.quadratic.iter().map(|&(i, j, entry)| entry * x[i] * x[j]).sum();
    let optimum = Truth::Optimum(bend / 2.0 + dot(&costs.linear, &x) + costs.constant);
    Sheet::new(matrix, Statement::Program(costs), optimum, (x, multipliers))
}

pub(super) fn with_rays(dice: &mut Dice, family: &str, is_infeasible: bool, descends: bool) -> Sheet {
    let mut sheet = planted(dice, family);
    let Sheet { matrix, x, multipliers, terms: Statement::Program(costs), .. } = &mut sheet else {
        return sheet;
    };
    if is_infeasible {
        // A new first row bounds the rest of the Lagrangian away from what the solution's multipliers and the bounds allow.
        let curved = matrix.len() - costs.squares.len();
        let ray: Vec<f64> =
            (0..matrix.len()).map(|i| if i < curved { multipliers[i] } else { 0.0 }).collect();
        let held = |j: usize| {
            if costs.bounds[j].0 == x[j] {
                -0.5
            } else if costs.bounds[j].1 == x[j] {
                0.5
            } else {
                0.0
            }
        };
        let wanted: Vec<f64> = (0..x.len()).map(held).collect();
        let row: Vec<f64> = (0..x.len()).map(|j| wanted[j] + pull(matrix, &ray, j)).collect();
        let size: f64 = row.iter().zip(&*x).map(|(entry, x)| (entry * x).abs()).sum();
        costs.sides.insert(0, (dot(&row, x) + 1.0 + (size / 4.0).round(), ENDLESS));
        matrix.insert(0, row);
        multipliers.insert(0, 0.0);
    }
    if descends {
        // A new variable, not negative, undoes in every row what a few free ones do, and slackens some rows further.
        let is_flat = |j: usize| {
            costs.quadratic.iter().all(|entry| entry.0 != j)
                && costs.squares.iter().all(|square| square.0 != j)
        };
        let along = |j: usize| {
            if !is_flat(j) {
                0.0
            } else if costs.bounds[j].1 == ENDLESS {
                1.0
            } else if costs.bounds[j].0 == -ENDLESS {
                -0.5
            } else {
                0.0
            }
        };
        // Under a ray of infeasibility only free variables may move, or the new one would undo it.
        let is_free = |j: usize| costs.bounds[j] == (-ENDLESS, ENDLESS);
        let ray: Vec<f64> =
            (0..x.len()).map(|j| if is_infeasible && !is_free(j) { 0.0 } else { along(j) }).collect();
        let plain = dice.rows + usize::from(is_infeasible);
        for (i, row) in matrix.iter_mut().enumerate() {
            let may_rise = i < plain && !is_infeasible && costs.sides[i].1 == ENDLESS && dice.chance(0.5);
            row.push(f64::from(may_rise) - dot(row, &ray));
        }
        let size: f64 = costs.linear.iter().zip(&ray).map(|(cost, along)| (cost * along).abs()).sum();
        costs.linear.push(-dot(&costs.linear, &ray) - 1.0 - (size / 4.0).round());
        costs.bounds.push((0.0, ENDLESS));
        x.push(0.0);
    }
    Sheet { truth: if is_infeasible { Truth::Infeasible } else { Truth::Unbounded }, ..sheet }
}
