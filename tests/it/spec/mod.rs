//! Jobs, devices and calibration files, through `check`, `import`, `presets` and `schema`.

mod files;
mod import;
mod limits;
mod mistakes;
mod references;

use crate::common::{Run, run};

const DEVICE: &str = "\
format: riga-device/1
name: pair
modes:
  - {name: q0, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz, t1: 50 us}
  - {name: q1, levels: 4, frequency: 5.2 GHz, anharmonicity: -310 MHz}
couplings:
  - {kind: exchange, modes: [q0, q1], strength: 2 MHz}
awgs:
  - {name: awg, sample_rate: 2.4 GS/s, bits: 16}
channels:
  - {name: d0, awg: awg, carrier: 5.0 GHz, drives: [{mode: q0, strength: 100 MHz}]}
  - {name: d1, awg: awg, carrier: 5.2 GHz, drives: [{mode: q1, strength: 110 MHz}]}
";

const JOB: &str = "\
format: riga-job/1
device: device.yaml
gate: {name: x, modes: [q0]}
duration: 20 ns
";

/// Checks `file`, beside the other of `job.yaml` and `device.yaml`.
fn check(file: &str, job: impl AsRef<[u8]>, device: impl AsRef<[u8]>) -> Run {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("job.yaml"), job).unwrap();
    std::fs::write(dir.path().join("device.yaml"), device).unwrap();
    run(dir.path(), &["check", file])
}

fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` in {text}");
    text.replacen(old, new, 1)
}

#[track_caller]
fn assert_says(run: &Run, code: i32, words: &[&str]) {
    assert_eq!(run.code, code, "{words:?}: {run:?}");
    for word in words {
        assert!(run.stderr.contains(word), "no `{word}` in {}", run.stderr);
    }
}
