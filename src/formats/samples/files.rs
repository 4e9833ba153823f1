//! The files of samples that a command line names.

use std::fs;
use std::path::{Path, PathBuf};

use super::{OwnWaveform, Source};
use crate::formats::Limits;
use crate::formats::text::read_file;
use crate::{Error, InputError};

/// Whether the path is meant as a bundle, however damaged, and not as plain samples.
pub fn is_bundle(path: &Path) -> bool {
    ["manifest.json", "waveforms"].iter().any(|part| path.join(part).exists())
}

/// Each argument is `FILE`, `CHANNEL=FILE`, or a folder of files that are named after channels.
pub fn load(arguments: &[PathBuf], limits: &Limits) -> Result<Vec<OwnWaveform>, Error> {
    let read = |channel: Option<&str>, path: &Path| {
        let source =
            Source::File { path: path.display().to_string(), bytes: read_file(path, limits)? };
        Ok::<_, Error>(OwnWaveform { channel: channel.map(str::to_owned), source })
    };
    let mut waveforms = Vec::new();
    for argument in arguments {
        match argument.to_str().and_then(|text| text.split_once('=')).filter(|_| !argument.exists())
        {
            Some((channel, path)) => waveforms.push(read(Some(channel), path.as_ref())?),
            None if argument.is_dir() => {
                for path in files_in(argument)? {
                    waveforms.push(read(path.file_stem().and_then(|stem| stem.to_str()), &path)?);
                }
            }
            None => waveforms.push(read(None, argument)?),
        }
    }
    Ok(waveforms)
}

/// Of a channel's two files, as in a bundle's `waveforms`, the CSV is taken.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).map_err(|source| Error::io(folder, source))?;
    let is_of_samples = |path: &PathBuf| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let ends = |kind| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(kind));
        !is_hidden && (ends("csv") || ends("npy"))
    };
    let mut files: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(is_of_samples).collect();
    files.sort_by_key(|path| (path.with_extension(""), path.clone()));
    files.dedup_by_key(|path| path.with_extension(""));
    if files.is_empty() {
        let message = "no bundle, and no `.csv` or `.npy` file, is in this folder";
        return Err(InputError::new("", message)
            .with_file(Some(folder.display().to_string()))
            .into());
    }
    Ok(files)
}
