//! From a sequence to its steps by index, and to the job that they are judged as.

use std::collections::BTreeSet;

use super::Sequence;
use super::draft::Draft;
use super::scope::{Role, Scope};
use super::sources::{
    self, Source, require_apart, require_playable, shared_device, take_carriers, tuned_frames,
};
use crate::context::{Chip, Score};
use crate::formats::Resolved;
use crate::formats::bundle::schedule::rows;
use crate::formats::job::Duration;
use crate::formats::text::Document;
use crate::formats::text::quantity::{Angle, Time};
use crate::physics::Model;
use crate::problem::{Channel, Problem};
use crate::sequence::{Each, Part, Setting, Step, product, require_within};
use crate::signal::{Samples, energy};
use crate::{Control, Device, Error, InputError, Job, Limits};

pub(crate) struct SequencePlan {
    pub sources: Vec<Source>,
    pub steps: Vec<Step>,
    /// The identity on all the qubits, for as long as the steps take with no mend.
    pub problem: Problem,
    /// Whether a gate or a wait that misses `goal.each` may be changed.
    pub corrects: bool,
    each: Each,
    /// The time in which the waveforms reach the limit on their samples.
    longest: f64,
    bystanders: Vec<usize>,
    /// The channels that the bundle has only if they play.
    spare: BTreeSet<String>,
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
        let used = Scope::new(file, &sources, &device)?;
        let together = |step: &super::Step| -> Vec<usize> {
            step.played().iter().filter_map(|name| sequence.bundles.get_index_of(name)).collect()
        };
        let (mut duration, longest) = (0.0, used.longest(&device, limits));
        for (index, step) in file.steps.iter().enumerate() {
            let played = together(step);
            require_apart(played.iter().map(|&part| &sources[part]), index)?;
            let lengths = played.iter().map(|&part| sources[part].contents.problem.duration);
            duration += lengths.fold(step.wait.map_or(0.0, Time::value), f64::max);
            require_within(duration, longest, index)?;
        }
        let draft = Draft { file, sources: &sources, device: &device, duration };
        let method = draft.method(&used, limits, control)?;
        let (scope, each) = (draft.scope(&used, method, control)?, draft.each(method)?);
        let step = |step: &super::Step| match (&step.rz, step.wait) {
            (Some(angles), _) => {
                let turn = |(name, angle): (&String, &Angle)| {
                    Some((scope.modes.get_index_of(name)?, angle.value()))
                };
                Step::Rz(angles.iter().filter_map(turn).collect())
            }
            (_, Some(time)) => Step::Wait(time.value()),
            _ => Step::Play(together(step)),
        };
        let mut job = draft.job(&scope, method, &mut notes)?;
        let mut problem = job.outline(limits, control)?.fit_to_compile()?.problem;
        if let Some(frame) = tuned_frames(&sources, &problem, control)? {
            job.gate.frame = frame;
            problem = job.outline(limits, control)?.problem;
        }
        let roles = scope.modes.values().enumerate();
        Ok(Self {
            steps: file.steps.iter().map(step).collect(),
            corrects: draft.corrects(method),
            bystanders: roles
                .filter(|(_, role)| **role == Role::Bystander)
                .map(|(m, _)| m)
                .collect(),
            spare: scope.spare.iter().map(|&c| device.channels[c].name.clone()).collect(),
            longest: scope.longest(&device, limits),
            stated_device: file.device.clone(),
            limits: *limits,
            source: sequence.source.clone(),
            sources,
            problem,
            each,
            notes,
            job,
        })
    }

    pub fn plays_tuned(&self) -> bool {
        self.sources.iter().any(|source| source.contents.tuned.is_some())
    }

    pub fn chip(&self, control: &Control) -> Result<Chip, Error> {
        Chip::of(&self.problem, self.job.dimensions(&self.problem), control)
    }

    pub fn setting<'a>(&'a self, chip: &'a Chip, frames: &'a [f64]) -> Setting<'a> {
        Setting {
            chip,
            frames,
            longest: self.longest,
            each: self.each,
            bystanders: &self.bystanders,
        }
    }

    /// A problem of this plan's with bare frequencies, and its design model.
    pub fn model(&self, problem: &Problem, control: &Control) -> Result<(Problem, Model), Error> {
        self.job.check_model(&self.job.device, problem, control).map_err(|e| self.located(e))
    }

    /// The job whose gate is the product of the steps, or else their list; its problem; and the
    /// waveforms of that one's channels.
    pub fn job(
        &self,
        played: &Score,
        parts: &[Part],
        control: &Control,
    ) -> Result<(Job, Resolved, Vec<Samples>), Error> {
        let mut job = self.job.clone();
        job.duration = Duration::Fixed(Time::new(played.duration));
        if !job.is_listed() {
            job.gate.matrix = Some(rows(&product(&self.problem.gate, parts, &self.steps)));
        }
        let is_kept = |(channel, samples): &(&Channel, &Samples)| {
            !self.spare.contains(&channel.name) || energy(samples) > 0.0
        };
        let kept = self.problem.hardware.channels.iter().zip(&played.waveforms).filter(is_kept);
        let (channels, waveforms) =
            kept.map(|(c, samples)| (c.name.clone(), samples.clone())).unzip();
        job.model.channels = Some(channels);
        let phases = self.problem.hardware.modes.iter().zip(&played.z_phases);
        job.gate.z_phases = phases.map(|(m, &phase)| (m.name.clone(), Angle::new(phase))).collect();
        let resolved = job.outline(&self.limits, control).map_err(|error| self.located(error))?;
        let job = job.completed(&resolved.problem);
        // With many qubits, the matrix could be too large for `verify` to read.
        Document::parse(job.to_yaml().as_bytes(), None, &self.limits).map_err(|error| {
            self.located(InputError::new("", format!("its job is {}", error.message)).into())
        })?;
        Ok((job, resolved, waveforms))
    }

    pub fn located(&self, error: Error) -> Error {
        located(&self.source, error)
    }
}

/// Adds the file and the line. What the job of the whole is refused for lies with the steps.
fn located(source: &Document, error: Error) -> Error {
    let Error::Input(mut error) = error else { return error };
    let is_own = ["steps", "device", "goal", "model.spectators", "model.neighbours", "verify"];
    if error.file.is_none() && !is_own.iter().any(|key| error.field.starts_with(key)) {
        error = InputError::new("steps", format!("as one gate, {}", error.message));
    }
    if error.file.is_some() { error } else { source.locate(error) }.into()
}
