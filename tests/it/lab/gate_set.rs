//! A batch's folder as one thing: for the commands, and from Rust.

use riga_plugin::{Batch, BatchOptions, BatchStatus, Bundle};

use super::bench::{Bench, detuning};
use super::{columns, pair};
use crate::common::{Desk, assert_mentions, proto};

fn desk() -> Desk {
    let desk = Desk::with_job("");
    desk.write("device.yaml", pair("model: qcm"));
    let gates = "gates: [{name: sx, qubits: all, gate: {virtual_z: true}}]";
    let goal = "duration: 22 ns\ngoal: {infidelity: 1.0e-5}";
    desk.write("batch.yaml", format!("device: device.yaml\n{goal}\n{gates}"));
    let gates = Batch::load(desk.path("batch.yaml")).unwrap();
    let outcomes =
        riga_plugin::batch(&gates, desk.path("gates"), &BatchOptions::default()).unwrap();
    let outcomes: Vec<_> = outcomes.iter().map(|o| (o.name.as_str(), o.status)).collect();
    assert_eq!(outcomes, ["sx_q0", "sx_q1"].map(|name| (name, BatchStatus::Compiled)));
    desk
}

/// The DAC's codes, which a CSV file has to 12 decimals.
fn codes(samples: &[f64]) -> Vec<f64> {
    samples.iter().map(|sample| (sample * 32767.0).round()).collect()
}

#[test]
fn the_library_gives_the_numbers_of_the_files() {
    let desk = desk();
    let pulse = Bundle::read(desk.path("gates/sx_q1")).unwrap().pulse().unwrap();
    let manifest: serde_json::Value =
        serde_json::from_str(&desk.read("gates/sx_q1/manifest.json")).unwrap();
    let [waveform] = &pulse.waveforms[..] else { panic!("{pulse:?}") };
    assert_eq!((waveform.channel.as_str(), waveform.carrier_hz), ("d1", Some(5.4e9)));
    assert_eq!((pulse.duration_ns, waveform.sample_rate_hz), (22.0, 1e9));
    let stored = columns(&desk.read("gates/sx_q1/waveforms/d1.csv"));
    assert_eq!([codes(&waveform.i), codes(&waveform.q)], [codes(&stored[0]), codes(&stored[1])]);
    assert!((pulse.frames_hz["q1"] - 5.4e9).abs() < 1.0);
    assert_eq!(pulse.z_phases_rad["q1"], manifest["z_phases"]["radians"]["q1"]);
}

#[test]
fn a_folder_is_verified_and_exported_gate_by_gate_and_all_or_none() {
    let desk = desk();
    let all = desk.expect(0, "verify gates --json").json();
    assert_eq!(all["gates"]["sx_q1"], desk.expect(0, "verify gates/sx_q1 --json").json());
    desk.expect(0, "export gates --format qua --out all");
    desk.expect(0, "export gates/sx_q1 --format qua --out one");
    assert_eq!(desk.files("all/sx_q1"), desk.files("one"));
    desk.expect(0, "export gates --format qblox --channel d1 --out some");
    assert!(desk.path("some/sx_q1").exists() && !desk.path("some/sx_q0").exists());
    desk.expect(0, "export gates --format openpulse --out qasm");
    ["sx_q0", "sx_q1"].iter().for_each(|name| assert_mentions(&desk.read("qasm/gate.qasm"), name));
    desk.expect(2, "export gates --format qua --out gates/sx_q0/qua2");

    desk.write("gates/sx_q0/waveforms/d0.csv", "0,0\n");
    let failed = desk.expect(1, "export gates --format qua --out none").stdout;
    assert_mentions(&failed, "sx_q0: waveforms/d0.csv has changed");
    assert_mentions(&failed, "1 of 2 gates passed");
    assert!(!desk.path("none").exists());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_folder_is_uploaded_in_one_call_or_not_at_all() {
    let desk = desk();
    let mut bench = Bench::start(&desk, &[]).await;
    let upload = format!("upload gates --to {}", bench.server.address);
    desk.expect(0, &upload);
    let held = bench.device.get_pulse(proto::GetPulseRequest { gate: "sx_q1".into() }).await;
    let held = held.unwrap().into_inner().pulse.unwrap();
    let stored = columns(&desk.read("gates/sx_q1/waveforms/d1.csv"));
    assert_eq!(codes(&held.waveforms[0].i), codes(&stored[0]));

    bench.control.drift(detuning("q0", "2 MHz")).await.unwrap();
    assert_mentions(&desk.expect(1, &upload).stdout, "not uploaded");
    assert_eq!(bench.uploads_received().await, 1);
}
