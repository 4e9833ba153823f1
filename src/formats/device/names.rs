//! What the checks of a device's lists share.

use std::collections::HashMap;

use crate::base::error::{InputError, require};
use crate::formats::text::number::shown;
use crate::formats::text::quantity::Frequency;
use crate::formats::text::suggest;

/// The positions in one of the device's lists, by name.
pub(crate) struct Names<'a> {
    kind: &'static str,
    in_order: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    /// Refuses empty and duplicate names. `list` is the list's key, and `kind` one of its items.
    pub(super) fn new(
        list: &str,
        kind: &'static str,
        names: impl Iterator<Item = &'a String>,
    ) -> Result<Self, InputError> {
        let in_order: Vec<&str> = names.map(String::as_str).collect();
        require(!in_order.is_empty(), list, format_args!("empty: add at least one {kind}"))?;
        let mut positions = HashMap::new();
        for (index, &name) in in_order.iter().enumerate() {
            let field = format_args!("{list}[{index}].name");
            let printable = !name.trim().is_empty() && !name.contains(char::is_control);
            require(printable, field, "write a name of printable characters")?;
            if let Some(first) = positions.insert(name, index) {
                let name = shown(name);
                let message = format!("duplicate name {name}, also of {list}[{first}]: rename one");
                return Err(InputError::new(field.to_string(), message));
            }
        }
        Ok(Self { kind, in_order, positions })
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The position of `name`, which was written at `field`.
    pub fn find(&self, name: &str, field: impl std::fmt::Display) -> Result<usize, InputError> {
        self.get(name).ok_or_else(|| {
            let mend = suggest(name, self.in_order.iter().copied());
            let message = format!("the device has no {} {}: {mend}", self.kind, shown(name));
            InputError::new(field.to_string(), message)
        })
    }
}

/// Checks each item, and puts `list[index]` before the field of an error.
pub(super) fn each<T>(
    list: &str,
    items: &[T],
    mut check: impl FnMut(&T) -> Result<(), InputError>,
) -> Result<(), InputError> {
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(item).map_err(|error| {
            let field = format!("{list}[{index}].{}", error.field);
            error.with_field(field.trim_end_matches('.').into())
        })
    })
}

pub(super) fn require_not_negative(frequency: Frequency, field: &str) -> Result<(), InputError> {
    let mend = "give the frequency in the lab frame, not a detuning";
    require(frequency.value() >= 0.0, field, format_args!("{frequency} is negative: {mend}"))
}
