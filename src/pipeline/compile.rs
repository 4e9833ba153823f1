//! From a job to its bundle.
//!
//! ```text
//! job ─ resolve ─ check the model ─ find a pulse ─ what is left out ─ vendor files ─ report ─ bundle
//!                                   └ seed ─ RIGA ─ resample ─ refine ─ quantise ─ verify
//! ```

mod neighbours;
mod simplifications;

use std::num::NonZero;

use neighbours::Among;

use super::finish::{Scrutiny, finish};
use super::threads::run_job;
use super::{Compilation, own_pulse};
use crate::formats::bundle::Contents;
use crate::formats::samples::{OwnPulse, OwnWaveform};
use crate::formats::{Resolved, Size};
use crate::optimise::layer::Neighbourhood;
use crate::optimise::{Compiled, WarmStart};
use crate::physics::{Model, with_bare_frequencies};
use crate::problem::Problem;
use crate::{Bundle, Control, Error, InputError, Job, Limits, report};

/// How to run [`compile`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Start from this bundle's samples. If they still pass, they come back unchanged.
    pub warm_start: Option<Bundle>,
    /// The most threads to use; by default the current rayon pool's. The samples do not depend on it.
    pub threads: Option<NonZero<usize>>,
    /// The largest job to accept.
    pub limits: Limits,
    /// Fail a pulse that has a warning about what its model leaves out.
    pub strict: bool,
    /// Receives the progress, and stops the compile.
    pub control: Control,
}

/// Compiles a job into verified waveforms. A missed goal is no error: see [`passed`](crate::Verification::passed).
///
/// ```
/// use riga_plugin::{Bundle, CompileOptions, Job, VerifyOptions, compile, verify};
///
/// let job = Job::load("examples/manila_ry90.yaml")?;
/// let pulse = compile(&job, &CompileOptions::default())?;
/// assert!(pulse.verification.passed);
///
/// let dir = tempfile::tempdir()?;
/// pulse.bundle.write(&dir)?;
/// let verdict = verify(&Bundle::read(&dir)?, &VerifyOptions::default())?;
/// assert!(verdict.infidelity < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] for a mistake in the job, a damaged warm start or a job beyond the limits;
/// [`Error::Cancelled`] after [`Control::cancel`], or if it was interrupted before it had a pulse.
pub fn compile(job: &Job, options: &CompileOptions) -> Result<Compilation, Error> {
    let CompileOptions { warm_start, threads, limits, strict, control } = options;
    let task = CompileTask::new(job.clone(), warm_start.as_ref(), limits, control)?;
    run_job(*threads, task.size(), || task.strict(*strict).compile(control))
}

/// A job that has passed every check, and is yet to be compiled.
pub struct CompileTask {
    job: Job,
    resolved: Resolved,
    /// With bare frequencies.
    bare: Problem,
    design: Model,
    warm_start: Option<WarmStart>,
    scrutiny: Scrutiny,
    own_pulse: Option<OwnPulse>,
    /// With `model.neighbours`. All else is then of the gate alone.
    among: Option<Among>,
}

impl CompileTask {
    pub fn new(
        job: Job,
        warm_start: Option<&Bundle>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        let control = &control.with_grace();
        let mut task = Self::of(job.outline(limits, control)?, job, limits, control)?;
        let earlier = |bundle: &Bundle| match bundle.contents(limits) {
            Err(Error::Input(error)) if error.file.is_none() => {
                Err(InputError::new("warm_start", error.to_string()).into())
            }
            contents => contents,
        };
        if let Some(earlier) = warm_start.map(earlier).transpose()? {
            task.start_from(earlier, control)?;
        }
        Ok(task)
    }

    fn start_from(&mut self, earlier: Contents, control: &Control) -> Result<(), Error> {
        let (mut problem, mut waveforms) = (earlier.problem.clone(), earlier.waveforms.clone());
        if earlier.job.model.neighbours {
            (problem, waveforms) = Neighbourhood::new(&problem, control)?.alone(&waveforms);
        }
        self.warm_start =
            Some(WarmStart { problem: with_bare_frequencies(&problem, control)?, waveforms });
        if let Some(among) = &mut self.among {
            among.earlier = Some(earlier);
        }
        Ok(())
    }

