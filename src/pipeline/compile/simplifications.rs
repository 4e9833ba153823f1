//! What a compile does about the simplifications of its model.

use super::CompileTask;
use crate::optimise::{Compiled, WarmStart, find_pulse};
use crate::physics::Models;
use crate::problem::Approximation;
use crate::verify::{Stated, Subject};
use crate::{Control, Error};

impl CompileTask {
    /// Where the job leaves the choice open, the rotating-wave approximation stays only while the
    /// pulse meets its goal without it too.
    pub(super) fn find_pulse(&self, control: &Control) -> Result<Compiled, Error> {
        let (problem, warm) = (&self.resolved.problem, self.warm_start.as_ref());
        let may_drop =
            !self.job.stated(problem).approximation && self.limits.admit_without_rwa(problem);
        if may_drop
            && warm.is_some_and(|warm| warm.problem.verify_approximation == Approximation::None)
        {
            return self.find_pulse_without_rwa(warm, control);
        }
        let models = Models::new(self.bare.clone(), self.design.clone(), control)?;
        let mut compiled = find_pulse(problem, &models, warm, control)?;
        if !may_drop || !compiled.verification.passed {
            return Ok(compiled);
        }
        let exact = subject(&compiled).without_rwa(control)?;
        compiled.verification.omitted.rotating_wave = exact;
        let Some(exact) =
            exact.filter(|&exact| exact > problem.goal.infidelity && !control.is_interrupted())
        else {
            return Ok(compiled);
        };
        let start = WarmStart {
            problem: compiled.models.problem.clone(),
            waveforms: compiled.waveforms.clone(),
        };
        let mut mended =
            self.find_pulse_without_rwa(Some(&start).filter(|_| problem.pulse.refine), control)?;
        mended.follow(compiled);
        mended.verification.notes.push(format!(
            "compiled without the rotating-wave approximation, with which the infidelity would have been {exact:.1e}"
        ));
        Ok(mended)
    }

    /// The cheap model keeps the approximation for as long as its corrections serve. RIGA alone
    /// has no corrections, and works without it from its seed on.
    fn find_pulse_without_rwa(
        &self,
        warm: Option<&WarmStart>,
        control: &Control,
    ) -> Result<Compiled, Error> {
        let mut problem = self.resolved.problem.clone();
        problem.verify_approximation = Approximation::None;
        if !problem.pulse.refine {
            problem.approximation = Approximation::None;
        }
        let (bare, design) = self.job.check_model(&self.job.device, &problem, control)?;
        let mut compiled =
            find_pulse(&problem, &Models::new(bare, design, control)?, warm, control)?;
        compiled.problem.approximation = Approximation::None;
        Ok(compiled)
    }

    pub(super) fn weigh_what_is_left_out(
        &self,
        compiled: &mut Compiled,
        control: &Control,
    ) -> Result<(), Error> {
        let stated =
            if self.strict { Stated::default() } else { self.job.stated(&compiled.problem) };
        let lifted = self.job.device.simplifications(&compiled.problem, stated, &self.limits);
        let mut verdict = compiled.verification.clone();
        subject(compiled).complete(&mut verdict, lifted, control)?;
        if self.strict {
            verdict.be_strict();
        }
        compiled.verification = verdict;
        Ok(())
    }
}

fn subject(compiled: &Compiled) -> Subject<'_> {
    let Compiled { problem, models, achieved, waveforms, verification, .. } = compiled;
    Subject { problem, model: &models.fine, achieved, waveforms, step: verification.step_ns }
}
