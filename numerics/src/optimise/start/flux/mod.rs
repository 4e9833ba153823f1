//! Seeds for gates by flux. A small random pulse never reaches the crossing where such a gate
//! happens, so these start from a flat top there, as a lab would.

mod crossing;
mod flat_top;

use std::f64::consts::PI;

use crate::base::ablation::uses;
use crate::base::linalg::{Matrix, ZERO, scale_rows};
use crate::physics::{Model, Models, Target, best_z_phases, z_rotation};
use crate::problem::Problem;
use crate::propagate::{Grid, Precision, Sampling, longest_step};
use crate::signal::{Playback, Predistortion, Samples};
use crate::simulate::{Envelopes, Preview};
use crate::{Control, Error};
use crossing::{Crossing, Spectroscopy};
use flat_top::FlatTop;

/// In ns, the longest first. Slow edges keep the other transitions adiabatic.
const RAMPS: [f64; 5] = [6.0, 4.0, 3.0, 2.0, 1.0];
/// The share of a ramp that is spent off resonance, beyond the half that its length counts.
const RAMP_LOSS: f64 = 0.4;
/// The places within one turn of the idle detuning that are tried for a phase.
const PHASES: usize = 8;
/// The heights that are tried for a shoulder.
const SHOULDERS: i32 = 14;
/// The amplitudes on either side of zero that are tried for a pulse that crosses nothing.
const AMPLITUDES: i32 = 12;
/// How often the search's steps are halved.
const HALVINGS: i32 = 5;
/// A seed with a larger infidelity is no better than a random one.
const PROMISING: f64 = 0.3;

/// The flat tops that may give a gate, the gentlest first.
pub struct FluxSeeds<'a> {
    problem: &'a Problem,
    /// The design model with only its flux channels connected.
    model: Model,
    grid: Grid,
    /// For each flux channel.
    lines: Vec<Option<(Sampling, Predistortion)>>,
    /// For each seed, the pulses that its search starts from the best of.
    starts: std::vec::IntoIter<Vec<FlatTop>>,
    control: &'a Control,
}

/// Each seed that is worth refining, with the infidelities along its search.
impl Iterator for FluxSeeds<'_> {
    type Item = Result<(Vec<Samples>, Vec<f64>), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let starts = self.starts.next().filter(|_| !self.control.is_interrupted())?;
            match self.tuned(starts) {
                Ok((_, trace)) if trace.last().is_none_or(|&least| least >= PROMISING) => {}
                tuned => return Some(tuned.map(|(pulse, trace)| (self.samples(&pulse), trace))),
            }
        }
    }
}

impl<'a> FluxSeeds<'a> {
    /// None unless there is a flux channel, and the gate entangles and keeps the excitations.
    pub fn new(Models { problem, design, .. }: &'a Models, control: &'a Control) -> Option<Self> {
        let channels = &problem.hardware.channels;
        if !channels.iter().any(|channel| channel.is_flux()) {
            return None;
        }
        let mut hardware = problem.hardware.clone();
        hardware.channels.iter_mut().filter(|c| !c.is_flux()).for_each(|c| c.drives.clear());
        // Two excitations reach no further than level 2.
        let mut truncation = design.system.truncation.clone();
        truncation.levels.iter_mut().for_each(|levels| *levels = 3.min(*levels));
        let system = design.system.on(hardware, &truncation);
        let model = Model {
            target: Target::new(&problem.gate, &system.hardware.modes, system.space()),
            system,
        };
        let spectroscopy = Spectroscopy::new(&model, problem.gate.from.len())?;
        let mut starts: Vec<_> = spectroscopy
            .crossings(room(problem))
            .iter()
            .flat_map(|c| at_crossing(problem, c))
            .collect();
        let flux = (0..channels.len()).filter(|&channel| channels[channel].is_flux());
        starts.extend(flux.map(|channel| adiabatic(problem, channel)));

        let longest = longest_step(&model.system, model.target.inputs.ncols());
        let grid = Grid::covering(&model.system, (problem.duration / longest).ceil() as usize);
        let lines = channels.iter().map(|channel| {
            let (playback, count) = (Playback::new(channel), channel.awg.played(problem.duration));
            channel.is_flux().then(|| {
                (
                    Sampling::new(playback.clone(), count, &grid),
                    Predistortion::new(&playback, count),
                )
            })
        });
        Some(Self {
            problem,
            lines: lines.collect(),
            model,
            grid,
            starts: starts.into_iter(),
            control,
        })
    }

