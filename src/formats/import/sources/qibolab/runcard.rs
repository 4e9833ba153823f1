//! A runcard of Qibolab 0.1, which holds the gates and the measurements in one file.

use indexmap::IndexSet;

use super::instruments::{Oscillator, intermediate_frequency, marked, may_drive, remark};
use super::pair_of;
use crate::base::error::InputError;
use crate::formats::import::Options;
use crate::formats::import::calibration::{
    Calibration, Cz, FlatTop, FluxLine, HZ, Pair, Qubit, awg_of, mode_name,
};
use crate::formats::import::figure::{Figure, Statement};
use crate::formats::import::pulse_area::{CalibratedPulse, Envelope, strength};
use crate::formats::import::sources::Field;
use crate::formats::import::sources::quantum_machines::{full_scale, is_qm};
use crate::formats::text::number::real;

const ENVELOPES: &str =
    "In `Gaussian(n)` and `Drag(n, beta)`, sigma is the length over n, and nothing is lowered.";

pub(super) fn read(root: &Field, options: &Options) -> Result<Calibration, InputError> {
    let (natives, instruments) = (root.get("native_gates"), root.get("instruments"));
    let (gates, measured) = (natives.get("single_qubit"), root.get("characterization"));
    let records = measured.get("single_qubit");
    let names: IndexSet<&str> =
        records.entries().chain(gates.entries()).map(|(name, _)| name).collect();
    let preset = marked(instruments.entries().map(|(name, _)| name));
    let is_qm_name = |name: &str| {
        name.starts_with("octave")
            || name.strip_prefix("con").is_some_and(|n| n.parse::<u8>().is_ok())
    };
    let chosen = options.awg.filter(|preset| is_qm(preset));
    let in_volts = chosen.is_some() || instruments.entries().any(|(name, _)| is_qm_name(name));
    let (scale, convention) = match full_scale(None, chosen) {
        (scale, words) if in_volts => {
            (scale, format!("Qibolab 0.1 gives a QM its amplitudes as they are, and {words}."))
        }
        _ => (1.0, "Qibolab 0.1's amplitudes are in full scales, except on a QM.".into()),
    };
    let oscillators = oscillators(&instruments)?;
    let line = FluxLine { volts: in_volts.then_some(1.0), ..FluxLine::default() };

    let mut pairs = topology(&root.get("topology"));
    for (key, gates) in natives.get("two_qubit").entries() {
        if let Some([a, b]) = pair_of(key, &names) {
            pairs.push(Pair { cz: Some(cz(&gates.get("CZ"))?), ..Pair::of(a, b) });
        }
    }
    let czs = pairs.iter().filter_map(|pair| pair.cz.as_ref());
    let pulsed: IndexSet<&String> = czs.flat_map(|cz| cz.pulses.keys()).collect();
    let qubit = |name: &str| {
        let record = records.get(name);
        let qubit = qubit(&record, &gates.get(name), scale)?;
        let bias = record.get("sweetspot").measured()?;
        let own = FluxLine { bias: bias.filter(|_| in_volts).unwrap_or(0.0), ..line.clone() };
        Ok(Qubit {
            intermediate_frequency: intermediate_frequency(qubit.carrier, None, &oscillators),
            awg: preset.map(awg_of),
            flux: (bias.is_some() || pulsed.contains(&mode_name(name))).then_some(own),
            ..qubit
        })
    };
    let qubits = names.iter().map(|name| Qubit::named(*name, qubit(name)));
    let couplers = measured.get("coupler").entries();
    let couplers = couplers.map(|(name, _)| Qubit::coupler(coupler_name(name), line.clone()));
    Ok(Calibration {
        name: "qibolab".into(),
        qubits: qubits.chain(couplers).collect(),
        pairs,
        awg_remark: preset.map(|preset| remark(preset, "instruments")),
        conventions: [convention, ENVELOPES.into()].into(),
        ..Calibration::default()
    })
}

/// Couplers are numbered apart from the qubits.
fn coupler_name(name: &str) -> String {
    format!("coupler_{name}")
}

/// Each is a port's `lo_frequency`, or the `frequency` of an instrument that is a source.
fn oscillators(instruments: &Field) -> Result<Vec<Oscillator>, InputError> {
    let mut found = Vec::new();
    for (name, instrument) in instruments.entries().filter(|(name, _)| may_drive(name)) {
        let ports =
            instrument.entries().map(|(p, port)| (format!("{name}.{p}"), port.get("lo_frequency")));
        for (name, field) in ports.chain([(name.into(), instrument.get("frequency"))]) {
            found.extend(field.scaled(HZ)?.map(|frequency| Oscillator { name, frequency }));
        }
    }
    Ok(found)
}

