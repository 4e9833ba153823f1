//! The placing of gates: one waveform a channel, and the pending Z phases.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;

use super::rule::angle_of;
use super::{Clip, Tail};
use crate::base::linalg::ZERO;
use crate::problem::{Channel, sample_grid};
use crate::signal::{Rounding, Samples, quantise};

/// A time this many steps past a point of a sample grid is on it, as 35.556 ns is at 4.5 GS/s.
const ON_GRID: f64 = 0.005;

#[derive(Clone, Debug)]
pub struct Timeline {
    channels: Vec<Channel>,
    /// By mode, in GHz.
    frames: Vec<f64>,
    pending: Vec<f64>,
    now: f64,
    /// By mode, the end of its last gate and that one's tail.
    last: Vec<Option<(f64, Arc<Tail>)>>,
    waveforms: Vec<Samples>,
}

/// The samples would pass this channel's limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overdrive {
    pub channel: usize,
}

pub struct Played {
    pub duration: f64,
    /// Per channel: quantised, within the limit and padded.
    pub waveforms: Vec<Samples>,
    /// The pending phases that are left.
    pub z_phases: Vec<f64>,
}

impl Timeline {
    /// The channels' rates must have a common grid.
    pub fn new(channels: Vec<Channel>, frames: Vec<f64>) -> Self {
        Self {
            pending: vec![0.0; frames.len()],
            last: vec![None; frames.len()],
            waveforms: vec![Vec::new(); channels.len()],
            now: 0.0,
            channels,
            frames,
        }
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    /// θ = 2π f t − φ, from −π to π.
    pub fn angle(&self, mode: usize, time: f64) -> f64 {
        wrapped(TAU * (self.frames[mode] * time).fract() - self.pending[mode])
    }

    /// The angles of the clip's own modes.
    pub fn angles(&self, clip: &Clip, time: f64) -> Vec<f64> {
        clip.modes.iter().map(|&mode| self.angle(mode, time)).collect()
    }

    /// exp(i angle n), as a change of frame.
    pub fn rz(&mut self, mode: usize, angle: f64) {
        self.pending[mode] = wrapped(self.pending[mode] - angle);
    }

    pub fn wait(&mut self, time: f64) {
        self.now += time;
    }

    /// The first time from now on that is on the clips' sample grids and clear of earlier tails.
    pub fn start_for(&self, clips: &[&Clip]) -> f64 {
        let mut start = self.now;
        for clip in clips {
            for (end, tail) in clip.occupied.iter().filter_map(|&mode| self.last[mode].as_ref()) {
                start = start.max(end + tail.gap_before(&clip.tail));
            }
        }
        next_start(clips, start)
    }

    /// Plays the clips together by their rules, and gives their start. Those on one channel add.
    /// After an error the timeline is as it was.
    pub fn play(&mut self, clips: &[&Clip]) -> Result<f64, Overdrive> {
        let start = self.start_for(clips);
        let angles: Vec<_> = clips.iter().map(|clip| self.angles(clip, start)).collect();
        let mut sums = vec![Samples::new(); self.channels.len()];
        for (clip, angles) in clips.iter().zip(&angles) {
            for (own, &place) in clip.channels.iter().enumerate() {
                let angle = angle_of(clip.rule.references[own], angles);
                let samples = turned(&self.channels[place], &clip.samples[own], start, angle);
                let sum = &mut sums[place];
                sum.resize(sum.len().max(samples.len()), ZERO);
                sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
            }
        }
        if let Some(channel) = self.channels.iter().zip(&sums).position(|(c, sum)| !fits(c, sum)) {
            return Err(Overdrive { channel });
        }

        for ((channel, waveform), sum) in self.channels.iter().zip(&mut self.waveforms).zip(sums) {
            if !sum.is_empty() {
                waveform.resize(channel.awg.played(start), ZERO);
                waveform.extend(quantise(channel, &sum, Rounding::Diffused));
            }
        }
        self.now = start;
        for (clip, angles) in clips.iter().zip(&angles) {
            for (&mode, phase) in
                clip.modes.iter().zip(clip.rule.added_phases(&clip.z_phases, angles))
            {
                self.rz(mode, -phase);
            }
            let end = start + clip.duration;
            clip.occupied.iter().for_each(|&mode| self.last[mode] = Some((end, clip.tail.clone())));
            self.now = self.now.max(end);
        }
        Ok(start)
    }

    /// Ends on the sample grid of all the channels.
    pub fn finish(mut self) -> Played {
        let duration = sample_grid(&self.channels).map_or(self.now, |g| rounded_up(self.now, g));
        for (channel, waveform) in self.channels.iter().zip(&mut self.waveforms) {
            waveform.resize(channel.awg.padded(channel.awg.played(duration)), ZERO);
        }
        Played { duration, waveforms: self.waveforms, z_phases: self.pending }
    }
}

/// The first point from `time` on that the clips' sample grids share.
pub fn next_start(clips: &[&Clip], mut time: f64) -> f64 {
    let is_off = |clip: &Clip, time: f64| rounded_up(time, clip.grid) - time > ON_GRID * clip.grid;
    while let Some(clip) = clips.iter().find(|clip| is_off(clip, time)) {
        time = rounded_up(time, clip.grid);
    }
    clips.first().map_or(time, |clip| rounded_up(time, clip.grid))
}

/// The samples for a start at `start`, such that the signal is the one of a start at zero with the
/// carrier's phase `angle`. A real channel's stay as they are.
pub fn turned(channel: &Channel, samples: &[Complex64], start: f64, angle: f64) -> Samples {
    let phase = channel.carrier.map_or(0.0, |carrier| angle - TAU * (carrier * start).fract());
    let factor = Complex64::cis(channel.q_sign * phase);
    samples.iter().map(|sample| sample * factor).collect()
}

/// Whether the samples are within the channel's limit, but for rounding.
pub fn fits(channel: &Channel, samples: &[Complex64]) -> bool {
    let most = channel.limit + 0.5 / channel.awg.full_scale();
    samples.iter().all(|&sample| channel.size(sample) <= most)
}

/// From −π to π.
pub fn wrapped(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { (angle + PI).rem_euclid(TAU) - PI }
}

fn rounded_up(time: f64, grid: f64) -> f64 {
    // Adding zero turns −0 into 0.
    (time / grid - ON_GRID).ceil() * grid + 0.0
}
