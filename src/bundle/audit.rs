//! From a bundle to its verdict.

use super::integrity::Findings;
use super::{Bundle, Contents, order};
use crate::problem::{Approximation, Problem};
use crate::{Control, Device, Error, Limits, Verification, verify};

/// The states × inputs × time steps that verify in about a tenth of a second.
const SMALL_WORK: f64 = 1e6;
const STEPS_PER_PERIOD: f64 = 8.0;
/// About how many more simulations a robust range takes.
const ROBUST_POINTS: f64 = 20.0;

/// A bundle whose files have been checked, and whose samples are yet to be simulated.
pub struct Audit {
    contents: Option<Contents>,
    /// The job on the newer calibration.
    actual: Option<Problem>,
    findings: Findings,
}

impl Audit {
    pub fn new(bundle: &Bundle, device: Option<&Device>, limits: &Limits) -> Result<Self, Error> {
        let (contents, mut findings) = bundle.inspect(limits)?;
        let mut actual = None;
        if let (Some(contents), Some(device)) = (&contents, device) {
            let resolved = contents.job.resolve_on(device, limits)?;
            findings.job_notes = order::notes(&resolved);
            actual = Some(resolved.problem);
        }
        Ok(Self { contents, actual, findings })
    }

    /// Whether the simulation is so short that it need not queue behind compiles.
    pub fn is_small(&self) -> bool {
        self.contents.as_ref().is_none_or(|contents| work(&contents.problem) <= SMALL_WORK)
    }

    pub fn verify(self, control: &Control) -> Result<Verification, Error> {
        let mut verification = match &self.contents {
            Some(Contents { problem, waveforms, .. }) => {
                verify::verify(problem, self.actual.as_ref(), waveforms, control)?
            }
            None => not_simulated(),
        };
        let Findings { faults, file_notes, job_notes } = self.findings;
        verification.passed &= faults.is_empty();
        verification.reasons.splice(..0, faults);
        verification.notes.splice(..0, file_notes.into_iter().chain(job_notes));
        Ok(verification)
    }
}

fn not_simulated() -> Verification {
    Verification {
        infidelity: f64::NAN,
        forbidden_population: f64::NAN,
        leakage: f64::NAN,
        infidelity_goal: f64::NAN,
        forbidden_population_goal: f64::NAN,
        step_ns: f64::NAN,
        step_error: f64::NAN,
        ..Verification::default()
    }
}

fn work(problem: &Problem) -> f64 {
    let modes = problem.modes.iter();
    let states: f64 = modes.clone().map(|mode| mode.verify_levels as f64).product();
    let spectators = modes.clone().filter(|mode| mode.spectator).count();
    let inputs = problem.gate.from.len() as f64 * 2f64.powi(spectators as i32);

    let resolves_carriers = problem.verify_approximation == Approximation::None;
    let carriers =
        modes.filter(|_| resolves_carriers).map(|mode| STEPS_PER_PERIOD * mode.frequency);
    let rate = problem.channels.iter().map(|c| c.awg.rate).chain(carriers).fold(1.0, f64::max);
    let points = if problem.robust.is_some() { ROBUST_POINTS } else { 1.0 };
    states * inputs * rate * problem.duration * points
}
