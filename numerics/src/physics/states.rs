//! A gate's states as vectors, built anew at each truncation.

use num_complex::Complex64;

use super::Space;
use crate::base::error::InputError;
use crate::base::linalg::{Matrix, ZERO, sparse_adjoint_product};
use crate::problem::{Mode, ModeState, State};

/// Weights typed to four decimals leave overlaps of this size.
const OVERLAP_TOLERANCE: f64 = 2e-4;

/// The normalised `states`, one per column, repeated for each computational state of the
/// spectators: those are the most significant.
pub fn block(modes: &[Mode], space: &Space, states: &[State]) -> Matrix {
    let spectators: Vec<_> = (0..modes.len()).filter(|&m| modes[m].spectator).collect();
    let mut block = Matrix::zeros(space.dimension(), states.len() << spectators.len());
    for (index, mut column) in block.column_iter_mut().enumerate() {
        let excited = index / states.len();
        for (weight, values) in &states[index % states.len()] {
            let mut entries = vec![(0, *weight)];
            for (mode, &value) in values.iter().enumerate() {
                let value = match spectators.iter().rev().position(|&m| m == mode) {
                    Some(bit) => ModeState::Level(excited >> bit & 1),
                    None => value,
                };
                let factor = amplitudes(value, space.levels()[mode]);
                let times_factor = |&(at, amplitude): &(usize, Complex64)| {
                    factor
                        .iter()
                        .map(move |(level, a)| (at + level * space.stride(mode), amplitude * a))
                };
                entries = entries.iter().flat_map(times_factor).collect();
            }
            for (at, amplitude) in entries {
                column[at] += amplitude;
            }
        }
        column.try_normalize_mut(1e-12);
    }
    block
}

/// One mode's normalised state, as (level, amplitude).
fn amplitudes(state: ModeState, levels: usize) -> Vec<(usize, Complex64)> {
    match state {
        ModeState::Level(level) if level < levels => vec![(level, Complex64::ONE)],
        ModeState::Level(_) => Vec::new(),
        ModeState::Cat { alpha, legs, residue } => {
            // ln |α^k / √k!|, so that a large α does not overflow.
            let size = |k: usize| match k {
                0 => 0.0,
                _ => k as f64 * alpha.norm().ln() - libm::lgamma(k as f64 + 1.0) / 2.0,
            };
            let kept = (residue..levels).step_by(legs).filter(|&k| size(k).is_finite());
            let largest = kept.clone().map(size).fold(f64::NEG_INFINITY, f64::max);
            let norm = kept.clone().map(|k| (2.0 * (size(k) - largest)).exp()).sum::<f64>().sqrt();
            let modulus = |k| (size(k) - largest).exp() / norm;
            kept.map(|k| (k, Complex64::from_polar(modulus(k), k as f64 * alpha.arg()))).collect()
        }
    }
}

pub fn check_orthonormal(block: &Matrix, field: &str) -> Result<(), InputError> {
    let overlaps = sparse_adjoint_product(block, block);
    for later in 0..block.ncols() {
        let field = || format!("{field}[{later}]");
        if (overlaps[(later, later)].re - 1.0).abs() > OVERLAP_TOLERANCE {
            let message = "this state is zero: its terms cancel, or none of its levels lies within \
                           the truncation. Change its weights, or give its modes more levels";
            return Err(InputError::new(field(), message));
        }
        let overlap = |earlier: usize| overlaps[(earlier, later)];
        let crossing = |&earlier: &usize| {
            overlap(earlier) != ZERO && overlap(earlier).norm() > OVERLAP_TOLERANCE
        };
        if let Some(earlier) = (0..later).find(crossing) {
            let message = format!(
                "the states are not orthonormal: this one overlaps state {earlier} by {:.2e}. List \
                 orthogonal states; for two coherent states, their even and odd cats",
                overlap(earlier).norm()
            );
            return Err(InputError::new(field(), message));
        }
    }
    Ok(())
}
