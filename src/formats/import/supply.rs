//! The user's figures in place of the files', and the names of those that neither gives.

use indexmap::{IndexMap, IndexSet};

use super::calibration::{Qubit, Strength, awg_of};
use super::options::{ForQubit, Options};
use crate::base::error::InputError;
use crate::formats::device::Awg;
use crate::formats::text::number::shown;
use crate::formats::text::{listed, suggest};

/// A qubit that is only numbered becomes `q0`.
pub(super) fn mode_name(qubit: &str) -> String {
    if qubit.bytes().all(|byte| byte.is_ascii_digit()) { format!("q{qubit}") } else { qubit.into() }
}

/// The position of a qubit that a flag names, by its name in the files or in the device.
pub(super) fn position(
    qubits: &IndexMap<String, Qubit>,
    name: &str,
    flag: &str,
) -> Result<usize, InputError> {
    qubits.get_index_of(&mode_name(name)).ok_or_else(|| {
        let mend = suggest(name, qubits.keys().map(String::as_str));
        InputError::new(flag, format!("there is no qubit {}: {mend}", shown(name)))
    })
}

/// The chosen qubits by mode name, with the user's figures in place.
pub(super) fn supplied(
    found: Vec<Qubit>,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<IndexMap<String, Qubit>, InputError> {
    let mut qubits = IndexMap::new();
    for qubit in found {
        if let Some(twin) = qubits.insert(mode_name(&qubit.name), qubit) {
            let message =
                format!("two qubits would be named `{}`: rename one", mode_name(&twin.name));
            return Err(InputError::new("", message));
        }
    }
    let strengths: IndexSet<_> =
        qubits.values().map(|q| Some(q.drive.as_ref()?.value.to_bits())).collect();
    if qubits.len() > 1 && matches!(strengths.iter().collect::<Vec<_>>()[..], [Some(_)]) {
        warnings.push(
            "every qubit has the same drive strength: this may be a template, not a calibration"
                .into(),
        );
    }
    let given = |value| Some(Strength { value, origin: "--drive-strength".into() });
    supply(&mut qubits, &options.frequencies, "--frequency", |q| &mut q.frequency, Some)?;
    supply(
        &mut qubits,
        &options.anharmonicities,
        "--anharmonicity",
        |q| &mut q.anharmonicity,
        Some,
    )?;
    supply(&mut qubits, &options.drive_strengths, "--drive-strength", |q| &mut q.drive, given)?;

    let positions = |names: &[String], flag| -> Result<IndexSet<usize>, InputError> {
        names.iter().map(|name| position(&qubits, name, flag)).collect()
    };
    let (only, skipped) =
        (positions(&options.qubits, "--qubits")?, positions(&options.skip, "--skip")?);
    let mut chosen = IndexMap::new();
    for (index, (name, mut qubit)) in qubits.into_iter().enumerate() {
        if skipped.contains(&index) || !(only.is_empty() || only.contains(&index)) {
            continue;
        }
        qubit.awg = awg(qubit.awg, options);
        match FIGURES.iter().find(|figure| (figure.is_lacking)(&qubit)) {
            Some(Figure { what, flag, .. }) if qubit.inactive && only.is_empty() => {
                warnings
                    .push(format!("the inactive `{name}` is left out: it lacks {what} ({flag})"));
            }
            _ => drop(chosen.insert(name, qubit)),
        }
    }
    Ok(chosen)
}

/// A flag with a qubit's name replaces its figure. One without fills the gaps.
fn supply<T>(
    qubits: &mut IndexMap<String, Qubit>,
    given: &[ForQubit],
    flag: &str,
    figure: fn(&mut Qubit) -> &mut Option<T>,
    from: impl Fn(f64) -> Option<T>,
) -> Result<(), InputError> {
    for ForQubit { qubit, value } in given {
        if let Some(name) = qubit {
            let index = position(qubits, name, flag)?;
            *figure(&mut qubits[index]) = from(value.value());
        } else {
            let gaps = qubits.values_mut().map(figure).filter(|figure| figure.is_none());
            gaps.for_each(|figure| *figure = from(value.value()));
        }
    }
    Ok(())
}

fn awg(found: Option<Awg>, options: &Options) -> Option<Awg> {
    let own = options.sample_rate.map(|_| Awg { name: "awg".into(), ..Awg::default() });
    let awg = options.awg.map(awg_of).or(found).or(own)?;
    Some(Awg {
        sample_rate: options.sample_rate.or(awg.sample_rate),
        bits: options.bits.or(awg.bits),
        bandwidth: options.bandwidth.or(awg.bandwidth),
        ..awg
    })
}

/// A figure that no qubit can do without.
struct Figure {
    what: &'static str,
    flag: &'static str,
    is_lacking: fn(&Qubit) -> bool,
}

const FIGURES: [Figure; 4] = [
    Figure {
        what: "the frequency",
        flag: "--frequency QUBIT=5.1GHz",
        is_lacking: |qubit| qubit.frequency.is_none(),
    },
    Figure {
        what: "the anharmonicity",
        flag: "--anharmonicity [QUBIT=]-200MHz",
        is_lacking: |qubit| qubit.anharmonicity.is_none(),
    },
    Figure {
        what: "the drive strength, or a pi pulse of known shape",
        flag: "--drive-strength [QUBIT=]100MHz, the Rabi frequency at full scale",
        is_lacking: |qubit| qubit.drive.is_none(),
    },
    Figure {
        what: "the AWG",
        flag: "--awg PRESET from `riga-plugin presets`, or --sample-rate and --bits",
        is_lacking: |qubit| qubit.awg.is_none(),
    },
];

pub(super) fn require_complete(
    qubits: &IndexMap<String, Qubit>,
    missing_file: Option<&str>,
) -> Result<(), InputError> {
    let mut lines = Vec::new();
    for Figure { what, flag, is_lacking } in FIGURES {
        let names =
            listed(qubits.iter().filter(|(_, q)| is_lacking(q)).map(|(name, _)| name.as_str()));
        if !names.is_empty() {
            lines.push(format!("{what}, for {names}: give {flag}"));
        }
    }
    if qubits.is_empty() {
        lines.push("any qubit to import".into());
    } else if lines.is_empty() {
        return Ok(());
    }
    let mut message = format!("the files lack\n  - {}", lines.join("\n  - "));
    if let Some(file) = missing_file {
        message += &format!("\n{file} may supply that: give it too");
    }
    if qubits.values().any(|qubit| FIGURES.iter().all(|figure| !(figure.is_lacking)(qubit))) {
        message += "\n--skip QUBIT leaves a qubit out";
    }
    Err(InputError::new("", message))
}
