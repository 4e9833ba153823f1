//! From a job to its bundle.
//!
//! ```text
//! job ─ resolve ─ check the model ─ find a pulse ─ what is left out ─ vendor files ─ report ─ bundle
//!                                   └ seed ─ RIGA ─ resample ─ refine ─ quantise ─ verify
//! ```

mod simplifications;

use std::num::NonZero;

use super::own_pulse;
use super::threads::run_job;
use crate::base::parallel;
use crate::formats::bundle::Contents;
use crate::formats::export::{self, Export, Lines};
use crate::formats::samples::{OwnPulse, OwnWaveform};
use crate::formats::text::quantity::Time;
use crate::formats::{Resolved, Size};
use crate::optimise::{Compiled, DurationTried, WarmStart};
use crate::physics::{Model, with_bare_frequencies};
use crate::problem::Problem;
use crate::sequence::{Placed, Tail};
use crate::{Bundle, Control, Error, InputError, Job, Limits, Verification, report};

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

/// The best pulse that a compile found, passing or not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The waveform files, the manifest, the job and the report.
    pub bundle: Bundle,
    /// The verdict, as the manifest records it.
    pub verification: Verification,
    /// The warm start passed as it was.
    pub unchanged: bool,
    /// The search was cut short through [`Control`].
    pub interrupted: bool,
    /// With the duration and the Z phases that were chosen.
    pub(crate) problem: Problem,
    pub(crate) durations: Vec<DurationTried>,
}

/// Compiles a job into verified waveforms. A missed goal is no error: see [`Verification::passed`].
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
/// [`Error::Cancelled`] after [`Control::cancel`].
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
    limits: Limits,
    strict: bool,
    own_pulse: Option<OwnPulse>,
}

impl CompileTask {
    pub fn new(
        job: Job,
        warm_start: Option<&Bundle>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        let resolved = job.outline(limits, control)?.fit_to_compile()?;
        let (bare, design) = job.check_model(&job.device, &resolved.problem, control)?;
        let warm_start =
            warm_start.map(|bundle| earlier_pulse(bundle, limits, control)).transpose()?;
        let limits = *limits;
        Ok(Self { job, resolved, bare, design, warm_start, own_pulse: None, limits, strict: false })
    }

    /// Starts from a lab's own samples, if any are given.
    pub fn starting_from(mut self, given: &[OwnWaveform]) -> Result<Self, Error> {
        if !given.is_empty() {
            let pulse = OwnPulse::new(given, "warm_start_samples", &self.bare, &self.limits)?;
            self.own_pulse = Some(pulse);
        }
        Ok(self)
    }

    /// See [`CompileOptions::strict`].
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    pub fn size(&self) -> Size {
        Size::of(&self.bare)
    }

    pub fn compile(mut self, control: &Control) -> Result<Compilation, Error> {
        if let Some(pulse) = self.own_pulse.take() {
            self.warm_start = Some(own_pulse::warm_start(pulse, &self.bare, control)?);
        }
        let mut compiled = self.find_pulse(control)?;
        if compiled.verification.passed {
            self.weigh_what_is_left_out(&mut compiled, control)?;
        }
        compiled.verification.notes.splice(..0, self.resolved.remarks());
        let job = self.job.completed(&compiled.problem);
        Compilation::of(&job, compiled, &[], control)
    }
}

impl Compilation {
    /// The bundle of a judged pulse, with its completed `job`. Only a sequence has a `schedule`.
    pub(super) fn of(
        job: &Job,
        mut compiled: Compiled,
        schedule: &[Placed],
        control: &Control,
    ) -> Result<Self, Error> {
        let tail = Tail::new(&compiled.problem, &compiled.waveforms);
        if let gap @ f64::MIN_POSITIVE.. = Lines::new(&job.device, &compiled.problem).gap(&tail) {
            let gap = Time::rounded(gap, 6);
            compiled.verification.notes.push(format!(
                "leave a gap of {gap} after the pulse, for its tail; `sequence` sees to that"
            ));
        }
        let mut vendor = Export::default();
        if compiled.verification.passed {
            vendor = export::own_files(job, &compiled.problem, &compiled.waveforms);
        }
        compiled.verification.notes.extend(vendor.notes);
        let (report, bundle) = parallel::join(
            || report::files(job, &compiled, schedule, control),
            || Bundle::of(job, &compiled),
        );
        let bundle = bundle.sealed(vendor.files.into_iter().chain(report?), job, &compiled);
        let Compiled { verification, unchanged, interrupted, problem, durations, .. } = compiled;
        Ok(Self { bundle, verification, unchanged, interrupted, problem, durations })
    }
}

fn earlier_pulse(bundle: &Bundle, limits: &Limits, control: &Control) -> Result<WarmStart, Error> {
    let read = bundle.contents(limits).and_then(|Contents { problem, waveforms, .. }| {
        Ok(WarmStart { problem: with_bare_frequencies(&problem, control)?, waveforms })
    });
    match read {
        Err(Error::Input(error)) if error.file.is_none() => {
            Err(InputError::new("warm_start", error.to_string()).into())
        }
        other => other,
    }
}
