//! Virtual Z phases: exp(−i Σ φ_m n_m) after the pulse.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::Space;
use crate::base::linalg::ZERO;

const MAX_SWEEPS: usize = 100;

/// The diagonal of exp(−i Σ φ_m n_m).
pub fn z_rotation(space: &Space, phases: &[f64]) -> Vec<Complex64> {
    space.weighted_numbers(phases).iter().map(|angle| Complex64::cis(-angle)).collect()
}

/// Moves the `free` phases to maximise Σ_k |Σ_i overlaps[k][i] · e^{−i φ·n(i)}|, one mode at a time.
/// overlaps[k][i] is row i's share of tr(F† Y) in the k-th simulation that the phases must serve.
pub fn best_z_phases(
    space: &Space,
    overlaps: &[Vec<Complex64>],
    free: &[bool],
    phases: &mut [f64],
) {
    for _ in 0..MAX_SWEEPS {
        let mut moved = 0.0_f64;
        for mode in (0..phases.len()).filter(|&mode| free[mode]) {
            let rotation = z_rotation(space, phases);
            let by_level = |rows: &Vec<Complex64>| {
                let mut sums = vec![ZERO; space.levels()[mode]];
                for (index, (row, turn)) in rows.iter().zip(&rotation).enumerate() {
                    sums[space.level(index, mode)] += row * turn;
                }
                sums
            };
            let shift = best_shift(&overlaps.iter().map(by_level).collect::<Vec<_>>());
            phases[mode] = (phases[mode] + shift + PI).rem_euclid(TAU) - PI;
            moved = moved.max(shift.abs());
        }
        if moved < 1e-9 {
            break;
        }
    }
}

/// The x that maximises Σ_k |Σ_l sums[k][l] · e^{−ilx}|: a scan, then Newton's method.
fn best_shift(sums: &[Vec<Complex64>]) -> f64 {
    // The value and its two derivatives.
    let at = |x: f64| {
        sums.iter().fold([0.0; 3], |[value, slope, curvature], levels| {
            let mut f = [ZERO; 3];
            for (level, sum) in levels.iter().enumerate().filter(|(_, sum)| **sum != ZERO) {
                let rate = Complex64::new(0.0, -(level as f64));
                let term = sum * (rate * x).exp();
                f = [f[0] + term, f[1] + term * rate, f[2] + term * rate * rate];
            }
            let size = f[0].norm().max(f64::MIN_POSITIVE);
            let first = (f[0].conj() * f[1]).re / size;
            let second = (f[1].norm_sqr() + (f[0].conj() * f[2]).re - first * first) / size;
            [value + size, slope + first, curvature + second]
        })
    };
    let points = 4 * sums[0].len();
    let spacing = TAU / points as f64;
    let (mut best, mut best_value) = (0.0, at(0.0)[0]);
    for x in (1..points).map(|point| point as f64 * spacing) {
        let value = at(x)[0];
        if value > best_value * (1.0 + 1e-9) {
            (best, best_value) = (x, value);
        }
    }
    for _ in 0..4 {
        let [value, slope, curvature] = at(best);
        if curvature < -1e-9 * value {
            best -= (slope / curvature).clamp(-spacing, spacing);
        }
    }
    best
}
