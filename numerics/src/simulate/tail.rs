//! A baseband line's slow tail, in exact exponentials over ever longer intervals.

use num_complex::Complex64;

use crate::base::linalg::Matrix;
use crate::physics::{Eigensystem, System};
use crate::problem::Basis;
use crate::signal::{Playback, Samples};
use crate::{Control, Error};

/// Each interval is this share of the time since the gate's end. An exponential changes little over
/// it, or has long decayed.
const GROWTH: f64 = 0.12;
/// Gauss-Legendre points on [0, 1].
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

/// Takes lab states from T + `since` until every line has settled, and gives that time less T.
pub fn follow(
    system: &System,
    playbacks: &[Playback],
    waveforms: &[Samples],
    mut since: f64,
    states: &mut Matrix,
    control: &Control,
) -> Result<f64, Error> {
    let settled = playbacks.iter().map(Playback::settling).fold(since, f64::max);
    if settled == since {
        return Ok(since);
    }
    let hamiltonian = &system.hamiltonian;
    let envelopes: Vec<_> = playbacks
        .iter()
        .zip(waveforms)
        .map(|(playback, samples)| playback.envelope(samples))
        .collect();
    while since < settled {
        let length = (GROWTH * since).min(settled - since);
        let signals = GAUSS.map(|point| {
            let time = system.duration + since + point * length;
            envelopes.iter().map(|envelope| envelope(time).re.into()).collect::<Vec<Complex64>>()
        });
        let mean = |port: usize| {
            let at = |signals: &Vec<Complex64>| {
                hamiltonian.ports[port].coefficient(|channel| signals[channel])
            };
            (at(&signals[0]) + at(&signals[1])) / 2.0
        };
        let eigen =
            Eigensystem::of(hamiltonian.energies.clone(), hamiltonian.entries(mean), control)?;
        eigen.evolve(states, [Basis::Bare; 2], length, control)?;
        since = if length < GROWTH * since { settled } else { since + length };
    }
    Ok(settled)
}
