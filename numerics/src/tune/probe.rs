//! The π/2 pulses that prepare and measure. They need not be good: their errors are fitted too.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;

use super::estimate::{Kind, Qubit};
use super::pulse::TwinPulse;
use crate::base::linalg::Matrix;
use crate::physics::Truncation;
use crate::problem::{Approximation, Hardware};
use crate::signal::{Rounding, quantise};
use crate::{Control, Error};

/// A probe lasts this many periods of the anharmonicity, so that it spares the other transition.
const PERIODS: f64 = 6.0;
const FEWEST_SAMPLES: f64 = 12.0;
/// Its peak, as a share of the limit, leaves an amplifier linear.
const HEADROOM: f64 = 0.5;
/// The furthest that its tone lies from the carrier, as a share of the sample rate.
const REACH: f64 = 0.45;

/// A Hann pulse from `level` to the next, on the one mode and channel of `hardware`. None if the
/// AWG cannot play one.
pub fn probe(
    (index, qubit): (usize, &Qubit),
    level: usize,
    hardware: &Hardware,
    control: &Control,
) -> Result<Option<TwinPulse>, Error> {
    let channel = &hardware.channels[0];
    let (rate, strength) = (channel.awg.rate, channel.drives[0].strength.abs());
    let tone =
        qubit.frequency + level as f64 * qubit.anharmonicity - channel.carrier.unwrap_or(0.0);
    if level + 2 > qubit.levels || tone.abs() > REACH * rate || strength == 0.0 {
        return Ok(None);
    }
    // A Hann pulse of peak a turns by π a · strength · T.
    let strong = 0.5 / (strength * HEADROOM * channel.limit);
    let selective =
        if qubit.levels > 2 { PERIODS / qubit.anharmonicity.abs().max(0.01) } else { 0.0 };
    let fewest = (strong.max(selective) * rate).max(FEWEST_SAMPLES).ceil() as usize;
    let mut ladders = vec![[0.0; 2]; index];
    ladders.push([qubit.frequency, qubit.anharmonicity]);

    'lengths: for count in [fewest, 2 * fewest, 4 * fewest] {
        let (place, duration) = ([index, 0, qubit.levels], count as f64 / rate);
        let (kind, truncation) =
            (Kind::Probe(level), Truncation::finest(hardware, Approximation::Rwa));
        let mut pulse = TwinPulse::new(kind, &[place], hardware.clone(), truncation, duration);
        pulse.match_ladders(&ladders, control)?;
        let mut peak = 0.5 / (strength * duration * (level as f64 + 1.0).sqrt());
        for _ in 0..3 {
            if peak > channel.limit || peak.is_nan() {
                continue 'lengths;
            }
            let sample = |k: usize| {
                let time = (k as f64 + 0.5) / rate;
                let size = peak * (PI * time / duration).sin().powi(2);
                channel.mixed(Complex64::from_polar(size, TAU * tone * time))
            };
            let samples: Vec<_> = (0..count).map(sample).collect();
            pulse.samples = vec![quantise(channel, &samples, Rounding::Diffused)];
            peak *= FRAC_PI_2 / angle(&pulse.block(&[level], control)?, level + 1);
        }
        return Ok(Some(pulse));
    }
    Ok(None)
}

/// The rotation that takes a matrix's first column as far as it goes towards the level `to`.
pub fn angle(matrix: &Matrix, to: usize) -> f64 {
    2.0 * matrix[(to, 0)].norm().min(1.0).asin()
}
