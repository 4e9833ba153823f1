//! RIGA's loop, which every variant shares. In the default one, the closed-loop pass is exactly the
//! open-loop propagation of the pulse that it records, so no further pass is needed to judge it.

use std::mem::{replace, take};

use num_complex::Complex64;

use super::goal::Goals;
use super::lyapunov::cayley_costate;
use super::saturation::saturate;
use super::seed::seed;
use super::settings;
use super::timeline::Timeline;
use crate::base::ablation::uses;
use crate::base::linalg::{Matrix, ZERO, norm_squared};
use crate::optimise::channels::strengths;
use crate::optimise::outcome::SmoothPulses;
use crate::physics::Model;
use crate::problem::{Feedback, Lyapunov, Problem, Window};
use crate::propagate::{Direction, Kernel, Precision, Propagator, Slot, Stepper, Wiring};
use crate::signal::{Samples, resample};
use crate::{Control, Error};

/// How one run of RIGA differs from another on the same job.
#[derive(Clone, Default)]
pub struct Setup {
    /// The random seed's angle in rad, and its stream of numbers.
    pub seed: (f64, u64),
    /// Samples to start from in its place.
    pub earlier: Option<Vec<Samples>>,
    /// The channels that play. The others stay silent.
    pub playing: Vec<usize>,
    /// See [`Goals::new`].
    pub clamped: bool,
    /// See [`Goals::turn_forwards`].
    pub forwards: bool,
    /// No refinement will follow.
    pub alone: bool,
}

pub struct Riga<'a> {
    problem: &'a Problem,
    model: &'a Model,
    timeline: Timeline,
    wiring: Wiring,
    propagator: Propagator<dyn Stepper>,
    /// E, as lab states.
    start: Matrix,
    pub goal: Goals<'a>,
    window: Vec<f64>,
    gains: Vec<f64>,
    /// γ·T: the forbidden population decays at the rate γ, which the feedback then works against.
    pub forbidden_penalty: f64,
    /// Per channel, at the timeline's positions.
    seed: Vec<Samples>,
    pub pulse: Vec<Samples>,
    previous: Vec<Samples>,
    /// The steps since the cost last rose, which set the momentum.
    streak: usize,
    /// The pulse's final gate states Y_f.
    pub states: Matrix,
    infidelity: f64,
    /// What the steps lower: the infidelity with the population that the penalty took.
    cost: f64,
}

impl<'a> Riga<'a> {
    pub fn new(
        problem: &'a Problem,
        model: &'a Model,
        setup: &Setup,
        control: &Control,
    ) -> Result<Self, Error> {
        let timeline = settings::timeline(problem, model, setup.alone);
        let (grid, positions) = (timeline.grid, timeline.positions());
        let mut seed = match &setup.earlier {
            Some(earlier) => {
                earlier.iter().map(|own| resample(own, positions.len(), false)).collect()
            }
            None => seed(problem, &strengths(&model.system, &model.target), &positions, setup.seed),
        };
        let mut gains = settings::gains(problem, model, &timeline, setup.alone);
        for silent in (0..gains.len()).filter(|channel| !setup.playing.contains(channel)) {
            seed[silent].fill(ZERO);
            gains[silent] = 0.0;
        }
        let precision =
            Precision::for_goal(if setup.alone { problem.goal.infidelity / 10.0 } else { 1.0 });
        let kernel = (!timeline.has_knots()).then(|| Kernel::new(precision, 0));
        let mut riga = Self {
            problem,
            model,
            timeline,
            wiring: Wiring::new(&model.system, &grid),
            propagator: Propagator::for_tracking(
                &model.system.hamiltonian,
                &grid,
                model.target.inputs.ncols(),
                kernel,
                control,
            ),
            start: model.system.launch(&model.target.inputs, 0.0, control)?,
            goal: Goals::new(problem, model, setup.clamped),
            window: positions
                .iter()
                .map(|&position| problem.pulse.window.at(position, problem.most_samples()))
                .collect(),
            gains,
            forbidden_penalty: settings::forbidden_penalty(problem, model),
            pulse: seed.clone(),
            previous: seed.clone(),
            seed,
            streak: 0,
            states: Matrix::zeros(0, 0),
            infidelity: 1.0,
            cost: 1.0,
        };
        riga.replay(control)?;
        riga.arrive(control)?;
        if setup.forwards {
            riga.goal.turn_forwards();
        }
        Ok(riga)
    }

    /// Of the current pulse.
    pub fn infidelity(&self) -> f64 {
        self.infidelity
    }

