//! Samples onto the DAC's codes, never across the limit.

use num_complex::Complex64;

use super::Samples;
use crate::problem::Channel;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Nearest,
    /// Each sample takes over the last one's error, which moves the noise to high frequencies.
    Diffused,
}

pub fn quantise(channel: &Channel, samples: &[Complex64], rounding: Rounding) -> Samples {
    let scale = channel.awg.full_scale();
    let mut owed = Complex64::ZERO;
    let round = |sample: &Complex64| {
        let wanted = channel.clip(sample + owed);
        let codes = wanted * scale;
        let nearest = Complex64::new(codes.re.round(), codes.im.round()) / scale;
        let inward = Complex64::new(codes.re.trunc(), codes.im.trunc()) / scale;
        let played = if channel.size(nearest) <= channel.limit { nearest } else { inward };
        if rounding == Rounding::Diffused {
            owed = wanted - played;
        }
        // Adding zero turns −0 into 0.
        played + Complex64::ZERO
    };
    samples.iter().map(round).collect()
}
