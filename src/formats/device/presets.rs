//! The AWGs that a device can name by `model`. None was checked on a real instrument.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use crate::formats::text::number::shown;
use crate::formats::text::quantity::Frequency;
use crate::formats::text::shapes::{Shapes, deserialize_by_shape};
use crate::formats::text::suggest;

/// A vendor's own waveform format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum VendorFormat {
    Wfmx,
    Qblox,
    Qua,
    Zurich,
    Bin8,
    Openpulse,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Preset {
    pub id: &'static str,
    pub instrument: &'static str,
    /// Its model names, in lower case, without vendor or punctuation.
    names: &'static [&'static str],
    pub format: Option<VendorFormat>,
    /// The default sample rate, in GS/s.
    pub rate: f64,
    /// The sample rates that it can play, in GS/s.
    pub rates: &'static [RangeInclusive<f64>],
    pub bits: u32,
    /// In GHz; for an I/Q instrument, of I and of Q.
    pub bandwidth: Option<f64>,
    pub granularity: usize,
    pub min_samples: usize,
    pub max_samples: Option<usize>,
    /// I and Q both count against `max_samples`.
    pub shared_memory: bool,
    /// The peak voltage of a full-scale sample, in the usual output mode.
    pub volts: Option<f64>,
    /// In GHz, for an instrument that makes its own carrier and plays no baseband.
    pub carriers: Option<RangeInclusive<f64>>,
    /// By output, the Qblox marker that closes its RF switch.
    pub switches: &'static [u8],
    /// The values that no vendor source confirms, by their keys in a device file.
    pub unconfirmed: &'static [&'static str],
}

const AWG70001: Preset = Preset {
    id: "tektronix-awg70001",
    instrument: "Tektronix AWG70001A/B",
    names: &["awg70001", "awg70001a", "awg70001b", "70001"],
    format: Some(VendorFormat::Wfmx),
    rate: 50.0,
    rates: &[1.49e-6..=50.0],
    bits: 10,
    bandwidth: Some(15.0),
    granularity: 2,
    min_samples: 4800,
    max_samples: Some(2_000_000_000),
    shared_memory: false,
    volts: Some(0.25),
    carriers: None,
    switches: &[],
    unconfirmed: &["bandwidth"],
};

/// In direct mode.
const HDAWG: Preset = Preset {
    id: "zurich-hdawg",
    instrument: "Zurich Instruments HDAWG",
    names: &["hdawg", "hdawg4", "hdawg8", "hdawgdirect"],
    format: Some(VendorFormat::Zurich),
    rate: 2.4,
    rates: &[0.1..=2.4],
    bits: 16,
    bandwidth: Some(0.75),
    granularity: 16,
    min_samples: 32,
    max_samples: Some(64_000_000),
    shared_memory: false,
    volts: Some(0.4),
    carriers: None,
    switches: &[],
    unconfirmed: &[],
};

const SHFSG: Preset = Preset {
    id: "zurich-shfsg",
    instrument: "Zurich Instruments SHFSG",
    names: &["shfsg", "shfsg4", "shfsg8", "shfsgplus", "shfsg4plus", "shfsg8plus"],
    rate: 2.0,
    rates: &[2.0..=2.0],
    bits: 14,
    // Half of the 1 GHz of modulation lies on each side of the carrier.
    bandwidth: Some(0.5),
    max_samples: Some(98_304),
    volts: None,
    carriers: Some(0.0..=8.5),
    ..HDAWG
};

const QCM: Preset = Preset {
    id: "qblox-qcm",
    instrument: "Qblox QCM",
    names: &["qcm"],
    format: Some(VendorFormat::Qblox),
    rate: 1.0,
    rates: &[1.0..=1.0],
    bits: 16,
    bandwidth: Some(0.4),
    granularity: 1,
    // The shortest wait of a `play` instruction.
    min_samples: 4,
    max_samples: Some(16_384),
    shared_memory: true,
    volts: Some(2.5),
    carriers: None,
    switches: &[],
    unconfirmed: &[],
};

const QCM_RF: Preset = Preset {
    id: "qblox-qcm-rf",
    instrument: "Qblox QCM-RF",
    names: &["qcmrf", "qcmrfii"],
    volts: None,
    carriers: Some(2.0..=18.5),
    switches: &[0b01, 0b10],
    unconfirmed: &["bits", "bandwidth"],
    ..QCM
};

