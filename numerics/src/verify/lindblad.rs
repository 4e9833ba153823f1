//! The average gate error under the Lindblad equation, whose collapse operators act from 0 to T.
//!
//! The dissipator acts in kicks between the steps of the unitary simulation. Most gates see so few
//! jumps that one will do; else the whole equation is solved, if the model is small enough.

mod collapse;
mod one_jump;
mod whole;

pub use collapse::collapse_operators;

use super::figures::Settled;
use super::{Trial, Verification, as_share};
use crate::simulate::Moment;
use crate::{Control, Error};
use collapse::Dissipator;

/// The kicks: as many as the work allows, between these.
const MOMENTS: [f64; 2] = [32.0, 1024.0];
/// The fewest for the whole equation.
const WHOLE_MOMENTS: f64 = 128.0;
/// The kicks that are wanted in the time of one jump, and the fewest that will do.
const KICKS_PER_JUMP: [f64; 2] = [50.0, 10.0];
/// Multiply-adds that are always allowed, some 20 ms; and the most for the whole equation, a few seconds.
const FREE_WORK: f64 = 2e7;
const MOST_WORK: f64 = 6e9;
/// The share of the error that second jumps may be worth: where the whole equation is free, and at most.
const DOUBTS: [f64; 2] = [1e-3, 0.02];

/// Sets the verdict's `decoherence_error` where a mode decays, or notes why it cannot.
pub fn estimate(
    trial: &Trial,
    settled: &Settled,
    verdict: &mut Verification,
    control: &Control,
) -> Result<(), Error> {
    let (simulation, system) = (trial.simulation, trial.simulation.system);
    if system.hardware.modes.iter().all(|mode| mode.t1.or(mode.t2).is_none()) {
        return Ok(());
    }
    let dissipator = Dissipator::new(system);
    let (rows, inputs) = trial.target.inputs.shape();
    let (n, d, jumps) = (rows as f64, inputs as f64, dissipator.jumps.len() as f64);
    let coherent = (d * verdict.infidelity + verdict.leakage) / (d + 1.0);
    let halvings = settled.halvings - 1;
    let [wanted, fewest] = KICKS_PER_JUMP.map(|kicks| kicks * dissipator.rate * system.duration);
    let moments = |halvings: u32, count: f64| -> Vec<Moment> {
        simulation.moments(halvings, count as usize, 0.0..=system.duration)
    };
    // A step has six stages, whose vector instructions do about eight multiply-adds at once.
    let stepping = 2.0 * system.hardware.modes.len() as f64 * n * simulation.step_count(0);
    let steps = system.duration / simulation.step(0);
    let kick = (jumps + 1.0) * (n * (d + 8.0) + d * d) * d;
    let allowed = FREE_WORK.max(2.0 * stepping * d) / kick;
    if allowed < MOMENTS[0] {
        verdict.notes.push(format!(
            "the decoherence error was skipped: for {inputs} inputs on {rows} states it would take \
             longer than the rest of the verification"
        ));
        return Ok(());
    }

    let (mut added, mut doubt) = (0.0, f64::INFINITY);
    if fewest <= steps * f64::from(1 << halvings) && wanted * kick <= MOST_WORK {
        let moments = moments(halvings, (allowed / 8.0).clamp(MOMENTS[0], MOMENTS[1]).max(wanted));
        let cost =
            one_jump::cost(trial, &dissipator, halvings, &moments, &settled.coarse, control)?;
        (added, doubt) = (cost.error, cost.doubt / (coherent + cost.error).max(f64::EPSILON));
    }
    let halvings = halvings.max((fewest / steps).log2().ceil().min(16.0) as u32);
    let pairs = d * (d + 1.0) / 2.0;
    let kick = pairs * n * n * (2.0 * n + 40.0 * (jumps + 1.0));
    let steps = steps * f64::from(1 << halvings);
    let count = (FREE_WORK / kick).clamp(WHOLE_MOMENTS, MOMENTS[1]).max(wanted).min(steps);
    let work = count * kick + stepping * n * f64::from(1 << halvings);
    let is_free = doubt > DOUBTS[0] && work <= 2.0 * FREE_WORK;
    if is_free || doubt > DOUBTS[1] {
        if work > MOST_WORK || count < fewest {
            verdict.notes.push(format!(
                "the decoherence error was skipped: the gate is not short against T1 and T2, and the \
                 whole Lindblad equation for {inputs} inputs on {rows} states would take too long. \
                 Model fewer modes, or lower `verify.extra_levels`"
            ));
            return Ok(());
        }
        added = whole::cost(trial, &dissipator, halvings, &moments(halvings, count), control)?;
    }
    verdict.decoherence_error = Some(as_share(coherent + added));
    Ok(())
}
