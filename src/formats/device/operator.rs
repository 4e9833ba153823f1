//! The operators that couplings and drives name.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use crate::formats::text::shapes::{Shapes, deserialize_by_shape};

/// An operator of one mode, in a `product`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Factor {
    Raise,
    Lower,
    Number,
    X,
    Z,
    /// One that the mode's kind has, or that it lists under `operators`.
    Named(String),
}

/// What a drive acts through.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum DriveOperator {
    #[default]
    X,
    Number,
    Flux,
    /// As in a `product`.
    Named(String),
}

/// The words of an enum whose last variant holds any other.
macro_rules! words {
    ($name:ident, $about:literal, $($variant:ident = $word:literal),*) => {
        impl $name {
            pub fn of(text: &str) -> Self {
                match text.trim().to_lowercase().as_str() {
                    $($word => Self::$variant,)*
                    _ => Self::Named(text.trim().into()),
                }
            }

            pub fn word(&self) -> &str {
                match self {
                    $(Self::$variant => $word,)*
                    Self::Named(name) => name,
                }
            }
        }

        impl Shapes for $name {
            const EXPECTED: &'static str = "an operator's name, such as `x`";

            fn scalar(text: &str) -> Result<Self, String> {
                Ok(Self::of(text))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.word())
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({"type": "string", "description": $about, "examples": [$($word,)* "charge", "phase"]})
            }
        }

        deserialize_by_shape!($name);
    };
}

words!(
    Factor,
    "A ladder operator, n, Z = 1 − 2n, or an operator that the mode names.",
    Raise = "raise",
    Lower = "lower",
    Number = "number",
    X = "x",
    Z = "z"
);
words!(
    DriveOperator,
    "x, n, the flux through the mode's tuning, or an operator that the mode names.",
    X = "x",
    Number = "number",
    Flux = "flux"
);
