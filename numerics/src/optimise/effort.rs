//! How hard an attempt tries, and the log of its steps.

use crate::verify::as_share;
use crate::{Control, Progress, Stage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// For a duration that is expected to fail half the time.
    Probe,
    /// For one just below a duration that passed, whose failure ends the search.
    Close,
    /// From the warm start alone.
    Nudge,
}

impl Effort {
    /// The share of its usual effort that refinement may make.
    pub fn patience(self) -> f64 {
        match self {
            Self::Full => 1.0,
            Self::Probe => 0.1,
            Self::Close | Self::Nudge => 0.25,
        }
    }
}

/// Passes progress on to the caller, and keeps it for the report.
pub struct ProgressLog<'a> {
    pub control: &'a Control,
    attempt: usize,
    pub history: Vec<Progress>,
}

impl<'a> ProgressLog<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { control, attempt: 0, history: Vec::new() }
    }

    pub fn record(&mut self, stage: Stage, step: usize, infidelity: f64) {
        let infidelity = as_share(infidelity);
        let progress = Progress { attempt: self.attempt, stage, step, infidelity };
        self.control.report(progress);
        self.history.push(progress);
    }

    pub fn start_attempt(&mut self) {
        self.attempt += 1;
    }

    pub fn attempts(&self) -> usize {
        self.attempt
    }

    pub fn into_history(self) -> Vec<Progress> {
        self.history
    }
}
