//! An earlier pulse, adapted to a new problem.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::base::ablation::uses;
use crate::base::linalg::ZERO;
use crate::optimise::outcome::WarmStart;
use crate::problem::{Channel, Drive, Mode, Problem, Window};
use crate::signal::{Samples, resample};

/// Where the window is below this, the following of transitions fades out, to keep the ends pinned.
const FADE: f64 = 0.02;

/// What a guess follows of the device's change.
#[derive(Clone, Copy, PartialEq)]
enum Follow {
    /// The signal on the line stays, also where its carrier has moved.
    Nothing,
    Strengths,
    /// The strengths, and each carrier with its whole signal.
    Carriers,
    /// The strengths, and each mode's frequency.
    Modes,
}

/// Guesses at the new samples, the closest to the old signal first; at least one. Each is stretched
/// to the new duration with its area kept.
pub fn guesses(problem: &Problem, warm: &WarmStart) -> Vec<Vec<Samples>> {
    let fitted: Vec<_> = problem.hardware.channels.iter().map(|c| fit(problem, c, warm)).collect();
    let guess = |follow| -> Vec<Samples> {
        let adapted = |(channel, fitted): (&Channel, &Option<_>)| match fitted {
            Some(fitted) => adapt([&warm.problem, problem], channel, fitted, follow),
            None => vec![ZERO; channel.awg.played(problem.duration)],
        };
        problem.hardware.channels.iter().zip(&fitted).map(adapted).collect()
    };
    let all = [Follow::Nothing, Follow::Strengths, Follow::Carriers, Follow::Modes];
    let used = all.into_iter().filter(|&follow| follow != Follow::Modes || uses("retuning"));
    let mut guesses: Vec<_> = used.map(guess).collect();
    guesses.dedup();
    guesses
}

/// The earlier channel, if it played anything, and its envelope on the new samples' grid.
fn fit<'a>(
    problem: &Problem,
    channel: &Channel,
    warm: &'a WarmStart,
) -> Option<(&'a Channel, Samples)> {
    let (earlier, count) = (&warm.problem, channel.awg.played(problem.duration));
    let (old, samples) = warm.played(channel).filter(|(_, samples)| !samples.is_empty())?;
    // A pulse that had no window gets the new one.
    let had_window = earlier.pulse.window != Window::None;
    let window = if had_window { Window::None } else { problem.pulse.window_of(channel) };
    let stretched = resample(samples, count, had_window).into_iter().zip(window.centres(count));
    let gain = earlier.duration / problem.duration;
    Some((old, stretched.map(|(x, window)| old.mixed(x) * gain * window).collect()))
}

fn adapt(
    [earlier, problem]: [&Problem; 2],
    channel: &Channel,
    (old, envelope): &(&Channel, Samples),
    follow: Follow,
) -> Samples {
    let strength = |channel: &Channel| {
        channel
            .drives
            .first()
            .map(Drive::weight)
            .filter(|&s| follow != Follow::Nothing && s != ZERO)
    };
    let gain =
        strength(old).zip(strength(channel)).map_or(Complex64::ONE, |(before, now)| before / now);
    let mut envelope: Samples = envelope.iter().map(|x| x * gain).collect();
    if let (Some(before), Some(now)) = (old.carrier, channel.carrier) {
        let rate = channel.awg.rate;
        match follow {
            Follow::Nothing | Follow::Strengths => {
                envelope
                    .iter_mut()
                    .enumerate()
                    .for_each(|(k, x)| *x *= turn(before - now, k, rate));
            }
            Follow::Carriers => {}
            Follow::Modes => {
                let lines = lines([earlier, problem], [before, now]);
                retune(&mut envelope, rate, &lines, problem.pulse.window);
            }
        }
    }
    envelope.into_iter().map(|sample| channel.clip(channel.mixed(sample))).collect()
}

/// e^{2πi·frequency·t} at the centre of sample `k`.
fn turn(frequency: f64, k: usize, rate: f64) -> Complex64 {
    Complex64::cis(TAU * frequency * (k as f64 + 0.5) / rate)
}

/// A mode's lowest transitions as a channel saw them, and how far they have moved since.
struct Line {
    /// From the carrier, in GHz.
    offsets: [f64; 2],
    shift: f64,
}

fn lines([before, now]: [&Problem; 2], carriers: [f64; 2]) -> Vec<Line> {
    let line = |old: &Mode| {
        let mode = now.hardware.modes.iter().find(|mode| mode.name == old.name)?;
        let offset = old.transition(0) - carriers[0];
        let shift = mode.transition(0) - carriers[1] - offset;
        Some(Line { offsets: [offset, offset + old.anharmonicity], shift })
    };
    before.hardware.modes.iter().filter_map(line).collect()
}

/// Shifts each part of the envelope's spectrum with the mode whose transitions are nearest to it. An
/// entangling pulse holds tones for several modes, and these drift apart.
fn retune(envelope: &mut [Complex64], rate: f64, lines: &[Line], window: Window) {
    if lines.iter().all(|line| line.shift == 0.0) {
        return;
    }
    let (count, size) = (envelope.len(), (2 * envelope.len()).next_power_of_two());
    let mut planner = FftPlanner::new();
    let mut spectrum = envelope.to_vec();
    spectrum.resize(size, ZERO);
    planner.plan_fft_forward(size).process(&mut spectrum);

    // The square of a Lorentzian as wide as the pulse resolves.
    let nearness = |line: &Line, bin: usize| -> f64 {
        let cycles = (bin as f64 / size as f64 + 0.5).fract() - 0.5;
        let distances = line.offsets.map(|offset| (cycles - offset / rate) * count as f64);
        distances.iter().map(|distance| (1.0 + distance * distance).powi(-2)).sum()
    };
    for (bin, value) in spectrum.iter_mut().enumerate() {
        *value /= size as f64 * lines.iter().map(|line| nearness(line, bin)).sum::<f64>();
    }
    let fades: Vec<_> = window.centres(count).iter().map(|w| (w / FADE).min(1.0)).collect();
    for line in lines.iter().filter(|line| line.shift != 0.0) {
        let share = |(bin, value): (usize, &Complex64)| value * nearness(line, bin);
        let mut part: Samples = spectrum.iter().enumerate().map(share).collect();
        planner.plan_fft_inverse(size).process(&mut part);
        for (k, sample) in envelope.iter_mut().enumerate() {
            *sample += part[k] * (turn(line.shift, k, rate) - 1.0) * fades[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_tones_each_follow_their_own_mode() {
        let (count, rate) = (400, 2.0);
        let tones = |frequencies: [f64; 2]| -> Samples {
            let sample = |(k, window): (usize, f64)| {
                let time = (k as f64 + 0.5) / rate;
                frequencies.iter().map(|f| Complex64::from_polar(window, TAU * f * time)).sum()
            };
            Window::Hann.centres(count).into_iter().enumerate().map(sample).collect()
        };
        let lines = [
            Line { offsets: [0.0, -0.3], shift: 0.002 },
            Line { offsets: [0.12, -0.2], shift: -0.001 },
        ];
        let mut envelope = tones([0.0, 0.12]);
        retune(&mut envelope, rate, &lines, Window::Hann);
        let misses = envelope.iter().zip(tones([0.002, 0.119])).map(|(a, b)| (a - b).norm());
        assert!(misses.fold(0.0, f64::max) < 0.02);
        assert!(envelope[count - 1].norm() < 1e-4);
    }
}
