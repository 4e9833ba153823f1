//! The line that an instrument's predistortion undoes: the inverse of its filters.

use super::calibration::Filters;
use crate::formats::device::line::{MOST_EXPONENTIALS, MOST_TAPS, TAIL_TIMES};

/// A zero of the correction above this is a tail too slow for taps, and becomes an exponential.
const SLOW_ZERO: f64 = 0.8;
/// The taps end where all the later ones together are this small a share of the step.
const TAIL: f64 = 1e-5;

/// A line whose step response ends at 1.
pub(super) struct BareLine {
    pub taps: Vec<f64>,
    /// (A, τ) of 1 + Σ A exp(−t/τ).
    pub exponentials: Vec<(f64, f64)>,
    /// How much more flux a sample gives once the filters are off.
    pub gain: f64,
}

/// `rate` is the filters', in GS/s. The error says why they have no such inverse.
pub(super) fn bare(filters: &Filters, rate: f64) -> Result<BareLine, String> {
    if filters.has_high_pass {
        return Err("they undo a high-pass, and a `line` passes DC".into());
    }
    if filters.taps.len().max(filters.poles.len()).max(filters.exponentials.len()) > MOST_TAPS {
        return Err(format!("they have over {MOST_TAPS} terms"));
    }
    let gain = 1.0 / filters.gain();
    if !gain.is_normal() || filters.poles.iter().any(|pole| pole.abs() >= 1.0) {
        return Err("their step response does not settle".into());
    }
    let mut taps = if filters.taps.is_empty() { vec![1.0] } else { filters.taps.clone() };
    let mut poles = filters.poles.clone();
    poles.retain(|&pole| pole != 0.0);
    poles.sort_by(f64::total_cmp);

    let mut stages = Vec::new();
    while let Some(zero) = slowest_zero(&taps) {
        // (1 − p z⁻¹) / (1 − r z⁻¹) steps as 1 + A rⁿ, and sample n is centred on n + ½.
        let pole = poles.pop().unwrap_or(0.0);
        let amplitude = ((1.0 - zero) / (1.0 - pole) - 1.0) / zero.sqrt();
        stages.push((amplitude, -1.0 / (rate * libm::log(zero))));
        taps = divided(&taps, &[1.0, -zero], taps.len() - 1);
    }
    let exponentials: Vec<(f64, f64)> = match filters.dc_gain {
        Some(_) if !stages.is_empty() => return Err("their taps hold a slow tail".into()),
        Some(dc) => filters.exponentials.iter().map(|&(a, time)| (a / dc, time)).collect(),
        None => summed(stages.into_iter().chain(filters.exponentials.iter().copied()).collect()),
    };
    let numerator = poles.iter().fold(vec![1.0], |product, &p| convolved(&product, &[1.0, -p]));
    let taps = settled(divided(&numerator, &taps, 2 * MOST_TAPS), MOST_TAPS).ok_or_else(|| {
        format!("the inverse of their taps does not settle in {MOST_TAPS} samples")
    })?;
    let decays =
        |(amplitude, time): &(f64, f64)| amplitude.is_finite() && TAIL_TIMES.contains(time);
    match exponentials.len() <= MOST_EXPONENTIALS && exponentials.iter().all(decays) {
        true => Ok(BareLine { taps, exponentials, gain }),
        false => Err("their tails are too many or too slow".into()),
    }
}

/// The product of two polynomials.
pub(super) fn convolved(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate() {
        product[i..].iter_mut().zip(b).for_each(|(sum, y)| *sum += x * y);
    }
    product
}

/// The first terms of the power series a / b.
fn divided(a: &[f64], b: &[f64], terms: usize) -> Vec<f64> {
    let mut series = Vec::with_capacity(terms);
    for n in 0..terms {
        let known: f64 = b[1..].iter().zip(series.iter().rev()).map(|(b, y)| b * y).sum();
        series.push((a.get(n).unwrap_or(&0.0) - known) / b[0]);
    }
    series
}

/// The largest real zero of Σ bₖ z⁻ᵏ between `SLOW_ZERO` and 1.
fn slowest_zero(taps: &[f64]) -> Option<f64> {
    // Evenly spaced in the logarithm of the tail's time, from 1e8 samples down.
    const POINTS: i32 = 2000;
    let point =
        |k: i32| 1.0 - (1.0 - SLOW_ZERO) * libm::exp(-17.0 * f64::from(k) / f64::from(POINTS));
    let is_positive = |z: f64| taps.iter().fold(0.0, |sum, b| sum * z + b) > 0.0;
    let at_one = is_positive(1.0);
    let (mut low, mut high) =
        ((0..=POINTS).rev().map(point).find(|&z| is_positive(z) != at_one)?, 1.0);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if is_positive(middle) == at_one { &mut high } else { &mut low }) = middle;
    }
    Some(low)
}

/// Stages in series as one sum: the partial fractions of Π (1 + A s / (s + 1/τ)).
fn summed(mut stages: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    // Equal times would give t exp(−t/τ), which two that are 1 % apart stand for.
    stages.sort_by(|a, b| a.1.total_cmp(&b.1));
    for k in 1..stages.len() {
        stages[k].1 = stages[k].1.max(1.01 * stages[k - 1].1);
    }
    let term = |(i, &(amplitude, time)): (usize, &(f64, f64))| {
        let others = stages.iter().enumerate().filter(|&(j, _)| j != i);
        let factors =
            others.map(|(_, &(other, its_time))| 1.0 + other * its_time / (its_time - time));
        (amplitude * factors.product::<f64>(), time)
    };
    stages.iter().enumerate().map(term).collect()
}

/// The impulse response up to where it has died away, scaled to a sum of 1.
fn settled(mut response: Vec<f64>, most: usize) -> Option<Vec<f64>> {
    let small = TAIL * response.iter().sum::<f64>().abs();
    let mut rest = 0.0;
    while let Some(last) = response.pop_if(|last| (rest + *last).abs() < small) {
        rest += last;
    }
    let sum: f64 = response.iter().sum();
    (response.len() <= most && sum.is_normal())
        .then(|| response.iter().map(|tap| tap / sum).collect())
}
