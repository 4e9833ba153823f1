//! A device's modes. The doc comments are also the JSON Schema's descriptions.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::names::require_not_negative;
use super::operator::Factor;
use crate::base::error::{InputError, require};
use crate::formats::text::number::Complex;
use crate::formats::text::quantity::{Frequency, Time};

mod levels;

const MOST_COEFFICIENTS: usize = 16;

/// A qubit, a cavity or a coupler.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mode {
    pub name: String,
    /// `duffing` by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<ModeKind>,
    /// The levels that the pulse is designed on.
    #[schemars(range(min = 2))]
    pub levels: usize,
    /// The system has no further levels, as a spin.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
    /// f, the 0→1 frequency of a `duffing` or `transmon` mode.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frequency: Option<Frequency>,
    /// α = f12 − f01, negative for a transmon. For `duffing`, 0 by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub anharmonicity: Option<Frequency>,
    /// A fluxonium's Josephson energy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ej: Option<Frequency>,
    /// A fluxonium's charging energy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ec: Option<Frequency>,
    /// A fluxonium's inductive energy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub el: Option<Frequency>,
    /// The flux through a fluxonium, in flux quanta. 0.5 by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flux: Option<f64>,
    /// A `custom` mode's energy at each level.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub energies: Vec<Frequency>,
    /// A `custom` mode's Hermitian matrices by name, with a row for each energy.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub operators: IndexMap<String, Vec<Vec<Complex>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tuning: Option<TuningSection>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t1: Option<Time>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t2: Option<Time>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ModeKind {
    /// f n + (α/2) n (n − 1)
    #[default]
    Duffing,
    /// 4 E_C n² − E_J cos φ, fitted to f and α. Its operator is `charge`.
    Transmon,
    /// 4 E_C n² + E_L φ²/2 − E_J cos(φ + 2π flux). Its operators are `charge` and `phase`.
    Fluxonium,
    /// Given by `energies` and `operators`.
    Custom,
}

/// How flux moves the mode's frequency: along a SQUID's curve, or a measured `polynomial`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Tuning")]
pub(crate) struct TuningSection {
    /// The SQUID's flux at rest, in flux quanta. 0 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bias: Option<f64>,
    /// The junctions' asymmetry d, from 0 (the default) to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub asymmetry: Option<f64>,
    /// [c1, c2, …] for the shift c1 φ + c2 φ² + …
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub polynomial: Vec<Frequency>,
    /// The mode's exchange and dipole couplings go as the root of its frequency.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub scales_couplings: bool,
}

impl Mode {
    pub fn kind(&self) -> ModeKind {
        self.kind.unwrap_or_default()
    }

    /// Whether its two lowest levels can be driven apart from the others.
    pub fn is_anharmonic(&self) -> bool {
        self.kind() != ModeKind::Duffing
            || self.levels == 2
            || self.anharmonicity.is_some_and(|anharmonicity| anharmonicity.value() != 0.0)
    }

    pub(super) fn validate(&self) -> Result<(), InputError> {
        require(self.levels >= 2, "levels", "a mode has at least 2 levels: raise it")?;
        self.require_keys_of_its_kind()?;
        self.frequency.map_or(Ok(()), |frequency| require_not_negative(frequency, "frequency"))?;
        for (key, time) in [("t1", self.t1), ("t2", self.t2)] {
            let positive = time.is_none_or(|time| time.value() > 0.0);
            require(positive, key, "must be positive: leave it out if it is not known")?;
        }
        for name in self.operators.keys() {
            let is_free = matches!(Factor::of(name), Factor::Named(own) if own == *name && !own.eq_ignore_ascii_case("flux"));
            let message = "every mode has an operator of this name already: choose another";
            require(is_free || name == "x", format_args!("operators.{name}"), message)?;
        }
        self.require_solvable()?;
        self.require_levels(self.levels, "levels")?;
        self.tuning.as_ref().map_or(Ok(()), |tuning| tuning.validate(self))
    }

    fn require_keys_of_its_kind(&self) -> Result<(), InputError> {
        let (kind, needed, optional): (_, &[&str], &[&str]) = match self.kind() {
            ModeKind::Duffing => ("duffing", &["frequency"], &["anharmonicity"]),
            ModeKind::Transmon => ("transmon", &["frequency", "anharmonicity"], &[]),
            ModeKind::Fluxonium => ("fluxonium", &["ej", "ec", "el"], &["flux"]),
            ModeKind::Custom => ("custom", &["energies"], &["operators"]),
        };
        let keys = [
            ("frequency", self.frequency.is_some(), "duffing"),
            ("anharmonicity", self.anharmonicity.is_some(), "duffing"),
            ("ej", self.ej.is_some(), "fluxonium"),
            ("ec", self.ec.is_some(), "fluxonium"),
            ("el", self.el.is_some(), "fluxonium"),
            ("flux", self.flux.is_some(), "fluxonium"),
            ("energies", !self.energies.is_empty(), "custom"),
            ("operators", !self.operators.is_empty(), "custom"),
        ];
        for (key, is_given, owner) in keys {
            let message =
                format_args!("a `{kind}` mode has no such key: remove it, or set `kind: {owner}`");
            require(!is_given || needed.contains(&key) || optional.contains(&key), key, message)?;
        }
        keys.iter().try_for_each(|(key, is_given, _)| {
            require(*is_given || !needed.contains(key), key, format_args!("missing: add `{key}`"))
        })
    }
}

impl TuningSection {
    fn validate(&self, mode: &Mode) -> Result<(), InputError> {
        if !self.polynomial.is_empty() {
            let message = "give `polynomial`, or a SQUID's `bias` and `asymmetry`, not both";
            require(self.bias.or(self.asymmetry).is_none(), "tuning", message)?;
            let message = format_args!("give at most {MOST_COEFFICIENTS} coefficients");
            return require(
                self.polynomial.len() <= MOST_COEFFICIENTS,
                "tuning.polynomial",
                message,
            );
        }
        let message =
            "a SQUID's curve needs the mode's `frequency`: give a `polynomial` in its place";
        require(
            mode.frequency.is_some_and(|frequency| frequency.value() > 0.0),
            "tuning",
            message,
        )?;
        let (bias, asymmetry) = (self.bias.unwrap_or(0.0), self.asymmetry.unwrap_or(0.0));
        require((0.0..=1.0).contains(&asymmetry), "tuning.asymmetry", "give a number from 0 to 1")?;
        let message = "at half a flux quantum a symmetric SQUID has no frequency: give the bias in flux \
                       quanta from the top of the curve, or add its `asymmetry`";
        require((std::f64::consts::PI * bias).cos().hypot(asymmetry) > 1e-3, "tuning.bias", message)
    }
}
