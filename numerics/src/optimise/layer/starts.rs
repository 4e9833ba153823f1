//! Pulses for a qubit that waits, which no descent from silence finds.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

use crate::problem::{Channel, Mode};
use crate::signal::Samples;

/// The amplitudes of parking that are tried on either side of zero, up to this share of the limit.
const PARKING: (i32, f64) = (16, 0.95);
/// In ns. It is shorter than a flux gate's edge, so the qubit is gone before the gate passes it.
const PARKING_RAMP: f64 = 4.0;
/// The most that a ramp takes of the time.
const RAMP_SHARE: f64 = 0.1;
/// The most turns that decouple a qubit.
const TURNS: u32 = 4;
/// Their most of the channel's limit, and their fastest Rabi frequency over the anharmonicity.
const TURNING: (f64, f64) = (0.7, 0.3);

/// Flat tops on a flux line, the gentlest first. Under `net_zero` each has two lobes.
pub fn parking(channel: &Channel, mode: &Mode, duration: f64, net_zero: bool) -> Vec<Samples> {
    let ramp = PARKING_RAMP.min(RAMP_SHARE * duration);
    let lobe = |t: f64| match net_zero {
        true => (FRAC_PI_2 * ((duration - 2.0 * t) / ramp).clamp(-1.0, 1.0)).sin(),
        false => 1.0,
    };
    let shape: Vec<_> =
        flat_top(channel, duration, ramp).map(|(t, height)| height * lobe(t)).collect();
    let spacing = PARKING.1 * channel.limit / f64::from(PARKING.0);
    // On a SQUID's top, both sides give the same pulse.
    let shift = |side: f64| {
        mode.tuning
            .as_ref()
            .map_or(side, |own| own.curve.shift(side * channel.drives[0].strength).0)
    };
    let is_even = (shift(0.5) - shift(-0.5)).abs() < 1e-9;
    let steps = (1..=PARKING.0).flat_map(|k| [k, -k]).filter(|&k| k > 0 || !is_even);
    let amplitudes = steps.map(|k| spacing * f64::from(k));
    amplitudes.map(|amplitude| shape.iter().map(|x| (x * amplitude).into()).collect()).collect()
}

/// One whole turn about x, two, and so on. Z then has no mean, and nor has the ZZ of two qubits that
/// make different numbers of turns. `frequency` is the mode's, in GHz.
pub fn decoupling(channel: &Channel, mode: &Mode, frequency: f64, duration: f64) -> Vec<Samples> {
    let shape: Vec<_> = flat_top(channel, duration, RAMP_SHARE * duration).collect();
    let area = shape.iter().map(|(_, height)| height).sum::<f64>() / channel.awg.rate;
    let (strength, offset) =
        (channel.drives[0].strength.abs(), frequency - channel.carrier.unwrap_or(0.0));
    let fastest =
        if mode.verify_levels > 2 { TURNING.1 * mode.anharmonicity.abs() } else { f64::INFINITY };
    let rates = (1..=TURNS).map(|turns| f64::from(turns) / area);
    let pulse = |rate: f64| {
        let sample = |&(t, height): &(f64, f64)| {
            Complex64::from_polar(height * rate / strength, TAU * offset * t)
        };
        shape.iter().map(|point| channel.mixed(sample(point))).collect()
    };
    rates
        .filter(|&rate| rate <= fastest.min(TURNING.0 * channel.limit * strength))
        .map(pulse)
        .collect()
}

/// Each sample's time and height.
fn flat_top(channel: &Channel, duration: f64, ramp: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..channel.awg.played(duration)).map(move |k| {
        let t = (k as f64 + 0.5) / channel.awg.rate;
        (t, (FRAC_PI_2 * (t.min(duration - t) / ramp).min(1.0)).sin().powi(2))
    })
}
