//! From a bundle to its verdict.

use std::num::NonZero;

use indexmap::IndexMap;

use super::finish::Scrutiny;
use super::measured;
use super::threads::{in_turn, on_threads, run_job};
use crate::context::{Chip, Context, Score, hold_to_goals, summed};
use crate::formats::Size;
use crate::formats::bundle::{Contents, Findings, GateSet, LONE};
use crate::optimise::layer::Neighbourhood;
use crate::problem::{Frame, Method, Problem};
use crate::sequence::frames;
use crate::verify::{Stated, Subject, examine};
use crate::{Bundle, Control, Device, Error, Limits, Verification};

/// How to run [`verify`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// A newer calibration to judge the samples on, at the bundle's own carriers, rates and frame.
    pub device: Option<Device>,
    /// The most threads to use; by default the current rayon pool's.
    pub threads: Option<NonZero<usize>>,
    /// The largest job to accept.
    pub limits: Limits,
    /// Fail a pulse that has a warning about what its model leaves out.
    pub strict: bool,
    /// Stops the verification.
    pub control: Control,
}

/// Checks a bundle's files and simulates its samples anew. It trusts no figure in the manifest.
///
/// A changed or missing file fails the verdict. Where no samples can be read, the figures are NaN.
///
/// # Errors
///
/// [`Error::Input`] for a bundle of an unknown format or beyond the limits, or a device that lacks
/// its modes or channels; [`Error::Cancelled`] after [`Control::cancel`], or soon after an interrupt.
pub fn verify(bundle: &Bundle, options: &VerifyOptions) -> Result<Verification, Error> {
    let task = VerifyTask::new(bundle, options.device.as_ref(), &options.limits)?;
    run_job(options.threads, task.size(), || task.strict(options.strict).verify(&options.control))
}

/// By the names of a gate set.
pub type Verdicts = IndexMap<String, Verification>;

/// In a set of several, a gate that cannot be judged fails, and stops no other.
pub fn verify_gates(gates: &GateSet, options: &VerifyOptions) -> Result<Verdicts, Error> {
    if let (1, Some(lone)) = (gates.len(), gates.get(LONE)) {
        return Ok([(LONE.into(), verify(lone, options)?)].into());
    }
    let each = VerifyOptions { threads: None, ..options.clone() };
    let judge =
        |bundle: &&Bundle| match options.control.check().and_then(|()| verify(bundle, &each)) {
            Err(Error::Input(why)) => {
                let mut verdict = Verification::not_simulated();
                verdict.fail(why.to_string());
                Ok(verdict)
            }
            verdict => verdict,
        };
    let bundles: Vec<_> = gates.values().collect();
    let verdicts = on_threads(options.threads, || Ok(in_turn(&bundles, judge)))?;
    gates.keys().zip(verdicts).map(|(name, verdict)| Ok((name.clone(), verdict?))).collect()
}

/// A bundle whose files have been checked, and whose samples are yet to be simulated.
pub struct VerifyTask {
    contents: Option<Contents>,
    /// The newer calibration, and the job on it.
    actual: Option<(Device, Problem)>,
    findings: Findings,
    scrutiny: Scrutiny,
}

impl VerifyTask {
    pub fn new(bundle: &Bundle, device: Option<&Device>, limits: &Limits) -> Result<Self, Error> {
        let (contents, mut findings) = bundle.inspect(limits)?;
        let mut actual = None;
        if let (Some(contents), Some(device)) = (&contents, device) {
            let resolved = contents.job.outline_on(&contents.problem, device, limits)?;
            findings.job_notes = resolved.remarks();
            if let Some(why) = measured::outdated(contents, &resolved.problem, limits)? {
                findings.fault(why);
            }
            actual = Some((device.clone(), resolved.problem));
        }
        Ok(Self { contents, actual, findings, scrutiny: Scrutiny::new(limits) })
    }

    /// See [`VerifyOptions::strict`].
    pub fn strict(mut self, strict: bool) -> Self {
        self.scrutiny.strict = strict;
        self
    }

    pub fn size(&self) -> Size {
        let compiled = self.contents.iter().map(|contents| &contents.problem);
        let actual = self.actual.iter().map(|(_, problem)| problem);
        compiled.chain(actual).map(Size::of).max().unwrap_or(Size::Tiny)
    }

