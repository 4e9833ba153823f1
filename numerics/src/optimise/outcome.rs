//! What a compile gives.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::budget::Stop;
use crate::base::linalg::Matrix;
use crate::physics::Models;
use crate::problem::{Channel, Problem};
use crate::signal::Samples;
use crate::verify::Subject;
use crate::{Progress, Stage, Verification};

/// Samples with their verdict, and the `evidence` that it rests on: a simulation or a measurement.
#[derive(Clone, Debug)]
pub struct JudgedPulse<E> {
    /// With the duration and the Z phases that were chosen, and `shortest` cleared.
    pub problem: Problem,
    /// Per channel: quantised, within the limit and padded.
    pub waveforms: Vec<Samples>,
    pub verification: Verification,
    pub evidence: E,
}

/// The best pulse found, passing or not.
pub type Compiled = JudgedPulse<Simulated>;

#[derive(Clone, Debug)]
pub struct Simulated {
    /// The pulse's problem with bare frequencies, and its systems.
    pub models: Models,
    /// Verification's final gate states, with the Z phases applied.
    pub achieved: Matrix,
    pub search: SearchRecord,
}

/// How the samples were found. It is empty for those that no search gave.
#[derive(Clone, Debug, Default)]
pub struct SearchRecord {
    /// The played samples before quantisation; none if they came back `unchanged`.
    pub unrounded: Option<Vec<Samples>>,
    /// The stages that led to this pulse, in order.
    pub stages: Vec<StageFigure>,
    /// Every step of every attempt.
    pub history: Vec<Progress>,
    /// The durations that a search for the shortest gate tried, in order.
    pub durations: Vec<DurationTried>,
    /// RIGA's pulses; none after a warm start.
    pub smooth: Option<SmoothPulses>,
    /// It was given earlier samples to start from.
    pub warm: bool,
    /// The warm start passed as it was, and the samples are its own.
    pub unchanged: bool,
    /// The effort of all attempts, in gradients.
    pub effort: usize,
    /// Why the last descent ended.
    pub stop: Stop,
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
        let stages = vec![StageFigure { stage: Stage::Verify, steps: 0, infidelity }];
        let search = SearchRecord { stages, ..SearchRecord::default() };
        Self { problem, waveforms, verification, evidence: Simulated { models, achieved, search } }
    }

    pub fn subject(&self) -> Subject<'_> {
        let Self { problem, waveforms, verification, evidence } = self;
        let (model, achieved) = (&evidence.models.fine, &evidence.achieved);
        Subject { problem, model, achieved, waveforms, step: verification.step_ns }
    }

    /// Takes over the record of the compile that gave this one its warm start.
    pub fn follow(&mut self, earlier: Self) {
        let is_as_long = self.problem.duration == earlier.problem.duration;
        let (own, earlier) = (&mut self.evidence.search, earlier.evidence.search);
        let attempts = earlier.history.last().map_or(0, |progress| progress.attempt);
        own.history.iter_mut().for_each(|progress| progress.attempt += attempts);
        own.history.splice(..0, earlier.history);
        own.effort += earlier.effort;
        (own.warm, own.unchanged) = (earlier.warm, own.unchanged && earlier.unchanged);
        if own.smooth.is_none() && is_as_long {
            let is_before = |figure: &StageFigure| {
                matches!(figure.stage, Stage::Seed | Stage::Riga | Stage::Resample)
            };
            own.stages.retain(|figure| !is_before(figure));
            own.stages.splice(..0, earlier.stages.into_iter().filter(is_before));
            own.smooth = earlier.smooth;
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
    /// Whether each of `problem`'s channels had as many samples, at the same rate.
    pub fn has_grid_of(&self, problem: &Problem) -> bool {
        problem.hardware.channels.iter().all(|channel| {
            self.played(channel).is_some_and(|(old, _)| {
                old.awg.rate == channel.awg.rate
                    && old.awg.played(self.problem.duration) == channel.awg.played(problem.duration)
            })
        })
    }

    /// The earlier channel of the same name, and its samples without their padding.
    pub fn played(&self, channel: &Channel) -> Option<(&Channel, &[Complex64])> {
        let mut earlier = self.problem.hardware.channels.iter().zip(&self.waveforms);
        let (old, samples) = earlier.find(|(old, _)| old.name == channel.name)?;
        Some((old, &samples[..old.awg.played(self.problem.duration).min(samples.len())]))
    }
}
