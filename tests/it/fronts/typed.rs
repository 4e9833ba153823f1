//! A typed job means what its file means.

use std::collections::BTreeMap;

use super::client::{bad_field, compile, connect, yaml};
use super::{QUICK, on_manila, waveforms};
use crate::common::Server;
use crate::common::proto::*;

fn typed(job: Job) -> CompileRequest {
    CompileRequest { source: Some(compile_request::Source::Job(job)), ..CompileRequest::default() }
}

fn named<T>(name: &str, value: impl Into<T>) -> BTreeMap<String, T> {
    [(name.to_owned(), value.into())].into()
}

/// Manila's q0 alone, in other units than its file's, with the quick job.
fn quick() -> Job {
    let mode = Mode {
        name: "q0".into(),
        levels: 4,
        frequency: "4962356000 Hz".into(),
        anharmonicity: "-0.344625 GHz".into(),
        ..Mode::default()
    };
    let awg = Awg {
        name: "awg".into(),
        sample_rate: "2400 MS/s".into(),
        bits: Some(16),
        bandwidth: "750 MHz".into(),
        ..Awg::default()
    };
    let channel = Channel {
        name: "d0".into(),
        awg: "awg".into(),
        carrier: "4.962356 GHz".into(),
        drives: vec![Drive {
            mode: "q0".into(),
            strength: "151.788 MHz".into(),
            ..Drive::default()
        }],
        ..Channel::default()
    };
    let device =
        Device { modes: vec![mode], awgs: vec![awg], channels: vec![channel], ..Device::default() };
    let gate = Gate {
        name: "ry".into(),
        angle: "90 deg".into(),
        modes: vec!["q0".into()],
        ..Gate::default()
    };
    Job {
        device: Some(device),
        gate: Some(gate),
        duration: "20 ns".into(),
        goal: Some(Goal { infidelity: Some(1e-6), forbidden_population: None, each: None }),
        ..Job::default()
    }
}

#[tokio::test]
async fn a_typed_job_gives_the_same_samples_as_its_file() {
    let server = Server::start(&["serve"]);
    let mut client = connect(&server).await;
    let from_file = compile(&mut client, yaml(&on_manila(QUICK))).await.unwrap();
    let from_message = compile(&mut client, typed(quick())).await.unwrap();
    assert_eq!(waveforms(from_message.files), waveforms(from_file.files));
}

#[tokio::test]
async fn a_typed_mistake_names_its_field_and_never_becomes_a_default() {
    let server = Server::start(&["serve"]);
    let mut client = connect(&server).await;
    let two_shapes = Robust {
        detuning: "1 kHz".into(),
        detuning_by_mode: named("q0", "2 kHz"),
        ..Robust::default()
    };
    let mut unitless = quick();
    unitless.device.as_mut().unwrap().modes[0].frequency = "4.96".into();
    let mistakes = [
        ("device", Job { device: None, ..quick() }),
        ("device.modes[0].frequency", unitless),
        (
            "goal.infidelity",
            Job { goal: Some(Goal { infidelity: Some(f64::NAN), ..Goal::default() }), ..quick() },
        ),
        ("pulse.window", Job { pulse: Some(Pulse { window: 99, ..Pulse::default() }), ..quick() }),
        ("robust.detuning", Job { robust: Some(two_shapes), ..quick() }),
    ];
    for (field, job) in mistakes {
        assert_eq!(bad_field(compile(&mut client, typed(job)).await.unwrap_err()), field);
    }
}
