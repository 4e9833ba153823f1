//! The guard: only samples that pass on the device's current calibration reach it.

use std::collections::BTreeMap;

use tonic::{Code, Status};

use super::remote::{Calibration, Remote, explained};
use crate::formats::bundle::{Contents, GateSet, LONE};
use crate::formats::text::quantity::Rate;
use crate::fronts::grpc::proto;
use crate::pipeline::{Verdicts, verify_gates};
use crate::problem::{Approximation, Basis, Channel, Problem};
use crate::signal::Samples;
use crate::{Device, Error, Verification, VerifyOptions, Waveform};

/// Verifies the gates on `calibration` and, if all pass, uploads them in one call. The verdicts all
/// pass only if the device has taken them.
pub fn upload(
    gates: &GateSet,
    remote: &mut Remote,
    Calibration { id: calibration_id, device }: Calibration,
    options: VerifyOptions,
) -> Result<Verdicts, Error> {
    let options = VerifyOptions { device: Some(device.clone()), ..options };
    let (mut verdicts, mut pulses) = (verify_gates(gates, &options)?, BTreeMap::new());
    for (name, verdict) in verdicts.iter_mut().filter(|(_, verdict)| verdict.passed) {
        let Contents { problem, waveforms, .. } = gates[name].contents(&options.limits)?;
        for channel in &problem.hardware.channels {
            require_same_rate(channel, &device, verdict)?;
        }
        let pulse = pulse(&problem, &waveforms);
        verdict.notes.extend(pulse.z_phases_rad.iter().map(|(mode, phase)| {
            format!("the gate ends with a virtual Z on {mode}: exp(−iφn), φ = {phase:.6} rad")
        }));
        pulses.insert(name.clone(), pulse);
    }
    if verdicts.values().all(|verdict| verdict.passed) {
        options.control.check()?;
        let taken = match pulses.remove(LONE) {
            None => {
                remote.upload_gates(proto::UploadGatesRequest { calibration_id, gates: pulses })
            }
            pulse => remote.upload(proto::UploadRequest { calibration_id, pulse }),
        };
        if let Err(status) = taken {
            verdicts.values_mut().for_each(|verdict| verdict.fail(failure(&status)));
        }
    }
    Ok(verdicts)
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
        Code::Unimplemented => "the device holds no gate sets: upload one bundle at a time".into(),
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
            .map(|(channel, samples)| Waveform::new(channel, samples).into())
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

impl From<Waveform> for proto::Waveform {
    fn from(Waveform { channel, sample_rate_hz, carrier_hz, i, q }: Waveform) -> Self {
        Self { channel, sample_rate_hz, carrier_hz, i, q }
    }
}
