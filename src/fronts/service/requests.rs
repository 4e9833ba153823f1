//! From each request to its checked task.

use std::time::Duration;

use clap::ValueEnum;
use prost::Message;

use super::import::preset;
use super::workers::Turn;
use crate::base::error::require;
use crate::formats::Size;
use crate::formats::text::number::shown;
use crate::formats::text::{Document, suggest};
use crate::fronts::grpc::proto::{self, compile_request, sequence_request, verify_request};
use crate::fronts::grpc::{convert, typed};
use crate::pipeline::check::{AnyFile, Checked};
use crate::pipeline::export::{ExportRequest, Exported, export};
use crate::pipeline::{CompileTask, OwnPulseTask, SequenceTask, VerifyTask};
use crate::{Control, Device, Error, InputError, Limits, Sequence, Verification};

pub fn compile_task(
    request: proto::CompileRequest,
    limits: &Limits,
    control: &Control,
) -> Result<(CompileTask, Option<Duration>), Error> {
    if let Some(compile_request::Source::Job(job)) = &request.source {
        admit_size("job", job, limits)?;
    }
    let device = request.calibration.map(|calibration| match calibration {
        compile_request::Calibration::Device(device) => typed_device(&device, limits),
        compile_request::Calibration::DeviceYaml(text) => convert::yaml_device(&text, limits),
    });
    let mut job = convert::job(request.source, device.transpose()?, limits)?;
    if let Some(seed) = request.seed {
        job = job.with_seed(seed);
    }
    let time_limit = time_limit(request.time_limit_seconds)?;
    let warm_start = request.warm_start.map(|bundle| convert::bundle(bundle, "warm_start"));
    let own = convert::samples(request.warm_start_samples, "warm_start_samples")?;
    require(
        own.is_empty() || warm_start.is_none(),
        "warm_start_samples",
        "set it or `warm_start`, not both",
    )?;
    let task = CompileTask::new(job, warm_start.transpose()?.as_ref(), limits, control)?;
    Ok((
        task.starting_from(&own)
            .map_err(convert::of_file("warm_start_samples"))?
            .strict(request.strict),
        time_limit,
    ))
}

/// What is left of a verification once its request has been read.
pub type Simulate = Box<dyn FnOnce(&Control) -> Result<Verification, Error> + Send>;

pub fn verify_task(
    request: proto::VerifyRequest,
    limits: &Limits,
    control: &Control,
) -> Result<(Size, Simulate), Error> {
    let device = request.calibration.map(|calibration| match calibration {
        verify_request::Calibration::Device(device) => typed_device(&device, limits),
        verify_request::Calibration::DeviceYaml(text) => convert::yaml_device(&text, limits),
    });
    let (device, own) = (device.transpose()?, convert::samples(request.samples, "samples")?);
    let strict = request.strict;
    let source = match (request.bundle, request.source) {
        (Some(bundle), None) if own.is_empty() => {
            let task =
                VerifyTask::new(&convert::bundle(bundle, "bundle")?, device.as_ref(), limits)?;
            return Ok((task.size(), Box::new(move |control| task.strict(strict).verify(control))));
        }
        (None, Some(verify_request::Source::Job(job))) => {
            admit_size("job", &job, limits)?;
            compile_request::Source::Job(job)
        }
        (None, Some(verify_request::Source::JobYaml(text))) => {
            compile_request::Source::JobYaml(text)
        }
        _ => {
            return Err(
                InputError::new("bundle", "set either this, or a job and its `samples`").into()
            );
        }
    };
    require(!own.is_empty(), "samples", "missing: give those of at least one channel")?;
    let task =
        OwnPulseTask::new(convert::job(Some(source), device, limits)?, &own, limits, control)
            .map_err(convert::of_file("samples"))?;
    Ok((task.size(), Box::new(move |control| task.verify(strict, control))))
}

