//! What truncation, and each step from RIGA's pulse to the line, does to the gate.

use serde::Serialize;

use super::replay::{Replay, distance};
use crate::Error;
use crate::awg::{Samples, resample};
use crate::linalg::Matrix;
use crate::problem::Window;

/// The smooth signal is stood in for by a spline held this many times as often.
const OVERSAMPLING: usize = 3;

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
    /// The held samples, with the filter and without.
    pub filter: Option<f64>,
    /// The played samples, after rounding to the DAC's codes and before.
    pub quantisation: Option<f64>,
    /// The played samples, at verification's truncation and at the design's.
    pub truncation: Option<f64>,
}

/// The infidelity at each rung, and the kernel's final states there. `finest` are those at
/// verification's.
pub fn ladder(replay: &Replay, finest: Matrix) -> Result<(Vec<Rung>, Vec<Matrix>), Error> {
    let calibrated = replay.calibration();
    let (mut rungs, mut all) = (Vec::new(), Vec::new());
    for (index, truncation) in replay.ladder.iter().enumerate() {
        let verified = index == replay.verification;
        let (infidelity, states) = if verified {
            (replay.compiled.verification.infidelity, finest.clone())
        } else {
            let states = replay.start(&replay.problem, index, &replay.played).finish()?;
            (calibrated(distance(&replay.outputs, &replay.anchored(&finest, &states))), states)
        };
        rungs.push(Rung { levels: truncation.levels.clone(), infidelity, verified });
        all.push(states);
    }
    Ok((rungs, all))
}

/// `states` are the played pulse's at each rung.
pub fn budget(replay: &mut Replay, states: &[Matrix]) -> Result<Budget, Error> {
    let (compiled, delivered) = (replay.compiled, replay.delivered());
    let (played, verification) = (&states[replay.working], replay.verification);
    let mut gate = |values: &[Samples], filtered: bool| {
        let envelopes = replay.envelopes(values, filtered);
        replay.play(&envelopes)
    };

    let filtered = compiled.problem.channels.iter().any(|channel| channel.awg.bandwidth.is_some());
    let held = if filtered { gate(&delivered, false)? } else { played.clone() };
    let vanishing = compiled.problem.pulse.window != Window::None;
    let splines: Vec<_> = delivered
        .iter()
        .map(|values| resample(values, OVERSAMPLING * values.len(), vanishing))
        .collect();
    // A hold's droop goes as the square of its length, so the stand-in shows this share of it.
    let shown = 1.0 - (OVERSAMPLING as f64).powi(-2);
    let hold = (distance(&gate(&splines, false)?, &held) / (shown * shown)).min(1.0);

    let resampling = match &compiled.smooth {
        Some(smooth) => {
            Some(distance(&gate(&smooth.intervals, false)?, &gate(&smooth.riga, false)?))
        }
        None => None,
    };
    let quantisation = match &compiled.unrounded {
        Some(unrounded) => Some(distance(&gate(unrounded, true)?, played)),
        None => None,
    };
    Ok(Budget {
        resampling,
        hold,
        filter: filtered.then(|| distance(&held, played)),
        quantisation,
        truncation: (verification > 0).then(|| distance(&states[0], &states[verification])),
    })
}
