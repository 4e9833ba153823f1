use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use rand::RngExt;
use riga_numerics::problem::Channel;
use riga_numerics::signal::*;

use super::jobs::*;

fn centres(count: usize, signal: impl Fn(f64) -> Complex64) -> Samples {
    (0..count).map(|k| signal((k as f64 + 0.5) / count as f64)).collect()
}

#[test]
fn the_spline_converges_at_fourth_order_up_to_the_ends() {
    // Fourth order holds for a C² cubic, and not for Catmull-Rom's C¹ one.
    let odd = |x: f64| Complex64::new((3.0 * PI * x).sin(), (2.0 * PI * x).sin());
    let even = |x: f64| Complex64::new((3.0 * PI * x).cos(), 0.5);
    for (signal, vanishing) in [(&odd as &dyn Fn(f64) -> Complex64, true), (&even, false)] {
        let errors = [20, 40, 80].map(|count| {
            let samples = resample(&centres(count, signal), 1001, vanishing);
            samples
                .iter()
                .zip(centres(1001, signal))
                .map(|(a, b)| (a - b).norm())
                .fold(0.0, f64::max)
        });
        assert!(
            errors[0] < 2e-4 && errors[0] / errors[1] > 15.0 && errors[1] / errors[2] > 15.0,
            "{errors:?}"
        );
    }
}

#[test]
fn a_stretched_gaussian_is_a_wider_one() {
    let gaussian = |width: f64| centres(80, |x| (-((x - 0.5) / width).powi(2)).exp().into());
    for factor in [0.9, 1.0, 1.07] {
        let pairs = stretch(&gaussian(0.1), factor).into_iter().zip(gaussian(0.1 * factor));
        assert!(pairs.map(|(a, b)| (a - b).norm()).fold(0.0, f64::max) < 1e-4);
    }
}

#[test]
fn a_single_value_can_be_resampled() {
    assert!(resample(&[Complex64::ONE], 3, false).iter().all(|value| (value - 1.0).norm() < 1e-15));
}

#[test]
fn holding_averages_over_each_sample() {
    let values = [3.0, 6.0, 9.0].map(Complex64::from);
    for (count, wanted) in [(2, vec![4.0, 8.0]), (4, vec![3.0, 5.0, 7.0, 9.0])] {
        assert!(
            hold(&values, count)
                .iter()
                .zip(wanted)
                .all(|(mean, wanted)| (mean - wanted).norm() < 1e-14)
        );
    }
}

#[test]
fn quantised_samples_are_codes_within_the_limit() {
    let mut channels =
        problem(TRANSMONS, "gate: {name: cz, modes: [a, b]}\nduration: 10 ns").hardware.channels;
    let mut rng = rng(0);
    for round in 0..400 {
        let channel = &mut channels[round % 2];
        (channel.limit, channel.awg.bits) = (rng.random_range(0.05..1.0), rng.random_range(2..17));
        let wanted: Samples = (0..50).map(|_| random(&mut rng) * channel.limit * 1.2).collect();
        let scale = channel.awg.full_scale();
        for rounding in [Rounding::Nearest, Rounding::Diffused] {
            for (sample, &wanted) in quantise(channel, &wanted, rounding).into_iter().zip(&wanted) {
                assert!(channel.size(sample) <= channel.limit);
                assert!(
                    [sample.re, sample.im]
                        .iter()
                        .all(|x| (x * scale - (x * scale).round()).abs() < 1e-9)
                );
                assert!((sample - channel.clip(wanted)).norm() * scale < 2.9);
            }
        }
    }
}

#[test]
fn diffusion_keeps_the_area_of_a_signal_under_one_code() {
    let channel =
        &problem(TRANSMONS, "gate: {name: x, modes: [a]}\nduration: 10 ns").hardware.channels[0];
    let faint = vec![Complex64::from(0.3 / channel.awg.full_scale()); 100];
    let codes = quantise(channel, &faint, Rounding::Diffused).iter().sum::<Complex64>()
        * channel.awg.full_scale();
    assert!((codes.re - 30.0).abs() < 1e-9);
}

#[test]
fn the_filter_is_3_db_down_at_its_bandwidth() {
    let mut channel = problem(TRANSMONS, "gate: {name: x, modes: [a]}\nduration: 10 ns")
        .hardware
        .channels
        .remove(0);
    (channel.awg.rate, channel.awg.bandwidth) = (40.0, Some(0.5));
    let tone = centres(800, |x| Complex64::cis(TAU * 0.5 * 20.0 * x));
    let hold = (PI * 0.5 / 40.0).sin() / (PI * 0.5 / 40.0);
    let played = Playback::new(&channel).envelope(&tone)(10.0);
    assert!((played - hold * 0.5_f64.sqrt()).norm() < 1e-6, "{played}");
}