const OPX_PLUS: Preset = Preset {
    id: "qm-opx-plus",
    instrument: "Quantum Machines OPX+",
    names: &["opxplus"],
    format: Some(VendorFormat::Qua),
    rate: 1.0,
    rates: &[1.0..=1.0],
    bits: 16,
    bandwidth: Some(0.35),
    granularity: 4,
    min_samples: 16,
    max_samples: Some(65_000),
    shared_memory: false,
    volts: Some(0.5),
    carriers: None,
    switches: &[],
    unconfirmed: &[],
};

const LF_FEM: Preset = Preset {
    id: "qm-opx1000",
    instrument: "Quantum Machines OPX1000, LF-FEM",
    names: &["opx1000", "opx1000lf", "opx1000lffem", "lffem"],
    rates: &[1.0..=1.0, 2.0..=2.0],
    bandwidth: Some(0.75),
    max_samples: None,
    unconfirmed: &["bandwidth", "granularity", "min_samples", "max_samples"],
    ..OPX_PLUS
};

pub(crate) static PRESETS: [Preset; 17] = [
    AWG70001,
    Preset {
        id: "tektronix-awg70002",
        instrument: "Tektronix AWG70002A/B",
        names: &["awg70002", "awg70002a", "awg70002b", "70002"],
        rate: 25.0,
        rates: &[1.49e-6..=25.0],
        bandwidth: Some(13.5),
        granularity: 1,
        min_samples: 2400,
        ..AWG70001
    },
    Preset {
        id: "tektronix-awg5208",
        instrument: "Tektronix AWG5208",
        names: &["awg5208", "5208"],
        rate: 2.5,
        rates: &[2.98e-7..=5.0],
        bits: 16,
        bandwidth: Some(2.0),
        granularity: 1,
        min_samples: 2400,
        volts: Some(0.375),
        unconfirmed: &["bandwidth", "granularity", "min_samples", "max_samples"],
        ..AWG70001
    },
    HDAWG,
    Preset {
        id: "zurich-hdawg-amplified",
        instrument: "Zurich Instruments HDAWG, amplified",
        names: &["hdawgamplified", "hdawg4amplified", "hdawg8amplified"],
        bandwidth: Some(0.3),
        volts: Some(2.5),
        unconfirmed: &["bandwidth"],
        ..HDAWG
    },
    SHFSG,
    // Its control channels are an SHFSG's.
    Preset {
        id: "zurich-shfqc",
        instrument: "Zurich Instruments SHFQC",
        names: &[
            "shfqc",
            "shfqc2",
            "shfqc4",
            "shfqc6",
            "shfqcplus",
            "shfqc2plus",
            "shfqc4plus",
            "shfqc6plus",
        ],
        ..SHFSG
    },
    QCM,
    QCM_RF,
    Preset {
        id: "qblox-qrm-rf",
        instrument: "Qblox QRM-RF",
        names: &["qrmrf"],
        bits: 12,
        switches: &[0b10],
        ..QCM_RF
    },
    Preset {
        id: "qblox-qrc",
        instrument: "Qblox QRC",
        names: &["qrc"],
        bits: 14,
        carriers: Some(0.1..=10.5),
        switches: &[],
        ..QCM_RF
    },
    OPX_PLUS,
    LF_FEM,
    Preset {
        id: "qm-opx1000-amplified",
        instrument: "Quantum Machines LF-FEM, amplified",
        names: &["opx1000amplified", "opx1000lfamplified", "lffemamplified"],
        bandwidth: Some(0.33),
        volts: Some(2.5),
        ..LF_FEM
    },
    Preset {
        id: "qm-opx1000-mw",
        instrument: "Quantum Machines OPX1000, MW-FEM",
        names: &["opx1000mw", "opx1000mwfem", "mwfem"],
        rates: LF_FEM.rates,
        bandwidth: None,
        max_samples: None,
        volts: None,
        carriers: Some(0.05..=10.5),
        unconfirmed: &["sample_rate", "bandwidth", "granularity", "min_samples", "max_samples"],
        ..OPX_PLUS
    },
    // Sources differ on both Keysight units' lengths. These satisfy them all.
    Preset {
        id: "keysight-m8195a",
        instrument: "Keysight M8195A",
        names: &["m8195a", "m8195"],
        format: Some(VendorFormat::Bin8),
        rate: 64.0,
        // Extended memory also runs at a half or a quarter of the rate.
        rates: &[13.44..=16.25, 26.88..=32.5, 53.76..=65.0],
        bits: 8,
        bandwidth: Some(25.0),
        granularity: 512,
        min_samples: 2560,
        max_samples: Some(16 << 30),
        shared_memory: false,
        volts: None,
        carriers: None,
        switches: &[],
        unconfirmed: &["bandwidth"],
    },
    Preset {
        id: "keysight-m3202a",
        instrument: "Keysight M3202A",
        names: &["m3202a", "m3202"],
        format: None,
        rate: 1.0,
        rates: &[0.4..=1.0],
        bits: 14,
        bandwidth: Some(0.4),
        granularity: 40,
        min_samples: 2000,
        max_samples: Some(32 << 20),
        shared_memory: false,
        volts: Some(1.5),
        carriers: None,
        switches: &[],
        unconfirmed: &["bits", "bandwidth"],
    },
];

