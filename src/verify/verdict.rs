//! What verification reports.

use serde::{Deserialize, Serialize};

/// The verdict on a set of samples, as the AWG plays them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Verification {
    /// Whether `reasons` is empty.
    pub passed: bool,
    /// 1 − |tr(F† X E) / n̄|² on the device as calibrated.
    pub infidelity: f64,
    /// The peak, over time and inputs, of the population in forbidden levels.
    pub forbidden_population: f64,
    /// 1 − ‖F† X E‖² / n̄.
    pub leakage: f64,
    /// The job's goal for `infidelity`.
    pub infidelity_goal: f64,
    /// The job's goal for `forbidden_population`.
    pub forbidden_population_goal: f64,
    /// Each thing that stands in the way of a pass.
    pub reasons: Vec<String>,
    /// What the user should know, but does not fail the pulse.
    pub notes: Vec<String>,
    /// The truncation of each modelled mode.
    pub levels: Vec<usize>,
    /// The integration step behind the figures, in ns.
    pub step_ns: f64,
    /// How far the infidelity moved when the step was halved to `step_ns`.
    pub step_error: f64,
    /// The worst figures over the job's `robust` range, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robust: Option<RobustFigures>,
    /// The average gate error under the Lindblad equation, where the device has `t1` or `t2`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decoherence_error: Option<f64>,
    /// The largest share of an envelope's energy outside `pulse.bandwidth`, if the job sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub out_of_band: Option<f64>,
    /// The peak, over time and inputs, of the population in bare states that have a mode above the
    /// gate's own levels, where the model has such states.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_population: Option<f64>,
    /// How hard each channel is driven.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub channels: Vec<ChannelFigures>,
}

/// One channel's samples s, in full scales.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ChannelFigures {
    /// The channel's name.
    pub name: String,
    /// ∫ |s|² dt: the time at full scale that has the same energy.
    pub energy_ns: f64,
    /// The largest |s|.
    pub peak: f64,
}

/// The worst case over a range of detunings and amplitude errors.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RobustFigures {
    /// The number of points simulated.
    pub points: usize,
    /// The largest infidelity among them.
    pub infidelity: f64,
    /// The largest forbidden population among them.
    pub forbidden_population: f64,
    /// Each modelled mode's detuning at the largest infidelity, in GHz.
    pub detuning_ghz: Vec<f64>,
    /// Each channel's relative amplitude error there.
    pub amplitude: Vec<f64>,
}

impl Verification {
    pub(crate) fn fail(&mut self, reason: impl Into<String>) {
        self.passed = false;
        self.reasons.push(reason.into());
    }
}
