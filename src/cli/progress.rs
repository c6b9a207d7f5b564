//! What a person sees of a running solve or experiment, and how they stop a solve.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::{Real, Step};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{Outcome, terminal};

const LENGTH: u64 = 1000;
const TICK: Duration = Duration::from_millis(200);
/// Some supervisors send one signal twice, which is not a person asking again.
const INSISTING_AFTER: Duration = Duration::from_millis(500);
/// What shells report for a process that Ctrl-C ended.
const ABORTED: i32 = 130;

/// A bar on standard error, if that is a terminal.
fn bar(length: u64) -> Outcome<ProgressBar> {
    let style = ProgressStyle::with_template("{elapsed:>4} {bar:20} {wide_msg}")?;
    let bar = ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    Ok(bar)
}

/// A bar that fills with the digits that are certified.
pub struct Progress {
    bar: ProgressBar,
    tolerance: f64,
}

impl Progress {
    pub fn new(tolerance: f64) -> Outcome<Self> {
        Ok(Self { bar: bar(LENGTH)?, tolerance })
    }

    pub fn show<T: Real>(&self, step: &Step<T>, objective: T) {
        if self.bar.is_hidden() {
            return;
        }
        let (error, objective) = (step.error.to_f64(), objective.to_f64());
        self.bar.set_position((LENGTH as f64 * error.ln() / self.tolerance.ln()) as u64);
        self.bar.set_message(format!("step {}, objective {objective:.6e}, error {error:.1e}", step.index));
    }
}

/// Shows finished jobs on standard error: as a bar on a terminal, and otherwise a line for each.
pub fn job_counter() -> Outcome<impl Fn(usize, usize, &str) + Sync> {
    let bar = bar(1)?;
    Ok(move |done: usize, total: usize, job: &str| {
        if bar.is_hidden() {
            terminal::note(&format!("{done} of {total}"), job);
        }
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.set_message(format!("{done} of {total}, after {job}"));
    })
}

/// A flag that Ctrl-C raises. A later Ctrl-C ends the program at once.
pub fn interrupt_flag() -> Outcome<Arc<AtomicBool>> {
    let (flag, mut first) = (Arc::new(AtomicBool::new(false)), None);
    let raised = Arc::clone(&flag);
    ctrlc::set_handler(move || {
        raised.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > INSISTING_AFTER {
            std::process::exit(ABORTED);
        }
    })?;
    Ok(flag)
}
