//! How a caller watches and stops a computation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::Error;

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
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    /// The same of the controls that this one is a child of.
    outer: Vec<Arc<AtomicBool>>,
    interrupted: Arc<AtomicBool>,
    is_impatient: bool,
    deadline: Option<Instant>,
    observer: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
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

    /// Abandons the work: the call returns [`Error::Cancelled`] within one integration step.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Ends the optimisation: the compile verifies its best pulse so far and returns it.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// The same, but cancelling it leaves `self` running.
    #[doc(hidden)]
    pub fn child(&self) -> Self {
        let mut child = self.clone();
        child.outer.push(std::mem::take(&mut child.cancelled));
        child
    }

    /// The same, for work that has nothing to show until its end: an interrupt cancels it.
    #[doc(hidden)]
    pub fn impatient(&self) -> Self {
        Self { is_impatient: true, ..self.clone() }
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
        let is_set = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
        let cancelled = is_set(&self.cancelled) || self.outer.iter().any(is_set);
        let given_up = self.is_impatient && self.is_interrupted();
        if cancelled || given_up { Err(Error::Cancelled) } else { Ok(()) }
    }

    #[doc(hidden)]
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.is_overdue()
    }

    #[doc(hidden)]
    pub fn report(&self, progress: Progress) {
        if let Some(observer) = &self.observer {
            observer(progress);
        }
    }
}
