//! The placing of gates: one waveform a channel, and the pending Z phases.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;

use super::{Clip, Tail};
use crate::base::linalg::ZERO;
use crate::context::Tone;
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
    /// When the next gate is due, and when all so far has ended.
    now: f64,
    end: f64,
    /// By mode, the end of its last gate and that one's tail.
    last: Vec<Option<(f64, Arc<Tail>)>>,
    waveforms: Vec<Samples>,
}

/// The samples would pass this channel's limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overdrive {
    pub channel: usize,
    /// A gate that was placed before still plays on it.
    pub is_shared: bool,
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
            end: 0.0,
            channels,
            frames,
        }
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    pub fn pending(&self, mode: usize) -> f64 {
        self.pending[mode]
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
        self.end = self.end.max(self.now);
    }

    /// Makes the next gate due at `time`, however long those on other modes go on.
    pub fn seek(&mut self, time: f64) {
        self.now = time;
    }

    /// The first time from now on at which the clips' modes are free.
    pub fn due(&self, clips: &[&Clip]) -> f64 {
        let modes = clips.iter().flat_map(|clip| &clip.occupied);
        modes
            .filter_map(|&mode| self.last[mode].as_ref())
            .fold(self.now, |due, (end, _)| due.max(*end))
    }

    /// What the clip adds to the waveforms if it is played next, from `start`.
    pub fn tones(&self, clip: &Clip, start: f64) -> Vec<Tone> {
        let tone = |((&place, samples), reference): ((&usize, &Samples), &Option<usize>)| {
            let (channel, reference) =
                (&self.channels[place], reference.map(|own| clip.modes[own]));
            let angle = reference.map_or(0.0, |mode| self.angle(mode, start));
            let samples = turned(channel, samples, start, angle);
            Tone { channel: place, first: channel.awg.played(start), samples, reference }
        };
        clip.channels.iter().zip(&clip.samples).zip(&clip.rule.references).map(tone).collect()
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
        let mut sums = BTreeMap::<usize, Samples>::new();
        for Tone { channel, first, samples, .. } in clips.iter().flat_map(|c| self.tones(c, start))
        {
            let sum = sums.entry(channel).or_default();
            let earlier =
                |k: usize| self.waveforms[channel].get(first + k).copied().unwrap_or(ZERO);
            sum.extend((sum.len()..samples.len()).map(earlier));
            sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
        }
        if let Some((&channel, _)) = sums.iter().find(|(c, sum)| !fits(&self.channels[**c], sum)) {
            let is_shared =
                self.waveforms[channel].len() > self.channels[channel].awg.played(start);
            return Err(Overdrive { channel, is_shared });
        }

        for (place, sum) in sums {
            let (channel, waveform) = (&self.channels[place], &mut self.waveforms[place]);
            let first = channel.awg.played(start);
            waveform.resize(waveform.len().max(first + sum.len()), ZERO);
            waveform[first..][..sum.len()].copy_from_slice(&quantise(
                channel,
                &sum,
                Rounding::Diffused,
            ));
        }
        for (clip, angles) in clips.iter().zip(&angles) {
            for (&mode, phase) in
                clip.modes.iter().zip(clip.rule.added_phases(&clip.z_phases, angles))
            {
                self.rz(mode, -phase);
            }
            let end = start + clip.duration;
            clip.occupied.iter().for_each(|&mode| self.last[mode] = Some((end, clip.tail.clone())));
            self.end = self.end.max(end);
        }
        self.now = self.end;
        Ok(start)
    }

    /// Up to the sample grid of all the channels.
    pub fn duration(&self) -> f64 {
        sample_grid(&self.channels).map_or(self.end, |grid| rounded_up(self.end, grid))
    }

    pub fn finish(mut self) -> Played {
        let duration = self.duration();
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
