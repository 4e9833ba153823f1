//! What truncation, and each step from RIGA's pulse to the line, does to the gate.

use serde::Serialize;

use super::replay::{Replay, VALUES_PER_STEP, distance};
use crate::Error;
use crate::base::linalg::Matrix;
use crate::problem::Window;
use crate::signal::{Playback, Samples, resample};
use crate::simulate::Envelopes;

/// The smooth signal is stood in for by a spline held this many times as often.
const OVERSAMPLING: usize = 3;
/// A hold's droop goes as the square of its length, so the stand-in takes away this share of it.
const SHOWN: f64 = 1.0 - 1.0 / (OVERSAMPLING * OVERSAMPLING) as f64;

#[derive(Serialize)]
pub struct Rung {
    pub levels: Vec<usize>,
    pub infidelity: f64,
    /// Whether this is verification's truncation, and so its own figure.
    pub verified: bool,
}

/// Each is the infidelity between the gate with one effect and the gate without it: the error that
/// the effect would cause in an otherwise perfect pulse. None where the effect is absent or unknown.
#[derive(Serialize)]
pub struct Budget {
    /// RIGA's pulse held on its own intervals, against its spline held at the AWG's rate.
    pub resampling: Option<f64>,
    /// The delivered samples held, against the spline through them. Neither is filtered.
    pub hold: f64,
    /// The held samples, with the filter and the line, and without.
    pub filter: Option<f64>,
    /// The played samples, after rounding to the DAC's codes and before.
    pub quantisation: Option<f64>,
    /// The played samples, at verification's truncation and at the design's.
    pub truncation: Option<f64>,
}

/// The infidelity at each rung, and the cost of truncation. `finest` are the kernel's final states at
/// verification's.
pub fn ladder(
    replay: &Replay,
    played: &Envelopes,
    finest: &Matrix,
) -> Result<(Vec<Rung>, Option<f64>), Error> {
    let calibrated = replay.calibration();
    let (mut rungs, mut cost) = (Vec::new(), None);
    for (index, truncation) in replay.plan.ladder.iter().enumerate() {
        let verified = index == replay.plan.verification;
        let mut infidelity = replay.compiled.verification.infidelity;
        if !verified {
            let states =
                replay.finish(replay.start(replay.problem.hardware.clone(), index, played)?)?;
            infidelity = calibrated(distance(&replay.outputs, &replay.anchored(finest, &states)));
            if index == 0 {
                cost = Some(distance(&states, finest));
            }
        }
        rungs.push(Rung { levels: truncation.levels.clone(), infidelity, verified });
    }
    Ok((rungs, cost))
}

/// `played` are the kernel's final states for the delivered samples. Truncation is left to [`ladder`].
pub fn budget(replay: &Replay, played: &Matrix) -> Result<Budget, Error> {
    let (compiled, delivered) = (replay.compiled, replay.delivered());
    let resolved = VALUES_PER_STEP * replay.plan.working_grid.steps;
    let gate = |values: &[Samples], filtered: bool| {
        let envelopes = replay.envelopes(values, filtered, replay.plan.working_grid);
        replay.play(&envelopes)
    };

    let filtered = compiled
        .problem
        .hardware
        .channels
        .iter()
        .any(|channel| channel.awg.bandwidth.is_some() || !Playback::new(channel).is_plain());
    let held = if filtered { gate(&delivered, false)? } else { played.clone() };
    let vanishing = compiled.problem.pulse.window != Window::None;
    let smoothed: Vec<_> =
        delivered.iter().map(|values| smoothed(values, vanishing, resolved)).collect();
    let hold = (distance(&gate(&smoothed, false)?, &held) / (SHOWN * SHOWN)).min(1.0);

    let resampling = match &compiled.evidence.search.smooth {
        Some(smooth) => {
            Some(distance(&gate(&smooth.intervals, false)?, &gate(&smooth.riga, false)?))
        }
        None => None,
    };
    let quantisation = match &compiled.evidence.search.unrounded {
        Some(unrounded) => Some(distance(&gate(unrounded, true)?, played)),
        None => None,
    };
    Ok(Budget {
        resampling,
        hold,
        filter: filtered.then(|| distance(&held, played)),
        quantisation,
        truncation: None,
    })
}

/// Values that, held, stand in for the spline through `samples`. Of more than are `resolved`, only
/// the hold's droop is felt, and x − Δ²x/24 undoes that.
fn smoothed(samples: &Samples, vanishing: bool, resolved: usize) -> Samples {
    if samples.len() <= resolved {
        return resample(samples, OVERSAMPLING * samples.len(), vanishing);
    }
    let mut sharpened = samples.clone();
    for (value, around) in sharpened[1..].iter_mut().zip(samples.windows(3)) {
        *value -= (around[0] - 2.0 * around[1] + around[2]) * (SHOWN / 24.0);
    }
    sharpened
}
