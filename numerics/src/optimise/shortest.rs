//! The shortest duration that passes, on the grid that all channels share.

use super::attempt::Candidate;
use super::channels::gate_modes;
use super::earlier::Earlier;
use super::effort::{Effort, ProgressLog};
use super::warm::Known;
use super::{DurationTried, WarmStart};
use crate::physics::Models;
use crate::problem::Minimise;
use crate::{Error, problem};

/// A failure counts only this near to a pulse that passes, as a share of its duration. From further
/// away it may be the start's fault.
const NEAR: f64 = 0.025;
/// The further families that are tried, up to so many amplitudes × samples.
const FAMILIES: u64 = 4;
const CHEAP: usize = 20_000;
/// The shares by which longer gates are tried for less decoherence, until two have been worse.
const STRETCHES: [f64; 7] = [0.03, 0.07, 0.15, 0.3, 0.6, 1.2, 2.5];

struct Search<'a, 'j> {
    models: &'a Models,
    /// The time between two points of the grid.
    grid: f64,
    log: &'a mut ProgressLog<'j>,
    tried: &'a mut Vec<DurationTried>,
}

/// The result passes and the grid point below it did not, or else the longest duration failed. Under
/// `minimise: decoherence`, a longer gate is taken if it has less of that.
pub fn search(
    models: &Models,
    known: Known,
    log: &mut ProgressLog,
    tried: &mut Vec<DurationTried>,
) -> Result<(f64, Candidate), Error> {
    let problem = &models.problem;
    let grid = problem::sample_grid(&problem.hardware.channels).unwrap_or(problem.duration);
    let point_of = |duration: f64| ((duration / grid).round() as usize).max(1);
    let (longest, mut search) = (point_of(problem.duration), Search { models, grid, log, tried });
    let top = search.at(longest, Minimise::None);
    let mut best = match known {
        Known::Passes(duration, candidate) => (point_of(duration), *candidate),
        Known::Fails(warm) => (longest, search.attempt(&top, Some(warm), Effort::Full)?),
        Known::Nothing => (longest, search.attempt(&top, None, Effort::Full)?),
    };
    if best.1.verification.passed {
        search.shorten(&mut best)?;
        search.try_other_families(&mut best, longest)?;
        // What failed from a poor start says nothing about a gate that is longer than the result.
        let shortest = search.at(best.0, Minimise::None).problem.duration;
        search.tried.retain(|tried| tried.passed || tried.duration_ns < shortest);
        search.minimise(&mut best, longest)?;
        if search.log.control.is_interrupted() {
            let note = "the search was stopped early: a shorter gate may pass too";
            best.1.verification.notes.push(note.into());
        }
    }
    Ok((search.at(best.0, Minimise::None).problem.duration, best.1))
}

/// A point of the grid, and a pulse that lasts so long.
type Found = (usize, Candidate);

impl Search<'_, '_> {
    /// Bisects down to a small stride, walks on in such strides until one fails, and bisects that.
    fn shorten(&mut self, best: &mut Found) -> Result<(), Error> {
        let stride = |point: usize| ((NEAR * point as f64) as usize).max(1);
        let (mut doubted, mut failed) = (0, 0);
        while best.0 - failed > 1 && !self.log.control.is_interrupted() {
            let stride = stride(best.0);
            let (point, effort) = if failed > 0 {
                ((failed + best.0).div_ceil(2), Effort::Nudge)
            } else if best.0 > doubted + 2 * stride {
                ((doubted + best.0).div_ceil(2), Effort::Probe)
            } else {
                (best.0 - stride, Effort::Close)
            };
            let candidate = self.continued(best, point, Minimise::None, effort)?;
            match effort {
                _ if candidate.verification.passed => *best = (point, candidate),
                Effort::Probe => doubted = point,
                _ => failed = point,
            }
        }
        Ok(())
    }

