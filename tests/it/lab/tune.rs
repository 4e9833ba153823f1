//! `tune` against the mock, and what the other commands make of a tuned bundle.

use std::process::Stdio;

use rustix::process::Signal;
use serde_json::Value;

use super::bench::{Bench, detuning};
use crate::common::{
    Desk, assert_mentions, binary, eventually, files_under, project, signal, waveforms,
};

/// A desk with the example's lab as `device.yaml`, and its gates compiled into `gates`.
fn desk() -> Desk {
    let desk = Desk::with_job("");
    for (from, to) in [("chip", "chip"), ("gates", "gates"), ("lab", "device")] {
        let text = std::fs::read(project(&format!("examples/tune/{from}.yaml"))).unwrap();
        desk.write(&format!("{to}.yaml"), text);
    }
    desk.expect(0, "batch gates.yaml --out gates");
    desk
}

fn command(bench: &Bench, more: &str) -> String {
    format!(
        "tune gates/sx_q0 gates/x_q0 --on {} --out tuned --shots 4e4{more}",
        bench.server.address
    )
}

fn manifest(desk: &Desk, bundle: &str) -> Value {
    serde_json::from_str(&desk.read(&format!("{bundle}/manifest.json"))).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn tuned_bundles_are_bundles_while_the_calibration_lasts() {
    let desk = desk();
    let mut bench = Bench::start(&desk, &[]).await;
    let address = bench.server.address.clone();
    let summary = desk.expect(0, &command(&bench, " --json")).json();
    assert!(summary["shots"].as_u64().unwrap() <= 40_000);
    let x = manifest(&desk, "tuned/x_q0");
    let figure = |key: &str| x["tuning"][key].as_f64().unwrap();
    assert!(figure("infidelity") < 1e-4 && figure("infidelity_before") > 1e-3, "{x}");
    assert!((x["frame_hz"]["q0"].as_f64().unwrap() - 4.80035e9).abs() < 20e3);
    for title in ["Error against shots", "Data against the fit", "Change"] {
        assert_mentions(&desk.read("tuned/report.html"), title);
    }

    for device in ["", " --device tuned/device.yaml", &format!(" --device {address}")] {
        assert_mentions(&desk.expect(0, &format!("verify tuned/x_q0{device}")).stdout, "measured");
    }
    desk.expect(0, "export tuned/x_q0 --format qblox --out qblox");
    desk.expect(0, "compile tuned/x_q0/job.yaml --from tuned/x_q0 --out warm");
    assert!(manifest(&desk, "warm")["tuning"].is_null());

    // The mock's exact populations show what the counts could only estimate.
    desk.write("twice.yaml", "steps: [{play: tuned/sx_q0}, {wait: 400 ns}, {play: tuned/sx_q0}]");
    assert_mentions(&desk.expect(0, "sequence twice.yaml --out twice").stdout, "bound");
    for bundle in ["tuned/x_q0", "twice"] {
        desk.expect(0, &format!("upload {bundle} --to {address}"));
        assert!(bench.population(&[], &[1]).await > 0.999, "{bundle}");
    }

    bench.control.drift(detuning("q0", "50 kHz")).await.unwrap();
    let refused = desk.expect(1, &format!("upload tuned/x_q0 --to {address}"));
    assert_mentions(&refused.stdout, "the calibration has changed since the gate was tuned");

    let mut boast = x.clone();
    boast["tuning"]["infidelity"] = 1e-9.into();
    desk.write("tuned/x_q0/manifest.json", boast.to_string());
    assert_mentions(&desk.expect(1, "verify tuned/x_q0").stdout, "changed after the tuning");
}

#[tokio::test(flavor = "multi_thread")]
async fn after_ctrl_c_the_same_command_resumes_and_then_only_judges() {
    let desk = desk();
    let bench = Bench::start(&desk, &[]).await;
    let mut tuning = binary();
    tuning.current_dir(desk.path("")).args(command(&bench, "").split(' '));
    let tuning = tuning.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let counted = || {
        let file = std::fs::read_to_string(desk.path("tuned/counts.jsonl"));
        file.unwrap_or_default().matches("counted").count()
    };
    eventually("two rounds", || counted() >= 2);
    signal(&tuning, Signal::INT);
    let output = tuning.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&output.stdout), "The same command resumes");
    assert_mentions(&desk.expect(1, "verify tuned/x_q0").stdout, "interrupted");

    // As a kill would leave it.
    desk.write("tuned/counts.jsonl", desk.read("tuned/counts.jsonl") + "{\"event\":\"cou");
    assert_mentions(&desk.expect(2, &command(&bench, " --seed 1")).stderr, "--seed 0");
    assert_mentions(&desk.expect(0, &command(&bench, "")).stderr, "saved counts");
    let (counts, samples) = (desk.read("tuned/counts.jsonl"), waveforms(desk.files("tuned/x_q0")));
    let strict = desk.expect(1, &command(&bench, " --goal 1e-12 --threads 1"));
    assert_mentions(&strict.stdout, "over its goal");
    assert_eq!(
        (desk.read("tuned/counts.jsonl"), waveforms(desk.files("tuned/x_q0"))),
        (counts, samples)
    );
}