/// A list of pairs, or a map from each coupler to its pair.
fn topology(topology: &Field) -> Vec<Pair> {
    let listed = topology.items().map(|pair| (None, pair));
    let mapped = topology.entries().map(|(coupler, pair)| (Some(coupler_name(coupler)), pair));
    let pair = |(coupler, pair): (Option<String>, Field)| {
        let (a, b) = pair.at(0).name().zip(pair.at(1).name()).filter(|_| !pair.at(2).exists())?;
        Some(Pair { coupler, ..Pair::of(a, b) })
    };
    listed.chain(mapped).filter_map(pair).collect()
}

fn qubit(record: &Field, gates: &Field, full_scale: f64) -> Result<Qubit, InputError> {
    let played = |gate: &str| gates.get(gate).get("frequency").scaled(HZ);
    let carrier = played("RX")?.or(played("RX90")?);
    // Qibocal has stored the anharmonicity with either sign.
    let negative = |stated: Statement| Statement { value: -stated.value.abs(), ..stated };
    let upper = played("RX12")?.zip(carrier).map(|(f12, f01)| f12 - f01);
    let gate = |name| pulse(&gates.get(name), full_scale);
    Ok(Qubit {
        frequency: Figure::of([
            Statement::of(carrier, "`RX`"),
            record.stated("drive_frequency", HZ)?,
        ]),
        anharmonicity: Figure {
            unconfirmed: Statement::of(upper, "`RX12`"),
            ..Figure::of([record.stated("anharmonicity", HZ)?.map(negative)])
        },
        t1: Figure::of([record.stated("T1", 0)?]),
        t2: Figure::of([record.stated("T2", 0)?, record.stated("T2_spin_echo", 0)?]),
        carrier,
        drive: strength(gate("RX")?.as_slice(), gate("RX90")?.as_slice()),
        ..Qubit::default()
    })
}

/// The name and the leading numbers of a `shape` such as `Drag(5, 0.1)`.
fn shape<'a>(pulse: &Field<'a>) -> (&'a str, Vec<f64>) {
    let text = pulse.get("shape").text().unwrap_or_default();
    let (name, arguments) = text.split_once('(').unwrap_or((text, ""));
    // `Custom` has a list for each quadrature.
    let arguments = arguments.trim_start_matches('[').split([']', ')']).next().unwrap_or_default();
    (name.trim(), arguments.split(',').map_while(|number| real(number).ok()).collect())
}

/// None for a shape of unknown area.
fn pulse(pulse: &Field, full_scale: f64) -> Result<Option<CalibratedPulse>, InputError> {
    let figures = (pulse.get("amplitude").measured()?, pulse.get("duration").measured()?);
    let (Some(amplitude), Some(duration)) = figures else { return Ok(None) };
    let (name, arguments) = shape(pulse);
    let envelope = match (name, &arguments[..]) {
        ("Rectangular", _) => Envelope::Square,
        ("Gaussian" | "Drag", [n, ..]) => Envelope::Gaussian { sigma: duration / n, offset: 0.0 },
        _ => return Ok(None),
    };
    Ok(Some(CalibratedPulse { envelope, amplitude: amplitude / full_scale, duration }))
}

/// One pulse, or a list of them.
fn cz(gate: &Field) -> Result<Cz, InputError> {
    let mut cz = Cz::default();
    for pulse in gate.items().chain([gate.clone()]) {
        let (amplitude, qubit) = (pulse.get("amplitude").measured()?, pulse.get("qubit").name());
        match (pulse.get("type").text(), amplitude.zip(qubit)) {
            (Some("virtual_z"), _) => cz.has_phases |= pulse.get("phase").measured()?.is_some(),
            (Some("coupler"), _) => cz.pulses_coupler |= amplitude.is_some(),
            (Some("qf"), Some((amplitude, qubit))) => {
                let (duration, (name, arguments)) =
                    (pulse.get("duration").measured()?, shape(&pulse));
                let (level, duration) = match (name, &arguments[..]) {
                    ("Rectangular", _) => (1.0, duration),
                    ("Exponential", [_, _, overshoot]) => (1.0 / (1.0 + overshoot), duration),
                    ("SNZ", [idle, ..]) => (1.0, duration.map(|all| all - idle)),
                    ("Custom", samples) => match FlatTop::of_samples(samples, duration) {
                        Some(top) => (top.amplitude, top.duration),
                        None => continue,
                    },
                    _ => (1.0, None),
                };
                cz.add(qubit, level * amplitude, duration);
            }
            _ => {}
        }
    }
    Ok(cz)
}
