//! One gate's samples, ready to be placed.

use std::sync::Arc;

use super::{StartRule, Tail};
use crate::problem::{Channel, Mode, Problem, sample_grid};
use crate::signal::{Samples, energy};

/// Its lists go by the gate's own modes and channels.
#[derive(Clone, Debug)]
pub struct Clip {
    /// The place of each mode, and of each channel, among the timeline's.
    pub modes: Vec<usize>,
    pub channels: Vec<usize>,
    /// Without padding.
    pub samples: Vec<Samples>,
    pub duration: f64,
    pub z_phases: Vec<f64>,
    pub rule: StartRule,
    /// The timeline's modes that it plays on: a spectator only if it is parked.
    pub occupied: Vec<usize>,
    /// A start is a multiple of this.
    pub(super) grid: f64,
    pub(super) tail: Arc<Tail>,
}

impl Clip {
    /// `modes` and `channels` are the timeline's. The error is a name of `problem` that they lack.
    pub fn new(
        problem: &Problem,
        waveforms: &[Samples],
        modes: &[Mode],
        channels: &[Channel],
    ) -> Result<Self, String> {
        let own = &problem.hardware;
        let mode =
            |own: &Mode| modes.iter().position(|m| m.name == own.name).ok_or(own.name.clone());
        let channel = |own: &Channel| {
            channels.iter().position(|c| c.name == own.name).ok_or(own.name.clone())
        };
        let modes: Vec<usize> = own.modes.iter().map(mode).collect::<Result<_, _>>()?;
        let is_parked = |mode: usize| {
            let mut lines = own.channels.iter().zip(waveforms);
            lines.any(|(c, samples)| {
                c.is_flux() && c.drives[0].mode == mode && energy(samples) > 0.0
            })
        };
        let occupied =
            modes.iter().enumerate().filter(|&(m, _)| !own.modes[m].spectator || is_parked(m));
        Ok(Self {
            channels: own.channels.iter().map(channel).collect::<Result<_, _>>()?,
            samples: played(problem, waveforms),
            duration: problem.duration,
            z_phases: z_phases(problem),
            rule: StartRule::of(problem),
            occupied: occupied.map(|(_, &place)| place).collect(),
            grid: sample_grid(&own.channels).unwrap_or(problem.duration),
            tail: Tail::new(problem, waveforms).into(),
            modes,
        })
    }

    /// With the samples and the Z phases of a like pulse. It starts when this one would.
    pub fn replaced(&self, problem: &Problem, waveforms: &[Samples]) -> Self {
        Self { samples: played(problem, waveforms), z_phases: z_phases(problem), ..self.clone() }
    }
}

fn played(problem: &Problem, waveforms: &[Samples]) -> Vec<Samples> {
    let played = |(channel, samples): (&Channel, &Samples)| {
        samples.iter().take(channel.awg.played(problem.duration)).copied().collect()
    };
    problem.hardware.channels.iter().zip(waveforms).map(played).collect()
}

/// Without those of the modes that stay in level 0, which are arbitrary.
fn z_phases(Problem { hardware, gate, .. }: &Problem) -> Vec<f64> {
    let is_judged = |mode: usize| hardware.modes[mode].spectator || gate.excites(mode);
    let phase = |(mode, &phase): (usize, &f64)| if is_judged(mode) { phase } else { 0.0 };
    gate.z_phases.iter().enumerate().map(phase).collect()
}
