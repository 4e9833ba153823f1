//! Each channel's samples, and the signal that its AWG makes of them.

use num_complex::Complex64;
use serde::Serialize;

use super::curve::{Curve, extremes};
use crate::optimise::Compiled;
use crate::problem::Channel;
use crate::signal::Playback;

const POINTS: usize = 800;
/// The filtered signal is shown at this many points of a sample, while `POINTS` allows.
const OVERSAMPLING: usize = 5;

#[derive(Serialize)]
pub struct Signal {
    pub channel: String,
    pub limit: f64,
    /// The largest sample, as the limit measures it.
    pub peak: f64,
    /// Only each stretch's smallest and largest samples are given.
    pub thinned: bool,
    /// I and Q, or the one real signal, against the time of each sample's centre in ns.
    pub samples: Vec<Curve>,
    /// The same behind the filter and the line. Empty without these, where the held samples are what is played.
    pub played: Vec<Curve>,
}

pub fn signals(compiled: &Compiled) -> Vec<Signal> {
    let duration = compiled.problem.duration;
    let channels = compiled.problem.hardware.channels.iter().zip(&compiled.waveforms);
    channels
        .map(|(channel, samples)| signal(channel, &samples[..channel.awg.played(duration)]))
        .collect()
}

fn signal(channel: &Channel, samples: &[Complex64]) -> Signal {
    let playback = Playback::new(channel);
    let centre = |k: usize| (k as f64 + 0.5) / playback.rate;
    let played_at = playback.envelope(samples);
    let mut signal = Signal {
        channel: channel.name.clone(),
        limit: channel.limit,
        peak: samples.iter().map(|&sample| channel.size(sample)).fold(0.0, f64::max),
        thinned: samples.len() > POINTS,
        samples: Vec::new(),
        played: Vec::new(),
    };
    let parts: [fn(Complex64) -> f64; 2] = [|z| z.re, |z| z.im];
    for part in &parts[..1 + usize::from(channel.carrier.is_some())] {
        let kept = extremes(samples.len(), POINTS, |k| part(samples[k]));
        signal.samples.push(kept.iter().map(|&k| (centre(k), part(samples[k]))).collect());
        if playback.sigma == 0.0 && playback.is_plain() {
            continue;
        }
        let times: Vec<f64> = if signal.thinned {
            kept.iter().map(|&k| centre(k)).collect()
        } else {
            let (count, gate) =
                (POINTS.min(OVERSAMPLING * samples.len()), samples.len() as f64 / playback.rate);
            // Without the filter's faintest tails, and with the start of the line's.
            let (before, after) =
                (playback.lead(), playback.settling().min(playback.trail() + gate / 4.0));
            let [before, after] =
                [before, after].map(|time| time - playback.blur() + 3.0 * playback.sigma);
            (0..=count)
                .map(|k| (before + gate + after) * k as f64 / count as f64 - before)
                .collect()
        };
        signal.played.push(times.iter().map(|&time| (time, part(played_at(time)))).collect());
    }
    signal
}
