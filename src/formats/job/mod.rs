//! A job file. The doc comments are also the JSON Schema's descriptions.

mod complete;
pub(crate) mod gate;
pub(super) mod named_gates;
pub(crate) mod pulse;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::MapAccess;
use serde::{Deserialize, Serialize};

use super::device::Device;
use super::job::gate::GateSection;
use super::job::pulse::PulseSection;
use super::text::Document;
use super::text::number::Fraction;
use super::text::quantity::{Frequency, Percentage, Time};
use super::text::shapes::{AllOrEach, Shapes, deserialize_by_shape, from_map};
use crate::problem::{Mode, Problem};

/// The levels that verification adds to each inexact mode, unless the job says otherwise.
pub(super) const EXTRA_LEVELS: usize = 3;
/// Of the infidelity and of the forbidden population.
pub(super) const DEFAULT_GOAL: f64 = 1e-3;

/// One gate to compile on a device.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Job {
    #[serde(default)]
    pub(crate) format: JobFormat,
    /// A path relative to the job file, or the device inline.
    #[serde(default)]
    #[schemars(schema_with = "path_or_device", !default)]
    pub(crate) device: Device,
    pub(crate) gate: GateSection,
    pub(crate) duration: Duration,
    #[serde(default)]
    pub(crate) model: ModelSection,
    #[serde(default)]
    pub(crate) goal: GoalSection,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) robust: Option<Robust>,
    #[serde(default)]
    pub(crate) pulse: PulseSection,
    #[serde(default)]
    pub(crate) verify: Verify,
    #[serde(skip)]
    pub(crate) source: Document,
}

pub(super) fn path_or_device(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({"anyOf": [{"type": "string"}, generator.subschema_for::<Device>()]})
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) enum JobFormat {
    #[default]
    #[serde(rename = "riga-job/1")]
    V1,
}

/// The gate's length: a whole number of samples on every channel used.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Duration {
    Fixed(Time),
    Search(Search),
}

/// A search for the shortest duration that passes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Search {
    pub shortest: bool,
    /// The longest duration to try. It is rounded down to the sample grid.
    pub at_most: Time,
}

impl Shapes for Duration {
    const EXPECTED: &'static str = "a time such as `20 ns`, or `{shortest: true, at_most: 400 ns}`";

    fn scalar(text: &str) -> Result<Self, String> {
        text.parse().map(Self::Fixed)
    }

    fn map<'de, A: MapAccess<'de>>(map: A) -> Result<Self, A::Error> {
        from_map(map).map(Self::Search)
    }
}

deserialize_by_shape!(Duration);

/// The part of the device that is simulated.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Model")]
pub(crate) struct ModelSection {
    /// By default those that the gate names. Any others start and end in level 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modes: Option<Vec<String>>,
    /// Neighbours whose qubit state the gate must keep, whatever it is.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spectators: Vec<String>,
    /// Finds the gate's neighbours, and makes it hold whatever their state. Their channels may play.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub neighbours: bool,
    /// By default those whose first drive is on a modelled mode that is no spectator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channels: Option<Vec<String>>,
    /// Design truncations by mode, in place of the device's.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub levels: IndexMap<String, usize>,
    /// By default `rwa`, which a compile drops where it would cost more than the goal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approximation: Option<Approximation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Approximation {
    /// The rotating-wave approximation.
    #[default]
    Rwa,
    None,
}

/// What the verified figures must not exceed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Goal")]
pub(crate) struct GoalSection {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("default" = DEFAULT_GOAL))]
    pub infidelity: Option<Fraction>,
    pub forbidden_population: Fraction,
}

impl Default for GoalSection {
    fn default() -> Self {
        Self { infidelity: None, forbidden_population: Fraction(DEFAULT_GOAL) }
    }
}

/// The errors, each ±, that the goal must hold against.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Robust {
    /// Of every modelled mode's frequency, or by mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detuning: Option<AllOrEach<Frequency>>,
    /// Of every channel's strength, or by channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amplitude: Option<AllOrEach<Percentage>>,
}

/// The model that judges the samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Verify {
    /// The levels added to every inexact mode, or by mode.
    pub extra_levels: AllOrEach<usize>,
    /// The lowest forbidden level by mode. By default each inexact mode's top design level.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub forbidden_from: IndexMap<String, usize>,
    /// By default the model's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub approximation: Option<Approximation>,
    /// `local` in the job of a sequence that was verified so. Its gates are in `sequence.json`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<Method>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    /// One simulation of all the modes.
    Whole,
    /// Each gate and each wait in its context, by clusters of modes.
    Local,
}

impl Job {
    /// Its `goal.infidelity`, unless that is left out.
    pub(crate) fn stated_goal(&self) -> Option<f64> {
        self.goal.infidelity.map(|goal| goal.0)
    }

    /// Whether its gate is no one matrix, but a sequence's list of local gates.
    pub(crate) fn is_listed(&self) -> bool {
        let GateSection { name, matrix, from, .. } = &self.gate;
        self.verify.is_local()
            && !self.model.neighbours
            && name.is_none()
            && matrix.is_none()
            && from.is_empty()
    }

    /// The computational levels of each mode of `problem`, its own: 1 for one that stays in level 0.
    pub(crate) fn dimensions(&self, problem: &Problem) -> Vec<usize> {
        let stated = self.gate.dimensions.iter().copied().chain(std::iter::repeat(2));
        let named: IndexMap<_, _> = self.gate.modes.iter().zip(stated).collect();
        let dimension =
            |m: &Mode| named.get(&m.name).copied().unwrap_or(1 + usize::from(m.spectator));
        problem.hardware.modes.iter().map(dimension).collect()
    }
}

impl Verify {
    pub fn is_local(&self) -> bool {
        self.method == Some(Method::Local)
    }
}

impl Default for Verify {
    fn default() -> Self {
        Self {
            extra_levels: AllOrEach::All(EXTRA_LEVELS),
            forbidden_from: IndexMap::new(),
            approximation: None,
            method: None,
        }
    }
}