#[test]
fn a_square_pulse_has_the_known_energy_in_its_main_lobe() {
    // (2/π) Si(2π) = 0.902823 lies within ±1/T.
    let (outside, _) = Band::new(500, 1.0 / 500.0).outside(&vec![Complex64::new(0.3, -0.2); 500]);
    assert!((outside - (1.0 - 0.902_823)).abs() < 1e-5, "{outside}");
}

/// The envelope by its definition: every jump of the modulated, tapped samples down every path,
/// with the filter as a sum over its Gaussian.
fn by_definition(channel: &Channel, samples: &[Complex64], time: f64) -> Complex64 {
    let (line, rate, offset) =
        (&channel.line, channel.awg.rate, TAU * channel.intermediate_frequency);
    let sigma = Playback::new(channel).sigma;
    let unfiltered =
        |t: f64| 1.0 + line.exponentials.iter().map(|(a, tau)| a * (-t / tau).exp()).sum::<f64>();
    let response = |t: f64| {
        if sigma == 0.0 || t < -8.0 * sigma {
            return if t >= 0.0 { unfiltered(t) } else { 0.0 };
        }
        let (from, to) = ((t - 8.0 * sigma).max(0.0), t + 8.0 * sigma);
        let points = (0..4000).map(|k| from + (to - from) * (f64::from(k) + 0.5) / 4000.0);
        let sum: f64 =
            points.map(|s| unfiltered(s) * (-0.5 * ((t - s) / sigma).powi(2)).exp()).sum();
        sum * (to - from) / (4000.0 * sigma * TAU.sqrt())
    };
    let half = offset / (2.0 * rate);
    let gain = (if half == 0.0 { 1.0 } else { half.sin() / half })
        * (-0.5 * (offset * sigma).powi(2)).exp();
    let mut sum = Complex64::ZERO;
    for &(amplitude, delay) in [(Complex64::ONE, 0.0)].iter().chain(&line.echoes) {
        let t = time - delay - line.delay;
        for ((k, sample), (j, tap)) in samples
            .iter()
            .enumerate()
            .flat_map(|s| line.taps.iter().enumerate().map(move |tap| (s, tap)))
        {
            let held =
                response(t - (k + j) as f64 / rate) - response(t - (k + j + 1) as f64 / rate);
            let turn = Complex64::cis(offset * ((k as f64 + 0.5) / rate - t));
            sum += amplitude * channel.mixed(*sample) * tap * held * turn / gain;
        }
    }
    sum
}

#[test]
fn a_line_plays_its_definition_and_its_streams_have_an_exact_adjoint() {
    let mut rng = rng(3);
    let channels =
        problem(TRANSMONS, "gate: {name: cz, modes: [a, b]}\nduration: 10 ns").hardware.channels;
    for round in 0..6 {
        let mut channel = channels[round % 2].clone();
        channel.line = riga_numerics::problem::Line {
            taps: vec![0.9, 0.2, -0.1],
            exponentials: vec![(0.2, 0.05), (-0.1, 3.0), (0.05, 400.0)],
            echoes: vec![(random(&mut rng) * 0.2, 1.7)],
            delay: random(&mut rng).re,
        };
        match round / 2 {
            0 => (channel.carrier, channel.q_sign, channel.line.echoes[0].0.im) = (None, 1.0, 0.0),
            1 => channel.intermediate_frequency = 0.21,
            _ => channel.line.exponentials.clear(),
        }
        let playback = Playback::new(&channel);
        let samples: Samples = (0..5).map(|_| random(&mut rng)).collect();
        let envelope = playback.envelope(&samples);
        for time in [-1.3, 0.1, 0.77, 2.4, 5.3, 9.1, 300.2] {
            let miss = channel.mixed(envelope(time)) - by_definition(&channel, &samples, time);
            assert!(miss.norm() < 2e-5, "round {round} at {time}: {miss}");
        }

        let streams = playback.streams(&samples, 12);
        let weights: Samples = streams.iter().map(|_| random(&mut rng)).collect();
        let mut by_samples = vec![Complex64::ZERO; samples.len()];
        playback.pull_back(&weights, &mut by_samples);
        let inner = |a: &[Complex64], b: &[Complex64]| {
            a.iter().zip(b).map(|(a, b)| a.conj() * b).sum::<Complex64>()
        };
        assert!((inner(&weights, &streams) - inner(&by_samples, &samples)).norm() < 1e-12);
    }
}
