//! Reads the job and the samples out of a bundle, and finds what is wrong with its files.

use serde::Deserialize;

use super::integrity::{Findings, missing};
use super::manifest::{FORMAT, Listing, Unreadable};
use super::playback::StatedFrames;
use super::schedule::{self, SCHEDULE};
use super::tuning::CALIBRATION;
use super::waveform::Binary;
use super::{Bundle, Tuned, Tuning, integrity, paths, waveform};
use crate::context::Window;
use crate::formats::export;
use crate::optimise::DurationTried;
use crate::problem::{Channel, Problem};
use crate::signal::Samples;
use crate::{Control, Device, Error, InputError, Job, Limits};

/// What a bundle holds.
#[derive(Clone, Debug)]
pub struct Contents {
    pub job: Job,
    pub problem: Problem,
    /// Per channel, as the CSV has them, padding included.
    pub waveforms: Vec<Samples>,
    pub stated_frames: StatedFrames,
    pub tuned: Option<Tuned>,
    /// A sequence's gates and waits.
    pub windows: Vec<Window>,
    /// Empty unless a whole search found this to be the shortest gate.
    pub durations_tried: Vec<DurationTried>,
}

impl Contents {
    /// Whether the samples have the channels, the AWGs and a length that `asked` allows.
    pub fn is_on_the_grid_of(&self, asked: &Problem) -> bool {
        let (own, others) = (&self.problem.hardware.channels, &asked.hardware.channels);
        let spare = asked.duration - self.problem.duration;
        own.iter().map(|c| (&c.name, &c.awg)).eq(others.iter().map(|c| (&c.name, &c.awg)))
            && (spare.abs() <= 1e-9 * asked.duration || (asked.shortest && spare > 0.0))
    }
}

impl Bundle {
    /// The contents of a bundle whose files are all as they were written. Nothing is simulated,
    /// and the model is not checked.
    pub(crate) fn contents(&self, limits: &Limits) -> Result<Contents, Error> {
        match self.inspect(limits)? {
            (Some(contents), findings) if findings.faults.is_empty() => Ok(contents),
            (_, findings) => {
                let message = format!("the bundle is damaged: {}", findings.faults.join("; "));
                let file = self.origin.as_ref().map(|dir| dir.display().to_string());
                Err(InputError::new("", message).with_file(file).into())
            }
        }
    }

    /// The contents, as far as they can be read. Without them there is at least one fault.
    pub(crate) fn inspect(&self, limits: &Limits) -> Result<(Option<Contents>, Findings), Error> {
        let mut findings = Findings::default();
        for path in &self.unread {
            findings.fault(format!("{path} is a link or no plain file, and was not read"));
        }
        let listing = self.listing(&mut findings)?;
        if let Some(listing) = &listing {
            integrity::check(self, listing, &mut findings);
        }
        let Some((job, problem)) = self.job(limits, &mut findings)? else {
            return Ok((None, findings));
        };
        for contradiction in listing.iter().flat_map(|listing| listing.contradictions(&problem)) {
            findings.fault(contradiction);
        }
        self.find_orphans(&problem, listing.as_ref(), &mut findings);

        let read = |channel| self.samples(channel, limits, &mut findings);
        let waveforms: Vec<_> = problem.hardware.channels.iter().map(read).collect();
        let waveforms: Option<Vec<_>> = waveforms.into_iter().collect();
        let stated_frames = listing.as_ref().map(Listing::frames).unwrap_or_default();
        let tuned = listing.as_ref().and_then(|listing| self.tuned(listing, limits, &mut findings));
        let durations_tried = listing.as_ref().map(Listing::durations_tried).unwrap_or_default();
        let windows = self.windows(&job, &problem, &mut findings);
        let contents = waveforms.map(|waveforms| Contents {
            job,
            problem,
            waveforms,
            stated_frames,
            tuned,
            windows,
            durations_tried,
        });
        if let Some(Contents { job, problem, waveforms, .. }) = &contents {
            let (faults, notes) = export::check(&self.files, job, problem, waveforms);
            faults.into_iter().for_each(|fault| findings.fault(fault));
            findings.file_notes.extend(notes);
        }
        Ok((contents, findings))
    }

