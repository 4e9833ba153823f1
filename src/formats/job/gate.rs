//! A job's `gate`. The doc comments are also the JSON Schema's descriptions.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{MapAccess, SeqAccess};
use serde::{Deserialize, Serialize};

use super::named_gates::GateName;
use crate::formats::text::number::Complex;
use crate::formats::text::quantity::{Angle, Frequency};
use crate::formats::text::shapes::{Shapes, deserialize_by_shape, from_map, from_scalar};

/// The inputs `from` go to `to` · G, up to a global phase. G is `name`, `matrix` or the identity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "Gate")]
pub(crate) struct GateSection {
    /// A one-qubit name on several qubits acts on each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<GateName>,
    /// Of `rx`, `ry`, `rz`, `rzx`, `rzz` or `cphase`, or the θ of `fsim`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub angle: Option<Angle>,
    /// The φ of `fsim`, which multiplies |11⟩ by exp(−iφ).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<Angle>,
    /// A unitary, by rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrix: Option<Vec<Vec<Complex>>>,
    /// Makes `from` and `to` these modes' computational states. The first is the most significant.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub modes: Vec<String>,
    /// The computational levels of each of `modes`, 2 by default.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dimensions: Vec<usize>,
    /// Orthonormal input states, in place of `modes`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub from: Vec<State>,
    /// Orthonormal output states; `from` by default.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub to: Vec<State>,
    pub basis: Basis,
    pub frame: Frame,
    /// Each qubit may end with a Z phase, which the bundle states.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub virtual_z: bool,
    /// φ by mode: the pulse, followed by exp(−i Σ φ n), is the gate.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub z_phases: IndexMap<String, Angle>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Basis {
    /// The drift's eigenvectors, each labelled by the bare state that it overlaps most.
    #[default]
    Dressed,
    Bare,
}

/// The rotating frame in which the gate is meant.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Frame {
    Named(FrameName),
    /// A frequency for each modelled mode.
    Given(IndexMap<String, Frequency>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FrameName {
    /// Each mode's own 0→1 frequency.
    Qubits,
    Lab,
}

/// A value by mode. The other modes are in level 0.
pub(crate) type Product = IndexMap<String, ModeState>;

#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum State {
    /// A value by mode. The other modes are in level 0.
    Product(Product),
    /// A superposition, which is normalised.
    Sum(Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Term {
    pub weight: Complex,
    pub state: Product,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum ModeState {
    Level(usize),
    Field(FieldState),
}

/// A coherent state, or a cat: its levels that equal `residue` modulo `legs`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FieldState {
    /// α of a coherent state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coherent: Option<Complex>,
    /// α of a cat state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cat: Option<Complex>,
    /// 2 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub legs: Option<usize>,
    /// 0 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residue: Option<usize>,
}

impl GateSection {
    /// Such as "cnot", "ry(90 deg)" or "state preparation".
    pub fn label(&self) -> String {
        let angles: Vec<_> = self.angle.iter().chain(&self.phase).map(Angle::to_string).collect();
        match self.name {
            Some(name) if angles.is_empty() => name.word().into(),
            Some(name) => format!("{}({})", name.word(), angles.join(", ")),
            None if self.from.len() == 1 => "state preparation".into(),
            None if self.matrix.is_none() && self.to.is_empty() => "identity".into(),
            None => "gate".into(),
        }
    }
}

impl Default for Frame {
    fn default() -> Self {
        Self::Named(FrameName::Qubits)
    }
}

impl Shapes for Frame {
    const EXPECTED: &'static str = "`qubits`, `lab`, or a map from modes to frequencies";

    fn scalar(text: &str) -> Result<Self, String> {
        from_scalar(text).map(Self::Named)
    }

    fn map<'de, A: MapAccess<'de>>(map: A) -> Result<Self, A::Error> {
        from_map(map).map(Self::Given)
    }
}

impl Shapes for State {
    const EXPECTED: &'static str = "a state such as `{q0: 1}`, or a list of `{weight, state}`";

    fn list<'de, A: SeqAccess<'de>>(list: A) -> Result<Self, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Self::Sum)
    }

    fn map<'de, A: MapAccess<'de>>(map: A) -> Result<Self, A::Error> {
        from_map(map).map(Self::Product)
    }
}

impl Shapes for ModeState {
    const EXPECTED: &'static str = "a level, `{coherent: α}` or `{cat: α, legs: 2, residue: 0}`";

    fn scalar(text: &str) -> Result<Self, String> {
        from_scalar(text).map(Self::Level)
    }

    fn map<'de, A: MapAccess<'de>>(map: A) -> Result<Self, A::Error> {
        from_map(map).map(Self::Field)
    }
}

deserialize_by_shape!(Frame, State, ModeState);

impl State {
    /// Its product states, each with its weight and its field, given the state's own `field`.
    pub fn terms(&self, field: &str) -> Vec<(Complex, &Product, String)> {
        match self {
            Self::Product(product) => vec![(Complex(1.0.into()), product, field.to_owned())],
            Self::Sum(terms) => terms
                .iter()
                .enumerate()
                .map(|(index, term)| (term.weight, &term.state, format!("{field}[{index}].state")))
                .collect(),
        }
    }
}
