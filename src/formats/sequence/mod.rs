//! A sequence file. The doc comments are also the JSON Schema's descriptions.

mod draft;
mod load;
mod plan;
mod scope;
mod sources;
mod whole;

use indexmap::IndexMap;
pub(crate) use plan::SequencePlan;
use schemars::JsonSchema;
use serde::de::SeqAccess;
use serde::de::value::SeqAccessDeserializer;
use serde::{Deserialize, Serialize};

use super::job::{Approximation, Method, path_or_device};
use super::text::Document;
use super::text::number::Fraction;
use super::text::quantity::{Angle, Time};
use super::text::shapes::{Shapes, deserialize_by_shape};
use crate::{Bundle, Device};

/// Gates to play one after another, with their bundles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sequence {
    pub(crate) file: SequenceFile,
    /// By the names under `play`.
    pub(crate) bundles: IndexMap<String, Bundle>,
    source: Document,
}

/// Compiled gates, virtual Z gates and waits, to be played as one waveform a channel.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Sequence")]
pub(crate) struct SequenceFile {
    #[serde(default)]
    format: SequenceFormat,
    /// A path relative to this file, or the device inline. By default the bundles' own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "path_or_device", !default)]
    device: Option<Device>,
    #[serde(default)]
    goal: SequenceGoal,
    #[serde(default)]
    model: SequenceModel,
    #[serde(default)]
    verify: SequenceVerify,
    /// With `false`, the gates are judged as they are given, and no sample is changed for `goal.each`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    correct: Option<bool>,
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
enum SequenceFormat {
    #[default]
    #[serde(rename = "riga-sequence/1")]
    V1,
}

/// What the verified numbers must not exceed.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct SequenceGoal {
    /// Of the whole: by default (Σ √goal)² over the bundles played, and none under `method: local`.
    infidelity: Option<Fraction>,
    /// By default (Σ √goal)² over the bundles played, and ten times their loosest under `method: local`.
    forbidden_population: Option<Fraction>,
    /// Of any gate's or wait's error in context. Under `method: local` it is by default ten times each
    /// gate's own goal, and for a wait the loosest of those.
    each: Option<Fraction>,
}

/// What is simulated beside the bundles' own modes.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct SequenceModel {
    /// Neighbours whose qubit state the sequence must keep, whatever it is.
    spectators: Vec<String>,
    /// Whether unused neighbours count as qubits that wait. By default only under `method: local`.
    neighbours: Option<bool>,
}

/// The model that judges the samples.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct SequenceVerify {
    /// The levels added to every inexact mode. By default the most that a bundle has.
    extra_levels: Option<usize>,
    /// By default `none` if any bundle is verified so, else `rwa`.
    approximation: Option<Approximation>,
    /// By default `whole`, unless the limits refuse that.
    method: Option<Method>,
}

/// One of `play`, `rz` and `wait`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Step {
    /// A bundle's directory relative to this file, or a list of those that start together.
    #[serde(skip_serializing_if = "Option::is_none")]
    play: Option<Play>,
    /// An angle by mode: exp(i angle n), as a change of frame that takes no time.
    #[serde(skip_serializing_if = "Option::is_none")]
    rz: Option<IndexMap<String, Angle>>,
    /// A time in which nothing is played.
    #[serde(skip_serializing_if = "Option::is_none")]
    wait: Option<Time>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
enum Play {
    One(String),
    Together(Vec<String>),
}

impl Shapes for Play {
    const EXPECTED: &'static str = "a bundle's directory, or a list of them";

    fn scalar(text: &str) -> Result<Self, String> {
        Ok(Self::One(text.into()))
    }

    fn list<'de, A: SeqAccess<'de>>(list: A) -> Result<Self, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Self::Together)
    }
}

deserialize_by_shape!(Play);

impl Step {
    fn played(&self) -> &[String] {
        match &self.play {
            Some(Play::One(name)) => std::slice::from_ref(name),
            Some(Play::Together(names)) => names,
            None => &[],
        }
    }
}

impl SequenceFile {
    /// Each bundle's name, with the field of the first step that plays it.
    fn names(&self) -> IndexMap<&str, String> {
        let mut names = IndexMap::new();
        for (index, step) in self.steps.iter().enumerate() {
            for name in step.played() {
                names.entry(name.as_str()).or_insert_with(|| format!("steps[{index}].play"));
            }
        }
        names
    }
}
