//! Running the binary as a user does.

#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in the checkout.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn binary() -> Command {
    Command::new(env!("CARGO_BIN_EXE_riga-plugin"))
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// Runs the binary in `dir` to its end.
pub fn run(dir: &Path, args: &[&str]) -> Run {
    let output = binary().current_dir(dir).args(args).output().unwrap();
    Run {
        code: output.status.code().expect("ended by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}
