//! A channel: its AWG, its line, and what it drives.

use num_complex::Complex64;

use super::Factor;

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub name: String,
    pub awg: Awg,
    /// With a carrier the channel is I/Q, without one it is one real signal.
    pub carrier: Option<f64>,
    /// The AWG modulates the samples at this frequency before its hold and filter; else zero.
    pub intermediate_frequency: f64,
    pub line: Line,
    /// +1, or −1 where the mixer plays I cos + Q sin.
    pub q_sign: f64,
    /// A fraction of full scale.
    pub limit: f64,
    pub bound: Bound,
    /// Only the drives on modelled modes.
    pub drives: Vec<Drive>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Awg {
    /// In GS/s.
    pub rate: f64,
    pub bits: u32,
    /// The 3 dB point of the Gaussian low-pass.
    pub bandwidth: Option<f64>,
    pub granularity: usize,
    pub min_samples: usize,
    pub max_samples: Option<usize>,
}

/// What lies between the AWG and the device. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    /// A causal filter on the samples; empty for none.
    pub taps: Vec<f64>,
    /// (amplitude, time): the step response is 1 + Σ amplitude · exp(−t/time).
    pub exponentials: Vec<(f64, f64)>,
    /// (amplitude, delay after the direct path).
    pub echoes: Vec<(Complex64, f64)>,
    pub delay: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Modulus,
    Quadrature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    pub mode: usize,
    /// The Rabi frequency at full scale or, for a flux drive, the flux.
    pub strength: f64,
    /// In rad: the mode sees the channel's envelope times exp(i phase).
    pub phase: f64,
    pub operator: DriveOperator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DriveOperator {
    X,
    Number,
    Z,
    Named(usize),
    /// Moves the mode's frequency along its tuning curve.
    Flux,
}

impl Drive {
    /// strength · exp(i phase).
    pub fn weight(&self) -> Complex64 {
        Complex64::from_polar(self.strength, self.phase)
    }
}

impl DriveOperator {
    /// The operator that the drive multiplies.
    pub fn factor(self) -> Factor {
        match self {
            Self::X => Factor::X,
            Self::Number | Self::Flux => Factor::Number,
            Self::Z => Factor::Z,
            Self::Named(index) => Factor::Named(index),
        }
    }
}

impl Channel {
    /// Whether it is a baseband line that moves its mode's frequency.
    pub fn is_flux(&self) -> bool {
        let own = self.drives.first().map(|drive| drive.operator);
        self.carrier.is_none() && matches!(own, Some(DriveOperator::Flux | DriveOperator::Number))
    }
}

impl Line {
    /// A bound on the signal at the device, for samples of size 1.
    pub fn gain(&self) -> f64 {
        let taps: f64 = self.taps.iter().map(|tap| tap.abs()).sum();
        let tails: f64 = self.exponentials.iter().map(|(amplitude, _)| amplitude.abs()).sum();
        let echoes: f64 = self.echoes.iter().map(|(amplitude, _)| amplitude.norm()).sum();
        (if self.taps.is_empty() { 1.0 } else { taps }) * (1.0 + tails) * (1.0 + echoes)
    }
}

impl Awg {
    /// The samples in `duration`.
    pub fn played(&self, duration: f64) -> usize {
        (duration * self.rate).round() as usize
    }

    /// `played` samples with the zeros that the minimum length and the granularity ask for.
    pub fn padded(&self, played: usize) -> usize {
        played.max(self.min_samples).next_multiple_of(self.granularity)
    }

    /// The code of full scale, 2^(bits−1) − 1.
    pub fn full_scale(&self) -> f64 {
        2f64.powi(self.bits as i32 - 1) - 1.0
    }
}

/// The shortest time, in ns, that is a whole number of samples on every channel. None where the
/// rates have no common grid within a million samples.
pub fn sample_grid(channels: &[Channel]) -> Option<f64> {
    let first = channels.first()?.awg.rate;
    let mut samples = 1;
    for channel in channels {
        let fits = |&count: &usize| is_whole(count as f64 / first * channel.awg.rate, 1e-9);
        samples = (samples..=1_000_000).step_by(samples).find(fits)?;
    }
    Some(samples as f64 / first)
}

/// Whether `samples` is a whole number, and not zero.
pub fn is_whole(samples: f64, tolerance: f64) -> bool {
    samples > 0.5 && (samples - samples.round()).abs() <= tolerance
}
