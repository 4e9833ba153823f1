//! From a smooth pulse to samples, and from samples to the signal on the line.

mod filter;
mod playback;
mod predistortion;
mod quantise;
mod spectrum;
mod spline;
mod window;

pub use playback::Playback;
pub use predistortion::Predistortion;
pub use quantise::{Rounding, quantise};
pub use spectrum::Band;
pub use spline::{hold, resample, stretch};

use num_complex::Complex64;

use crate::problem::{Bound, Channel};

/// One channel's samples as I + iQ, in full scales. A real channel has Q = 0.
pub type Samples = Vec<Complex64>;

/// Σ |s|².
pub fn energy(samples: &[Complex64]) -> f64 {
    samples.iter().map(Complex64::norm_sqr).sum()
}

impl Channel {
    /// The size of `sample` that the limit bounds.
    pub fn size(&self, sample: Complex64) -> f64 {
        match self.bound {
            Bound::Modulus => sample.norm_sqr().sqrt(),
            Bound::Quadrature => sample.re.abs().max(sample.im.abs()),
        }
    }

    /// The nearest value within the limit.
    pub fn clip(&self, sample: Complex64) -> Complex64 {
        let limit = self.limit;
        match self.bound {
            Bound::Modulus => sample * (limit / self.size(sample).max(limit)),
            Bound::Quadrature => {
                Complex64::new(sample.re.clamp(-limit, limit), sample.im.clamp(-limit, limit))
            }
        }
    }

    /// The envelope that the mixer makes of `sample`. The map is its own inverse and adjoint.
    pub fn mixed(&self, sample: Complex64) -> Complex64 {
        Complex64::new(
            sample.re,
            if self.carrier.is_some() { self.q_sign * sample.im } else { 0.0 },
        )
    }

    /// e^{2πi·carrier·t}.
    pub fn phasor(&self, time: f64) -> Complex64 {
        self.carrier.map_or(Complex64::ONE, |f| Complex64::cis(std::f64::consts::TAU * f * time))
    }
}
