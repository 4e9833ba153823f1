//! A device's channels. The doc comments are also the JSON Schema's descriptions.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::line::Line;
use super::mode::{Mode, ModeKind};
use super::names::{Names, each, require_not_negative};
use super::operator::{DriveOperator, Factor};
use crate::base::error::{InputError, require};
use crate::formats::text::number::{Fraction, real, shown, written};
use crate::formats::text::quantity::{Angle, Frequency};
use crate::formats::text::shapes::{Shapes, deserialize_by_shape};
use crate::problem;

/// At this many bandwidths, the Gaussian filter leaves 4 % of the amplitude.
pub(crate) const FILTER_REACH: f64 = 3.0;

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
    /// The AWG modulates the samples at this frequency before its hold and filter. `carrier` stays
    /// the frequency at the qubit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intermediate_frequency: Option<Frequency>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<Line>,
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
    /// The Rabi frequency at full scale or, for `operator: flux`, the flux as a plain number.
    pub strength: Strength,
    /// The mode sees the channel's envelope times exp(i phase), as with measured crosstalk.
    #[serde(default, skip_serializing_if = "is_unturned")]
    pub phase: Option<Angle>,
    #[serde(default)]
    pub operator: DriveOperator,
}

fn is_unturned(phase: &Option<Angle>) -> bool {
    phase.is_none_or(|phase| phase.value() == 0.0)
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
        match real(text) {
            Ok(sign) if sign.abs() == 1.0 => Ok(Self(sign as i8)),
            _ => Err(format!("found {}: write {}", shown(text), Self::EXPECTED)),
        }
    }
}

deserialize_by_shape!(QSign);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Strength {
    Frequency(Frequency),
    Flux(f64),
}

impl Strength {
    /// In GHz, or the plain number.
    pub fn value(self) -> f64 {
        match self {
            Self::Frequency(frequency) => frequency.value(),
            Self::Flux(flux) => flux,
        }
    }
}

impl Shapes for Strength {
    const EXPECTED: &'static str = "a frequency such as `100 MHz` or, for flux, a plain number";

    fn scalar(text: &str) -> Result<Self, String> {
        real(text).map(Self::Flux).or_else(|_| text.parse().map(Self::Frequency))
    }
}

deserialize_by_shape!(Strength);

impl Drive {
    /// Its operator on `mode`, which is its own.
    pub fn on(&self, mode: &Mode) -> Result<problem::DriveOperator, InputError> {
        match (&self.operator, self.strength) {
            (DriveOperator::Flux, strength)
                if mode.kind() == ModeKind::Fluxonium && mode.tuning.is_none() =>
            {
                // E_L (φ − 2πΦ)²/2 adds −2π E_L Φ · φ.
                let example = match (strength, mode.el) {
                    (Strength::Flux(flux), Some(el)) => {
                        format!(", here {}", Frequency::rounded(-TAU * el.value() * flux, 4))
                    }
                    _ => String::new(),
                };
                let message = format!(
                    "flux acts on a fluxonium through its phase: write `operator: phase`, with a \
                     `strength` of −2π · `el` times the flux at full scale{example}"
                );
                return Err(InputError::new("operator", message));
            }
            (DriveOperator::Flux, Strength::Flux(_)) => {
                let message = format_args!(
                    "a flux drive needs a tuning curve, and `{}` has none: give that mode a `tuning`, \
                     such as `{{bias: 0}}`, or use `operator: number` with a frequency",
                    mode.name
                );
                require(mode.tuning.is_some(), "operator", message)?;
                return Ok(problem::DriveOperator::Flux);
            }
            (DriveOperator::Flux, Strength::Frequency(_)) => {
                let message = "a flux drive's is the flux at full scale: write a plain number, such as `0.25`";
                return Err(InputError::new("strength", message));
            }
            (_, Strength::Flux(number)) => {
                let message = written(number).parse::<Frequency>().err().unwrap_or_default();
                return Err(InputError::new("strength", message));
            }
            _ => {}
        }
        match mode.factor(&Factor::of(self.operator.word()), "operator")? {
            problem::Factor::X => Ok(problem::DriveOperator::X),
            problem::Factor::Number => Ok(problem::DriveOperator::Number),
            problem::Factor::Z => Ok(problem::DriveOperator::Z),
            problem::Factor::Named(index) => Ok(problem::DriveOperator::Named(index)),
            _ => Err(InputError::new("operator", "a drive's must be Hermitian: write `x`")),
        }
    }
}

