//! What a search asks of a judged pulse.

use super::budget::Stop;
use super::outcome::{Compiled, WarmStart};
use crate::base::linalg::{Matrix, ZERO};
use crate::physics::Models;
use crate::problem::Minimise;
use crate::signal::Samples;
use crate::verify::{OUT_OF_BAND_GOAL, judge};
use crate::{Control, Error, Stage, Verification};

impl Compiled {
    /// Pads and verifies quantised samples. Once an interrupt's grace is over, they fail unjudged.
    pub(super) fn judge(
        models: &Models,
        mut samples: Vec<Samples>,
        z_phases: &[f64],
        control: &Control,
    ) -> Result<Self, Error> {
        let mut models = models.clone();
        models.problem.gate.z_phases = z_phases.to_vec();
        let Models { problem, fine, .. } = &models;
        for (samples, channel) in samples.iter_mut().zip(&problem.hardware.channels) {
            samples.resize(channel.awg.padded(samples.len()), ZERO);
        }
        let judged = control.within_grace(|own| judge(problem, fine, z_phases, &samples, own))?;
        let (verdict, achieved) =
            judged.unwrap_or((Verification::not_simulated(), Matrix::zeros(0, 0)));
        Ok(Self::judged(problem.clone(), models, samples, verdict, achieved))
    }

    pub(super) fn stopped(mut self, stop: Stop) -> Self {
        self.evidence.search.stop = stop;
        self
    }

    pub(super) fn is_crowded(&self) -> bool {
        !self.verification.passed && self.evidence.search.stop == Stop::Crowded
    }

    /// As the start of another attempt, which is still to minimise it.
    pub(super) fn as_earlier(&self) -> WarmStart {
        let mut problem = self.evidence.models.problem.clone();
        problem.pulse.minimise = Minimise::None;
        WarmStart { problem, waveforms: self.waveforms.clone() }
    }

    /// The largest ratio of a value to its goal.
    pub(super) fn excess(&self) -> f64 {
        let v = &self.verification;
        let worst =
            v.robust.as_ref().map_or((0.0, 0.0), |r| (r.infidelity, r.forbidden_population));
        let excess = (v.infidelity.max(worst.0) / v.infidelity_goal)
            .max(v.forbidden_population.max(worst.1) / v.forbidden_population_goal)
            .max(v.out_of_band.unwrap_or(0.0) / OUT_OF_BAND_GOAL);
        if v.infidelity.is_nan() { f64::INFINITY } else { excess }
    }

    /// Whether `stage` met the goal for the infidelity in its own model.
    pub(super) fn reached(&self, stage: Stage) -> bool {
        let mut stages = self.evidence.search.stages.iter();
        stages.any(|own| own.stage == stage && own.infidelity <= self.problem.goal.infidelity)
    }

    /// The channel that spends the largest share of the gate at its limit, if that is much.
    pub(super) fn saturated(&self) -> Option<(usize, f64)> {
        let channels = self.problem.hardware.channels.iter().zip(&self.waveforms);
        let shares = channels.map(|(channel, samples)| {
            let high = samples.iter().filter(|&&own| channel.size(own) > 0.9 * channel.limit);
            high.count() as f64 / channel.awg.played(self.problem.duration) as f64
        });
        shares.enumerate().filter(|(_, share)| *share > 0.25).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
