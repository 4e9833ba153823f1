//! A Qibolab platform's `calibration.json` and `parameters.json`.

use indexmap::IndexSet;

use super::calibration::{Calibration, HZ, Pair, Qubit, Strength, awg_of};
use super::field::Field;
use super::pulse_area::{Envelope, Pulse, strength};
use crate::base::error::InputError;
use crate::formats::device::presets::Preset;

pub(super) fn read(calibration: &Field, parameters: &Field) -> Result<Calibration, InputError> {
    let records = calibration.get("single_qubits");
    let (natives, configs) = (parameters.get("native_gates"), parameters.get("configs"));
    let gates = natives.get("single_qubit");
    let names: IndexSet<&str> =
        records.entries().chain(gates.entries()).map(|(name, _)| name).collect();
    let preset = preset(&configs);

    let qubit = |name: &str| {
        let (record, gates) = (records.get(name), gates.get(name));
        let played_at = |gate: &str| {
            let channel = gates.get(gate).at(0).at(0).text().unwrap_or_default();
            configs.get(channel).get("frequency").scaled(HZ)
        };
        let carrier = played_at("RX")?.or(played_at("RX90")?);
        let frequency = record.get("qubit").get("frequency_01").scaled(HZ)?.or(carrier);
        let upper = record.get("qubit").get("frequency_12").scaled(HZ)?.or(played_at("RX12")?);
        Ok(Qubit {
            name: name.into(),
            frequency,
            // An f12 equal to f01 is a placeholder.
            anharmonicity: upper.zip(frequency).map(|(f12, f01)| f12 - f01).filter(|&a| a != 0.0),
            t1: estimate(&record.get("t1")).measured()?,
            t2: estimate(&record.get("t2"))
                .measured()?
                .or(estimate(&record.get("t2_spin_echo")).measured()?),
            carrier,
            drive: drive(&gates.get("RX"), 180.0)?.or(drive(&gates.get("RX90"), 90.0)?),
            awg: preset.map(awg_of),
            inactive: false,
        })
    };

    let mut pairs = Vec::new();
    for (key, record) in
        calibration.get("two_qubits").entries().chain(natives.get("two_qubit").entries())
    {
        // A qubit's own name may hold a dash.
        let splits = key.match_indices('-').take(16).map(|(at, _)| [&key[..at], &key[at + 1..]]);
        if let Some(pair) = splits.into_iter().find(|pair| pair.iter().all(|q| names.contains(q))) {
            let exchange = estimate(&record.get("coupling")).scaled(HZ)?;
            pairs.push(Pair { qubits: pair.map(str::to_owned), exchange });
        }
    }
    let inferred = |preset: &Preset| {
        format!(
            "the AWG is taken to be a {}, from the entries under `configs`: --awg names another",
            preset.instrument
        )
    };
    Ok(Calibration {
        name: "qibolab".into(),
        calibrated_at: None,
        qubits: names.iter().copied().map(qubit).collect::<Result<_, InputError>>()?,
        pairs,
        missing_file: match (calibration.exists(), parameters.exists()) {
            (false, _) => Some("the platform's calibration.json"),
            (_, false) => Some("the platform's parameters.json"),
            _ => None,
        },
        awg_remark: preset.map(inferred),
        remarks: Vec::new(),
    })
}

/// The value of `[value, error]`, or of a bare number.
fn estimate<'a>(field: &Field<'a>) -> Field<'a> {
    field.items().next().unwrap_or_else(|| field.clone())
}

/// The strength from a native gate, a list of `[channel, pulse]`. None for an envelope of unknown area.
fn drive(gate: &Field, degrees: f64) -> Result<Option<Strength>, InputError> {
    let mut pulses = Vec::new();
    for pulse in gate.items().map(|entry| entry.at(1)).filter(|p| p.get("envelope").exists()) {
        let shape = pulse.get("envelope");
        let figures = (pulse.get("amplitude").measured()?, pulse.get("duration").measured()?);
        let (Some(amplitude), Some(duration)) = figures else { return Ok(None) };
        let envelope = match (shape.get("kind").text(), shape.get("rel_sigma").measured()?) {
            (Some("rectangular"), _) => Envelope::Square,
            (Some("gaussian" | "drag"), Some(relative)) => {
                Envelope::Gaussian { sigma: relative * duration, offset: 0.0 }
            }
            _ => return Ok(None),
        };
        pulses.push(Pulse { envelope, amplitude, duration });
    }
    Ok(strength(&pulses, degrees))
}

/// The instruments are set up in Python, but their drivers leave marks on the configurations.
fn preset(configs: &Field) -> Option<&'static Preset> {
    const MARKS: [(&str, &str); 4] = [
        ("qcm_rf", "qblox-qcm-rf"),
        ("qcm-rf", "qblox-qcm-rf"),
        ("mw-fem-oscillator", "qm-opx1000-mw"),
        ("shfsg", "zurich-shfsg"),
    ];
    let marked = |mark: &str| {
        configs.entries().any(|(name, config)| {
            name.to_lowercase().contains(mark) || config.get("kind").text() == Some(mark)
        })
    };
    let found: IndexSet<&str> =
        MARKS.iter().filter(|(mark, _)| marked(mark)).map(|m| m.1).collect();
    found.first().filter(|_| found.len() == 1).and_then(|id| Preset::named(id).ok())
}
