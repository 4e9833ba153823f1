//! The outputs of Quantum Machines' instruments, which QuAM and Qibolab both drive.

use crate::formats::device::presets::{Preset, VendorFormat};

/// The full scale of an analog output, in volts, unless it is amplified.
pub(in crate::formats::import) const OPX_VOLTS: f64 = 0.5;
pub(super) const OPX_PLUS: &str = "qm-opx-plus";
pub(super) const LF_FEM: &str = "qm-opx1000";
pub(super) const AMPLIFIED_LF_FEM: &str = "qm-opx1000-amplified";
pub(super) const MW_FEM: &str = "qm-opx1000-mw";

pub(super) fn preset(id: &str) -> Option<&'static Preset> {
    Preset::named(id).ok()
}

pub(super) fn is_qm(preset: &Preset) -> bool {
    preset.format == Some(VendorFormat::Qua)
}

/// The waveform value that is a full scale, and that as words. A microwave module takes −1 to 1,
/// and the others take volts. `found` is the lab's instrument, and `chosen` the one that the user
/// named to play those volts.
pub(super) fn full_scale(found: Option<&Preset>, chosen: Option<&Preset>) -> (f64, String) {
    if found.or(chosen).is_some_and(|preset| preset.volts.is_none()) {
        return (1.0, "an MW-FEM's full scale is 1".into());
    }
    let volts = chosen.or(found).and_then(|preset| preset.volts).unwrap_or(OPX_VOLTS);
    (volts, format!("the output's full scale is {volts} V"))
}
