//! A scratch directory with a job in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::{Run, project, run};

pub type Files = BTreeMap<String, Vec<u8>>;

/// A one-qubit job that compiles in milliseconds.
pub const QUICK: &str = "gate: {name: ry, angle: 90 deg, modes: [q0]}
duration: 20 ns
goal: {infidelity: 1.0e-6}
";

pub fn manila() -> String {
    fs::read_to_string(project("calibrations/manila.yaml")).unwrap()
}

/// The job with manila inline.
pub fn on_manila(job: &str) -> String {
    let device: String = manila().lines().map(|line| format!("  {line}\n")).collect();
    format!("{job}device:\n{device}")
}

/// A directory with `job.yaml`, in which commands are run.
pub struct Desk(TempDir);

impl Desk {
    pub fn with_job(job: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("job.yaml", job);
        desk
    }

    /// With the quick job compiled into `out`.
    pub fn with_bundle() -> Self {
        let desk = Self::with_job(&on_manila(QUICK));
        desk.expect(0, "compile job.yaml --out out");
        desk
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    #[track_caller]
    pub fn expect(&self, code: i32, command: &str) -> Run {
        let run = run(self.0.path(), &command.split(' ').collect::<Vec<_>>());
        assert_eq!(run.code, code, "{command}: {run:#?}");
        run
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), content).unwrap();
    }

    pub fn files(&self, dir: &str) -> Files {
        files_under(&self.path(dir))
    }

    pub fn manifest(&self) -> Value {
        serde_json::from_str(&self.read("out/manifest.json")).unwrap()
    }

    pub fn edit_manifest(&self, edit: impl FnOnce(&mut Value)) {
        let mut manifest = self.manifest();
        edit(&mut manifest);
        self.write("out/manifest.json", manifest.to_string());
    }

    pub fn mend_hash(&self, path: &str) {
        let hash = sha256(&self.files("out")[path]);
        self.edit_manifest(|manifest| manifest["files"][path] = hash.into());
    }
}

pub fn files_under(dir: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(dir).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let below = files_under(&entry.path()).into_iter();
            files.extend(below.map(|(path, content)| (format!("{name}/{path}"), content)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

pub fn waveforms(mut files: Files) -> Files {
    files.retain(|path, _| path.starts_with("waveforms/"));
    assert!(!files.is_empty());
    files
}

pub fn sha256(content: &[u8]) -> String {
    Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[track_caller]
pub fn assert_mentions(text: &str, expected: &str) {
    assert!(text.contains(expected), "`{expected}` is not in: {text}");
}
