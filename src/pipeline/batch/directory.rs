//! A batch's directory: a bundle for each entry, and nothing else to keep in step with them.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use crate::formats::batch::Entry;
use crate::formats::bundle::{Destination, JOB};
use crate::{Bundle, Error, InputError, Limits};

/// Where a bundle that no longer verifies waits to be the warm start of its successor.
const OUTDATED: &str = ".outdated";

pub struct GateDirectory {
    dir: PathBuf,
    /// Absent where the system cannot lock a directory.
    _lock: Option<File>,
}

impl GateDirectory {
    pub fn open(dir: &Path) -> Result<Self, Error> {
        fs::create_dir_all(dir).map_err(|error| Error::io(dir, error))?;
        // Fails now, and not after every compile, where nothing can be created.
        tempfile::tempfile_in(dir).map_err(|error| Error::io(dir, error))?;
        let lock = File::open(dir).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            let message = format!("another batch is writing to {}; wait for it", dir.display());
            return Err(InputError::new("", message).into());
        }
        Ok(Self { dir: dir.to_owned(), _lock: lock })
    }

    /// The entry's last bundle, in its place or set aside, unless that is damaged.
    pub fn earlier(&self, name: &str, limits: &Limits) -> Option<Bundle> {
        let read = |dir: &PathBuf| Bundle::read_with(dir, limits).ok();
        let places = [self.dir.join(name), self.outdated(name)];
        places.iter().filter_map(read).find(|bundle| bundle.contents(limits).is_ok())
    }

    /// Whether the entry's place has an undamaged bundle of the same job.
    pub fn has_like(&self, name: &str, bundle: &Bundle, limits: &Limits) -> bool {
        Bundle::read_with(&self.dir.join(name), limits)
            .is_ok_and(|held| held.file(JOB) == bundle.file(JOB) && held.contents(limits).is_ok())
    }

    /// As [`put`](Self::put), but a like bundle stays untouched.
    pub fn keep(&self, name: &str, bundle: &Bundle, limits: &Limits) -> Result<(), Error> {
        if self.has_like(name, bundle, limits) {
            self.clear_outdated(name)
        } else {
            self.put(name, bundle)
        }
    }

    /// Takes a bundle, or what is left of one, out of the place where a lab would look for it.
    pub fn set_aside(&self, name: &str) -> Result<(), Error> {
        let place = self.dir.join(name);
        if !is_like_a_bundle(&place) {
            return Ok(());
        }
        self.clear_outdated(name)?;
        fs::create_dir_all(self.dir.join(OUTDATED))
            .and_then(|()| fs::rename(&place, self.outdated(name)))
            .map_err(|error| Error::io(self.outdated(name), error))
    }

    pub fn put(&self, name: &str, bundle: &Bundle) -> Result<(), Error> {
        bundle.replace(self.dir.join(name))?;
        self.clear_outdated(name)
    }

    /// Tidies up, and gives the names of the bundles that belong to no entry.
    pub fn close(self, entries: &[Entry]) -> Vec<String> {
        // This fails, as it should, while anything is set aside.
        let _ = fs::remove_dir(self.dir.join(OUTDATED));
        let folders = self.dir.read_dir().into_iter().flatten().flatten();
        let mut strays: Vec<_> = folders
            .filter(|folder| is_like_a_bundle(&folder.path()))
            .map(|folder| folder.file_name().to_string_lossy().into_owned())
            .filter(|name| !name.starts_with('.') && entries.iter().all(|e| e.name != *name))
            .collect();
        strays.sort();
        strays
    }

    fn outdated(&self, name: &str) -> PathBuf {
        self.dir.join(OUTDATED).join(name)
    }

    /// Deletes a bundle and nothing else. A folder with a user's own files is only renamed.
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

fn is_like_a_bundle(dir: &Path) -> bool {
    ["manifest.json", "waveforms"].iter().any(|part| dir.join(part).exists())
}
