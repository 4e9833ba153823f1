//! The shortest duration that passes, on the grid that all channels share.

use super::budget::Budget;
use super::cost::{Decoherence, Ensemble, Resolution};
use super::outcome::{Compiled, DurationTried};
use super::search::{Effort, search};
use crate::Error;
use crate::base::ablation::uses;
use crate::problem::{Minimise, Problem, sample_grid};

/// A failure counts only this near to a pulse that passes, as a share of its duration. From further
/// away it may be the start's fault.
const NEAR: f64 = 0.025;
/// The shares of the best duration at which new families of pulses are started.
const RESTARTS: [f64; 4] = [0.97, 0.9, 1.05, 1.05];
/// The shares by which longer gates are tried for less decoherence, until two have been worse.
const STRETCHES: [f64; 7] = [0.03, 0.07, 0.15, 0.3, 0.6, 1.2, 2.5];

struct Search<'a> {
    problem: &'a Problem,
    budget: Budget<'a>,
    /// The time between two points of the grid.
    grid: f64,
    tried: Vec<DurationTried>,
}

/// From a pulse at most as long as `problem` allows. The result passes and the grid point below it
/// did not, or else `best` failed. Under `minimise: decoherence`, a longer gate is taken if it has
/// less of that.
pub fn shorten(mut best: Compiled, problem: &Problem, budget: Budget) -> Result<Compiled, Error> {
    let grid = sample_grid(&problem.hardware.channels).unwrap_or(problem.duration);
    let mut search = Search { problem, budget, grid, tried: Vec::new() };
    search.note(&best);
    if best.verification.passed {
        best = search.follow_down(best)?;
        best = search.try_other_families(best)?;
        // What failed from a poor start says nothing about a gate that is longer than the result.
        search.tried.retain(|tried| tried.passed || tried.duration_ns < best.problem.duration);
        best = search.minimise(best)?;
        if budget.control.is_interrupted() {
            best.evidence.search.interrupted = true;
            best.verification
                .notes
                .push("the search was stopped early: a shorter gate may pass too".into());
        }
    }
    best.evidence.search.durations = search.tried;
    Ok(best)
}

