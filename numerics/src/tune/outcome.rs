//! What a tuning gives.

use std::fmt;

use super::{Figure, Purpose, Setting};

#[derive(Clone, Debug, Default)]
pub struct TuningOutcome {
    /// In the order given. Empty if it stopped before any gate was measured.
    pub gates: Vec<TunedGate>,
    pub qubits: Vec<Learnt>,
    pub rounds: Vec<Round>,
    /// With those of tries that gave no counts.
    pub shots: u64,
    /// Why it did not come to its end.
    pub stopped: Option<String>,
    /// Why no figure can be vouched for, though it came to its end.
    pub doubts: Vec<String>,
    pub warnings: Vec<TuningWarning>,
}

#[derive(Clone, Debug)]
pub struct TunedGate {
    pub given: Setting,
    pub tuned: Setting,
    pub before: Figure,
    pub after: Figure,
    /// The part of `after` that leaves the gate's states.
    pub leakage: f64,
}

/// A qubit as the counts show it. A pair is a value and its standard deviation.
#[derive(Clone, Debug)]
pub struct Learnt {
    pub name: String,
    /// How far the dressed values lie above the calibration's, in GHz.
    pub detuning: (f64, f64),
    /// None where level 2 could not be probed.
    pub anharmonicity_change: Option<(f64, f64)>,
    /// Its own channel, and that one's strength over the calibration's.
    pub channel: String,
    pub gain: f64,
    /// By level, the probability of each digit.
    pub confusion: Vec<[f64; 3]>,
}

/// One call of the lab.
#[derive(Clone, Debug)]
pub struct Round {
    /// From 1, and how many there are to be.
    pub number: usize,
    pub of: usize,
    pub purpose: Purpose,
    /// Up to and with this round.
    pub shots: u64,
    pub longest_ns: f64,
    /// By gate, as it was played. Empty where the counts gave none.
    pub figures: Vec<Figure>,
    /// χ² over its expected value.
    pub dispersion: f64,
    /// Each outcome's fitted probability, and its share of the shots.
    pub points: Vec<(f64, f64)>,
    pub warnings: Vec<TuningWarning>,
}

#[derive(Clone, Debug)]
pub enum TuningWarning {
    Misfit { round: usize },
    Drift { qubit: String, khz: f64, round: usize },
}

impl fmt::Display for TuningWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Misfit { round } => write!(
                f,
                "the counts of round {round} fit no fixed gates, as under a drift, and were set aside"
            ),
            Self::Drift { qubit, khz, round } => {
                write!(
                    f,
                    "{qubit} drifted: its frequency had moved by {khz:+.0} kHz in round {round}"
                )
            }
        }
    }
}
