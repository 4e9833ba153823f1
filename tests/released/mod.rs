//! What commit a112f3e released, which every later version must still serve. **Never edit these
//! tests or their data**; additions to the product pass them as they are.
//!
//! That commit's binary made the bundles and the printed output in `data/`. `proto/` is its protos,
//! which `python/tests/released` holds against today's.

mod api;
mod cli;

use std::path::{Path, PathBuf};

const BUNDLES: [&str; 3] = ["bundle", "vendors", "gates/y90_q1"];

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/data").join(path)
}

fn json(path: impl AsRef<Path>) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}
