//! Options two at a time. Whatever the pair, the commands must agree on its pulse.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::{Desk, waveforms};
use crate::common::{project, run};

/// `RIGA_ALL_PAIRS=1` tries them all.
const PAIRS: usize = 24;

const JOB: &str = "
device:
  modes:
    - {name: q0, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz, t1: 30 us}
    - {name: q1, levels: 3, frequency: 5.6 GHz, anharmonicity: -300 MHz}
  couplings: [{kind: exchange, modes: [q0, q1], strength: 1 MHz}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 14}]
  channels: [{name: d0, awg: awg, carrier: 5 GHz, drives: [{mode: q0, strength: 100 MHz}]}]
gate: {name: sx, modes: [q0]}
duration: 24 ns
goal: {infidelity: 1.0e-4}
";

/// A key of the job and its value, or a flag.
const OPTIONS: [&str; 20] = [
    "duration = {shortest: true, at_most: 24 ns}",
    "gate.virtual_z = true",
    "robust.amplitude = 0.3 %",
    "model.spectators = [q1]",
    "model.approximation = none",
    "pulse.refine = false",
    "pulse.window = flat_top",
    "pulse.bandwidth = 150 MHz",
    "pulse.minimise = decoherence",
    "pulse.global_phase = fixed",
    "verify.extra_levels = 1",
    "device.frequencies = dressed",
    "device.awgs.0.model = qblox-qcm",
    "device.awgs.0.granularity = 16",
    "device.channels.0.q_sign = -1",
    "device.channels.0.carrier = 5.03 GHz",
    "device.channels.0.line.delay = 0.4 ns",
    "--strict",
    "--time-limit=0",
    "--threads=1",
];

#[test]
fn compile_verify_batch_and_export_agree_under_any_two_options() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(24);
    let with = |k: usize| OPTIONS[..k].iter().map(move |&other| [other, OPTIONS[k]]);
    let mut pairs: Vec<_> = (0..OPTIONS.len()).flat_map(with).collect();
    pairs.shuffle(&mut rng);
    if std::env::var_os("RIGA_ALL_PAIRS").is_none() {
        pairs.truncate(PAIRS);
    }
    let passed = pairs.iter().filter(|pair| agree(pair, rng.random_range(0..100))).count();
    assert!(2 * passed > pairs.len(), "only {passed} of {} pairs pass", pairs.len());
}

/// Whether the pulse passed.
fn agree(pair: &[&str; 2], seed: u64) -> bool {
    println!("{pair:?}, seed {seed}");
    let mut job: Value = serde_yaml::from_str(JOB).unwrap();
    job["pulse"]["seed"] = seed.into();
    for (path, value) in pair.iter().filter_map(|option| option.split_once(" = ")) {
        let place = path.split('.').fold(&mut job, |at, key| match key.parse::<usize>() {
            Ok(index) => &mut at[index],
            Err(_) => &mut at[key],
        });
        *place = serde_yaml::from_str(value).unwrap();
    }
    let flags: String =
        pair.iter().filter(|o| o.starts_with("--")).map(|o| format!(" {o}")).collect();
    let (desk, unhurried) =
        (Desk::with_job(&job.to_string()), flags.replace(" --time-limit=0", ""));

    let line = format!("compile job.yaml --out out --json{flags}");
    let compiled = run(&desk.path(""), &line.split(' ').collect::<Vec<_>>());
    if compiled.code == 2 {
        assert!(compiled.stderr.starts_with("error: job.yaml:1: "), "{compiled:?}");
        desk.expect(2, "check job.yaml");
        return false;
    }
    assert_eq!(newer_keys(&desk.read("out/job.yaml"), &job), [""; 0]);
    let verified = desk.expect(compiled.code, &format!("verify out --json{unhurried}")).json();
    let infidelity = |verdict: &Value| verdict["infidelity"].as_f64().unwrap();
    assert!((infidelity(&verified) / infidelity(&compiled.json()) - 1.0).abs() < 1e-2);
    if compiled.code != 0 {
        return false;
    }
    desk.expect(0, "export out --format qblox --out qblox");

    let gate = job.as_object_mut().unwrap().remove("gate");
    job["gates"] = json!([{"name": "g", "gate": gate}]);
    desk.write("batch.yaml", job.to_string());
    for status in ["compiled", "kept", "kept"] {
        let batch = desk.expect(0, &format!("batch batch.yaml --out gates --json{unhurried}"));
        assert_eq!(batch.json()["entries"][0]["status"], status);
    }
    if flags == unhurried {
        assert_eq!(waveforms(desk.files("gates/g")), waveforms(desk.files("out")));
    }
    desk.write("twice.yaml", "steps: [{play: out}, {rz: {q0: 30 deg}}, {play: gates/g}]");
    desk.expect(0, "sequence twice.yaml --out twice");
    true
}

/// The keys of a bundle's job that the first release cannot read, and that the user did not write.
fn newer_keys(stored: &str, given: &Value) -> Vec<String> {
    let schema =
        std::fs::read_to_string(project("tests/released/schemas/job.schema.json")).unwrap();
    let known = schema + &given.to_string();
    let (mut pending, mut keys) =
        (vec![serde_yaml::from_str::<Value>(stored).unwrap()], Vec::new());
    while let Some(value) = pending.pop() {
        pending.extend(value.as_array().into_iter().flatten().cloned());
        for (key, inner) in value.as_object().into_iter().flatten() {
            keys.push(key.clone());
            pending.push(inner.clone());
        }
    }
    keys.retain(|key| !known.contains(&format!("\"{key}\"")));
    keys
}
