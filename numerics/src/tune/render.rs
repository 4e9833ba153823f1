//! From a sequence to the waveforms that play it.

use num_complex::Complex64;

use super::estimate::{CountsModel, PulseTrain};
use super::lab::Experiment;
use super::pulse::{TwinPulse, on_carrier};
use crate::problem::Channel;
use crate::sequence::turned;
use crate::signal::{Rounding, quantise};

/// The channels of these pulses, each as the first pulse that uses it has it.
pub fn channels<'a>(pulses: impl Iterator<Item = &'a TwinPulse>) -> Vec<Channel> {
    let mut all: Vec<Channel> = Vec::new();
    for channel in pulses.flat_map(|pulse| &pulse.twin.channels) {
        if all.iter().all(|known| known.name != channel.name) {
            all.push(channel.clone());
        }
    }
    all
}

/// Every channel of the site plays for the whole sequence, if only zeros.
pub fn experiment(
    model: &CountsModel,
    pulses: &[&TwinPulse],
    sequence: &PulseTrain,
    shots: u64,
) -> Experiment {
    let waveform = |channel: Channel| {
        let awg = &channel.awg;
        let mut waveform = vec![Complex64::ZERO; awg.padded(awg.played(sequence.duration).max(1))];
        for step in &sequence.steps {
            let mut own = pulses[step.pulse].twin.channels.iter().zip(&pulses[step.pulse].samples);
            if let Some((own, samples)) = own.find(|(own, _)| own.name == channel.name) {
                let samples = on_carrier(own, samples, channel.carrier.unwrap_or(0.0));
                let samples = turned(&channel, &samples, step.start, step.phase);
                let places = waveform.iter_mut().skip(awg.played(step.start));
                let codes = quantise(&channel, &samples, Rounding::Diffused);
                places.zip(codes).for_each(|(place, code)| *place = code);
            }
        }
        (channel, waveform)
    };
    let channels = channels(model.pulses_of(sequence.site).map(|pulse| pulses[pulse]));
    let qubits = model.sites[sequence.site].qubits.iter();
    Experiment {
        waveforms: channels.into_iter().map(waveform).collect(),
        measure: qubits.map(|&qubit| model.qubits[qubit].name.clone()).collect(),
        shots,
    }
}
