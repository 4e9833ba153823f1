//! One way through the stages, from a start to a verdict.

use super::budget::{Budget, Pace, Stop};
use super::outcome::{Compiled, SearchRecord, StageFigure};
use super::plan::Plan;
use super::refine::{Refiner, Start};
use super::riga::{Riga, Setup};
use super::start::Beginning;
use super::variables::Origin;
use crate::base::ablation::uses;
use crate::physics::{Deviation, Models};
use crate::signal::{Rounding, Samples, quantise};
use crate::verify::as_share;
use crate::{Error, Stage};

/// How often an attempt acts on a failed verification.
const ROUNDS: usize = 10;
/// A pass is taken at once only under this share of the goals, so that a simulation with errors of
/// its own agrees.
const COMFORT: f64 = 0.975;
/// RIGA hands over at this infidelity.
const HANDOVER: f64 = 0.03;
/// The steps over which its pace is judged, before refinement and alone.
const SPANS: [usize; 2] = [4, 200];
/// The gain that it is taken to need at least, since refinement's goal lies far beyond the handover.
const LEAST_DISTANCE: f64 = 3.5;
/// The highest γ·T that RIGA alone is raised to, and the steps that it then takes before a verdict.
const MAX_PENALTY: f64 = 100.0;
const PENALTY_STEPS: usize = 50;

pub struct Attempt<'a> {
    models: &'a Models,
    plan: Plan,
    budget: Budget<'a>,
    /// See [`Refiner::when_crowded`].
    pub when_crowded: f64,
    record: SearchRecord,
}

impl<'a> Attempt<'a> {
    pub fn new(models: &'a Models, plan: Plan, budget: Budget<'a>) -> Self {
        budget.start_attempt();
        Self { models, plan, budget, when_crowded: 1.0, record: SearchRecord::default() }
    }

    pub fn run(mut self, beginning: Beginning) -> Result<Compiled, Error> {
        match beginning {
            Beginning::Riga(setup) => self.riga(setup),
            Beginning::Refine(start, trace) => {
                for (step, &infidelity) in trace.iter().enumerate() {
                    self.budget.record(Stage::Seed, step, infidelity);
                }
                self.refine(start, Stage::Seed, trace.len())
            }
        }
    }

    fn riga(&mut self, setup: Setup) -> Result<Compiled, Error> {
        let (Models { problem, design, .. }, mut pace) = (self.models, Pace::default());
        let mut riga = Riga::new(problem, design, &setup, self.budget.control)?;
        self.mark(Stage::Seed, 0, riga.infidelity());
        let goal = problem.goal;
        if self.plan.refines {
            let (samples, _) =
                self.track(&mut riga, &mut pace, HANDOVER.max(goal.infidelity), 0)?;
            let Setup { playing, .. } = setup;
            let start = Start { guesses: vec![samples], origin: Origin::Random, playing };
            return self.refine(start, Stage::Resample, 0);
        }
        // RIGA runs to the goal, and on while verification shows that this helps.
        let (mut aim, mut at_least, mut round) = (0.95 * goal.infidelity, 0, 0);
        loop {
            round += 1;
            let (unrounded, stop) = self.track(&mut riga, &mut pace, aim, at_least)?;
            let samples = self.quantised(&unrounded, Rounding::Nearest);
            let pulse = self.deliver(samples, unrounded, &riga.goal.z_phases, stop)?;
            let verdict = &pulse.verification;
            let exposed = verdict.forbidden_population > COMFORT * goal.forbidden_population;
            let may_help =
                stop == Stop::Reached && (exposed || verdict.infidelity < 3.0 * goal.infidelity);
            if pulse.excess() <= COMFORT || !may_help || round == ROUNDS || problem.robust.is_some()
            {
                return Ok(pulse);
            }
            if exposed {
                riga.forbidden_penalty = (3.0 * riga.forbidden_penalty).clamp(1.0, MAX_PENALTY);
                at_least = pace.effort() + PENALTY_STEPS;
            } else {
                aim = riga.infidelity() * (0.9 * goal.infidelity / verdict.infidelity).min(0.95);
            }
        }
    }

