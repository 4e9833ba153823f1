//! A mode's frequency under flux.

use std::f64::consts::PI;

use crate::problem::{FluxCurve, FluxResponse};

/// Keeps the slope finite where a symmetric SQUID's frequency falls to zero.
const FLOOR: f64 = 1e-12;
/// In flux quanta: beyond this a symmetric SQUID's E_J is too small for a transmon's formula.
const DEEPEST: f64 = 0.45;

impl FluxCurve {
    /// Whether a flux from `low` to `high` takes a SQUID where its curve is no longer the true one.
    pub fn fails_within(&self, low: f64, high: f64) -> bool {
        let Self::Squid { bias, asymmetry, .. } = self else { return false };
        let dip = (bias + f64::midpoint(low, high)).floor() + 0.5;
        let (sin, cos) = (PI * dip.clamp(bias + low, bias + high)).sin_cos();
        low < high && cos.hypot(asymmetry * sin) < (PI * DEEPEST).cos() - 1e-4
    }

    /// δ(φ) in GHz, and its slope.
    pub fn shift(&self, flux: f64) -> (f64, f64) {
        match self {
            Self::Squid { plasma, bias, asymmetry } => {
                let depth = 1.0 - asymmetry * asymmetry;
                let fourth_power = |sin: f64| (1.0 - depth * sin * sin).max(FLOOR);
                let (sin, cos) = (PI * (bias + flux)).sin_cos();
                let moved =
                    plasma * (fourth_power(sin) / fourth_power((PI * bias).sin())).sqrt().sqrt();
                (moved - plasma, -moved * depth * PI * sin * cos / (2.0 * fourth_power(sin)))
            }
            Self::Polynomial(coefficients) => {
                let horner = |(value, slope): (f64, f64), c: &f64| {
                    ((value + c) * flux, slope * flux + value + c)
                };
                coefficients.iter().rev().fold((0.0, 0.0), horner)
            }
        }
    }
}

impl FluxResponse {
    /// The factor √(1 + δ/f) on the mode's couplings, and its slope.
    pub fn coupling_scale(&self, flux: f64) -> (f64, f64) {
        let Some(frequency) = self.scales_couplings else { return (1.0, 0.0) };
        let (shift, slope) = self.curve.shift(flux);
        match 1.0 + shift / frequency {
            ..=FLOOR => (0.0, 0.0),
            square => (square.sqrt(), slope / (2.0 * frequency * square.sqrt())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_have_their_closed_forms_and_their_slopes() {
        let squid = |bias, asymmetry| FluxCurve::Squid { plasma: 6.0, bias, asymmetry };
        assert!((squid(0.0, 0.0).shift(1.0 / 3.0).0 - 6.0 * (0.5_f64.sqrt() - 1.0)).abs() < 1e-12);
        assert!((squid(0.0, 0.25).shift(0.5).0 + 3.0).abs() < 1e-12);
        let polynomial = FluxCurve::Polynomial(vec![0.1, -2.0, 0.5]);
        assert!((polynomial.shift(2.0).0 - (0.2 - 8.0 + 4.0)).abs() < 1e-12);
        for curve in [squid(0.2, 0.3), polynomial] {
            let tuning = FluxResponse { curve, scales_couplings: Some(5.8) };
            let both = |flux| [tuning.curve.shift(flux), tuning.coupling_scale(flux)];
            for k in 0..2 {
                let difference = (both(0.1 + 1e-6)[k].0 - both(0.1 - 1e-6)[k].0) / 2e-6;
                assert!((both(0.1)[k].1 - difference).abs() < 1e-7);
            }
        }
    }
}
