//! The guarded upload, and `--device` with an address.

use num_complex::Complex64;

use super::bench::{Bench, detuning};
use super::{columns, compiled, pair};
use crate::common::proto::{self, Waveform};
use crate::common::{Desk, Server, assert_mentions, certificate};

const HDAWG: &str = "model: hdawg";

/// Both qubits turn by 60°, which takes a quarter of each from level 0 to 1.
fn two_channels() -> Desk {
    compiled(&pair(HDAWG), "gate: {name: rx, angle: 60 deg, modes: [q0, q1]}\nduration: 40 ns")
}

fn quarter_turn() -> Desk {
    let job = "gate: {name: sx, modes: [q0]}\nduration: 40 ns\ngoal: {infidelity: 1.0e-6}";
    compiled(&pair(HDAWG), job)
}

fn reasons(verdict: &serde_json::Value) -> String {
    assert_eq!(verdict["passed"], false);
    verdict["reasons"].to_string()
}

#[tokio::test]
async fn the_device_holds_the_verified_samples_and_measures_the_gates_populations() {
    let desk = two_channels();
    let mut bench = Bench::start(&desk, &[]).await;
    let verdict = bench.upload(&desk, 0).json();

    let held = bench.held().await.unwrap().waveforms;
    assert_eq!(held.len(), 2);
    for Waveform { channel, i, q, .. } in held {
        let csv = columns(&desk.read(&format!("out/waveforms/{channel}.csv"))).concat();
        let held = [i, q].concat();
        assert_eq!(held.len(), csv.len());
        assert!(held.iter().zip(csv).all(|(held, csv)| (held - csv).abs() < 1e-11));
    }
    // An amplitude is off by at most the root of inputs × infidelity.
    let tolerance = 2.0 * (4.0 * verdict["infidelity"].as_f64().unwrap()).sqrt();
    for (levels, sixteenths) in [([1, 0], 9.0), ([0, 0], 3.0), ([1, 1], 3.0), ([0, 1], 1.0)] {
        let found = bench.population(&[("q0", 1)], &levels).await;
        assert!((found - sixteenths / 16.0).abs() < tolerance, "{levels:?}: {found}");
    }
}

/// The coupling mixes a third of each bare state into the other, and goes on doing so in the padding.
#[tokio::test]
async fn a_gate_in_the_bare_basis_is_read_in_it_when_the_gate_ends() {
    let device = "modes:
  - {name: a, levels: 2, exact: true, frequency: 5 GHz}
  - {name: b, levels: 2, exact: true, frequency: 5.02 GHz}
couplings: [{kind: exchange, modes: [a, b], strength: 30 MHz}]
awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, min_samples: 48}]
channels: [{name: d, awg: awg, carrier: 5 GHz, drives: [{mode: a, strength: 200 MHz}]}]";
    let job = "gate: {from: [{a: 0, b: 0}], to: [{b: 1}], basis: bare}\nduration: 40 ns";
    let desk = compiled(device, job);
    let mut bench = Bench::start(&desk, &[]).await;
    let infidelity = bench.upload(&desk, 0).json()["infidelity"].as_f64().unwrap();
    let found = bench.population(&[], &[0, 1]).await;
    assert!((found - (1.0 - infidelity)).abs() < 2e-5, "{found}");
}

#[tokio::test]
async fn a_drifted_device_receives_nothing_until_the_pulse_is_compiled_for_it() {
    let desk = quarter_turn();
    let mut bench = Bench::start(&desk, &["--drift", "q0=2MHz"]).await;
    assert_mentions(&reasons(&bench.upload(&desk, 1).json()), "infidelity");
    assert_eq!((bench.uploads_received().await, bench.held().await), (0, None));

    let address = &bench.server.address;
    desk.expect(1, &format!("verify out --device {address}"));
    desk.expect(0, &format!("compile job.yaml --out out --force --device {address}"));
    assert_mentions(&desk.read("out/job.yaml"), "frequency: 5.002 GHz");
    bench.upload(&desk, 0);
    assert!((bench.population(&[], &[1]).await - 0.5).abs() < 2e-3);
}

#[tokio::test]
async fn a_drift_that_nobody_noticed_passes_the_guard_and_shows_in_the_populations() {
    let desk = quarter_turn();
    let mut bench = Bench::start(&desk, &["--drift", "d0=-50%", "--unnoticed"]).await;
    bench.upload(&desk, 0);
    // Half of a quarter turn.
    let expected = (std::f64::consts::PI / 8.0).sin().powi(2);
    assert!((bench.population(&[], &[1]).await - expected).abs() < 5e-3);
}

