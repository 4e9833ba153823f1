//! The harmonic seed u(t) = W(t) · A · Σ_ℓ [a_ℓ sin(2πℓt/period) + b_ℓ cos(2πℓt/period)].

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::optimise::channels::gate_modes;
use crate::problem::{Minimise, Problem};
use crate::signal::Samples;

const HARMONICS: usize = 4;
/// The angle, in rad, by which each of up to two channels turns the states, attempt by attempt. Large seeds
/// end in rough pulses, and small ones start on a plateau.
const ANGLES: [f64; 8] = [1.3, 0.5, 2.5, 1.0, 0.25, 4.0, 0.7, 2.0];
/// The same for a gate that needs an echo: several turns, with a gentle seed now and then.
const ECHO_ANGLES: [f64; 8] = [14.0, 20.0, 1.3, 10.0, 28.0, 2.5, 0.5, 6.0];
/// The first angle for a gate on one mode, where a seed could send it the long way round.
const GENTLE: f64 = 0.1;
/// The share of the limit that a seed of our own choosing may use.
const HEADROOM: f64 = 0.7;

/// The seed at `positions`, which are shares of the gate. Each `attempt`, from 0, draws new coefficients.
pub fn seed(
    problem: &Problem,
    strengths: &[f64],
    positions: &[f64],
    attempt: usize,
    echo: bool,
) -> Vec<Samples> {
    let (harmonics, duration) = (&problem.pulse.harmonics, problem.duration);
    let mut rng = ChaCha8Rng::seed_from_u64(problem.pulse.seed);
    rng.set_stream(attempt as u64);
    let count = harmonics.count.unwrap_or(HARMONICS);
    let period = harmonics.period.unwrap_or(2.0 * duration);
    let pulse = &problem.pulse;
    let frugal = pulse.refine && pulse.minimise != Minimise::None && gate_modes(problem).len() == 1;
    let angles = if echo { ECHO_ANGLES } else { ANGLES };
    let angle = if frugal && attempt == 0 { GENTLE } else { angles[attempt % angles.len()] };
    let angle = angle * (2.0 / problem.hardware.channels.len() as f64).sqrt().min(1.0);

    let channels = problem.hardware.channels.iter().zip(strengths).enumerate();
    channels
        .map(|(index, (channel, strength))| {
            let mut draw =
                || Complex64::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
            let coefficients = match &harmonics.coefficients {
                Some(given) => given[index].clone(),
                None => (0..count).map(|_| (draw(), draw())).collect(),
            };
            let at = |&position: &f64| {
                let phase = TAU * duration * position / period;
                let terms = coefficients.iter().zip(1..).map(|((a, b), harmonic)| {
                    let (sin, cos) = (f64::from(harmonic) * phase).sin_cos();
                    a * sin + b * cos
                });
                let sum = terms.sum::<Complex64>()
                    * problem.pulse.window.at(position, problem.most_samples());
                if channel.carrier.is_some() { sum } else { sum.re.into() }
            };
            let shape: Samples = positions.iter().map(at).collect();
            let given = harmonics.amplitude.or(harmonics.coefficients.as_ref().map(|_| 1.0));
            let amplitude = given.unwrap_or_else(|| {
                let sizes = || shape.iter().map(|&value| channel.size(value));
                let area = strength * duration * sizes().sum::<f64>() / positions.len() as f64;
                let amplitude =
                    (angle / area).min(HEADROOM * channel.limit / sizes().fold(0.0, f64::max));
                if amplitude.is_finite() { amplitude } else { 0.0 }
            });
            shape.iter().map(|value| channel.clip(value * amplitude)).collect()
        })
        .collect()
}
