//! Finds the mistakes in a job, a device, a batch or a sequence without compiling.

use std::collections::BTreeMap;
use std::path::Path;

use super::SequenceTask;
use crate::formats::text::quantity::Time;
use crate::formats::text::{Document, Node};
use crate::problem::{Mode, Problem};
use crate::{Batch, Bundle, Control, Device, Error, Job, Limits, Sequence};

pub enum AnyFile {
    Device(Device),
    Batch(Batch),
    Sequence(Box<Sequence>),
    Job(Box<Job>),
}

#[derive(Default)]
pub struct Checked {
    /// What the file holds.
    pub summary: String,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// Of a batch: each entry that the device cannot do, and why.
    pub mistakes: Vec<String>,
}

enum Kind {
    Device,
    Batch,
    Sequence,
    Job,
}

/// By its `format` or, without one, by its keys.
fn kind(source: &Document) -> Kind {
    let format = source.root.get("format").and_then(Node::text);
    let is = |kind, key| format.map_or(source.root.get(key).is_some(), |f| f.contains(kind));
    match () {
        () if is("device", "modes") => Kind::Device,
        () if is("batch", "gates") => Kind::Batch,
        () if is("sequence", "steps") => Kind::Sequence,
        () => Kind::Job,
    }
}

impl AnyFile {
    /// Reads the file, and those that it names. `device` stands in for its own.
    pub fn load(
        path: &Path,
        device: Option<Device>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        let source = Document::load(path, limits)?;
        Ok(match kind(&source) {
            Kind::Device => Self::Device(Device::from_document(source)?),
            Kind::Batch => Self::Batch(Batch::from_file(source, path, device, limits, control)?),
            Kind::Sequence => {
                Self::Sequence(Sequence::from_file(source, path, device, limits)?.into())
            }
            Kind::Job => Self::Job(Job::from_file(source, path, device, limits)?.into()),
        })
    }

    /// Never opens a file. `device` stands in for the file's own, and a sequence plays `bundles`.
    pub fn from_document(
        source: Document,
        device: Option<Device>,
        bundles: BTreeMap<String, Bundle>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        Ok(match kind(&source) {
            Kind::Device => Self::Device(Device::from_document(source)?),
            Kind::Batch => Self::Batch(Batch::from_document(source, device, limits, control)?),
            Kind::Sequence => {
                Self::Sequence(Sequence::from_document(source, device, bundles)?.into())
            }
            Kind::Job => Self::Job(Job::from_document(source, device)?.into()),
        })
    }

    pub fn check(&self, limits: &Limits, control: &Control) -> Result<Checked, Error> {
        let mut checked = Checked::default();
        checked.summary = match self {
            Self::Device(device) => {
                checked.warnings = device.check()?.iter().map(ToString::to_string).collect();
                format!("a device with {}", device.inventory())
            }
            Self::Batch(Batch { entries, .. }) => {
                let mistakes =
                    entries.iter().filter_map(|e| Some((&e.name, e.job.as_ref().err()?)));
                checked.mistakes = mistakes.map(|(name, why)| format!("{name}: {why}")).collect();
                format!("a batch of {} jobs", entries.len())
            }
            Self::Sequence(sequence) => {
                let task = SequenceTask::new(sequence, limits, control)?;
                format!("a sequence of {}, before any gaps", extent(task.problem()))
            }
            Self::Job(job) => {
                let resolved = job.outline(limits, control)?.fit_to_compile()?;
                job.check_gate(&resolved.problem, limits, control)?;
                let risks = job.risks(&resolved);
                (checked.warnings, checked.notes) =
                    ([resolved.warnings, risks].concat(), resolved.notes);
                gate(&resolved.problem)
            }
        };
        Ok(checked)
    }
}

/// Such as "20 ns on q0, q1".
fn extent(problem: &Problem) -> String {
    let modes: Vec<_> = problem.hardware.modes.iter().map(|mode| mode.name.as_str()).collect();
    format!("{} on {}", Time::rounded(problem.duration, 9), modes.join(", "))
}

fn gate(problem: &Problem) -> String {
    let modes = || problem.hardware.modes.iter();
    let states = |levels: fn(&Mode) -> usize| modes().map(levels).fold(1, usize::saturating_mul);
    let [states, verified] = [states(|m| m.levels), states(|m| m.verify_levels)];
    let channels = problem.hardware.channels.iter().map(|channel| {
        format!("{} ({} samples)", channel.name, channel.awg.played(problem.duration))
    });
    format!(
        "a gate of {}{} ({states} states, {verified} in verification), played by {}",
        if problem.shortest { "at most " } else { "" },
        extent(problem),
        channels.collect::<Vec<_>>().join(", "),
    )
}
