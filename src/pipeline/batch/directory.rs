//! A batch's directory: a bundle for each entry, and a page that shows them.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::{BatchOutcome, GateStore, Index};
use crate::formats::batch::BatchEntry;
use crate::formats::bundle::{Destination, INDEX, gate_names};
use crate::formats::bytes::replace_file;
use crate::formats::samples::is_bundle;
use crate::report::batch::is_index;
use crate::{Bundle, Error, InputError, Limits};

/// Where a bundle that no longer verifies waits to be the warm start of its successor.
const OUTDATED: &str = ".outdated";

pub struct GateDirectory {
    dir: PathBuf,
    limits: Limits,
    /// Absent where the system cannot lock a directory.
    _lock: Option<File>,
}

impl GateDirectory {
    pub fn open(dir: &Path, limits: &Limits) -> Result<Self, Error> {
        fs::create_dir_all(dir).map_err(|error| Error::io(dir, error))?;
        // Fails now, and not after every compile, where nothing can be created.
        tempfile::tempfile_in(dir).map_err(|error| Error::io(dir, error))?;
        let lock = File::open(dir).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            let message = format!("another batch is writing to {}; wait for it", dir.display());
            return Err(InputError::new("", message).into());
        }
        Ok(Self { dir: dir.to_owned(), limits: *limits, _lock: lock })
    }

    /// Writes the page in the last one's place, and gives its path. A user's own file stays.
    pub fn show(&self, index: &Index, outcomes: &[BatchOutcome]) -> Result<PathBuf, Error> {
        let path = self.dir.join(INDEX);
        let earlier = path.is_file().then(|| fs::read_to_string(&path).unwrap_or_default());
        if path.symlink_metadata().is_ok() && !earlier.as_deref().is_some_and(is_index) {
            let message = format!("{} was not written by a batch: move it away", path.display());
            return Err(InputError::new("", message).into());
        }
        let page = index.page(outcomes, earlier.as_deref())?;
        replace_file(&path, &page).map_err(|error| Error::io(&path, error))?;
        Ok(path)
    }

    /// The names of the bundles that belong to no entry.
    pub fn close(self, entries: &[BatchEntry]) -> Vec<String> {
        let known: HashSet<_> = entries.iter().map(|entry| &entry.name).collect();
        gate_names(&self.dir).into_iter().filter(|name| !known.contains(name)).collect()
    }

    fn undamaged(&self, dir: &Path) -> Option<Bundle> {
        Bundle::read_with(dir, &self.limits).ok().filter(|held| held.contents(&self.limits).is_ok())
    }

    fn outdated(&self, name: &str) -> PathBuf {
        self.dir.join(OUTDATED).join(name)
    }

    /// Deletes a bundle and nothing else. A tuned gate, or a user's own files, are only renamed.
    fn clear_outdated(&self, name: &str) -> Result<(), Error> {
        let dir = self.outdated(name);
        if !dir.exists() {
            return Ok(());
        }
        let cleared = if Destination::new(&dir, true).is_ok() {
            fs::remove_dir_all(&dir)
        } else {
            let mut spares = (1..).map(|count| self.outdated(&format!("{name}.{count}")));
            fs::rename(&dir, spares.find(|spare| !spare.exists()).unwrap_or_default())
        };
        cleared.map_err(|error| Error::io(dir, error))
    }
}

impl GateStore for GateDirectory {
    fn earlier(&self, name: &str) -> Option<Bundle> {
        self.undamaged(&self.dir.join(name)).or_else(|| self.undamaged(&self.outdated(name)))
    }

    fn set_aside(&self, name: &str) -> Result<(), Error> {
        let place = self.dir.join(name);
        if !is_bundle(&place) {
            return Ok(());
        }
        self.clear_outdated(name)?;
        fs::create_dir_all(self.dir.join(OUTDATED))
            .and_then(|()| fs::rename(&place, self.outdated(name)))
            .map_err(|error| Error::io(self.outdated(name), error))
    }

    /// A like bundle stays untouched.
    fn put(&self, name: &str, bundle: &Bundle) -> Result<(), Error> {
        let place = self.dir.join(name);
        if !self.undamaged(&place).is_some_and(|held| held.is_like(bundle)) {
            if Destination::new(&place, true).is_err() {
                self.set_aside(name)?;
            }
            bundle.replace(place)?;
        }
        self.clear_outdated(name)
    }
}

impl Drop for GateDirectory {
    fn drop(&mut self) {
        // This fails, as it should, while anything is set aside.
        let _ = fs::remove_dir(self.dir.join(OUTDATED));
    }
}
