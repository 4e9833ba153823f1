//! QuAM's flux lines and CZ gates. Their amplitudes are in volts.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::{Place, Port};
use crate::base::error::InputError;
use crate::formats::import::calibration::{Cz, FlatTop, FluxLine, HZ, Pair, Qubit};
use crate::formats::import::figure::frequency;

/// The factor by which a curve may differ from what the flux period predicts.
const PERIOD_TOLERANCE: f64 = 1.5;
/// More lines than the crosstalk of one module can join.
const MOST_CORRECTED: usize = 256;

/// The line `channel` of a qubit, or a coupler, which is its own `record`.
pub(super) fn line(root: &Place, record: &Place, channel: &Place) -> Result<FluxLine, InputError> {
    let port = Port::of(root, channel, "opx_output");
    let point = channel.get("flux_point").field.text();
    let bias = match point {
        Some("zero") => None,
        Some("independent") => channel.measured("independent_offset")?,
        Some("min") => channel.measured("min_offset")?,
        Some("arbitrary") => channel.measured("arbitrary_offset")?,
        Some("on") => channel.measured("interaction_offset")?,
        _ => channel.get("joint_offset").or(channel.get("decouple_offset")).field.measured()?,
    };
    let mut line = FluxLine {
        volts: Some(1.0),
        awg: port.preset,
        rate: port.rate()?,
        bias: bias.unwrap_or(0.0),
        origin: "`freq_vs_flux_01_quad_term`".into(),
        filters: port.filters()?,
        ..FluxLine::default()
    };
    match (record.get("freq_vs_flux_01_quad_term").field.scaled(HZ)?, point) {
        (None, _) => {}
        (Some(_), Some(point @ ("min" | "arbitrary"))) => line.doubts.push(format!(
            "`flux_point` is `{point}`, and the files' flux curve holds only at the sweet spot"
        )),
        (Some(k), _) => line.curve = vec![0.0, k],
    }
    Ok(line)
}

/// A symmetric SQUID of period V₀ has the curve −(f − α) (π V / 2V₀)². One that was measured through
/// the filters also holds their gain.
pub(super) fn check_against_period(qubit: &mut Qubit, record: &Place) -> Result<(), InputError> {
    let plasma = qubit.frequency.value().zip(qubit.anharmonicity.value()).map(|(f, a)| f - a);
    if let Some(line) = &mut qubit.flux
        && let (Some(plasma), Some(period), &[_, k]) =
            (plasma, record.measured("phi0_voltage")?, &line.curve[..])
    {
        let predicted = -plasma * (PI / (2.0 * period)).powi(2);
        let agrees =
            |gain: f64| (k / predicted / gain.powi(2)).abs().ln().abs() < PERIOD_TOLERANCE.ln();
        if !agrees(1.0) && !agrees(line.filters.gain()) {
            let (k, predicted) = (frequency(k, 4), frequency(predicted, 4));
            line.doubts.push(format!(
                "the flux curve is taken as {k} at 1 V, but `phi0_voltage` gives {predicted}"
            ));
        }
    }
    Ok(())
}

/// The coupler's own `id` if no qubit has it, else its pair's.
pub(super) fn coupler_name(pair: &str, coupler: &Place, qubits: &[Qubit]) -> String {
    let is_free = |id: &&str| id.parse::<u32>().is_err() && qubits.iter().all(|q| q.name != *id);
    let id = coupler.get("id").field.name().filter(is_free);
    id.map_or_else(|| format!("coupler_{pair}"), str::to_owned)
}

pub(super) fn pair(record: &Place, remarks: &mut Vec<String>) -> Result<Option<Pair>, InputError> {
    let name = |role| record.get(role).path.last().copied();
    let Some((target, control)) = name("qubit_target").zip(name("qubit_control")) else {
        return Ok(None);
    };
    let gates = record.get("gates").entries().chain(record.get("macros").entries());
    let mut gates: Vec<_> = gates.filter(|(key, _)| key.to_lowercase().starts_with("cz")).collect();
    // The gate in use has the plain name, and refers to one of its variants.
    gates.sort_by_key(|(key, _)| key.len() > 2);
    let moves_target = record.get("moving_qubit").field.text() == Some("target");
    let moving = if moves_target { "qubit_target" } else { "qubit_control" };
    let mut cz = None;
    for (_, gate) in gates {
        let read = gate_of(record, &gate, moving, if moves_target { target } else { control })?;
        if read.pulses_coupler || !read.pulses.is_empty() {
            cz = Some(Cz { fitted_element: record.get("J2").field.scaled(HZ)?, ..read });
            break;
        }
    }
    if cz.is_none() && record.measured("J2")?.is_some() {
        let remark = "`J2` is not used for a pair without a CZ: it may be of either crossing";
        remarks.extend((!remarks.iter().any(|other| other == remark)).then(|| remark.into()));
    }
    Ok(Some(Pair { cz, ..Pair::of(target, control) }))
}

