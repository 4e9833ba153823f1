//! How much effort a search may make, and the one rule by which a descent stops.
//!
//! Effort is counted in gradients and never in seconds, so the same job always ends the same way.

use std::cell::{Cell, RefCell};

use crate::verify::as_share;
use crate::{Control, Progress, Stage};

/// A descent goes on while its pace would reach the goal within this effort, plus this many times
/// its effort so far.
const HORIZON: (f64, f64) = (1000.0, 5.0);
/// A shorter distance counts as this one, or a descent could creep on for ever.
const LEAST_DISTANCE: f64 = 0.05;

/// Why a descent ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stop {
    /// The goals hold in its own model.
    #[default]
    Reached,
    /// At the present pace they are out of reach.
    Stalled,
    /// It is slow, and presses against a mode's top level.
    Crowded,
    /// The effort ran out while the cost still fell.
    Spent,
    Interrupted,
}

/// What a compile has done so far.
#[derive(Default)]
pub struct Log {
    attempts: Cell<usize>,
    spent: Cell<usize>,
    pub history: RefCell<Vec<Progress>>,
}

/// An allowance of effort. All budgets of one compile draw on its log.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub control: &'a Control,
    log: &'a Log,
    /// The log's effort at which this budget ends.
    end: usize,
    /// The factor on the horizon.
    pub patience: f64,
}

impl<'a> Budget<'a> {
    pub fn new(log: &'a Log, control: &'a Control) -> Self {
        Self { control, log, end: usize::MAX, patience: 1.0 }
    }

    /// At most `effort` of what is left.
    pub fn part(self, effort: usize) -> Self {
        Self { end: self.spent() + effort.min(self.left()), ..self }
    }

    /// The `effort` that a job asks for, whatever is left, with the patience to use it.
    pub fn as_asked(self, effort: usize) -> Self {
        let patience = self.patience.max(effort as f64 / HORIZON.0);
        Self { end: self.spent().saturating_add(effort), patience, ..self }
    }

    pub fn with_patience(self, patience: f64) -> Self {
        Self { patience, ..self }
    }

    pub fn spent(self) -> usize {
        self.log.spent.get()
    }

    pub fn left(self) -> usize {
        self.end.saturating_sub(self.spent())
    }

    pub fn is_over(self) -> bool {
        self.left() == 0 || self.control.is_interrupted()
    }

    pub fn spend(self, effort: usize) {
        self.log.spent.update(|spent| spent + effort);
    }

    /// None while a descent should go on. `distance` is the gain that it still needs, and its pace
    /// is that of its last third, or of `span` gradients if that is more.
    pub fn stop(self, pace: &Pace, distance: f64, span: usize) -> Option<Stop> {
        let horizon = self.patience * (HORIZON.0 + HORIZON.1 * pace.effort() as f64);
        let is_slow = |pace: f64| pace * horizon < distance.max(LEAST_DISTANCE);
        if distance <= 0.0 {
            Some(Stop::Reached)
        } else if self.control.is_interrupted() {
            Some(Stop::Interrupted)
        } else if pace.over(span.max(pace.effort() / 3)).is_some_and(is_slow) {
            Some(Stop::Stalled)
        } else {
            (self.left() == 0).then_some(Stop::Spent)
        }
    }

    pub fn start_attempt(self) {
        self.log.attempts.update(|attempts| attempts + 1);
    }

    pub fn attempts(self) -> usize {
        self.log.attempts.get()
    }

    /// Tells the caller of a step, and keeps it for the report.
    pub fn record(self, stage: Stage, step: usize, infidelity: f64) {
        let infidelity = as_share(infidelity);
        let progress = Progress { attempt: self.attempts(), stage, step, infidelity };
        self.control.report(progress);
        self.log.history.borrow_mut().push(progress);
    }
}

/// How fast a descent gains. A gain is ln(cost before / cost after) of its steps alone, so changes
/// of the model and of the weights do not show in it.
#[derive(Default)]
pub struct Pace {
    /// The sum of the gains after each gradient's effort.
    gains: Vec<f64>,
}

impl Pace {
    pub fn effort(&self) -> usize {
        self.gains.len()
    }

    pub fn record(&mut self, gain: f64, effort: usize) {
        let before = self.sum_after(self.effort());
        self.gains.extend((1..=effort).map(|unit| before + gain * unit as f64 / effort as f64));
    }

    /// The mean gain of the last `span` gradients; none before there were so many.
    pub fn over(&self, span: usize) -> Option<f64> {
        let earlier = self.sum_after(self.effort().checked_sub(span)?);
        Some((self.sum_after(self.effort()) - earlier) / span as f64)
    }

    fn sum_after(&self, effort: usize) -> f64 {
        self.gains[..effort].last().copied().unwrap_or(0.0)
    }
}