    pub fn verify(mut self, control: &Control) -> Result<Verification, Error> {
        let mut verification =
            self.simulate(&control.with_grace())?.unwrap_or_else(Verification::not_simulated);
        let Findings { faults, file_notes, job_notes } = self.findings;
        verification.passed &= faults.is_empty();
        verification.reasons.splice(..0, faults);
        verification.notes.splice(..0, file_notes.into_iter().chain(job_notes));
        Ok(verification)
    }

    /// None without samples, or without a model to play them on.
    fn simulate(&mut self, control: &Control) -> Result<Option<Verification>, Error> {
        let Some(contents) = self.contents.take() else { return Ok(None) };
        let Contents { job, problem, waveforms, windows, tuned, .. } = &contents;
        if job.model.neighbours {
            return self.among_neighbours(&contents, control).map(Some);
        }
        let mut whole = None;
        if problem.method == Method::Whole {
            whole = self.whole(&contents, control)?;
            if whole.is_none() || windows.iter().all(|window| window.goal.is_infinite()) {
                return Ok(whole);
            }
        } else if windows.is_empty() {
            return Ok(None);
        }
        let actual = self.actual.as_ref().map_or(problem, |(_, problem)| problem);
        let chip = Chip::of(actual, job.dimensions(problem), control)?;
        let score = Score {
            duration: problem.duration,
            waveforms: waveforms.clone(),
            frames: frames(problem, control)?,
            z_phases: problem.gate.z_phases.clone(),
            windows: windows.clone(),
        };
        let errors = Context::new(&chip, &score).errors(windows, control)?;
        let mut verdict = whole.unwrap_or_else(|| {
            let doubts = tuned.iter().flat_map(|tuned| tuned.tuning.doubts.clone());
            let faults = contents.stated_frames.contradictions(problem, &score.frames);
            doubts.chain(faults).for_each(|fault| self.findings.fault(fault));
            summed((actual, waveforms), windows, &errors, job.stated_goal())
        });
        hold_to_goals(&chip, windows, &errors, self.scrutiny.strict, &mut verdict);
        Ok(Some(verdict))
    }

    /// One gate with its spectators, by clusters.
    fn among_neighbours(
        &mut self,
        contents: &Contents,
        control: &Control,
    ) -> Result<Verification, Error> {
        let (problem, frames) = (&contents.problem, frames(&contents.problem, control)?);
        let faults = contents.stated_frames.contradictions(problem, &frames);
        faults.into_iter().for_each(|fault| self.findings.fault(fault));
        let mut actual = self.actual.as_ref().map_or(problem, |(_, problem)| problem).clone();
        actual.gate.frame = Frame::Given(frames);
        Ok(Neighbourhood::new(&actual, control)?
            .judge(&contents.waveforms, false, control)?
            .verification)
    }

    /// By one simulation of all the modes.
    fn whole(
        &mut self,
        contents: &Contents,
        control: &Control,
    ) -> Result<Option<Verification>, Error> {
        let Contents { job, problem, waveforms, stated_frames, tuned, .. } = contents;
        let (compiled, design) = match job.check_model(&job.device, problem, control) {
            Err(Error::Input(error)) if !self.findings.faults.is_empty() => {
                self.findings.fault(error.to_string());
                return Ok(None);
            }
            checked => checked?,
        };
        // The design's frames are at hand, and nearly always are verification's.
        if !stated_frames.contradictions(problem, &design.system.frame).is_empty() {
            let faults = stated_frames.contradictions(problem, &frames(&compiled, control)?);
            faults.into_iter().for_each(|fault| self.findings.fault(fault));
        }
        if let Some(tuned) = tuned {
            return measured::verdict(&compiled, waveforms, &tuned.tuning, control).map(Some);
        }
        let actual =
            self.actual.as_ref().map(|(newer, problem)| job.check_model(newer, problem, control));
        let actual = actual.transpose()?.map(|(problem, _)| problem.hardware);
        let (mut verdict, model, achieved) =
            examine(&compiled, actual.as_ref(), waveforms, control)?;

        let (device, problem) = self
            .actual
            .as_ref()
            .map_or((&job.device, problem), |(newer, problem)| (newer, problem));
        let subject = Subject {
            problem,
            model: &model,
            achieved: &achieved,
            waveforms,
            step: verdict.step_ns,
        };
        self.scrutiny.weigh(device, &subject, Stated::default(), &mut verdict, control)?;
        Ok(Some(verdict))
    }
}
