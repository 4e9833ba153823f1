//! Gates in sequence: the rule in a manifest, the placing, the mends and the refusals.

mod correct;
mod files;
mod mends;
mod placing;
mod rule;
mod wide;

use std::fs;

use num_complex::Complex64;
use serde_json::Value;

use crate::common::{Desk, project};

/// Two spins that do not interact, with carriers off their frequencies and mixers of either sign.
const SPINS: &str = "
modes:
  - {name: a, levels: 2, exact: true, frequency: 5 GHz}
  - {name: b, levels: 2, exact: true, frequency: 5.2137 GHz}
awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, granularity: 16}]
channels:
  - {name: da, awg: awg, carrier: 5.0113 GHz, drives: [{mode: a, strength: 100 MHz}]}
  - {name: db, awg: awg, carrier: 5.2 GHz, q_sign: -1, drives: [{mode: b, strength: 100 MHz}]}
";

/// A device in `device.yaml`, and the gates that are compiled on it.
struct Lab(Desk);

impl Lab {
    fn on(device: &str) -> Self {
        let lab = Self(Desk::with_job(""));
        lab.0.write("device.yaml", device);
        lab
    }

    /// With one of the stored jobs compiled into `gate`.
    fn with_stored(job: &str) -> Self {
        let path = project(&format!("tests/data/faults/{job}.yaml"));
        let lab = Self(Desk::with_job(&fs::read_to_string(path).unwrap()));
        lab.0.expect(0, "compile job.yaml --out gate");
        lab
    }

    /// Gives the manifest. Unless `job` says otherwise, the goal is 1e-6 under the RWA.
    #[track_caller]
    fn compile(&self, name: &str, job: &str) -> Value {
        let goal = if job.contains("goal:") { "" } else { "goal: {infidelity: 1.0e-6}\n" };
        let is_stated = job.contains("verify:") || job.contains("approximation:");
        let rwa = if is_stated { "" } else { "verify: {approximation: rwa}\n" };
        self.0.write("job.yaml", format!("device: device.yaml\n{goal}{rwa}{job}"));
        self.0.expect(0, &format!("compile job.yaml --force --out {name}"));
        self.json(&format!("{name}/manifest.json"))
    }

    #[track_caller]
    fn sx(&self, name: &str, mode: &str) -> Value {
        self.compile(name, &format!("gate: {{name: sx, modes: [{mode}]}}\nduration: 21 ns"))
    }

    /// Plays the sequence into `out`, and gives its verification.
    #[track_caller]
    fn play(&self, code: i32, sequence: &str) -> Value {
        self.0.write("sequence.yaml", sequence);
        self.0.expect(code, "sequence sequence.yaml --out out --force --json").json()
    }

    /// The infidelity of `steps`, which pass, on the bundles' own device.
    #[track_caller]
    fn infidelity(&self, steps: &str) -> f64 {
        self.play(0, &format!("steps: [{steps}]"))["infidelity"].as_f64().unwrap()
    }

    #[track_caller]
    fn refusal(&self, sequence: &str) -> String {
        self.0.write("sequence.yaml", sequence);
        let run = self.0.expect(2, "sequence sequence.yaml --out refused");
        assert!(!self.0.path("refused").exists());
        run.stderr
    }

    fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.0.read(path)).unwrap()
    }

    /// One key of each gate that the last sequence played.
    fn scheduled(&self, key: &str) -> Value {
        let gates = self.json("out/sequence.json")["gates"].take();
        gates.as_array().unwrap().iter().map(|gate| gate[key].clone()).collect()
    }

    fn samples(&self, bundle: &str, channel: &str) -> Vec<Complex64> {
        let sample = |row: &str| {
            let (i, q) = row.split_once(',').unwrap_or((row, "0"));
            Complex64::new(i.parse().unwrap(), q.parse().unwrap())
        };
        self.0.read(&format!("{bundle}/waveforms/{channel}.csv")).lines().map(sample).collect()
    }

    /// Holds the last sequence's gate against a matrix by rows, up to a global phase.
    #[track_caller]
    fn assert_gate(&self, expected: &[Complex64]) {
        let job = riga_plugin::Job::parse(self.0.read("out/job.yaml")).unwrap();
        let rows = serde_json::to_value(job).unwrap()["gate"]["matrix"].take();
        let entries = rows.as_array().unwrap().iter().flat_map(|row| row.as_array().unwrap());
        let entry = |z: &Value| z.to_string().trim_matches('"').parse::<Complex64>().unwrap();
        let entries: Vec<_> = entries.map(entry).collect();
        let overlap: Complex64 = entries.iter().zip(expected).map(|(a, b)| a.conj() * b).sum();
        let norm: f64 = expected.iter().map(Complex64::norm_sqr).sum();
        let size = (expected.len() as f64).sqrt();
        assert!(entries.len() == expected.len(), "{rows}");
        assert!((overlap.norm_sqr() / (norm * size) - 1.0).abs() < 1e-9, "{rows}");
    }
}

fn reals<const N: usize>(entries: [i8; N]) -> [Complex64; N] {
    entries.map(|entry| f64::from(entry).into())
}
