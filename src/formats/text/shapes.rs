//! Fields that users write in several shapes. Unlike untagged enums, these keep inner errors.

use std::fmt;
use std::marker::PhantomData;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::Node;

/// A value that is written as a scalar, a list or a map. Each shape is refused by default.
pub(crate) trait Shapes: Sized {
    /// Completes "write …".
    const EXPECTED: &'static str;

    fn scalar(text: &str) -> Result<Self, String> {
        Err(format!("found {}: write {}", super::suggest::shown(text), Self::EXPECTED))
    }

    fn list<'de, A: SeqAccess<'de>>(_: A) -> Result<Self, A::Error> {
        Err(de::Error::invalid_type(Unexpected::Seq, &Self::EXPECTED))
    }

    fn map<'de, A: MapAccess<'de>>(_: A) -> Result<Self, A::Error> {
        Err(de::Error::invalid_type(Unexpected::Map, &Self::EXPECTED))
    }
}

pub(crate) fn deserialize<'de, T: Shapes, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    from.deserialize_any(ByShape(PhantomData))
}

/// Implements `Deserialize` through [`Shapes`].
macro_rules! deserialize_by_shape {
    ($($name:ty),*) => {
        $(impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                $crate::formats::text::shapes::deserialize(from)
            }
        })*
    };
}
pub(crate) use deserialize_by_shape;

pub(crate) fn from_scalar<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    T::deserialize(&Node::plain(text)).map_err(|mistake| mistake.to_string())
}

pub(crate) fn from_map<'de, T: Deserialize<'de>, A: MapAccess<'de>>(map: A) -> Result<T, A::Error> {
    T::deserialize(MapAccessDeserializer::new(map))
}

struct ByShape<T>(PhantomData<T>);

impl<'de, T: Shapes> Visitor<'de> for ByShape<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(T::EXPECTED)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        T::scalar(text).map_err(E::custom)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        self.visit_str(&format!("{number:?}"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<T, A::Error> {
        T::list(list)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::map(map)
    }
}

/// One value for all, or a value by name.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(crate) enum AllOrEach<T> {
    All(T),
    Each(IndexMap<String, T>),
}

impl<T: DeserializeOwned> Shapes for AllOrEach<T> {
    const EXPECTED: &'static str = "one value, or a map from names to values";

    fn scalar(text: &str) -> Result<Self, String> {
        from_scalar(text).map(Self::All)
    }

    fn map<'de, A: MapAccess<'de>>(map: A) -> Result<Self, A::Error> {
        from_map(map).map(Self::Each)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for AllOrEach<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        deserialize(from)
    }
}

impl<T> AllOrEach<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        match self {
            Self::All(value) => Some(value),
            Self::Each(values) => values.get(name),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        let values = match self {
            Self::All(_) => None,
            Self::Each(values) => Some(values),
        };
        values.into_iter().flat_map(IndexMap::keys)
    }
}
