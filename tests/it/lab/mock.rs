//! The mock device, through its own service.

use std::f64::consts::PI;

use tonic::Code;

use super::bench::{Bench, detuning};
use crate::common::proto::{self, Waveform};
use crate::common::{Desk, assert_mentions};

/// A chain of spins, each with an I/Q channel at 1 GS/s. `s0` also has a real one.
fn spins(count: usize) -> Desk {
    let each = |line: &dyn Fn(usize) -> String, first| (first..count).map(line).collect::<String>();
    let modes =
        each(&|k| format!("- {{name: s{k}, levels: 2, exact: true, frequency: 5 GHz}}\n"), 0);
    let couplings =
        each(&|k| format!("- {{kind: zz, modes: [s{}, s{k}], strength: 1 Hz}}\n", k - 1), 1);
    let channel = |k| {
        format!(
            "- {{name: d{k}, awg: awg, carrier: 5 GHz, limit: 0.9, \
             drives: [{{mode: s{k}, strength: 20 MHz}}]}}\n"
        )
    };
    let channels = each(&channel, 0);
    let desk = Desk::with_job("");
    desk.write(
        "device.yaml",
        format!(
            "modes:\n{modes}couplings:\n{couplings}channels:\n{channels}\
             - {{name: z0, awg: awg, drives: [{{mode: s0, operator: number, strength: 10 MHz}}]}}
awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 24, granularity: 4, min_samples: 8, max_samples: 64}}]"
        ),
    );
    desk
}

fn square(channel: &str, height: f64, length: usize) -> Waveform {
    Waveform {
        channel: channel.into(),
        sample_rate_hz: 1e9,
        carrier_hz: None,
        i: vec![height; length],
        q: vec![0.0; length],
    }
}

/// Rabi's formula, in GHz and ns.
fn excited(rabi: f64, detuning: f64, time: f64) -> f64 {
    let total = rabi.hypot(detuning);
    (rabi / total * (PI * total * time).sin()).powi(2)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
}

#[tokio::test]
async fn a_square_pulse_follows_rabis_formula_as_the_device_drifts() {
    let mut bench = Bench::start(&spins(2), &[]).await;
    bench.send(vec![square("d0", 0.5, 40)]).await.unwrap();
    assert_near(bench.population(&[], &[1]).await, excited(0.01, 0.0, 40.0));
    assert_near(bench.population(&[("s0", 1)], &[0]).await, excited(0.01, 0.0, 40.0));

    let amplitude = [("d0".into(), "-10 %".into())].into();
    bench
        .control
        .drift(proto::DriftRequest { amplitude, ..detuning("s0", "4 MHz") })
        .await
        .unwrap();
    bench.control.drift(detuning("s0", "3 MHz")).await.unwrap();
    assert_near(bench.population(&[], &[1]).await, excited(0.009, 0.007, 40.0));

    let retuned = Waveform { carrier_hz: Some(5.007e9), ..square("d0", 0.5, 40) };
    bench.send(vec![retuned]).await.unwrap();
    assert_near(bench.population(&[], &[1]).await, excited(0.009, 0.0, 40.0));
}

#[tokio::test]
async fn waveforms_of_different_lengths_start_together() {
    let mut bench = Bench::start(&spins(2), &[]).await;
    let flux = Waveform { q: Vec::new(), ..square("z0", 0.5, 64) };
    bench.send(vec![square("d0", 0.5, 24), flux]).await.unwrap();
    assert_near(bench.population(&[], &[1]).await, excited(0.01, 0.005, 24.0));
}

#[tokio::test]
async fn only_the_played_and_the_prepared_modes_of_a_large_chip_are_simulated() {
    let mut bench = Bench::start(&spins(127), &[]).await;
    bench.send(vec![square("d70", 0.5, 40)]).await.unwrap();
    assert_eq!(bench.measure(&[]).await.unwrap().modes, ["s70"]);
    assert_eq!(bench.measure(&[("s9", 1)]).await.unwrap().modes, ["s9", "s70"]);
    assert_near(bench.population(&[("s9", 1)], &[1, 1]).await, excited(0.01, 0.0, 40.0));
}

#[tokio::test]
async fn what_an_awg_cannot_play_is_refused_and_changes_nothing() {
    let mut bench = Bench::start(&spins(2), &[]).await;
    bench.send(vec![square("d0", 0.25, 8)]).await.unwrap();
    let before = bench.held().await;

    let good = || square("d1", 0.5, 16);
    let cases = [
        (square("d1", 0.91, 16), Code::InvalidArgument, "range"),
        (Waveform { q: vec![0.8; 16], ..good() }, Code::InvalidArgument, "range"),
        (square("d1", f64::NAN, 16), Code::InvalidArgument, "range"),
        (square("d1", 0.5, 18), Code::InvalidArgument, "multiples of 4"),
        (square("d1", 0.5, 4), Code::InvalidArgument, "at least 8"),
        (square("d1", 0.5, 68), Code::ResourceExhausted, "memory for 64"),
        (Waveform { sample_rate_hz: 2e9, ..good() }, Code::InvalidArgument, "1 GS/s"),
        (Waveform { q: Vec::new(), ..good() }, Code::InvalidArgument, "I/Q"),
        (square("z0", 0.5, 16), Code::InvalidArgument, "real channel"),
        (square("d7", 0.5, 16), Code::InvalidArgument, "no channel `d7`"),
        (square("d0", 0.5, 16), Code::InvalidArgument, "twice"),
    ];
    for (second, code, why) in cases {
        let status = bench.send(vec![square("d0", 0.5, 16), second]).await.unwrap_err();
        assert_eq!(status.code(), code, "{status}");
        assert_mentions(status.message(), why);
        assert_eq!(bench.held().await, before);
    }
}

#[tokio::test]
async fn calls_out_of_order_or_with_unknown_names_are_refused() {
    let mut bench = Bench::start(&spins(2), &[]).await;
    assert_eq!(bench.measure(&[]).await.unwrap_err().code(), Code::FailedPrecondition);
    bench.send(vec![square("d0", 0.5, 8)]).await.unwrap();
    assert_mentions(bench.measure(&[("s0", 2)]).await.unwrap_err().message(), "initial_levels.s0");
    assert_mentions(bench.measure(&[("q0", 0)]).await.unwrap_err().message(), "no mode `q0`");
    let unitless = bench.control.drift(detuning("s0", "2")).await.unwrap_err();
    assert_mentions(unitless.message(), "detuning.s0");

    bench.measure(&[]).await.unwrap();
    bench.send(vec![square("d0", 0.1, 8)]).await.unwrap();
    let stale = bench.device.read_populations(proto::ReadPopulationsRequest {}).await;
    assert_eq!(stale.unwrap_err().code(), Code::FailedPrecondition);
}

#[test]
fn a_mistaken_drift_starts_no_server() {
    let desk = spins(2);
    let start = |drift| format!("mock-device device.yaml --listen 127.0.0.1:0 --drift {drift}");
    assert_mentions(&desk.expect(2, &start("s0=2")).stderr, "no unit");
    assert_mentions(&desk.expect(2, &start("s2=2MHz")).stderr, "no mode `s2`");
}
