//! A job's `pulse`. The doc comments are also the JSON Schema's descriptions.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formats::text::number::{Complex, Fraction};
use crate::formats::text::quantity::{Frequency, Time};

/// How the pulse is shaped. What is left out is chosen from the device.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Pulse")]
pub(crate) struct PulseSection {
    /// By default `hann`, and on flux channels a flat one with short edges.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<Window>,
    /// Each flux channel's samples sum to zero, so that the line's slow tails cancel.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub net_zero: bool,
    /// Of the random harmonics that the search starts from.
    pub seed: u64,
    /// Correct the samples for hold and filter after RIGA.
    pub refine: bool,
    /// What chooses among the pulses that pass; by default `energy`. It needs `refine`.
    #[serde(skip_serializing_if = "Minimise::is_default")]
    pub minimise: Minimise,
    /// 99 % of each envelope's energy lies within ± this frequency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<Frequency>,
    pub lyapunov: Lyapunov,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goal_strategy: Option<GoalStrategy>,
    pub global_phase: GlobalPhase,
    pub scheme: Scheme,
    pub feedback: Feedback,
    /// Extrapolate between RIGA's steps.
    pub momentum: bool,
    /// The feedback's gain K, with the pulse in full scales.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain: Option<Time>,
    /// RIGA's time intervals over the gate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<usize>,
    /// The most steps that RIGA may take.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_steps: Option<usize>,
    /// The decay rate of forbidden population during RIGA, in units of 1/duration.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forbidden_penalty: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub harmonics: Option<Harmonics>,
}

impl Default for PulseSection {
    fn default() -> Self {
        Self {
            window: None,
            net_zero: false,
            seed: 0,
            refine: true,
            minimise: Minimise::Energy,
            bandwidth: None,
            lyapunov: Lyapunov::PartialTrace,
            goal_strategy: None,
            global_phase: GlobalPhase::Free,
            scheme: Scheme::Smooth,
            feedback: Feedback::ClosedLoop,
            momentum: true,
            gain: None,
            intervals: None,
            max_steps: None,
            forbidden_penalty: None,
            harmonics: None,
        }
    }
}

/// The seed: window · amplitude · Σ [a sin(2π l t / period) + b cos(2π l t / period)], l from 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Harmonics {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<Time>,
    /// In full scales.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amplitude: Option<Fraction>,
    /// By channel, as I + iQ, in place of random ones. What is left out is zero.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub coefficients: IndexMap<String, Coefficients>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Coefficients {
    /// Of the sines.
    pub a: Vec<Complex>,
    /// Of the cosines.
    pub b: Vec<Complex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Window {
    #[serde(alias = "hanning")]
    Hann,
    FlatTop,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Minimise {
    /// The least Σ ∫ |s|² dt, in full scales, as far as that is found quickly.
    Energy,
    /// The least error under the device's `t1` and `t2`; with `shortest`, over the duration too.
    Decoherence,
    /// Whatever passes first.
    None,
}

impl Minimise {
    fn is_default(&self) -> bool {
        *self == Self::Energy
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lyapunov {
    PartialTrace,
    /// Σ tan²(θ/2). The gate must have as many inputs as the model has states.
    Cayley,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum GoalStrategy {
    Fixed,
    Clamped,
    Switched,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum GlobalPhase {
    Free,
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scheme {
    Smooth,
    PiecewiseConstant,
    CayleyRk4,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Feedback {
    ClosedLoop,
    /// First-order GRAPE.
    OpenLoop,
}
