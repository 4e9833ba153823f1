//! A device file. The doc comments are also the JSON Schema's descriptions.

mod channel;
mod coupling;
pub(crate) mod line;
mod mode;
pub(super) mod names;
mod operator;
pub(crate) mod presets;
mod rules;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use channel::*;
pub(crate) use coupling::*;
pub(crate) use mode::*;
pub(crate) use operator::*;
use presets::Preset;

use super::text::Document;
use super::text::quantity::{Frequency, Rate};

/// A calibrated device: its modes, their couplings, and the AWG channels that drive them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Device {
    #[serde(default)]
    pub(crate) format: DeviceFormat,
    /// A label.
    #[serde(default, deserialize_with = "label", skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    /// When the device was calibrated. It is kept as written, and never interpreted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) calibrated_at: Option<String>,
    /// Whether the modes' frequencies and anharmonicities are the Hamiltonian's or measured ones.
    #[serde(default)]
    pub(crate) frequencies: Frequencies,
    pub(crate) modes: Vec<Mode>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) couplings: Vec<Coupling>,
    pub(crate) awgs: Vec<Awg>,
    pub(crate) channels: Vec<Channel>,
    /// Empty for a device that is inline in a job.
    #[serde(skip)]
    pub(crate) source: Document,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) enum DeviceFormat {
    #[default]
    #[serde(rename = "riga-device/1")]
    V1,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Frequencies {
    #[default]
    Bare,
    Dressed,
}

/// An arbitrary waveform generator. Without `model`, it needs `sample_rate` and `bits`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Awg {
    pub name: String,
    /// A preset, which supplies defaults for the other keys. `riga-plugin presets` lists them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<&'static Preset>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sample_rate: Option<Rate>,
    /// Each sample is an integer over 2^(bits − 1) − 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 2, max = 32))]
    pub bits: Option<u32>,
    /// The 3 dB point of a Gaussian low-pass on the held samples.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<Frequency>,
    /// Waveforms are padded with zeros to a multiple of this length.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub granularity: Option<usize>,
    /// Waveforms are padded with zeros to at least this length.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_samples: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_samples: Option<usize>,
}

fn label<'de, D: serde::Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

impl Awg {
    /// With the preset's figures and the defaults in place of the keys left out.
    pub fn spelled_out(&self) -> Self {
        let preset = self.model;
        Self {
            name: self.name.clone(),
            model: preset,
            sample_rate: self.sample_rate.or(preset.map(|p| Rate::new(p.rate))),
            bits: self.bits.or(preset.map(|p| p.bits)),
            bandwidth: self.bandwidth.or(preset.and_then(|p| p.bandwidth).map(Frequency::new)),
            granularity: self.granularity.or(preset.map(|p| p.granularity)).or(Some(1)),
            min_samples: self.min_samples.or(preset.map(|p| p.min_samples)).or(Some(1)),
            max_samples: self.max_samples.or(preset.and_then(|p| p.max_samples)),
        }
    }
}

impl Device {
    /// Such as "2 modes, 1 coupling and 2 channels".
    pub(crate) fn inventory(&self) -> String {
        let count = |n: usize, what| format!("{n} {what}{}", if n == 1 { "" } else { "s" });
        let (modes, couplings) =
            (count(self.modes.len(), "mode"), count(self.couplings.len(), "coupling"));
        format!("{modes}, {couplings} and {}", count(self.channels.len(), "channel"))
    }

    /// The AWG that plays the channel of that name.
    pub(crate) fn awg_of(&self, channel: &str) -> Option<&Awg> {
        let channel = self.channels.iter().find(|other| other.name == channel)?;
        self.awgs.iter().find(|awg| awg.name == channel.awg)
    }
}
