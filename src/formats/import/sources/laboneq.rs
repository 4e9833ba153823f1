//! LabOne Q's transmons: a QPU or its elements as the serializer saves them, or the older map from
//! each qubit's name to its parameters.

use super::{Field, Source};
use crate::base::error::InputError;
use crate::formats::import::calibration::{Calibration, FluxLine, HZ, Pair, Qubit, SECONDS};
use crate::formats::import::figure::{Figure, Statement};
use crate::formats::import::pulse_area::{CalibratedPulse, Envelope, gaussian, strength};

pub(super) const SOURCE: Source = Source {
    name: "LabOne Q",
    wanted: "a LabOne Q QPU or its qubits' parameters",
    files: &[|root| elements(root).iter().any(|element| element.parameters.has(FREQUENCY))],
    read: |roots, _, _| read(&roots[0]),
};

const FREQUENCY: &str = "resonance_frequency_ge";
const CONVENTION: &str = "LabOne Q's amplitudes are in full scales at the qubit's `drive_range`. A \
                          Gaussian's sigma is `sigma` times half its length.";
/// The π and π/2 amplitudes of a qubit that was never calibrated.
const DEFAULT_AMPLITUDES: [Option<f64>; 2] = [Some(0.2), Some(0.1)];

struct Element<'a> {
    name: &'a str,
    parameters: Field<'a>,
    is_coupler: bool,
    /// By their roles, such as `drive` and `flux`.
    signals: Field<'a>,
    is_biased: bool,
}

fn elements<'a>(root: &Field<'a>) -> Vec<Element<'a>> {
    let data = |object: &Field<'a>| object.get("__data__").or(object.clone());
    let top = data(root);
    let listed = top.get("quantum_elements").or(top.get("qubits")).or(top.clone());
    let saved = listed.items().chain([top.clone()]).filter_map(|element| {
        let element = data(&element);
        let class = element.get("quantum_element_class").text().unwrap_or_default();
        Some(Element {
            name: element.get("uid").text()?,
            parameters: element.get("parameters"),
            is_coupler: class.ends_with("Coupler"),
            signals: element.get("signals"),
            is_biased: false,
        })
    });
    let named = top.entries().filter(|(key, map)| map.has(FREQUENCY) && *key != "parameters");
    let named = named.map(|(name, parameters)| {
        let is_set = |key| matches!(parameters.get(key).measured(), Ok(Some(_)));
        let is_biased = is_set("flux_offset_voltage") || is_set("dc_voltage_parking");
        Element { name, parameters, is_coupler: false, signals: Field::absent(), is_biased }
    });
    saved.chain(named).collect()
}

fn read(root: &Field) -> Result<Calibration, InputError> {
    let mut calibration = Calibration {
        name: "laboneq".into(),
        conventions: [CONVENTION.into()].into(),
        ..Calibration::default()
    };
    let mut further = Vec::new();
    for Element { name, parameters, is_coupler, signals, is_biased } in elements(root) {
        let roles = signals.entries().map(|(role, _)| role);
        let drives = roles.filter(|&role| role.starts_with("drive_") && role != "drive_ef");
        further.extend(drives.map(|role| format!("{name}/{role}")));
        if is_coupler {
            calibration.qubits.push(Qubit::coupler(name, FluxLine::default()));
        } else if parameters.has(FREQUENCY) {
            let flux = (is_biased || signals.get("flux").exists()).then(FluxLine::default);
            calibration.qubits.push(Qubit { flux, ..Qubit::named(name, qubit(&parameters)) });
        }
    }
    calibration.leave_out_drives(&further);
    for edge in root.get("__data__").get("topology_edges").items() {
        let name = |key| edge.get(key).text();
        if let Some((a, b)) = name("source_node").zip(name("target_node")) {
            let coupler = name("quantum_element").map(str::to_owned);
            calibration.pairs.push(Pair { coupler, ..Pair::of(a, b) });
        }
    }
    Ok(calibration)
}

fn qubit(parameters: &Field) -> Result<Qubit, InputError> {
    let frequency = parameters.get(FREQUENCY).scaled(HZ)?;
    let above = |key| {
        Ok::<_, InputError>(parameters.get(key).scaled(HZ)?.zip(frequency).map(|(a, b)| a - b))
    };
    let time = |key| parameters.stated(key, SECONDS);
    Ok(Qubit {
        frequency: Figure::of([parameters.stated(FREQUENCY, HZ)?]),
        anharmonicity: Figure::of([Statement::of(
            above("resonance_frequency_ef")?,
            "`resonance_frequency_ef` - `resonance_frequency_ge`",
        )]),
        t1: Figure::of([time("ge_T1")?]),
        t2: Figure::of([time("ge_T2_star")?, time("ge_T2")?]),
        intermediate_frequency: Figure::of([Statement::of(
            above("drive_lo_frequency")?.map(|offset| -offset),
            "`drive_lo_frequency`",
        )]),
        drive: drive(parameters)?,
        ..Qubit::default()
    })
}

fn drive(parameters: &Field) -> Result<Figure, InputError> {
    let older = parameters.get("drive_parameters_ge");
    let field = |key: &str| parameters.get(&format!("ge_drive_{key}")).or(older.get(key));
    let amplitudes = [field("amplitude_pi").measured()?, field("amplitude_pi2").measured()?];
    if amplitudes == DEFAULT_AMPLITUDES {
        let doubt = "its pi and pi/2 amplitudes are the class's defaults, 0.2 and 0.1";
        return Ok(Figure { doubts: vec![doubt.into()], ..Figure::default() });
    }
    let Some(duration) = field("length").scaled(SECONDS)? else { return Ok(Figure::default()) };
    let Some((envelope, peak)) = envelope(&field("pulse").or(older.clone()), duration)? else {
        return Ok(Figure::default());
    };
    let [pi, half_pi] =
        amplitudes.map(|a| a.map(|a| CalibratedPulse { envelope, amplitude: a, duration }));
    let mut figure = strength(pi.as_slice(), half_pi.as_slice());
    figure.statements.iter_mut().for_each(|statement| statement.value *= peak);
    Ok(figure)
}

/// The pulse library samples its shapes from −1 to 1. It scales one that is lowered by the peak
/// that is left, which is the second value. None for a shape of unknown area.
fn envelope(pulse: &Field, duration: f64) -> Result<Option<(Envelope, f64)>, InputError> {
    let is_plain = pulse.get("order").measured()?.is_none_or(|order| order == 2.0);
    Ok(match pulse.get("function").text().unwrap_or("drag") {
        "const" => Some((Envelope::Square, 1.0)),
        "cos2" => Some((Envelope::Cosine { period: duration }, 1.0)),
        "drag" | "gaussian" if is_plain && pulse.exists() => {
            let sigma = pulse.get("sigma").measured()?.unwrap_or(1.0 / 3.0) * duration / 2.0;
            let is_lowered = pulse.get("zero_boundaries").flag().unwrap_or(false);
            // Its height a sample before the start, at 2 GS/s.
            let offset = if is_lowered { gaussian(duration / 2.0 + 0.5, sigma) } else { 0.0 };
            Some((Envelope::Gaussian { sigma, offset }, 1.0 - offset))
        }
        _ => None,
    })
}
