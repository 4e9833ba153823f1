//! What a source's files hold, in GHz and ns. A `None` is a figure that they lack.

use crate::formats::device::Awg;
use crate::formats::device::presets::Preset;

/// Powers of ten from the files' units to ours.
pub(super) const HZ: i32 = -9;
pub(super) const SECONDS: i32 = 9;

#[derive(Default)]
pub(super) struct Calibration {
    pub name: String,
    pub calibrated_at: Option<String>,
    pub qubits: Vec<Qubit>,
    pub pairs: Vec<Pair>,
    /// A file of this source that was not given, and would supply more.
    pub missing_file: Option<&'static str>,
    /// How the AWG was recognised, where the files do not state it outright.
    pub awg_remark: Option<String>,
    pub remarks: Vec<String>,
}

#[derive(Default)]
pub(super) struct Qubit {
    /// As in the files.
    pub name: String,
    pub frequency: Option<f64>,
    pub anharmonicity: Option<f64>,
    pub t1: Option<f64>,
    pub t2: Option<f64>,
    /// The drive's frequency, where the files give it apart from the qubit's.
    pub carrier: Option<f64>,
    pub drive: Option<Strength>,
    pub awg: Option<Awg>,
    /// The lab has marked it as out of use, so that it is left out if it lacks a figure.
    pub inactive: bool,
}

/// A Rabi frequency at full scale, and where it comes from.
pub(super) struct Strength {
    pub value: f64,
    pub origin: String,
}

/// Two qubits that the files call coupled, with their exchange coupling if they give it.
pub(super) struct Pair {
    pub qubits: [String; 2],
    pub exchange: Option<f64>,
}

/// The AWG of that preset.
pub(super) fn awg_of(preset: &'static Preset) -> Awg {
    Awg { name: preset.id.into(), model: Some(preset), ..Awg::default() }
}
