//! A flux pulse in the few figures that a lab would tune.

use std::f64::consts::PI;

use crate::problem::Problem;
use crate::signal::Samples;

#[derive(Clone, Debug)]
pub struct FlatTop {
    pub channel: usize,
    /// In full scales, at the device.
    pub amplitude: f64,
    /// Another channel that plays the same shape, such as a coupler's, with its amplitude.
    pub helper: Option<(usize, f64)>,
    /// For a net-zero pulse in two lobes: the second one's amplitude over the first one's.
    pub mirror: Option<f64>,
    /// In ns at half height, of all lobes together.
    pub length: f64,
    /// In ns, from foot to top.
    pub ramp: f64,
    /// In ns: the pause between two lobes, or else the pulse's shift from the middle.
    pub delay: f64,
    /// The share of the amplitude that plays for the rest of the gate. It holds 11 near another level,
    /// which undoes the conditional phase that a swap gathers.
    pub shoulder: f64,
    /// A telling change of the amplitude, the length and the delay; zero for one that is not to move.
    pub steps: [f64; 3],
}

/// The same of the ramp, and of the shoulder and the helper's amplitude, as shares.
const RAMP_STEP: f64 = 0.2;
const HELPER_STEP: f64 = 0.02;

impl FlatTop {
    /// The figures that a search may move.
    pub const KNOBS: usize = 6;

    /// With one figure moved; none if it is not to move, or the pulse would then outlast `room` ns.
    pub fn turned(&self, knob: usize, steps: f64, room: f64) -> Option<Self> {
        let mut moved = self.clone();
        let (figure, step) = match knob {
            0 => (&mut moved.amplitude, self.steps[0]),
            1 => (&mut moved.length, self.steps[1]),
            2 => (&mut moved.delay, self.steps[2]),
            3 => (&mut moved.ramp, RAMP_STEP * self.ramp),
            4 => (&mut moved.shoulder, HELPER_STEP * self.shoulder),
            _ => (&mut moved.helper.as_mut()?.1, HELPER_STEP * self.helper?.1),
        };
        *figure += steps * step;
        (step != 0.0 && moved.span() <= room.max(self.span())).then_some(moved)
    }

    /// From the first foot to the last, for a pulse in the middle of the gate.
    fn span(&self) -> f64 {
        match self.mirror {
            Some(_) => self.length + 2.0 * self.ramp + self.delay,
            None => self.length + self.ramp + 2.0 * self.delay.abs(),
        }
    }

    /// What the device is to get on `channel`.
    pub fn samples(&self, problem: &Problem, channel: usize) -> Samples {
        let (duration, awg) = (problem.duration, &problem.hardware.channels[channel].awg);
        let amplitude = match self.helper {
            _ if channel == self.channel => self.amplitude,
            Some((helper, amplitude)) if helper == channel => amplitude,
            _ => 0.0,
        };
        let (length, ramp) = (self.length, self.ramp);
        // Each lobe's height, start and length, at half height.
        let lobes = match self.mirror {
            Some(ratio) => {
                let (first, pause) = (length * ratio / (ratio - 1.0), ramp + self.delay);
                let start = (duration - length - pause) / 2.0;
                vec![(1.0, start, first), (ratio, start + first + pause, length - first)]
            }
            // The rest of the time takes the area back.
            None if problem.pulse.net_zero => {
                let start = ramp / 2.0 + self.delay.abs();
                let rest = (duration - start - length - 1.5 * ramp).max(ramp);
                vec![(1.0, start, length), (-length / rest, start + length + ramp, rest)]
            }
            None => vec![
                (1.0 - self.shoulder, (duration - length) / 2.0 + self.delay, length),
                (self.shoulder, ramp / 2.0 + 1.0 / awg.rate, duration - ramp - 2.0 / awg.rate),
            ],
        };
        // The integral of a cosine edge at zero, so that each sample is its interval's mean.
        let area = |t: f64| match t / ramp {
            ..=-0.5 => 0.0,
            0.5.. => t,
            x => ramp * (x + 0.5 - (PI * x).cos() / PI) / 2.0,
        };
        let until = |t: f64| -> f64 {
            lobes
                .iter()
                .map(|(height, start, length)| {
                    height * (area(t - start) - area(t - start - length))
                })
                .sum()
        };
        let mean =
            |k: usize| (until((k + 1) as f64 / awg.rate) - until(k as f64 / awg.rate)) * awg.rate;
        (0..awg.played(duration)).map(|k| (amplitude * mean(k)).into()).collect()
    }
}
