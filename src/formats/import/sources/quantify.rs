//! A Quantify `QuantumDevice`, saved as JSON.

use super::{Field, Source};
use crate::base::error::InputError;
use crate::formats::Limits;
use crate::formats::import::calibration::{Calibration, Cz, HZ, Pair, Qubit, SECONDS, mode_name};
use crate::formats::import::figure::{Figure, Statement};
use crate::formats::import::pulse_area::{CalibratedPulse, Envelope, gaussian, strength};
use crate::formats::text::Document;

pub(super) const SOURCE: Source = Source {
    name: "Quantify",
    wanted: "a Quantify device file",
    files: &[|root| root.get("elements").exists() || root.get("data").get("elements").exists()],
    read: |roots, _, limits| read(&roots[0], limits),
};

const CONVENTION: &str = "Quantify's amplitudes are in full scales. Its Gaussian has a sigma of an \
                          eighth of its length, and is lowered to end at zero.";
/// Quantify cuts its Gaussians off this many σ from their centre.
const SIGMAS: f64 = 4.0;

fn read(root: &Field, limits: &Limits) -> Result<Calibration, InputError> {
    let device = data(root);
    let mut calibration = Calibration {
        name: device.get("name").text().unwrap_or("quantify").into(),
        conventions: [CONVENTION.into()].into(),
        ..Calibration::default()
    };
    for (name, element) in device.get("elements").entries() {
        calibration.qubits.push(Qubit::named(name, unwrapped(&element, limits, qubit)));
    }
    for (_, edge) in device.get("edges").entries() {
        calibration.pairs.extend(unwrapped(&edge, limits, pair)?);
    }
    let gates = calibration.pairs.iter().filter_map(|pair| pair.cz.as_ref());
    for pulsed in gates.flat_map(|cz| cz.pulses.keys()) {
        if let Some(qubit) =
            calibration.qubits.iter_mut().find(|qubit| mode_name(&qubit.name) == *pulsed)
        {
            qubit.flux.get_or_insert_default();
        }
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
    read(&data(&object.holding(&inner.root))).map_err(|error| error.with_line(outer_line))
}

fn qubit(element: &Field) -> Result<Qubit, InputError> {
    let (clocks, rxy) = (element.get("clock_freqs"), element.get("rxy"));
    let frequency = clocks.get("f01").scaled(HZ)?;
    let upper = clocks.get("f12").scaled(HZ)?;
    let pulse = |(amplitude, duration): (f64, f64)| {
        let sigma = duration / (2.0 * SIGMAS);
        // The mean of the first and the last sample, 1 ns before the end, is taken off.
        let ends = gaussian(duration / 2.0, sigma) + gaussian(duration / 2.0 - 1.0, sigma);
        CalibratedPulse {
            envelope: Envelope::Gaussian { sigma, offset: ends / 2.0 },
            amplitude,
            duration,
        }
    };
    let calibrated = rxy.get("amp180").measured()?.zip(rxy.get("duration").scaled(SECONDS)?);
    let anharmonicity = upper.zip(frequency).map(|(f12, f01)| f12 - f01);
    Ok(Qubit {
        frequency: Figure::of([Statement::of(frequency, "`f01`")]),
        anharmonicity: Figure::of([Statement::of(anharmonicity, "`f12` - `f01`")]),
        drive: strength(calibrated.map(pulse).as_slice(), &[]),
        ..Qubit::default()
    })
}

/// An edge's CZ is a square pulse on its parent's flux line.
fn pair(edge: &Field) -> Result<Option<Pair>, InputError> {
    let name = |key| edge.get(key).text();
    let Some((parent, child)) = name("parent_element_name").zip(name("child_element_name")) else {
        return Ok(None);
    };
    let gate = edge.get("cz");
    let mut cz = Cz::default();
    if let Some(amplitude) = gate.get("square_amp").measured()? {
        cz.add(parent, amplitude, gate.get("square_duration").scaled(SECONDS)?);
    }
    for (_, phase) in gate.entries().filter(|(key, _)| key.ends_with("phase_correction")) {
        cz.has_phases |= phase.measured()?.is_some();
    }
    // Every edge has a CZ, which until its calibration holds the class's defaults.
    Ok(Some(Pair { cz: cz.has_phases.then_some(cz), ..Pair::of(parent, child) }))
}
