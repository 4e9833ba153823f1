//! The directory that a compile gives.

mod assemble;
mod contents;
mod evidence;
mod gate_set;
mod integrity;
mod load;
mod manifest;
mod paths;
mod playback;
mod revision;
mod sampled;
pub(crate) mod schedule;
mod store;
mod tuning;
mod waveform;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) use contents::Contents;
pub(crate) use evidence::{Clustered, Evidence, Measured};
pub(crate) use gate_set::{GateSet, LONE, gate_names, read_gates};
pub(crate) use integrity::Findings;
pub(crate) use paths::{INDEX, JOB, is_plain_name};
pub(crate) use playback::Playback;
pub use sampled::{SampledPulse, Waveform};
pub(crate) use store::Destination;
pub(crate) use tuning::{Tuned, Tuning};

use crate::{Error, InputError, Limits};
use manifest::Listing;

/// A compiled pulse as its files: `manifest.json`, `job.yaml`, `waveforms/` and the report.
///
/// Holding one says nothing of its state: [`verify`](crate::verify()) does.
#[derive(Clone, Default)]
pub struct Bundle {
    /// Every path is inside the bundle.
    files: BTreeMap<String, Vec<u8>>,
    /// Links, pipes and oddly named files that stand where a file of the bundle could.
    unread: Vec<String>,
    /// The directory that it was read from.
    origin: Option<PathBuf>,
}

impl Bundle {
    /// Reads a bundle's directory, or the folder that an archive of it was unpacked into.
    pub fn read(dir: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(dir.as_ref(), &Limits::default())
    }

    /// Takes (path, content) pairs. A path that is repeated or leads outside the bundle is refused.
    pub fn from_files(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<Self, Error> {
        let mut bundle = Self::default();
        for (index, (path, content)) in files.into_iter().enumerate() {
            let mistake = |why| {
                Err(InputError::new(format!("files[{index}].path"), format!("{path:?} {why}"))
                    .into())
            };
            if !paths::is_inside(&path) {
                return mistake(
                    "is not a path inside the bundle: write it like `waveforms/d0.csv`",
                );
            }
            if bundle.file(&path).is_some() {
                return mistake("comes twice: give each file once");
            }
            if !paths::is_litter(&path) {
                bundle.files.insert(path, content);
            }
        }
        if bundle.files.is_empty() {
            return Err(InputError::new("files", "empty: give the bundle's files").into());
        }
        Ok(bundle)
    }

    /// Writes all the files or none, to a new or empty directory.
    pub fn write(&self, dir: impl AsRef<Path>) -> Result<(), Error> {
        Destination::new(dir.as_ref(), false)?.write(self)
    }

    /// As [`write`](Self::write), but `dir` may also hold a bundle, and nothing else. A tuned gate
    /// is never replaced.
    pub fn replace(&self, dir: impl AsRef<Path>) -> Result<(), Error> {
        Destination::new(dir.as_ref(), true)?.write(self)
    }

    /// The content of the file at a path such as `waveforms/d0.csv`.
    pub fn file(&self, path: &str) -> Option<&[u8]> {
        self.files.get(path).map(Vec::as_slice)
    }

    /// Each file's path and content, in the order of the paths.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(path, content)| (path.as_str(), content.as_slice()))
    }

    pub(crate) fn read_with(dir: &Path, limits: &Limits) -> Result<Self, Error> {
        load::read(dir, limits)
    }

    /// Whether the two have the same files and outcome, and differ at most in the record of a search.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let passed =
            |bundle: &Self| Some(Listing::parse(bundle.file(paths::MANIFEST)?).ok()?.passed());
        let is_record = |path: &str| path == paths::MANIFEST || path.starts_with("report.");
        self.files.keys().eq(other.files.keys())
            && self.files().all(|(path, file)| is_record(path) || other.file(path) == Some(file))
            && passed(self) == passed(other)
    }

    pub(crate) fn into_files(self) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.files.into_iter()
    }

    /// How errors name one of its files.
    fn label(&self, path: &str) -> String {
        self.origin.as_ref().map_or_else(|| path.into(), |dir| dir.join(path).display().to_string())
    }
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bundle").field("files", &self.files.keys()).finish_non_exhaustive()
    }
}
