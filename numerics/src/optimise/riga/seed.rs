//! The harmonic seed u(t) = W(t) · A · Σ_ℓ [a_ℓ sin(2πℓt/period) + b_ℓ cos(2πℓt/period)].

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::problem::Problem;
use crate::signal::Samples;

const HARMONICS: usize = 4;
/// The share of the limit that a seed of our own choosing may use.
const HEADROOM: f64 = 0.7;

/// The seed at `positions`, which are shares of the gate. Each of up to two channels turns the states
/// by `angle` rad, and each `stream` has coefficients of its own.
pub fn seed(
    problem: &Problem,
    strengths: &[f64],
    positions: &[f64],
    (angle, stream): (f64, u64),
) -> Vec<Samples> {
    let (harmonics, duration) = (&problem.pulse.harmonics, problem.duration);
    let mut rng = ChaCha8Rng::seed_from_u64(problem.pulse.seed);
    rng.set_stream(stream);
    let count = harmonics.count.unwrap_or(HARMONICS);
    let period = harmonics.period.unwrap_or(2.0 * duration);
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