    /// An entangling gate has several families of pulses, each with its own shortest. Where that is
    /// cheap, further ones are started a little above the best duration and followed down.
    fn try_other_families(&mut self, best: &mut Found, longest: usize) -> Result<(), Error> {
        let Models { problem, design, .. } = &self.at(best.0, Minimise::None);
        let is_cheap = design.target.inputs.len() * problem.most_samples() <= CHEAP;
        let is_given = best.1.unrounded.is_none();
        let families =
            if is_cheap && !is_given && gate_modes(problem).len() > 1 { FAMILIES } else { 0 };
        for family in 1..=families {
            if best.0 == 1 || self.log.control.is_interrupted() {
                break;
            }
            let above = |share: f64| ((best.0 as f64 * (1.0 + share)) as usize).min(longest);
            let mut models = self.at(above(2.0 * NEAR), Minimise::None);
            models.problem.pulse.seed = problem.pulse.seed.wrapping_add(family << 32);
            let mut other = (above(2.0 * NEAR), self.attempt(&models, None, Effort::Close)?);
            for point in [above(NEAR / 2.0), best.0 - 1] {
                if other.1.verification.passed && point < other.0 {
                    other = (point, self.continued(&other, point, Minimise::None, Effort::Nudge)?);
                }
            }
            if other.1.verification.passed {
                *best = other;
                self.shorten(best)?;
            }
        }
        Ok(())
    }

    fn minimise(&mut self, best: &mut Found, longest: usize) -> Result<(), Error> {
        let (minimise, shortest) = (self.models.problem.pulse.minimise, best.0);
        let is_given = best.1.unrounded.is_none() && minimise == Minimise::Energy;
        if minimise == Minimise::None || is_given || !self.models.problem.pulse.refine {
            return Ok(());
        }
        let mut points = vec![shortest];
        if minimise == Minimise::Decoherence {
            let longer = |share: f64| shortest + (share * shortest as f64).ceil() as usize;
            points.extend(STRETCHES.map(|share| longer(share).min(longest)));
            points.dedup();
        }
        let error = |candidate: &Candidate| candidate.verification.decoherence_error;
        let mut worse = 0;
        for point in points {
            if worse == 2 || self.log.control.is_interrupted() {
                break;
            }
            let candidate = self.continued(best, point, minimise, Effort::Nudge)?;
            let better = minimise == Minimise::Energy || error(&candidate) < error(&best.1);
            if candidate.verification.passed && better {
                (*best, worse) = ((point, candidate), 0);
            } else {
                worse += usize::from(point > shortest);
            }
        }
        Ok(())
    }

    /// Tries `point`, first from the pulse `from`.
    fn continued(
        &mut self,
        from: &Found,
        point: usize,
        minimise: Minimise,
        effort: Effort,
    ) -> Result<Candidate, Error> {
        let problem = self.at(from.0, Minimise::None).problem;
        let pulse = &WarmStart { problem, waveforms: from.1.waveforms.clone() };
        self.attempt(&self.at(point, minimise), Some(Earlier { pulse, played: None }), effort)
    }

    fn attempt(
        &mut self,
        models: &Models,
        warm: Option<Earlier>,
        effort: Effort,
    ) -> Result<Candidate, Error> {
        let candidate = super::search::search(models, warm, effort, self.log)?;
        let (verdict, duration_ns) = (&candidate.verification, models.problem.duration);
        let infidelity =
            verdict.robust.as_ref().map_or(verdict.infidelity, |worst| worst.infidelity);
        // A duration is listed once, with its best outcome.
        if !self.tried.iter().any(|tried| tried.duration_ns == duration_ns && tried.passed) {
            self.tried.retain(|tried| tried.duration_ns != duration_ns);
            self.tried.push(DurationTried { duration_ns, passed: verdict.passed, infidelity });
        }
        Ok(candidate)
    }

    fn at(&self, point: usize, minimise: Minimise) -> Models {
        let awg = &self.models.problem.hardware.channels[0].awg;
        let mut models = self.models.lasting((awg.played(self.grid) * point) as f64 / awg.rate);
        models.problem.pulse.minimise = minimise;
        models
    }
}
