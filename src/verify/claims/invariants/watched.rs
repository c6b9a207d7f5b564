//! An inner solver at work, behind one interface for all precisions.

use super::scene::Scene;
use crate::inner::{Anchored, Apg, Approx, Context, InnerRun, Katyusha};
use crate::linalg::vector::cast;
use crate::verify::claims::prelude::*;
use crate::verify::instance::plain::observed;

/// A run, with the `State` that its method's potential speaks of.
pub(super) trait Watched<State> {
    fn advance(&mut self, iterations: u64);
    fn point(&self) -> Point;
    /// ∇φ, if the solver has it at hand.
    fn gradient(&self) -> Option<Point>;
    fn has_stalled(&self) -> bool;
    fn state(&self) -> State;
}

struct Widened<'a, T, Run: ?Sized, State>(&'a mut Run, fn(&Run) -> State, std::marker::PhantomData<T>);

impl<T: Real, Run: InnerRun<T> + ?Sized, State> Watched<State> for Widened<'_, T, Run, State> {
    fn advance(&mut self, iterations: u64) {
        self.0.advance(iterations);
    }

    fn point(&self) -> Point {
        observed(&self.0.point())
    }

    fn gradient(&self) -> Option<Point> {
        self.0.gradient().map(|at| observed(&at.gradient))
    }

    fn has_stalled(&self) -> bool {
        self.0.has_stalled()
    }

    fn state(&self) -> State {
        self.1(self.0)
    }
}

type Watcher<'a, State> = &'a mut dyn FnMut(&mut dyn Watched<State>) -> Checks;

/// Each method starts the solver, and hands it to a watcher.
macro_rules! watching {
    ($($name:ident -> $state:ty: |$inner:pat, $subproblem:ident, $x:ident, $context:pat_param| $run:expr, $read:expr;)*) => {$(
        pub(super) fn $name(&self, watcher: Watcher<$state>) -> Checks {
            fn in_precision<T: Real>(scene: &Scene, watcher: Watcher<$state>) -> Checks {
                let $x: &[T] = &cast(&scene.start.entries);
                let $subproblem = &scene.instance.subproblem(&scene.setting)?.covering($x);
                let ($inner, $context) = (&scene.inner, &mut Context::new(scene.seed));
                watcher(&mut Widened::<T, _, _>($run, $read, Default::default()))
            }
            at_precision!(self.instance.oracle.float, in_precision)(self, watcher)
        }
    )*};
}

impl Scene {
    watching! {
        watch -> (): |inner, subproblem, x, context| &mut *inner.at::<T>().start(subproblem, x, context), |_| ();
        watch_apg -> (Point, Bounded, Bounded): |_, subproblem, x, _| &mut Apg.begin(subproblem, x),
            |run| (observed(&run.leader), run.total_weight.widen().into(), run.curvature.widen().into());
        watch_approx -> (Vec<F128>, F128): |inner, subproblem, x, context|
            &mut inner.batched(Approx::default(), Approx::batch, 1).begin(subproblem, x, context), |run| run.leader_and_theta();
        watch_katyusha -> Anchored: |inner, subproblem, x, context|
            &mut inner.batched(Katyusha::default(), Katyusha::batch, 2).begin(subproblem, x, context), |run| run.anchored();
    }
}
