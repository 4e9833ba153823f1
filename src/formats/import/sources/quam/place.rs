//! QuAM's references.

use crate::base::error::InputError;
use crate::formats::import::figure::Statement;
use crate::formats::import::sources::Field;

/// References that one look-up follows before it is taken for a loop.
const MOST_REFERENCES: usize = 32;

/// A field, with the references that lead to it followed. One that leads nowhere holds nothing.
#[derive(Clone)]
pub(super) struct Place<'a> {
    /// The state and the wiring, whose top-level keys together make the root.
    files: &'a [Field<'a>],
    pub path: Vec<&'a str>,
    pub field: Field<'a>,
}

impl<'a> Place<'a> {
    pub fn root(files: &'a [Field<'a>]) -> Self {
        Self { files, path: Vec::new(), field: files[0].clone() }
    }

    /// This place if it holds something, else `other`.
    pub fn or(self, other: Self) -> Self {
        if self.field.exists() { self } else { other }
    }

    pub fn parent(&self) -> Self {
        self.ancestor(self.path.len().saturating_sub(1))
    }

    /// What the reference under `key` leads to, as a figure times 10^power.
    pub fn stated(&self, key: &'a str, power: i32) -> Result<Option<Statement>, InputError> {
        Ok(Statement::of(self.get(key).field.scaled(power)?, format!("`{key}`")))
    }

    pub fn measured(&self, key: &'a str) -> Result<Option<f64>, InputError> {
        self.get(key).field.measured()
    }

    pub fn get(&self, key: &'a str) -> Self {
        self.follow(key, &mut { MOST_REFERENCES })
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Self)> + use<'a> {
        let place = self.clone();
        self.field.entries().map(move |(key, _)| (key, place.get(key)))
    }

    /// The last part of `__class__`.
    pub fn class(&self) -> &'a str {
        let class = self.field.get("__class__").text().unwrap_or_default();
        class.rsplit('.').next().unwrap_or(class)
    }

    fn child(&self, key: &'a str) -> Self {
        let field = match self.path[..] {
            [] => self.files[0].get(key).or(self.files[1].get(key)),
            _ => key.parse().map_or(Field::absent(), |i| self.field.at(i)).or(self.field.get(key)),
        };
        Self { files: self.files, path: [&self.path[..], &[key]].concat(), field }
    }

    fn ancestor(&self, depth: usize) -> Self {
        self.path[..depth].iter().fold(Self::root(self.files), |place, key| place.child(key))
    }

    /// `#/a` starts at the root, `#./a` at this object and `#../a` at its parent.
    fn follow(&self, key: &'a str, budget: &mut usize) -> Self {
        let child = self.child(key);
        let reference = child.field.text().and_then(|text| text.strip_prefix('#'));
        let Some(reference) = reference else { return child };
        let nowhere = Self { field: Field::absent(), ..child };
        let Some(left) = budget.checked_sub(1) else { return nowhere };
        *budget = left;
        let mut place = if reference.starts_with('/') { self.ancestor(0) } else { self.clone() };
        for step in reference.split('/') {
            place = match step {
                _ if !place.path.is_empty() && !place.field.exists() => return nowhere,
                "" | "." => place,
                ".." => place.parent(),
                key => place.follow(key, budget),
            };
        }
        place
    }
}