    fn of(resolved: Resolved, job: Job, limits: &Limits, control: &Control) -> Result<Self, Error> {
        let (resolved, scrutiny) = (resolved.fit_to_compile()?, Scrutiny::new(limits));
        if job.model.neighbours {
            let alone = job.alone();
            let task = Self::of(alone.outline(limits, control)?, alone, limits, control)?;
            return Ok(Self { among: Some(Among { job, earlier: None }), ..task });
        }
        let (bare, design) = job.check_model(&job.device, &resolved.problem, control)?;
        Ok(Self {
            job,
            resolved,
            bare,
            design,
            warm_start: None,
            own_pulse: None,
            among: None,
            scrutiny,
        })
    }

    /// The `earlier` samples in a bundle of `job`, if they pass as they are. It searches for nothing.
    pub fn keep(
        job: &Job,
        mut earlier: Contents,
        limits: &Limits,
        strict: bool,
        control: &Control,
    ) -> Result<Option<Compilation>, Error> {
        let (mut resolved, mut tried) = (job.outline(limits, control)?, Vec::new());
        let (asked, done) = (&mut resolved.problem, &earlier.problem);
        if asked.shortest {
            // Only a whole search, for the same goals, has shown that nothing shorter passes.
            tried = std::mem::take(&mut earlier.durations_tried);
            let is_same = (asked.goal, &asked.robust) == (done.goal, &done.robust);
            if tried.is_empty() || !is_same || !earlier.is_on_the_grid_of(asked) {
                return Ok(None);
            }
            (asked.duration, asked.shortest) = (done.duration, false);
        }
        let mut task = Self::of(resolved, job.clone(), limits, control)?.strict(strict);
        task.start_from(earlier, control)?;
        if let Some(among) = &task.among {
            let kept = task.earlier_among(among, control)?.filter(|trial| trial.passed());
            return kept.map(|trial| task.finish_among(trial, control)).transpose();
        }
        let Some(mut kept) = task.still_passing(control)? else { return Ok(None) };
        kept.evidence.search.durations = tried;
        Ok(Some(task.finish(kept, control)?).filter(|kept| kept.verification.passed))
    }

    /// Starts from a lab's own samples, if any are given.
    pub fn starting_from(mut self, given: &[OwnWaveform]) -> Result<Self, Error> {
        if !given.is_empty() {
            let mut pulse =
                OwnPulse::new(given, "warm_start_samples", &self.bare, &self.scrutiny.limits)?;
            self.resolved.notes.append(&mut pulse.notes);
            self.own_pulse = Some(pulse);
        }
        Ok(self)
    }

    /// See [`CompileOptions::strict`].
    pub fn strict(mut self, strict: bool) -> Self {
        self.scrutiny.strict = strict;
        self
    }

    pub fn size(&self) -> Size {
        if self.among.is_some() { Size::Large } else { Size::of(&self.bare) }
    }

    pub fn compile(mut self, control: &Control) -> Result<Compilation, Error> {
        if let Some(pulse) = self.own_pulse.take() {
            self.warm_start =
                Some(own_pulse::warm_start(pulse, &self.bare, &control.with_grace())?);
        }
        match &self.among {
            Some(among) => self.compile_among(among, control),
            None => self.finish(self.find_pulse(control)?, control),
        }
    }

    fn finish(&self, mut pulse: Compiled, control: &Control) -> Result<Compilation, Error> {
        if !pulse.verification.passed {
            pulse.verification.reasons.extend(self.resolved.likely_obstacle.clone());
        }
        let stated = self.job.stated(&pulse.problem);
        self.scrutiny.weigh_if_passed(&self.job.device, &mut pulse, stated, control)?;
        pulse.verification.notes.splice(..0, self.resolved.remarks());
        let job = self.job.completed(&pulse.problem);
        let report = |pulse: &Compiled, control: &Control| report::files(&job, pulse, &[], control);
        finish(&job, pulse, Vec::new(), report, control)
    }
}
