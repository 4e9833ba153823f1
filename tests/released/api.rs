//! A program that uses every public name of the library.

use std::fmt::Debug;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use riga_plugin::{
    Bundle, Compilation, CompileOptions, Control, Device, Error, InputError, Job, Limits, Progress,
    RobustFigures, Stage, Verification, VerifyOptions, compile, verify,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{BUNDLES, data, json};

fn samples(bundle: &Bundle) -> Vec<(&str, &[u8])> {
    bundle.files().filter(|(path, _)| path.starts_with("waveforms/")).collect()
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Clone + Send + Sync + 'static>() {}
    fn options<T: Clone + Default + Send + Sync>() {}
    fn stored<T: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync>() {}
    fn schema<T: schemars::JsonSchema>() {}
    fn small<T: Copy + Debug + PartialEq>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn debug<T: Debug>() {}
    fn eq<T: Eq>() {}

    let _ = [shared::<Compilation>, debug::<Compilation>, debug::<Bundle>, options::<Bundle>];
    let _ = [options::<CompileOptions>, options::<VerifyOptions>, options::<Control>];
    let _ = [stored::<Job>, schema::<Job>, stored::<Device>, schema::<Device>, options::<Device>];
    let _ = [stored::<Verification>, options::<Verification>];
    let _ = [stored::<RobustFigures>, options::<RobustFigures>];
    let _ = [stored::<Progress>, small::<Progress>, stored::<Stage>, small::<Stage>, eq::<Stage>];
    let _ = [small::<Limits>, options::<Limits>, error::<Error>];
    let _ = [error::<InputError>, options::<InputError>, eq::<InputError>];

    let stages =
        [Stage::Seed, Stage::Riga, Stage::Resample, Stage::Refine, Stage::Quantise, Stage::Verify];
    assert_eq!(stages.map(Stage::name).join(" "), "seed riga resample refine quantise verify");
}

#[test]
fn a_job_compiles_and_its_bundle_is_written_read_and_verified() -> Result<(), Error> {
    let device = Device::load(data("device.yaml"))?;
    assert_eq!(Device::parse(device.to_yaml())?, device);
    let job = Job::load(data("job.yaml"))?.with_seed(3_u64).with_device(device.clone());
    assert_eq!(Job::parse(job.to_yaml())?, job);

    let seen = Arc::new(Mutex::new(Vec::<(usize, Stage, usize, f64)>::new()));
    let log = seen.clone();
    let mut options = CompileOptions::default();
    options.threads = NonZero::new(1_usize);
    options.limits = Limits::default();
    options.control = Control::default()
        .with_deadline(Instant::now() + Duration::from_secs(3600))
        .with_observer(move |Progress { attempt, stage, step, infidelity, .. }| {
            log.lock().unwrap().push((attempt, stage, step, infidelity));
        });
    let Compilation { bundle, verification, unchanged, interrupted, .. } = compile(&job, &options)?;
    assert!(verification.passed && !unchanged && !interrupted);
    assert_eq!(seen.lock().unwrap()[0].0, 1);

    let dir = tempfile::tempdir().unwrap();
    bundle.write(&dir)?;
    bundle.replace(&dir)?;
    let read = Bundle::read(&dir)?;
    let copy = Bundle::from_files(read.files().map(|(path, file)| (path.into(), file.to_vec())))?;
    assert_eq!(copy.file("waveforms/d0.csv").unwrap(), bundle.file("waveforms/d0.csv").unwrap());

    let mut options = VerifyOptions::default();
    (options.device, options.threads) = (Some(device), NonZero::new(1_usize));
    (options.limits, options.control) = (Limits::default(), Control::default());
    assert!(verify(&copy, &options)?.passed);
    Ok(())
}

#[test]
fn a_verdict_has_its_figures() -> Result<(), Error> {
    let verdict = verify(&Bundle::read(data("bundle"))?, &VerifyOptions::default())?;
    let Verification { passed, reasons, notes, levels, robust, .. } = verdict.clone();
    let (reasons, _, levels): (Vec<String>, Vec<String>, Vec<usize>) = (reasons, notes, levels);
    assert!(passed && reasons.is_empty() && levels == [7]);
    assert_eq!([verdict.infidelity_goal, verdict.forbidden_population_goal], [1e-3_f64; 2]);
    assert!(verdict.step_ns > 0_f64 && verdict.step_error < 1e-6_f64);

    let RobustFigures { points, infidelity, forbidden_population, detuning_ghz, amplitude, .. } =
        robust.unwrap();
    let (detuning_ghz, amplitude): (Vec<f64>, Vec<f64>) = (detuning_ghz, amplitude);
    assert!(points > 1_usize && detuning_ghz.len() == 1 && amplitude == [0.0]);

    let figures: [(f64, f64); 7] = [
        (verdict.infidelity, 1.70e-6),
        (verdict.forbidden_population, 5.30e-6),
        (verdict.leakage, 1.70e-6),
        (verdict.decoherence_error.unwrap(), 2.31e-4),
        (verdict.out_of_band.unwrap(), 1.85e-5),
        (infidelity, 1.69e-5),
        (forbidden_population, 5.30e-6),
    ];
    for (found, released) in figures {
        assert!((found / released - 1.0).abs() < 0.1, "{found} for {released}");
    }
    Ok(())
}

#[test]
fn stored_bundles_keep_their_figure_and_come_back_from_a_warm_start() -> Result<(), Error> {
    for name in BUNDLES {
        let bundle = Bundle::read(data(name))?;
        let verdict = verify(&bundle, &VerifyOptions::default())?;
        assert!(verdict.passed, "{name}: {:?}", verdict.reasons);
        let stated = json(data(name).join("manifest.json"))["verification"]["infidelity"].clone();
        assert!((verdict.infidelity - stated.as_f64().unwrap()).abs() < 1e-7, "{name}");

        let mut options = CompileOptions::default();
        options.warm_start = Some(bundle.clone());
        let again = compile(&Job::parse(bundle.file("job.yaml").unwrap())?, &options)?;
        assert!(again.verification.passed && again.unchanged, "{name}");
        assert_eq!(samples(&again.bundle), samples(&bundle), "{name}");
    }
    Ok(())
}

#[test]
fn each_kind_of_error_can_be_told() {
    let device = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&device, "modes: [{name: q, levels: many}]").unwrap();
    let Err(Error::Input(error)) = Device::load(&device) else { panic!("no input error") };
    let InputError { file, line, field, message, .. } = error.clone();
    assert_eq!(file, Some(device.path().display().to_string()));
    assert_eq!((line, field), (Some(1_usize), "modes[0].levels".to_owned()));
    assert!(Error::from(error).to_string().ends_with::<&String>(&message));

    let Err(Error::Io { path, source, .. }) = Bundle::read(data("absent")) else {
        panic!("no I/O error")
    };
    let found: (PathBuf, _) = (path, source.kind());
    assert_eq!(found, (data("absent"), std::io::ErrorKind::NotFound));

    let job = Job::load(data("job.yaml")).unwrap();
    let mut options = CompileOptions::default();
    let limits = &mut options.limits;
    let _: [usize; 3] = [limits.max_samples, limits.max_yaml_depth, limits.max_yaml_values];
    let _: [u64; 3] = [limits.max_memory_bytes, limits.max_file_bytes, limits.max_bundle_bytes];
    (limits.max_dimension, limits.max_work) = (2_usize, 1e9_f64);
    assert!(matches!(compile(&job, &options), Err(Error::Input(_))));

    let options = CompileOptions::default();
    options.control.interrupt();
    let cut_short = compile(&job, &options).unwrap();
    assert!(cut_short.interrupted || cut_short.verification.passed);
    options.control.cancel();
    assert!(matches!(compile(&job, &options), Err(Error::Cancelled)));
}
