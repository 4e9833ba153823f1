//! What commit e5caacd added to the release before it. **Never edit these tests or their data.**
//!
//! That commit's binary made the bundles, the tuning and the printed output in `data/`.

use std::fmt::Debug;
use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use riga_plugin::{
    Bundle, ChannelFigures, Compilation, CompileOptions, Control, Device, Error, Job, Limits,
    Omitted, Sequence, SequenceOptions, Verification, VerifyOptions, compile, sequence, verify,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/e5caacd/data").join(path)
}

fn json(bundle: &Bundle, path: &str) -> Value {
    serde_json::from_slice(bundle.file(path).unwrap()).unwrap()
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn options<T: Clone + Default + Send + Sync>() {}
    fn stored<T: Debug + PartialEq + Serialize + DeserializeOwned>() {}
    fn small<T: Copy>() {}

    let _ = [shared::<Sequence>, options::<SequenceOptions>, small::<Omitted>];
    let _ = [stored::<Omitted>, options::<Omitted>];
    let _ = [stored::<ChannelFigures>, options::<ChannelFigures>];
}

#[test]
fn a_strict_verdict_has_what_was_left_out_and_each_channel() -> Result<(), Error> {
    let mut options = VerifyOptions::default();
    options.strict = true;
    let Verification { passed, omitted, uncertainty, outside_population, channels, .. } =
        verify(&Bundle::read(data("gates/sx_q0"))?, &options)?;
    assert!(passed && uncertainty.is_none());
    assert!((1e-3..1e-1_f64).contains(&outside_population.unwrap()));

    let Omitted { rotating_wave, transmon_ladder, neighbours, padding, truncation, .. } = omitted;
    let absent: [Option<f64>; 3] = [transmon_ladder, neighbours, padding];
    assert_eq!(absent, [None; 3]);
    assert!(rotating_wave.unwrap() < 1e-5_f64 && truncation.unwrap() < 1e-5_f64);

    let channels: Vec<ChannelFigures> = channels;
    let ChannelFigures { name, energy_ns, peak, .. } = channels[0].clone();
    let (name, energy_ns, peak): (String, f64, f64) = (name, energy_ns, peak);
    assert!(name == "d0" && (energy_ns - 0.396).abs() < 2e-3 && (peak - 0.249).abs() < 2e-3);

    let mut options = CompileOptions::default();
    options.strict = true;
    assert!(compile(&Job::load(data("gates/sx_q0/job.yaml"))?, &options)?.verification.passed);
    Ok(())
}

#[test]
fn a_sequence_keeps_its_schedule_from_a_file_and_from_text() -> Result<(), Error> {
    let mut options = SequenceOptions::default();
    (options.threads, options.strict) = (NonZero::new(1_usize), true);
    (options.limits, options.control) = (Limits::default(), Control::default());
    let text = "steps: [{play: a}, {rz: {q0: 30 deg}}, {wait: 4 ns}, {play: a}]";
    let parsed = Sequence::parse(text, [("a".to_owned(), Bundle::read(data("gates/sx_q0"))?)])?;
    let parsed = parsed.with_device(Device::load(data("chip.yaml"))?);

    let released = json(&Bundle::read(data("sequence"))?, "sequence.json");
    for steps in [Sequence::load(data("sequence.yaml"))?, parsed] {
        let Compilation { bundle, verification, .. } = sequence(&steps, &options)?;
        assert!(verification.passed && verification.infidelity < 1e-7);
        let schedule = json(&bundle, "sequence.json");
        assert_eq!(schedule["format"], "riga-schedule/1");
        for key in ["step", "start_ns", "duration_ns", "delay_ns", "mends"] {
            assert_eq!(schedule["gates"][1][key], released["gates"][1][key], "{key}");
        }
    }
    Ok(())
}

#[test]
fn a_stored_sequence_and_a_tuned_gate_are_steps_of_another() -> Result<(), Error> {
    for (name, is_measured) in [("sequence", false), ("tuned/sx_q0", true)] {
        let bundles = [("a".to_owned(), Bundle::read(data(name))?)];
        let steps = Sequence::parse("steps: [{play: a}, {play: a}]", bundles)?;
        let verdict = sequence(&steps, &SequenceOptions::default())?.verification;
        let uncertainty: Option<f64> = verdict.uncertainty;
        assert!(verdict.passed && uncertainty.is_some() == is_measured, "{name}: {verdict:?}");
    }
    Ok(())
}

#[test]
fn every_kind_of_mode_and_a_planned_job_are_read() -> Result<(), Error> {
    let device = Device::load(data("modes.yaml"))?;
    assert_eq!(Device::parse(device.to_yaml())?, device);

    let printed = fs::read(data("printed/commands.json")).unwrap();
    let plan = &serde_json::from_slice::<Value>(&printed).unwrap()["batch batch.yaml --plan"];
    let job = Job::parse(plan["entries"][0]["job_yaml"].as_str().unwrap())?;
    assert!(compile(&job, &CompileOptions::default())?.verification.passed);
    Ok(())
}
