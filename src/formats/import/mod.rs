//! Device files from a lab's calibration files.
//!
//! A reader in [`sources`] fills a `Calibration` with what its files say, and no more. [`checks`]
//! decides what to believe, the user's [`Options`] supply the rest, and [`assemble`] makes the device.

#![allow(unexpected_cfgs, reason = "cargo fuzz sets `fuzzing`")]

mod assemble;
mod calibration;
mod checks;
mod couplings;
mod figure;
mod flux;
mod lacking;
mod line;
mod options;
mod pulse_area;
mod sources;
mod supply;
#[cfg(test)]
mod tests;
mod write;

use std::path::{Path, PathBuf};

pub(crate) use options::{Curve, ForQubit, Options, PairCoupling};
pub(crate) use sources::source_names;

use super::text::Document;
use super::{Device, Limits};
use crate::base::error::{Error, InputError};

/// A device file, and what its user should know.
pub(crate) struct Imported {
    pub device: Device,
    /// The device as commented YAML.
    pub text: String,
    /// Whose files these were.
    pub source: &'static str,
    /// What the files lack, each with the flag that supplies it, and what looks wrong.
    pub warnings: Vec<String>,
}

/// Imports one device's files. A folder stands for the calibration files in it.
pub(crate) fn import_files(
    paths: &[PathBuf],
    options: &Options,
    limits: &Limits,
) -> Result<Imported, Error> {
    let mut documents = Vec::new();
    for path in paths {
        if path.is_dir() {
            documents.extend(folder(path, limits)?);
        } else {
            documents.push(Document::load(path, limits)?);
        }
    }
    Ok(import(&documents, options, limits)?)
}

/// Its JSON calibration files or, if it has none, its YAML ones. YAML beside JSON is a job, a device
/// or a runcard that the JSON has replaced.
fn folder(path: &Path, limits: &Limits) -> Result<Vec<Document>, Error> {
    let entries = path.read_dir().and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|source| Error::io(path, source))?;
    // macOS leaves `._name.json` beside each file that it copies.
    files.retain(|file| file.file_name().is_some_and(|name| name.as_encoded_bytes()[0] != b'.'));
    files.sort();
    let load = |extensions: &[&str]| -> Result<Vec<Document>, Error> {
        let is_wanted = |file: &&PathBuf| {
            file.extension()
                .is_some_and(|own| extensions.iter().any(|e| own.eq_ignore_ascii_case(e)))
        };
        let documents = files.iter().filter(is_wanted).map(|file| Document::load(file, limits));
        documents.filter(|document| document.as_ref().map_or(true, sources::is_known)).collect()
    };
    let json = load(&["json"])?;
    if json.is_empty() { load(&["yaml", "yml"]) } else { Ok(json) }
}

pub(crate) fn import(
    documents: &[Document],
    options: &Options,
    limits: &Limits,
) -> Result<Imported, InputError> {
    let (source, calibration) = sources::read(documents, options, limits)?;
    let assembled = assemble::assemble(calibration, options).map_err(|error| {
        let names: Vec<&str> = documents.iter().filter_map(|d| d.file.as_deref()).collect();
        let files = (!names.is_empty()).then(|| names.join(", "));
        let file = error.file.clone().or(files);
        error.with_file(file)
    })?;
    let text = write::commented(&assembled, source);
    Ok(Imported { device: assembled.device, text, source, warnings: assembled.warnings })
}

/// Imports the files with few figures given and with all, and counts the devices that come of it.
/// Panics unless each reads back from its text.
#[cfg(any(test, fuzzing))]
pub(crate) fn round_trip(files: &[&[u8]], limits: &Limits) -> usize {
    let documents = files.iter().map(|file| Document::parse(file, None, limits));
    let Ok(documents) = documents.collect::<Result<Vec<_>, _>>() else { return 0 };
    let few = Options {
        sample_rate: "1 GS/s".parse().ok(),
        anharmonicities: "-200 MHz".parse().into_iter().collect(),
        ..Options::default()
    };
    let all = Options {
        awg: super::device::presets::Preset::named("qm-opx-plus").ok(),
        drive_strengths: "100 MHz".parse().into_iter().collect(),
        flux_curves: "0 MHz,-2 GHz".parse().into_iter().collect(),
        bare_line: true,
        ..few.clone()
    };
    let devices = [few, all].map(|options| import(&documents, &options, limits));
    let reads_back = |one: &&Imported| assert_eq!(Device::parse(&one.text).unwrap(), one.device);
    devices.iter().flatten().inspect(reads_back).count()
}
