//! QuAM's `state.json`, with or without its `wiring.json`.

use std::collections::HashSet;

use super::calibration::{Calibration, HZ, Pair, Qubit, SECONDS, Strength, awg_of};
use super::field::Field;
use super::pulse_area::{Envelope, Pulse, gaussian, strength};
use crate::base::error::InputError;
use crate::formats::device::presets::Preset;

/// References that one look-up follows before it is taken for a loop.
const MOST_REFERENCES: usize = 32;
/// The full scale of an OPX's analog output, in volts.
const OPX_VOLTS: f64 = 0.5;

/// `chosen` is the AWG that the user named: amplitudes in volts are relative to its full scale.
pub(super) fn read(
    state: Field,
    wiring: Field,
    chosen: Option<&'static Preset>,
) -> Result<Calibration, InputError> {
    let files = [state, wiring];
    let root = Place { files: &files, path: Vec::new(), field: files[0].clone() };
    let active = root.get("active_qubit_names").field;
    let active: HashSet<&str> = active.items().filter_map(|name| name.text()).collect();

    let mut qubits = Vec::new();
    for (name, record) in root.get("qubits").entries() {
        let inactive = !active.is_empty() && !active.contains(name);
        qubits.push(Qubit { name: name.into(), inactive, ..qubit(&root, &record, chosen)? });
    }
    let (mut pairs, mut remarks) = (Vec::new(), Vec::new());
    for (_, pair) in root.get("qubit_pairs").entries() {
        let name = |role| pair.get(role).path.last().map(|name| name.to_string());
        if let (Some(target), Some(control)) = (name("qubit_target"), name("qubit_control")) {
            pairs.push(Pair { qubits: [target, control], exchange: None });
        }
        if pair.get("J2").field.measured()?.is_some() && remarks.is_empty() {
            remarks.push(
                "`J2` comes from a chevron fit and is no exchange coupling: it is not used".into(),
            );
        }
    }
    let missing_file = match files.each_ref().map(Field::exists) {
        [false, _] => Some("state.json"),
        [_, false] if qubits.iter().any(|q| q.carrier.is_none() || q.awg.is_none()) => {
            Some("wiring.json")
        }
        _ => None,
    };
    Ok(Calibration {
        name: "quam".into(),
        qubits,
        pairs,
        missing_file,
        remarks,
        ..Calibration::default()
    })
}

fn qubit(
    root: &Place,
    record: &Place,
    chosen: Option<&'static Preset>,
) -> Result<Qubit, InputError> {
    let xy = record.get("xy");
    let offset = xy.get("intermediate_frequency").field;
    let mixed = match local_oscillator(root, &xy)? {
        Some(oscillator) if offset.exists() => Some(oscillator + offset.scaled(HZ)?.unwrap_or(0.0)),
        _ => None,
    };
    let carrier = xy.get("RF_frequency").field.scaled(HZ)?.or(mixed);

    let found = preset(root, &xy);
    // A microwave module takes amplitudes from −1 to 1, and the others take volts.
    let is_normalised = |preset: Option<&Preset>| preset.is_some_and(|p| p.volts.is_none());
    let full_scale = match chosen.or(found).and_then(|preset| preset.volts) {
        _ if is_normalised(found.or(chosen)) => 1.0,
        volts => volts.unwrap_or(OPX_VOLTS),
    };
    let operations = xy.get("operations");
    let from = |name, degrees| drive(&operations.get(name), full_scale, degrees);
    let time = |key| record.get(key).field.scaled(SECONDS);
    Ok(Qubit {
        frequency: record.get("f_01").field.scaled(HZ)?.or(carrier),
        // QuAM stores a transmon's anharmonicity with either sign.
        anharmonicity: record.get("anharmonicity").field.scaled(HZ)?.map(|alpha| -alpha.abs()),
        t1: time("T1")?,
        t2: time("T2ramsey")?.or(time("T2echo")?),
        carrier,
        drive: from("x180", 180.0)?.or(from("x90", 90.0)?),
        awg: found.map(awg_of),
        ..Qubit::default()
    })
}

fn local_oscillator(root: &Place, xy: &Place) -> Result<Option<f64>, InputError> {
    let (converter, port) = (xy.get("frequency_converter_up"), xy.get("opx_output"));
    let upconverter = xy.get("upconverter").field.text().unwrap_or("1");
    let stated = [
        xy.get("LO_frequency"),
        converter.get("LO_frequency"),
        converter.get("local_oscillator").get("frequency"),
        port.get("upconverter_frequency"),
        port.get("upconverters").get(upconverter).get("frequency"),
    ];
    // Without the wiring, only the Octave's output points back at the channel.
    let octaves = root.get("octaves").entries();
    let outputs = octaves.flat_map(|(_, octave)| octave.get("RF_outputs").entries());
    let own = outputs.filter(|(_, output)| output.get("channel").path == xy.path);
    let mut places = stated.into_iter().chain(own.map(|(_, output)| output.get("LO_frequency")));
    places.find(|place| place.field.exists()).map_or(Ok(None), |place| place.field.scaled(HZ))
}