    fn required(&self, path: &str, findings: &mut Findings) -> Option<&[u8]> {
        let file = self.file(path);
        if file.is_none() && !self.unread.iter().any(|unread| unread == path) {
            findings.fault(missing(path));
        }
        file
    }

    fn listing(&self, findings: &mut Findings) -> Result<Option<Listing>, InputError> {
        match self.required(paths::MANIFEST, findings).map(Listing::parse).transpose() {
            Ok(listing) => Ok(listing),
            Err(Unreadable::Damaged(why)) => {
                findings.fault(format!("{} cannot be read: {why}", paths::MANIFEST));
                Ok(None)
            }
            Err(Unreadable::Format(found)) => {
                let message =
                    format!("found `{found:.40}`: this version of riga-plugin reads `{FORMAT}`");
                let file = Some(self.label(paths::MANIFEST));
                Err(InputError::new("format", message).with_file(file))
            }
        }
    }

    fn job(
        &self,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Result<Option<(Job, Problem)>, Error> {
        let Some(file) = self.required(paths::JOB, findings) else { return Ok(None) };
        let job = Job::parse_with(file, Some(&self.label(paths::JOB)), None, limits);
        match job.and_then(|job| Ok((job.outline(limits, &Control::default())?, job))) {
            Ok((resolved, job)) => {
                findings.job_notes = resolved.remarks();
                Ok(Some((job, resolved.problem)))
            }
            // The job is as it was written, so it is the limits that refuse it.
            Err(error) if findings.faults.is_empty() => Err(error),
            Err(error) => {
                findings.fault(error.to_string());
                Ok(None)
            }
        }
    }

    /// Samples for a channel that the job does not use would be played without being verified.
    fn find_orphans(&self, problem: &Problem, listing: Option<&Listing>, findings: &mut Findings) {
        for (path, _) in self.files().filter(|(path, _)| listing.is_some_and(|all| all.lists(path)))
        {
            let is_of = |channel: &Channel| {
                ["csv", "wav", "npy"]
                    .iter()
                    .any(|kind| path == paths::waveform(&channel.name, kind))
            };
            if path.starts_with("waveforms/") && !problem.hardware.channels.iter().any(is_of) {
                findings.fault(format!("{path} belongs to no channel of the job"));
            }
        }
    }

    fn samples(
        &self,
        channel: &Channel,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Option<Samples> {
        let csv = paths::waveform(&channel.name, "csv");
        let samples =
            waveform::read_csv(self.required(&csv, findings)?, channel, limits.max_samples)
                .map_err(|why| findings.fault(format!("{csv} cannot be read: {why}")))
                .ok()?;
        for binary in Binary::ALL {
            let path = paths::waveform(&channel.name, binary.extension());
            let file = self.required(&path, findings);
            if let Some(Err(why)) = file.map(|file| binary.check(file, channel, &samples)) {
                findings.fault(format!("{path} differs from {csv}: {why}"));
            }
        }
        Some(samples)
    }

    fn windows(&self, job: &Job, problem: &Problem, findings: &mut Findings) -> Vec<Window> {
        let read = |file| schedule::read(file, problem, &job.dimensions(problem));
        let windows = self.file(SCHEDULE).map_or(Ok(Vec::new()), read).unwrap_or_else(|why| {
            findings.fault(format!("{SCHEDULE} cannot be read: {why}"));
            Vec::new()
        });
        if windows.is_empty() && problem.gate.is_listed() {
            findings.fault(format!("{SCHEDULE} lists none of the gates that the job stands for"));
        }
        windows
    }

    /// None for a bundle that was not tuned, and with a fault for one whose record is damaged.
    fn tuned(&self, listing: &Listing, limits: &Limits, findings: &mut Findings) -> Option<Tuned> {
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
