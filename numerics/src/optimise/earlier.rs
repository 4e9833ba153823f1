//! An earlier pulse, as an attempt starts from it.

use super::WarmStart;
use super::refine::Played;
use crate::problem::Problem;

/// An earlier pulse that does not pass as it is.
pub struct Earlier<'a> {
    pub pulse: &'a WarmStart,
    /// The run that showed that, if it was one of the new problem.
    pub played: Option<Played>,
}

/// Whether every channel had as many samples, at the same rate, in the earlier problem.
pub fn same_grid(problem: &Problem, earlier: &Problem) -> bool {
    problem.hardware.channels.iter().all(|channel| {
        earlier.hardware.channels.iter().any(|old| {
            let lengths = (old.awg.played(earlier.duration), channel.awg.played(problem.duration));
            old.name == channel.name && old.awg.rate == channel.awg.rate && lengths.0 == lengths.1
        })
    })
}
