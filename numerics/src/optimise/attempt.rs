//! One way through the pipeline, from a seed or from earlier samples to a verdict.

use super::earlier::{Earlier, same_grid};
use super::effort::{Effort, ProgressLog};
use super::guess::guesses;
use super::refine::{Origin, Outcome, Refiner, Start};
use super::riga::Riga;
use super::{SmoothPulses, StageFigure, channels};
use crate::base::linalg::{Matrix, ZERO};
use crate::physics::{Deviation, Models};
use crate::problem::{Minimise, Problem};
use crate::signal::{Rounding, Samples, energy, quantise};
use crate::verify::{OUT_OF_BAND_GOAL, as_share, judge};
use crate::{Error, Stage, Verification};

/// How often an attempt acts on a failed verification.
const ROUNDS: usize = 10;
/// A pass is taken at once only under this share of the goals, so that a simulation with errors of
/// its own agrees.
const COMFORT: f64 = 0.975;
/// RIGA hands over at this infidelity, or once so many steps have cut it by less than this share:
/// soon in the first attempt, and late in a job that has proved hard.
const HANDOVER: f64 = 0.03;
const HANDOVER_STEPS: usize = 4;
const HANDOVER_FALLS: [f64; 2] = [0.4, 0.12];
const RIGA_STEPS: usize = 5000;
/// The highest γ·T that RIGA is raised to, and the steps that it then takes before the next verdict.
const MAX_PENALTY: f64 = 100.0;
const PENALTY_STEPS: usize = 50;

pub struct Candidate {
    /// Quantised and padded.
    pub waveforms: Vec<Samples>,
    pub z_phases: Vec<f64>,
    pub unrounded: Option<Vec<Samples>>,
    pub verification: Verification,
    pub achieved: Matrix,
    pub stages: Vec<StageFigure>,
    pub smooth: Option<SmoothPulses>,
    /// The steps ran out while the infidelity still fell.
    pub cut_short: bool,
}

impl Candidate {
    /// The largest ratio of a figure to its goal.
    pub fn excess(&self) -> f64 {
        let v = &self.verification;
        let worst =
            v.robust.as_ref().map_or((0.0, 0.0), |r| (r.infidelity, r.forbidden_population));
        (v.infidelity.max(worst.0) / v.infidelity_goal)
            .max(v.forbidden_population.max(worst.1) / v.forbidden_population_goal)
            .max(v.out_of_band.unwrap_or(0.0) / OUT_OF_BAND_GOAL)
    }

    /// Whether `stage` met the goal for the infidelity in its own model.
    pub fn reached(&self, stage: Stage) -> bool {
        let goal = self.verification.infidelity_goal;
        self.stages.iter().any(|figure| figure.stage == stage && figure.infidelity <= goal)
    }