pub fn sequence_task(
    request: proto::SequenceRequest,
    limits: &Limits,
    control: &Control,
) -> Result<SequenceTask, Error> {
    use sequence_request::{Calibration, Source};
    let source = match request.source {
        Some(Source::Sequence(sequence)) => {
            admit_size("sequence", &sequence, limits)?;
            Document::from_value(&typed::sequence(&sequence)?)
        }
        Some(Source::SequenceYaml(text)) => Document::parse(text.as_bytes(), None, limits)?,
        None => {
            let remedy = "missing: set `sequence` or `sequence_yaml`";
            return Err(InputError::new("sequence", remedy).into());
        }
    };
    let device = request.calibration.map(|calibration| match calibration {
        Calibration::Device(device) => typed_device(&device, limits),
        Calibration::DeviceYaml(text) => convert::yaml_device(&text, limits),
    });
    let bundles = convert::bundles(request.bundles, "bundles")?;
    let sequence = Sequence::from_document(source, device.transpose()?, bundles)?;
    Ok(SequenceTask::new(&sequence, limits, control)?.strict(request.strict))
}

pub fn any_file(
    request: proto::CheckRequest,
    Turn { limits, control, .. }: &Turn,
) -> Result<AnyFile, Error> {
    let source = Document::parse(request.text.as_bytes(), None, limits)?;
    let bundles = convert::bundles(request.bundles, "bundles")?;
    AnyFile::from_document(
        source,
        device_text(&request.device_yaml, limits)?,
        bundles,
        limits,
        control,
    )
}

pub fn checked(file: &AnyFile, turn: &Turn) -> Result<proto::CheckReply, Error> {
    let Checked { summary, warnings, notes, mistakes } = file.check(&turn.limits, &turn.control)?;
    require(mistakes.is_empty(), "gates", mistakes.join("\n"))?;
    Ok(proto::CheckReply { summary, warnings, notes })
}

/// What is left of an export once its request has been read.
pub type VerifyAndExport = Box<dyn FnOnce(Turn) -> Result<proto::ExportReply, Error> + Send>;

/// A set of several gates counts as large.
pub fn export_task(
    request: proto::ExportRequest,
    limits: &Limits,
) -> Result<(Size, VerifyAndExport), Error> {
    let gates = convert::gate_set(request.gates)?;
    require(request.rf_outputs.values().all(|&n| n <= 1), "rf_outputs", "give each 0 or 1")?;
    let options = ExportRequest {
        format: choice("format", &request.format)?,
        awg: preset("awg", &request.awg)?,
        channels: request.channels,
        trigger: request.trigger.map(|word| choice("trigger", &word)).transpose()?,
        rf_outputs: request.rf_outputs.into_iter().map(|(name, n)| (name, n as u8)).collect(),
    };
    let is_large =
        |gate| VerifyTask::new(gate, None, limits).is_ok_and(|v| v.size() == Size::Large);
    let size =
        if gates.len() > 1 || gates.values().any(is_large) { Size::Large } else { Size::Small };
    let rest = move |turn: Turn| {
        let Exported { verdicts, files } = export(&gates, &options, &turn.verify_options(false))?;
        Ok(proto::ExportReply {
            verifications: convert::verdicts(verdicts),
            files: convert::files(files),
        })
    };
    Ok((size, Box::new(rest)))
}

/// One of the words that the flag of this name takes.
fn choice<T: ValueEnum>(field: &str, word: &str) -> Result<T, InputError> {
    T::from_str(word, true).map_err(|_| {
        let known: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let remedy = suggest(word, known.iter().map(|value| value.get_name()));
        InputError::new(field, format!("found {}: {remedy}", shown(word)))
    })
}

pub fn time_limit(seconds: Option<f64>) -> Result<Option<Duration>, InputError> {
    let limit = seconds.map(Duration::try_from_secs_f64).transpose();
    limit.map_err(|_| InputError::new("time_limit_seconds", "give a finite number, 0 or more"))
}

/// The device in a field that may be empty.
pub fn device_text(text: &str, limits: &Limits) -> Result<Option<Device>, Error> {
    (!text.is_empty()).then(|| convert::yaml_device(text, limits)).transpose()
}

fn typed_device(device: &proto::Device, limits: &Limits) -> Result<Device, Error> {
    admit_size("device", device, limits)?;
    convert::typed_device(device)
}

/// A typed job or device is held to the limit on its file.
fn admit_size(field: &str, message: &impl Message, limits: &Limits) -> Result<(), InputError> {
    let limit = limits.max_file_bytes;
    if message.encoded_len() as u64 <= limit {
        return Ok(());
    }
    Err(InputError::new(field, format!("larger than the file size limit of {limit} bytes")))
}
