//! Attempts at one duration, each from a new seed, within a bounded effort. The bound counts steps
//! and never seconds, so that the same job always ends the same way.

use std::cell::LazyCell;

use super::attempt::{Attempt, Candidate};
use super::earlier::Earlier;
use super::effort::{Effort, ProgressLog};
use super::flux::FluxSeeds;
use crate::physics::Models;
use crate::signal::Samples;
use crate::{Error, Stage};

const MAX_ATTEMPTS: usize = 8;
/// Amplitudes × samples × steps after which no further attempt starts: about a minute.
const MAX_WORK: f64 = 2e10;

/// The first pulse that passes, or the nearest to it.
pub fn search(
    models: &Models,
    warm: Option<Earlier>,
    effort: Effort,
    log: &mut ProgressLog,
) -> Result<Candidate, Error> {
    let Models { problem, design, .. } = models;
    let step_work = (design.target.inputs.len() * problem.most_samples()) as f64;
    let first_step = log.history.len();
    let seeds = match effort {
        Effort::Nudge => 0,
        _ if problem.pulse.harmonics.coefficients.is_some() => 1,
        Effort::Full => MAX_ATTEMPTS,
        Effort::Probe => 1,
        Effort::Close => 2,
    };

    if problem.pulse.refine
        && design.target.is_diagonal()
        && let Some(candidate) = Attempt::new(models, effort, log).silent()?
    {
        return Ok(candidate);
    }
    let is_shaped =
        problem.pulse.refine && problem.pulse.harmonics.coefficients.is_none() && seeds > 0;
    let (mut warm, mut indices, control) = (warm, 0..seeds, log.control);
    let mut flux = LazyCell::new(|| is_shaped.then(|| FluxSeeds::new(models)).flatten());
    let mut next = || {
        if let Some(warm) = warm.take() {
            return Ok(Some(Start::Warm(warm)));
        }
        let flat_top = flux.as_mut().map_or(Ok(None), |seeds| seeds.next(control))?;
        Ok::<_, Error>(flat_top.map(Start::Flux).or_else(|| indices.next().map(Start::Seed)))
    };
    let run = |start: Start, log: &mut ProgressLog| {
        log.start_attempt();
        let attempt = Attempt::new(models, effort, log);
        match start {
            Start::Warm(warm) => attempt.warm(warm),
            Start::Flux(samples) => attempt.flux(samples),
            Start::Seed(index) => attempt.cold(index),
        }
    };
    let mut best = run(next()?.unwrap_or(Start::Seed(0)), log)?;
    let mut repeats = 0;
    loop {
        let spent = step_work * (log.history.len() - first_step) as f64;
        // Without refinement, what playback costs is much the same for every seed.
        let futile = !problem.pulse.refine && best.reached(Stage::Riga) && best.excess() > 3.0;
        let exhausted = spent > MAX_WORK || repeats >= 2 || futile;
        if best.verification.passed || exhausted || log.control.is_interrupted() {
            break;
        }
        let Some(start) = next()? else { break };
        let candidate = run(start, log)?;
        // Different seeds that end alike have met the device's limit, and not a trap.
        let alike = (candidate.excess() / best.excess()).ln().abs() < 0.02;
        repeats += usize::from(alike && candidate.saturated(problem).is_some());
        if candidate.verification.passed || candidate.excess() < best.excess() {
            best = candidate;
        }
    }
    Ok(best)
}

enum Start<'a> {
    Warm(Earlier<'a>),
    Flux(Vec<Samples>),
    Seed(usize),
}
