//! The gap that a pulse's tail needs before the next pulse.
//!
//! Each pulse answers for its own tails. Where two overlap, what is left is their commutator: a
//! rotation by at most ε = ∫ b(t) da(t), with a and b the angles that they have turned by the time t.

use std::f64::consts::TAU;
use std::iter::successors;

use crate::problem::{Channel, Drive, DriveOperator, Mode, Problem, sample_grid};
use crate::signal::{Playback, Samples};

/// The share of a gate's goal that an overlap may cost.
const GOAL_SHARE: f64 = 0.25;
/// No rotation moves an axis further than this.
const FULL_TURN: f64 = 2.0;
/// Outside the gate, a cell is at most this share of its distance from it, or half a sample.
const CELL_GROWTH: f64 = 1.0 / 32.0;

/// How far a pulse has turned its modes, over all the time that it is on the line.
#[derive(Clone, Debug)]
pub struct Tail {
    /// From the gate's start, ascending.
    times: Vec<f64>,
    /// A bound on the angle at each of them.
    turned: Vec<f64>,
    duration: f64,
    /// Gaps are multiples of this.
    grid: f64,
    goal: f64,
}

impl Tail {
    pub fn new(problem: &Problem, waveforms: &[Samples]) -> Self {
        let (channels, duration) = (&problem.hardware.channels, problem.duration);
        let cells = 2 * problem.most_samples();
        let width = duration / cells as f64;
        let playbacks: Vec<_> = channels.iter().map(Playback::new).collect();
        let outside = |margin: fn(&Playback) -> f64| {
            let margin = playbacks.iter().map(margin).fold(0.0, f64::max);
            let further = |&at: &f64| (at < margin).then(|| at + width.max(at * CELL_GROWTH));
            successors(Some(0.0), further).skip(1).collect::<Vec<f64>>()
        };
        let times: Vec<f64> = (outside(Playback::lead).iter().rev().map(|at| -at))
            .chain((0..=cells).map(|cell| cell as f64 * width))
            .chain(outside(Playback::settling).iter().map(|at| duration + at))
            .collect();

        let mut turned = vec![0.0; times.len()];
        for ((channel, playback), samples) in channels.iter().zip(&playbacks).zip(waveforms) {
            let rate = full_scale_rate(channel, &problem.hardware.modes, samples);
            let (envelope, mut angle) = (playback.envelope(samples), 0.0);
            for (cell, turned) in times.windows(2).zip(&mut turned[1..]) {
                let middle = cell[0].midpoint(cell[1]);
                let size = envelope(middle).norm_sqr().sqrt();
                angle += rate * size * (cell[1] - cell[0]);
                *turned += angle;
            }
        }
        let grid = sample_grid(channels).unwrap_or(duration);
        Self { times, turned, duration, grid, goal: problem.goal.infidelity }
    }

    /// The least time, in ns, from this gate's end to the start of `next` on the same mode.
    pub fn gap_before(&self, next: &Self) -> f64 {
        self.least_gap(self.goal.max(next.goal), next.times[0], |time| next.turned_by(time))
    }

    /// The same before a signal that sets in at once.
    pub fn length(&self) -> f64 {
        self.gap_before_step(0.0)
    }

    /// The same where that signal's line has a `delay`, in ns.
    pub fn gap_before_step(&self, delay: f64) -> f64 {
        self.least_gap(self.goal, delay, |time| if time > delay { FULL_TURN } else { 0.0 })
    }

    /// `turned` is the next pulse's angle, which is zero until its `first` moment.
    fn least_gap(&self, goal: f64, first: f64, turned: impl Fn(f64) -> f64) -> f64 {
        let is_enough = |steps: usize| {
            let start = self.duration + steps as f64 * self.grid;
            let cells = self.times.windows(2).zip(self.turned.windows(2)).rev();
            let shared = cells.take_while(|(cell, _)| cell[1] > start + first);
            let error = |(cell, angle): (&[f64], &[f64])| {
                (angle[1] - angle[0]) * turned(cell[0].midpoint(cell[1]) - start).min(FULL_TURN)
            };
            shared.map(error).sum::<f64>().powi(2) / 4.0 <= GOAL_SHARE * goal
        };
        let longest = self.times[self.times.len() - 1] - self.duration - first;
        let (mut low, mut high) = (0, (longest / self.grid).ceil() as usize);
        while low < high {
            let middle = low.midpoint(high);
            if is_enough(middle) { high = middle } else { low = middle + 1 }
        }
        low as f64 * self.grid
    }

    fn turned_by(&self, time: f64) -> f64 {
        let next = self.times.partition_point(|&edge| edge < time).clamp(1, self.times.len() - 1);
        let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        self.turned[next - 1] + share.clamp(0.0, 1.0) * (self.turned[next] - self.turned[next - 1])
    }
}

/// How fast the channel turns a mode, in rad/ns for a full scale. A flux counts with the steepest
/// slope that the `samples` reach, since a tail may add to a pulse like them.
fn full_scale_rate(channel: &Channel, modes: &[Mode], samples: &Samples) -> f64 {
    let rate = |drive: &Drive| match (drive.operator, &modes[drive.mode].tuning) {
        (DriveOperator::Flux, Some(tuning)) => {
            let slopes = samples.iter().map(|x| tuning.curve.shift(drive.strength * x.re).1.abs());
            drive.strength.abs() * slopes.fold(0.0, f64::max)
        }
        _ => drive.strength.abs(),
    };
    TAU * channel.drives.iter().map(rate).fold(0.0, f64::max)
}
