//! Flux channels, in the full scales of the AWG that plays them.

use indexmap::IndexMap;

use super::calibration::{FluxLine, Pair, Qubits, awg_at, mode_name};
use super::lacking::grouped;
use super::line::{BareLine, bare};
use super::options::Options;
use super::sources::OPX_VOLTS;
use crate::base::error::InputError;
use crate::formats::device::Awg;
use crate::formats::device::presets::{Preset, VendorFormat};
use crate::formats::text::number::{rounded, written};
use crate::formats::text::quantity::Rate;

/// Each drive AWG that is unlikely to play the flux too, and the module that labs put beside it.
const BASEBAND: [(&str, &str); 7] = [
    ("qblox-qcm-rf", "qblox-qcm"),
    ("qblox-qrm-rf", "qblox-qcm"),
    ("qblox-qrc", "qblox-qcm"),
    ("zurich-shfsg", "zurich-hdawg-amplified"),
    ("zurich-shfqc", "zurich-hdawg-amplified"),
    ("qm-opx1000-mw", "qm-opx1000"),
    ("qm-opx1000-amplified", "qm-opx1000"),
];
/// Room for a pulse's overshoot, over the flat top of the lab's own.
const MARGIN: f64 = 1.1;
/// With less room than this on one side of the bias, pulses are meant for the other.
const LEAST_ROOM: f64 = 0.1;
/// The share of its frequency by which a mode may be moved. There a parabola is 9 % off.
const MOST_SHIFT: f64 = 1.0 / 3.0;

pub(super) struct FluxChannel {
    pub awg: Awg,
    /// c₁, c₂, … of its mode's shift.
    pub curve: Vec<f64>,
    pub limit: f64,
    /// Each mode that it moves and the flux there at full scale, its own first.
    pub drives: Vec<(String, f64)>,
    pub line: Option<BareLine>,
    /// Where its figures come from, as sentences.
    pub notes: Vec<String>,
}