#[test]
fn no_command_deletes_tuned_samples() {
    let (desk, stored) = (Desk::with_job(""), project("tests/released/e5caacd/data"));
    files_under(&stored).iter().for_each(|(path, file)| desk.write(path, file));
    let (tuned, sx) = (desk.files("tuned"), desk.files("tuned/sx_q0"));
    for device in ["tuned/device.yaml", "chip.yaml"] {
        let batch = desk.expect(0, &format!("batch batch.yaml --out tuned --device {device}"));
        assert_mentions(&batch.stdout, "1 kept");
    }
    for command in ["compile gates/sx_q0/job.yaml", "sequence sequence.yaml"] {
        let refused = desk.expect(2, &format!("{command} --out tuned/sx_q0 --force"));
        assert_mentions(&refused.stderr, "holds a tuned gate");
    }
    std::fs::remove_file(desk.path("tuned/index.html")).unwrap();
    assert!(desk.files("tuned") == tuned);
    desk.expect(0, "sequence tuned_sequence.yaml --out tuned_sequence --force");

    // Rounding to 12 bits adds an error of about 1e-7 to what was measured, as an amplitude.
    let exported = desk.expect(0, "export tuned --format qblox --awg qblox-qrm-rf --out qblox");
    let (_, bound) = exported.stdout.split_once("a measured infidelity of at most ").unwrap();
    let bound: f64 = bound.lines().next().unwrap().parse().unwrap();
    let measured = manifest(&desk, "tuned/sx_q0")["tuning"]["infidelity"].as_f64().unwrap();
    assert!((1e-5..1e-3).contains(&(bound.sqrt() - measured.sqrt())), "{bound} from {measured}");

    desk.write("moved.yaml", desk.read("chip.yaml").replace("frequency: 4.8", "frequency: 4.801"));
    let redone = desk.expect(0, "batch batch.yaml --out tuned --device moved.yaml").stdout;
    assert_mentions(
        &redone,
        "sx_q0: warning: the calibration has changed since the gate was tuned",
    );
    desk.expect(0, "batch batch.yaml --out tuned");
    assert!(desk.files("tuned/.outdated/sx_q0.1") == sx);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_tuning_stops_at_its_time_limit_and_once_its_caller_has_gone() {
    let desk = desk();
    let bench = Bench::start(&desk, &[]).await;
    let late = desk.expect(1, &command(&bench, " --time-limit 0"));
    assert_mentions(&late.stdout, "after 0 shots: its time limit passed");

    // The shell ends as soon as the first round has been asked for.
    let wait = "until grep -q asked tuned/counts.jsonl; do sleep 0.01; done";
    let script = format!("\"$0\" {} & {wait}", command(&bench, ""));
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(desk.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_riga-plugin")]);
    let orphan = crate::common::Run::from(shell.output().unwrap());
    // Under `nohup`, which the tests inherit, it goes on.
    if orphan.stderr.contains("the program that started this one has gone") {
        assert_mentions(&orphan.stdout, "STOPPED");
    } else {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1, 1, "{orphan:?}");
    }
}

#[test]
fn a_plan_needs_no_lab_and_mistakes_are_refused_before_anything_plays() {
    let desk = desk();
    let plan = desk.expect(0, "tune gates/sx_q0 gates/x_q0 --shots 200000 --plan --json").json();
    assert_eq!((&plan["shots"], &plan["longest_samples"]["d0"]), (&200_000.into(), &2400.into()));

    desk.write(
        "job.yaml",
        "device: chip.yaml\ngate: {from: [{q0: 0}], to: [{q0: 1}]}\nduration: 20 ns",
    );
    desk.expect(0, "compile job.yaml --out state");
    let small = desk.read("chip.yaml").replace("min_samples: 16", "max_samples: 64");
    desk.write("small.yaml", small);
    desk.expect(0, "batch gates.yaml --device small.yaml --out small");
    for (arguments, mention) in [
        ("gates/x_q0 --out tuned --shots 2e5", "--on"),
        ("gates/x_q0 --plan --shots 100", "give at least 10000"),
        ("gates/x_q0 --plan --shots 0.5", "whole number"),
        ("gates/x_q0 gates/x_q0 --plan --shots 2e5", "give each bundle once"),
        ("state --plan --shots 2e5", "only a whole gate"),
        ("small/x_q0 --plan --shots 2e5", "has memory for 64 samples"),
    ] {
        assert_mentions(&desk.expect(2, &format!("tune {arguments}")).stderr, mention);
    }
    assert!(!desk.path("tuned").exists());
}

#[test]
fn a_stored_tuned_bundle_still_passes() {
    let stored = project("tests/data/bundles/tuned-1");
    let run = crate::common::run(&stored, &["verify", ".", "--json"]);
    assert_eq!(run.code, 0, "{run:?}");
    assert!(run.json()["uncertainty"].as_f64().unwrap() > 0.0);
}
