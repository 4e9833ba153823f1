//! Thins a compile's progress to what a person can follow.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::{Progress, Stage};

const INTERVAL: Duration = Duration::from_millis(50);

/// Passes on each new stage, and otherwise a step now and then.
pub fn throttled(observer: impl Fn(Progress) + Send + Sync) -> impl Fn(Progress) + Send + Sync {
    let last: Mutex<Option<(Stage, Instant)>> = Mutex::default();
    move |progress| {
        let Ok(mut last) = last.lock() else { return };
        if last.is_none_or(|(stage, at)| stage != progress.stage || at.elapsed() >= INTERVAL) {
            *last = Some((progress.stage, Instant::now()));
            observer(progress);
        }
    }
}
