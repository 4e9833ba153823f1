//! Qibolab's instruments are set up in Python, but their drivers leave marks on the files.

use indexmap::IndexSet;

use crate::formats::device::presets::Preset;
use crate::formats::import::figure::{Figure, Statement, frequency};
use crate::formats::import::sources::quantum_machines::{MW_FEM, preset};

/// In GHz: the largest intermediate frequency that these instruments play.
const REACH: f64 = 0.5;

/// A local oscillator, by its name in the files.
pub(super) struct Oscillator {
    pub name: String,
    pub frequency: f64,
}

/// The drives' AWG, if the names and kinds in the files show just one.
pub(super) fn marked<'a>(words: impl Iterator<Item = &'a str>) -> Option<&'static Preset> {
    const MARKS: [(&str, &str); 4] = [
        ("qcm_rf", "qblox-qcm-rf"),
        ("qcm-rf", "qblox-qcm-rf"),
        ("mw-fem-oscillator", MW_FEM),
        ("shfsg", "zurich-shfsg"),
    ];
    let ids = |word: &str| {
        let word = word.to_lowercase();
        MARKS.iter().filter(move |(mark, _)| word.contains(mark)).map(|(_, id)| *id)
    };
    let found: IndexSet<&str> = words.flat_map(ids).collect();
    found.first().filter(|_| found.len() == 1).and_then(|id| preset(id))
}

pub(super) fn remark(preset: &Preset, key: &str) -> String {
    let instrument = preset.instrument;
    format!(
        "the AWG is taken to be a {instrument}, from the entries under `{key}`: --awg names another"
    )
}

/// Whether an instrument of that name may serve a drive, and not the readout or an amplifier.
pub(super) fn may_drive(name: &str) -> bool {
    let name = name.to_lowercase();
    !["probe", "readout", "qrm", "twpa", "pump"].iter().any(|word| name.contains(word))
}

/// Only `platform.py` wires an oscillator to a channel. So the carrier's is the one that is named
/// after the channel, or else the only one within reach.
pub(super) fn intermediate_frequency(
    carrier: Option<f64>,
    own: Option<&Oscillator>,
    all: &[Oscillator],
) -> Figure {
    let Some(carrier) = carrier else { return Figure::default() };
    let near: Vec<&Oscillator> =
        all.iter().filter(|other| (carrier - other.frequency).abs() < REACH).collect();
    let (oscillator, reason) = match (own, &near[..]) {
        (Some(own), _) => (own, ""),
        (None, [only]) => (*only, ", the only one within reach"),
        (None, []) => return Figure::default(),
        (None, _) => {
            let doubt = "the files do not say which local oscillator is the drive's, so no \
                         intermediate frequency is written";
            return Figure { doubts: vec![doubt.into()], ..Figure::default() };
        }
    };
    let Oscillator { name, frequency: own } = oscillator;
    let origin = format!("the oscillator `{name}` at {}{reason}", frequency(*own, 7));
    Figure::of([Statement::of(Some(carrier - own), origin)])
}
