//! APPROX's step, its potential, its restart and its draws.

use super::scene::Scene;
use super::watched::Watched;
use crate::function::{L1, Quadratic};
use crate::inner::{Approx, Context, InnerRun};
use crate::verify::claims::prelude::*;
use crate::verify::claims::sampling::Blocks;
use crate::verify::engine::expectation::as_often;
use crate::verify::instance::plain::observed;
use crate::verify::registry::Inner;
use crate::{Matrix, Problem, Subproblem};

const DRAWS: usize = 4000;

fn state(run: &dyn Watched<(Vec<F128>, F128)>) -> (Point, Bounded) {
    let (leader, theta) = run.state();
    (observed(&leader), theta.into())
}

/// `from`, with the entries of `to` at these places.
fn mixed(from: &Point, to: &Point, places: &[usize]) -> Point {
    let mut mixed = Point { error: from.error.hypot(to.error), ..from.clone() };
    places.iter().for_each(|&j| mixed.entries[j] = to.entries[j]);
    mixed
}

pub(crate) fn invariant(draw: &mut Draw) -> Checks {
    let batch = draw.count("batch", 1..=3);
    let scene = &Scene::draw(draw, Inner::Named("approx", batch), Wanted::default())?;
    let (blocks, period) = (Blocks::of(&scene.instance, &scene.setting, batch)?, scene.period()?);
    let (done, rarity) =
        (Scene::moment(draw, period), Bounded::from(blocks.members.len() as f64) / blocks.batch as f64);
    let (oracle, setting, since_restart) = (&scene.instance.oracle, &scene.setting, done % period);
    scene.watch_approx(&mut |run| {
        run.advance(done);
        let x = run.point();
        let (leader, theta) =
            if since_restart == 0 { (x.clone(), Bounded::from(1.0) / rarity) } else { state(run) };
        run.advance(1);
        let (next, (next_leader, next_theta)) = (run.point(), state(run));

        // The rows are carried along from the last restart, and keep the rounding of the way.
        let way = (x.length() + leader.length() + scene.start.length()) * Float::F128.rounding();
        let carried = |point: &Point| {
            scene.coarse(&Point { error: point.error * (1.0 + since_restart as f64).sqrt(), ..point.clone() })
        };
        let probe = x.plus(&leader.minus(&x).times(theta)).widened(way);
        let gradient = scene.gradient(&probe);
        let proposal = blocks.members.iter().fold(leader.clone(), |proposal, members| {
            mixed(
                &proposal,
                &scene.step(&leader, &gradient, theta * rarity * blocks.curvatures[members[0]]),
                members,
            )
        });
        let outcomes: Vec<[Point; 2]> = (blocks.samples().iter())
            .map(|places| mixed(&leader, &proposal, places))
            .map(|led| [probe.plus(&led.minus(&leader).times(theta * rarity)), led])
            .collect();
        let miss = |[_, led]: &&[Point; 2]| led.minus(&next_leader).length();
        let [due, due_leader] =
            outcomes.iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).expect("there is a block");

        // The bound on P(x) that the method carries takes in θ·P(proposal) in the mean, and the rest of it cancels.
        let smooth = |x: &Point| scene.gap(x) - oracle.proximal_part(setting, x);
        let spread = |z: &Point| -> Bounded {
            let term =
                |j: usize| z.select([j]).distance_squared(&scene.best.select([j])) * blocks.curvatures[j];
            (0..z.entries.len()).map(term).sum::<Bounded>() * theta.squared() * rarity / 2.0
        };
        let mean = outcomes.iter().map(|[x, _]| smooth(x)).sum::<Bounded>() / outcomes.len() as f64;
        let after = mean - (-theta + 1.0) * smooth(&x)
            + theta * oracle.proximal_part(setting, &proposal)
            + spread(&proposal);

        let due_theta = ((theta.squared() + 4.0).sqrt() - theta) * theta / 2.0;
        let most_theta = Bounded::from(2.0) / (rarity * 2.0 + (since_restart + 1) as f64);
        Ok(vec![
            equal(
                "θ follows its recursion from τ/n at the last restart",
                next_theta,
                scene.coarse_number(due_theta),
            ),
            at_most("θ falls as 2/(k + 2n/τ)", scene.coarse_number(next_theta), most_theta),
            scene.agrees(
                "z takes a proximal step in τ blocks, and restarts at x",
                &next_leader,
                &carried(due_leader),
            ),
            scene.agrees("x follows z from the probe", &next, &carried(due)),
            scene.falls("APPROX's potential falls in the mean", after, spread(&leader), 1.0),
        ])
    })
}

/// Each set of τ blocks is as likely as another, whatever the set before it.
pub(crate) fn draws(draw: &mut Draw) -> Checks {
    let (size, batch) = (draw.count("variables", 2..=5), draw.count("batch", 1..=3));
    let seed = draw.count("seed", 0..=1 << 22) as u64;
    let sets = at_precision!(draw.float(), moved_sets)(size, batch, seed)?;
    let possible: Vec<usize> =
        (0..1_usize << size).filter(|set| set.count_ones() as usize == batch.min(size)).collect();
    let chance = (possible.len() as f64).recip();
    let repeats = sets.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let mut checks = vec![
        fact("an iteration moves τ blocks", sets.iter().all(|set| possible.contains(set))),
        as_often("a draw does not depend on the one before", repeats, DRAWS - 1, chance),
    ];
    checks.extend(possible.iter().map(|set| {
        as_often(
            "each set of τ blocks is as likely as another",
            sets.iter().filter(|&own| own == set).count(),
            DRAWS,
            chance,
        )
    }));
    Ok(checks)
}

/// The variables that each iteration moves, as bits.
fn moved_sets<T: Real>(size: usize, batch: usize, seed: u64) -> Result<Vec<usize>> {
    let problem = Problem::builder(size).smooth(Quadratic::linear(vec![T::of(4.0); size]));
    let problem = problem
        .loss(Matrix::from_fn(1, size, |_, j| T::count(j + 1) / T::of(8.0)), L1::new(T::ONE)?)
        .build()?;
    // So small a β keeps the minimiser out of reach, and then z moves in just the blocks that are drawn.
    let subproblem = Subproblem::new(&problem, problem.origin(), [T::ZERO], T::of(0.5_f64.powi(16)))?;
    let mut context = Context::new(seed);
    let mut run = Approx::default().batch(batch).begin(&subproblem, subproblem.center(), &mut context);
    let moved = |_| {
        let before = run.leader_and_theta().0;
        run.advance(1);
        let after = run.leader_and_theta().0;
        (0..size).map(|j| usize::from(before[j] != after[j]) << j).sum()
    };
    Ok((0..DRAWS).map(moved).collect())
}
