//! The commands, their flags, the keys that they print, and the stored files under them.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::{data, json};

const FORMATS: [&str; 5] = ["wfmx", "qblox", "qua", "zurich", "bin8"];

/// A copy of the data, in which commands are run.
struct Copy(TempDir);

impl Copy {
    fn new() -> Self {
        fn copy(from: &Path, to: &Path) {
            fs::create_dir_all(to).unwrap();
            for entry in from.read_dir().unwrap().map(Result::unwrap) {
                let (from, to) = (entry.path(), to.join(entry.file_name()));
                if from.is_dir() { copy(&from, &to) } else { _ = fs::copy(from, to).unwrap() }
            }
        }
        let dir = TempDir::new().unwrap();
        copy(&data(""), dir.path());
        Self(dir)
    }

    fn output(&self, line: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_riga-plugin"));
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("RIGA_")) {
            command.env_remove(name);
        }
        command.current_dir(&self.0).args(line.split(' ')).output().unwrap()
    }

    /// The command's standard output, as JSON if it is that.
    #[track_caller]
    fn run(&self, status: i32, line: &str) -> Value {
        let output = self.output(line);
        assert_eq!(output.status.code(), Some(status), "{line}: {output:?}");
        let text = String::from_utf8(output.stdout).unwrap();
        serde_json::from_str(&text).unwrap_or(text.into())
    }

    fn json(&self, path: &str) -> Value {
        json(self.0.path().join(path))
    }
}

/// Every key of `released` is in `found`, with a value of the same kind.
#[track_caller]
fn assert_keeps(found: &Value, released: &Value, place: &str) {
    let is_alike = std::mem::discriminant(found) == std::mem::discriminant(released);
    assert!(is_alike || released.is_null(), "{place} was {released}, and is {found}");
    for (key, released) in released.as_object().into_iter().flatten() {
        let found = found.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
        assert_keeps(found, released, &format!("{place}.{key}"));
    }
    if let Some((found, released)) = found.get(0).zip(released.get(0)) {
        assert_keeps(found, released, &format!("{place}[0]"));
    }
}

#[test]
fn every_flag_and_variable_is_still_known() {
    let copy = Copy::new();
    for line in fs::read_to_string(data("flags.txt")).unwrap().lines().skip(1) {
        let (command, flags) = line.split_once(' ').unwrap_or((line, ""));
        let help = copy.run(0, &format!("{command} --help")).to_string();
        for flag in flags.split_whitespace() {
            if flag.starts_with("RIGA_") {
                assert!(help.contains(flag), "{command}: {flag}");
                continue;
            }
            // `--help` keeps the command from running. Only the value may be refused.
            let output = copy.output(&format!("{command} {} --help", flag.replace('=', "=1")));
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() || said.contains("invalid value"), "{flag}: {said}");
        }
    }
    copy.run(0, "--version");
}

#[test]
fn stored_files_are_read_and_the_printed_keys_remain() {
    let copy = Copy::new();
    copy.run(0, "check device.yaml job.yaml batch.yaml bundle/job.yaml vendors/job.yaml");
    for kind in ["device", "job", "batch"] {
        assert!(copy.run(0, &format!("schema {kind}"))["properties"]["format"].is_object());
    }
    let printing = [
        ("compile job.yaml --from bundle --out new --json", "verification"),
        ("verify bundle --json", "verification"),
        ("verify bundle --device device.yaml --json", "verification"),
        ("export bundle --format qblox --out qblox --json", "verification"),
        ("batch batch.yaml --out gates --json", "batch"),
        ("batch batch.yaml --plan", "plan"),
        ("presets --json", "presets"),
    ];
    for (line, name) in printing {
        assert_keeps(&copy.run(0, line), &copy.json(&format!("printed/{name}.json")), line);
    }
    assert_keeps(&copy.json("new/manifest.json"), &copy.json("bundle/manifest.json"), "manifest");

    let presets = copy.run(0, "presets --json");
    for released in copy.json("printed/presets.json").as_array().unwrap() {
        assert!(presets.as_array().unwrap().iter().any(|now| now["model"] == released["model"]));
    }
    copy.run(2, "verify absent");
}

#[test]
fn a_stored_batch_is_kept_and_its_plan_compiles() {
    let copy = Copy::new();
    let entry = &copy.run(0, "batch batch.yaml --out gates --json")["entries"][0];
    assert_eq!([&entry["name"], &entry["status"]], ["y90_q1", "kept"]);

    let plan = copy.json("printed/plan.json");
    assert_eq!(copy.run(0, "batch batch.yaml --plan")["format"], plan["format"]);
    let job = plan["entries"][0]["job_yaml"].as_str().unwrap();
    fs::write(copy.0.path().join("shorter.yaml"), job.replace("24 ns", "20 ns")).unwrap();
    copy.run(0, "compile shorter.yaml --from gates/y90_q1 --out shorter");
    assert_eq!(copy.json("shorter/manifest.json")["duration_ns"], 20.0);
}

#[test]
fn a_stored_bundle_exports_to_each_vendor() {
    let copy = Copy::new();
    for format in FORMATS {
        let released = copy.json(&format!("vendors/{format}/export.json"));
        let channels = released["channels"].as_object().unwrap();
        let flags: String = channels.keys().map(|name| format!(" --channel {name}")).collect();
        copy.run(0, &format!("export vendors --format {format} --out {format}{flags}"));
        let index = copy.json(&format!("{format}/export.json"));
        assert_keeps(&index, &released, format);
        for (name, released) in channels {
            let entry = &index["channels"][name];
            for key in ["awg", "sample_rate_hz", "carrier_hz", "full_scale", "padded_samples"] {
                assert_eq!(entry[key], released[key], "{name}.{key}");
            }
            let is_written =
                |file: &Value| copy.0.path().join(format).join(file.as_str().unwrap()).is_file();
            assert!(entry["files"].as_array().unwrap().iter().all(is_written), "{name}");
        }
    }
}

#[test]
fn a_changed_vendor_file_fails_a_stored_bundle_even_under_a_matching_hash() {
    let edits = [
        ("wfmx/tek.I.wfmx", "<Endian>Little", "<Endian>Big"),
        ("qblox/rf.json", "play 0,1", "play 1,0"),
        ("qua/config.json", "\"length\": 16", "\"length\": 20"),
        ("zurich/sg.csv", "0.0", "0.1"),
        ("zurich/hd.seqc", "playWave(\"hd\")", "playWave(\"sg\")"),
        ("zurich/export.json", "5000000000.0", "5100000000.0"),
        ("bin8/key.Q.bin", "\0\0\0\0", "\0\0\0\x01"),
    ];
    for (path, old, new) in edits {
        let copy = Copy::new();
        let bundle = copy.0.path().join("vendors");
        let mut file = fs::read(bundle.join(path)).unwrap();
        let at = file.windows(old.len()).position(|bytes| bytes == old.as_bytes()).unwrap();
        file.splice(at..at + old.len(), new.bytes());
        let hash: String = Sha256::digest(&file).iter().map(|byte| format!("{byte:02x}")).collect();
        let mut manifest = copy.json("vendors/manifest.json");
        manifest["files"][path] = hash.into();
        fs::write(bundle.join(path), file).unwrap();
        fs::write(bundle.join("manifest.json"), manifest.to_string()).unwrap();
        let reasons = copy.run(1, "verify vendors --json")["reasons"].to_string();
        assert!(reasons.contains(path), "{path}: {reasons}");
    }
}
