//! From a sequence of compiled gates to one bundle.
//!
//! ```text
//! sequence ─ read the bundles ─ place each step, or mend it ─ verify the whole ─ bundle
//! ```

use std::num::NonZero;

use super::threads::run_job;
use super::{Compilation, tuned_sequence};
use crate::formats::Size;
use crate::formats::bundle::Contents;
use crate::formats::sequence::Plan;
use crate::optimise::{Compiled, StageFigure};
use crate::physics::Models;
use crate::problem::Problem;
use crate::sequence::{Assembly, Part, assemble, causes, mend_notes};
use crate::verify::{Stated, Subject, judge};
use crate::{Control, Error, Job, Limits, Sequence, Stage};

/// How to run [`sequence`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct SequenceOptions {
    /// The most threads to use; by default the current rayon pool's.
    pub threads: Option<NonZero<usize>>,
    /// The largest sequence to accept.
    pub limits: Limits,
    /// Fail a sequence that has a warning about what its model leaves out.
    pub strict: bool,
    /// Stops the work.
    pub control: Control,
}

/// Joins compiled gates into one waveform a channel, on carriers that run freely from t = 0, and
/// verifies that against the product of the steps. A missed goal is no error.
///
/// ```
/// use riga_plugin::{CompileOptions, Job, Sequence, SequenceOptions, compile, sequence};
///
/// let ry = compile(&Job::load("examples/manila_ry90.yaml")?, &CompileOptions::default())?;
/// let steps = "steps: [{play: ry}, {rz: {q0: 30 deg}}, {wait: 50 ns}, {play: ry}]";
/// let ramsey = Sequence::parse(steps, [("ry".into(), ry.bundle)])?;
/// assert!(sequence(&ramsey, &SequenceOptions::default())?.verification.passed);
/// # Ok::<(), riga_plugin::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] for a mistake in the sequence, a damaged bundle, or a step that can be neither
/// placed nor mended; [`Error::Cancelled`] after [`Control::cancel`].
pub fn sequence(sequence: &Sequence, options: &SequenceOptions) -> Result<Compilation, Error> {
    let task = SequenceTask::new(sequence, &options.limits, &options.control)?;
    run_job(options.threads, task.size(), || task.strict(options.strict).assemble(&options.control))
}

/// A sequence whose bundles fit its device, and whose steps are yet to be placed.
pub struct SequenceTask {
    plan: Plan,
    strict: bool,
}

impl SequenceTask {
    pub fn new(sequence: &Sequence, limits: &Limits, control: &Control) -> Result<Self, Error> {
        Ok(Self { plan: Plan::new(sequence, limits, control)?, strict: false })
    }

    /// See [`SequenceOptions::strict`].
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// All the modes and channels, for as long as the steps take with no mend.
    pub fn problem(&self) -> &Problem {
        &self.plan.problem
    }

    pub fn size(&self) -> Size {
        Size::of(self.problem())
    }

    pub fn assemble(self, control: &Control) -> Result<Compilation, Error> {
        let whole = self.models(&self.plan.problem, control)?;
        let mut parts = self.parts(&whole, control).map_err(|error| self.plan.located(error))?;
        if self.plan.sources.iter().any(|source| source.contents.tuned.is_some()) {
            return self.bounded(&whole, &parts, control);
        }
        let (job, mut compiled, assembly) = loop {
            let (job, mut compiled, assembly) = self.judged(&whole, &parts, control)?;
            let (verdict, goal) = (&mut compiled.verification, whole.problem.goal.infidelity);
            if verdict.infidelity > goal {
                if parts.iter_mut().map(Part::distrust).filter(|&changed| changed).count() > 0 {
                    continue;
                }
                verdict.reasons.extend(causes(&whole, &parts, &assembly, goal, control)?);
            }
            break (job, compiled, assembly);
        };
        if compiled.verification.passed {
            self.weigh_what_is_left_out(&job, &mut compiled, control)?;
        }
        Compilation::of(&job, compiled, &assembly.schedule, control)
    }

