//! Bundles by name, as a batch or a tuning leaves them in its folder.

use std::path::Path;

use indexmap::IndexMap;

use super::{Bundle, load};
use crate::formats::samples::is_bundle;
use crate::{Error, Limits};

/// A lone bundle is the set whose one name is [`LONE`].
pub type GateSet = IndexMap<String, Bundle>;

pub const LONE: &str = "";

/// Reads a bundle, or a folder of bundles.
pub fn read_gates(dir: &Path, limits: &Limits) -> Result<GateSet, Error> {
    let names = if load::find_root(dir).is_ok() { Vec::new() } else { gate_names(dir) };
    if names.is_empty() {
        return Ok([(LONE.into(), Bundle::read_with(dir, limits)?)].into());
    }
    let read = |name: String| Bundle::read_with(&dir.join(&name), limits).map(|gate| (name, gate));
    names.into_iter().map(read).collect()
}

/// The folders in `dir` that hold a bundle, or what is left of one, in order.
pub fn gate_names(dir: &Path) -> Vec<String> {
    let folders = dir.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = folders
        .filter(|folder| is_bundle(&folder.path()))
        .map(|folder| folder.file_name().to_string_lossy().into_owned())
        .filter(|name| !name.starts_with('.'))
        .collect();
    names.sort();
    names
}
