//! The optimiser's time grid.

use std::f64::consts::E;

use crate::physics::{Port, System};
use crate::signal::Playback;

/// In rad/ns, the most that a compressed tail may move a mode; and in ns, its least `pace`.
const TAIL_SHIFT: f64 = 0.6;
const TAIL_PACE: f64 = 2.0;

/// Equal steps from −`lead` to T + `trail`.
///
/// A flux line's slow tail only turns phases, so it is compressed into the last steps: there the
/// line's own time runs ever faster, and its shifts are scaled up to match.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub step: f64,
    pub steps: usize,
    pub lead: f64,
    pub trail: f64,
    /// The steps before the compressed ones.
    pub plain_steps: usize,
    /// In this time, the line's speeds up by a factor e.
    pace: f64,
}

impl Grid {
    /// `steps` across the gate, and none outside.
    pub fn new(duration: f64, steps: usize) -> Self {
        let step = duration / steps as f64;
        Self { step, steps, lead: 0.0, trail: 0.0, plain_steps: steps, pace: TAIL_PACE }
    }

    /// `steps` across the gate, and whole steps for all that the lines carry before and after it.
    pub fn covering(system: &System, steps: usize) -> Self {
        let playbacks: Vec<_> = system.hardware.channels.iter().map(Playback::new).collect();
        let most = |time: fn(&Playback) -> f64| playbacks.iter().map(time).fold(0.0, f64::max);
        let step = system.duration / steps as f64;
        let [before, after] =
            [most(Playback::lead), most(Playback::trail)].map(|time| (time / step).ceil());
        let pace = (tail_phase(system, &playbacks) / (E * TAIL_SHIFT)).max(TAIL_PACE);
        let tail = (most(Playback::settling) - after * step).max(0.0);
        let compressed = (pace * (tail / pace).ln_1p() / step - 1e-9).ceil();
        let plain_steps = steps + (before + after) as usize;
        let (lead, trail) = (before * step, (after + compressed) * step);
        Self { step, steps: plain_steps + compressed as usize, lead, trail, plain_steps, pace }
    }

    pub fn time(&self, step: usize, fraction: f64) -> f64 {
        (step as f64 + fraction) * self.step - self.lead
    }

    /// The lines' own time, and how much faster it runs than the grid's.
    pub fn line_time(&self, step: usize, fraction: f64) -> (f64, f64) {
        let Some(late) = step.checked_sub(self.plain_steps) else {
            return (self.time(step, fraction), 1.0);
        };
        let speed = ((late as f64 + fraction) * self.step / self.pace).exp();
        (self.time(self.plain_steps, 0.0) + self.pace * (speed - 1.0), speed)
    }
}

/// About the largest phase that a slow tail gives, after a gate at the channels' limits.
fn tail_phase(system: &System, playbacks: &[Playback]) -> f64 {
    let mut largest = 0.0_f64;
    for (index, (playback, channel)) in playbacks.iter().zip(&system.hardware.channels).enumerate()
    {
        for (amplitude, time) in playback.slow_tails() {
            let left = channel.limit * amplitude.abs() * -(-system.duration / time).exp_m1();
            let shift =
                |port: &Port| port.largest_within(|other| if other == index { left } else { 0.0 });
            let ports = system.hamiltonian.ports.iter().filter(|port| port.only_shifts());
            largest = ports.map(|port| time * shift(port)).fold(largest, f64::max);
        }
    }
    largest
}
