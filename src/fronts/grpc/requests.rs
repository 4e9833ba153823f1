//! From each request to its checked task.

use std::time::Duration;

use prost::Message;

use super::proto::{self, compile_request, sequence_request, verify_request};
use super::{convert, typed};
use crate::base::error::require;
use crate::formats::Size;
use crate::formats::text::Document;
use crate::pipeline::{CompileTask, OwnPulseTask, SequenceTask, VerifyTask};
use crate::{Control, Error, InputError, Limits, Sequence, Verification};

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
    let time_limit = request.time_limit_seconds.map(Duration::try_from_secs_f64).transpose();
    let time_limit = time_limit
        .map_err(|_| InputError::new("time_limit_seconds", "give a finite number, 0 or more"))?;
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
            let mend = "missing: set `sequence` or `sequence_yaml`";
            return Err(InputError::new("sequence", mend).into());
        }
    };
    let device = request.calibration.map(|calibration| match calibration {
        Calibration::Device(device) => typed_device(&device, limits),
        Calibration::DeviceYaml(text) => convert::yaml_device(&text, limits),
    });
    let bundles = request.bundles.into_iter().map(|(name, bundle)| {
        Ok((name.clone(), convert::bundle(bundle, &format!("bundles.{name}"))?))
    });
    let bundles = bundles.collect::<Result<_, Error>>()?;
    let sequence = Sequence::from_document(source, device.transpose()?, bundles)?;
    Ok(SequenceTask::new(&sequence, limits, control)?.strict(request.strict))
}

fn typed_device(device: &proto::Device, limits: &Limits) -> Result<crate::Device, Error> {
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
