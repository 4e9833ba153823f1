//! Fits a twin's strengths to a two-qubit gate as it was measured.
//!
//! A few percent of strength turn such a gate's phases by radians on its way. A twin that lacked
//! them would steer the samples askew. The fit need not be right about the cause.

use num_complex::Complex64;

use super::estimate::{Real, Vector, cholesky, inputs};
use super::pulse::TwinPulse;
use crate::base::linalg::Matrix;
use crate::base::parallel;
use crate::problem::Drive;
use crate::{Control, Error};

/// How well an entry of the gate is to be matched.
const TOLERANCE: f64 = 0.05;
/// In spreads.
const DIFFERENCE: f64 = 0.02;
const STEPS: usize = 3;

#[derive(Clone, Copy)]
enum Knob {
    Gain { channel: usize },
    Coupling(usize),
    Crosstalk { channel: usize, mode: usize },
}

/// `measured` is V on the kept states. With `search`, each gain is scanned first.
pub fn imitate(
    pulse: &mut TwinPulse,
    measured: &Matrix,
    search: bool,
    control: &Control,
) -> Result<(), Error> {
    let (knobs, columns) = (knobs(pulse), inputs(&pulse.states));
    let measured = measured.select_columns(&columns);
    let misses = |x: &Vector| -> Result<Vector, Error> {
        let block = turned(pulse, &knobs, x).block(&columns, control)?;
        let miss = &block * Complex64::cis(-measured.dotc(&block).arg()) - &measured;
        let parts = miss.iter().flat_map(|z| [z.re / TOLERANCE, z.im / TOLERANCE]);
        Ok(Vector::from_vec(parts.chain(x.iter().copied()).collect()))
    };
    let along = |x: &Vector, knob: usize, by: f64| {
        Vector::from_fn(x.len(), |k, _| x[k] + if k == knob { by } else { 0.0 })
    };
    let best_of = |points: Vec<Vector>| -> Result<Vector, Error> {
        let costs = parallel::try_map(points.iter(), true, |x| misses(x).map(|miss| miss.norm()))?;
        let best = (0..points.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        Ok(points[best.unwrap_or(0)].clone())
    };

    let mut x = Vector::zeros(knobs.len());
    for knob in (0..knobs.len()).filter(|&k| search && matches!(knobs[k], Knob::Gain { .. })) {
        x = best_of((-8..=8).map(|k| along(&x, knob, 0.6 * f64::from(k))).collect())?;
    }
    for _ in 0..if knobs.is_empty() { 0 } else { STEPS } {
        let centre = misses(&x)?;
        let slope =
            |knob| Ok::<_, Error>((misses(&along(&x, knob, DIFFERENCE))? - &centre) / DIFFERENCE);
        let slopes = Real::from_columns(&parallel::try_map(0..knobs.len(), true, slope)?);
        let step = cholesky(slopes.tr_mul(&slopes)).solve(&slopes.tr_mul(&centre));
        x = best_of([0.0, 0.4, 1.0].map(|share| &x - &step * share).to_vec())?;
        if (slopes * step).norm() < 0.5 {
            break;
        }
    }
    *pulse = turned(pulse, &knobs, &x);
    Ok(())
}

fn knobs(pulse: &TwinPulse) -> Vec<Knob> {
    let mut knobs: Vec<_> = (0..pulse.twin.couplings.len()).map(Knob::Coupling).collect();
    for (channel, own) in pulse.twin.channels.iter().enumerate() {
        if pulse.samples[channel].iter().any(|&sample| sample != Complex64::ZERO) {
            knobs.push(Knob::Gain { channel });
            let is_other =
                |mode: &&usize| own.drives.first().is_some_and(|drive| drive.mode != **mode);
            let others = pulse.modes.iter().filter(is_other).filter(|_| own.carrier.is_some());
            knobs.extend(others.map(|&mode| Knob::Crosstalk { channel, mode }));
        }
    }
    knobs
}

/// With each knob turned by x times its spread.
fn turned(pulse: &TwinPulse, knobs: &[Knob], x: &Vector) -> TwinPulse {
    let mut pulse = pulse.clone();
    for (&knob, x) in knobs.iter().zip(x) {
        match knob {
            Knob::Coupling(index) => pulse.twin.couplings[index].strength *= 1.0 + 0.05 * x,
            Knob::Gain { channel } => {
                let channel = pulse.twin.channels[channel].clone();
                let spread = if channel.carrier.is_some() { 0.01 } else { 0.005 };
                pulse.amplify(&channel.name, 1.0 + spread * x);
            }
            Knob::Crosstalk { channel, mode } => {
                let drives = &mut pulse.twin.channels[channel].drives;
                let own = drives[0];
                let strength = 0.01 * x * own.strength;
                match drives.iter_mut().find(|d| d.mode == mode && d.operator == own.operator) {
                    Some(drive) => drive.strength += strength,
                    None => drives.push(Drive { mode, strength, ..own }),
                }
            }
        }
    }
    pulse
}
