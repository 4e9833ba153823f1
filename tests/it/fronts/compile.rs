//! `compile`, and the bundle that it writes.

use std::fs;

use serde_json::{Value, json};

use super::{Desk, QUICK, assert_mentions, manila, on_manila, sha256, waveforms};
use crate::common::binary;

#[test]
fn the_manifest_describes_the_bundle_and_json_prints_its_verification() {
    // 17.5 ns is 42 samples, which a granularity of 16 pads to 48.
    let desk = Desk::with_job(&on_manila(&QUICK.replace("20 ns", "17.5 ns")));
    let run = desk.expect(0, "compile job.yaml --out out --seed 7 --json");
    let manifest = desk.manifest();
    assert_eq!(run.json(), manifest["verification"]);
    assert_eq!((&manifest["format"], &manifest["seed"]), (&json!("riga-bundle/1"), &json!(7)));
    let d0 = json!({
        "sample_rate_hz": 2.4e9, "carrier_hz": 4.962356e9, "bits": 16,
        "q_sign": 1, "played_samples": 42, "padded_samples": 48, "predistorted": false,
    });
    assert_eq!(manifest["channels"], json!({"d0": d0}));
    assert!(manifest["stages"].as_array().unwrap().iter().any(|stage| stage["stage"] == "riga"));

    let mut files = desk.files("out");
    files.remove("manifest.json");
    let hashes: Value = files.iter().map(|(path, content)| (path, sha256(content))).collect();
    assert_eq!(manifest["files"], hashes);
}

#[test]
fn csv_wav_and_npy_hold_the_same_codes() {
    let desk = Desk::with_bundle();
    let csv = desk.read("out/waveforms/d0.csv");
    let csv: Vec<f64> =
        csv.split_terminator([',', '\n']).map(|field| field.parse().unwrap()).collect();
    let codes = |values: &[f64]| values.iter().map(|x| (x * 32767.0).round()).collect::<Vec<_>>();
    assert!(csv.iter().zip(codes(&csv)).all(|(value, code)| (value * 32767.0 - code).abs() < 1e-6));

    let wav = hound::WavReader::open(desk.path("out/waveforms/d0.wav")).unwrap();
    assert_eq!((wav.spec().channels, wav.spec().sample_rate), (2, 2_400_000));
    let wav: Vec<f64> = wav.into_samples::<f32>().map(|value| value.unwrap().into()).collect();
    assert_eq!(codes(&wav), codes(&csv));

    let npy =
        npyz::NpyFile::new(fs::File::open(desk.path("out/waveforms/d0.npy")).unwrap()).unwrap();
    assert_eq!(npy.shape(), [48, 2]);
    assert_eq!(codes(&npy.into_vec().unwrap()), codes(&csv));
}

#[test]
fn the_samples_depend_on_the_seed_and_not_on_the_threads() {
    let desk = Desk::with_bundle();
    let compiled = |name: &str, arguments: &str| {
        desk.expect(0, &format!("compile {arguments} --out {name}"));
        waveforms(desk.files(name))
    };
    let first = waveforms(desk.files("out"));
    assert_eq!(compiled("one", "job.yaml --threads 1"), first);
    assert_eq!(compiled("three", "job.yaml --threads 3"), first);
    assert_eq!(compiled("again", "out/job.yaml"), first);
    assert_ne!(compiled("other", "job.yaml --seed 1"), first);

    // Only a job this large spreads each of its steps over threads.
    desk.write(
        "large.yaml",
        std::fs::read(crate::common::project("examples/chain7.yaml")).unwrap(),
    );
    assert!(
        compiled("alone", "large.yaml --threads 1") == compiled("spread", "large.yaml --threads 3")
    );
    assert!(desk.files("alone")["report.json"] == desk.files("spread")["report.json"]);
}

#[test]
fn the_summary_has_the_verdict_the_goals_and_the_neighbours_left_out() {
    let summary = Desk::with_job(&on_manila(QUICK)).expect(0, "compile job.yaml --out out").stdout;
    assert!(summary.starts_with("PASSED"), "{summary}");
    for expected in ["within the goal of 1e-6", "20 ns on d0", "left out of the model: `q1`"] {
        assert_mentions(&summary, expected);
    }
}

