//! What a compile gives.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::base::linalg::Matrix;
use crate::physics::Models;
use crate::problem::{Channel, Problem};
use crate::signal::Samples;
use crate::{Progress, Stage, Verification};

/// The best pulse found, passing or not.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The problem with the duration and the Z phases that were chosen, and `shortest` cleared.
    pub problem: Problem,
    /// The same with bare frequencies, and its systems.
    pub models: Models,
    /// Per channel: quantised, within the limit and padded.
    pub waveforms: Vec<Samples>,
    /// The played samples before quantisation; none if they came back `unchanged`.
    pub unrounded: Option<Vec<Samples>>,
    pub verification: Verification,
    /// Verification's final gate states, with the Z phases applied.
    pub achieved: Matrix,
    /// The stages that led to this pulse, in order.
    pub stages: Vec<StageFigure>,
    /// Every step of every attempt.
    pub history: Vec<Progress>,
    /// The durations that a search for the shortest gate tried, in order.
    pub durations: Vec<DurationTried>,
    /// RIGA's pulses; none after a warm start.
    pub smooth: Option<SmoothPulses>,
    /// The warm start passed as it was, and `waveforms` are its samples.
    pub unchanged: bool,
    /// The optimisation was cut short by the caller.
    pub interrupted: bool,
}

impl Compiled {
    /// Samples that no search gave, with their verdict.
    pub fn judged(
        problem: Problem,
        models: Models,
        waveforms: Vec<Samples>,
        verification: Verification,
        achieved: Matrix,
    ) -> Self {
        let infidelity = verification.infidelity;
        Self {
            problem,
            models,
            waveforms,
            unrounded: None,
            verification,
            achieved,
            stages: vec![StageFigure { stage: Stage::Verify, steps: 0, infidelity }],
            history: Vec::new(),
            durations: Vec::new(),
            smooth: None,
            unchanged: false,
            interrupted: false,
        }
    }

    /// Takes over the story of the compile that gave this one its warm start.
    pub fn follow(&mut self, earlier: Self) {
        let attempts = earlier.history.last().map_or(0, |progress| progress.attempt);
        self.history.iter_mut().for_each(|progress| progress.attempt += attempts);
        self.history.splice(..0, earlier.history);
        self.unchanged &= earlier.unchanged;
        if self.smooth.is_none() && self.problem.duration == earlier.problem.duration {
            let is_before = |figure: &StageFigure| {
                matches!(figure.stage, Stage::Seed | Stage::Riga | Stage::Resample)
            };
            self.stages.retain(|figure| !is_before(figure));
            self.stages.splice(..0, earlier.stages.into_iter().filter(is_before));
            self.smooth = earlier.smooth;
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StageFigure {
    pub stage: Stage,
    pub steps: usize,
    /// In the stage's own model.
    pub infidelity: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DurationTried {
    pub duration_ns: f64,
    pub passed: bool,
    pub infidelity: f64,
}

/// Per channel, at the centres of the played samples. Their difference is the summed feedback.
#[derive(Clone, Debug)]
pub struct SmoothPulses {
    pub seed: Vec<Samples>,
    pub riga: Vec<Samples>,
    /// RIGA's pulse before resampling: one value for each of its own intervals.
    pub intervals: Vec<Samples>,
}

/// An earlier pulse to start from. Channels are matched by name.
#[derive(Clone, Debug)]
pub struct WarmStart {
    /// With bare frequencies.
    pub problem: Problem,
    pub waveforms: Vec<Samples>,
}

impl WarmStart {
    /// The earlier channel of the same name, and its samples without their padding.
    pub fn played(&self, channel: &Channel) -> Option<(&Channel, &[Complex64])> {
        let mut earlier = self.problem.hardware.channels.iter().zip(&self.waveforms);
        let (old, samples) = earlier.find(|(old, _)| old.name == channel.name)?;
        Some((old, &samples[..old.awg.played(self.problem.duration).min(samples.len())]))
    }
}
