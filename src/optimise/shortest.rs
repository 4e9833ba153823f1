//! The shortest duration that passes, by bisection on the grid that all channels share.

use super::attempt::Candidate;
use super::search::{Effort, ProgressLog};
use super::warm::Earlier;
use super::{DurationTried, WarmStart};
use crate::physics::Models;
use crate::{Error, problem};

/// Each try starts from the shortest pulse that has passed, and then from fresh seeds. The result
/// passes and the grid point below it did not, or else the longest duration failed.
pub fn search(
    models: &Models,
    warm: Option<Earlier>,
    log: &mut ProgressLog,
    tried: &mut Vec<DurationTried>,
) -> Result<(f64, Candidate), Error> {
    let problem = &models.problem;
    let grid = problem::sample_grid(&problem.hardware.channels).unwrap_or(problem.duration);
    let points = ((problem.duration / grid).round() as usize).max(1);
    let awg = &problem.hardware.channels[0].awg;
    let at = |point: usize| models.lasting((awg.played(grid) * point) as f64 / awg.rate);
    let mut attempt = |models: &Models, warm: Option<Earlier>, effort, log: &mut ProgressLog| {
        let candidate = super::search::search(models, warm, effort, log)?;
        let verdict = &candidate.verification;
        let infidelity =
            verdict.robust.as_ref().map_or(verdict.infidelity, |worst| worst.infidelity);
        tried.push(DurationTried {
            duration_ns: models.problem.duration,
            passed: verdict.passed,
            infidelity,
        });
        Ok::<_, Error>(candidate)
    };

    let (mut failed, mut passed) = (0, points);
    let mut best = attempt(&at(passed), warm, Effort::Full, log)?;
    while best.verification.passed && passed - failed > 1 && !log.control.is_interrupted() {
        let point = (failed + passed).div_ceil(2);
        let start = WarmStart { problem: at(passed).problem, waveforms: best.waveforms.clone() };
        let candidate =
            attempt(&at(point), Some(Earlier { pulse: &start, played: None }), Effort::Probe, log)?;
        if candidate.verification.passed {
            (passed, best) = (point, candidate);
        } else {
            failed = point;
        }
    }
    if best.verification.passed && log.control.is_interrupted() {
        best.verification
            .notes
            .push("the search was stopped early: a shorter gate may pass too".into());
    }
    Ok((at(passed).problem.duration, best))
}
