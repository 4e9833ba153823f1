//! What the mock does on `Play`: it simulates the part of the device that takes part.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use super::sequencer;
use crate::formats::text::quantity::Frequency;
use crate::formats::text::shapes::AllOrEach;
use crate::formats::{device, job};
use crate::fronts::grpc::proto::{self, Populations, SampledPulse, StatePopulation};
use crate::physics::{System, Truncation, fit_bare};
use crate::problem::{Approximation, Basis, Channel, Frame, Hardware, sample_grid};
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::{Control, Device, Error, InputError, Limits};

/// Below this a population is the integrator's noise.
const NEGLIGIBLE: f64 = 1e-14;

/// Plays a pulse that [`sequencer::load`] accepted.
pub fn play(
    truth: &Device,
    pulse: &SampledPulse,
    initial: &BTreeMap<String, u32>,
    limits: &Limits,
    control: &Control,
) -> Result<Populations, Error> {
    let (hardware, approximation) = taking_part(truth, pulse, initial, limits)?;
    let hardware = fit_bare(&hardware, approximation, control)?;
    let mut levels = Vec::new();
    for mode in &hardware.modes {
        let level = initial.get(&mode.name).map_or(0, |&level| level as usize);
        if level >= mode.verify_levels {
            let message = format!("give a level below {}", mode.verify_levels);
            return Err(InputError::new(format!("initial_levels.{}", mode.name), message).into());
        }
        levels.push(level);
    }
    let waveforms: Vec<_> = hardware.channels.iter().map(|c| converted(c, pulse)).collect();
    let duration = readout_time(&hardware.channels, &waveforms, pulse.duration_ns);
    let basis = if pulse.basis() == proto::Basis::Bare { Basis::Bare } else { Basis::Dressed };
    let truncation = Truncation::finest(&hardware, approximation);
    let system = System::new(&hardware, &truncation, (basis, &Frame::Qubits), duration, control)?;

    let start = system.space().index(&levels).unwrap_or_default();
    let found = Simulation::new(&system, &waveforms).populations(start, control)?;
    let state = |(index, population)| StatePopulation {
        levels: system.space().label(index).into_iter().map(|level| level as u32).collect(),
        population,
    };
    let states = found.into_iter().enumerate().filter(|&(_, population)| population > NEGLIGIBLE);
    Ok(Populations {
        modes: hardware.modes.into_iter().map(|mode| mode.name).collect(),
        states: states.map(state).collect(),
    })
}

/// Each played channel with its own mode, the pulse's modes and the prepared ones.
fn taking_part(
    truth: &Device,
    pulse: &SampledPulse,
    initial: &BTreeMap<String, u32>,
    limits: &Limits,
) -> Result<(Hardware, Approximation), Error> {
    let (asked, mut device) = (pulse.model.clone().unwrap_or_default(), truth.clone());
    let (mut modes, mut longest) = (BTreeSet::new(), 0.0_f64);
    let mut is_exact = asked.approximation() == proto::Approximation::None;
    for waveform in &pulse.waveforms {
        let channel = &mut device.channels[truth.find_channel(&waveform.channel, "pulse")?];
        let carrier = waveform.carrier_hz.map(|hertz| Frequency::new(hertz / 1e9));
        channel.carrier = carrier.or(channel.carrier);
        is_exact |= !corotates(channel);
        modes.insert(channel.drives[0].mode.clone());
        longest = longest.max(waveform.i.len() as f64 / truth.playing(channel).rate);
    }
    for name in initial.keys() {
        truth.find_mode(name, "initial_levels")?;
    }
    modes.extend(initial.keys().chain(&asked.modes).cloned());

    let model = job::ModelSection {
        modes: Some(modes.into_iter().collect()),
        spectators: Vec::new(),
        neighbours: false,
        channels: Some(pulse.waveforms.iter().map(|waveform| waveform.channel.clone()).collect()),
        levels: asked.levels.iter().map(|(name, &count)| (name.clone(), count as usize)).collect(),
        approximation: is_exact.then_some(job::Approximation::None),
    };
    let no_more = AllOrEach::Each(asked.levels.into_keys().map(|name| (name, 0)).collect());
    let verify = job::Verify { extra_levels: no_more, ..job::Verify::default() };
    Ok((
        device.hardware((&model, &verify), longest, limits)?,
        model.approximation.unwrap_or_default().into(),
    ))
}

/// Whether the rotating-wave approximation can treat the channel's own drive.
fn corotates(channel: &device::Channel) -> bool {
    match channel.drives[0].operator {
        device::DriveOperator::Flux => true,
        device::DriveOperator::Number => channel.carrier.is_none(),
        _ => channel.carrier.is_some(),
    }
}

/// The channel's samples on its DAC's codes.
fn converted(channel: &Channel, pulse: &SampledPulse) -> Samples {
    let waveform = pulse.waveforms.iter().filter(|waveform| waveform.channel == channel.name);
    let scale = channel.awg.full_scale();
    let code = |x: f64| (x * scale).round() / scale;
    waveform.flat_map(sequencer::samples).map(|x| Complex64::new(code(x.re), code(x.im))).collect()
}

/// The end of the gate or, if that is later, of the last sample that is not zero, on the channels'
/// common grid. Dressed populations stay as they are while the padding plays.
fn readout_time(channels: &[Channel], waveforms: &[Samples], gate: f64) -> f64 {
    // Half a sample early, so that no rounding error adds a step of the grid.
    let end = |(channel, samples): (&Channel, &Samples)| {
        let last = samples.iter().rposition(|&sample| sample != Complex64::ZERO).unwrap_or(0);
        let count = channel.awg.played(gate).min(samples.len()).max(last + 1);
        (count as f64 - 0.5) / channel.awg.rate
    };
    let end = channels.iter().zip(waveforms).map(end).fold(0.0, f64::max);
    sample_grid(channels).map_or(end, |grid| (end / grid).ceil() * grid)
}
