//! How fast a descent gains, for the effort that it takes. Effort is counted in gradients.

/// The effort after which a descent ends.
const MAX_EFFORT: f64 = 4000.0;
/// The effort that is always worth making, if it would reach the goal.
const PATIENCE: f64 = 1000.0;

pub struct Pace {
    /// Σ ln(merit before / merit after), after each unit of effort. Corrections of the model and
    /// changes of weights do not show in it.
    gains: Vec<f64>,
}

impl Pace {
    pub fn new() -> Self {
        Self { gains: vec![0.0] }
    }

    pub fn effort(&self) -> usize {
        self.gains.len() - 1
    }

    pub fn record(&mut self, gain: f64, effort: usize) {
        let before = self.gains[self.effort()];
        self.gains.extend((1..=effort).map(|unit| before + gain * unit as f64 / effort as f64));
    }

    /// The mean gain of the last `span` units; none before so many were made.
    pub fn over(&self, span: usize) -> Option<f64> {
        let earlier = self.effort().checked_sub(span)?;
        Some((self.gains[self.effort()] - self.gains[earlier]) / span as f64)
    }

    pub fn is_spent(&self, patience: f64) -> bool {
        self.effort() as f64 >= patience * MAX_EFFORT
    }

    /// Whether the pace of the last third, and of `span` units at least, would need many times the
    /// effort so far to gain `distance`.
    pub fn is_stalled(&self, distance: f64, span: usize, patience: f64) -> bool {
        let effort = self.effort() as f64;
        self.over(span.max(self.effort() / 3)).is_some_and(|pace| {
            self.is_spent(patience) || distance > pace * patience * (PATIENCE + 5.0 * effort)
        })
    }
}
