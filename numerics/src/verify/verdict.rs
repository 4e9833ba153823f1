//! What verification reports.

use serde::{Deserialize, Serialize};

use crate::problem::Method;

/// The verdict on a set of samples, as the AWG plays them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Verification {
    /// Whether `reasons` is empty.
    pub passed: bool,
    /// How the samples were simulated.
    pub method: Method,
    /// 1 − |tr(F† X E) / n̄|² on the device as calibrated. Under [`Method::Local`], the sum of the
    /// gates' and the waits' errors in context.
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
    /// What each simplification of the model hides.
    pub omitted: Omitted,
    /// The worst figures over the job's `robust` range, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub robust: Option<RobustFigures>,
    /// The average gate error under the Lindblad equation, where the device has `t1` or `t2`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decoherence_error: Option<f64>,
    /// The largest share of an envelope's energy outside `pulse.bandwidth`, if the job sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub out_of_band: Option<f64>,
    /// Only for a tuned pulse, whose `infidelity` and `leakage` were measured and not simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<f64>,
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

/// The infidelity of the same samples with one simplification lifted, within a factor of 1.5 once
/// it is above the goal. None where it does not apply, or where a note says that it was skipped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Omitted {
    /// Without the rotating-wave approximation.
    pub rotating_wave: Option<f64>,
    /// With cos φ transmons in place of Duffing ladders.
    pub transmon_ladder: Option<f64>,
    /// With the worst of the neighbours that are left out as a spectator, whose Z phase is free.
    pub neighbours: Option<f64>,
    /// With the gate timed to the end of its padded waveforms.
    pub padding: Option<f64>,
    /// With two more levels on each inexact mode.
    pub truncation: Option<f64>,
}

/// One of a verdict's notes, which it holds and writes as text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Note<'a> {
    /// Something may be wrong with the job or the pulse.
    Warning(&'a str),
    Remark(&'a str),
}

const WARNING: &str = "warning: ";

impl<'a> From<&'a str> for Note<'a> {
    fn from(text: &'a str) -> Self {
        text.strip_prefix(WARNING).map_or(Self::Remark(text), Self::Warning)
    }
}

impl From<Note<'_>> for String {
    fn from(note: Note) -> Self {
        match note {
            Note::Warning(text) => format!("{WARNING}{text}"),
            Note::Remark(text) => text.into(),
        }
    }
}

impl Omitted {
    /// Each figure that is known, with its key.
    #[doc(hidden)]
    pub fn figures(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        let all = [
            ("rotating_wave", self.rotating_wave),
            ("transmon_ladder", self.transmon_ladder),
            ("neighbours", self.neighbours),
            ("padding", self.padding),
            ("truncation", self.truncation),
        ];
        all.into_iter().filter_map(|(key, figure)| Some((key, figure?)))
    }
}

impl Verification {
    /// The verdict on samples that could not be played: no number is known.
    #[doc(hidden)]
    pub fn not_simulated() -> Self {
        Self {
            infidelity: f64::NAN,
            forbidden_population: f64::NAN,
            leakage: f64::NAN,
            infidelity_goal: f64::NAN,
            forbidden_population_goal: f64::NAN,
            step_ns: f64::NAN,
            step_error: f64::NAN,
            ..Self::default()
        }
    }

    /// Whether a figure in `omitted` deserves a warning: it is above twice the goal and, where the
    /// pulse misses that anyway, twice its infidelity.
    #[doc(hidden)]
    pub fn warns_of(&self, figure: f64) -> bool {
        figure > 2.0 * self.infidelity_goal.max(self.infidelity)
    }

    /// Fails the verdict for each warning about what it leaves out.
    #[doc(hidden)]
    pub fn be_strict(&mut self) {
        for (key, figure) in self.omitted.figures() {
            if self.warns_of(figure) {
                self.fail(format!("strict: omitted.{key}, {figure:.3e}, is over twice the goal"));
            }
        }
    }

    #[doc(hidden)]
    pub fn typed_notes(&self) -> impl Iterator<Item = Note<'_>> {
        self.notes.iter().map(|note| note.as_str().into())
    }

    /// The notes that say that something may be wrong, without their label.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().filter_map(|note| note.strip_prefix(WARNING))
    }

    #[doc(hidden)]
    pub fn warn(&mut self, warning: impl ToString) {
        self.notes.push(Note::Warning(&warning.to_string()).into());
    }

    #[doc(hidden)]
    pub fn fail(&mut self, reason: impl Into<String>) {
        self.passed = false;
        self.reasons.push(reason.into());
    }
}

/// An error within [0, 1], whatever rounding or an unstable step has made of it.
pub fn as_share(error: f64) -> f64 {
    if error.is_nan() { 1.0 } else { error.clamp(0.0, 1.0) }
}
