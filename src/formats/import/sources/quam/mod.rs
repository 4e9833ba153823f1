//! QuAM's `state.json`, which holds its wiring or has it in `wiring.json`.

mod flux;
mod place;
mod ports;

use std::collections::HashSet;

use indexmap::IndexSet;
use place::Place;
use ports::Port;

use super::quantum_machines::full_scale;
use super::{Field, Source};
use crate::base::error::InputError;
use crate::formats::import::Options;
use crate::formats::import::calibration::{Calibration, HZ, Qubit, Role, SECONDS, awg_at};
use crate::formats::import::figure::{Figure, Statement};
use crate::formats::import::pulse_area::{CalibratedPulse, Envelope, gaussian, strength};

pub(super) const SOURCE: Source = Source {
    name: "QuAM",
    wanted: "QuAM's state.json",
    files: &[
        |root| root.get("qubits").entries().any(|(_, qubit)| qubit.get("xy").exists()),
        |root| root.get("wiring").exists(),
    ],
    read: |roots, options, _| read(roots, options),
};

const ENVELOPES: &str = "QuAM's cosine has a period of one sample less than its length. Its \
                         Gaussian ends at zero, unless `subtracted` is false.";

fn read(files: &[Field], options: &Options) -> Result<Calibration, InputError> {
    let root = Place::root(files);
    let active = root.get("active_qubit_names").field;
    let active: HashSet<&str> = active.items().filter_map(|name| name.text()).collect();
    let mut calibration = Calibration { name: "quam".into(), ..Calibration::default() };
    let mut ports = Vec::new();
    for (name, record) in root.get("qubits").entries() {
        let read = qubit(&root, &record, options, &mut calibration.conventions);
        let is_active = active.is_empty() || active.contains(name);
        let role = if is_active { Role::Active } else { Role::Inactive };
        calibration.qubits.push(Qubit { role, ..Qubit::named(name, read) });
        ports.push(Port::of(&root, &record.get("z"), "opx_output"));
    }
    calibration.conventions.insert(ENVELOPES.into());
    for (key, record) in root.get("qubit_pairs").entries() {
        let Some(mut pair) = flux::pair(&record, &mut calibration.remarks)? else { continue };
        let coupler = record.get("coupler");
        if coupler.field.exists() {
            let name = flux::coupler_name(key, &coupler, &calibration.qubits);
            let line = flux::line(&root, &coupler, &coupler)?;
            calibration.qubits.push(Qubit::coupler(&name, line));
            ports.push(Port::of(&root, &coupler, "opx_output"));
            pair.coupler = Some(name);
        }
        calibration.pairs.push(pair);
    }
    calibration.leave_out_drives(&further_drives(&root));
    if options.bare_line {
        flux::add_crosstalk(&mut calibration.qubits, &ports)?;
    }
    let lacks_port = |(qubit, port): (&Qubit, &Port)| {
        let lacks_drive = qubit.carrier.is_none() || qubit.awg.is_none();
        (lacks_drive && qubit.role != Role::Coupler) || (qubit.flux.is_some() && !port.is_wired())
    };
    if !files[0].exists() {
        calibration.missing_file = Some("state.json");
    } else if !root.get("wiring").field.exists() && refers_to_wiring(&files[0]) {
        let would_help = calibration.qubits.iter().zip(&ports).any(lacks_port);
        calibration.missing_file = would_help.then_some("wiring.json");
    }
    if options.bare_line && calibration.missing_file == Some("wiring.json") {
        let message = "only wiring.json says which filters belong to which qubit: give it too";
        return Err(InputError::new("--bare-line", message));
    }
    Ok(calibration)
}

/// The channels of the qubits and the pairs that have a carrier, but for `xy` and the readout.
fn further_drives(root: &Place) -> Vec<String> {
    let is_drive = |(key, part): &(&str, Place)| {
        let keys = ["intermediate_frequency", "RF_frequency", "opx_output_I", "upconverter"];
        let is_modulated = keys.iter().any(|key| part.field.get(key).exists());
        (*key == "cross_resonance" && part.field.exists())
            || (is_modulated && !["xy", "z", "resonator", "coupler"].contains(key))
    };
    let records = root.get("qubits").entries().chain(root.get("qubit_pairs").entries());
    let of_record = |(name, record): (&str, Place)| -> Vec<String> {
        record.entries().filter(is_drive).map(|(key, _)| format!("{name}.{key}")).collect()
    };
    records.flat_map(of_record).collect()
}

fn refers_to_wiring(field: &Field) -> bool {
    field.text().is_some_and(|text| text.starts_with("#/wiring"))
        || field.entries().any(|(_, child)| refers_to_wiring(&child))
}

