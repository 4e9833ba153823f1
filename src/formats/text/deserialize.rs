//! serde over the tree, with errors that name the field and the mend.

use std::fmt::Display;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Expected, Unexpected, Visitor};

use super::number;
use super::suggest::suggest;
use super::tree::{Content, Node};
use crate::base::error::InputError;

/// The field grows on the way out, one parent at a time.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub(crate) struct Mistake(pub InputError);

impl Mistake {
    fn within(self, parent: &str) -> Self {
        Self(self.0.within(parent))
    }
}

impl de::Error for Mistake {
    fn custom<T: Display>(message: T) -> Self {
        Self(InputError::new("", message.to_string()))
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit => "no value".into(),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "a map".into(),
            Unexpected::Str(text) => number::shown(text),
            other => other.to_string(),
        };
        Self::custom(format!("found {found}: write {expected}"))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        let mend = match key.split_once(':') {
            Some((before, _)) if known.contains(&before) => "put a space after the colon".into(),
            _ => suggest(key, known.iter().copied()),
        };
        Self::custom(format!("unknown key {}: {mend}", number::shown(key)))
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        let mend = suggest(word, known.iter().copied());
        Self::custom(format!("unknown value {}: {mend}", number::shown(word)))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::custom(format!("missing: add `{key}`")).within(key)
    }
}

impl Node {
    fn mismatch(&self, expected: &str) -> Mistake {
        let found = match &self.content {
            Content::Null => Unexpected::Unit,
            Content::Scalar { text, .. } => Unexpected::Str(text),
            Content::List(_) => Unexpected::Seq,
            Content::Map(_) => Unexpected::Map,
        };
        Mistake::invalid_type(found, &expected)
    }

    fn scalar(&self, expected: &str) -> Result<&str, Mistake> {
        self.text().ok_or_else(|| self.mismatch(expected))
    }
}

macro_rules! forward {
    ($($method:ident)* => $target:ident) => {
        $(fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
            self.$target(visitor)
        })*
    };
}

impl<'de> Deserializer<'de> for &Node {
    type Error = Mistake;

    /// An unquoted scalar is a number or a boolean only if that writes back as the same value.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        match &self.content {
            Content::Null => visitor.visit_unit(),
            Content::List(_) => self.deserialize_seq(visitor),
            Content::Map(_) => self.deserialize_map(visitor),
            Content::Scalar { text, quoted: true } => visitor.visit_str(text),
            Content::Scalar { text, .. } => match serde_json::from_str(text) {
                Ok(serde_json::Value::Bool(value)) => visitor.visit_bool(value),
                Ok(serde_json::Value::Number(value)) if *value.to_string() == **text => {
                    value.deserialize_any(visitor).map_err(Mistake::custom)
                }
                _ => visitor.visit_str(text),
            },
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        const EXPECTED: &str = "`true` or `false`";
        match self.scalar(EXPECTED)?.trim().to_lowercase().as_str() {
            "true" | "yes" | "on" => visitor.visit_bool(true),
            "false" | "no" | "off" => visitor.visit_bool(false),
            _ => Err(self.mismatch(EXPECTED)),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_u64(number::whole(self.scalar("a whole number")?).map_err(Mistake::custom)?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_f64(number::real(self.scalar("a number")?).map_err(Mistake::custom)?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_str(self.scalar("a name or a text")?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        let items = match &self.content {
            Content::List(items) => &items[..],
            Content::Null => &[],
            _ => return Err(self.mismatch("a list, in [brackets] or with a dash for each item")),
        };
        visitor.visit_seq(Items(items.iter().enumerate()))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        if self.entries().is_none() && !self.is_null() {
            return Err(self.mismatch("a map of `key: value` pairs"));
        }
        visitor.visit_map(Entries { rest: self.entries().into_iter().flatten(), current: None })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        self.deserialize_map(visitor)
    }

    /// Keywords are read whatever their case, and with `-` or a space for `_`.
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        words: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        let written = self.scalar(&format!("one of {}", super::listed(words.iter().copied())))?;
        let letters = |word: &str| word.trim().to_lowercase().replace(['-', '_', ' '], "");
        let word = words.iter().copied().find(|word| letters(word) == letters(written));
        visitor.visit_enum(StrDeserializer::new(word.unwrap_or(written)))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        visitor.visit_newtype_struct(self)
    }

    forward!(deserialize_u8 deserialize_u16 deserialize_u32 => deserialize_u64);
    forward!(deserialize_f32 => deserialize_f64);
    forward!(deserialize_string deserialize_identifier => deserialize_str);
    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 char bytes byte_buf unit unit_struct tuple tuple_struct ignored_any
    }
}

struct Items<I>(I);

impl<'de, 'a, I: Iterator<Item = (usize, &'a Node)>> de::SeqAccess<'de> for Items<I> {
    type Error = Mistake;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mistake> {
        let Some((index, item)) = self.0.next() else { return Ok(None) };
        seed.deserialize(item).map(Some).map_err(|mistake| mistake.within(&format!("[{index}]")))
    }
}

struct Entries<'a, I> {
    rest: I,
    current: Option<(&'a String, &'a Node)>,
}

impl<'de, 'a, I: Iterator<Item = (&'a String, &'a Node)>> de::MapAccess<'de> for Entries<'a, I> {
    type Error = Mistake;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mistake> {
        self.current = self.rest.next();
        let Some((key, _)) = self.current else { return Ok(None) };
        let read = seed.deserialize(StrDeserializer::<Mistake>::new(key));
        read.map(Some).map_err(|mistake| mistake.within(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mistake> {
        let (key, value) = self.current.ok_or_else(|| Mistake::custom("a value has no key"))?;
        seed.deserialize(value).map_err(|mistake| mistake.within(key))
    }
}
