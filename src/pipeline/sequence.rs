//! From a sequence of compiled gates to one bundle.
//!
//! ```text
//! sequence ─ read the bundles ─ place each step ─ judge and correct it in context ─ verify the whole ─ bundle
//! ```

mod correct;
mod tuned;

use std::num::NonZero;

use super::finish::{Scrutiny, finish};
use super::threads::run_job;
use super::{Compilation, measured};
use crate::base::parallel;
use crate::context::{Chip, Context, InContext, MOST_GATE_STATES, hold_to_goals, summed};
use crate::formats::Size;
use crate::formats::bundle::{Clustered, Contents, Measured, schedule};
use crate::formats::sequence::SequencePlan;
use crate::optimise::{Compiled, JudgedPulse};
use crate::physics::Models;
use crate::problem::{Method, Problem};
use crate::report::{self, Files};
use crate::sequence::{Assembly, Part, Setting, assemble, causes, frames, mend_notes};
use crate::signal::Samples;
use crate::verify::{Stated, judge};
use crate::{Control, Error, Job, Limits, Sequence, Verification};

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
/// verifies that against the product of the steps. Where that is too wide to simulate, each gate and
/// each wait is verified in its context. A missed goal is no error.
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

/// The steps as they are played, with the job of their bundle. The whole is yet to be judged.
struct Joined {
    job: Job,
    problem: Problem,
    /// By the problem's channels.
    waveforms: Vec<Samples>,
    assembly: Assembly,
    /// By window, as given and as played; empty where a gate is too large to have one.
    errors: [Vec<InContext>; 2],
    /// A window missed its goal as given, and was open to correction.
    is_corrected: bool,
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
        let (plan, graced) = (&self.plan, &control.with_grace());
        let is_whole = plan.problem.method == Method::Whole;
        let whole = is_whole.then(|| self.models(&plan.problem, graced)).transpose()?;
        let frames = match &whole {
            Some(whole) => whole.fine.system.frame.clone(),
            None => frames(&plan.problem, graced)?,
        };
        let chip = plan.chip(graced)?;
        let setting = plan.setting(&chip, &frames);
        let parts = self.parts(setting, graced).map_err(|error| plan.located(error))?;
        match &whole {
            None => self.by_clusters(setting, parts, control),
            Some(whole) if plan.plays_tuned() => self.bounded((whole, setting), &parts, control),
            Some(whole) => self.simulated((whole, setting), parts, control),
        }
    }

    /// Verifies the steps as one gate.
    fn simulated(
        &self,
        (whole, setting): (&Models, Setting),
        mut parts: Vec<Part>,
        outer: &Control,
    ) -> Result<Compilation, Error> {
        let (control, goal) = (&outer.with_grace(), whole.problem.goal.infidelity);
        let (joined, models, mut verdict, achieved) = loop {
            let joined = self.joined(setting, &parts, outer)?;
            let control = if joined.is_corrected { outer } else { control };
            let models = self.models(&joined.problem, control)?;
            let Models { problem, fine, .. } = &models;
            let (verdict, achieved) =
                judge(problem, fine, &problem.gate.z_phases, &joined.waveforms, control)?;
            if verdict.infidelity <= goal || joined.is_corrected || !distrust(&mut parts) {
                break (joined, models, verdict, achieved);
            }
        };
        if verdict.infidelity > goal {
            let why = |c: &Control| causes((whole, setting), &parts, &joined.assembly, goal, c);
            verdict.reasons.extend(outer.within_grace(why)?.into_iter().flatten());
        }
        let files = self.conclude(setting.chip, &joined, &mut verdict);
        let Joined { job, problem, waveforms, assembly, .. } = joined;
        let mut pulse = Compiled::judged(problem, models, waveforms, verdict, achieved);
        // Each bundle has settled its own approximation, but not which neighbours matter to the whole.
        let stated = Stated { modes: false, ..job.stated(&pulse.problem) };
        self.scrutiny.weigh_if_passed(&job.device, &mut pulse, stated, outer)?;
        let report =
            |pulse: &Compiled, c: &Control| report::files(&job, pulse, &assembly.schedule, c);
        finish(&job, pulse, files, report, outer)
    }

    /// Bounds the error of steps among which are tuned gates by the gates' own. The bundle has no
    /// report, whose plots would all be simulated.
    fn bounded(
        &self,
        (whole, setting): (&Models, Setting),
        parts: &[Part],
        outer: &Control,
    ) -> Result<Compilation, Error> {
        let (joined, control) = (self.joined(setting, parts, outer)?, &outer.with_grace());
        let tuned = tuned::bound(&self.plan, whole, &joined.assembly, control)?;
        let (bare, _) = self.plan.model(&joined.problem, control)?;
        let mut verification = measured::verdict(&bare, &joined.waveforms, &tuned.tuning, control)?;
        let files = self.conclude(setting.chip, &joined, &mut verification);
        let Joined { job, problem, waveforms, .. } = joined;
        let evidence = Measured { frames: setting.frames.to_vec(), tuned };
        let pulse = JudgedPulse { problem, waveforms, verification, evidence };
        finish(&job, pulse, files, |_, _| Ok(Vec::new()), control)
    }

    /// Verifies each gate and each wait in its context, and nothing as a whole.
    fn by_clusters(
        &self,
        setting: Setting,
        mut parts: Vec<Part>,
        control: &Control,
    ) -> Result<Compilation, Error> {
        let mut joined = self.joined(setting, &parts, control)?;
        let mut judged = joined.assembly.score.windows.iter().zip(&joined.errors[1]);
        let misses = judged.any(|(window, error)| error.infidelity > window.goal);
        if misses && !joined.is_corrected && distrust(&mut parts) {
            joined = self.joined(setting, &parts, control)?;
        }
        let Joined { job, problem, waveforms, assembly, errors: [_, errors], .. } = &joined;
        let samples = (problem, &waveforms[..]);
        let mut verification = summed(samples, &assembly.score.windows, errors, job.stated_goal());
        let tuned = tuned::record(&self.plan, &verification)?;
        tuned.iter().flat_map(|tuned| &tuned.tuning.doubts).for_each(|why| verification.fail(why));
        let files = self.conclude(setting.chip, &joined, &mut verification);
        let Joined { job, problem, waveforms, assembly, errors: [before, after], .. } = joined;
        let evidence = Clustered { frames: setting.frames.to_vec(), tuned };
        let pulse = JudgedPulse { problem, waveforms, verification, evidence };
        let report = |pulse: &JudgedPulse<_>, _: &Control| {
            let chip = (job.device.name.as_str(), setting.chip);
            Ok(report::wide::files(chip, &assembly, [&after, &before], &pulse.verification))
        };
        finish(&job, pulse, files, report, control)
    }

    fn joined(&self, setting: Setting, parts: &[Part], outer: &Control) -> Result<Joined, Error> {
        let (plan, control) = (&self.plan, &outer.with_grace());
        let mut assembly =
            assemble(setting, parts, &plan.steps, control).map_err(|error| plan.located(error))?;
        let (score, mut given) = (&assembly.score, Vec::new());
        if score.windows.iter().all(|window| window.matrix.nrows() <= MOST_GATE_STATES) {
            given = Context::new(setting.chip, score).errors(&score.windows, control)?;
        }
        let mut judged = score.windows.iter().zip(&given);
        let is_corrected = plan.corrects && judged.any(|(w, error)| error.infidelity > w.goal);
        let (mut errors, mut notes) = ([given.clone(), given], mend_notes(&assembly.schedule));
        // What a correction has found is delivered, however long after an interrupt.
        let control = if is_corrected { outer } else { control };
        if is_corrected {
            notes.extend(self.correct(setting.chip, &mut assembly, parts, &mut errors, control)?);
        }

        let (job, resolved, waveforms) = plan.job(&assembly.score, parts, control)?;
        let notes = [resolved.remarks(), plan.notes.clone(), notes].concat();
        Ok(Joined {
            job,
            problem: resolved.problem,
            waveforms,
            assembly,
            errors,
            is_corrected,
            notes,
        })
    }

    /// Adds the notes and `goal.each` to the verdict, and gives `sequence.json`.
    fn conclude(&self, chip: &Chip, joined: &Joined, verdict: &mut Verification) -> Files {
        let Joined { assembly, errors: [before, after], notes, .. } = joined;
        verdict.notes.splice(..0, notes.clone());
        hold_to_goals(chip, &assembly.score.windows, after, self.scrutiny.strict, verdict);
        let gates = self.plan.sources.iter().map(|source| (source.name.as_str(), source.gate()));
        let (gates, method) = (gates.collect(), verdict.method);
        vec![schedule::write(&chip.hardware, assembly, [before, after], &gates, method)]
    }

    fn models(&self, problem: &Problem, control: &Control) -> Result<Models, Error> {
        let (bare, design) = self.plan.model(problem, control)?;
        Models::new(Problem { shortest: false, ..bare }, design, control)
    }

    fn parts(&self, setting: Setting, control: &Control) -> Result<Vec<Part>, Error> {
        let part = |name: &str, Contents { job, problem, waveforms, tuned, .. }: &Contents| {
            let mut gate = (problem.clone(), None);
            if problem.method == Method::Whole {
                let (bare, design) = job.check_model(&job.device, problem, control)?;
                let models = tuned.is_none().then(|| Models::new(bare.clone(), design, control));
                gate = (bare, models.transpose()?);
            }
            let measured = tuned.as_ref().map(|tuned| tuned.tuning.infidelity);
            Part::new(name.into(), gate, waveforms.clone(), measured, setting, control)
        };
        parallel::try_map(self.plan.sources.iter(), true, |source| {
            part(&source.name, &source.contents).map_err(|error| source.blamed(error))
        })
    }
}

/// Has every start checked from now on. Gives whether that changes any part.
fn distrust(parts: &mut [Part]) -> bool {
    parts.iter_mut().fold(false, |changed, part| part.distrust() | changed)
}
