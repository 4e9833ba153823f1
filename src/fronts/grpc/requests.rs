//! From each request to its checked task.

use std::time::Duration;

use prost::Message;

use super::proto::{self, compile_request, sequence_request, verify_request};
use super::{convert, typed};
use crate::formats::text::Document;
use crate::pipeline::{CompileTask, SequenceTask, VerifyTask};
use crate::{Control, Error, InputError, Limits, Sequence};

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
    Ok((CompileTask::new(job, warm_start.transpose()?.as_ref(), limits, control)?, time_limit))
}

pub fn verify_task(request: proto::VerifyRequest, limits: &Limits) -> Result<VerifyTask, Error> {
    let bundle = request.bundle.ok_or_else(|| InputError::new("bundle", "missing: set it"))?;
    let device = request.calibration.map(|calibration| match calibration {
        verify_request::Calibration::Device(device) => typed_device(&device, limits),
        verify_request::Calibration::DeviceYaml(text) => convert::yaml_device(&text, limits),
    });
    VerifyTask::new(&convert::bundle(bundle, "bundle")?, device.transpose()?.as_ref(), limits)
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
    SequenceTask::new(
        &Sequence::from_document(source, device.transpose()?, bundles)?,
        limits,
        control,
    )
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
