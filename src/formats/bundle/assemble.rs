//! Puts a judged pulse's files together.

use super::tuning::CALIBRATION;
use super::waveform::{self, Binary};
use super::{Bundle, Evidence, Tuned, manifest, paths};
use crate::Job;
use crate::optimise::JudgedPulse;

impl Bundle {
    /// The job and the waveforms, with no manifest yet.
    pub(crate) fn of(job: &Job, pulse: &JudgedPulse<impl Evidence>) -> Self {
        let mut bundle = Self::default();
        bundle.files.insert(paths::JOB.to_owned(), job.to_yaml().into_bytes());
        if let Some(Tuned { calibration, .. }) = pulse.evidence.tuned() {
            bundle.files.insert(CALIBRATION.to_owned(), calibration.to_yaml().into_bytes());
        }
        for (channel, samples) in pulse.problem.hardware.channels.iter().zip(&pulse.waveforms) {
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
        pulse: &JudgedPulse<impl Evidence>,
    ) -> Self {
        self.files.extend(files);
        let manifest = manifest::write(&job.device, pulse, &self);
        self.files.insert(paths::MANIFEST.to_owned(), manifest);
        self
    }
}
