//! Reading devices and jobs from files, bytes and JSON values, and writing them as YAML.

use std::path::{Path, PathBuf};

use super::text::number::shown;
use super::text::{Document, Node};
use super::{Device, Job, Limits, text};
use crate::base::error::{Error, InputError};

const DEVICE_FORMAT: &str = "riga-device/1";
const JOB_FORMAT: &str = "riga-job/1";
pub(super) const SEQUENCE_FORMAT: &str = "riga-sequence/1";

impl Device {
    /// Reads a device file, in YAML or JSON.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path.as_ref(), &Limits::default())
    }

    /// Reads a device from YAML or JSON.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::parse_with(text.as_ref(), None, &Limits::default())
    }

    /// The device as a file that reads back the same.
    pub fn to_yaml(&self) -> String {
        text::to_yaml(self)
    }

    pub(crate) fn load_with(path: &Path, limits: &Limits) -> Result<Self, Error> {
        Self::from_document(Document::load(path, limits)?)
    }

    /// `file` only labels the errors.
    pub(crate) fn parse_with(
        bytes: &[u8],
        file: Option<&str>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        Self::from_document(Document::parse(bytes, file, limits)?)
    }

    pub(crate) fn from_value(value: serde_json::Value) -> Result<Self, Error> {
        Self::from_document(Document::from_value(&value))
    }

    pub(crate) fn from_document(source: Document) -> Result<Self, Error> {
        expect_format(&source, DEVICE_FORMAT)?;
        let device: Self = source.read()?;
        device.validate().map_err(|error| source.locate(error))?;
        Ok(Self { source, ..device })
    }
}

impl Job {
    /// Reads a job file, in YAML or JSON, and the device file that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path.as_ref(), None, &Limits::default())
    }

    /// Reads a job with its device inline, from YAML or JSON. It never opens a file.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::parse_with(text.as_ref(), None, None, &Limits::default())
    }

    /// The job, with its device inline, as a file that reads back the same.
    pub fn to_yaml(&self) -> String {
        text::to_yaml(self)
    }

    /// The same job, starting from another random seed.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.pulse.seed = seed;
        self
    }

    /// The same job on another device.
    #[must_use]
    pub fn with_device(self, device: Device) -> Self {
        let mut source = self.source;
        source.root.remove("device");
        Self { device, source, ..self }
    }

    /// With a `device`, the job's own is not read and may be missing.
    pub(crate) fn load_with(
        path: &Path,
        device: Option<Device>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        Self::from_file(Document::load(path, limits)?, path, device, limits)
    }

    /// The job in `source`, which was read from `path`.
    pub(crate) fn from_file(
        source: Document,
        path: &Path,
        device: Option<Device>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        expect_format(&source, JOB_FORMAT)?;
        let device = device.map_or_else(|| device_file(&source, path, limits), |d| Ok(Some(d)))?;
        Self::from_document(source, device)
    }

    /// Never opens a file: `file` only labels the errors. `device` is as for [`Self::load_with`].
    pub(crate) fn parse_with(
        bytes: &[u8],
        file: Option<&str>,
        device: Option<Device>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        Self::from_document(Document::parse(bytes, file, limits)?, device)
    }

    #[cfg(test)]
    pub(crate) fn from_value(value: serde_json::Value) -> Result<Self, Error> {
        Self::from_document(Document::from_value(&value), None)
    }

    /// Never opens a file. `device` is as for [`Self::load_with`].
    pub(crate) fn from_document(
        mut source: Document,
        device: Option<Device>,
    ) -> Result<Self, Error> {
        expect_format(&source, JOB_FORMAT)?;
        if device.is_some() {
            source.root.remove("device");
        }
        let refusal =
            |source: &Document, message| source.locate(InputError::new("device", message));
        if source.root.get("device").and_then(Node::text).is_some() {
            return Err(
                refusal(&source, "a path is not opened here: give the device inline").into()
            );
        }
        let job: Self = source.read()?;
        if device.is_none() && source.root.get("device").is_none() {
            let message = "missing: give the path of a device file, or the device inline";
            return Err(refusal(&source, message).into());
        }
        let job = Self { source, device: device.unwrap_or(job.device), ..job };
        job.validate_device().map_err(|error| job.locate(error))?;
        Ok(job)
    }

    pub(super) fn validate_device(&self) -> Result<(), InputError> {
        let in_job = |error: InputError| error.within("device");
        self.device.validate().map_err(in_job)
    }

    /// Adds the file and line of the error's field. `device.…` may lie in the device's own file.
    pub(crate) fn locate(&self, error: InputError) -> InputError {
        self.locate_with(&self.device, error)
    }

    pub(super) fn locate_with(&self, device: &Device, error: InputError) -> InputError {
        match error.field.clone().strip_prefix("device.") {
            Some(field) if device.source.file.is_some() => {
                device.source.locate(error.with_field(field.into()))
            }
            Some(field) if !device.source.root.is_null() => {
                error.with_line(device.source.root.line_of(field))
            }
            _ => self.source.locate(error),
        }
    }
}

/// The device file that the document at `path` names under `device`, if it names one.
pub(crate) fn device_file(
    source: &Document,
    path: &Path,
    limits: &Limits,
) -> Result<Option<Device>, Error> {
    let Some(written) = source.root.get("device").and_then(Node::text) else { return Ok(None) };
    let file = beside(path, written);
    match Device::load_with(&file, limits) {
        Err(Error::Io { source: cause, .. }) => {
            let message = format!(
                "cannot read `{}` ({cause}): give the device file's path relative to this file",
                file.display()
            );
            Err(source.locate(InputError::new("device", message)).into())
        }
        other => other.map(Some),
    }
}

/// What the file at `path` means by the path `written` in it.
pub(super) fn beside(path: &Path, written: &str) -> PathBuf {
    let folder = path.parent().unwrap_or(Path::new(""));
    // A file written on Windows separates its folders with backslashes.
    let as_written = folder.join(written.trim());
    if as_written.exists() { as_written } else { folder.join(written.trim().replace('\\', "/")) }
}

/// Looks at `format` before any other key, which a file of another kind or version would trip on.
pub(super) fn expect_format(source: &Document, expected: &str) -> Result<(), InputError> {
    let found = source.root.get("format").and_then(Node::text).unwrap_or(expected).trim();
    let kind = expected.trim_end_matches(char::is_numeric);
    let mend = match found {
        _ if found.eq_ignore_ascii_case(expected) => return Ok(()),
        SEQUENCE_FORMAT => "this is a sequence: give it to `riga-plugin sequence`".into(),
        DEVICE_FORMAT | JOB_FORMAT if expected == SEQUENCE_FORMAT => {
            format!("give a sequence, of `{expected}`, that plays compiled bundles")
        }
        DEVICE_FORMAT => "this is a device: give a job that names it under `device`".into(),
        JOB_FORMAT => "this is a job: give a device file".into(),
        _ if found.starts_with(kind) => format!("this version of riga-plugin reads `{expected}`"),
        _ => format!("write `{expected}`"),
    };
    Err(source.locate(InputError::new("format", format!("found {}: {mend}", shown(found)))))
}
