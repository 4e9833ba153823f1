//! A channel: its AWG, and what it drives.

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub name: String,
    pub awg: Awg,
    /// With a carrier the channel is I/Q, without one it is one real signal.
    pub carrier: Option<f64>,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Modulus,
    Quadrature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    pub mode: usize,
    /// The Rabi frequency at full scale.
    pub strength: f64,
    pub operator: DriveOperator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DriveOperator {
    X,
    Number,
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
