//! A place in a calibration file, which may hold nothing.

use crate::base::error::InputError;
use crate::formats::import::figure::Statement;
use crate::formats::text::{Document, Node, number};

#[derive(Clone)]
pub(in crate::formats::import) struct Field<'a> {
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

    /// A name. One that is a number is the same whether it is written `1` or `1.0`.
    pub fn name(&self) -> Option<&'a str> {
        let text = self.text()?;
        Some(text.strip_suffix(".0").filter(|whole| whole.parse::<u32>().is_ok()).unwrap_or(text))
    }

    /// Whether the key is written here, if only with a null.
    pub fn has(&self, key: &str) -> bool {
        self.get(key).node.is_some()
    }

    /// A boolean, as JSON, YAML or Python spells it.
    pub fn flag(&self) -> Option<bool> {
        self.text()?.to_lowercase().parse().ok()
    }

    /// The number here, which may be zero. These files write an unknown one as null or NaN.
    pub fn number(&self) -> Result<Option<f64>, InputError> {
        const UNKNOWN: [&str; 4] = ["", "nan", ".nan", "none"];
        match self.text().map(str::trim) {
            None if self.exists() => Err(self.error("write a number")),
            Some(text) if !UNKNOWN.contains(&text.to_lowercase().as_str()) => {
                number::real(text).map(Some).map_err(|message| self.error(message))
            }
            _ => Ok(None),
        }
    }

    /// The numbers of a list; none if all are unknown.
    pub fn numbers(&self) -> Result<Vec<f64>, InputError> {
        if self.exists() && self.node.and_then(Node::items).is_none() {
            return Err(self.error("write a list of numbers"));
        }
        let numbers = self.items().map(|item| item.number()).collect::<Result<Vec<_>, _>>()?;
        match numbers.iter().position(Option::is_none) {
            Some(gap) if numbers.iter().any(Option::is_some) => {
                Err(self.at(gap).error("write a number"))
            }
            _ => Ok(numbers.into_iter().flatten().collect()),
        }
    }

    /// The number here, where zero too stands for an unknown one.
    pub fn measured(&self) -> Result<Option<f64>, InputError> {
        Ok(self.number()?.filter(|&value| value != 0.0))
    }

    /// The measured number, times 10^power.
    pub fn scaled(&self, power: i32) -> Result<Option<f64>, InputError> {
        Ok(self.measured()?.map(|value| number::times_ten_to(value, power)))
    }

    /// The measured number under `key`, or the first of `[value, error]` there, times 10^power.
    pub fn stated(&self, key: &str, power: i32) -> Result<Option<Statement>, InputError> {
        let field = self.get(key);
        let value = field.items().next().unwrap_or(field).scaled(power)?;
        Ok(Statement::of(value, format!("`{key}`")))
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::new(&self.path, message)
            .with_file(self.file.map(str::to_owned))
            .with_line(self.node.and_then(|node| node.line))
    }
}
