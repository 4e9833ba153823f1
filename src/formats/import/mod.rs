//! Device files from a lab's calibration files.
//!
//! A reader for each source fills a [`Calibration`] with what its files hold, and no more. The
//! user's [`Options`] supply the rest.

mod assemble;
mod calibration;
mod field;
mod ibm;
mod options;
mod pulse_area;
mod qibolab;
mod quam;
mod quantify;
mod supply;
mod write;

use std::path::{Path, PathBuf};

use calibration::Calibration;
use field::Field;
pub(crate) use options::{ForQubit, Options, PairCoupling};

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

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    IbmConfiguration,
    IbmProperties,
    QibolabCalibration,
    QibolabParameters,
    QuamState,
    QuamWiring,
    Quantify,
}

impl Kind {
    fn of(document: &Document) -> Option<Self> {
        let root = Field::root(document);
        let has = |key: &str| root.get(key).exists();
        Some(match () {
            () if has("n_qubits") && has("backend_name") => Self::IbmConfiguration,
            () if has("backend_name") && has("qubits") => Self::IbmProperties,
            () if has("single_qubits") => Self::QibolabCalibration,
            () if has("native_gates") && has("configs") => Self::QibolabParameters,
            () if root.get("qubits").entries().any(|(_, q)| q.get("xy").exists()) => {
                Self::QuamState
            }
            () if has("wiring") => Self::QuamWiring,
            () if has("elements") || root.get("data").get("elements").exists() => Self::Quantify,
            () => return None,
        })
    }

    fn source(self) -> &'static str {
        match self {
            Self::IbmConfiguration | Self::IbmProperties => "IBM",
            Self::QibolabCalibration | Self::QibolabParameters => "Qibolab",
            Self::QuamState | Self::QuamWiring => "QuAM",
            Self::Quantify => "Quantify",
        }
    }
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

fn folder(path: &Path, limits: &Limits) -> Result<Vec<Document>, Error> {
    let entries = path.read_dir().and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|source| Error::io(path, source))?;
    // macOS leaves `._name.json` beside each file that it copies.
    let is_hidden = |file: &Path| file.file_name().is_some_and(|n| n.as_encoded_bytes()[0] == b'.');
    files
        .retain(|f| f.extension().is_some_and(|e| e.eq_ignore_ascii_case("json")) && !is_hidden(f));
    files.sort();
    let documents = files.iter().map(|file| Document::load(file, limits));
    let mut documents = documents.collect::<Result<Vec<_>, _>>()?;
    documents.retain(|document| Kind::of(document).is_some());
    Ok(documents)
}

pub(crate) fn import(
    documents: &[Document],
    options: &Options,
    limits: &Limits,
) -> Result<Imported, InputError> {
    const KNOWN: &str = "give IBM's configuration and properties, Qibolab's calibration.json and \
                         parameters.json, QuAM's state.json, or a Quantify device file";
    let mut files: Vec<(Kind, &Document)> = Vec::new();
    for document in documents {
        let refuse = |message: String| InputError {
            file: document.file.clone(),
            ..InputError::new("", message)
        };
        let kind = Kind::of(document)
            .ok_or_else(|| refuse(format!("no known calibration file: {KNOWN}")))?;
        let clashes = |other: Kind| other == kind || other.source() != kind.source();
        if let Some((_, other)) = files.iter().find(|(other, _)| clashes(*other)) {
            let other = other.file.as_deref().unwrap_or("the file before it");
            return Err(refuse(format!("cannot go with {other}: import one device at a time")));
        }
        files.push((kind, document));
    }
    let Some(&(first, _)) = files.first() else {
        return Err(InputError::new("", format!("no calibration file found: {KNOWN}")));
    };
    let root = |kind| match files.iter().find(|(other, _)| *other == kind) {
        Some((_, document)) => Field::root(document),
        None => Field::absent(),
    };
    let calibration: Calibration = match first {
        Kind::IbmConfiguration | Kind::IbmProperties => {
            ibm::read(&root(Kind::IbmConfiguration), &root(Kind::IbmProperties))?
        }
        Kind::QibolabCalibration | Kind::QibolabParameters => {
            qibolab::read(&root(Kind::QibolabCalibration), &root(Kind::QibolabParameters))?
        }
        Kind::QuamState | Kind::QuamWiring => {
            quam::read(root(Kind::QuamState), root(Kind::QuamWiring), options.awg)?
        }
        Kind::Quantify => quantify::read(&root(Kind::Quantify), limits)?,
    };
    let assembled = assemble::assemble(calibration, options).map_err(|error| {
        let names: Vec<&str> = documents.iter().filter_map(|d| d.file.as_deref()).collect();
        InputError { file: (!names.is_empty()).then(|| names.join(", ")), ..error }
    })?;
    let text = write::commented(&assembled, first.source());
    Ok(Imported {
        device: assembled.device,
        text,
        source: first.source(),
        warnings: assembled.warnings,
    })
}