impl Search<'_> {
    /// Bisects down to a small stride, walks on in such strides until one fails, and bisects that.
    fn follow_down(&mut self, mut best: Compiled) -> Result<Compiled, Error> {
        let (mut doubted, mut failed) = (0, 0);
        while let now = self.point(best.problem.duration)
            && now - failed > 1
            && !self.budget.is_over()
        {
            let stride = ((NEAR * now as f64) as usize).max(1);
            let (point, effort) = if failed > 0 {
                ((failed + now).div_ceil(2), Effort::NUDGE)
            } else if now > doubted + 2 * stride {
                ((doubted + now).div_ceil(2), Effort::PROBE)
            } else {
                (now - stride, Effort::NUDGE)
            };
            let pulse = self.attempt(&best, point, Minimise::None, effort, None)?;
            match effort {
                _ if pulse.verification.passed => best = pulse,
                Effort::PROBE => doubted = point,
                _ => failed = point,
            }
        }
        Ok(best)
    }

    /// A gate has several families of pulses, each with its own shortest. So fresh seeds are tried
    /// around the best duration, until all of `RESTARTS` in a row have led to no shorter gate.
    fn try_other_families(&mut self, mut best: Compiled) -> Result<Compiled, Error> {
        let (mut misses, mut family) = (0, 0);
        while let Some(share) = RESTARTS.get(misses)
            && let now @ 2.. = self.point(best.problem.duration)
            && !(self.budget.is_over() || best.evidence.search.unchanged)
            && uses("other_families")
        {
            (family, misses) = (family + 1, misses + 1);
            let point = ((share * now as f64) as usize).clamp(1, self.point(self.problem.duration));
            let effort = Effort { seeds: 1, ..Effort::NUDGE };
            let mut other = self.attempt(&best, point, Minimise::None, effort, Some(family))?;
            for point in [now + (point.max(now) - now) / 3, now - 1] {
                if other.verification.passed && point < self.point(other.problem.duration) {
                    other = self.attempt(&other, point, Minimise::None, Effort::NUDGE, None)?;
                }
            }
            if other.verification.passed {
                let longer = self.point(best.problem.duration);
                best = self.follow_down(other)?;
                if (self.point(best.problem.duration) as f64) < (1.0 - NEAR) * longer as f64 {
                    misses = 0;
                }
            }
        }
        Ok(best)
    }

    fn minimise(&mut self, mut best: Compiled) -> Result<Compiled, Error> {
        let (minimise, shortest) = (self.problem.pulse.minimise, self.point(best.problem.duration));
        let is_given = best.evidence.search.unchanged && minimise == Minimise::Energy;
        if minimise == Minimise::None || is_given || !self.problem.pulse.refine {
            return Ok(best);
        }
        let mut points = vec![shortest];
        if minimise == Minimise::Decoherence {
            let longer = |share: f64| shortest + (share * shortest as f64).ceil() as usize;
            points.extend(
                STRETCHES.map(|share| longer(share).min(self.point(self.problem.duration))),
            );
            points.dedup();
        }
        let (mut least, mut worse) = (f64::INFINITY, 0);
        for point in points {
            if worse == 2 || self.budget.is_over() {
                break;
            }
            let pulse = self.attempt(&best, point, minimise, Effort::NUDGE, None)?;
            let passed = pulse.verification.passed;
            let error = if minimise == Minimise::Energy {
                0.0
            } else {
                self.decoherence(if passed { &pulse } else { &best })?
            };
            if passed && error < least {
                (best, worse) = (pulse, 0);
            } else {
                worse += usize::from(point > shortest);
            }
            least = least.min(error);
        }
        Ok(best)
    }

    /// Verification's number, or else the cost's own.
    fn decoherence(&self, pulse: &Compiled) -> Result<f64, Error> {
        let (models, control) = (&pulse.evidence.models, self.budget.control);
        if let Some(error) = pulse.verification.decoherence_error {
            return Ok(error);
        } else if !Decoherence::can_lower(&models.design) {
            return Ok(pulse.problem.duration);
        }
        let resolution = Resolution::of(&models.problem, &models.design);
        let mut ensemble = Ensemble::new(models, Vec::new(), resolution, control)?;
        ensemble
            .play(pulse.evidence.search.unrounded.as_ref().unwrap_or(&pulse.waveforms), control)?;
        Decoherence::of(&mut ensemble, control)
    }

    /// Tries `point`, first from the pulse `from`, or else from the seeds of another `family`.
    fn attempt(
        &mut self,
        from: &Compiled,
        point: usize,
        minimise: Minimise,
        effort: Effort,
        family: Option<u64>,
    ) -> Result<Compiled, Error> {
        let awg = &self.problem.hardware.channels[0].awg;
        let mut models =
            from.evidence.models.lasting((awg.played(self.grid) * point) as f64 / awg.rate);
        let (pulse, gate) = (&mut models.problem.pulse, &mut models.problem.gate);
        gate.z_phases.clone_from(&self.problem.gate.z_phases);
        (pulse.minimise, pulse.seed) =
            (minimise, self.problem.pulse.seed.wrapping_add(family.unwrap_or(0) << 32));
        let earlier = family.is_none().then(|| from.as_earlier());
        let pulse = search(&models, earlier.as_ref(), effort, None, self.budget)?;
        self.note(&pulse);
        Ok(pulse)
    }

    /// A duration is listed once, with its best outcome.
    fn note(&mut self, Compiled { problem, verification: verdict, .. }: &Compiled) {
        let infidelity =
            verdict.robust.as_ref().map_or(verdict.infidelity, |worst| worst.infidelity);
        let duration_ns = problem.duration;
        if !self.tried.iter().any(|tried| tried.duration_ns == duration_ns && tried.passed) {
            self.tried.retain(|tried| tried.duration_ns != duration_ns);
            self.tried.push(DurationTried { duration_ns, passed: verdict.passed, infidelity });
        }
    }

    fn point(&self, duration: f64) -> usize {
        ((duration / self.grid).round() as usize).max(1)
    }
}