impl Preset {
    /// Whatever plays an OpenPulse program. No device can name it.
    pub const ANY: Self = Self {
        id: "any",
        format: Some(VendorFormat::Openpulse),
        rates: &[0.0..=f64::INFINITY],
        min_samples: 1,
        max_samples: None,
        volts: None,
        ..QCM
    };

    /// The preset of that name, whatever its case and punctuation, with or without its vendor.
    pub fn named(name: &str) -> Result<&'static Self, String> {
        const VENDORS: [&str; 10] = [
            "tektronix",
            "tek",
            "zurichinstruments",
            "zurich",
            "zhinst",
            "zi",
            "qblox",
            "quantummachines",
            "qm",
            "keysight",
        ];
        let mut letters = name.to_lowercase().replace('+', "plus").replace('ü', "u");
        letters.retain(char::is_alphanumeric);
        let model = VENDORS.iter().find_map(|vendor| letters.strip_prefix(vendor));
        let model = model.unwrap_or(&letters);
        PRESETS.iter().find(|preset| preset.names.contains(&model)).ok_or_else(|| {
            format!(
                "unknown AWG model {}: {}",
                shown(name),
                suggest(name, PRESETS.iter().map(|p| p.id))
            )
        })
    }

    /// Whether it can play at `rate`, in GS/s.
    pub fn plays_at(&self, rate: f64) -> bool {
        self.rates.iter().any(|range| range.contains(&rate))
    }

    /// The key of a channel whose carrier or intermediate frequency it cannot play, and why. Both
    /// are in GHz. An instrument without `carriers` feeds a mixer, which may reach any.
    pub fn cannot_play(&self, carrier: Option<f64>, offset: f64) -> Option<(&'static str, String)> {
        let ghz = |value| Frequency::rounded(value, 9);
        let lacks = |at: f64| self.carriers.as_ref().filter(|range| !range.contains(&at));
        let reach = |range: &RangeInclusive<f64>| {
            format!("reaches only from {} to {}", ghz(*range.start()), ghz(*range.end()))
        };
        let band = self.bandwidth.filter(|_| !self.unconfirmed.contains(&"bandwidth"));
        let modulates =
            !matches!(self.format, Some(VendorFormat::Wfmx | VendorFormat::Bin8) | None);
        let (key, why) = if self.carriers.is_some() && carrier.is_none() {
            ("carrier", "plays only on a carrier: give one, or name another `model`".into())
        } else if let Some(range) = lacks(carrier?) {
            ("carrier", format!("{}: correct it, or name another `model`", reach(range)))
        } else if let Some(range) = lacks(carrier? - offset) {
            let oscillator = ghz(carrier? - offset);
            let why =
                format!("{}, and this puts its local oscillator at {oscillator}", reach(range));
            ("intermediate_frequency", why)
        } else if offset != 0.0 && !modulates {
            let why = "plays its files as they are, and they are not modulated: leave this out, and \
                       give the local oscillator's frequency as `carrier`";
            ("intermediate_frequency", why.into())
        } else {
            let band = ghz(band.filter(|&band| offset.abs() > band)?);
            let why = format!("modulates only within ±{band}: move the local oscillator nearer");
            ("intermediate_frequency", why)
        };
        Some((key, format!("the {} {why}", self.instrument)))
    }
}

impl Shapes for &'static Preset {
    const EXPECTED: &'static str = "a preset that `riga-plugin presets` lists";

    fn scalar(text: &str) -> Result<Self, String> {
        Preset::named(text)
    }
}

deserialize_by_shape!(&'static Preset);

impl Serialize for Preset {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(self.id)
    }
}

impl JsonSchema for Preset {
    fn schema_name() -> Cow<'static, str> {
        "Preset".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let ids: Vec<&str> = PRESETS.iter().map(|preset| preset.id).collect();
        json_schema!({"type": "string", "examples": ids})
    }
}
