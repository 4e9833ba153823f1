//! What a compile does about the simplifications of its model.
//!
//! Where the job leaves the choice open, the rotating-wave approximation stays only while the pulse
//! meets its goal without it too.

use super::CompileTask;
use crate::optimise::{Compiled, WarmStart, find_pulse_and_levels, still_passing};
use crate::physics::Models;
use crate::problem::{Approximation, Problem};
use crate::{Control, Error};

impl CompileTask {
    pub(super) fn find_pulse(&self, control: &Control) -> Result<Compiled, Error> {
        let (problem, models) = self.models(self.has_dropped_rwa(), control)?;
        let resolver = self.job.level_resolver(&self.scrutiny.limits);
        let find = |problem: &Problem, models: &Models, warm: Option<&WarmStart>| {
            find_pulse_and_levels(
                problem,
                models,
                warm,
                resolver.as_ref().map(|own| own as _),
                control,
            )
        };
        let mut compiled = find(&problem, &models, self.warm_start.as_ref())?;
        let missed = self.miss_without_rwa(&mut compiled, control)?;
        let Some(exact) = missed.filter(|_| !control.is_interrupted()) else { return Ok(compiled) };

        let start = WarmStart {
            problem: compiled.evidence.models.problem.clone(),
            waveforms: compiled.waveforms.clone(),
        };
        let Some((problem, models)) = control.within_grace(|control| self.models(true, control))?
        else {
            return Ok(compiled);
        };
        let mut fixed = find(&problem, &models, Some(&start))?;
        fixed.follow(compiled);
        fixed.verification.notes.push(format!(
            "compiled without the rotating-wave approximation, with which the infidelity would have been {exact:.1e}"
        ));
        Ok(fixed)
    }

    /// The warm start as it is, if a compile would have nothing to fix in it.
    pub(super) fn still_passing(&self, control: &Control) -> Result<Option<Compiled>, Error> {
        let Some(warm) = &self.warm_start else { return Ok(None) };
        let (problem, models) = self.models(self.has_dropped_rwa(), control)?;
        let resolver = self.job.level_resolver(&self.scrutiny.limits);
        let resolver = resolver.as_ref().map(|own| own as _);
        let Some(mut kept) = still_passing(&problem, &models, warm, resolver, control)? else {
            return Ok(None);
        };
        Ok(self.miss_without_rwa(&mut kept, control)?.is_none().then_some(kept))
    }

    fn may_drop_rwa(&self) -> bool {
        let problem = &self.resolved.problem;
        !self.job.stated(problem).approximation && self.scrutiny.limits.admit_without_rwa(problem)
    }

    /// Whether the compile of the warm start did.
    fn has_dropped_rwa(&self) -> bool {
        let is_exact = |warm: &WarmStart| warm.problem.verify_approximation == Approximation::None;
        self.warm_start.as_ref().is_some_and(is_exact) && self.may_drop_rwa()
    }

    /// The cheap model keeps the approximation for as long as its corrections serve. RIGA alone
    /// has no corrections, and works without it from its seed on.
    fn models(&self, without_rwa: bool, control: &Control) -> Result<(Problem, Models), Error> {
        let (mut problem, control) = (self.resolved.problem.clone(), &control.with_grace());
        if !without_rwa {
            return Ok((problem, Models::new(self.bare.clone(), self.design.clone(), control)?));
        }
        problem.verify_approximation = Approximation::None;
        if !problem.pulse.refine {
            problem.approximation = Approximation::None;
        }
        let (bare, design) = self.job.check_model(&self.job.device, &problem, control)?;
        // The bundle's job states the model that the pulse answers to.
        problem.approximation = Approximation::None;
        Ok((problem, Models::new(bare, design, control)?))
    }

    /// A passing pulse's infidelity without the approximation, if that is over the goal.
    fn miss_without_rwa(
        &self,
        pulse: &mut Compiled,
        control: &Control,
    ) -> Result<Option<f64>, Error> {
        if !pulse.verification.passed || !self.may_drop_rwa() {
            return Ok(None);
        }
        let exact = control.within_grace(|control| pulse.subject().without_rwa(control))?.flatten();
        pulse.verification.omitted.rotating_wave = exact;
        Ok(exact.filter(|&exact| exact > pulse.problem.goal.infidelity))
    }
}
