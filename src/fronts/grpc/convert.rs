//! Between the library's types and their messages.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::{proto, typed};
use crate::base::error::require;
use crate::formats::bundle::{GateSet, LONE, is_plain_name};
use crate::formats::samples::{OwnWaveform, Source};
use crate::formats::text::Document;
use crate::pipeline::Verdicts;
use crate::{
    Bundle, Compilation, Device, Error, InputError, Job, Limits, Omitted, Progress, RobustFigures,
    Stage, Verification,
};

pub fn job(
    source: Option<proto::compile_request::Source>,
    device: Option<Device>,
    limits: &Limits,
) -> Result<Job, Error> {
    use proto::compile_request::Source;
    match source {
        Some(Source::Job(job)) => {
            Job::from_document(Document::from_value(&typed::job(&job)?), device)
        }
        Some(Source::JobYaml(text)) => Job::parse_with(text.as_bytes(), None, device, limits),
        None => Err(InputError::new("job", "missing: set `job` or `job_yaml`").into()),
    }
}

pub fn typed_device(device: &proto::Device) -> Result<Device, Error> {
    let document = typed::device(device).map_err(Error::from);
    document.and_then(Device::from_value).map_err(within("device"))
}

pub fn yaml_device(text: &str, limits: &Limits) -> Result<Device, Error> {
    Device::parse_with(text.as_bytes(), None, limits).map_err(within("device"))
}

/// `field` is the bundle's own in the request.
pub fn bundle(bundle: proto::Bundle, field: &str) -> Result<Bundle, Error> {
    let files = bundle.files.into_iter().map(|file| (file.path, file.content));
    Bundle::from_files(files).map_err(within(field))
}

pub fn bundles(
    given: BTreeMap<String, proto::Bundle>,
    field: &str,
) -> Result<BTreeMap<String, Bundle>, Error> {
    let read = |(name, given)| Ok((bundle(given, &format!("{field}.{name}"))?, name));
    given.into_iter().map(read).map(|read| read.map(|(bundle, name)| (name, bundle))).collect()
}

/// A request's `gates`. A lone one may have no name.
pub fn gate_set(given: Vec<proto::NamedBundle>) -> Result<GateSet, Error> {
    require(!given.is_empty(), "gates", "empty: give at least one gate")?;
    let (mut gates, is_lone) = (GateSet::new(), given.len() == 1);
    for (index, proto::NamedBundle { name, bundle: files }) in given.into_iter().enumerate() {
        let is_fit = is_plain_name(&name) || (is_lone && name == LONE);
        let why = format_args!("{name:?} is taken, or cannot name a folder: give it another");
        require(is_fit && !gates.contains_key(&name), format_args!("gates[{index}].name"), why)?;
        gates.insert(name, bundle(files.unwrap_or_default(), &format!("gates[{index}].bundle"))?);
    }
    Ok(gates)
}

pub fn verdicts(verdicts: Verdicts) -> BTreeMap<String, proto::Verification> {
    verdicts.into_iter().map(|(name, verdict)| (name, verdict.into())).collect()
}

pub fn files(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<proto::File> {
    files.into_iter().map(|(path, content)| proto::File { path, content }).collect()
}

/// `field` is the list's own in the request.
pub fn samples(
    given: Vec<proto::ChannelSamples>,
    field: &str,
) -> Result<Vec<OwnWaveform>, InputError> {
    let waveform = |(index, proto::ChannelSamples { channel, i, q, file })| {
        let refusal = |message| InputError::new(format!("{field}[{index}]"), message);
        let source = match file {
            Some(_) if i.len() + q.len() > 0 => {
                return Err(refusal("set `file`, or `i` and `q`, not both"));
            }
            Some(proto::File { path, content }) => Source::File { path, bytes: content },
            None if q.is_empty() => Source::Values(i.into_iter().map(Complex64::from).collect()),
            None if q.len() != i.len() => {
                return Err(refusal("give as many values in `q` as in `i`"));
            }
            None => {
                Source::Values(i.into_iter().zip(q).map(|(i, q)| Complex64::new(i, q)).collect())
            }
        };
        Ok(OwnWaveform { channel: Some(channel).filter(|name| !name.is_empty()), source })
    };
    given.into_iter().enumerate().map(waveform).collect()
}

/// A status has a field and no file, so a file's name and line move into the message.
pub fn of_file(field: &'static str) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input(input) if input.file.is_some() => {
            InputError::new(field, input.to_string()).into()
        }
        other => other,
    }
}