/// By mode, for each line whose curve is known. A user's curve becomes the line's own.
pub(super) fn channels(
    qubits: &mut Qubits,
    pairs: &[Pair],
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<IndexMap<String, FluxChannel>, InputError> {
    let first_awg = qubits.values().find_map(|qubit| qubit.awg.clone()).unwrap_or_default();
    let mut outputs = IndexMap::new();
    for (name, qubit) in qubits.iter_mut() {
        let Some(line) = &mut qubit.flux else { continue };
        let awg = awg(line, qubit.awg.as_ref().unwrap_or(&first_awg), options);
        // A full scale, in the source's unit.
        let volts = awg.model.and_then(|preset| preset.volts).unwrap_or(OPX_VOLTS);
        let unit = line.volts.map_or(1.0, |own| volts / own);
        if let Some(curve) = line.given_curve.take() {
            (line.curve, line.origin) = (rescaled(&curve, 1.0 / unit), "--flux-curve".into());
            line.doubts.clear();
        }
        outputs.extend((!line.curve.is_empty()).then(|| (name.clone(), (awg, unit))));
    }

    let (mut channels, mut doubts) = (IndexMap::new(), Vec::new());
    for (name, line) in qubits.iter().filter_map(|(name, q)| Some((name, q.flux.as_ref()?))) {
        let mut doubt = |text: String| doubts.push((name.as_str(), text));
        line.doubts.iter().for_each(|text| doubt(format!("{text}: --flux-curve sets it")));
        let Some((awg, unit)) = outputs.get(name) else {
            doubt(
                "the files lack the flux curve, so no flux channel is written: --flux-curve \
                 QUBIT=0MHz,-2GHz supplies one"
                    .into(),
            );
            continue;
        };
        let mut notes = vec![format!("The tuning of {name} is from {}.", line.origin)];
        let needed = needed(name, *unit, pairs, &mut notes);
        let room = room(line.bias / unit, needed, &mut notes, &mut doubt);
        let reach =
            reach(line, *unit, qubits[name].frequency.value().unwrap_or_default()).max(needed);
        notes.extend((reach < room).then(|| "`limit` is as far as the curve is trusted.".into()));
        let limit = (room.min(reach) * 1e3 + 1e-6).floor() / 1e3;
        let bare = bare_line(line, awg, options, &mut notes).map_err(|reason| {
            let remedy = "drop the flag and write its `line` by hand, or --skip it";
            let message = format!("no line fits the filters of `{name}`: {reason}: {remedy}");
            InputError::new("--bare-line", message)
        })?;
        let gain = bare.as_ref().map_or(1.0, |bare| bare.gain);
        let mut drives = IndexMap::from([(name.clone(), gain)]);
        for (other, share) in &line.crosstalk {
            if let Some((other, (_, its_unit))) = outputs.get_key_value(&mode_name(other)) {
                drives.insert(other.clone(), gain * share * unit / its_unit);
            }
        }
        drives.retain(|_, strength| *strength != 0.0);
        if drives.len() > 1 {
            notes.push("Its crosstalk is an estimate: the files do not settle its unit.".into());
        }
        let (curve, drives) = (rescaled(&line.curve, *unit), drives.into_iter().collect());
        let channel = FluxChannel { awg: awg.clone(), curve, limit, drives, line: bare, notes };
        channels.insert(name.clone(), channel);
    }
    warnings.extend(grouped(doubts));
    Ok(channels)
}

/// The curve for amplitudes that are counted in `unit`.
fn rescaled(curve: &[f64], unit: f64) -> Vec<f64> {
    curve.iter().zip(1..).map(|(c, power)| c * unit.powi(power)).collect()
}

fn awg(line: &FluxLine, drive: &Awg, options: &Options) -> Awg {
    let sibling = BASEBAND.iter().find(|(id, _)| drive.model.is_some_and(|own| own.id == *id));
    let sibling = sibling.and_then(|(_, id)| Preset::named(id).ok());
    let Some(preset) = options.flux_awg.or(line.awg).or(sibling).or(drive.model) else {
        return drive.clone();
    };
    // Beside an SHF instrument, an HDAWG runs at that one's rate.
    let is_zurich = |preset: &&Preset| preset.format == Some(VendorFormat::Zurich);
    let shared = drive.model.filter(|own| is_zurich(own) && is_zurich(&preset)).map(|own| own.rate);
    let own = awg_at(preset, line.rate.or(shared));
    match options.sample_rate {
        _ if drive.model != Some(preset) => own,
        Some(_) => drive.clone(),
        None => Awg { bits: drive.bits, bandwidth: drive.bandwidth, ..own },
    }
}

/// The amplitude that the lab's own gates need, in full scales.
fn needed(name: &str, unit: f64, pairs: &[Pair], notes: &mut Vec<String>) -> f64 {
    let pulses = pairs.iter().filter_map(|pair| Some((pair, pair.cz.as_ref()?.pulses.get(name)?)));
    let mut needed = 0.0_f64;
    for (Pair { qubits, .. }, pulse) in pulses {
        let ([a, b], amplitude) = (qubits.each_ref().map(|q| mode_name(q)), pulse.amplitude / unit);
        notes.push(format!("The lab's CZ of {a} and {b} has {} of full scale.", short(amplitude)));
        needed = needed.max(MARGIN * amplitude.abs());
    }
    needed
}

/// What the bias leaves of the output's range. A channel's limit holds for both signs, so where
/// the lab's own pulses need more than the nearer side leaves, there can only be a warning.
fn room(bias: f64, needed: f64, notes: &mut Vec<String>, mut doubt: impl FnMut(String)) -> f64 {
    let room = 1.0 - bias.abs();
    if bias != 0.0 && room < needed.max(LEAST_ROOM) {
        let (low, high) = (short((-1.0 - bias).max(-1.0)), short((1.0 - bias).min(1.0)));
        doubt(format!(
            "the flux bias leaves only {low} to {high} of full scale, which `limit` cannot state: \
             check the sign of each flux pulse"
        ));
        return 1.0;
    }
    notes.extend((bias != 0.0).then(|| format!("The bias takes {} of full scale.", short(bias))));
    room
}

/// The amplitude up to which a fitted curve can stand for a SQUID's, in full scales.
fn reach(line: &FluxLine, unit: f64, frequency: f64) -> f64 {
    let is_beyond = |a: f64| line.shift(a * unit).is_some_and(|s| s.abs() > MOST_SHIFT * frequency);
    let mut amplitudes = (1..1000).map(|step| f64::from(step) / 1e3);
    amplitudes.find(|&a| is_beyond(a) && is_beyond(-a)).unwrap_or(1.0)
}

fn short(number: f64) -> String {
    written(rounded(number, 4))
}

fn bare_line(
    line: &FluxLine,
    awg: &Awg,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Option<BareLine>, String> {
    if line.filters.is_empty() {
        return Ok(None);
    }
    if !options.bare_line {
        notes.push("Its predistortion is taken as on: --bare-line gives the line without.".into());
        return Ok(None);
    }
    let rate = line.rate.unwrap_or(1.0);
    let bare = bare(&line.filters, rate)?;
    if bare.taps.len() > 1 && awg.spelled_out().sample_rate.is_some_and(|own| own.value() != rate) {
        return Err(format!("their taps are for {}, which is not the AWG's rate", Rate::new(rate)));
    }
    notes.push("Switch its predistortion off: `line` is what the filters undo.".into());
    notes
        .push("`strength` takes out their gain, which the measured curve is taken to hold.".into());
    Ok(Some(bare))
}
