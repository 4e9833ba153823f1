//! RIGA's loop. The closed-loop pass is exactly the open-loop propagation of the pulse that it
//! records, so a step needs no further pass to learn that pulse's infidelity.

use num_complex::Complex64;

use super::goal::Goal;
use super::saturation::saturate;
use super::{seed, tuning};
use crate::awg::{Samples, resample};
use crate::dynamics::{Direction, Grid, Kernel, Precision, Propagator, Slot, Stepper, Wiring};
use crate::linalg::{Matrix, ZERO};
use crate::model::System;
use crate::problem::{Problem, Window};
use crate::{Control, Error};

pub struct Riga<'a> {
    problem: &'a Problem,
    system: &'a System,
    grid: Grid,
    wiring: Wiring,
    propagator: Propagator,
    goal: Goal<'a>,
    window: Vec<f64>,
    gains: Vec<f64>,
    /// γ·T: the forbidden population decays at the rate γ, which the feedback then works against.
    pub forbidden_penalty: f64,
    /// Per channel, at the centres of the intervals.
    seed: Vec<Samples>,
    pulse: Vec<Samples>,
    previous: Vec<Samples>,
    /// The steps since the infidelity last rose, which set the momentum.
    streak: usize,
    /// The pulse's final gate states Y_f.
    states: Matrix,
    infidelity: f64,
}

impl<'a> Riga<'a> {
    /// Starts from the seed of this `attempt`, counted from 0.
    pub fn new(
        problem: &'a Problem,
        system: &'a System,
        attempt: usize,
        control: &Control,
    ) -> Result<Self, Error> {
        let (intervals, grid) = tuning::intervals(problem, system);
        let strengths = tuning::channel_strengths(problem, system);
        let seed = seed::seed(problem, &strengths, intervals, attempt);
        let precise = !problem.pulse.refine && problem.goal.infidelity < 1e-3;
        let kernel = Kernel::new(if precise { Precision::Double } else { Precision::Single }, 0);
        let mut riga = Self {
            problem,
            system,
            grid,
            wiring: Wiring::new(problem, &system.hamiltonian, &grid),
            propagator: Propagator::new(&system.hamiltonian, &grid, system.inputs.ncols(), kernel),
            goal: Goal::new(problem, system),
            window: problem.pulse.window.centres(intervals),
            gains: tuning::gains(problem, system, &strengths, intervals),
            forbidden_penalty: tuning::forbidden_penalty(problem, system),
            pulse: seed.clone(),
            previous: seed.clone(),
            seed,
            streak: 0,
            states: Matrix::zeros(0, 0),
            infidelity: 1.0,
        };
        riga.propagator.load(Slot::State, &system.launch(system.inputs.clone(), 0.0));
        let drive = riga.drive(&riga.pulse);
        riga.propagator.traverse(
            Slot::State,
            Direction::Forward,
            &drive,
            riga.survival(),
            control,
        )?;
        riga.arrive();
        Ok(riga)
    }

    /// Of the current pulse, with the population lost to the penalty counted as error.
    pub fn infidelity(&self) -> f64 {
        self.infidelity
    }

    pub fn z_phases(&self) -> &[f64] {
        &self.goal.z_phases
    }

    /// The pulse at the centres of each channel's samples.
    pub fn samples(&self) -> Vec<Samples> {
        self.resampled(&self.pulse)
    }

    pub fn seed_samples(&self) -> Vec<Samples> {
        self.resampled(&self.seed)
    }

    pub fn step(&mut self, control: &Control) -> Result<(), Error> {
        let reference = self.reference_pulse();
        let drive = self.drive(&reference);
        let goal = self.system.unland(self.goal.next(&self.states), 0.0);
        let checkpoints = self.rewind(&goal, &drive, control)?;
        self.previous = std::mem::replace(&mut self.pulse, reference);
        self.track(&drive, checkpoints, control)?;
        let before = self.infidelity;
        self.arrive();
        self.streak = if self.infidelity < before { self.streak + 1 } else { 0 };
        Ok(())
    }

    /// ū: the pulse, carried on by Nesterov's momentum.
    fn reference_pulse(&self) -> Vec<Samples> {
        let streak = if self.problem.pulse.momentum { self.streak as f64 } else { 0.0 };
        let momentum = (streak - 1.0).max(0.0) / (streak + 2.0);
        let channels = self.problem.channels.iter().zip(&self.pulse).zip(&self.previous);
        channels
            .map(|((channel, pulse), previous)| {
                let values = pulse.iter().zip(previous);
                values.map(|(&u, before)| saturate(channel, u, (u - before) * momentum)).collect()
            })
            .collect()
    }

