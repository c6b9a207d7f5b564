//! An inner solver and a rule that do as a test tells them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Asking, InnerState, OuterRule};
use crate::Subproblem;
use crate::inner::{Context, Family, InnerRun, InnerSolver};

pub(crate) const EPOCH: u64 = 3;

/// Each iteration adds `stride` to the first entry.
#[derive(Clone, Debug)]
pub(crate) struct Walker {
    pub(crate) name: &'static str,
    pub(crate) family: Family,
    pub(crate) stride: f64,
    /// The iterations after which it stalls, and after which it raises the flag.
    pub(crate) stalls_at: u64,
    pub(crate) interrupts_at: u64,
    pub(crate) flag: Arc<AtomicBool>,
    pub(crate) multiplier: Option<Vec<f64>>,
}

impl Walker {
    pub(crate) fn new(family: Family, stride: f64) -> Self {
        let (stalls_at, interrupts_at) = (u64::MAX, u64::MAX);
        Self {
            name: "walker",
            family,
            stride,
            stalls_at,
            interrupts_at,
            flag: Arc::default(),
            multiplier: None,
        }
    }
}

struct Walk<'a> {
    walker: &'a Walker,
    start: Vec<f64>,
    iterations: u64,
}

impl InnerSolver<f64> for Walker {
    fn name(&self) -> &str {
        self.name
    }

    fn period(&self, _: &Subproblem<f64>) -> u64 {
        7
    }

    fn epoch(&self, _: &crate::Problem<f64>) -> u64 {
        EPOCH
    }

    fn family(&self) -> Family {
        self.family
    }

    fn start<'a>(
        &'a self,
        _: &'a Subproblem<f64>,
        x: &[f64],
        _: &'a mut Context,
    ) -> Box<dyn InnerRun<f64> + 'a> {
        Box::new(Walk { walker: self, start: x.to_vec(), iterations: 0 })
    }
}

impl InnerRun<f64> for Walk<'_> {
    fn advance(&mut self, iterations: u64) {
        self.iterations += iterations;
        self.walker.flag.fetch_or(self.iterations >= self.walker.interrupts_at, Ordering::Relaxed);
    }

    fn point(&self) -> Vec<f64> {
        let mut point = self.start.clone();
        point[0] += self.walker.stride * self.iterations as f64;
        point
    }

    fn has_stalled(&self) -> bool {
        self.iterations >= self.walker.stalls_at
    }

    fn multiplier(&self) -> Option<Vec<f64>> {
        self.walker.multiplier.clone()
    }
}

/// A fixed β and budget. It notes the epochs at which it was asked whether a solve is done.
#[derive(Default)]
pub(crate) struct Script {
    pub(crate) budget: u64,
    pub(crate) stops_early: bool,
    pub(crate) looks: Vec<u64>,
}

impl OuterRule<f64> for Script {
    fn beta(&self, _s: usize) -> f64 {
        0.7
    }

    fn budget(&self, _: u64, _: u64) -> u64 {
        self.budget
    }

    fn asking(&self) -> Asking {
        if self.stops_early { Asking::Sparingly } else { Asking::Never }
    }

    fn is_done(&mut self, progress: &InnerState<f64>) -> bool {
        self.looks.push(progress.epochs);
        progress.has_stalled
    }

    fn record(&mut self, end: &InnerState<f64>, _: &[f64], _: &[f64]) -> f64 {
        end.gap
    }
}
