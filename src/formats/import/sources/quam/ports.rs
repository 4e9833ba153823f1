//! The output that plays a QuAM channel.

use super::Place;
use crate::base::error::InputError;
use crate::formats::device::presets::Preset;
use crate::formats::import::calibration::{Filters, HZ};
use crate::formats::import::sources::quantum_machines::{
    AMPLIFIED_LF_FEM, LF_FEM, MW_FEM, OPX_PLUS, preset,
};

pub(super) struct Port<'a> {
    /// Its record, which holds nothing where the wiring is missing or the port has no settings.
    pub record: Place<'a>,
    channel: Place<'a>,
    is_wired: bool,
    pub preset: Option<&'static Preset>,
}

impl<'a> Port<'a> {
    /// The port under `key`: a record, or `[controller, port]`, or `[controller, module, port]`.
    pub fn of(root: &Place<'a>, channel: &Place<'a>, key: &'a str) -> Self {
        let (named, all) = (channel.get(key), root.get("ports").get("analog_outputs"));
        let address: Vec<&str> = named.field.items().filter_map(|part| part.name()).collect();
        let is_wired = named.field.exists();
        let record = match address.is_empty() {
            true => named,
            false => address.iter().fold(all.clone(), |place, part| place.get(part)),
        };
        // Older states set the port's mode from the channel's.
        let mode = channel.get("output_mode").or(record.get("output_mode"));
        let id = match (record.class(), address.len()) {
            ("OPXPlusAnalogOutputPort", _) | ("", 2) => Some(OPX_PLUS),
            _ if mode.field.text() == Some("amplified") => Some(AMPLIFIED_LF_FEM),
            ("LFFEMAnalogOutputPort", _) | ("", 3) => Some(LF_FEM),
            _ => match first_class(all) {
                "LFFEMAnalogOutputPort" => Some(LF_FEM),
                "OPXPlusAnalogOutputPort" => Some(OPX_PLUS),
                _ => root.class().starts_with("OPXPlus").then_some(OPX_PLUS),
            },
        };
        Self { record, channel: channel.clone(), is_wired, preset: id.and_then(preset) }
    }

    /// A drive has one microwave port, or two analog ones.
    pub fn of_drive(root: &Place<'a>, xy: &Place<'a>) -> Self {
        if xy.field.get("opx_output").exists() || xy.class() == "MWChannel" {
            Self { preset: preset(MW_FEM), ..Self::of(root, xy, "opx_output") }
        } else {
            Self::of(root, xy, "opx_output_I")
        }
    }

    pub fn is_wired(&self) -> bool {
        self.is_wired
    }

    /// In GS/s.
    pub fn rate(&self) -> Result<Option<f64>, InputError> {
        self.record.get("sampling_rate").field.scaled(HZ)
    }

    /// Older states keep the taps on the channel.
    pub fn filters(&self) -> Result<Filters, InputError> {
        let Self { record, channel, .. } = self;
        let taps = |own, old| record.get(own).or(channel.get(old)).field.numbers();
        let mut exponentials = Vec::new();
        for pair in record.get("exponential_filter").field.items() {
            exponentials.extend(pair.at(0).measured()?.zip(pair.at(1).measured()?));
        }
        Ok(Filters {
            exponentials,
            dc_gain: record.get("exponential_dc_gain").field.number()?,
            taps: taps("feedforward_filter", "filter_fir_taps")?,
            poles: taps("feedback_filter", "filter_iir_taps")?,
            has_high_pass: record.measured("high_pass_filter")?.is_some(),
        })
    }
}

/// The class of the first analog port, under its controller and, on an OPX1000, its module.
fn first_class<'a>(mut place: Place<'a>) -> &'a str {
    for _ in 0..3 {
        match place.entries().next() {
            Some((_, first)) if place.class().is_empty() => place = first,
            _ => break,
        }
    }
    place.class()
}