    /// A compass search over a flat top's few numbers, from the best of `starts`.
    fn tuned(&self, starts: Vec<FlatTop>) -> Result<(FlatTop, Vec<f64>), Error> {
        let (mut best, mut trace) = (starts[0].clone(), Vec::new());
        let mut offer = |best: &mut FlatTop, pulse: FlatTop| {
            let least = trace.last().copied().unwrap_or(f64::INFINITY);
            if least < self.problem.goal.infidelity / 10.0 || self.control.is_interrupted() {
                return Ok(false);
            }
            let infidelity = self.infidelity(&self.samples(&pulse))?;
            if infidelity < 0.98 * least {
                *best = pulse;
                trace.push(infidelity);
            }
            Ok::<_, Error>(infidelity < 0.98 * least)
        };
        for start in starts {
            offer(&mut best, start)?;
        }
        for step in (0..HALVINGS).map(|halvings| 0.5_f64.powi(halvings)) {
            for knob in 0..FlatTop::KNOBS {
                for step in [step, -step] {
                    let mut moves = 0;
                    while let Some(moved) = best.turned(knob, step, self.problem.duration)
                        && offer(&mut best, moved)?
                    {
                        moves += 1;
                    }
                    if moves > 0 {
                        break;
                    }
                }
            }
        }
        Ok((best, trace))
    }

    fn samples(&self, pulse: &FlatTop) -> Vec<Samples> {
        let channels = self.problem.hardware.channels.iter().zip(&self.lines).enumerate();
        let played = channels.map(|(index, (channel, line))| {
            let wanted = pulse.samples(self.problem, index);
            let Some((_, predistortion)) = line else { return wanted };
            predistortion.apply(wanted).into_iter().map(|x| channel.clip(x.re.into())).collect()
        });
        played.collect()
    }

    /// With free Z phases: where they are not, refinement winds them into place.
    fn infidelity(&self, samples: &[Samples]) -> Result<f64, Error> {
        let Model { system, target } = &self.model;
        let mut nodes = vec![vec![[ZERO; 3]; self.grid.steps]; samples.len()];
        for ((line, samples), nodes) in self.lines.iter().zip(samples).zip(&mut nodes) {
            if let Some((sampling, _)) = line
                && samples.iter().any(|&sample| sample != ZERO)
            {
                sampling.play(samples, nodes);
            }
        }
        let envelopes = Envelopes { grid: self.grid, nodes };
        let mut states: Matrix = Preview::start(
            system.clone(),
            &envelopes,
            &target.inputs,
            Precision::Single,
            self.control,
        )?
        .finish()?;
        let rows = target.outputs.conjugate().component_mul(&states).column_sum();
        let mut phases = vec![0.0; system.hardware.modes.len()];
        best_z_phases(
            system.space(),
            &[rows.as_slice().to_vec()],
            &vec![true; phases.len()],
            &mut phases,
        );
        scale_rows(&mut states, &z_rotation(system.space(), &phases));
        Ok(target.infidelity(&states))
    }
}

/// The time that a pulse with slow edges can spend on resonance.
fn room(problem: &Problem) -> f64 {
    let share = if problem.pulse.net_zero { 0.5 } else { 1.0 };
    (share * problem.duration - 2.0 * (0.5 + RAMP_LOSS) * RAMPS[0])
        .max(0.5 * share * problem.duration)
}

