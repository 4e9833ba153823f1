//! Where each gate of a sequence went, and what it took to place it.

use std::fmt;

use serde::Serialize;

/// The most steps that a note names.
const NAMED: usize = 4;

/// Why a gate is not played just as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mend {
    Grid,
    Gap,
    Aligned,
    Carrier,
    Compiled,
    Predistorted,
}

#[derive(Clone, Debug, Serialize)]
pub struct Placed {
    pub step: usize,
    pub play: String,
    pub start_ns: f64,
    pub duration_ns: f64,
    /// How much later it starts than the steps before it end.
    pub delay_ns: f64,
    pub mends: Vec<Mend>,
}

impl fmt::Display for Mend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Grid => "delayed to start on a sample",
            Self::Gap => "delayed until the tail of the gate before has passed",
            Self::Aligned => "delayed until the frames of its modes are in phase",
            Self::Carrier => "compiled again for the sequence's carriers",
            Self::Compiled => "compiled again for its start, which no change of phase could serve",
            Self::Predistorted => "followed by samples that cancel its tail on the flux line",
        })
    }
}

/// A note for each kind of mend that was made.
pub fn mend_notes(schedule: &[Placed]) -> Vec<String> {
    let mut kinds: Vec<Mend> = schedule.iter().flat_map(|placed| placed.mends.clone()).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let note = |kind: Mend| {
        let mended = || schedule.iter().filter(|placed| placed.mends.contains(&kind));
        let mut steps: Vec<_> = mended().map(|placed| placed.step).collect();
        steps.dedup();
        let named: Vec<_> = steps.iter().take(NAMED).map(|step| format!("steps[{step}]")).collect();
        let mut note = named.join(", ");
        if steps.len() > NAMED {
            note += &format!(" and {} more", steps.len() - NAMED);
        }
        note += &format!(": {kind}");
        if kind < Mend::Carrier {
            let longest = picoseconds(mended().map(|placed| placed.delay_ns).fold(0.0, f64::max));
            note += &format!(", by {}{longest} ns", if steps.len() > 1 { "up to " } else { "" });
        }
        note
    };
    kinds.into_iter().map(note).collect()
}

/// A time in ns, to the picosecond.
pub fn picoseconds(time: f64) -> f64 {
    (time * 1e3).round() / 1e3
}
