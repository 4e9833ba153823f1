//! The progress of a compile or a batch, as one line on a terminal.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::remark;
use crate::fronts::throttle::throttled;
use crate::{Control, Progress};

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
/// The most lines of a batch's progress, where standard error is no terminal.
const LOGGED: usize = 10;

/// Counts the jobs that are done, until it is dropped.
pub struct Counter {
    bar: ProgressBar,
    done: AtomicUsize,
    total: usize,
}

impl Counter {
    pub fn new(total: usize) -> Self {
        let bar = spinner();
        bar.set_message(format!("[0/{total}]"));
        Self { bar, done: AtomicUsize::new(0), total }
    }

    pub fn count(&self, job: &str) {
        let (before, total) = (self.done.fetch_add(1, Ordering::Relaxed), self.total);
        let line = format!("[{}/{total}] {job}", before + 1);
        if self.bar.is_hidden() && LOGGED * (before + 1) / total > LOGGED * before / total {
            remark(&line);
        }
        self.bar.set_message(line);
    }
}

fn spinner() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{spinner} {elapsed:>3}  {msg}").expect("a valid template");
    let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(REDRAW_INTERVAL);
    }
    bar
}

/// Shows what `control` reports, where standard error is a terminal, until the last clone is dropped.
pub fn shown(control: Control) -> Control {
    let bar = spinner();
    if bar.is_hidden() {
        return control;
    }
    control.with_observer(throttled(
        move |Progress { attempt, stage, step, infidelity, .. }| {
            let stage = stage.name();
            bar.set_message(format!(
                "try {attempt}, {stage} step {step}: infidelity {infidelity:.2e}"
            ));
        },
    ))
}
