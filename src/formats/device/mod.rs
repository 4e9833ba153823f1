//! A device file. The doc comments are also the JSON Schema's descriptions.

pub(crate) mod presets;
pub(super) mod rules;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::device::presets::Preset;
use super::text::Document;
use super::text::number::Fraction;
use super::text::quantity::{Frequency, Rate, Time};
use super::text::shapes::{Shapes, deserialize_by_shape};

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

/// An oscillator with the energies f n + (α/2) n (n − 1).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    pub name: String,
    /// The levels that the pulse is designed on.
    #[schemars(range(min = 2))]
    pub levels: usize,
    /// The system has no further levels, as a spin.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
    /// f, the 0→1 frequency.
    pub frequency: Frequency,
    /// α = f12 − f01, negative for a transmon. 0 by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub anharmonicity: Option<Frequency>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t1: Option<Time>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t2: Option<Time>,
}

/// A term strength · operator of the drift.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Coupling {
    pub kind: CouplingKind,
    /// The two modes, for every kind but `product`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modes: Vec<String>,
    /// For `product`: each mode's operators, multiplied left to right.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub factors: IndexMap<String, Vec<Factor>>,
    pub strength: Frequency,
    /// For `product`: add the Hermitian conjugate.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub plus_conjugate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CouplingKind {
    /// a†b + ab†
    Exchange,
    /// (a + a†)(b + b†)
    Dipole,
    /// n_a n_b
    CrossKerr,
    /// Z_a Z_b, with Z = 1 − 2n
    Zz,
    /// The product of `factors`.
    Product,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Factor {
    Raise,
    Lower,
    Number,
    X,
    Z,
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

/// One real signal or, with a carrier, an I/Q pair.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Channel {
    /// Also the name of its waveform files.
    pub name: String,
    pub awg: String,
    /// The channel plays I cos(2π carrier t) − Q sin(2π carrier t).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub carrier: Option<Frequency>,
    /// −1 for a mixer that plays I cos + Q sin.
    #[serde(default, skip_serializing_if = "QSign::is_usual")]
    #[schemars(with = "i8", extend("enum" = [1, -1]))]
    pub q_sign: QSign,
    /// The largest sample, as a fraction of full scale.
    #[serde(default = "full_scale")]
    pub limit: Fraction,
    /// What `limit` bounds.
    #[serde(default)]
    pub bound: Bound,
    /// The first drive is the channel's own; further ones are crosstalk or a shared line.
    pub drives: Vec<Drive>,
}

fn label<'de, D: serde::Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

fn full_scale() -> Fraction {
    Fraction(1.0)
}

/// 1 or −1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct QSign(pub i8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Bound {
    #[default]
    Modulus,
    Quadrature,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Drive {
    pub mode: String,
    /// The Rabi frequency at full scale.
    pub strength: Frequency,
    #[serde(default)]
    pub operator: DriveOperator,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DriveOperator {
    /// a + a†
    #[default]
    X,
    /// a†a, as a flux line.
    Number,
}

impl Coupling {
    /// The modes that it acts on.
    pub fn mode_names(&self) -> impl Iterator<Item = &String> {
        self.modes.iter().chain(self.factors.keys())
    }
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

impl QSign {
    fn is_usual(&self) -> bool {
        *self == Self::default()
    }
}

impl Default for QSign {
    fn default() -> Self {
        Self(1)
    }
}

impl Shapes for QSign {
    const EXPECTED: &'static str = "`1` or `-1`";

    fn scalar(text: &str) -> Result<Self, String> {
        text.parse()
    }
}

impl std::str::FromStr for QSign {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match crate::formats::text::number::real(text) {
            Ok(sign) if sign.abs() == 1.0 => Ok(Self(sign as i8)),
            _ => Err(format!(
                "found {}: write {}",
                crate::formats::text::number::shown(text),
                Self::EXPECTED
            )),
        }
    }
}

deserialize_by_shape!(QSign);
