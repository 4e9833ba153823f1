//! What to tell the user of the figures that are lacking or doubtful, and the flags that mend them.

use indexmap::{IndexMap, IndexSet};

use super::calibration::{Qubit, Qubits, Role};
use super::figure::{Figure, frequency};
use crate::base::error::InputError;
use crate::formats::text::listed;

/// Reasons that an error spells out for one figure.
const MOST_REASONS: usize = 8;

/// A figure that no qubit can do without.
struct Need {
    what: &'static str,
    flag: &'static str,
    /// None if the qubit has it, else the reasons why it has not.
    lacking: fn(&Qubit) -> Option<Vec<String>>,
}

const NEEDS: [Need; 4] = [
    Need {
        what: "the frequency",
        flag: "--frequency QUBIT=5.1GHz",
        lacking: |qubit| reasons(&qubit.frequency),
    },
    Need {
        what: "the anharmonicity",
        flag: "--anharmonicity [QUBIT=]-200MHz",
        lacking: |qubit| reasons(&qubit.anharmonicity),
    },
    Need {
        what: "the drive strength, or a pi pulse of known shape",
        flag: "--drive-strength [QUBIT=]100MHz, the Rabi frequency at full scale",
        lacking: |qubit| reasons(&qubit.drive).filter(|_| qubit.role != Role::Coupler),
    },
    Need {
        what: "the AWG",
        flag: "--awg PRESET from `riga-plugin presets`, or --sample-rate and --bits",
        lacking: |qubit| (qubit.awg.is_none() && qubit.role != Role::Coupler).then(Vec::new),
    },
];

fn reasons(figure: &Figure) -> Option<Vec<String>> {
    let quoted = figure.unconfirmed.iter().map(|statement| {
        format!("{} gives {}, unconfirmed", statement.origin, frequency(statement.value, 4))
    });
    figure.value().is_none().then(|| figure.doubts.iter().cloned().chain(quoted).collect())
}

/// The first figure that the qubit lacks, with its flag.
pub(super) fn first_lacking(qubit: &Qubit) -> Option<String> {
    if let Some(mistake) = &qubit.mistake {
        return Some(format!("a record that can be read ({mistake})"));
    }
    let need = NEEDS.iter().find(|need| (need.lacking)(qubit).is_some())?;
    Some(format!("{} ({})", need.what, need.flag))
}

/// The error repeats the `remarks` on the chip, and ends in the user's `command` with the
/// incomplete qubits left out.
pub(super) fn require_complete(
    qubits: &Qubits,
    missing_file: Option<&str>,
    remarks: &[String],
    command: &[String],
) -> Result<(), InputError> {
    let mistake = qubits.values().find_map(|qubit| qubit.mistake.clone());
    let Some(mut error) = mistake.or_else(|| lacks(qubits, missing_file)) else { return Ok(()) };
    error.message.extend(remarks.iter().map(|remark| format!("\nwarning: {remark}")));
    let is_complete = |qubit: &Qubit| first_lacking(qubit).is_none();
    if qubits.values().any(|qubit| is_complete(qubit) && qubit.role != Role::Coupler) {
        let names = qubits.iter().filter(|(_, qubit)| !is_complete(qubit));
        let names = names.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(",");
        let skip = match names.starts_with('-') {
            true => vec![format!("--skip={names}")],
            false => vec!["--skip".into(), names],
        };
        let words: Vec<String> = command.iter().chain(&skip).map(|word| quoted(word)).collect();
        error.message += &format!("\nto import the other qubits alone:\n  {}", words.join(" "));
    }
    Err(error)
}

fn lacks(qubits: &Qubits, missing_file: Option<&str>) -> Option<InputError> {
    let mut message = String::from("the files lack");
    let bare = message.len();
    for Need { what, flag, lacking } in NEEDS {
        let lacking: Vec<_> =
            qubits.iter().filter_map(|(name, q)| Some((name.as_str(), lacking(q)?))).collect();
        if !lacking.is_empty() {
            let names = listed(lacking.iter().map(|(name, _)| *name));
            message += &format!("\n  - {what}, for {names}: give {flag}");
        }
        let reasons = lacking.iter().flat_map(|(name, all)| all.iter().map(|r| (*name, r.clone())));
        for reason in grouped(reasons).iter().take(MOST_REASONS) {
            message += &format!("\n      {reason}");
        }
    }
    if qubits.values().all(|qubit| qubit.role == Role::Coupler) {
        message += "\n  - any qubit to import";
    }
    if message.len() == bare {
        return None;
    }
    if let Some(file) = missing_file {
        message += &format!("\n{file} may supply that: give it too");
    }
    Some(InputError::new("", message))
}

/// The doubts on the figures that are written, and on those that a qubit can do without.
pub(super) fn doubts(qubits: &Qubits) -> Vec<String> {
    let each = qubits.iter().flat_map(|(name, qubit)| {
        let needed = [
            (&qubit.frequency, "--frequency"),
            (&qubit.anharmonicity, "--anharmonicity"),
            (&qubit.drive, "--drive-strength"),
        ];
        let optional = [
            (&qubit.t1, "--t1 or --t2"),
            (&qubit.t2, "--t1 or --t2"),
            (&qubit.intermediate_frequency, "--intermediate-frequency"),
        ];
        let figures = needed.into_iter().filter(|(figure, _)| figure.value().is_some());
        figures.chain(optional).flat_map(move |(figure, flag)| {
            figure
                .doubts
                .iter()
                .map(move |doubt| (name.as_str(), format!("{doubt}: {flag} sets it")))
        })
    });
    grouped(each)
}

/// Each text once, after the names of the qubits that it is about.
pub(super) fn grouped<'a>(texts: impl IntoIterator<Item = (&'a str, String)>) -> Vec<String> {
    let mut groups = IndexMap::<String, IndexSet<&str>>::new();
    for (name, text) in texts {
        groups.entry(text).or_default().insert(name);
    }
    groups.into_iter().map(|(text, names)| format!("{}: {text}", listed(names))).collect()
}

/// The word as a POSIX shell takes it literally.
fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