/// Flat tops at a crossing, with each of the phases that their timing can give.
fn at_crossing(problem: &Problem, crossing: &Crossing) -> Vec<Vec<FlatTop>> {
    let (duration, channel) = (problem.duration, &problem.hardware.channels[crossing.channel]);
    let mirror = crossing.mirror.filter(|_| problem.pulse.net_zero);
    let lobes = if mirror.is_some() { 2.0 } else { 1.0 };
    // Off resonance by Δ, a whole cycle gives the phase π (1 − Δ/√(Δ² + gap²)).
    let cosine = crossing.phase.map_or(0.0, |phase| 1.0 - phase.abs() / PI).min(0.95);
    let sine = (1.0 - cosine * cosine).sqrt();
    let blur = 2.0 * Playback::new(channel).sigma;
    let length = |ramp: f64| crossing.time * sine + lobes * (2.0 * RAMP_LOSS * ramp + blur);
    let spare = if problem.pulse.net_zero && mirror.is_none() { duration / 2.0 } else { 0.0 };
    let fits =
        |&ramp: &f64| length(ramp) + lobes * ramp + 1.0 / channel.awg.rate + spare <= duration;
    let ramp = RAMPS.into_iter().find(fits).unwrap_or(RAMPS[RAMPS.len() - 1]);

    let sides: &[f64] = if cosine > 0.01 { &[1.0, -1.0] } else { &[0.0] };
    let phases = if mirror.is_some() || crossing.phase.is_none() { PHASES } else { 1 };
    let pulse = |side: f64, phase: usize| FlatTop {
        channel: crossing.channel,
        amplitude: crossing.amplitude + side * crossing.width * cosine / sine,
        helper: crossing.helper,
        mirror,
        length: length(ramp).min(duration - lobes * ramp),
        ramp,
        shoulder: 0.0,
        delay: crossing.period * phase as f64 / PHASES as f64,
        steps: [
            0.3 * crossing.width,
            0.06 * crossing.time,
            if phases > 1 { crossing.period / 16.0 } else { 0.0 },
        ],
    };
    let plain: Vec<_> =
        sides.iter().flat_map(|&side| (0..phases).map(move |phase| pulse(side, phase))).collect();
    if crossing.phase.is_some()
        || crossing.helper.is_some()
        || problem.pulse.net_zero
        || !uses("shoulders")
    {
        return vec![plain];
    }
    // A swap comes early, midway or between the two, with short edges that leave time for a shoulder.
    let ramp = (ramp / 3.0).max(RAMPS[RAMPS.len() - 1]);
    let earliest = ((length(ramp) + ramp - duration) / 2.0 + 1.0 / channel.awg.rate).min(0.0);
    let shouldered = |place: f64| {
        let heights = (0..SHOULDERS).map(|k| 1.0 - 0.7 * f64::from(k + 1) / f64::from(SHOULDERS));
        let at = |shoulder| {
            plain.iter().map(move |plain| FlatTop {
                shoulder,
                ramp,
                length: length(ramp),
                delay: plain.delay + place * earliest,
                ..plain.clone()
            })
        };
        heights.flat_map(at).collect()
    };
    let mut all: Vec<Vec<FlatTop>> = [1.0, 0.0, 0.5].map(shouldered).into();
    all.insert(0, plain);
    all
}

/// Broad pulses on one channel, which give a phase or a swap by the coupling that they turn on.
fn adiabatic(problem: &Problem, channel: usize) -> Vec<FlatTop> {
    let span = problem.duration * if problem.pulse.net_zero { 0.5 } else { 1.0 };
    let spacing = problem.hardware.channels[channel].limit / f64::from(AMPLITUDES + 1);
    let pulse = |k: i32| FlatTop {
        channel,
        amplitude: spacing * f64::from(k),
        helper: None,
        mirror: None,
        length: 0.7 * span,
        ramp: 0.25 * span,
        delay: 0.0,
        shoulder: 0.0,
        steps: [spacing / 2.0, 0.03 * span, 0.0],
    };
    (1..=AMPLITUDES).flat_map(|k| [pulse(k), pulse(-k)]).collect()
}
