//! The infidelity along a compile.

use serde::Serialize;

use super::curve::{Curve, extremes};
use crate::{Progress, Stage};

const POINTS: usize = 600;

/// One stage of one attempt.
#[derive(Serialize)]
pub struct Descent {
    pub attempt: usize,
    pub stage: Stage,
    /// Against the step, counted through the whole compile.
    pub infidelity: Curve,
}

pub fn descents(history: &[Progress]) -> Vec<Descent> {
    let mut first = 0;
    let descent = |steps: &[Progress]| {
        let share = (POINTS * steps.len()).div_ceil(history.len()).max(2);
        let kept = extremes(steps.len(), share, |k| steps[k].infidelity);
        let infidelity = kept.iter().map(|&k| ((first + k) as f64, steps[k].infidelity)).collect();
        first += steps.len();
        Descent { attempt: steps[0].attempt, stage: steps[0].stage, infidelity }
    };
    history.chunk_by(|a, b| (a.attempt, a.stage) == (b.attempt, b.stage)).map(descent).collect()
}