fn gate_of<'a>(
    pair: &Place<'a>,
    gate: &Place<'a>,
    role: &'a str,
    moving: &str,
) -> Result<Cz, InputError> {
    // A gate holds its pulse, or names one of the channel's operations.
    let held = |pulse: Place<'a>, channel: Place<'a>| match pulse.field.text() {
        Some(name) => channel.get("operations").get(name),
        None => pulse,
    };
    let pulse = gate.get("flux_pulse_qubit").or(gate.get("flux_pulse_control"));
    let pulse = held(pulse, pair.get(role).get("z"));
    let coupler = held(gate.get("coupler_flux_pulse"), pair.get("coupler"));
    let length = |key| Ok::<_, InputError>(pulse.measured(key)?.unwrap_or(0.0));
    let duration = match (pulse.measured("flat_length")?, pulse.class()) {
        (Some(flat), _) => flat,
        (_, "SquarePulse" | "FluxPulse") => length("length")? - length("zero_padding")?,
        // It ends in four zeros.
        (_, "SNZPulse") => {
            length("length")? - 4.0 - length("spacing")? - 2.0 * length("step_length")?
        }
        _ => 0.0,
    };
    let phases = gate.measured("phase_shift_control")?.or(gate.measured("phase_shift_target")?);
    let mut cz = Cz {
        pulses_coupler: coupler.measured("amplitude")?.is_some(),
        has_phases: phases.is_some(),
        ..Cz::default()
    };
    if let Some(amplitude) = pulse.measured("amplitude")? {
        cz.add(moving, amplitude, (duration > 0.0).then_some(duration));
    } else {
        let samples = pulse.get("waveform_I").field.numbers()?;
        if let Some(top) = FlatTop::of_samples(&samples, Some(samples.len() as f64)) {
            cz.add(moving, top.amplitude, top.duration);
        }
    }
    Ok(cz)
}

/// A port's `crosstalk` adds its signal to other ports of its module. That is a correction, so the
/// lines' own crosstalk is its inverse.
pub(super) fn add_crosstalk(qubits: &mut [Qubit], ports: &[Port]) -> Result<(), InputError> {
    let mut entries = Vec::new();
    for (from, port) in ports.iter().enumerate() {
        for (other, factor) in port.record.get("crosstalk").entries() {
            let other = port.record.parent().get(other).path;
            let to = ports.iter().position(|port| port.record.path == other);
            entries.extend(to.zip(factor.field.measured()?).map(|(to, factor)| (to, from, factor)));
        }
    }
    let mut joined: Vec<usize> = entries.iter().flat_map(|&(to, from, _)| [to, from]).collect();
    joined.sort_unstable();
    joined.dedup();
    let Some(&(_, first, _)) = entries.first() else { return Ok(()) };
    let refuse = || {
        let message = "the ports' corrections have no inverse: check them, or drop --bare-line";
        ports[first].record.get("crosstalk").field.error(message)
    };
    if joined.len() > MOST_CORRECTED {
        return Err(refuse());
    }
    let mut correction = DMatrix::identity(joined.len(), joined.len());
    let at = |index: usize| joined.partition_point(|&other| other < index);
    for (to, from, factor) in entries.into_iter().filter(|(to, from, _)| to != from) {
        correction[(at(to), at(from))] = factor;
    }
    let inverse = correction.try_inverse().ok_or_else(refuse)?;
    for (column, &from) in inverse.column_iter().zip(&joined) {
        let reached =
            joined.iter().zip(&column).map(|(&to, &share)| (qubits[to].name.clone(), share));
        let reached = reached.collect();
        if let Some(line) = &mut qubits[from].flux {
            line.crosstalk = reached;
        }
    }
    Ok(())
}
