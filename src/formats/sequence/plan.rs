//! From a sequence to its steps by index, and to the job that they are judged as.

use super::Sequence;
use super::sources::{
    self, Source, require_apart, require_playable, shared_device, take_carriers, tuned_frames,
};
use super::whole::{Scope, job};
use crate::base::linalg::Matrix;
use crate::formats::Resolved;
use crate::formats::job::Duration;
use crate::formats::text::Document;
use crate::formats::text::number::Complex;
use crate::formats::text::quantity::{Angle, Time};
use crate::physics::Model;
use crate::problem::Problem;
use crate::sequence::{Assembly, Step, require_within};
use crate::{Control, Device, Error, InputError, Job, Limits};

pub(crate) struct SequencePlan {
    pub sources: Vec<Source>,
    pub steps: Vec<Step>,
    /// The identity on all the qubits, for as long as the steps take with no mend.
    pub problem: Problem,
    /// The time in which the waveforms reach the limit on their samples.
    pub longest: f64,
    pub notes: Vec<String>,
    /// The one that the sequence names, if it does.
    pub stated_device: Option<Device>,
    pub limits: Limits,
    job: Job,
    source: Document,
}

impl SequencePlan {
    pub fn new(sequence: &Sequence, limits: &Limits, control: &Control) -> Result<Self, Error> {
        Self::unlocated(sequence, limits, control).map_err(|error| located(&sequence.source, error))
    }

    fn unlocated(sequence: &Sequence, limits: &Limits, control: &Control) -> Result<Self, Error> {
        let (file, mut notes) = (&sequence.file, Vec::new());
        let sources = sources::read(sequence, limits, control)?;
        let mut device = file.device.clone().map_or_else(|| shared_device(&sources), Ok)?;
        for source in &sources {
            require_playable(source, &device)?;
        }
        notes.extend(take_carriers(&mut device, &sources));
        let scope = Scope::new(file, &sources, &device)?;

        let (mut duration, mut steps) = (0.0, Vec::new());
        let rates = scope.channels.iter().map(|&c| device.playing(&device.channels[c]).rate);
        let longest = limits.max_samples as f64 / rates.sum::<f64>();
        for (index, step) in file.steps.iter().enumerate() {
            let played = step.played().iter().filter_map(|n| sequence.bundles.get_index_of(n));
            let played: Vec<usize> = played.collect();
            require_apart(played.iter().map(|&part| &sources[part]), index)?;
            let lengths = played.iter().map(|&part| sources[part].contents.problem.duration);
            duration += lengths.fold(step.wait.map_or(0.0, Time::value), f64::max);
            require_within(duration, longest, index)?;
            steps.push(match (&step.rz, step.wait) {
                (Some(angles), _) => {
                    let turn = |(name, angle): (&String, &Angle)| {
                        Some((scope.modes.get_index_of(name)?, angle.value()))
                    };
                    Step::Rz(angles.iter().filter_map(turn).collect())
                }
                (_, Some(time)) => Step::Wait(time.value()),
                _ => Step::Play(played),
            });
        }
        let mut job = job(file, &sources, &scope, device, duration, &mut notes)?;
        let mut problem = job.outline(limits, control)?.fit_to_compile()?.problem;
        if let Some(frame) = tuned_frames(&sources, &problem, control)? {
            job.gate.frame = frame;
            problem = job.outline(limits, control)?.problem;
        }
        let (limits, source) = (*limits, sequence.source.clone());
        let stated_device = file.device.clone();
        Ok(Self { sources, steps, problem, longest, notes, stated_device, job, limits, source })
    }

    /// A problem of this plan's with bare frequencies, and its design model.
    pub fn model(&self, problem: &Problem, control: &Control) -> Result<(Problem, Model), Error> {
        self.job.check_model(&self.job.device, problem, control).map_err(|e| self.located(e))
    }

    /// The job whose gate is the product of the steps, and its problem.
    pub fn job(&self, assembly: &Assembly, control: &Control) -> Result<(Job, Resolved), Error> {
        let (mut job, played) = (self.job.clone(), &assembly.played);
        job.duration = Duration::Fixed(Time::new(played.duration));
        job.gate.matrix = Some(rows(&assembly.matrix));
        let phases = self.problem.hardware.modes.iter().zip(&played.z_phases);
        job.gate.z_phases = phases.map(|(m, &phase)| (m.name.clone(), Angle::new(phase))).collect();
        let resolved = job.outline(&self.limits, control).map_err(|error| self.located(error))?;
        let job = job.completed(&resolved.problem);
        // With many qubits, the matrix could be too large for `verify` to read.
        Document::parse(job.to_yaml().as_bytes(), None, &self.limits).map_err(|error| {
            self.located(InputError::new("", format!("its job is {}", error.message)).into())
        })?;
        Ok((job, resolved))
    }

    pub fn located(&self, error: Error) -> Error {
        located(&self.source, error)
    }
}

/// Adds the file and the line. What the job of the whole is refused for lies with the steps.
fn located(source: &Document, error: Error) -> Error {
    let Error::Input(mut error) = error else { return error };
    let is_own = ["steps", "device", "goal", "model.spectators", "verify"];
    if error.file.is_none() && !is_own.iter().any(|key| error.field.starts_with(key)) {
        error = InputError::new("steps", format!("as one gate, {}", error.message));
    }
    if error.file.is_some() { error } else { source.locate(error) }.into()
}

fn rows(matrix: &Matrix) -> Vec<Vec<Complex>> {
    matrix.row_iter().map(|row| row.iter().copied().map(Complex).collect()).collect()
}
