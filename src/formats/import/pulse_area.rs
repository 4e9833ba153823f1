//! Drive strengths from calibrated pulses.
//!
//! On resonance an envelope I(t), in full scales, turns the qubit by 2π · strength · ∫ I dt. A DRAG
//! quadrature has no area, so its coefficient is not needed.

use std::f64::consts::{SQRT_2, TAU};

use super::figure::{Figure, Statement, time};
use crate::formats::text::number::{rounded, written};

/// An envelope whose peak, before any offset, is 1. Times are in ns.
#[derive(Clone, Copy)]
pub(super) enum Envelope {
    Square,
    /// ½ (1 − cos) over this period.
    Cosine {
        period: f64,
    },
    /// Centred, cut off at the pulse's ends, and lowered by `offset`.
    Gaussian {
        sigma: f64,
        offset: f64,
    },
}

pub(super) struct CalibratedPulse {
    pub envelope: Envelope,
    /// In full scales.
    pub amplitude: f64,
    pub duration: f64,
}

/// A unit Gaussian's height, that far from its centre.
pub(super) fn gaussian(distance: f64, sigma: f64) -> f64 {
    libm::exp(-0.5 * (distance / sigma).powi(2))
}

impl CalibratedPulse {
    fn area(&self) -> f64 {
        let of_shape = match self.envelope {
            Envelope::Square => self.duration,
            Envelope::Cosine { period } => period / 2.0,
            Envelope::Gaussian { sigma, offset } => {
                let kept = libm::erf(self.duration / (2.0 * SQRT_2 * sigma));
                sigma * TAU.sqrt() * kept - offset * self.duration
            }
        };
        self.amplitude * of_shape
    }
}

/// The strength from the lab's π and π/2 gates. Each is its pulses, one after another, and is
/// empty if the files lack it or its area is unknown.
pub(super) fn strength(pi: &[CalibratedPulse], half_pi: &[CalibratedPulse]) -> Figure {
    let mut figure = Figure::default();
    for (pulses, degrees) in [(pi, 180.0), (half_pi, 90.0)] {
        let Some(first) = pulses.first() else { continue };
        let shape = match first.envelope {
            Envelope::Square => "square".into(),
            Envelope::Cosine { .. } => "cosine".into(),
            Envelope::Gaussian { sigma, .. } => format!("Gaussian of sigma {}", time(sigma)),
        };
        let duration = time(pulses.iter().map(|pulse| pulse.duration).sum());
        let amplitude = written(rounded(first.amplitude, 5));
        let origin =
            format!("the {degrees} deg pulse ({shape}, {duration}, {amplitude} of full scale)");
        let value = degrees / 360.0 / pulses.iter().map(CalibratedPulse::area).sum::<f64>().abs();
        if pulses.iter().all(|pulse| pulse.amplitude.abs() <= 1.0 && pulse.duration > 0.0) {
            figure.statements.push(Statement { value, origin });
        } else if figure.statements.is_empty() {
            // The π/2 pulse would be on the same wrong scale.
            figure.doubts.push(format!("this AWG cannot play {origin}"));
            break;
        }
    }
    figure
}
