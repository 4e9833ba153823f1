//! Writes an imported device's file.

use std::fs;
use std::path::Path;

use super::Imported;
use crate::base::error::{Error, InputError};
use crate::formats::Device;
use crate::formats::bytes::replace_file;

impl Imported {
    /// A device file at `out` may hold the user's edits, so it is replaced only with `force`. Any
    /// other file is not ours to replace.
    pub fn save(&self, out: &Path, force: bool) -> Result<(), Error> {
        let refuse = |why| Err(InputError::new("", format!("{} {why}", out.display())).into());
        if let Ok(found) = out.metadata() {
            if !found.is_file() {
                return refuse("is no ordinary file: give --out a file's name");
            }
            let is_same = found.len() == self.text.len() as u64
                && fs::read(out).is_ok_and(|bytes| bytes == self.text.as_bytes());
            if found.len() > 0 && !is_same {
                if Device::load(out).is_err() {
                    return refuse("exists and is no valid device file: choose another --out");
                }
                if !force {
                    return refuse("exists: --force replaces it");
                }
            }
        }
        replace_file(out, &self.text).map_err(|source| Error::io(out, source))
    }
}