impl Channel {
    /// Whether it drives transitions, and does not just move a frequency.
    pub fn is_microwave(&self) -> bool {
        !matches!(self.drives[0].operator, DriveOperator::Flux | DriveOperator::Number)
    }

    pub(super) fn validate(&self, all: &[Mode], modes: &Names) -> Result<(), InputError> {
        require(
            is_file_name(&self.name),
            "name",
            format_args!(
                "{} cannot name a waveform file on every system: use at most 100 letters, digits, \
             `_`, `-` and inner dots",
                shown(&self.name)
            ),
        )?;
        self.carrier.map_or(Ok(()), |carrier| require_not_negative(carrier, "carrier"))?;
        let has_q = self.carrier.is_some() || self.q_sign.0 == 1;
        require(has_q, "q_sign", "a channel without a `carrier` has no Q: remove it")?;
        let limit = self.limit.0;
        require(
            limit > 0.0 && limit <= 1.0,
            "limit",
            "give a fraction of full scale, above 0 and at most 1",
        )?;
        require(
            !self.drives.is_empty(),
            "drives",
            "empty: add `{mode, strength}` for what it drives",
        )?;
        self.line.as_ref().map_or(Ok(()), |line| line.validate(self.carrier.is_some()))?;
        each("drives", &self.drives, |drive| {
            require(
                self.carrier.is_some() || is_unturned(&drive.phase),
                "phase",
                "a channel without a `carrier` has no phase: remove it, and for 180 deg negate `strength`",
            )?;
            drive.on(&all[modes.find(&drive.mode, "mode")?]).map(drop)
        })
    }

    /// `rate` and `bandwidth` are its AWG's.
    pub(super) fn validate_modulation(
        &self,
        rate: f64,
        bandwidth: Option<Frequency>,
    ) -> Result<(), InputError> {
        let (Some(offset), field) = (self.intermediate_frequency, "intermediate_frequency") else {
            return Ok(());
        };
        require(
            self.carrier.is_some(),
            field,
            "a channel without a `carrier` is not modulated: remove it, or add one",
        )?;
        let nyquist = Frequency::new(rate / 2.0);
        let message = format_args!(
            "{offset} is at or beyond the AWG's Nyquist frequency, {nyquist}: give the carrier less the local \
             oscillator's frequency, or use a faster AWG"
        );
        require(offset.value().abs() < nyquist.value(), field, message)?;
        let passes = bandwidth
            .is_none_or(|bandwidth| offset.value().abs() <= FILTER_REACH * bandwidth.value());
        require(
            passes,
            field,
            format_args!("{offset} is far beyond the AWG's `bandwidth`: lower it, or correct that"),
        )
    }
}

/// Whether `name.csv` is one file inside its folder, on Linux, macOS and Windows.
fn is_file_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_lowercase();
    let is_port =
        |port| stem.strip_prefix(port).is_some_and(|n| n.len() == 1 && n.parse::<u8>().is_ok());
    let reserved =
        ["con", "prn", "aux", "nul"].contains(&stem.as_str()) || is_port("com") || is_port("lpt");
    name.len() <= 100
        && !reserved
        && !name.contains(['/', '\\', ':', '*', '?', '"', '<', '>', '|'])
        && !name.starts_with(['.', ' '])
        && !name.ends_with(['.', ' '])
}
