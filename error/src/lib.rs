//! What can go wrong before there is a verdict. A missed goal is a verdict, not an error.

mod status;

use std::fmt;
use std::path::PathBuf;

/// Why a call gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A job, device, bundle or option is wrong. The error says where, and how to mend it.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or directory.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// The caller stopped the work before it had anything to show.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    #[doc(hidden)]
    pub fn io(path: impl Into<PathBuf>, source: std::io::Error) -> Self {
        Self::Io { path: path.into(), source }
    }
}

/// A mistake in what the user gave.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The file, where the input came from one.
    pub file: Option<String>,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The path to the field, such as `device.modes[0].frequency`; empty for the whole input.
    pub field: String,
    /// What is wrong, and the mend.
    pub message: String,
}

impl InputError {
    #[doc(hidden)]
    pub fn new(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self { field: field.into(), message: message.into(), ..Self::default() }
    }

    #[doc(hidden)]
    pub fn with_file(self, file: Option<String>) -> Self {
        Self { file, ..self }
    }

    #[doc(hidden)]
    pub fn with_line(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    #[doc(hidden)]
    pub fn with_field(self, field: String) -> Self {
        Self { field, ..self }
    }

    /// The same mistake, seen from further out: `[0].name` within `modes` is `modes[0].name`.
    #[doc(hidden)]
    pub fn within(self, parent: &str) -> Self {
        let dot = if self.field.is_empty() || self.field.starts_with('[') { "" } else { "." };
        Self { field: format!("{parent}{dot}{}", self.field), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if !self.field.is_empty() {
            write!(f, "{}: ", self.field)?;
        }
        f.write_str(&self.message)
    }
}

/// Refuses `field` with the message unless `holds`.
pub fn require(
    holds: bool,
    field: impl fmt::Display,
    message: impl fmt::Display,
) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(InputError::new(field.to_string(), message.to_string())) }
}
