//! How a caller watches and stops a computation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::Error;

/// After an interrupt, the stages that follow a search have this long, and this share of the time
/// before it, so that a long search still gets its verdict.
const GRACE: (Duration, f64) = (Duration::from_secs(2), 0.1);

/// A stage of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// The harmonic seed, or the samples of a warm start.
    Seed,
    /// RIGA's steps on the smooth pulse.
    Riga,
    /// The spline's values at the AWG's rate, under playback.
    Resample,
    /// Quasi-Newton and Gauss-Newton steps on the samples.
    Refine,
    /// The samples on the DAC's codes.
    Quantise,
    /// The independent simulation with more levels.
    Verify,
}

impl Stage {
    /// The name in manifests and logs.
    pub fn name(self) -> &'static str {
        match self {
            Self::Seed => "seed",
            Self::Riga => "riga",
            Self::Resample => "resample",
            Self::Refine => "refine",
            Self::Quantise => "quantise",
            Self::Verify => "verify",
        }
    }
}

/// One step of a compile. Reported thousands of times a second on small jobs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The try, from 1: each has a new seed or a new duration.
    pub attempt: usize,
    /// What the compiler is doing.
    pub stage: Stage,
    /// The step within the stage.
    pub step: usize,
    /// The infidelity in that stage's own model.
    pub infidelity: f64,
}

/// Stops a computation from another thread and receives its progress. Clones share their state.
#[derive(Clone)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    started: Instant,
    interrupted: Arc<OnceLock<Instant>>,
    /// The share of the grace after which an interrupt cancels, if it does.
    patience: Option<f64>,
    deadline: Option<Instant>,
    observer: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Control {
    fn default() -> Self {
        Self {
            cancelled: Arc::default(),
            started: Instant::now(),
            interrupted: Arc::default(),
            patience: None,
            deadline: None,
            observer: None,
        }
    }
}

impl Control {
    /// Calls `observer` after each step, on the computing thread.
    #[must_use]
    pub fn with_observer(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Interrupts the optimisation at `deadline`.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// The same, with a deadline after `limit` from now, unless it has an earlier one.
    #[doc(hidden)]
    pub fn limited_to(&self, limit: Option<Duration>) -> Self {
        let started = Instant::now();
        let deadlines = limit.and_then(|limit| started.checked_add(limit)).into_iter();
        Self { started, deadline: deadlines.chain(self.deadline).min(), ..self.clone() }
    }

    /// Abandons the work: the call returns [`Error::Cancelled`] within one integration step.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Ends the optimisation: the compile verifies its best pulse so far and returns it. Any stage
    /// that is still running 2 s later, plus a tenth of the time so far, ends too.
    pub fn interrupt(&self) {
        self.interrupted.get_or_init(Instant::now);
    }

    /// The same, for work that has nothing to show until its end: an interrupt cancels it.
    #[doc(hidden)]
    pub fn impatient(&self) -> Self {
        Self { patience: Some(0.0), ..self.clone() }
    }

    /// The same, for a stage that should still end well after an interrupt: only the end of the
    /// grace cancels it.
    #[doc(hidden)]
    pub fn with_grace(&self) -> Self {
        Self { patience: self.patience.or(Some(1.0)), ..self.clone() }
    }

    /// Runs a stage that the result can do without. None if the grace ran out first.
    #[doc(hidden)]
    pub fn within_grace<T>(
        &self,
        stage: impl FnOnce(&Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        match stage(&self.with_grace()) {
            Err(Error::Cancelled) => self.check().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// The same, but reporting to nobody.
    #[doc(hidden)]
    pub fn unobserved(&self) -> Self {
        Self { observer: None, ..self.clone() }
    }

    #[doc(hidden)]
    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        let cancelled = self.cancelled.load(Ordering::Relaxed);
        let given_up = self.patience.is_some_and(|patience| {
            self.interrupted.get().into_iter().chain(&self.deadline).min().is_some_and(|&stop| {
                let grace = GRACE.0 + (stop - self.started).mul_f64(GRACE.1);
                stop.elapsed() > grace.mul_f64(patience)
            })
        });
        if cancelled || given_up { Err(Error::Cancelled) } else { Ok(()) }
    }

    #[doc(hidden)]
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.get().is_some() || self.is_overdue()
    }

    #[doc(hidden)]
    pub fn report(&self, progress: Progress) {
        if let Some(observer) = &self.observer {
            observer(progress);
        }
    }
}
