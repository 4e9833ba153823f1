//! The qubits and pairs that sequences are played on, and how long those may last.

use super::estimate::{Kind, Qubit, Site, kept_states};
use super::gate::{TunableGate, refusal};
use super::pulse::TwinPulse;
use super::render;
use crate::problem::sample_grid;
use crate::{Control, Error};

/// A sequence lasts at most this share of the coherence time, and at most this many ns or else
/// this many of the longest gate. Longer ones would gain little but a need to model decoherence.
const LONGEST: (f64, f64, f64) = (0.125, 2400.0, 6.0);

/// The site of a gate that lies within no larger one. `periods` are the pulses' with their gaps.
pub fn site(
    gate: &TunableGate,
    qubits: &[Qubit],
    pulses: &[&TwinPulse],
    periods: &[f64],
    control: &Control,
) -> Result<Site, Error> {
    let own = &gate.pulse.qubits;
    let states = kept_states(own.iter().map(|&qubit| qubits[qubit].levels));
    let shift = |(state, energy): (&Vec<usize>, f64)| {
        let alone = own.iter().zip(state).map(|(&qubit, &level)| {
            level as f64 * qubits[qubit].frequency
                + (level / 2) as f64 * qubits[qubit].anharmonicity
        });
        energy - alone.sum::<f64>()
    };
    let shifts = states.iter().zip(gate.pulse.view(control)?.energies).map(shift).collect();

    let here =
        || pulses.iter().zip(periods).filter(|(p, _)| p.qubits.iter().all(|q| own.contains(q)));
    let channels = render::channels(here().map(|(pulse, _)| *pulse));
    let grid = sample_grid(&channels)
        .ok_or_else(|| refusal(&gate.name, "its qubits' AWGs share no sample grid".into()))?;
    let longest_of = |is_gate: bool| {
        let of_kind = here().filter(|(pulse, _)| (pulse.kind == Kind::Gate) == is_gate);
        of_kind.map(|(_, period)| period + grid).fold(0.0, f64::max)
    };
    // One gate, between three probes on each qubit.
    let needed = longest_of(true) + 3.0 * (own.len() + 1) as f64 * longest_of(false);
    let coherence = own.iter().map(|&qubit| qubits[qubit].coherence).fold(f64::INFINITY, f64::min);
    let useful = (LONGEST.0 * coherence).min(LONGEST.1.max(LONGEST.2 * longest_of(true)));
    let mut longest = (useful.max(needed) / grid).ceil() * grid;
    for channel in &channels {
        let Some(most) = channel.awg.max_samples else { continue };
        let memory = (most - most % channel.awg.granularity) as f64 / channel.awg.rate;
        if memory < needed {
            let (name, needed) = (&channel.name, channel.awg.padded(channel.awg.played(needed)));
            let why =
                format!("`{name}` has memory for {most} samples, and its sequences need {needed}");
            return Err(refusal(&gate.name, why).into());
        }
        longest = longest.min(memory);
    }
    Ok(Site { qubits: own.clone(), states, shifts, grid, longest })
}
