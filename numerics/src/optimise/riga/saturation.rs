//! Smooth saturation of the feedback within the room that is left to the limit.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::problem::{Bound, Channel};

/// room · φ(x / room), with φ(x) = (2/π) arctan(πx/2): slope 1 at zero, and always under `room`.
fn squeeze(x: f64, room: f64) -> f64 {
    if room <= 0.0 { 0.0 } else { room / FRAC_PI_2 * (FRAC_PI_2 * x / room).atan() }
}

/// ū + ũ, with ũ shortened but not turned, so that the Lyapunov function still cannot rise.
pub fn saturate(channel: &Channel, reference: Complex64, feedback: Complex64) -> Complex64 {
    let limit = channel.limit;
    match channel.bound {
        Bound::Quadrature => {
            let part = |u: f64, du: f64| u + squeeze(du, limit - du.signum() * u);
            Complex64::new(part(reference.re, feedback.re), part(reference.im, feedback.im))
        }
        Bound::Modulus => {
            let size = feedback.norm_sqr().sqrt();
            if size == 0.0 {
                return reference;
            }
            // The distance from ū to the circle, in the feedback's direction.
            let along = (reference.conj() * feedback).re / size;
            let room =
                (along * along + limit * limit - reference.norm_sqr()).max(0.0).sqrt() - along;
            reference + feedback * (squeeze(size, room) / size)
        }
    }
}