    /// The seed and the current pulse.
    pub fn pulses(&self) -> SmoothPulses {
        let timeline = self.timeline;
        let held = |values: &Samples| timeline.sample(values, timeline.intervals, false);
        let intervals = self.pulse.iter().map(held).collect();
        SmoothPulses {
            seed: self.resampled(&self.seed),
            riga: self.resampled(&self.pulse),
            intervals,
        }
    }

    pub fn step(&mut self, control: &Control) -> Result<(), Error> {
        self.watched_step(|_| {}, control)
    }

    /// A step that shows `watch` the state and the reference after each interval.
    pub fn watched_step(
        &mut self,
        watch: impl FnMut(&Propagator<dyn Stepper>),
        control: &Control,
    ) -> Result<(), Error> {
        let reference = self.reference_pulse();
        let drive = drive_of(&mut self.wiring, self.timeline, &reference);
        let goal = self.goal.next(take(&mut self.states), control)?;
        let goal = self.model.system.unland(goal, 0.0, control)?;
        let checkpoints = self.rewind(&goal, &drive, control)?;
        self.states = goal;
        self.previous = replace(&mut self.pulse, reference);
        self.track(&drive, checkpoints, watch, control)?;
        if self.problem.pulse.feedback == Feedback::OpenLoop || self.timeline.has_knots() {
            self.replay(control)?;
        }
        let before = self.cost;
        self.arrive(control)?;
        self.streak = if self.cost < before { self.streak + 1 } else { 0 };
        Ok(())
    }

    /// ū: the pulse, carried on by Nesterov's momentum.
    fn reference_pulse(&self) -> Vec<Samples> {
        let streak = if self.problem.pulse.momentum && uses("riga_momentum") {
            self.streak as f64
        } else {
            0.0
        };
        let momentum = (streak - 1.0).max(0.0) / (streak + 2.0);
        let channels = self.problem.hardware.channels.iter().zip(&self.pulse).zip(&self.previous);
        channels
            .map(|((channel, pulse), previous)| {
                let values = pulse.iter().zip(previous);
                values.map(|(&u, before)| saturate(channel, u, (u - before) * momentum)).collect()
            })
            .collect()
    }

    /// Integrates the reference back from `goal`. The forward pass recomputes it in place of storing
    /// it, but that undoes the penalty's decay and so grows errors: it starts afresh from the states
    /// kept here, with their intervals, the earliest last.
    fn rewind(
        &mut self,
        goal: &Matrix,
        drive: &[Complex64],
        control: &Control,
    ) -> Result<Vec<(usize, Matrix)>, Error> {
        let (stride, survival) = (self.wiring.stride(), self.survival());
        let segments = if survival < 1.0 { 8 + self.forbidden_penalty as usize } else { 1 };
        let intervals = self.timeline.intervals.div_ceil(segments);
        let length = intervals * self.timeline.substeps() * stride;
        let mut checkpoints = Vec::new();
        self.propagator.load(Slot::Reference, goal);
        for (segment, drive) in drive.chunks(length).enumerate().rev() {
            self.propagator.traverse(
                Slot::Reference,
                Direction::Backward,
                drive,
                survival,
                control,
            )?;
            if segment > 0 {
                checkpoints.push((segment * intervals, self.propagator.read(Slot::Reference)));
            }
        }
        Ok(checkpoints)
    }