    /// The channel that spends the largest share of the gate at its limit, if that is much.
    pub fn saturated(&self, problem: &Problem) -> Option<(usize, f64)> {
        let shares =
            problem.hardware.channels.iter().zip(&self.waveforms).map(|(channel, samples)| {
                let high =
                    samples.iter().filter(|&&sample| channel.size(sample) > 0.9 * channel.limit);
                high.count() as f64 / channel.awg.played(problem.duration) as f64
            });
        shares.enumerate().filter(|(_, share)| *share > 0.25).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

pub struct Attempt<'a, 'j> {
    models: &'a Models,
    effort: Effort,
    log: &'a mut ProgressLog<'j>,
    stages: Vec<StageFigure>,
    smooth: Option<SmoothPulses>,
}

impl<'a, 'j> Attempt<'a, 'j> {
    pub fn new(models: &'a Models, effort: Effort, log: &'a mut ProgressLog<'j>) -> Self {
        Self { models, effort, log, stages: Vec::new(), smooth: None }
    }

    pub fn cold(mut self, seed_index: usize) -> Result<Candidate, Error> {
        let (problem, control) = (&self.models.problem, self.log.control);
        let mut riga = Riga::new(problem, &self.models.design, seed_index, control)?;
        self.mark(Stage::Seed, riga.infidelity());
        let mut history = vec![riga.infidelity()];
        if !problem.pulse.refine {
            return self.riga_alone(riga, history);
        }
        // Refinement takes over once RIGA has found the valley: from there it is the faster.
        let near = HANDOVER.max(problem.goal.infidelity);
        let least = HANDOVER_FALLS[seed_index.min(1)];
        let slow = |history: &[f64]| fall(history, HANDOVER_STEPS) < least;
        let steps = problem.pulse.max_steps.unwrap_or(RIGA_STEPS);
        let samples = self.shape(&mut riga, &mut history, steps, |history| {
            history[history.len() - 1] < near || slow(history)
        })?;
        // Phases that have wound far move with the amplitude, so a range of that starts without them.
        let unsteady = problem.robust.iter().flat_map(|r| &r.amplitude).any(|&range| range > 0.0);
        let start = Start {
            guesses: &[samples],
            origin: Origin::Random { loose: seed_index.is_multiple_of(2) != unsteady },
            playing: riga.playing.clone(),
            known: None,
        };
        let refiner = Refiner::new(self.models, start, control)?;
        self.mark(Stage::Resample, refiner.standing().infidelity);
        self.refine(refiner)
    }

    pub fn warm(mut self, Earlier { pulse, played }: Earlier) -> Result<Candidate, Error> {
        let (problem, control) = (&self.models.problem, self.log.control);
        let rough = !same_grid(problem, &pulse.problem)
            || problem.pulse.bandwidth != pulse.problem.pulse.bandwidth;
        let same_aim = problem.gate.matrix == pulse.problem.gate.matrix
            && [pulse.problem.pulse.minimise, Minimise::None].contains(&problem.pulse.minimise);
        let origin = if rough || !same_aim { Origin::Adapted } else { Origin::Near };
        let (guesses, needed) =
            (&guesses(problem, pulse), channels::needed(problem, &self.models.design));
        let plays =
            |&channel: &usize| needed.contains(&channel) || energy(&guesses[0][channel]) > 0.0;
        let playing = (0..guesses[0].len()).filter(plays).collect();
        let start = Start { guesses, origin, playing, known: played.filter(|_| !rough) };
        let refiner = Refiner::new(self.models, start, control)?;
        self.mark(Stage::Seed, refiner.standing().infidelity);
        self.refine(refiner)
    }

    /// From a flat top at a crossing. Only the flux channels play, unless Z phases are to be set too.
    pub fn flux(mut self, seed: Vec<Samples>) -> Result<Candidate, Error> {
        let (problem, control) = (&self.models.problem, self.log.control);
        let channels = &problem.hardware.channels;
        let plays = |&index: &usize| match problem.gate.virtual_z {
            true => energy(&seed[index]) > 0.0,
            false => {
                channels[index].is_flux()
                    || channels::needed(problem, &self.models.design).contains(&index)
            }
        };
        let playing = (0..channels.len()).filter(plays).collect();
        let start = Start { guesses: &[seed], origin: Origin::Near, playing, known: None };
        let refiner = Refiner::new(self.models, start, control)?;
        self.mark(Stage::Seed, refiner.standing().infidelity);
        self.refine(refiner)
    }

    /// No pulse at all, if that passes.
    pub fn silent(mut self) -> Result<Option<Candidate>, Error> {
        let (problem, control) = (&self.models.problem, self.log.control);
        let counts = problem.hardware.channels.iter().map(|c| c.awg.played(problem.duration));
        let zeros = [counts.map(|count| vec![ZERO; count]).collect()];
        let start =
            Start { guesses: &zeros, origin: Origin::Near, playing: Vec::new(), known: None };
        let refiner = Refiner::new(self.models, start, control)?;
        if refiner.standing().infidelity > problem.goal.infidelity {
            return Ok(None);
        }
        self.log.start_attempt();
        self.mark(Stage::Seed, refiner.standing().infidelity);
        let candidate = self.deliver(zeros[0].clone(), &zeros[0], refiner.z_phases())?;
        Ok(candidate.verification.passed.then_some(candidate))
    }

    /// RIGA's steps until `done(infidelities so far)`. Gives its pulse at the AWGs' rates.
    fn shape(
        &mut self,
        riga: &mut Riga,
        history: &mut Vec<f64>,
        steps: usize,
        done: impl Fn(&[f64]) -> bool,
    ) -> Result<Vec<Samples>, Error> {
        let control = self.log.control;
        while history.len() <= steps && !done(history) && !control.is_interrupted() {
            riga.step(control)?;
            history.push(riga.infidelity());
            self.log.record(Stage::Riga, history.len() - 1, riga.infidelity());
        }
        self.note(Stage::Riga, history.len() - 1, riga.infidelity());
        let samples = riga.samples();
        self.smooth = Some(SmoothPulses {
            seed: riga.seed_samples(),
            riga: samples.clone(),
            intervals: riga.intervals(),
        });
        Ok(samples)
    }

    /// Without refinement: RIGA runs to the goal, and on while verification shows that this helps.
    fn riga_alone(mut self, mut riga: Riga, mut history: Vec<f64>) -> Result<Candidate, Error> {
        let (problem, goal) = (&self.models.problem, self.models.problem.goal);
        let steps = problem.pulse.max_steps.unwrap_or(RIGA_STEPS);
        let (mut aim, mut at_least) = (0.95 * goal.infidelity, 0);
        let mut round = 0;
        loop {
            round += 1;
            let done = |history: &[f64]| {
                let (last, span) = (history[history.len() - 1], (history.len() / 3).max(200));
                let left = (steps + 1 - history.len()).max(RIGA_STEPS) as f64;
                let stalled = fall(history, span) * left < (last / aim).ln() * span as f64;
                history.len() > at_least && (last <= aim || stalled)
            };
            let unrounded = self.shape(&mut riga, &mut history, steps, done)?;
            let samples = quantised(problem, &unrounded, Rounding::Nearest);
            let mut candidate = self.deliver(samples, &unrounded, riga.z_phases())?;
            candidate.cut_short = history.len() > steps && riga.infidelity() > aim;
            let verdict = &candidate.verification;
            let exposed = verdict.forbidden_population > COMFORT * goal.forbidden_population;
            let mendable =
                riga.infidelity() <= aim && (exposed || verdict.infidelity < 3.0 * goal.infidelity);
            if candidate.excess() <= COMFORT
                || !mendable
                || round == ROUNDS
                || problem.robust.is_some()
            {
                return Ok(candidate);
            }
            if exposed {
                riga.forbidden_penalty = (3.0 * riga.forbidden_penalty).clamp(1.0, MAX_PENALTY);
                at_least = history.len() + PENALTY_STEPS;
            } else {
                aim = riga.infidelity() * (0.9 * goal.infidelity / verdict.infidelity).min(0.95);
            }
        }
    }

    fn refine(mut self, mut refiner: Refiner) -> Result<Candidate, Error> {
        let (problem, control) = (&self.models.problem, self.log.control);
        refiner.patience = self.effort.patience();
        let mut best: Option<Candidate> = None;
        let mut round = 0;
        loop {
            round += 1;
            let report = &mut |step, infidelity| self.log.record(Stage::Refine, step, infidelity);
            let outcome = refiner.run(report, control)?;
            if round == 1 && outcome == Outcome::Reached && problem.pulse.minimise != Minimise::None
            {
                refiner.economise(report, control)?;
            }
            let smooth = refiner.standing().infidelity;
            self.note(Stage::Refine, refiner.steps(), smooth);

            let mut samples = quantised(problem, refiner.samples(), Rounding::Nearest);
            let mut infidelity = refiner.assess(&samples, control)?.infidelity;
            let mut z_phases = refiner.z_phases().to_vec();
            if infidelity > smooth + 0.03 * problem.goal.infidelity {
                let diffused = quantised(problem, refiner.samples(), Rounding::Diffused);
                let other = refiner.assess(&diffused, control)?.infidelity;
                if other < infidelity {
                    (samples, infidelity, z_phases) =
                        (diffused, other, refiner.z_phases().to_vec());
                }
            }
            self.mark(Stage::Quantise, infidelity);

            let mut candidate = self.deliver(samples, refiner.samples(), &z_phases)?;
            candidate.cut_short = outcome == Outcome::Spent;
            let worst = candidate.verification.robust.as_ref().map(|worst| Deviation {
                detuning: worst.detuning_ghz.clone(),
                amplitude: worst.amplitude.clone(),
            });
            let leader =
                best.take().filter(|best| best.excess() < candidate.excess()).unwrap_or(candidate);
            if leader.excess() <= COMFORT || outcome != Outcome::Reached || round == ROUNDS {
                return Ok(leader);
            }
            best = Some(leader);
            refiner.learn(worst, control)?;
        }
    }

    /// Pads and verifies quantised samples.
    fn deliver(
        &mut self,
        samples: Vec<Samples>,
        unrounded: &[Samples],
        z_phases: &[f64],
    ) -> Result<Candidate, Error> {
        let Models { problem, fine, .. } = self.models;
        let waveforms = padded(problem, samples);
        let (verification, achieved) =
            judge(problem, fine, z_phases, &waveforms, self.log.control)?;
        self.mark(Stage::Verify, verification.infidelity);
        let (stages, smooth) = (self.stages.clone(), self.smooth.clone());
        let (z_phases, unrounded) = (z_phases.to_vec(), Some(unrounded.to_vec()));
        Ok(Candidate {
            waveforms,
            z_phases,
            unrounded,
            verification,
            achieved,
            stages,
            smooth,
            cut_short: false,
        })
    }

    /// Ends a stage that has no steps of its own.
    fn mark(&mut self, stage: Stage, infidelity: f64) {
        self.log.record(stage, 0, infidelity);
        self.note(stage, 0, infidelity);
    }

    /// Sets a stage's figure, and drops those of the stages that followed it in an earlier round.
    fn note(&mut self, stage: Stage, steps: usize, infidelity: f64) {
        if let Some(at) = self.stages.iter().position(|figure| figure.stage == stage) {
            self.stages.truncate(at);
        }
        self.stages.push(StageFigure { stage, steps, infidelity: as_share(infidelity) });
    }
}

/// ln of the factor by which the best odds I / (1 − I) fell over the last `span` steps. Near I = 1,
/// that shows the overlap's growth.
fn fall(history: &[f64], span: usize) -> f64 {
    let Some(earlier) = history.len().checked_sub(span).filter(|&count| count > 0) else {
        return f64::INFINITY;
    };
    let best = |values: &[f64]| values.iter().copied().fold(1.0 - f64::EPSILON, f64::min);
    let odds = |infidelity: f64| infidelity / (1.0 - infidelity);
    (odds(best(&history[..earlier])) / odds(best(history))).ln()
}

fn quantised(problem: &Problem, samples: &[Samples], rounding: Rounding) -> Vec<Samples> {
    problem
        .hardware
        .channels
        .iter()
        .zip(samples)
        .map(|(channel, samples)| quantise(channel, samples, rounding))
        .collect()
}

/// Each channel's samples with the zeros that its AWG asks for.
pub fn padded(problem: &Problem, mut waveforms: Vec<Samples>) -> Vec<Samples> {
    for (samples, channel) in waveforms.iter_mut().zip(&problem.hardware.channels) {
        samples.resize(channel.awg.padded(samples.len()), ZERO);
    }
    waveforms
}