    /// Places steps among which are tuned gates, and bounds their error by the gates' own figures.
    fn bounded(
        &self,
        whole: &Models,
        parts: &[Part],
        control: &Control,
    ) -> Result<Compilation, Error> {
        let plan = &self.plan;
        let assembly = assemble(whole, parts, &plan.steps, plan.longest, control)
            .map_err(|error| plan.located(error))?;
        let (job, resolved) = plan.job(&assembly, control)?;
        let models = self.models(&resolved.problem, control)?;
        let notes =
            [resolved.remarks(), plan.notes.clone(), mend_notes(&assembly.schedule)].concat();
        let tuned = tuned_sequence::bound(plan, whole, &assembly, control)?;
        tuned_sequence::compilation(
            (&job, resolved.problem, &models),
            assembly,
            tuned,
            notes,
            control,
        )
    }

    /// Places the steps, and verifies them as one gate.
    fn judged(
        &self,
        whole: &Models,
        parts: &[Part],
        control: &Control,
    ) -> Result<(Job, Compiled, Assembly), Error> {
        let plan = &self.plan;
        let mut assembly = assemble(whole, parts, &plan.steps, plan.longest, control)
            .map_err(|error| plan.located(error))?;
        let (job, resolved) = plan.job(&assembly, control)?;
        let models = self.models(&resolved.problem, control)?;
        let (problem, waveforms) =
            (&models.problem, std::mem::take(&mut assembly.played.waveforms));
        let (mut verification, achieved) =
            judge(problem, &models.fine, &problem.gate.z_phases, &waveforms, control)?;
        let notes = [resolved.remarks(), plan.notes.clone(), mend_notes(&assembly.schedule)];
        verification.notes.splice(..0, notes.concat());

        let infidelity = verification.infidelity;
        let compiled = Compiled {
            problem: resolved.problem,
            stages: vec![StageFigure { stage: Stage::Verify, steps: 0, infidelity }],
            unrounded: None,
            history: Vec::new(),
            durations: Vec::new(),
            smooth: None,
            unchanged: false,
            interrupted: false,
            models,
            waveforms,
            verification,
            achieved,
        };
        Ok((job, compiled, assembly))
    }

    /// Each bundle has settled its own approximation, but not which neighbours matter to the whole.
    fn weigh_what_is_left_out(
        &self,
        job: &Job,
        compiled: &mut Compiled,
        control: &Control,
    ) -> Result<(), Error> {
        let Compiled { problem, models, achieved, waveforms, verification: verdict, .. } = compiled;
        let subject =
            Subject { problem, model: &models.fine, achieved, waveforms, step: verdict.step_ns };
        let stated = Stated { modes: false, ..job.stated(subject.problem) };
        let stated = if self.strict { Stated::default() } else { stated };
        let lifted = job.device.simplifications(subject.problem, stated, &self.plan.limits);
        subject.complete(verdict, lifted, control)?;
        if self.strict {
            verdict.be_strict();
        }
        Ok(())
    }

    fn models(&self, problem: &Problem, control: &Control) -> Result<Models, Error> {
        let (bare, design) = self.plan.model(problem, control)?;
        Models::new(Problem { shortest: false, ..bare }, design, control)
    }

    fn parts(&self, whole: &Models, control: &Control) -> Result<Vec<Part>, Error> {
        let part = |name: &str, Contents { job, problem, waveforms, tuned, .. }: &Contents| {
            let (bare, design) = job.check_model(&job.device, problem, control)?;
            let models = Models::new(bare, design, control)?;
            Part::new(
                name.into(),
                models,
                waveforms.clone(),
                tuned.is_some(),
                &whole.fine.system,
                control,
            )
        };
        let sources = self.plan.sources.iter();
        sources.map(|s| part(&s.name, &s.contents).map_err(|error| s.blamed(error))).collect()
    }
}