    /// Integrates the reference back from `goal`. The forward pass recomputes it in place of storing
    /// it, but that undoes the penalty's decay and so grows errors: it starts afresh from the states
    /// kept here, with their steps, the earliest last.
    fn rewind(
        &mut self,
        goal: &Matrix,
        drive: &[Complex64],
        control: &Control,
    ) -> Result<Vec<(usize, Matrix)>, Error> {
        let (stride, survival) = (self.wiring.stride(), self.survival());
        let segments = if survival < 1.0 { 8 + self.forbidden_penalty as usize } else { 1 };
        let steps = self.grid.steps.div_ceil(segments);
        let mut checkpoints = Vec::new();
        self.propagator.load(Slot::Reference, goal);
        for (segment, drive) in drive.chunks(steps * stride).enumerate().rev() {
            self.propagator.traverse(
                Slot::Reference,
                Direction::Backward,
                drive,
                survival,
                control,
            )?;
            if segment > 0 {
                checkpoints.push((segment * steps, self.propagator.read(Slot::Reference)));
            }
        }
        Ok(checkpoints)
    }

    /// Integrates Y from E under ū + ũ, ũ = K W Re tr(Ȳ† S Y), and records that input as the pulse.
    fn track(
        &mut self,
        reference: &[Complex64],
        mut checkpoints: Vec<(usize, Matrix)>,
        control: &Control,
    ) -> Result<(), Error> {
        let (stride, survival) = (self.wiring.stride(), self.survival());
        let substeps = self.grid.steps / self.window.len();
        let (mut derivative, mut drive) = (vec![ZERO; stride], vec![ZERO; stride]);
        let mut feedback = vec![ZERO; self.pulse.len()];
        self.propagator.load(Slot::State, &self.system.launch(self.system.inputs.clone(), 0.0));
        self.propagator.track(|_| {}, Some(&reference[..stride]), &mut derivative)?;
        for (step, followed) in reference.chunks(stride).enumerate() {
            control.check()?;
            let interval = step / substeps;
            if step % substeps == 0 {
                feedback.fill(ZERO);
                self.wiring
                    .demodulate(step, &derivative, |channel, _, part| feedback[channel] += part);
                let weight = self.window[interval] / self.grid.step;
                for (index, channel) in self.problem.channels.iter().enumerate() {
                    let value = &mut self.pulse[index][interval];
                    *value =
                        saturate(channel, *value, feedback[index] * self.gains[index] * weight);
                }
            }
            self.wiring.modulate(step, |channel, _| self.pulse[channel][interval], &mut drive);
            let advance = |tile: &mut dyn Stepper| {
                tile.advance(Slot::State, &drive, survival);
                tile.advance(Slot::Reference, followed, survival.recip());
            };
            let next =
                reference.chunks(stride).nth(step + 1).filter(|_| (step + 1) % substeps == 0);
            self.propagator.track(advance, next, &mut derivative)?;
            if let Some((_, states)) = checkpoints.pop_if(|(at, _)| *at == step + 1) {
                self.propagator.load(Slot::Reference, &states);
            }
        }
        Ok(())
    }

    fn arrive(&mut self) {
        self.states = self.system.land(self.propagator.read(Slot::State), 0.0);
        self.infidelity = self.goal.meet(&self.states);
    }

    /// What a step leaves of a forbidden amplitude.
    fn survival(&self) -> f64 {
        (-0.5 * self.forbidden_penalty / self.grid.steps as f64).exp()
    }

    fn drive(&self, pulse: &[Samples]) -> Vec<Complex64> {
        let (stride, substeps) = (self.wiring.stride(), self.grid.steps / self.window.len());
        let mut drive = vec![ZERO; stride * self.grid.steps];
        for (step, drive) in drive.chunks_mut(stride).enumerate() {
            self.wiring.modulate(step, |channel, _| pulse[channel][step / substeps], drive);
        }
        drive
    }

    fn resampled(&self, pulse: &[Samples]) -> Vec<Samples> {
        let (problem, vanishing) = (self.problem, self.problem.pulse.window != Window::None);
        let channels = problem.channels.iter().zip(pulse);
        channels
            .map(|(channel, values)| {
                let samples = resample(values, channel.awg.played(problem.duration), vanishing);
                samples.into_iter().map(|sample| channel.clip(sample)).collect()
            })
            .collect()
    }
}
