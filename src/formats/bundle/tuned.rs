//! Puts a tuned bundle's files together, and reads its record back.

use serde::Deserialize;

use super::manifest::{Listing, Manifest};
use super::tuning::{CALIBRATION, Tuned, Tuning};
use super::{Bundle, Findings, paths};
use crate::problem::Problem;
use crate::signal::Samples;
use crate::{Device, Job, Limits, Verification};

impl Bundle {
    /// `frames` are by mode, and `files` those besides the job, the calibration and the waveforms.
    pub(crate) fn of_tuned(
        (job, problem, frames): (&Job, &Problem, &[f64]),
        waveforms: &[Samples],
        files: impl IntoIterator<Item = (String, Vec<u8>)>,
        verification: &Verification,
        Tuned { mut tuning, calibration }: Tuned,
    ) -> Self {
        let mut bundle = Self::of_samples(job, problem, waveforms);
        bundle.files.extend(files);
        bundle.files.insert(CALIBRATION.to_owned(), calibration.to_yaml().into_bytes());
        let mut manifest =
            Manifest::new(&job.device, problem, frames, waveforms, verification, &bundle);
        tuning.sha256 =
            tuning.digest(manifest.files.iter().map(|(path, hash)| (*path, hash.as_str())));
        manifest.tuning = Some(&tuning);
        let file = manifest.to_bytes();
        bundle.files.insert(paths::MANIFEST.to_owned(), file);
        bundle
    }

    /// None for a bundle that was not tuned, and with a fault for one whose record is damaged.
    pub(super) fn tuned(
        &self,
        listing: &Listing,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Option<Tuned> {
        let stated = listing.tuning()?;
        let read = || {
            let tuning = Tuning::deserialize(stated).map_err(|error| error.to_string())?;
            let hashes = listing.files.iter().map(|(path, hash)| (path.as_str(), hash.as_str()));
            if tuning.digest(hashes) != tuning.sha256 {
                return Err("it, or the samples, changed after the tuning; tune again".to_owned());
            }
            let file = self.file(CALIBRATION).ok_or(format!("{CALIBRATION} is missing"))?;
            let calibration = Device::parse_with(file, Some(CALIBRATION), limits);
            Ok(Tuned { tuning, calibration: calibration.map_err(|error| error.to_string())? })
        };
        read()
            .map_err(|why| findings.fault(format!("the manifest's `tuning` does not hold: {why}")))
            .ok()
    }
}
