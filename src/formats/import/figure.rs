//! A figure, which the files may state several times or not at all.

use crate::formats::text::quantity::{Frequency, Time};

/// The significant digits that are written, far below any measurement's error.
pub(super) const DIGITS: usize = 7;

/// A value in GHz or ns, and the key or the pulse that gives it.
#[derive(Clone)]
pub(super) struct Statement {
    pub value: f64,
    pub origin: String,
}

#[derive(Clone, Default)]
pub(super) struct Figure {
    /// The most trusted first.
    pub statements: Vec<Statement>,
    /// A value that may be a placeholder. It is quoted, and never used.
    pub unconfirmed: Option<Statement>,
    /// Why the value may be wrong, or why there is none.
    pub doubts: Vec<String>,
    /// The user gave it, so it is not doubted.
    pub is_given: bool,
}

impl Statement {
    pub fn of(value: Option<f64>, origin: impl Into<String>) -> Option<Self> {
        Some(Self { value: value?, origin: origin.into() })
    }
}

impl Figure {
    /// From those of the statements that the files make.
    pub fn of(statements: impl IntoIterator<Item = Option<Statement>>) -> Self {
        Self { statements: statements.into_iter().flatten().collect(), ..Self::default() }
    }

    pub fn given(value: f64, flag: &str) -> Self {
        Self { is_given: true, ..Self::of([Statement::of(Some(value), flag)]) }
    }

    pub fn value(&self) -> Option<f64> {
        self.statements.first().map(|statement| statement.value)
    }

    pub fn origin(&self) -> &str {
        self.statements.first().map_or("", |statement| &statement.origin)
    }

    /// Drops each statement against which `objection` has one. It is reported, unless a more
    /// trusted statement stands.
    pub fn sift(&mut self, objection: impl Fn(&Statement) -> Option<String>) {
        let mut kept = Vec::new();
        for statement in self.statements.drain(..) {
            match objection(&statement) {
                None => kept.push(statement),
                Some(reason) if kept.is_empty() => self.doubts.push(reason),
                Some(_) => {}
            }
        }
        self.statements = kept;
        self.unconfirmed.take_if(|statement| objection(statement).is_some());
    }

    /// Doubts the value for each other statement that is further from it than `tolerance`.
    pub fn compare(&mut self, what: &str, tolerance: f64, digits: usize) {
        let Some((taken, others)) = self.statements.split_first() else { return };
        for other in others.iter().chain(&self.unconfirmed) {
            let apart = (other.value - taken.value).abs();
            if apart > tolerance {
                self.doubts.push(format!(
                    "{what} is taken as {}, from {}, but {} gives {}, which is {} off",
                    frequency(taken.value, digits),
                    taken.origin,
                    other.origin,
                    frequency(other.value, digits),
                    frequency(apart, 3),
                ));
            }
        }
    }
}

/// For messages, which must also cope with a figure that has overflowed.
pub(super) fn frequency(gigahertz: f64, digits: usize) -> String {
    match gigahertz.abs() {
        ..1e100 => Frequency::rounded(gigahertz, digits).to_string(),
        _ => "no finite value".into(),
    }
}

pub(super) fn time(nanoseconds: f64) -> String {
    match nanoseconds.abs() {
        ..1e100 => Time::rounded(nanoseconds, 4).to_string(),
        _ => "no finite value".into(),
    }
}
