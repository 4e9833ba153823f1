//! From a job to its bundle.

use super::waveform::{self, Binary};
use super::{Bundle, Contents, manifest, paths};
use crate::compile::{self, Compiled, WarmStart};
use crate::export::{self, Export};
use crate::model::with_bare_frequencies;
use crate::problem::Problem;
use crate::spec::{Resolved, Size};
use crate::{Compilation, Control, Error, InputError, Job, Limits, parallel, report};

/// A job that has passed every check, and is yet to be compiled.
pub struct Order {
    job: Job,
    resolved: Resolved,
    /// With bare frequencies.
    bare: Problem,
    warm_start: Option<WarmStart>,
}

impl Order {
    pub fn new(
        job: Job,
        warm_start: Option<&Bundle>,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, Error> {
        let resolved = job.outline(limits, control)?;
        let bare = job.check_model(&job.device, &resolved.problem, control)?;
        let warm_start =
            warm_start.map(|bundle| earlier_pulse(bundle, limits, control)).transpose()?;
        Ok(Self { job, resolved, bare, warm_start })
    }

    pub fn size(&self) -> Size {
        Size::of(&self.bare)
    }

    pub fn compile(self, control: &Control) -> Result<Compilation, Error> {
        let mut compiled =
            compile::compile(&self.resolved.problem, self.bare, self.warm_start.as_ref(), control)?;
        compiled.verification.notes.splice(..0, notes(&self.resolved));
        let job = self.job.completed(&compiled.problem);
        let mut vendor = Export::default();
        if compiled.verification.passed {
            vendor = export::own_files(&job, &compiled.problem, &compiled.waveforms);
        }
        compiled.verification.notes.extend(vendor.notes);
        let bundle = assemble(&job, &compiled, vendor.files, control)?;
        let Compiled { verification, unchanged, interrupted, problem, durations, .. } = compiled;
        Ok(Compilation { bundle, verification, unchanged, interrupted, problem, durations })
    }
}

/// What reading the job gave the user to know.
pub fn notes(resolved: &Resolved) -> Vec<String> {
    let warnings = resolved.warnings.iter().map(|warning| format!("warning: {warning}"));
    warnings.chain(resolved.notes.iter().cloned()).collect()
}

fn earlier_pulse(bundle: &Bundle, limits: &Limits, control: &Control) -> Result<WarmStart, Error> {
    let read = bundle.contents(limits).and_then(|Contents { problem, waveforms, .. }| {
        Ok(WarmStart { problem: with_bare_frequencies(&problem, control)?.into_owned(), waveforms })
    });
    match read {
        Err(Error::Input(error)) if error.file.is_none() => {
            Err(InputError::new("warm_start", error.to_string()).into())
        }
        other => other,
    }
}

fn assemble(
    job: &Job,
    compiled: &Compiled,
    vendor_files: Vec<(String, Vec<u8>)>,
    control: &Control,
) -> Result<Bundle, Error> {
    let (report, (mut files, job)) = parallel::join(
        || report::files(compiled, control),
        || (waveform_files(compiled), job.to_yaml()),
    );
    files.push((paths::JOB.to_owned(), job.into_bytes()));
    files.extend(vendor_files.into_iter().chain(report?));

    let mut bundle = Bundle::from_files(files)?;
    let manifest = manifest::write(compiled, &bundle);
    bundle.files.insert(paths::MANIFEST.to_owned(), manifest);
    Ok(bundle)
}

fn waveform_files(compiled: &Compiled) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for (channel, samples) in compiled.problem.channels.iter().zip(&compiled.waveforms) {
        let path = |extension| paths::waveform(&channel.name, extension);
        files.push((path("csv"), waveform::write_csv(channel, samples)));
        files.extend(
            Binary::ALL.map(|binary| (path(binary.extension()), binary.encode(channel, samples))),
        );
    }
    files
}