#[tokio::test]
async fn a_recalibration_between_the_check_and_the_upload_refuses_it() {
    let desk = quarter_turn();
    let mut bench = Bench::start(&desk, &[]).await;
    let drift = proto::DriftRequest { at_next_upload: true, ..detuning("q0", "2 MHz") };
    bench.control.drift(drift).await.unwrap();
    assert_mentions(&reasons(&bench.upload(&desk, 1).json()), "calibration has changed");
    assert_eq!((bench.uploads_received().await, bench.held().await), (1, None));
}

#[tokio::test]
async fn a_failure_in_mid_upload_leaves_the_earlier_pulse() {
    let (first, second) = (quarter_turn(), two_channels());
    let mut bench = Bench::start(&first, &["--fail-after-channels", "0"]).await;
    bench.upload(&first, 1);
    let fail = |after_channels| proto::FailUploadsRequest { after_channels };
    bench.control.fail_uploads(fail(None)).await.unwrap();
    bench.upload(&first, 0);
    let before = bench.held().await;

    bench.control.fail_uploads(fail(Some(1))).await.unwrap();
    assert_mentions(&reasons(&bench.upload(&second, 1).json()), "after 1 of 2 channels");
    assert_eq!(bench.held().await, before);
}

#[tokio::test]
async fn a_damaged_bundle_or_an_awg_at_another_rate_receives_nothing() {
    let desk = quarter_turn();
    desk.write("device.yaml", pair("model: hdawg, sample_rate: 2 GS/s"));
    let mut bench = Bench::start(&desk, &[]).await;
    assert_mentions(&reasons(&bench.upload(&desk, 1).json()), "now runs at 2 GS/s");
    std::fs::remove_file(desk.path("out/waveforms/d0.wav")).unwrap();
    assert_mentions(&reasons(&bench.upload(&desk, 1).json()), "missing");
    assert_eq!(bench.uploads_received().await, 0);
}

/// Two `sx` make an `x` only if the second follows the rule that the exports state.
#[tokio::test]
async fn a_later_pulse_takes_up_the_virtual_z_phase() {
    let gate = "gate: {name: sx, modes: [q0], z_phases: {q0: 0.5 rad}}";
    let desk =
        compiled(&pair(HDAWG), &format!("{gate}\nduration: 40 ns\ngoal: {{infidelity: 1e-6}}"));
    let mut bench = Bench::start(&desk, &[]).await;
    assert_mentions(&bench.upload(&desk, 0).stdout, "virtual Z on q0");
    let mut pulse = bench.held().await.unwrap();
    let turn = Complex64::cis(-pulse.z_phases_rad["q0"]);
    let Waveform { i, q, .. } = &mut pulse.waveforms[0];
    for k in 0..i.len() {
        let later = Complex64::new(i[k], q[k]) * turn;
        i.push(later.re);
        q.push(later.im);
    }
    bench.send(pulse.waveforms).await.unwrap();
    assert!(bench.population(&[], &[1]).await > 0.999);
}

#[test]
fn tls_and_the_token_guard_the_device() {
    let desk = quarter_turn();
    let (cert, key) = certificate(&desk.path(""));
    desk.write("token", "open-sesame\n");
    let [device, token] =
        ["device.yaml", "token"].map(|name| desk.path(name).display().to_string());
    let access = ["--tls-cert", &cert, "--tls-key", &key, "--token-file", &token];
    let server = Server::start(&[&["mock-device", &device], &access[..]].concat());

    let upload = format!("upload out --to {}", server.address);
    assert_mentions(&desk.expect(2, &upload).stderr, "--tls-ca");
    let untrusted = desk.expect(2, &format!("{upload} --tls-ca cert.pem"));
    assert_mentions(&untrusted.stderr, "--token-file");
    desk.expect(0, &format!("{upload} --tls-ca cert.pem --token-file token"));
    assert!(!server.log().contains("sesame"));
}

#[test]
fn a_compiler_is_not_taken_for_a_device() {
    let (desk, server) = (quarter_turn(), Server::start(&["serve"]));
    let run = desk.expect(2, &format!("upload out --to {}", server.address));
    assert_mentions(&run.stderr, "no device service");
}
