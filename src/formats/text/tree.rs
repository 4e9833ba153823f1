//! A document's tree. Scalars stay text until a field says what they are.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

/// Cheap to clone, so that an alias shares its anchor's content.
#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    /// From 1. A map's value has its key's line.
    pub line: Option<usize>,
    pub content: Content,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Content {
    #[default]
    Null,
    Scalar {
        text: Arc<str>,
        quoted: bool,
    },
    List(Arc<[Node]>),
    Map(Arc<IndexMap<String, Node>>),
}

impl Node {
    pub fn plain(text: &str) -> Self {
        Self { line: None, content: Content::Scalar { text: text.into(), quoted: false } }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn items(&self) -> Option<&[Node]> {
        match &self.content {
            Content::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn entries(&self) -> Option<&IndexMap<String, Node>> {
        match &self.content {
            Content::Map(entries) => Some(entries),
            _ => None,
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries()?.get(key)
    }

    pub fn remove(&mut self, key: &str) -> Option<Node> {
        match &mut self.content {
            Content::Map(entries) => Arc::make_mut(entries).shift_remove(key),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.content, Content::Null)
    }

    /// The line of a field such as `modes[0].frequency`, or of its nearest written parent.
    pub fn line_of(&self, field: &str) -> Option<usize> {
        let below = self.step(field).and_then(|(child, rest)| child.line_of(rest));
        below.or(self.line)
    }

    /// The child that `field` starts with, and the rest of `field`. Keys may hold dots.
    fn step<'a>(&self, field: &'a str) -> Option<(&Node, &'a str)> {
        if let Some(items) = self.items() {
            let (index, rest) = field.strip_prefix('[')?.split_once(']')?;
            return Some((items.get(index.parse::<usize>().ok()?)?, rest));
        }
        let field = field.strip_prefix('.').unwrap_or(field);
        let children = self.entries()?.iter().filter_map(|(key, child)| {
            let rest = field.strip_prefix(key.as_str())?;
            (rest.is_empty() || rest.starts_with(['.', '['])).then_some((child, rest))
        });
        children.min_by_key(|(_, rest)| rest.len())
    }
}

impl From<&Value> for Node {
    fn from(value: &Value) -> Self {
        let content = match value {
            Value::Null => Content::Null,
            Value::Bool(_) | Value::Number(_) => return Self::plain(&value.to_string()),
            Value::String(text) => Content::Scalar { text: text.as_str().into(), quoted: true },
            Value::Array(items) => Content::List(items.iter().map(Self::from).collect()),
            Value::Object(entries) => {
                let entries = entries.iter().map(|(key, value)| (key.clone(), value.into()));
                Content::Map(Arc::new(entries.collect()))
            }
        };
        Self { line: None, content }
    }
}