#[test]
fn a_gate_out_of_reach_leaves_a_failed_bundle() {
    let desk = Desk::with_job(&on_manila(QUICK).replace("151.788 MHz", "1 MHz"));
    let summary = desk.expect(1, "compile job.yaml --out out").stdout;
    assert!(summary.starts_with("FAILED") && summary.contains("reason: "), "{summary}");
    assert_eq!(desk.manifest()["verification"]["passed"], false);
    desk.expect(1, "verify out");
}

#[test]
fn bad_input_exits_2_and_writes_nothing() {
    let desk = Desk::with_job(&on_manila(&QUICK.replace("20 ns", "20")));
    assert_mentions(&desk.expect(2, "compile job.yaml --out a/b").stderr, "job.yaml:2: duration");
    assert_mentions(&desk.expect(2, "compile absent.yaml --out a/b").stderr, "absent.yaml");
    desk.write("job.yaml", on_manila(QUICK));
    for flags in ["--threads 0", "--time-limit soon", "--from absent", "--device absent.yaml"] {
        desk.expect(2, &format!("compile job.yaml --out a/b {flags}"));
    }
    assert!(!desk.path("a").exists());
}

#[test]
fn limits_come_from_flags_and_from_the_environment() {
    let desk = Desk::with_bundle();
    for flag in
        ["dimension 6", "samples 47", "memory 1kB", "work 10", "file-size 100", "yaml-depth 2"]
    {
        assert_mentions(
            &desk.expect(2, &format!("compile job.yaml --out new --max-{flag}")).stderr,
            "limit",
        );
    }
    assert_mentions(
        &desk.expect(2, "verify out --max-bundle-size 1kB").stderr,
        "--max-bundle-size",
    );
    let status =
        binary().env("RIGA_MAX_DIMENSION", "6").arg("verify").arg(desk.path("out")).output();
    assert_eq!(status.unwrap().status.code(), Some(2));
}

#[test]
fn a_warm_start_that_passes_comes_back_unchanged_and_a_drifted_one_is_mended() {
    let desk = Desk::with_bundle();
    let first = waveforms(desk.files("out"));
    let run = desk.expect(0, "compile job.yaml --seed 5 --from out --out out --force");
    assert_mentions(&run.stdout, "unchanged");
    assert_eq!(waveforms(desk.files("out")), first);

    desk.write("drifted.yaml", manila().replace("151.788 MHz", "153 MHz"));
    desk.expect(1, "verify out --device drifted.yaml");
    desk.expect(0, "compile job.yaml --device drifted.yaml --from out --out out --force");
    desk.expect(0, "verify out --device drifted.yaml");
}

#[test]
fn a_damaged_bundle_is_no_warm_start() {
    let desk = Desk::with_bundle();
    fs::remove_file(desk.path("out/waveforms/d0.csv")).unwrap();
    let run = desk.expect(2, "compile job.yaml --from out --out new");
    assert_mentions(&run.stderr, "waveforms/d0.csv is missing");
}

#[test]
fn a_time_limit_leaves_a_failed_bundle_that_can_be_resumed() {
    let desk = Desk::with_job(&on_manila(QUICK));
    let run = desk.expect(1, "compile job.yaml --out out --time-limit 0");
    assert_mentions(&run.stdout, "--from out --force");
    assert_eq!(desk.manifest()["interrupted"], true);
    desk.expect(0, "compile job.yaml --out out --from out --force");
}

#[test]
fn the_manifest_states_free_z_phases_and_verify_holds_it_to_them() {
    let desk = Desk::with_job(&on_manila(
        "gate: {name: h, modes: [q0], virtual_z: true}\nduration: 20 ns\n",
    ));
    assert_mentions(&desk.expect(0, "compile job.yaml --out out").stdout, "Z phases");
    desk.expect(0, "verify out");
    let phase = desk.manifest()["z_phases"]["radians"]["q0"].as_f64().unwrap();
    desk.edit_manifest(|manifest| manifest["z_phases"]["radians"]["q0"] = json!(phase + 0.1));
    assert_mentions(&desk.expect(1, "verify out").stdout, "z_phases.radians.q0");
}

#[test]
fn diagonalising_the_drift_counts_as_work() {
    let desk = Desk::with_job(&super::dense(10));
    desk.expect(0, "check job.yaml --max-work 1e9");
    desk.write("job.yaml", super::dense(10) + "verify: {extra_levels: 10}\n");
    assert_mentions(&desk.expect(2, "check job.yaml --max-work 1e9").stderr, "estimated work");
}
