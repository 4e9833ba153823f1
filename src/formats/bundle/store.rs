//! Writes a bundle so that its directory holds the old bundle or the new one at every moment.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::manifest::Listing;
use super::{Bundle, load, paths};
use crate::formats::bytes::sha256;
use crate::{Error, InputError};

/// A place that may take a bundle.
pub struct Destination {
    /// Absolute, and with links resolved if it exists.
    path: PathBuf,
    holds: Holds,
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    NoDirectory,
    Nothing,
    Bundle,
}

impl Destination {
    /// Checks that `dir` is new or empty or, with `replace`, a bundle and nothing else. It
    /// never takes the place of a tuned gate, whose samples cost time on the device.
    pub fn new(dir: &Path, replace: bool) -> Result<Self, Error> {
        Self::checked(dir, replace, false)
    }

    /// For a tuning that resumes: its saved counts give the gate that it replaces again.
    pub fn of_tuning(dir: &Path) -> Result<Self, Error> {
        Self::checked(dir, true, true)
    }

    fn checked(dir: &Path, replace: bool, even_tuned: bool) -> Result<Self, Error> {
        let io = |error| Error::io(dir, error);
        let refuse =
            |why: String| Err(InputError::new("", format!("{} {why}", dir.display())).into());
        let path = match dir.canonicalize() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                if dir.is_symlink() || dir.file_name().is_none() {
                    return refuse("leads nowhere; name a new or empty directory".into());
                }
                let path = std::path::absolute(dir).map_err(io)?.components().collect();
                return Ok(Self { path, holds: Holds::NoDirectory });
            }
            path => path.map_err(io)?,
        };
        if !path.is_dir() {
            return refuse("is a file; name a new or empty directory".into());
        }
        if path.read_dir().map_err(io)?.next().is_none() {
            return Ok(Self { path, holds: Holds::Nothing });
        }
        let manifest = load::regular_file(&path.join(paths::MANIFEST), Listing::MAX_BYTES);
        let Some(listing) = manifest.ok().and_then(|file| Listing::parse(&file).ok()) else {
            return refuse("is neither empty nor a bundle; name a new or empty directory".into());
        };
        if listing.is_tuned_gate() && !even_tuned {
            return refuse(
                "holds a tuned gate, which even --force does not replace; name another directory, \
                 or move that away"
                    .into(),
            );
        }
        if !replace {
            return refuse("already holds a bundle; name another directory, or add --force".into());
        }
        let is_foreign = |name: &&String| *name != paths::MANIFEST && !listing.lists(name);
        match load::entries(&path)?.keys().find(is_foreign) {
            Some(name) => refuse(format!(
                "holds {name}, which is no part of its bundle; move that away, as --force replaces \
                 a bundle and nothing else"
            )),
            None => Ok(Self { path, holds: Holds::Bundle }),
        }
    }

    /// Fails now, and not after a long compile, where nothing can be created.
    pub fn probe(&self) -> Result<(), Error> {
        let skipped = usize::from(self.holds != Holds::Nothing);
        let nearest = self.path.ancestors().skip(skipped).find(|dir| dir.exists());
        let nearest = nearest.unwrap_or(&self.path);
        tempfile::tempfile_in(nearest).map(drop).map_err(|error| Error::io(nearest, error))
    }

    pub fn write(&self, bundle: &Bundle) -> Result<(), Error> {
        let is_current = || Path::new(".").canonicalize().is_ok_and(|current| current == self.path);
        match self.holds {
            // A rename would leave the user's shell in a deleted directory.
            Holds::Nothing if is_current() => self.fill(bundle),
            // A mount point cannot be renamed over, and its parent may be read-only.
            Holds::Nothing => self.swap_in(bundle).or_else(|_| self.fill(bundle)),
            Holds::NoDirectory | Holds::Bundle => self.swap_in(bundle),
        }
        .map_err(|error| Error::io(&self.path, error))
    }

    /// Writes beside the destination, then renames.
    fn swap_in(&self, bundle: &Bundle) -> io::Result<()> {
        let (Some(parent), Some(name)) = (self.path.parent(), self.path.file_name()) else {
            return Err(io::ErrorKind::InvalidFilename.into());
        };
        fs::create_dir_all(parent)?;
        // The name is cut to fit, and the hash keeps those with the same start apart.
        let hidden =
            format!(".{:.48}.{:.8}.riga-", name.display(), sha256(name.as_encoded_bytes()));
        let prefix = format!("{hidden}new-");
        sweep(parent, &prefix);
        let staging = TempDir::with_prefix_in(&prefix, parent)?;
        let _lock = File::open(&staging).and_then(|dir| dir.lock().map(|()| dir));

        write_files(bundle, staging.path())?;
        if let Ok(old) = self.path.metadata() {
            fs::set_permissions(&staging, old.permissions())?;
        }
        if self.holds != Holds::Bundle {
            return fs::rename(&staging, &self.path);
        }
        // Only here could a power cut cost a good bundle, so only here is the disk waited for.
        flush(bundle, staging.path())?;
        exchange(staging.path(), &self.path)
            .or_else(|_| replace_in_two_steps(staging.path(), &self.path, &format!("{hidden}old-")))
    }

    /// Moves the files into an empty directory, which is no bundle until the manifest arrives, last.
    fn fill(&self, bundle: &Bundle) -> io::Result<()> {
        if self.path.read_dir()?.next().is_some() {
            return Err(io::ErrorKind::DirectoryNotEmpty.into());
        }
        let staging = TempDir::with_prefix_in(".riga-new-", &self.path)?;
        write_files(bundle, staging.path())?;
        let entries = staging.path().read_dir()?.map(|entry| Ok(entry?.file_name()));
        let mut names = entries.collect::<io::Result<Vec<_>>>()?;
        names.sort_by_key(|name| name == paths::MANIFEST);
        names
            .iter()
            .try_for_each(|name| fs::rename(staging.path().join(name), self.path.join(name)))
    }
}

