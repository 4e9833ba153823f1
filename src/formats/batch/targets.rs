//! The qubits or pairs that one gate of a batch is compiled for.

use indexmap::IndexSet;

use crate::formats::device::DriveOperator;
use crate::formats::text::Node;
use crate::{Device, InputError};

/// The modes of each job, and whether they were listed by name.
pub struct Targets {
    pub groups: Vec<Vec<String>>,
    pub are_listed: bool,
}

impl Targets {
    /// Reads `qubits` or `pairs`. The fields of its errors start at the gate's `item`.
    pub fn of(item: &Node, device: &Device) -> Result<Self, InputError> {
        let names_modes = |key| item.get("gate").is_some_and(|gate| gate.get(key).is_some());
        let has_own_modes = names_modes("modes") || names_modes("from");
        match (item.get("qubits"), item.get("pairs"), has_own_modes) {
            (Some(qubits), None, false) => Self::qubits(qubits, device),
            (None, Some(pairs), false) => Self::pairs(pairs, device),
            (None, None, true) => Ok(Self { groups: vec![Vec::new()], are_listed: true }),
            _ => Err(InputError::new(
                "",
                "say once what the gate acts on: `qubits: all`, `pairs: coupled`, a list under \
                 either key, or modes under `gate`",
            )),
        }
    }

    fn qubits(node: &Node, device: &Device) -> Result<Self, InputError> {
        if is_word(node, "all") {
            let groups = qubits(device).into_iter().map(|name| vec![name.clone()]).collect();
            return Self::found(groups, "qubits", "no channel drives a mode on `x`");
        }
        let mend = "write `all`, or a list such as `[q0, q2]`";
        let names = names(node, device, "qubits", mend)?;
        Ok(Self { groups: names.into_iter().map(|name| vec![name]).collect(), are_listed: true })
    }

    fn pairs(node: &Node, device: &Device) -> Result<Self, InputError> {
        if is_word(node, "coupled") {
            return Self::found(coupled_pairs(device), "pairs", "no coupling joins two qubits");
        }
        let mend = "write `coupled`, or a list of pairs such as `[[q0, q1], [q2, q1]]`";
        let pair = |(index, item)| {
            let field = format!("pairs[{index}]");
            let pair = names(item, device, &field, mend)?;
            if pair.len() == 2 { Ok(pair) } else { Err(InputError::new(field, mend)) }
        };
        let groups = items(node, "pairs", mend)?.iter().enumerate().map(pair);
        Ok(Self { groups: groups.collect::<Result<_, _>>()?, are_listed: true })
    }

    fn found(groups: Vec<Vec<String>>, field: &str, why_none: &str) -> Result<Self, InputError> {
        if groups.is_empty() {
            return Err(InputError::new(field, format!("{why_none}: list them by name")));
        }
        Ok(Self { groups, are_listed: false })
    }
}

fn is_word(node: &Node, word: &str) -> bool {
    node.text().is_some_and(|text| text.trim().eq_ignore_ascii_case(word))
}

fn items<'a>(node: &'a Node, field: &str, mend: &str) -> Result<&'a [Node], InputError> {
    node.items().filter(|items| !items.is_empty()).ok_or_else(|| InputError::new(field, mend))
}

fn names(node: &Node, device: &Device, field: &str, mend: &str) -> Result<Vec<String>, InputError> {
    let name = |(index, item): (usize, &Node)| {
        let field = format!("{field}[{index}]");
        let name = item.text().ok_or_else(|| InputError::new(&field, mend))?;
        device.find_mode(name, &field).map(|_| name.to_owned())
    };
    items(node, field, mend)?.iter().enumerate().map(name).collect()
}

/// The modes with a drive line of their own, which leaves out couplers and idle resonators.
fn qubits(device: &Device) -> IndexSet<&String> {
    let own = device.channels.iter().map(|channel| &channel.drives[0]);
    let driven: IndexSet<_> = own
        .filter(|drive| matches!(drive.operator, DriveOperator::X | DriveOperator::Named(_)))
        .map(|drive| &drive.mode)
        .collect();
    device.modes.iter().map(|mode| &mode.name).filter(|name| driven.contains(name)).collect()
}

/// Each pair of qubits once, in the order in which its first coupling names them.
fn coupled_pairs(device: &Device) -> Vec<Vec<String>> {
    let qubits = qubits(device);
    let mut pairs = IndexSet::new();
    for coupling in device.couplings.iter().filter(|coupling| coupling.strength.value() != 0.0) {
        if let [a, b] = coupling.mode_names().collect::<Vec<_>>()[..]
            && qubits.contains(a)
            && qubits.contains(b)
            && !pairs.contains(&(b, a))
        {
            pairs.insert((a, b));
        }
    }
    pairs.into_iter().map(|(a, b)| vec![a.clone(), b.clone()]).collect()
}
