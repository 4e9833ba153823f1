//! A Quantify `QuantumDevice`, saved as JSON.

use super::calibration::{Calibration, HZ, Pair, Qubit, SECONDS};
use super::field::Field;
use super::pulse_area::{Envelope, Pulse, gaussian, strength};
use crate::base::error::InputError;
use crate::formats::Limits;
use crate::formats::text::Document;

/// Quantify cuts its Gaussians off this many σ from their centre.
const SIGMAS: f64 = 4.0;

pub(super) fn read(root: &Field, limits: &Limits) -> Result<Calibration, InputError> {
    let device = data(root);
    let mut calibration = Calibration {
        name: device.get("name").text().unwrap_or("quantify").into(),
        ..Calibration::default()
    };
    for (name, element) in device.get("elements").entries() {
        let qubit = unwrapped(&element, limits, qubit)?;
        calibration.qubits.push(Qubit { name: name.into(), ..qubit });
    }
    for (_, edge) in device.get("edges").entries() {
        calibration.pairs.extend(unwrapped(&edge, limits, |edge| Ok(pair(edge)))?);
    }
    Ok(calibration)
}

/// An object's parameters, which most versions put under `data`.
fn data<'a>(object: &Field<'a>) -> Field<'a> {
    object.get("data").or(object.clone())
}

/// Reads an element or an edge, which older versions write as JSON inside a string.
fn unwrapped<T>(
    object: &Field,
    limits: &Limits,
    read: impl Fn(&Field) -> Result<T, InputError>,
) -> Result<T, InputError> {
    let Some(text) = object.text() else { return read(&data(object)) };
    let inner =
        Document::parse(text.as_bytes(), None, limits).map_err(|e| object.error(e.message))?;
    let outer_line = object.error("").line;
    read(&data(&object.holding(&inner.root)))
        .map_err(|error| InputError { line: outer_line, ..error })
}

fn qubit(element: &Field) -> Result<Qubit, InputError> {
    let (clocks, rxy) = (element.get("clock_freqs"), element.get("rxy"));
    let frequency = clocks.get("f01").scaled(HZ)?;
    let upper = clocks.get("f12").scaled(HZ)?;
    let pulse = |(amplitude, duration): (f64, f64)| {
        let sigma = duration / (2.0 * SIGMAS);
        // The mean of the first and the last sample, 1 ns before the end, is taken off.
        let ends = gaussian(duration / 2.0, sigma) + gaussian(duration / 2.0 - 1.0, sigma);
        Pulse { envelope: Envelope::Gaussian { sigma, offset: ends / 2.0 }, amplitude, duration }
    };
    let calibrated = rxy.get("amp180").measured()?.zip(rxy.get("duration").scaled(SECONDS)?);
    Ok(Qubit {
        frequency,
        anharmonicity: upper.zip(frequency).map(|(f12, f01)| f12 - f01).filter(|&a| a != 0.0),
        drive: strength(calibrated.map(pulse).as_slice(), 180.0),
        ..Qubit::default()
    })
}

fn pair(edge: &Field) -> Option<Pair> {
    let name = |key| edge.get(key).text().map(str::to_owned);
    Some(Pair {
        qubits: [name("parent_element_name")?, name("child_element_name")?],
        exchange: None,
    })
}
