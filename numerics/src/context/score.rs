//! What a chip plays, and what that is meant to be: a list of local gates.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;

use crate::base::linalg::Matrix;
use crate::physics::Space;
use crate::signal::Samples;

/// The error that is resolved in a window with no goal, and the most in any other.
const RESOLVED: [f64; 2] = [1e-5, 1e-3];

/// Modes and channels are the chip's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    pub duration: f64,
    /// By channel: quantised, within the limit and padded. The carriers run freely from t = 0.
    pub waveforms: Vec<Samples>,
    /// By mode, in GHz.
    pub frames: Vec<f64>,
    /// By mode, the phase φ that is pending at the end.
    pub z_phases: Vec<f64>,
    /// The gates in the order of the schedule, and then the waits. They tile each qubit's time.
    pub windows: Vec<Window>,
}

/// A gate or a wait. With θ = 2π f t − φ on each of its modes, exp(i θ n) at its end, the evolution
/// in the lab and exp(−i θ n) at its start are together its `matrix`.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// Its place in the schedule; none for a wait.
    pub gate: Option<usize>,
    /// Ascending.
    pub modes: Vec<usize>,
    /// The modes that the gate needs in level 0, such as its coupler.
    pub helpers: Vec<usize>,
    /// On the computational states of `modes`, of which the first is the most significant.
    pub matrix: Arc<Matrix>,
    pub start: f64,
    pub duration: f64,
    /// By own mode, φ at the start.
    pub pending: Vec<f64>,
    /// By own mode, what the window adds to φ.
    pub z_phases: Vec<f64>,
    /// The most for its error in context; infinite where there is no such goal.
    pub goal: f64,
    /// The infidelity of a gate that was tuned on the device, whose samples no model can judge.
    pub measured: Option<f64>,
    /// What it adds to the waveforms.
    pub tones: Vec<Tone>,
}

/// A gate's samples on one channel, as they are played.
#[derive(Clone, Debug, PartialEq)]
pub struct Tone {
    pub channel: usize,
    /// The place of its first sample in the waveform.
    pub first: usize,
    pub samples: Samples,
    /// The mode whose angle θ its phase follows.
    pub reference: Option<usize>,
}

impl Tone {
    pub fn plays(&self) -> bool {
        self.samples.iter().any(|&sample| sample != Complex64::ZERO)
    }
}

impl Window {
    /// The identity on `states` computational states of `modes`, with no goal.
    pub fn wait(modes: Vec<usize>, states: usize, start: f64, duration: f64) -> Self {
        Self {
            gate: None,
            helpers: Vec::new(),
            matrix: Matrix::identity(states, states).into(),
            pending: vec![0.0; modes.len()],
            z_phases: vec![0.0; modes.len()],
            goal: f64::INFINITY,
            measured: None,
            tones: Vec::new(),
            modes,
            start,
            duration,
        }
    }

    pub fn end(&self) -> f64 {
        self.start + self.duration
    }

    /// An error well under this need not be resolved.
    pub(super) fn tolerance(&self) -> f64 {
        if self.goal.is_finite() { self.goal.min(RESOLVED[1]) } else { RESOLVED[0] }
    }

    /// What the evolution in the lab must be. `space` has the computational states of `modes`, and
    /// `frames` goes by the chip's modes.
    pub fn in_lab(&self, space: &Space, frames: &[f64]) -> Matrix {
        let angles = |time: f64, added: f64| {
            let angle = |own: usize| {
                let pending = self.pending[own] + added * self.z_phases[own];
                TAU * (frames[self.modes[own]] * time).fract() - pending
            };
            space.weighted_numbers(&(0..self.modes.len()).map(angle).collect::<Vec<_>>())
        };
        let (before, after) = (angles(self.start, 0.0), angles(self.end(), 1.0));
        self.matrix.map_with_location(|i, j, z| z * Complex64::cis(before[j] - after[i]))
    }
}
