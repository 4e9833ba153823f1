//! The shortest duration that passes, by bisection on the grid that all channels share.

use super::attempt::Candidate;
use super::search::{self, Effort, Journal};
use super::{DurationTried, WarmStart};
use crate::Error;
use crate::problem::Problem;

/// Each try starts from the shortest pulse that has passed, and then from fresh seeds. The result
/// passes and the grid point below it did not, or else the longest duration failed.
pub fn search(
    problem: &Problem,
    warm: Option<&WarmStart>,
    journal: &mut Journal,
    tried: &mut Vec<DurationTried>,
) -> Result<(f64, Candidate), Error> {
    let counts = problem.channels.iter().map(|channel| channel.awg.played(problem.duration));
    let points = counts.fold(0, greatest_common_divisor).max(1);
    let awg = &problem.channels[0].awg;
    let at = |point: usize| {
        let duration = (awg.played(problem.duration) / points * point) as f64 / awg.rate;
        Problem { duration, shortest: false, ..problem.clone() }
    };
    let mut attempt =
        |problem: &Problem, warm: Option<&WarmStart>, effort, journal: &mut Journal| {
            let candidate = search::search(problem, warm, effort, journal)?;
            let verdict = &candidate.verification;
            let infidelity =
                verdict.robust.as_ref().map_or(verdict.infidelity, |worst| worst.infidelity);
            tried.push(DurationTried {
                duration_ns: problem.duration,
                passed: verdict.passed,
                infidelity,
            });
            Ok::<_, Error>(candidate)
        };

    let (mut failed, mut passed) = (0, points);
    let mut best = attempt(&at(passed), warm, Effort::Full, journal)?;
    while best.verification.passed && passed - failed > 1 && !journal.control.is_interrupted() {
        let point = (failed + passed).div_ceil(2);
        let start = WarmStart { problem: at(passed), waveforms: best.waveforms.clone() };
        let candidate = attempt(&at(point), Some(&start), Effort::Probe, journal)?;
        if candidate.verification.passed {
            (passed, best) = (point, candidate);
        } else {
            failed = point;
        }
    }
    if best.verification.passed && journal.control.is_interrupted() {
        best.verification
            .notes
            .push("the search was stopped early: a shorter gate may pass too".into());
    }
    Ok((at(passed).duration, best))
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
