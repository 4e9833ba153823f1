//! The user's figures in place of the files', and the user's choice of qubits.

use indexmap::IndexSet;

use super::calibration::{FluxLine, Qubit, Qubits, Role, awg_at, mode_name};
use super::figure::Figure;
use super::lacking::first_lacking;
use super::options::{ForQubit, Options};
use crate::base::error::InputError;
use crate::formats::device::Awg;
use crate::formats::text::number::shown;
use crate::formats::text::quantity::{Dimension, Quantity};
use crate::formats::text::{listed, suggest};

/// The position of a qubit that a flag names, by its name in the files or in the device.
pub(super) fn position(qubits: &Qubits, name: &str, flag: &str) -> Result<usize, InputError> {
    qubits.get_index_of(&mode_name(name)).ok_or_else(|| {
        let mend = suggest(name, qubits.keys().map(String::as_str));
        InputError::new(flag, format!("there is no qubit {}: {mend}", shown(name)))
    })
}

/// The chosen qubits, with the user's figures in place.
pub(super) fn supplied(
    found: Vec<Qubit>,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Qubits, InputError> {
    let mut qubits = Qubits::new();
    for qubit in found {
        if let Some(twin) = qubits.insert(mode_name(&qubit.name), qubit) {
            let message =
                format!("two qubits would be named `{}`: rename one", mode_name(&twin.name));
            return Err(InputError::new("", message));
        }
    }
    let all = &mut qubits;
    supply(all, &options.frequencies, "--frequency", |q| &mut q.frequency)?;
    supply(all, &options.anharmonicities, "--anharmonicity", |q| &mut q.anharmonicity)?;
    supply(all, &options.drive_strengths, "--drive-strength", |q| &mut q.drive)?;
    supply(all, &options.intermediate_frequencies, "--intermediate-frequency", |q| {
        &mut q.intermediate_frequency
    })?;
    supply(all, &options.t1, "--t1", |q| &mut q.t1)?;
    supply(all, &options.t2, "--t2", |q| &mut q.t2)?;
    supply_curves(all, options)?;
    qubits.values_mut().for_each(|qubit| qubit.awg = awg(qubit.awg.take(), options));
    chosen(qubits, options, warnings)
}

fn chosen(
    qubits: Qubits,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Qubits, InputError> {
    let positions = |names: &[String], flag| -> Result<IndexSet<usize>, InputError> {
        names.iter().map(|name| position(&qubits, name, flag)).collect()
    };
    let (only, skipped) =
        (positions(&options.qubits, "--qubits")?, positions(&options.skip, "--skip")?);
    let (mut chosen, mut couplers) = (Qubits::new(), Vec::new());
    for (index, (name, qubit)) in qubits.into_iter().enumerate() {
        if skipped.contains(&index) || !(only.is_empty() || only.contains(&index)) {
            continue;
        }
        match (qubit.role, first_lacking(&qubit).filter(|_| only.is_empty())) {
            (Role::Inactive, Some(lacking)) => {
                warnings.push(format!("the inactive `{name}` is left out: it lacks {lacking}"));
            }
            (Role::Coupler, Some(_)) if qubit.frequency.value().is_none() => couplers.push(name),
            _ => drop(chosen.insert(name, qubit)),
        }
    }
    if !couplers.is_empty() {
        warnings.push(format!(
            "the files lack the frequency of the coupler {}, so no coupler is written: \
             --frequency, --anharmonicity, --flux-curve and a --coupling to each qubit supply one",
            listed(couplers.iter().map(String::as_str))
        ));
    }
    Ok(chosen)
}

/// A flag with a qubit's name replaces its figure. One without fills the gaps, but brings in no
/// coupler.
fn supply<D: Dimension>(
    qubits: &mut Qubits,
    given: &[ForQubit<Quantity<D>>],
    flag: &str,
    figure: fn(&mut Qubit) -> &mut Figure,
) -> Result<(), InputError> {
    for ForQubit { qubit, value } in given {
        let given = Figure::given(value.value(), flag);
        if let Some(name) = qubit {
            let index = position(qubits, name, flag)?;
            *figure(&mut qubits[index]) = given;
        } else {
            let is_wanted = |q: &&mut Qubit| q.role != Role::Coupler || q.frequency.is_given;
            let figures = qubits.values_mut().filter(is_wanted).map(figure);
            figures.filter(|figure| figure.value().is_none()).for_each(|gap| *gap = given.clone());
        }
    }
    Ok(())
}

/// A curve with a qubit's name also gives it a flux line, if the files show none.
fn supply_curves(qubits: &mut Qubits, options: &Options) -> Result<(), InputError> {
    for ForQubit { qubit, value } in &options.flux_curves {
        let curve: Vec<f64> = value.0.iter().map(|c| c.value()).collect();
        let give = |line: &mut FluxLine| line.given_curve = Some(curve.clone());
        if let Some(name) = qubit {
            let index = position(qubits, name, "--flux-curve")?;
            give(qubits[index].flux.get_or_insert_default());
        } else {
            let lines = qubits.values_mut().filter_map(|qubit| qubit.flux.as_mut());
            lines.filter(|line| line.curve.is_empty() && line.given_curve.is_none()).for_each(give);
        }
    }
    Ok(())
}

fn awg(found: Option<Awg>, options: &Options) -> Option<Awg> {
    let own = options.sample_rate.map(|_| Awg { name: "awg".into(), ..Awg::default() });
    // The port's rate holds on any instrument of its own vendor.
    let named = options.awg.map(|preset| {
        let alike =
            found.as_ref().filter(|awg| awg.model.is_some_and(|m| m.format == preset.format));
        awg_at(preset, alike.and_then(|awg| awg.sample_rate).map(Quantity::value))
    });
    let awg = named.or(found).or(own)?;
    Some(Awg {
        sample_rate: options.sample_rate.or(awg.sample_rate),
        bits: options.bits.or(awg.bits),
        bandwidth: options.bandwidth.or(awg.bandwidth),
        ..awg
    })
}