    /// RIGA's steps, `at_least` in all, towards the infidelity `aim`. Gives the pulse at the AWGs' rates.
    fn track(
        &mut self,
        riga: &mut Riga,
        pace: &mut Pace,
        aim: f64,
        at_least: usize,
    ) -> Result<(Vec<Samples>, Stop), Error> {
        // Near an infidelity of 1, its odds still show the overlap's growth.
        let odds = |infidelity: f64| infidelity / (1.0 - infidelity).max(f64::EPSILON);
        let budget = self.budget.with_patience(self.plan.riga);
        let budget = match self.models.problem.pulse.max_steps {
            Some(most) if self.plan.refines => budget.part(most),
            Some(most) => budget.as_asked(most - pace.effort()),
            None if self.plan.refines && !uses("riga") => budget.part(0),
            None => budget,
        };
        let (mut best, span) = (odds(riga.infidelity()), SPANS[usize::from(!self.plan.refines)]);
        let stop = loop {
            let is_done = riga.infidelity() <= aim && pace.effort() >= at_least;
            let distance = if is_done { 0.0 } else { (best / odds(aim)).ln().max(LEAST_DISTANCE) };
            if let Some(stop) = budget.stop(pace, distance, span) {
                break stop;
            }
            riga.step(budget.control)?;
            let before = best;
            best = best.min(odds(riga.infidelity()));
            pace.record((before / best).ln(), 1);
            budget.spend(1);
            budget.record(Stage::Riga, pace.effort(), riga.infidelity());
        };
        self.note(Stage::Riga, pace.effort(), riga.infidelity());
        Ok((self.record.smooth.insert(riga.pulses()).riga.clone(), stop))
    }

    /// The start is the end of the stage `before`, which took so many steps.
    fn refine(&mut self, start: Start, before: Stage, steps: usize) -> Result<Compiled, Error> {
        let (problem, control) = (&self.models.problem, self.budget.control);
        let mut refiner = Refiner::new(self.models, start, self.plan.loose, self.budget)?;
        refiner.when_crowded = self.when_crowded;
        self.mark(before, steps, refiner.point.infidelity());
        let (mut best, mut round) = (None::<Compiled>, 0);
        loop {
            round += 1;
            let stop = refiner.run()?;
            if round == 1 && stop == Stop::Reached {
                refiner.minimise(problem.pulse.minimise)?;
            }
            let (unrounded, smooth) = (refiner.point.samples.clone(), refiner.point.infidelity());
            self.note(Stage::Refine, refiner.steps, smooth);

            let mut rounded = |rounding| {
                let samples = self.quantised(&unrounded, rounding);
                let infidelity = refiner.cost.assess(&samples, control)?;
                Ok::<_, Error>((infidelity, samples, refiner.cost.at.ensemble.z_phases.clone()))
            };
            let mut chosen = rounded(Rounding::Nearest)?;
            if chosen.0 > smooth + 0.03 * problem.goal.infidelity {
                chosen = Some(rounded(Rounding::Diffused)?)
                    .filter(|own| own.0 < chosen.0)
                    .unwrap_or(chosen);
            }
            let (infidelity, samples, z_phases) = chosen;
            self.mark(Stage::Quantise, 0, infidelity);

            let pulse = self.deliver(samples, unrounded, &z_phases, stop)?;
            let worst = pulse.verification.robust.clone();
            let leader = best.take().filter(|best| best.excess() < pulse.excess()).unwrap_or(pulse);
            if leader.excess() <= COMFORT
                || stop != Stop::Reached
                || round == ROUNDS
                || control.is_interrupted()
            {
                return Ok(leader.stopped(stop));
            }
            best = Some(leader);
            refiner.learn(
                worst.map(|at| Deviation { detuning: at.detuning_ghz, amplitude: at.amplitude }),
            )?;
        }
    }

    fn quantised(&self, samples: &[Samples], rounding: Rounding) -> Vec<Samples> {
        let channels = self.models.problem.hardware.channels.iter().zip(samples);
        channels.map(|(channel, samples)| quantise(channel, samples, rounding)).collect()
    }

    fn deliver(
        &mut self,
        samples: Vec<Samples>,
        unrounded: Vec<Samples>,
        z_phases: &[f64],
        stop: Stop,
    ) -> Result<Compiled, Error> {
        let mut pulse = Compiled::judge(self.models, samples, z_phases, self.budget.control)?;
        self.mark(Stage::Verify, 0, pulse.verification.infidelity);
        pulse.evidence.search =
            SearchRecord { unrounded: Some(unrounded), stop, ..self.record.clone() };
        Ok(pulse)
    }

    /// Ends a stage, and tells the caller.
    fn mark(&mut self, stage: Stage, steps: usize, infidelity: f64) {
        self.budget.record(stage, steps, infidelity);
        self.note(stage, steps, infidelity);
    }

    /// Sets a stage's infidelity, and drops the stages that followed it in an earlier round.
    fn note(&mut self, stage: Stage, steps: usize, infidelity: f64) {
        let stages = &mut self.record.stages;
        stages.truncate(stages.iter().position(|own| own.stage == stage).unwrap_or(stages.len()));
        stages.push(StageFigure { stage, steps, infidelity: as_share(infidelity) });
    }
}
