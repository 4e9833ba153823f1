//! What a tuned bundle adds: figures from counts, and the calibration that they were taken under.

use serde::{Deserialize, Serialize};

use super::paths;
use crate::Device;
use crate::formats::bytes::sha256;

pub const CALIBRATION: &str = "calibration.yaml";

/// The manifest's `tuning`. No simulation can repeat these figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tuning {
    /// Of the whole set that the gate was tuned with.
    pub shots: u64,
    pub infidelity_before: f64,
    pub infidelity: f64,
    pub uncertainty: f64,
    pub leakage: f64,
    pub goal: f64,
    /// The samples, carriers, frames and Z phases are those that were given.
    pub unchanged: bool,
    /// Of a sequence: its figures are bounds from those of its gates.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_bound: bool,
    /// Why the figure cannot be relied on. Each fails the bundle.
    pub doubts: Vec<String>,
    /// Of all the above and of the files that they hold for.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub sha256: String,
}

#[derive(Clone, Debug)]
pub struct Tuned {
    pub tuning: Tuning,
    pub calibration: Device,
}

impl Tuning {
    /// `hashes` are those of the bundle's files, in the order of their paths.
    pub(super) fn digest<'a>(&self, hashes: impl Iterator<Item = (&'a str, &'a str)>) -> String {
        let is_played = |path: &str| path.starts_with("waveforms/") && path.ends_with(".csv");
        let hashes =
            hashes.filter(|(path, _)| [paths::JOB, CALIBRATION].contains(path) || is_played(path));
        let figures =
            [self.infidelity_before, self.infidelity, self.uncertainty, self.leakage, self.goal];
        let hashes: Vec<_> = hashes.collect();
        let all = (
            self.shots,
            figures.map(f64::to_bits),
            [self.unchanged, self.is_bound],
            &self.doubts,
            hashes,
        );
        sha256(&serde_json::to_vec(&all).expect("plain figures and text"))
    }
}
