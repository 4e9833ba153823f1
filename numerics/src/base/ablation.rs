//! Switches by which a benchmark measures what each heuristic and kernel buys.

use std::sync::LazyLock;

/// Always true, but in a build with the feature `ablation`: there the environment variable
/// `RIGA_WITHOUT` lists, between commas, the names that are switched off.
#[inline]
pub fn uses(name: &str) -> bool {
    static OFF: LazyLock<String> =
        LazyLock::new(|| std::env::var("RIGA_WITHOUT").unwrap_or_default());
    !cfg!(feature = "ablation") || !OFF.split(',').any(|off| off == name)
}
