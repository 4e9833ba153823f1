//! All that the tuning asks of a lab.

use std::collections::BTreeMap;

use super::Round;
use crate::problem::Channel;
use crate::signal::Samples;

/// Waveforms that start together, on a device in its ground state, and a readout after them.
#[derive(Clone, Debug)]
pub struct Experiment {
    /// Each with the carrier to play it on. They are on the DAC's codes, and padded.
    pub waveforms: Vec<(Channel, Samples)>,
    pub measure: Vec<String>,
    pub shots: u64,
}

/// How often each outcome was read. An outcome has a digit for each measured mode.
pub type Counts = BTreeMap<String, u64>;

/// An error says why there are no counts, in words for the user.
pub trait Lab {
    /// The shots that this round has already cost, in tries that gave no counts.
    fn wasted(&self, round: usize) -> u64;

    fn run(&mut self, round: usize, experiments: &[Experiment]) -> Result<Vec<Counts>, String>;

    /// The counts of the last run are sound.
    fn keep(&mut self, round: usize, counts: &[Counts]) -> Result<(), String>;

    /// A round has been fitted.
    fn report(&mut self, round: &Round);
}
