//! A device from what the files hold and what the user supplies.

use serde_json::{Value, json};

use super::calibration::{Calibration, Qubit, Role, channel_name, mode_name};
use super::checks::{STALE, check, is_transmon};
use super::couplings::exchanges;
use super::figure::{DIGITS, Figure, frequency};
use super::flux::{self, FluxChannel};
use super::lacking::{doubts, grouped, require_complete};
use super::options::Options;
use super::supply::supplied;
use crate::base::error::InputError;
use crate::formats::Device;
use crate::formats::device::{Awg, FILTER_REACH};
use crate::formats::text::number::rounded;
use crate::formats::text::quantity::{Frequency, Time};

/// Two computational levels, one to pass through, and a forbidden one.
const LEVELS: usize = 4;
/// For a source that takes its samples as floats and does not say how it rounds them.
const ASSUMED_BITS: u32 = 16;
/// Significant digits: under 1 Hz for a qubit's frequency.
const FREQUENCY_DIGITS: usize = 10;

pub(super) struct Assembled {
    pub device: Device,
    pub notes: Notes,
    pub warnings: Vec<String>,
}

/// Sentences for the device file: on the whole, and on each item of its lists.
#[derive(Default)]
pub(super) struct Notes {
    pub conventions: Vec<String>,
    pub modes: Vec<Vec<String>>,
    pub couplings: Vec<Vec<String>>,
    pub channels: Vec<Vec<String>>,
}

/// The device is put together as a user would write it, and then read as any other.
pub(super) fn assemble(
    mut calibration: Calibration,
    options: &Options,
) -> Result<Assembled, InputError> {
    check(&mut calibration);
    let Calibration { qubits, pairs, missing_file, awg_remark, remarks, .. } = calibration;
    let mut warnings = remarks.clone();
    warnings.extend(awg_remark.filter(|_| options.awg.is_none()));
    let proper = qubits.iter().filter(|qubit| qubit.role != Role::Coupler);
    let all: Vec<_> = proper.map(|qubit| mode_name(&qubit.name)).collect();
    let mut qubits = supplied(qubits, options, &mut warnings)?;
    require_complete(&qubits, missing_file, &remarks, &options.command)?;
    warnings.extend(missing_file.map(|file| format!("{file} would supply more: give it too")));
    warnings.extend(doubts(&qubits));
    let lines = flux::channels(&mut qubits, &pairs, options, &mut warnings)?;
    let exchanges = exchanges(pairs, &qubits, options, &mut warnings)?;

    let mut notes =
        Notes { conventions: Vec::from_iter(calibration.conventions), ..Notes::default() };
    let (mut modes, mut couplings, mut channels) = (Vec::new(), Vec::new(), Vec::new());
    let (mut awgs, mut drive_doubts, mut driven) = (Vec::new(), Vec::new(), Vec::new());
    for (name, qubit) in &qubits {
        modes.push(mode(name, qubit, lines.get(name), options));
        notes.modes.push(second_opinions(&qubit.frequency));
        if let Some(awg) = qubit.awg.as_ref().filter(|_| qubit.drive.value().is_some()) {
            let doubt = |text| drive_doubts.push((name.as_str(), text));
            let (channel, sentences) = drive_channel(name, qubit, awg, options, doubt);
            channels.push(channel);
            notes.channels.push(sentences);
            awgs.push(awg);
            driven.extend(qubit.drive.value().map(|strength| (name.as_str(), strength)));
        }
    }
    if let Some(crosstalk) = &options.crosstalk {
        let drives = crosstalk.drives(&driven, &all, &mut warnings)?;
        channels.iter_mut().zip(drives).for_each(|(channel, drives)| channel["drives"] = drives);
        notes.conventions.push(
            "the crosstalk matrix has a row for each qubit and a column for each line, and holds \
             amplitudes relative to what the line gives its own qubit."
                .into(),
        );
    }
    for (name, line) in &lines {
        channels.push(flux_channel(name, line));
        notes.channels.push(line.notes.clone());
        awgs.push(&line.awg);
    }
    for exchange in exchanges {
        let strength = Frequency::rounded(exchange.strength, DIGITS);
        couplings.push(json!({"kind": "exchange", "modes": exchange.modes, "strength": strength}));
        notes.couplings.push(vec![exchange.note]);
    }
    warnings.extend(grouped(drive_doubts));
    let device = json!({
        "name": options.name.as_ref().unwrap_or(&calibration.name),
        "calibrated_at": calibration.calibrated_at,
        "frequencies": "dressed",
        "modes": modes,
        "couplings": couplings,
        "awgs": spelled_out(&awgs, &mut warnings),
        "channels": channels,
    });
    let device = Device::parse(without_nulls(device).to_string()).map_err(|error| match error {
        crate::Error::Input(error) => error.with_line(None),
        other => InputError::new("", other.to_string()),
    })?;
    warnings.extend(device.warnings().into_iter().map(|warning| warning.message));
    Ok(Assembled { device, notes, warnings })
}

fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        Value::Object(entries) => {
            let kept = entries.into_iter().filter(|(_, value)| !value.is_null());
            kept.map(|(key, value)| (key, without_nulls(value))).collect()
        }
        scalar => scalar,
    }
}

fn mode(name: &str, qubit: &Qubit, line: Option<&FluxChannel>, options: &Options) -> Value {
    let figures = qubit.frequency.value().zip(qubit.anharmonicity.value());
    let time = |time: &Figure| time.value().map(|time| Time::rounded(time, DIGITS));
    let tuning = line.map(|line| {
        let terms: Vec<_> = line.curve.iter().map(|&c| Frequency::rounded(c, DIGITS)).collect();
        // A pair's estimate holds at its crossing, but a coupler's couplings are given at rest.
        json!({"polynomial": terms, "scales_couplings": (qubit.role == Role::Coupler).then_some(true)})
    });
    json!({
        "name": name,
        "kind": figures.filter(|&(f, alpha)| is_transmon(f, alpha)).map(|_| "transmon"),
        "levels": options.levels.unwrap_or(LEVELS),
        "frequency": figures.map(|(f, _)| Frequency::rounded(f, FREQUENCY_DIGITS)),
        "anharmonicity": figures.map(|(_, alpha)| Frequency::rounded(alpha, DIGITS)),
        "tuning": tuning,
        "t1": time(&qubit.t1),
        "t2": time(&qubit.t2),
    })
}

/// Other frequencies in the files, which are too near for a warning but far enough to spoil a gate.
fn second_opinions(figure: &Figure) -> Vec<String> {
    const NEGLIGIBLE: f64 = 1e-4;
    let apart = |other: f64| (other - figure.value().unwrap_or(other)).abs();
    let others =
        figure.statements.iter().filter(|s| (NEGLIGIBLE..=STALE).contains(&apart(s.value)));
    let note = |origin, value| {
        format!(
            "The frequency is from {}; {origin} gives {}.",
            figure.origin(),
            frequency(value, 7)
        )
    };
    others.map(|other| note(&other.origin, other.value)).collect()
}

