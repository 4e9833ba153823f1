//! A place in a calibration file, which may hold nothing.

use crate::base::error::InputError;
use crate::formats::text::{Document, Node, number};

#[derive(Clone)]
pub(super) struct Field<'a> {
    file: Option<&'a str>,
    node: Option<&'a Node>,
    path: String,
}

impl<'a> Field<'a> {
    pub fn root(document: &'a Document) -> Self {
        Self { file: document.file.as_deref(), node: Some(&document.root), path: String::new() }
    }

    pub fn absent() -> Self {
        Self { file: None, node: None, path: String::new() }
    }

    /// The same place, holding `node`: for a file that is nested in a string.
    pub fn holding(&self, node: &'a Node) -> Self {
        Self { node: Some(node), ..self.clone() }
    }

    pub fn exists(&self) -> bool {
        self.node.is_some_and(|node| !node.is_null())
    }

    /// This field if it holds something, else `other`.
    pub fn or(self, other: Self) -> Self {
        if self.exists() { self } else { other }
    }

    pub fn get(&self, key: &str) -> Self {
        let path = if self.path.is_empty() { key.into() } else { format!("{}.{key}", self.path) };
        Self { file: self.file, node: self.node.and_then(|node| node.get(key)), path }
    }

    pub fn at(&self, index: usize) -> Self {
        let node = self.node.and_then(|node| node.items()?.get(index));
        Self { file: self.file, node, path: format!("{}[{index}]", self.path) }
    }

    pub fn items(&self) -> impl Iterator<Item = Self> + use<'a> {
        let (list, count) = (self.clone(), self.node.and_then(Node::items).map_or(0, <[_]>::len));
        (0..count).map(move |index| list.at(index))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Self)> + use<'a> {
        let map = self.clone();
        let keys = self.node.and_then(Node::entries).into_iter().flat_map(|entries| entries.keys());
        keys.map(move |key| (key.as_str(), map.get(key)))
    }

    pub fn text(&self) -> Option<&'a str> {
        self.node?.text()
    }

    /// The number here. These files write an unknown one as null, NaN or zero.
    pub fn measured(&self) -> Result<Option<f64>, InputError> {
        let text = match self.text().map(str::trim) {
            None if self.exists() => return Err(self.error("write a number")),
            Some(text) if !["", "nan", "none"].contains(&text.to_lowercase().as_str()) => text,
            _ => return Ok(None),
        };
        let value = number::real(text).map_err(|message| self.error(message))?;
        Ok((value != 0.0).then_some(value))
    }

    /// The number here, times 10^power.
    pub fn scaled(&self, power: i32) -> Result<Option<f64>, InputError> {
        Ok(self.measured()?.map(|value| number::times_ten_to(value, power)))
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError {
            file: self.file.map(str::to_owned),
            line: self.node.and_then(|node| node.line),
            ..InputError::new(&self.path, message)
        }
    }
}
