//! Writes an imported device's file.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::Imported;
use crate::base::error::{Error, InputError};
use crate::formats::Device;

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
        write(out, &self.text).map_err(|source| Error::io(out, source))
    }
}

/// Leaves the old file or the new one, whenever it is stopped.
fn write(out: &Path, text: &str) -> io::Result<()> {
    let out = std::path::absolute(out.canonicalize().as_deref().unwrap_or(out))?;
    let folder = out.parent().unwrap_or(&out);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&out)?;
    Ok(())
}
