//! Puts a compiled pulse's files together.

use super::waveform::{self, Binary};
use super::{Bundle, manifest, paths};
use crate::Job;
use crate::optimise::Compiled;
use crate::problem::Problem;
use crate::signal::Samples;

impl Bundle {
    /// The job and the waveforms, with no manifest yet.
    pub(crate) fn of(job: &Job, compiled: &Compiled) -> Self {
        Self::of_samples(job, &compiled.problem, &compiled.waveforms)
    }

    pub(super) fn of_samples(job: &Job, problem: &Problem, waveforms: &[Samples]) -> Self {
        let mut bundle = Self::default();
        bundle.files.insert(paths::JOB.to_owned(), job.to_yaml().into_bytes());
        for (channel, samples) in problem.hardware.channels.iter().zip(waveforms) {
            let path = |extension| paths::waveform(&channel.name, extension);
            bundle.files.insert(path("csv"), waveform::write_csv(channel, samples));
            let binary = |kind: Binary| (path(kind.extension()), kind.encode(channel, samples));
            bundle.files.extend(Binary::ALL.map(binary));
        }
        bundle
    }

    /// Adds the last `files`, and the manifest that lists them all.
    pub(crate) fn sealed(
        mut self,
        files: impl IntoIterator<Item = (String, Vec<u8>)>,
        job: &Job,
        compiled: &Compiled,
    ) -> Self {
        self.files.extend(files);
        let manifest = manifest::write(&job.device, compiled, &self);
        self.files.insert(paths::MANIFEST.to_owned(), manifest);
        self
    }
}
