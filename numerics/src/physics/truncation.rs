//! How much of the hardware a model keeps.

use crate::problem::{Approximation, Hardware, ModeKind, Problem};

#[derive(Clone, Debug, PartialEq)]
pub struct Truncation {
    pub levels: Vec<usize>,
    pub approximation: Approximation,
    /// The most levels that a transmon's charge moves it by. Its elements over three levels are a
    /// few percent, and far from resonance: they shorten the step sevenfold and shift levels by kHz.
    /// Those over five shift them by under 1 Hz.
    pub reach: usize,
}

const FULL_REACH: usize = 3;
/// From this Rabi frequency over the mode's own, a drive is so broad and climbs so far that all of a
/// transmon's elements count.
const STRONG: f64 = 0.1;

impl Truncation {
    pub fn design(problem: &Problem) -> Self {
        let levels = problem.hardware.modes.iter().map(|mode| mode.levels).collect();
        let has_transmons =
            problem.hardware.modes.iter().any(|mode| mode.kind == ModeKind::Transmon);
        Self {
            levels,
            approximation: problem.approximation,
            reach: if has_transmons { 1 } else { FULL_REACH },
        }
    }

    pub fn verification(problem: &Problem) -> Self {
        Self::finest(&problem.hardware, problem.verify_approximation)
    }

    /// With verification's levels.
    pub fn finest(hardware: &Hardware, approximation: Approximation) -> Self {
        Self {
            levels: hardware.modes.iter().map(|mode| mode.verify_levels).collect(),
            approximation,
            reach: strongly_driven_levels(hardware).unwrap_or(0).max(FULL_REACH),
        }
    }
}

/// The most levels of a transmon that a channel can drive strongly.
fn strongly_driven_levels(Hardware { modes, channels, .. }: &Hardware) -> Option<usize> {
    let microwave = channels.iter().filter(|channel| !channel.is_flux());
    let drives = microwave.flat_map(|own| own.drives.iter().map(|drive| (drive, own.limit)));
    let strong = drives.filter_map(|(drive, limit)| {
        let mode = &modes[drive.mode];
        let is_strong = drive.strength.abs() * limit > STRONG * mode.frequency;
        (is_strong && mode.kind == ModeKind::Transmon).then_some(mode.verify_levels)
    });
    strong.max()
}