    /// Integrates Y from E under ū + ũ, ũ = K W Re tr(Ȳ† S Y), and records that input as the pulse.
    /// With the loop open, Y is integrated under ū, which makes ũ first-order GRAPE's update.
    fn track(
        &mut self,
        reference: &[Complex64],
        mut checkpoints: Vec<(usize, Matrix)>,
        mut watch: impl FnMut(&Propagator<dyn Stepper>),
        control: &Control,
    ) -> Result<(), Error> {
        let (stride, survival, timeline) = (self.wiring.stride(), self.survival(), self.timeline);
        let (substeps, closed) =
            (timeline.substeps(), self.problem.pulse.feedback == Feedback::ClosedLoop);
        // A value held for several steps needs their mean feedback, or fast transitions alias. The
        // interval is then rehearsed under ū, and a closed loop goes through it again.
        let rehearses = !closed || (substeps > 1 && !timeline.has_knots());
        let (mut drive, mut feedback) = (vec![ZERO; stride], vec![ZERO; self.pulse.len()]);
        let unchanged = self.pulse.clone();
        self.propagator.load(Slot::State, &self.start);
        let looks_ahead =
            !rehearses && substeps == 1 && self.problem.pulse.lyapunov == Lyapunov::PartialTrace;
        for (interval, own) in reference.chunks(substeps * stride).enumerate() {
            let steps = (interval * substeps..).zip(own.chunks(stride));
            let start = (rehearses && closed).then(|| self.propagator.read(Slot::State));
            feedback.fill(ZERO);
            for (step, followed) in steps.clone().take(if rehearses { substeps } else { 1 }) {
                self.sense(followed, &mut drive, control)?;
                let span = timeline.grid.step * if rehearses { substeps as f64 } else { 1.0 };
                self.wiring
                    .demodulate(step, &drive, |channel, _, part| feedback[channel] += part / span);
                if rehearses {
                    let moves = [
                        (Slot::State, followed, survival),
                        (Slot::Reference, followed, survival.recip()),
                    ];
                    self.propagator.advance(&moves, None, control)?;
                }
            }
            self.record(interval, &unchanged, &feedback);
            if let Some(start) = start {
                self.propagator.load(Slot::State, &start);
            }
            for (step, followed) in steps.filter(|_| closed) {
                let value = |channel: usize, node| timeline.value(&self.pulse[channel], step, node);
                self.wiring.modulate(step, value, &mut drive);
                let moves = [
                    (Slot::State, &drive[..], survival),
                    (Slot::Reference, followed, survival.recip()),
                ];
                let next = reference.chunks(stride).nth(step + 1).filter(|_| looks_ahead);
                self.propagator.advance(&moves[..if rehearses { 1 } else { 2 }], next, control)?;
            }
            if let Some((_, states)) = checkpoints.pop_if(|(at, _)| *at == interval + 1) {
                self.propagator.load(Slot::Reference, &states);
            }
            watch(&self.propagator);
        }
        Ok(())
    }

    /// Sets an interval's value to ū + ũ. Its far knot, if any, gets the same ũ until its own is known.
    fn record(&mut self, interval: usize, reference: &[Samples], feedback: &[Complex64]) {
        let values = interval..=interval + usize::from(self.timeline.has_knots());
        for (index, channel) in self.problem.hardware.channels.iter().enumerate() {
            for at in values.clone() {
                let update = feedback[index] * self.gains[index] * self.window[at];
                self.pulse[index][at] = saturate(channel, reference[index][at], update);
            }
        }
    }

    /// The Lyapunov function's feedback in the coming step, whose reference drive is `drive`.
    fn sense(
        &mut self,
        drive: &[Complex64],
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        if self.problem.pulse.lyapunov == Lyapunov::PartialTrace {
            return self.propagator.feedback(drive, derivative, control);
        }
        let reference = self.propagator.read(Slot::Reference);
        let costate = cayley_costate(&reference, &self.propagator.read(Slot::State), control)?;
        self.propagator.load(Slot::Reference, &costate);
        self.propagator.feedback(drive, derivative, control)?;
        self.propagator.load(Slot::Reference, &reference);
        Ok(())
    }

    /// Integrates Y from E under the pulse as it is.
    pub fn replay(&mut self, control: &Control) -> Result<(), Error> {
        self.propagator.load(Slot::State, &self.start);
        let (drive, survival) =
            (drive_of(&mut self.wiring, self.timeline, &self.pulse), self.survival());
        self.propagator.traverse(Slot::State, Direction::Forward, &drive, survival, control)
    }

    pub fn arrive(&mut self, control: &Control) -> Result<(), Error> {
        let states = self.propagator.read_into(Slot::State, take(&mut self.states));
        self.states = self.model.system.land(states, 0.0, control)?;
        self.cost = self.goal.meet(&self.states);
        let kept = norm_squared(&self.states) / self.states.ncols() as f64;
        self.infidelity = 1.0 - (1.0 - self.cost) / kept;
        Ok(())
    }

    /// What a step leaves of a forbidden amplitude.
    fn survival(&self) -> f64 {
        (-0.5 * self.forbidden_penalty / self.timeline.grid.steps as f64).exp()
    }

    fn resampled(&self, pulse: &[Samples]) -> Vec<Samples> {
        let (problem, vanishing) = (self.problem, self.problem.pulse.window != Window::None);
        let channels = problem.hardware.channels.iter().zip(pulse);
        channels
            .map(|(channel, values)| {
                let samples =
                    self.timeline.sample(values, channel.awg.played(problem.duration), vanishing);
                samples.into_iter().map(|sample| channel.clip(sample)).collect()
            })
            .collect()
    }
}

fn drive_of(wiring: &mut Wiring, timeline: Timeline, pulse: &[Samples]) -> Vec<Complex64> {
    let stride = wiring.stride();
    let mut drive = vec![ZERO; stride * timeline.grid.steps];
    for (step, drive) in drive.chunks_mut(stride).enumerate() {
        wiring.modulate(step, |channel, node| timeline.value(&pulse[channel], step, node), drive);
    }
    drive
}
