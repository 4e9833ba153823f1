//! YAML and JSON text: bytes → a tree that knows its lines → serde types, and back to YAML.
//!
//! The tree is ours: those of serde_yaml and serde-saphyr read the name `1.10` as 1.1, and neither
//! reader gives the line of a field whose mistake is found later.

mod brackets;
mod decode;
mod deserialize;
mod emit;
pub(crate) mod number;
mod parse;
pub(crate) mod quantity;
pub(crate) mod shapes;
mod suggest;
mod tree;

use std::fmt;
use std::path::Path;

use serde::de::DeserializeOwned;

pub(crate) use decode::{decode, read_file, read_past_limit};
pub(crate) use emit::{flow, to_yaml};
pub(crate) use suggest::{listed, suggest};
pub(crate) use tree::{Content, Node};

use super::Limits;
use crate::base::error::{Error, InputError};

/// A parsed file, kept so that a mistake found later can name its line.
#[derive(Clone, Default)]
pub(crate) struct Document {
    pub file: Option<String>,
    pub root: Node,
}

impl Document {
    pub fn load(path: &Path, limits: &Limits) -> Result<Self, Error> {
        let bytes = read_file(path, limits)?;
        Ok(Self::parse(&bytes, Some(&path.display().to_string()), limits)?)
    }

    /// Reads YAML or JSON in UTF-8 or UTF-16. `file` only labels the errors.
    pub fn parse(bytes: &[u8], file: Option<&str>, limits: &Limits) -> Result<Self, InputError> {
        let file = file.map(str::to_owned);
        let parsed = limits.admit_file(bytes.len() as u64).and_then(|()| decode(bytes));
        match parsed.and_then(|text| parse::parse(&text, file.is_some(), limits)) {
            Ok(root) => Ok(Self { file, root }),
            Err(error) => Err(error.with_file(file)),
        }
    }

    pub fn from_value(value: &serde_json::Value) -> Self {
        Self { file: None, root: Node::from(value) }
    }

    /// The document as a `T`. A scalar is read as whatever its field holds, so `0` can be a name.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        T::deserialize(&self.root).map_err(|mistake| self.locate(mistake.0))
    }

    /// Adds the file, and the line of the error's field or of its nearest written parent.
    pub fn locate(&self, error: InputError) -> InputError {
        let line = error.line.or_else(|| self.root.line_of(&error.field));
        let file = error.file.clone().or_else(|| self.file.clone());
        error.with_file(file).with_line(line)
    }
}

/// Where a device or a job was read from is no part of its value.
impl PartialEq for Document {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.file).finish()
    }
}
