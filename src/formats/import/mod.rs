//! Device files from a lab's calibration files.
//!
//! A reader in [`sources`] fills a `Calibration` with what its files say, and no more. [`checks`]
//! decides what to believe, the user's [`Options`] supply the rest, and [`assemble`] makes the device.

#![allow(unexpected_cfgs, reason = "cargo fuzz sets `fuzzing`")]

mod assemble;
mod calibration;
mod checks;
mod couplings;
mod crosstalk;
mod figure;
mod flux;
mod inputs;
mod lacking;
mod line;
mod options;
mod pulse_area;
mod save;
mod sources;
mod supply;
#[cfg(test)]
mod tests;
mod write;

use std::path::PathBuf;

pub(crate) use crosstalk::Crosstalk;
pub(crate) use inputs::Input;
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

/// Imports one device's files from a disk. A folder stands for the calibration files in it.
pub(crate) fn import_files(
    paths: &[PathBuf],
    options: &Options,
    limits: &Limits,
) -> Result<Imported, Error> {
    Ok(import_inputs(&inputs::load(paths, limits)?, options, limits)?)
}

/// The same for files in memory. It opens no path.
pub(crate) fn import_inputs(
    inputs: &[Input],
    options: &Options,
    limits: &Limits,
) -> Result<Imported, InputError> {
    import(&inputs::documents(inputs, limits)?, options, limits)
}

fn import(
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