fn qubit(
    root: &Place,
    record: &Place,
    options: &Options,
    conventions: &mut IndexSet<String>,
) -> Result<Qubit, InputError> {
    let (xy, z) = (record.get("xy"), record.get("z"));
    let oscillator = local_oscillator(root, &xy)?;
    let offset = xy.get("intermediate_frequency").field;
    let offset = offset.number()?.map(|_| offset.scaled(HZ)).transpose()?.map(|f| f.unwrap_or(0.0));
    let mixed = oscillator.zip(offset).map(|(oscillator, offset)| oscillator + offset);
    let radio = xy.stated("RF_frequency", HZ)?;
    let carrier = mixed.or(radio.as_ref().map(|statement| statement.value));
    let inferred = carrier.zip(oscillator).map(|(carrier, oscillator)| carrier - oscillator);
    let recorded = record.stated("f_01", HZ)?;
    let lower = recorded.as_ref().map(|statement| statement.value).or(carrier);
    let upper = record.get("f_12").field.scaled(HZ)?;
    // QuAM stores a transmon's anharmonicity with either sign.
    let negative = |stated: Statement| Statement { value: -stated.value.abs(), ..stated };

    let port = Port::of_drive(root, &xy);
    let (scale, words) = full_scale(port.preset, options.awg);
    let rate = port.rate()?;
    let (operations, period) = (xy.get("operations"), 1.0 / rate.unwrap_or(1.0));
    let gate = |name| pulse(&operations.get(name), scale, period);
    let drive = strength(gate("x180")?.as_slice(), gate("x90")?.as_slice());
    if drive.value().is_some() {
        conventions.insert(format!("QuAM's amplitudes are played as they are, and {words}."));
    }
    let mut qubit = Qubit {
        frequency: Figure::of([
            Statement::of(mixed, "the local oscillator + `intermediate_frequency`"),
            radio,
            recorded,
        ]),
        anharmonicity: Figure::of([
            record.stated("anharmonicity", HZ)?.map(negative),
            Statement::of(upper.zip(lower).map(|(f12, f01)| f12 - f01), "`f_12` - `f_01`"),
        ]),
        t1: Figure::of([record.stated("T1", SECONDS)?]),
        t2: Figure::of([record.stated("T2ramsey", SECONDS)?, record.stated("T2echo", SECONDS)?]),
        carrier,
        intermediate_frequency: Figure::of([Statement::of(offset.or(inferred), "the channel")]),
        drive,
        awg: port.preset.map(|preset| awg_at(preset, rate)),
        flux: z.field.exists().then(|| flux::line(root, record, &z)).transpose()?,
        ..Qubit::default()
    };
    // Without its port, the gain of the line's filters is unknown.
    if Port::of(root, &z, "opx_output").is_wired() {
        flux::check_against_period(&mut qubit, record)?;
    }
    Ok(qubit)
}

fn local_oscillator(root: &Place, xy: &Place) -> Result<Option<f64>, InputError> {
    let (converter, port) = (xy.get("frequency_converter_up"), xy.get("opx_output"));
    let upconverter = xy.get("upconverter").field.name().unwrap_or("1");
    let stated = [
        xy.get("LO_frequency"),
        converter.get("LO_frequency"),
        converter.get("local_oscillator").get("frequency"),
        port.get("upconverter_frequency"),
        port.get("upconverters").get(upconverter).get("frequency"),
    ];
    // Without the wiring, only the Octave's output points back at the channel.
    let octaves = root.get("octaves").entries().map(|(_, octave)| octave);
    let outputs = octaves.chain([root.get("octave")]).flat_map(|o| o.get("RF_outputs").entries());
    let own = outputs.filter(|(_, output)| output.get("channel").path == xy.path);
    let mut places = stated.into_iter().chain(own.map(|(_, output)| output.get("LO_frequency")));
    places.find(|place| place.field.exists()).map_or(Ok(None), |place| place.field.scaled(HZ))
}

/// None for a class of pulse whose area is unknown. `period` is the time between its samples.
fn pulse(
    pulse: &Place,
    full_scale: f64,
    period: f64,
) -> Result<Option<CalibratedPulse>, InputError> {
    let Some((amplitude, duration)) = pulse.measured("amplitude")?.zip(pulse.measured("length")?)
    else {
        return Ok(None);
    };
    let envelope = match (pulse.class(), pulse.measured("sigma")?) {
        ("SquarePulse", _) => Envelope::Square,
        ("DragCosinePulse", _) => Envelope::Cosine { period: duration - period },
        ("DragGaussianPulse" | "DragPulse" | "GaussianPulse", Some(sigma)) => {
            let subtracted = pulse.get("subtracted").field.flag().unwrap_or(true);
            let offset = if subtracted { gaussian((duration - period) / 2.0, sigma) } else { 0.0 };
            Envelope::Gaussian { sigma, offset }
        }
        _ => return Ok(None),
    };
    Ok(Some(CalibratedPulse { envelope, amplitude: amplitude / full_scale, duration }))
}
