//! Today's product against each folder of `tests/released`.

#[path = "../../released/e5caacd/mod.rs"]
mod e5caacd;
mod keys;
mod stored;

use std::path::PathBuf;

use crate::common::project;

/// The releases after the first, which has tests of its own for what it stored.
fn later_releases() -> Vec<PathBuf> {
    let folders = project("tests/released").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<_> = folders.filter(|folder| folder.join("mod.rs").is_file()).collect();
    assert!(!releases.is_empty());
    releases
}
