//! The guard: only samples that pass on the device's current calibration reach it.

use tonic::{Code, Status};

use super::remote::{Calibration, Remote, explained};
use crate::formats::bundle::Contents;
use crate::formats::text::number::times_ten_to;
use crate::formats::text::quantity::Rate;
use crate::fronts::grpc::proto;
use crate::problem::{Approximation, Basis, Channel, Problem};
use crate::signal::Samples;
use crate::{Bundle, Device, Error, Verification, VerifyOptions};

/// Verifies the bundle on `calibration` and, on a pass, uploads it. The verdict passes only if the
/// device has taken the pulse.
pub fn upload(
    bundle: &Bundle,
    remote: &mut Remote,
    calibration: Calibration,
    options: VerifyOptions,
) -> Result<Verification, Error> {
    let Calibration { id, device } = calibration;
    let options = VerifyOptions { device: Some(device.clone()), ..options };
    let mut verdict = crate::verify(bundle, &options)?;
    if !verdict.passed {
        return Ok(verdict);
    }
    let Contents { problem, waveforms, .. } = bundle.contents(&options.limits)?;
    for channel in &problem.hardware.channels {
        require_same_rate(channel, &device, &mut verdict)?;
    }
    if verdict.passed {
        let pulse = pulse(&problem, &waveforms);
        verdict.notes.extend(pulse.z_phases_rad.iter().map(|(mode, phase)| {
            format!("the gate ends with a virtual Z on {mode}: exp(−iφn), φ = {phase:.6} rad")
        }));
        let pulse = Some(pulse);
        if let Err(status) = remote.upload(proto::UploadRequest { calibration_id: id, pulse }) {
            verdict.fail(failure(&status));
        }
    }
    Ok(verdict)
}

/// Verification judges the samples at their own rate, which the AWG may have left.
fn require_same_rate(
    channel: &Channel,
    device: &Device,
    verdict: &mut Verification,
) -> Result<(), Error> {
    let now = device.playing(&device.channels[device.find_channel(&channel.name, "device")?]).rate;
    if now != channel.awg.rate {
        let (name, now, then) = (&channel.name, Rate::new(now), Rate::new(channel.awg.rate));
        verdict.fail(format!(
            "channel {name}: its AWG now runs at {now}, and the samples are for {then}; compile again"
        ));
    }
    Ok(())
}

fn failure(status: &Status) -> String {
    let why = explained(status);
    match status.code() {
        // The reply may have been lost after the device took the pulse.
        Code::Unknown
        | Code::Unavailable
        | Code::Cancelled
        | Code::DeadlineExceeded
        | Code::Internal => format!(
            "the upload was not confirmed, so the device holds all of this pulse or none: {why}"
        ),
        _ => format!("the device refused the upload, and holds what it held before: {why}"),
    }
}

fn pulse(problem: &Problem, waveforms: &[Samples]) -> proto::SampledPulse {
    let names = problem.hardware.modes.iter().map(|mode| mode.name.clone());
    let levels = problem.hardware.modes.iter().map(|mode| mode.verify_levels as u32);
    let approximation = match problem.verify_approximation {
        Approximation::Rwa => proto::Approximation::Rwa,
        Approximation::None => proto::Approximation::None,
    };
    let phases = names.clone().zip(problem.gate.z_phases.iter().copied());
    let basis = match problem.gate.basis {
        Basis::Dressed => proto::Basis::Dressed,
        Basis::Bare => proto::Basis::Bare,
    };
    proto::SampledPulse {
        duration_ns: problem.duration,
        basis: basis.into(),
        waveforms: problem
            .hardware
            .channels
            .iter()
            .zip(waveforms)
            .map(|(channel, samples)| waveform(channel, samples))
            .collect(),
        z_phases_rad: phases.filter(|&(_, phase)| phase != 0.0).collect(),
        model: Some(proto::Model {
            modes: names.clone().collect(),
            levels: names.zip(levels).collect(),
            approximation: approximation.into(),
            ..proto::Model::default()
        }),
    }
}

pub fn waveform(channel: &Channel, samples: &Samples) -> proto::Waveform {
    proto::Waveform {
        channel: channel.name.clone(),
        sample_rate_hz: times_ten_to(channel.awg.rate, 9),
        carrier_hz: channel.carrier.map(|carrier| times_ten_to(carrier, 9)),
        i: samples.iter().map(|sample| sample.re).collect(),
        q: channel.carrier.iter().flat_map(|_| samples).map(|sample| sample.im).collect(),
    }
}