/// Makes an error's field start at the request.
pub fn within(parent: &str) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Input(input) => input.within(parent).into(),
        other => other,
    }
}

impl From<Bundle> for proto::Bundle {
    fn from(bundle: Bundle) -> Self {
        Self { files: files(bundle.into_files()), verification: None }
    }
}

impl From<Compilation> for proto::Bundle {
    fn from(Compilation { bundle, verification, .. }: Compilation) -> Self {
        Self { verification: Some(verification.into()), ..bundle.into() }
    }
}

impl From<Compilation> for proto::CompileEvent {
    fn from(compilation: Compilation) -> Self {
        let Compilation { unchanged, interrupted, .. } = compilation;
        let bundle = proto::compile_event::Event::Bundle(compilation.into());
        Self { event: Some(bundle), unchanged, interrupted }
    }
}

impl From<Progress> for proto::CompileEvent {
    fn from(progress: Progress) -> Self {
        let stage = match progress.stage {
            Stage::Seed => proto::Stage::Seed,
            Stage::Riga => proto::Stage::Riga,
            Stage::Resample => proto::Stage::Resample,
            Stage::Refine => proto::Stage::Refine,
            Stage::Quantise => proto::Stage::Quantise,
            Stage::Verify => proto::Stage::Verify,
            _ => proto::Stage::Unspecified,
        };
        let progress = proto::Progress {
            attempt: progress.attempt as u32,
            stage: stage.into(),
            step: progress.step as u64,
            infidelity: progress.infidelity,
        };
        Self { event: Some(proto::compile_event::Event::Progress(progress)), ..Self::default() }
    }
}

impl From<Verification> for proto::Verification {
    fn from(verification: Verification) -> Self {
        Self {
            passed: verification.passed,
            method: match verification.method {
                crate::Method::Local => proto::Method::Local,
                _ => proto::Method::Whole,
            }
            .into(),
            infidelity: verification.infidelity,
            forbidden_population: verification.forbidden_population,
            leakage: verification.leakage,
            infidelity_goal: verification.infidelity_goal,
            forbidden_population_goal: verification.forbidden_population_goal,
            reasons: verification.reasons,
            notes: verification.notes,
            levels: verification.levels.iter().map(|&levels| levels as u32).collect(),
            step_ns: verification.step_ns,
            step_error: verification.step_error,
            robust: verification.robust.map(Into::into),
            decoherence_error: verification.decoherence_error,
            out_of_band: verification.out_of_band,
            omitted: Some(verification.omitted.into()),
            uncertainty: verification.uncertainty,
            outside_population: verification.outside_population,
            channels: verification.channels.into_iter().map(Into::into).collect(),
        }
    }
}

impl From<crate::ChannelFigures> for proto::ChannelFigures {
    fn from(crate::ChannelFigures { name, energy_ns, peak, .. }: crate::ChannelFigures) -> Self {
        Self { name, energy_ns, peak }
    }
}

impl From<Omitted> for proto::Omitted {
    fn from(omitted: Omitted) -> Self {
        let Omitted { rotating_wave, transmon_ladder, neighbours, padding, truncation, .. } =
            omitted;
        Self { rotating_wave, transmon_ladder, neighbours, padding, truncation }
    }
}

impl From<RobustFigures> for proto::RobustFigures {
    fn from(robust: RobustFigures) -> Self {
        Self {
            points: robust.points as u32,
            infidelity: robust.infidelity,
            forbidden_population: robust.forbidden_population,
            detuning_ghz: robust.detuning_ghz,
            amplitude: robust.amplitude,
        }
    }
}
