//! A job as the numerics see it: names resolved to indices, defaults filled in, in ns, GHz and rad.

mod channel;
mod gate;
mod hardware;
mod mode;
mod pulse;

pub use channel::*;
pub use gate::*;
pub use hardware::*;
pub use mode::*;
pub use pulse::*;
use serde::{Deserialize, Serialize};

/// One gate on the modelled part of a device.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub hardware: Hardware,
    pub gate: Gate,
    /// T, a whole number of samples on every channel. With `shortest`, the longest allowed.
    pub duration: f64,
    pub shortest: bool,
    pub approximation: Approximation,
    pub verify_approximation: Approximation,
    pub method: Method,
    pub goal: Goal,
    pub pulse: PulseOptions,
    pub robust: Option<Robust>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approximation {
    Rwa,
    None,
}

/// How samples are verified.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// By one simulation of all the modes.
    #[default]
    Whole,
    /// Each gate and each wait in its context, by clusters of modes.
    Local,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    pub infidelity: f64,
    pub forbidden_population: f64,
}

/// The errors that the goal must hold against, each ± and independent of the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Robust {
    /// Per modelled mode, in GHz.
    pub detuning: Vec<f64>,
    /// Per channel, as a fraction.
    pub amplitude: Vec<f64>,
}

impl Problem {
    /// The played samples of the fastest channel.
    pub fn most_samples(&self) -> usize {
        self.hardware
            .channels
            .iter()
            .map(|channel| channel.awg.played(self.duration))
            .max()
            .unwrap_or(1)
    }

    /// The modes whose Z phase the compiler may choose.
    pub fn free_z_modes(&self) -> Vec<bool> {
        self.hardware.modes.iter().map(|mode| self.gate.virtual_z && !mode.spectator).collect()
    }
}
