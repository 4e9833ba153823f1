//! Reads a bundle from a directory, following no link and reading nothing that the user put beside it.

use std::collections::BTreeMap;
use std::fs::{self, DirEntry, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::manifest::Listing;
use super::{Bundle, paths};
use crate::{Error, InputError, Limits};

const MAX_ENTRIES: usize = 100_000;

/// An unzipped archive often has the bundle in a folder, or in two.
const MAX_WRAPPERS: usize = 2;

pub fn read(dir: &Path, limits: &Limits) -> Result<Bundle, Error> {
    let root = find_root(dir)?;
    let manifest = regular_file(&root.join(paths::MANIFEST), Listing::MAX_BYTES);
    let listing = manifest.ok().and_then(|file| Listing::parse(&file).ok()).unwrap_or_default();

    let mut bundle = Bundle { origin: Some(root.clone()), ..Bundle::default() };
    let mut allowance = limits.max_bundle_bytes;
    for (name, entry) in entries(&root)? {
        let is_ours = name == paths::MANIFEST || name == paths::JOB || listing.lists(&name);
        if !is_ours && !listing.could_be_waveform(&name) && name != "waveforms" {
            continue;
        }
        if !paths::is_inside(&name) || !entry.file_type().is_ok_and(|kind| kind.is_file()) {
            bundle.unread.push(name);
            continue;
        }
        let content =
            regular_file(&entry.path(), allowance).map_err(|error| match error.kind() {
                io::ErrorKind::FileTooLarge => too_large(&root, limits),
                _ => Error::io(entry.path(), error),
            })?;
        allowance -= content.len() as u64;
        bundle.files.insert(name, content);
    }
    Ok(bundle)
}

fn too_large(root: &Path, limits: &Limits) -> Error {
    let (root, limit) = (root.display(), limits.max_bundle_bytes);
    InputError::new(
        "",
        format!("{root} is over the limit of {limit} bytes; raise --max-bundle-size"),
    )
    .into()
}

pub fn find_root(dir: &Path) -> Result<PathBuf, Error> {
    let mut root = dir.to_owned();
    if root.is_file() {
        let advice = format!("{} is a file; name the bundle's directory, unzipped", dir.display());
        return Err(InputError::new("", advice).into());
    }
    for _ in 0..=MAX_WRAPPERS {
        let mut found = list(&root)?;
        found.retain(|entry| entry.file_name() != paths::INDEX);
        if found.iter().any(|entry| {
            [paths::MANIFEST, "waveforms"].map(Into::into).contains(&entry.file_name())
        }) {
            return Ok(root);
        }
        match &found[..] {
            [only] if only.file_type().is_ok_and(|kind| kind.is_dir()) => root = only.path(),
            _ => break,
        }
    }
    let message = format!("{} is not a bundle: it has no {}", dir.display(), paths::MANIFEST);
    Err(InputError::new("", message).into())
}

/// What one directory holds, without litter.
fn list(dir: &Path) -> Result<Vec<DirEntry>, Error> {
    let entries = dir.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| Error::io(dir, error))?;
    entries.retain(|entry| !paths::is_litter(&entry.file_name().to_string_lossy()));
    Ok(entries)
}

/// The files and links under `root`, and the folders too deep to enter, by their path within it.
pub fn entries(root: &Path) -> Result<BTreeMap<String, DirEntry>, Error> {
    let mut found = BTreeMap::new();
    let mut pending = vec![(root.to_owned(), String::new(), 0)];
    while let Some((dir, prefix, depth)) = pending.pop() {
        for entry in list(&dir)? {
            let mut name = format!("{prefix}{}", entry.file_name().to_string_lossy());
            // Some Windows archivers write backslashes, which `unzip` leaves in the names.
            if !root.join(name.replace('\\', "/")).exists() {
                name = name.replace('\\', "/");
            }
            if depth < paths::MAX_DEPTH && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push((entry.path(), name + "/", depth + 1));
            } else {
                found.insert(name, entry);
            }
        }
        if found.len() + pending.len() > MAX_ENTRIES {
            let message = format!("{} has too many files to be a bundle", root.display());
            return Err(InputError::new("", message).into());
        }
    }
    Ok(found)
}

/// Reads a file that is no link, pipe or device, and has at most `max_bytes`.
pub fn regular_file(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    let metadata = fs::symlink_metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    if metadata.len() > max_bytes {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    let mut content = Vec::new();
    content.try_reserve_exact(metadata.len() as usize)?;
    File::open(path)?.take(metadata.len()).read_to_end(&mut content)?;
    Ok(content)
}
