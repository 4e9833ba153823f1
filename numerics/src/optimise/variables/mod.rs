//! Refinement's variables x: those of each channel that plays, one after another.

mod limiter;
mod shape;

pub use shape::Workspace;

use std::ops::Range;

use nalgebra::DVector;
use rustfft::FftPlanner;

use super::channels::{is_baseband, strengths, tones};
use crate::base::linalg::ZERO;
use crate::physics::Models;
use crate::signal::Samples;
use shape::Shape;

/// The share of the sample rate that keeps a pulse smooth: its energy stays under a quarter.
const SMOOTH: f64 = 0.22;

pub type Vector = DVector<f64>;

/// Where starting samples come from. What is kept of them is what x = 0 gives, so that the least x
/// is the least change. Otherwise it is the least energy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// From a random seed. They are cut to the band, and nothing is kept.
    Random,
    /// From another duration, rate or gate. Only a baseband channel's shape is kept.
    Adapted,
    /// They are nearly right, and are all kept.
    Near,
}

#[derive(Clone)]
pub struct Variables {
    shapes: Vec<Shape>,
    strengths: Vec<f64>,
    /// By channel, the samples that no variable gives: silence, but in a layer.
    backdrop: Vec<Samples>,
    /// The channels that have variables.
    pub playing: Vec<usize>,
}

impl Variables {
    /// `step` is the cheap model's, which cannot judge what its grid does not resolve.
    pub fn new(models: &Models, step: f64, playing: Vec<usize>) -> Self {
        let Models { problem, design, .. } = models;
        let (strengths, mut planner) =
            (strengths(&design.system, &design.target), FftPlanner::new());
        let tones = tones(design);
        let shape = |(index, &strength): (usize, &f64)| {
            // The job's band, or else the smooth one, widened to the transitions that the gate may
            // need. The gain is flat over two thirds of it.
            let rate = problem.hardware.channels[index].awg.rate;
            let reached =
                tones.iter().filter(|own| own.channel == index && own.offset < rate / 2.0);
            let reach = reached.map(|tone| tone.offset).fold(0.0, f64::max);
            let smooth = (SMOOTH * rate).max(1.5 * reach + 2.0 / problem.duration);
            let band = problem.pulse.bandwidth.map_or(smooth, |edge| 1.2 * edge);
            let band = band.min(0.6 * rate).min(0.4 / step);
            Shape::new(problem, index, (band, strength), &mut planner)
        };
        let shapes: Vec<_> = strengths.iter().enumerate().map(shape).collect();
        let backdrop = shapes.iter().map(|own| vec![ZERO; own.count()]).collect();
        Self { shapes, strengths, backdrop, playing }
    }

    /// One channel of each of these, with none playing yet.
    pub fn joined(parts: impl Iterator<Item = (Self, usize)>) -> Self {
        let (shapes, strengths) =
            parts.map(|(mut own, at)| (own.shapes.swap_remove(at), own.strengths[at])).unzip();
        Self { shapes, strengths, backdrop: Vec::new(), playing: Vec::new() }
    }

    /// Makes x = 0 give `samples`, of which only those within the shapes of `playing` can change.
    pub fn around(&mut self, samples: &[Samples], playing: Vec<usize>) -> Vector {
        (self.backdrop, self.playing) = (samples.to_vec(), playing);
        for &channel in &self.playing {
            let shape = &mut self.shapes[channel];
            let own = &mut self.backdrop[channel][..shape.count()];
            shape.rest_on(own);
            own.fill(ZERO);
        }
        Vector::zeros(self.len())
    }

    /// The x that gives `samples`, or their part within the band.
    pub fn start(&mut self, models: &Models, samples: &[Samples], origin: Origin) -> Vector {
        let (mut x, mut work) = (Vec::new(), Workspace::default());
        for &channel in &self.playing {
            let (shape, samples) = (&mut self.shapes[channel], &samples[channel]);
            let baseband = is_baseband(&models.design.system, channel);
            if origin == Origin::Near || (origin == Origin::Adapted && baseband) {
                shape.rest_on(samples);
                x.resize(x.len() + shape.len(), 0.0);
            } else {
                x.extend(shape.fit(samples, &mut work));
            }
        }
        x.into()
    }

    /// Lets the channels `playing` play, and gives `x` for them. A new one starts silent.
    pub fn recast(&mut self, x: &Vector, playing: Vec<usize>) -> Vector {
        let mut parts: Vec<_> = self.shapes.iter().map(|shape| vec![0.0; shape.len()]).collect();
        for (channel, range) in self.ranges() {
            parts[channel].copy_from_slice(&x.as_slice()[range]);
        }
        self.playing = playing;
        self.playing.iter().flat_map(|&channel| parts[channel].clone()).collect::<Vec<_>>().into()
    }

    pub fn len(&self) -> usize {
        self.playing.iter().map(|&channel| self.shapes[channel].len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.playing.is_empty()
    }

    /// Each channel that plays, and where its variables lie.
    pub fn ranges(&self) -> Vec<(usize, Range<usize>)> {
        let mut end = 0;
        let range = |&channel: &usize| {
            let first = end;
            end += self.shapes[channel].len();
            (channel, first..end)
        };
        self.playing.iter().map(range).collect()
    }

    pub fn shape(&self, channel: usize) -> &Shape {
        &self.shapes[channel]
    }

    /// The weights, at most 1, that make Σ weight · x² the pulse's energy in full scales, with the
    /// window counted against its ends. For a channel that keeps its start, that of the change.
    pub fn energy_weights(&self) -> Vector {
        let free = self.playing.iter().filter(|&&channel| !self.shapes[channel].has_base());
        let weakest = free.map(|&channel| self.strengths[channel]).fold(f64::INFINITY, f64::min);
        let mut weights = Vector::from_element(self.len(), 1.0);
        for (channel, range) in self.ranges() {
            if !self.shapes[channel].has_base() {
                weights.as_mut_slice()[range].fill((weakest / self.strengths[channel]).powi(2));
            }
        }
        weights
    }

    pub fn samples(&mut self, x: &Vector) -> Vec<Samples> {
        let mut work = Workspace::default();
        let mut samples = self.backdrop.clone();
        for (channel, range) in self.ranges() {
            let own = self.shapes[channel].samples(&x.as_slice()[range], &mut work);
            samples[channel][..own.len()].copy_from_slice(&own);
        }
        samples
    }

    /// The gradient by x at the last `samples`.
    pub fn pull_back(&self, by_samples: &[Samples]) -> Vector {
        let (mut by_x, mut work) = (Vector::zeros(self.len()), Workspace::default());
        for (channel, range) in self.ranges() {
            let by_x = &mut by_x.as_mut_slice()[range];
            self.shapes[channel].pull_back(&by_samples[channel], by_x, &mut work);
        }
        by_x
    }
}
