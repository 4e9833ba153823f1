//! Adiabatic passage: a sweep of the frequency inverts a transition wherever it lies in the range.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::base::linalg::ZERO;
use crate::optimise::channels::tones;
use crate::physics::Models;
use crate::problem::Window;
use crate::signal::Samples;

/// The periods 1/T that a range must span on either side. A narrower one is met from a random seed.
const WIDE: f64 = 4.0;
/// How far each guess sweeps beyond the range, in Rabi frequencies.
const MARGINS: [f64; 3] = [1.0, 2.0, 0.5];
/// The share of the limit.
const HEIGHT: f64 = 0.95;

/// For one input and a wide range of detunings: sweeps through the transition that is nearest to
/// a carrier.
pub fn chirps(Models { problem, design, .. }: &Models) -> Option<Vec<Vec<Samples>>> {
    let (hardware, duration) = (&problem.hardware, problem.duration);
    let ranges = &problem.robust.as_ref().filter(|_| problem.gate.from.len() == 1)?.detuning;
    let all = tones(design).into_iter().filter(|tone| ranges[tone.mode] * duration > WIDE);
    let tone = all.min_by(|a, b| a.offset.total_cmp(&b.offset))?;
    let (channel, mode) = (&hardware.channels[tone.channel], &hardware.modes[tone.mode]);
    let centre =
        (mode.energy(tone.levels[1]) - mode.energy(tone.levels[0])).abs() - channel.carrier?;
    let rabi = channel.limit * channel.drives.first()?.strength.abs();
    let chirp = |margin: f64| {
        let counts = hardware.channels.iter().map(|own| own.awg.played(duration));
        let mut samples: Vec<_> = counts.map(|count| vec![ZERO; count]).collect();
        let (count, reach) = (samples[tone.channel].len(), ranges[tone.mode] + margin * rabi);
        for (k, sample) in samples[tone.channel].iter_mut().enumerate() {
            let share = (k as f64 + 0.5) / count as f64;
            let time = (share - 0.5) * duration;
            let phase = 2.0 * PI * (centre + reach * time / duration) * time;
            let height = HEIGHT * channel.limit * Window::FlatTop.at(share, count).sqrt();
            *sample = channel.mixed(Complex64::from_polar(height, phase));
        }
        samples
    };
    Some(MARGINS.map(chirp).into())
}