/// The instrument, from the class of the channel's port or else of all the analog ports.
fn preset(root: &Place, xy: &Place) -> Option<&'static Preset> {
    let is_microwave = xy.field.get("opx_output").exists() || xy.class() == "MWChannel";
    let mut class = xy.get("opx_output_I").class();
    let mut port = root.get("ports").get("analog_outputs");
    // Ports lie under their controller and, on an OPX1000, their module.
    for _ in 0..3 {
        if let Some((_, first)) = port.entries().next().filter(|_| class.is_empty()) {
            (class, port) = (first.class(), first);
        }
    }
    let id = match class {
        _ if is_microwave => "qm-opx1000-mw",
        "LFFEMAnalogOutputPort" => "qm-opx1000",
        "OPXPlusAnalogOutputPort" => "qm-opx-plus",
        _ if root.class().starts_with("OPXPlus") => "qm-opx-plus",
        _ => return None,
    };
    Preset::named(id).ok()
}

/// None for a class of pulse whose area is unknown. QuAM samples its pulses once a nanosecond.
fn drive(pulse: &Place, full_scale: f64, degrees: f64) -> Result<Option<Strength>, InputError> {
    let figure = |key| pulse.get(key).field.measured();
    let (Some(amplitude), Some(duration)) = (figure("amplitude")?, figure("length")?) else {
        return Ok(None);
    };
    let envelope = match (pulse.class(), figure("sigma")?) {
        ("SquarePulse", _) => Envelope::Square,
        ("DragCosinePulse", _) => Envelope::Cosine { period: duration - 1.0 },
        ("DragGaussianPulse" | "DragPulse" | "GaussianPulse", Some(sigma)) => {
            let subtracted = pulse.get("subtracted").field.text() != Some("false");
            let offset = if subtracted { gaussian((duration - 1.0) / 2.0, sigma) } else { 0.0 };
            Envelope::Gaussian { sigma, offset }
        }
        _ => return Ok(None),
    };
    Ok(strength(&[Pulse { envelope, amplitude: amplitude / full_scale, duration }], degrees))
}

/// A field, with the references that lead to it followed. One that leads nowhere holds nothing.
#[derive(Clone)]
struct Place<'a> {
    /// The state and the wiring, whose top-level keys together make the root.
    files: &'a [Field<'a>; 2],
    path: Vec<&'a str>,
    field: Field<'a>,
}

impl<'a> Place<'a> {
    fn get(&self, key: &'a str) -> Self {
        self.follow(key, &mut { MOST_REFERENCES })
    }

    fn entries(&self) -> impl Iterator<Item = (&'a str, Self)> + use<'a> {
        let place = self.clone();
        self.field.entries().map(move |(key, _)| (key, place.get(key)))
    }

    /// The last part of `__class__`.
    fn class(&self) -> &'a str {
        let class = self.field.get("__class__").text().unwrap_or_default();
        class.rsplit('.').next().unwrap_or(class)
    }

    fn child(&self, key: &'a str) -> Self {
        let field = match self.path[..] {
            [] => self.files[0].get(key).or(self.files[1].get(key)),
            _ => key.parse().map_or(Field::absent(), |i| self.field.at(i)).or(self.field.get(key)),
        };
        Self { files: self.files, path: [&self.path[..], &[key]].concat(), field }
    }

    fn ancestor(&self, depth: usize) -> Self {
        let root = Self { files: self.files, path: Vec::new(), field: self.files[0].clone() };
        self.path[..depth].iter().fold(root, |place, key| place.child(key))
    }

    /// `#/a` starts at the root, `#./a` at this object and `#../a` at its parent.
    fn follow(&self, key: &'a str, budget: &mut usize) -> Self {
        let child = self.child(key);
        let reference = child.field.text().and_then(|text| text.strip_prefix('#'));
        let Some(reference) = reference else { return child };
        let nowhere = Self { field: Field::absent(), ..child };
        let Some(left) = budget.checked_sub(1) else { return nowhere };
        *budget = left;
        let mut place = if reference.starts_with('/') { self.ancestor(0) } else { self.clone() };
        for step in reference.split('/') {
            place = match step {
                _ if !place.path.is_empty() && !place.field.exists() => return nowhere,
                "" | "." => place,
                ".." => place.ancestor(place.path.len().saturating_sub(1)),
                key => place.follow(key, budget),
            };
        }
        place
    }
}
