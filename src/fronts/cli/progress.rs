//! A compile's progress, as one line on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::fronts::throttle::throttled;
use crate::{Control, Progress};

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// Shows what `control` reports, where standard error is a terminal, until the last clone is dropped.
pub fn shown(control: Control) -> Control {
    let style =
        ProgressStyle::with_template("{spinner} {elapsed:>3}  {msg}").expect("a valid template");
    let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
    if bar.is_hidden() {
        return control;
    }
    bar.enable_steady_tick(REDRAW_INTERVAL);
    control.with_observer(throttled(
        move |Progress { attempt, stage, step, infidelity, .. }| {
            let stage = stage.name();
            bar.set_message(format!(
                "try {attempt}, {stage} step {step}: infidelity {infidelity:.2e}"
            ));
        },
    ))
}