fn flush(bundle: &Bundle, dir: &Path) -> io::Result<()> {
    let files = bundle.files.keys().map(|path| File::options().write(true).open(dir.join(path)));
    // This starts the writes, so that the disk has them all in hand before the first is waited for.
    #[cfg(target_os = "linux")]
    for file in files.clone() {
        let _ = rustix::fs::fadvise(file?, 0, None, rustix::fs::Advice::DontNeed);
    }
    files.into_iter().try_for_each(|file| file?.sync_all())
}

fn write_files(bundle: &Bundle, dir: &Path) -> io::Result<()> {
    for (path, content) in bundle.files() {
        if let Some((folder, _)) = path.rsplit_once('/') {
            fs::create_dir_all(dir.join(folder))?;
        }
        // Two names that differ only in case are one file on some systems.
        File::create_new(dir.join(path))?.write_all(content)?;
    }
    Ok(())
}

/// Removes what killed writers left in `parent`. A live writer holds a lock on its directory.
fn sweep(parent: &Path, prefix: &str) {
    for entry in parent.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with(prefix)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && let Ok(dir) = File::open(entry.path())
            && dir.try_lock().is_ok()
        {
            // Whatever cannot be removed is only in the way of tidiness.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn exchange(new: &Path, old: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, new, CWD, old, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn exchange(_new: &Path, _old: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// For file systems that cannot exchange. Between the renames the old bundle is whole, but aside.
fn replace_in_two_steps(new: &Path, old: &Path, prefix: &str) -> io::Result<()> {
    let aside = TempDir::with_prefix_in(prefix, old.parent().unwrap_or(old))?;
    let kept = aside.path().join("bundle");
    fs::rename(old, &kept)?;
    fs::rename(new, old).inspect_err(|_| {
        if fs::rename(&kept, old).is_err() {
            let _ = aside.keep();
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn directory_with(parent: &TempDir, name: &str) -> PathBuf {
        let dir = parent.path().join(name);
        fs::create_dir(&dir).unwrap();
        fs::write(dir.join("content"), name).unwrap();
        dir
    }

    #[test]
    fn the_portable_replacement_ends_with_the_new_bundle_or_restores_the_old() {
        let parent = TempDir::new().unwrap();
        let old = directory_with(&parent, "old");
        replace_in_two_steps(&parent.path().join("absent"), &old, ".aside").unwrap_err();
        assert_eq!(fs::read(old.join("content")).unwrap(), b"old");

        replace_in_two_steps(&directory_with(&parent, "new"), &old, ".aside").unwrap();
        assert_eq!(fs::read(old.join("content")).unwrap(), b"new");
        assert_eq!(parent.path().read_dir().unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn only_an_abandoned_staging_directory_is_swept() {
        let parent = TempDir::new().unwrap();
        let [dead, live, other] =
            [".new-a", ".new-b", "data"].map(|name| directory_with(&parent, name));
        let lock = File::open(&live).unwrap();
        lock.lock().unwrap();
        sweep(parent.path(), ".new-");
        assert_eq!([dead.exists(), live.exists(), other.exists()], [false, true, true]);
    }
}
