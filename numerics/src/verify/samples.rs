//! The checks that need no simulation: limits, codes, lengths and band.

use num_complex::Complex64;

use super::{ChannelFigures, Verification};
use crate::problem::{Channel, DriveOperator, Hardware, Problem};
use crate::signal::{Band, Playback, Samples, energy};

/// The share of an envelope's energy that may lie outside `pulse.bandwidth`.
pub const OUT_OF_BAND_GOAL: f64 = 0.01;
/// What printing a sample to nine decimals may change.
const PRINTING: f64 = 1e-9;

pub fn check(problem: &Problem, waveforms: &[Samples], verdict: &mut Verification) {
    if waveforms.len() != problem.hardware.channels.len() {
        let (found, wanted) = (waveforms.len(), problem.hardware.channels.len());
        verdict.fail(format!("there are {found} waveforms for {wanted} channels"));
    }
    for (channel, samples) in problem.hardware.channels.iter().zip(waveforms) {
        let played = channel.awg.played(problem.duration);
        for fault in faults(channel, samples, played) {
            verdict.fail(format!("channel {}: {fault}", channel.name));
        }
        let finite: Samples =
            samples.iter().copied().filter(|x| x.norm_sqr().is_finite()).collect();
        verdict.channels.push(ChannelFigures {
            name: channel.name.clone(),
            energy_ns: energy(&finite) / channel.awg.rate,
            peak: finite.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt(),
        });
        let codes = samples.iter().map(|sample| sample.re).sum::<f64>() * channel.awg.full_scale();
        if problem.pulse.net_zero && channel.is_flux() && codes.abs() > played as f64 {
            verdict.fail(format!("channel {}: its samples sum to {codes:.0} codes, and `net_zero` allows one for each sample", channel.name));
        }
        if let Some(edge) = problem.pulse.bandwidth {
            let samples = &samples[..played.min(samples.len())];
            let share = Band::new(played, edge / channel.awg.rate).outside(samples).0;
            verdict.out_of_band = Some(verdict.out_of_band.map_or(share, |worst| worst.max(share)));
            if share > OUT_OF_BAND_GOAL {
                verdict.fail(format!(
                    "channel {}: {:.2} % of the energy lies outside ±{} MHz, and 1 % may",
                    channel.name,
                    100.0 * share,
                    (edge * 1e9).round() / 1e6
                ));
            }
        }
    }
    let range = |index: usize| {
        let (channel, samples) = (&problem.hardware.channels[index], waveforms.get(index));
        let (playback, samples) = (Playback::new(channel), samples.map_or(&[][..], Vec::as_slice));
        let envelope = playback.envelope(samples);
        let times =
            (0..samples.len()).map(|k| (k as f64 + 0.5) / channel.awg.rate + channel.line.delay);
        times
            .map(|time| envelope(time).re)
            .fold([0.0; 2], |[low, high], x| [x.min(low), x.max(high)])
    };
    for mode in overtuned(&problem.hardware, range) {
        verdict.warn(format!(
            "the pulse takes the SQUID of {} {OVERTUNED}",
            problem.hardware.modes[mode].name
        ));
    }
}

/// Completes "the pulse takes the SQUID of a mode".
pub const OVERTUNED: &str = "past 0.45 flux quanta, where it is no transmon and its curve is not the \
    true one: lower the flux channel's `limit`, or give its `tuning` an `asymmetry` or a measured `polynomial`";

/// The modes whose flux curve fails, where each channel's signal covers `range(channel)`.
pub fn overtuned(hardware: &Hardware, range: impl Fn(usize) -> [f64; 2]) -> Vec<usize> {
    let fails = |&mode: &usize| {
        let Some(tuning) = &hardware.modes[mode].tuning else { return false };
        let (mut low, mut high) = (0.0, 0.0);
        for (index, channel) in hardware.channels.iter().enumerate() {
            for drive in &channel.drives {
                if (drive.mode, drive.operator) == (mode, DriveOperator::Flux) {
                    let [a, b] = range(index).map(|end| end * drive.strength);
                    (low, high) = (low + a.min(b), high + a.max(b));
                }
            }
        }
        tuning.curve.fails_within(low, high)
    };
    (0..hardware.modes.len()).filter(fails).collect()
}

fn faults(channel: &Channel, samples: &[Complex64], played: usize) -> Vec<String> {
    let (awg, length) = (&channel.awg, samples.len());
    let mut faults = Vec::new();
    let mut each = |wrong: &dyn Fn(usize, Complex64) -> bool, fault: String| {
        if let Some(k) = (0..length).find(|&k| wrong(k, samples[k])) {
            faults.push(format!("sample {k} (row {}) {fault}", k + 1));
        }
    };
    let scale = awg.full_scale();
    let off_code = |x: f64| (x - (x * scale).round() / scale).abs() > PRINTING.max(1e-4 / scale);
    each(&|_, x| !x.is_finite(), "is not a finite number".into());
    each(
        &|_, x| channel.size(x) > channel.limit + PRINTING,
        format!("is over the limit of {}", channel.limit),
    );
    each(
        &|_, x| off_code(x.re) || off_code(x.im),
        format!("is no code of the {}-bit DAC", awg.bits),
    );
    each(&|k, x| k >= played && x != Complex64::ZERO, "is padding, but not zero".into());

    let least = played.max(awg.min_samples);
    if length < least {
        faults.push(format!("has {length} samples, but the gate and the AWG need {least}"));
    }
    if length % awg.granularity != 0 {
        faults.push(format!(
            "has {length} samples, but the AWG takes multiples of {}",
            awg.granularity
        ));
    }
    if let Some(most) = awg.max_samples.filter(|&most| length > most) {
        faults.push(format!("has {length} samples, but the AWG holds {most}"));
    }
    faults
}