fn drive_channel(
    name: &str,
    qubit: &Qubit,
    awg: &Awg,
    options: &Options,
    mut doubt: impl FnMut(String),
) -> (Value, Vec<String>) {
    let own = qubit.frequency.value().unwrap_or_default();
    let carrier = qubit.carrier.unwrap_or(own);
    if (carrier - own).abs() > STALE {
        let (carrier, own) = (frequency(carrier, 7), frequency(own, 7));
        doubt(format!("the carrier stays at {carrier}, as the lab plays it, for a qubit at {own}"));
    }
    let Awg { sample_rate, bandwidth, .. } = awg.spelled_out();
    let nyquist = sample_rate.map_or(0.0, |rate| rate.value() / 2.0);
    let band = bandwidth.map_or(nyquist, |bandwidth| nyquist.min(FILTER_REACH * bandwidth.value()));
    let figure = &qubit.intermediate_frequency;
    let mut offset = figure.value().filter(|offset| offset.abs() > 1e-9);
    // The user's own figure gets the device's error instead.
    if let Some(beyond) = offset.take_if(|offset| offset.abs() >= band && !figure.is_given) {
        doubt(format!(
            "an intermediate frequency of {} is beyond the AWG's band, so none is written: \
             --intermediate-frequency sets it",
            frequency(beyond, 4)
        ));
    }
    let mut notes = vec![format!("From {}.", qubit.drive.origin())];
    notes
        .extend(offset.map(|_| format!("The intermediate frequency is from {}.", figure.origin())));
    let strength = qubit.drive.value().map(|strength| Frequency::rounded(strength, DIGITS));
    let channel = json!({
        "name": channel_name('d', name),
        "awg": awg.name,
        "carrier": Frequency::rounded(carrier, FREQUENCY_DIGITS),
        "intermediate_frequency": offset.map(|offset| Frequency::rounded(offset, DIGITS)),
        "q_sign": options.q_sign,
        "drives": [{"mode": name, "strength": strength}],
    });
    (channel, notes)
}

fn flux_channel(name: &str, channel: &FluxChannel) -> Value {
    let drive = |(mode, flux): &(String, f64)| json!({"mode": mode, "operator": "flux", "strength": rounded(*flux, DIGITS)});
    let tail = |&(amplitude, time): &(f64, f64)| json!({"amplitude": rounded(amplitude, DIGITS), "time": Time::rounded(time, DIGITS)});
    let line = channel.line.as_ref().map(|line| {
        let taps: Vec<f64> = line.taps.iter().map(|&tap| rounded(tap, DIGITS)).collect();
        let tails: Vec<Value> = line.exponentials.iter().map(tail).collect();
        json!({"taps": (taps.len() > 1).then_some(taps), "exponentials": tails})
    });
    json!({
        "name": channel_name('z', name),
        "awg": channel.awg.name,
        "limit": channel.limit,
        "line": line,
        "drives": channel.drives.iter().map(drive).collect::<Vec<_>>(),
    })
}

/// Each AWG once, with all its figures.
fn spelled_out(used: &[&Awg], warnings: &mut Vec<String>) -> Vec<Awg> {
    let mut awgs: Vec<Awg> = Vec::new();
    for awg in used {
        if awgs.iter().all(|other| other.name != awg.name) {
            awgs.push(awg.spelled_out());
        }
    }
    if awgs.iter().any(|awg| awg.bits.is_none()) {
        warnings.push(format!(
            "the files lack the DAC's bits, and {ASSUMED_BITS} are assumed: --bits N supplies them"
        ));
    }
    // A digital upconverter has none of a hold's images. Left in the model, one may meet a
    // transition, and the pulse would then undo a drive that the device never gets.
    for awg in &mut awgs {
        if let Some(preset) = awg.model.filter(|preset| preset.carriers.is_some())
            && let (None, Some(rate)) = (awg.bandwidth, awg.sample_rate)
        {
            let half = Frequency::new(rate.value() / 2.0);
            awg.bandwidth = Some(half);
            warnings.push(format!(
                "the bandwidth of the {} is not known, and {half} is assumed: --bandwidth \
                 FREQUENCY supplies it",
                preset.instrument
            ));
        }
    }
    if awgs.iter().any(|awg| awg.bandwidth.is_none()) {
        warnings.push(
            "the files lack the AWG's bandwidth, so no filter is modelled: --bandwidth FREQUENCY \
             supplies it"
                .into(),
        );
    }
    awgs.into_iter().map(|awg| Awg { bits: awg.bits.or(Some(ASSUMED_BITS)), ..awg }).collect()
}
