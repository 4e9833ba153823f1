//! From a job and a lab's own samples to their verdict, or to the start of a compile.

use super::finish::Scrutiny;
use crate::formats::samples::{OwnPulse, OwnWaveform};
use crate::formats::text::quantity::Time;
use crate::formats::{Resolved, Size};
use crate::optimise::WarmStart;
use crate::problem::Problem;
use crate::verify::{Stated, Subject, examine, fit_z_phases};
use crate::{Control, Error, InputError, Job, Limits, Verification};

/// Samples that suit their job, and are yet to be simulated.
pub struct OwnPulseTask {
    job: Job,
    resolved: Resolved,
    pulse: OwnPulse,
    limits: Limits,
}

impl OwnPulseTask {
    pub fn new(
        job: Job,
        given: &[OwnWaveform],
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        let resolved = job.outline(limits, control)?.fit_to_judge()?;
        let pulse = OwnPulse::new(given, "samples", &resolved.problem, limits)?;
        if pulse.duration > resolved.problem.duration {
            let message = format!(
                "the samples last {} at the AWG's rate, which is longer: give that, or check the rate",
                Time::rounded(pulse.duration, 12)
            );
            return Err(job.locate(InputError::new("duration", message)).into());
        }
        Ok(Self { job, resolved, pulse, limits: *limits })
    }

    pub fn size(&self) -> Size {
        Size::of(&self.resolved.problem)
    }

    pub fn verify(self, strict: bool, control: &Control) -> Result<Verification, Error> {
        let Self { job, resolved, pulse: OwnPulse { duration, waveforms, mut notes }, limits } =
            self;
        let control = &control.with_grace();
        let mut asked = Problem { duration, shortest: false, ..resolved.problem.clone() };
        let (mut problem, _) = job.check_model(&job.device, &asked, control)?;
        fit_z_phases(&mut problem, &waveforms, control)?;
        let phases = problem.hardware.modes.iter().zip(&problem.gate.z_phases);
        for ((mode, phase), _) in phases.zip(problem.free_z_modes()).filter(|(_, is_free)| *is_free)
        {
            notes.push(format!(
                "the best virtual Z on {} is exp(−iφn), φ = {phase:.6} rad",
                mode.name
            ));
        }
        let (mut verification, model, achieved) = examine(&problem, None, &waveforms, control)?;
        asked.gate.z_phases = problem.gate.z_phases;
        let step = verification.step_ns;
        let subject = Subject {
            problem: &asked,
            model: &model,
            achieved: &achieved,
            waveforms: &waveforms,
            step,
        };
        let scrutiny = Scrutiny { limits, strict };
        scrutiny.weigh(&job.device, &subject, Stated::default(), &mut verification, control)?;
        verification.notes.splice(..0, resolved.remarks().into_iter().chain(notes));
        Ok(verification)
    }
}

/// The samples as the start of a compile of `bare`.
pub(super) fn warm_start(
    pulse: OwnPulse,
    bare: &Problem,
    control: &Control,
) -> Result<WarmStart, Error> {
    let OwnPulse { duration, waveforms, .. } = pulse;
    let mut problem = Problem { duration, shortest: false, ..bare.clone() };
    // A longer pulse has not been held to the limits on work, and has to change in any case.
    if duration <= bare.duration {
        fit_z_phases(&mut problem, &waveforms, control)?;
    }
    Ok(WarmStart { problem, waveforms })
}
