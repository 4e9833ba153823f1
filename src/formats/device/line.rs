//! A channel's line. The doc comments are also the JSON Schema's descriptions.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::names::each;
use crate::base::error::{InputError, require};
use crate::formats::text::number::Complex;
use crate::formats::text::quantity::Time;
use crate::problem;

pub(crate) const MOST_TAPS: usize = 1024;
pub(crate) const MOST_EXPONENTIALS: usize = 8;
const MOST_ECHOES: usize = 16;
/// In ns.
pub(crate) const TAIL_TIMES: std::ops::RangeInclusive<f64> = 1e-3..=1e6;
const LONGEST_DELAY: f64 = 1e4;
/// Of any tap or amplitude, against the direct signal.
const LARGEST: f64 = 10.0;

/// What lies between the AWG and the device. The compiler undoes it in the samples.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Line {
    /// A causal filter on the samples, at the AWG's rate.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub taps: Vec<f64>,
    /// The step response is 1 + Σ amplitude · exp(−t/time).
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exponentials: Vec<Exponential>,
    /// Further paths beside the direct one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub echoes: Vec<Echo>,
    /// Of the whole channel, against the others. It may be negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<Time>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Exponential {
    pub amplitude: f64,
    pub time: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Echo {
    /// On the envelope, so with the carrier's phase over the delay.
    pub amplitude: Complex,
    /// After the direct path.
    pub delay: Time,
}

impl Line {
    pub(super) fn validate(&self, has_carrier: bool) -> Result<(), InputError> {
        let lists = [
            ("taps", self.taps.len(), MOST_TAPS, "give a slow response as `exponentials`"),
            ("exponentials", self.exponentials.len(), MOST_EXPONENTIALS, "keep the largest"),
            ("echoes", self.echoes.len(), MOST_ECHOES, "keep the largest"),
        ];
        for (key, count, most, mend) in lists {
            require(
                count <= most,
                format_args!("line.{key}"),
                format_args!("{count} are over the limit of {most}: {mend}"),
            )?;
        }
        let moderate = |size: f64, field| {
            require(
                size.abs() <= LARGEST,
                field,
                format_args!(
                    "over the limit of {LARGEST}: give it as a share of the direct signal"
                ),
            )
        };
        let soon = |delay: Time, field| {
            require(
                delay.value().abs() <= LONGEST_DELAY,
                field,
                format_args!("over the limit of {}: check its unit", Time::new(LONGEST_DELAY)),
            )
        };
        each("line.taps", &self.taps, |&tap| moderate(tap, ""))?;
        let passes = self.taps.is_empty() || self.taps.iter().any(|&tap| tap != 0.0);
        require(
            passes,
            "line.taps",
            "all are zero, so nothing would arrive: leave the key out for no filter",
        )?;
        each("line.exponentials", &self.exponentials, |&Exponential { amplitude, time }| {
            let [least, most] = [*TAIL_TIMES.start(), *TAIL_TIMES.end()].map(Time::new);
            let message = format_args!(
                "{time} is beyond the limits of {least} to {most}: check its unit, or leave the term out"
            );
            require(TAIL_TIMES.contains(&time.value()), "time", message)?;
            moderate(amplitude, "amplitude")
        })?;
        each("line.echoes", &self.echoes, |&Echo { amplitude, delay }| {
            let message = "a channel without a `carrier` is one real signal: give a real amplitude";
            require(has_carrier || amplitude.0.im == 0.0, "amplitude", message)?;
            moderate(amplitude.0.norm(), "amplitude")?;
            soon(delay, "delay")
        })?;
        self.delay.map_or(Ok(()), |delay| soon(delay, "line.delay"))
    }
}

impl From<&Line> for problem::Line {
    fn from(Line { taps, exponentials, echoes, delay }: &Line) -> Self {
        Self {
            taps: taps.clone(),
            exponentials: exponentials.iter().map(|e| (e.amplitude, e.time.value())).collect(),
            echoes: echoes.iter().map(|echo| (echo.amplitude.0, echo.delay.value())).collect(),
            delay: delay.map_or(0.0, Time::value),
        }
    }
}
