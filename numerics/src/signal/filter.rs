//! A zero-phase Gaussian low-pass, on a step and on a step that decays.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::sync::LazyLock;

/// The filter's tails are followed for this many σ; 2e-8 of a step lies beyond.
pub const REACH: f64 = 5.5;

/// Table entries to a σ. Cubic interpolation between them is good to 2e-9.
const DENSITY: f64 = 32.0;

/// The normal distribution Φ from −REACH to REACH, with its slope per entry.
static NORMAL_TABLE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let entry = |k: usize| {
        let x = k as f64 / DENSITY - REACH;
        (0.5 * libm::erfc(-x * FRAC_1_SQRT_2), (-0.5 * x * x).exp() / (TAU.sqrt() * DENSITY))
    };
    (0..=(2.0 * REACH * DENSITY) as usize).map(entry).collect()
});

/// A unit step, `x` widths after its edge.
#[inline]
pub fn step(x: f64) -> f64 {
    let place = (x + REACH) * DENSITY;
    let index = place as usize;
    match NORMAL_TABLE.get(index..index.saturating_add(2)) {
        _ if place <= 0.0 => 0.0,
        Some(&[(a, da), (b, db)]) => {
            let (s, rise) = (place - index as f64, b - a);
            a + s * (da + s * (3.0 * rise - 2.0 * da - db + s * (da + db - 2.0 * rise)))
        }
        _ => 1.0,
    }
}

/// exp(−t/τ) from t = 0 on, at `x` = t/σ, with `decay` = σ/τ.
pub fn decaying_step(x: f64, decay: f64) -> f64 {
    match x - decay {
        // Mills's ratio, where the exponential would overflow.
        y @ ..-25.0 => (-0.5 * x * x).exp() / (-y * TAU.sqrt()) * (1.0 - 1.0 / (y * y)),
        y => (decay * (0.5 * decay - x)).exp() * 0.5 * libm::erfc(-y * FRAC_1_SQRT_2),
    }
}
