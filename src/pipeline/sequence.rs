//! From a sequence of compiled gates to one bundle.
//!
//! ```text
//! sequence ─ read the bundles ─ place each step, or mend it ─ verify the whole ─ bundle
//! ```

mod tuned;

use std::num::NonZero;

use super::finish::{Scrutiny, finish};
use super::threads::run_job;
use super::{Compilation, measured};
use crate::formats::Size;
use crate::formats::bundle::{Contents, Measured};
use crate::formats::sequence::SequencePlan;
use crate::optimise::{Compiled, JudgedPulse};
use crate::physics::Models;
use crate::problem::Problem;
use crate::sequence::{Assembly, Part, assemble, causes, mend_notes};
use crate::verify::{Stated, judge};
use crate::{Control, Error, Job, Limits, Sequence, report};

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
/// placed nor mended; [`Error::Cancelled`] after [`Control::cancel`], or soon after an interrupt.
pub fn sequence(sequence: &Sequence, options: &SequenceOptions) -> Result<Compilation, Error> {
    let task = SequenceTask::new(sequence, &options.limits, &options.control)?;
    run_job(options.threads, task.size(), || task.strict(options.strict).assemble(&options.control))
}

/// A sequence whose bundles fit its device, and whose steps are yet to be placed.
pub struct SequenceTask {
    plan: SequencePlan,
    scrutiny: Scrutiny,
}

/// The steps as one gate, which is yet to be judged.
struct Joined {
    job: Job,
    problem: Problem,
    models: Models,
    assembly: Assembly,
    notes: Vec<String>,
}

impl SequenceTask {
    pub fn new(sequence: &Sequence, limits: &Limits, control: &Control) -> Result<Self, Error> {
        let plan = SequencePlan::new(sequence, limits, &control.with_grace())?;
        Ok(Self { plan, scrutiny: Scrutiny::new(limits) })
    }

    /// See [`SequenceOptions::strict`].
    pub fn strict(mut self, strict: bool) -> Self {
        self.scrutiny.strict = strict;
        self
    }

    /// All the modes and channels, for as long as the steps take with no mend.
    pub fn problem(&self) -> &Problem {
        &self.plan.problem
    }

    pub fn size(&self) -> Size {
        Size::of(self.problem())
    }

    pub fn assemble(self, control: &Control) -> Result<Compilation, Error> {
        let (outer, control) = (control, &control.with_grace());
        let whole = self.models(&self.plan.problem, control)?;
        let mut parts = self.parts(&whole, control).map_err(|error| self.plan.located(error))?;
        if self.plan.sources.iter().any(|source| source.contents.tuned.is_some()) {
            return self.bounded(&whole, &parts, control);
        }
        let goal = whole.problem.goal.infidelity;
        let (joined, mut verdict, achieved) = loop {
            let joined = self.joined(&whole, &parts, control)?;
            let (Models { problem, fine, .. }, played) = (&joined.models, &joined.assembly.played);
            let (verdict, achieved) =
                judge(problem, fine, &problem.gate.z_phases, &played.waveforms, control)?;
            let distrusted =
                parts.iter_mut().filter(|_| verdict.infidelity > goal).map(Part::distrust);
            if distrusted.filter(|&changed| changed).count() == 0 {
                break (joined, verdict, achieved);
            }
        };
        let Joined { job, problem, models, assembly, notes } = joined;
        if verdict.infidelity > goal {
            let why = outer.within_grace(|c| causes(&whole, &parts, &assembly, goal, c))?;
            verdict.reasons.extend(why.into_iter().flatten());
        }
        verdict.notes.splice(..0, notes);

        let Assembly { played, schedule, .. } = assembly;
        let mut pulse = Compiled::judged(problem, models, played.waveforms, verdict, achieved);
        // Each bundle has settled its own approximation, but not which neighbours matter to the whole.
        let stated = Stated { modes: false, ..job.stated(&pulse.problem) };
        self.scrutiny.weigh_if_passed(&job.device, &mut pulse, stated, outer)?;
        let report = |pulse: &Compiled, c: &Control| report::files(&job, pulse, &schedule, c);
        finish(&job, pulse, report::schedule(&schedule), report, outer)
    }

    /// Bounds the error of steps among which are tuned gates by the gates' own. The bundle has no
    /// report, whose plots would all be simulated.
    fn bounded(
        &self,
        whole: &Models,
        parts: &[Part],
        control: &Control,
    ) -> Result<Compilation, Error> {
        let Joined { job, problem, models, assembly, notes } =
            self.joined(whole, parts, control)?;
        let tuned = tuned::bound(&self.plan, whole, &assembly, control)?;
        let waveforms = assembly.played.waveforms;
        let mut verification =
            measured::verdict(&models.problem, &waveforms, &tuned.tuning, control)?;
        verification.notes.extend(notes);
        let evidence = Measured { frames: models.fine.system.frame.clone(), tuned };
        let pulse = JudgedPulse { problem, waveforms, verification, evidence };
        finish(&job, pulse, report::schedule(&assembly.schedule), |_, _| Ok(Vec::new()), control)
    }

    fn joined(&self, whole: &Models, parts: &[Part], control: &Control) -> Result<Joined, Error> {
        let plan = &self.plan;
        let assembly = assemble(whole, parts, &plan.steps, plan.longest, control)
            .map_err(|error| plan.located(error))?;
        let (job, resolved) = plan.job(&assembly, control)?;
        let notes =
            [resolved.remarks(), plan.notes.clone(), mend_notes(&assembly.schedule)].concat();
        let models = self.models(&resolved.problem, control)?;
        Ok(Joined { job, problem: resolved.problem, models, assembly, notes })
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
