//! What the mock does on `Play`: it simulates the part of the device that takes part.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;
use serde_json::json;

use super::sequencer;
use crate::awg::Samples;
use crate::problem::sample_grid;
use crate::problem::{Basis, Channel, Problem};
use crate::rpc::proto::{self, Populations, SampledPulse, StatePopulation};
use crate::spec::device;
use crate::spec::quantity::{Frequency, Time};
use crate::spec::text::Document;
use crate::{Control, Device, Error, InputError, Job, Limits, verify};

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
    let job = job(truth, pulse, initial)?;
    let mut problem =
        job.check_model(&job.device, &job.outline(limits, control)?.problem, control)?;
    let mut levels = Vec::new();
    for mode in &problem.modes {
        let level = initial.get(&mode.name).map_or(0, |&level| level as usize);
        if level >= mode.verify_levels {
            let message = format!("give a level below {}", mode.verify_levels);
            return Err(InputError::new(format!("initial_levels.{}", mode.name), message).into());
        }
        levels.push(level);
    }
    let waveforms: Vec<_> = problem.channels.iter().map(|c| converted(c, pulse)).collect();
    problem.duration = readout_time(&problem, &waveforms, pulse.duration_ns);
    if pulse.basis() != proto::Basis::Bare {
        problem.gate.basis = Basis::Dressed;
    }

    let mut found = verify::populations(&problem, &waveforms, &levels, control)?;
    found.retain(|&(_, population)| population > NEGLIGIBLE);
    let state = |(levels, population): (Vec<usize>, f64)| StatePopulation {
        levels: levels.into_iter().map(|level| level as u32).collect(),
        population,
    };
    Ok(Populations {
        modes: problem.modes.into_iter().map(|mode| mode.name).collect(),
        states: found.into_iter().map(state).collect(),
    })
}

/// A job whose model is each played channel's own mode, the pulse's modes and the prepared ones.
fn job(
    truth: &Device,
    pulse: &SampledPulse,
    initial: &BTreeMap<String, u32>,
) -> Result<Job, Error> {
    let model = pulse.model.clone().unwrap_or_default();
    let mut device = Device { source: Document::default(), ..truth.clone() };
    // Each waveform has fitted its memory, but the model runs them all for as long as the longest.
    for awg in &mut device.awgs {
        *awg = device::Awg { model: None, max_samples: None, ..awg.spelled_out() };
    }
    let (mut modes, mut longest) = (BTreeSet::new(), 0.0_f64);
    for waveform in &pulse.waveforms {
        let channel = &mut device.channels[truth.find_channel(&waveform.channel, "pulse")?];
        let carrier = waveform.carrier_hz.map(|hertz| Frequency::new(hertz / 1e9));
        channel.carrier = carrier.or(channel.carrier);
        modes.insert(channel.drives[0].mode.clone());
        longest = longest.max(waveform.i.len() as f64 / truth.playing(channel).rate);
    }
    let ground = json!({modes.first().cloned().unwrap_or_default(): 0});
    for name in initial.keys() {
        truth.find_mode(name, "initial_levels")?;
    }
    modes.extend(initial.keys().chain(&model.modes).cloned());

    let channels: Vec<_> = pulse.waveforms.iter().map(|waveform| &waveform.channel).collect();
    let played = device.channels.iter().filter(|channel| channels.contains(&&channel.name));
    let is_exact =
        model.approximation() == proto::Approximation::None || !played.clone().all(corotates);
    let no_more: BTreeMap<_, _> = model.levels.keys().map(|name| (name, 0)).collect();
    let job = json!({
        // In the bare basis, no label can be refused as ambiguous.
        "gate": {"from": [ground], "basis": "bare"},
        "duration": {"shortest": true, "at_most": Time::new(longest)},
        "model": {
            "modes": modes,
            "channels": channels,
            "levels": model.levels,
            "approximation": if is_exact { "none" } else { "rwa" },
        },
        "verify": {"extra_levels": no_more},
    });
    Job::from_document(Document::from_value(&job), Some(device))
}

/// Whether the rotating-wave approximation can treat the channel's own drive.
fn corotates(channel: &device::Channel) -> bool {
    channel.carrier.is_some() == (channel.drives[0].operator == device::DriveOperator::X)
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
fn readout_time(problem: &Problem, waveforms: &[Samples], gate: f64) -> f64 {
    // Half a sample early, so that no rounding error adds a step of the grid.
    let end = |(channel, samples): (&Channel, &Samples)| {
        let last = samples.iter().rposition(|&sample| sample != Complex64::ZERO).unwrap_or(0);
        let count = channel.awg.played(gate).min(samples.len()).max(last + 1);
        (count as f64 - 0.5) / channel.awg.rate
    };
    let end = problem.channels.iter().zip(waveforms).map(end).fold(0.0, f64::max);
    sample_grid(&problem.channels).map_or(problem.duration, |grid| (end / grid).ceil() * grid)
}
