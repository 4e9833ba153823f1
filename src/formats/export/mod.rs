//! The verified samples in the AWG vendors' own formats.

mod bin8;
mod check;
mod index;
mod qblox;
mod qua;
mod request;
mod target;
mod track;
mod wfmx;
mod zurich;

pub use check::mismatches;
pub use request::{Request, export};

use super::device::presets::VendorFormat;
use crate::Job;
use crate::problem::Problem;
use crate::signal::Samples;
use track::Track;

/// A path and its content.
type File = (String, Vec<u8>);

#[derive(Debug, Default)]
pub struct Export {
    pub files: Vec<File>,
    /// What the user should know before playing them.
    pub notes: Vec<String>,
}

impl VendorFormat {
    pub const ALL: [Self; 5] = [Self::Wfmx, Self::Qblox, Self::Qua, Self::Zurich, Self::Bin8];

    /// The value of `--format`, and the folder in a bundle.
    pub fn word(self) -> &'static str {
        match self {
            Self::Wfmx => "wfmx",
            Self::Qblox => "qblox",
            Self::Qua => "qua",
            Self::Zurich => "zurich",
            Self::Bin8 => "bin8",
        }
    }
}

/// What a passing bundle carries: each channel in the format of its AWG's `model`, in a folder
/// named for the format.
pub fn own_files(job: &Job, problem: &Problem, waveforms: &[Samples]) -> Export {
    let mut own = Export::default();
    for format in VendorFormat::ALL {
        let (word, tracks) = (format.word(), own_tracks(format, job, problem, waveforms));
        if let Some(obstacle) = tracks.iter().find_map(|track| target::obstacle(format, track)) {
            own.notes.push(format!("the bundle has no {word} files: {obstacle}"));
        } else if !tracks.is_empty() {
            let notes = index::notes(format, problem, &tracks);
            let files = encode(format, problem, &tracks, &notes).into_iter();
            own.files.extend(files.map(|(path, content)| (format!("{word}/{path}"), content)));
            own.notes.extend(notes);
        }
    }
    own
}

/// The channels whose AWG takes `format`.
fn own_tracks<'a>(
    format: VendorFormat,
    job: &Job,
    problem: &'a Problem,
    waveforms: &'a [Samples],
) -> Vec<Track<'a>> {
    let channels = problem.hardware.channels.iter().zip(waveforms).zip(track::stems(problem));
    let tracks = channels.filter_map(|((channel, samples), stem)| {
        let awg = target::own(format, &job.device, channel)?;
        Some(Track { channel, samples, stem, awg })
    });
    tracks.collect()
}

/// The vendor's files, and `export.json`. The same samples always give the same bytes.
fn encode(
    format: VendorFormat,
    problem: &Problem,
    tracks: &[Track],
    notes: &[String],
) -> Vec<File> {
    let remarks = index::z_remarks(problem);
    let of_track = |track| match format {
        VendorFormat::Wfmx => wfmx::files(track),
        VendorFormat::Bin8 => bin8::files(track),
        VendorFormat::Qblox => vec![qblox::file(track, &remarks)],
        VendorFormat::Zurich => zurich::files(track, &remarks),
        VendorFormat::Qua => Vec::new(),
    };
    let by_track: Vec<_> = tracks.iter().map(of_track).collect();
    let shared = (format == VendorFormat::Qua).then(|| qua::file(tracks));
    let paths = |files: &Vec<File>| files.iter().chain(&shared).map(|f| f.0.clone()).collect();
    let index = index::file(format, problem, tracks, by_track.iter().map(paths).collect(), notes);
    by_track.into_iter().flatten().chain(shared).chain([index]).collect()
}

fn json_file(path: String, value: &serde_json::Value) -> File {
    (path, format!("{value:#}\n").into_bytes())
}
