//! A platform's `calibration.json` and `parameters.json`.

use indexmap::IndexSet;

use super::instruments::{Oscillator, intermediate_frequency, marked, may_drive, remark};
use super::{flux, pair_of};
use crate::base::error::InputError;
use crate::formats::device::presets::Preset;
use crate::formats::import::Options;
use crate::formats::import::calibration::{Calibration, HZ, Pair, Qubit, Role, awg_of};
use crate::formats::import::checks::STALE;
use crate::formats::import::figure::{Figure, Statement};
use crate::formats::import::pulse_area::{CalibratedPulse, Envelope, strength};
use crate::formats::import::sources::Field;
use crate::formats::import::sources::quantum_machines::{MW_FEM, OPX_VOLTS, full_scale, is_qm};
use crate::formats::text::number::rounded;

const ENVELOPES: &str =
    "A Gaussian's sigma is `rel_sigma` times its length, and it is not lowered.";

struct Platform<'a> {
    configs: Field<'a>,
    oscillators: Vec<Oscillator>,
    preset: Option<&'static Preset>,
    options: &'a Options,
}

pub(super) fn read(
    measured: &Field,
    parameters: &Field,
    options: &Options,
) -> Result<Calibration, InputError> {
    let records = measured.get("single_qubits");
    let (natives, configs) = (parameters.get("native_gates"), parameters.get("configs"));
    let gates = natives.get("single_qubit");
    let couplers = flux::couplers(&configs, &natives.get("coupler"), &gates);
    let names = records.entries().chain(gates.entries()).map(|(name, _)| name);
    let names: IndexSet<&str> = names.chain(couplers.iter().copied()).collect();
    let platform = Platform::new(configs.clone(), options)?;

    let mut calibration = Calibration {
        name: "qibolab".into(),
        missing_file: match (measured.exists(), parameters.exists()) {
            (false, _) => Some("the platform's calibration.json"),
            (_, false) => Some("the platform's parameters.json"),
            _ => None,
        },
        awg_remark: platform.preset.map(|preset| remark(preset, "configs")),
        ..Calibration::default()
    };
    for &name in &names {
        let (record, gates) = (records.get(name), gates.get(name));
        let read = platform.qubit(name, &record, &gates, &mut calibration.conventions);
        let role = if couplers.contains(name) { Role::Coupler } else { Role::Active };
        calibration.qubits.push(Qubit { role, ..Qubit::named(name, read) });
    }
    calibration.conventions.insert(ENVELOPES.into());
    doubt_typed_amplitudes(&mut calibration.qubits, &gates);
    let measured_qubits = &mut calibration.qubits[..records.entries().count()];
    calibration.remarks.extend(flux::add_crosstalk(measured_qubits, measured));

    if options.bare_line {
        calibration.remarks.extend(flux::doubt_times(&calibration.qubits));
    }
    calibration.leave_out_drives(&further_drives(&natives, &configs));

    let pairs = measured.get("two_qubits").entries().chain(natives.get("two_qubit").entries());
    for (key, record) in pairs {
        let Some([a, b]) = pair_of(key, &names) else { continue };
        let cz = flux::cz(&record.get("CZ"), &couplers)?;
        let mut pulsed = cz.iter().flat_map(|cz| cz.pulses.keys());
        calibration.pairs.push(Pair {
            exchange: Figure::of([record.stated("coupling", HZ)?]),
            coupler: pulsed.find(|name| couplers.contains(name.as_str())).cloned(),
            cz,
            ..Pair::of(a, b)
        });
    }
    Ok(calibration)
}

/// The I/Q channels that only two-qubit gates play on.
fn further_drives(natives: &Field, configs: &Field) -> Vec<String> {
    let channels = |kind: &str| -> IndexSet<String> {
        let gates = natives.get(kind).entries().flat_map(|(_, gates)| gates.entries());
        let entries = gates.flat_map(|(_, gate)| gate.items());
        let pulses = entries.filter(|entry| entry.at(1).get("envelope").exists());
        pulses.filter_map(|entry| entry.at(0).text().map(str::to_owned)).collect()
    };
    let (own, paired) = (channels("single_qubit"), channels("two_qubit"));
    let is_drive = |name: &&String| configs.get(name).get("frequency").exists();
    paired.difference(&own).filter(is_drive).cloned().collect()
}

/// A fit leaves many digits. Beside such amplitudes, one of a single digit was typed in.
fn doubt_typed_amplitudes(qubits: &mut [Qubit], gates: &Field) {
    let amplitude = |qubit: &Qubit| {
        gates.get(&qubit.name).get("RX").at(0).at(1).get("amplitude").measured().ok().flatten()
    };
    if qubits.iter().filter_map(amplitude).any(|fitted| rounded(fitted, 5) != fitted) {
        for qubit in qubits {
            let typed = amplitude(qubit).filter(|&typed| rounded(typed, 1) == typed);
            qubit.drive.doubts.extend(typed.map(|typed| {
                format!("`RX` has an amplitude of exactly {typed}, which may be a placeholder")
            }));
        }
    }
}

impl<'a> Platform<'a> {
    fn new(configs: Field<'a>, options: &'a Options) -> Result<Self, InputError> {
        let (mut oscillators, mut marks) = (Vec::new(), Vec::new());
        for (name, config) in configs.entries() {
            let kind = config.get("kind").text().unwrap_or_default();
            marks.extend([name, kind]);
            if kind.ends_with("oscillator") && may_drive(name) {
                let frequency = config.get("frequency").scaled(HZ)?;
                oscillators
                    .extend(frequency.map(|frequency| Oscillator { name: name.into(), frequency }));
            }
        }
        Ok(Self { preset: marked(marks.into_iter()), configs, oscillators, options })
    }

    fn qubit(
        &self,
        name: &str,
        record: &Field,
        gates: &Field,
        conventions: &mut IndexSet<String>,
    ) -> Result<Qubit, InputError> {
        let channel_of = |gate: &str| gates.get(gate).at(0).at(0).text();
        let usual = format!("{name}/drive");
        let channel = channel_of("RX").or(channel_of("RX90")).unwrap_or(&usual);
        // Qibolab plays the channel's frequency, and never reads `frequency_01`.
        let played = self.frequency_of(channel)?;
        let carrier = played.as_ref().map(|statement| statement.value);
        let recorded = record.get("qubit").stated("frequency_01", HZ)?;
        let lower = recorded.as_ref().map(|statement| statement.value).or(carrier);
        let upper = record.get("qubit").get("frequency_12").scaled(HZ)?;

        let alpha = upper.zip(lower).map(|(f12, f01)| f12 - f01);
        let mut anharmonicity =
            Figure::of([Statement::of(alpha, "`frequency_12` - `frequency_01`")]);
        if alpha.is_some() && lower.zip(carrier).is_some_and(|(a, b)| (a - b).abs() > STALE) {
            let doubt = "the anharmonicity rests on a `frequency_01` that is out of date";
            anharmonicity.doubts.push(doubt.into());
        }
        // The 1→2 channel holds a placeholder or an old value, until `frequency_12` is written.
        let others = [format!("{channel}12"), format!("{channel}_ef")];
        let own = channel_of("RX12").filter(|other| *other != channel);
        for other in others.iter().map(String::as_str).chain(own) {
            if let Some((f12, f01)) = self.frequency_of(other)?.zip(upper.and(lower).or(carrier)) {
                anharmonicity.unconfirmed = Some(Statement { value: f12.value - f01, ..f12 });
            }
        }

        let is_own = |o: &&Oscillator| {
            o.name.strip_prefix(channel).is_some_and(|end| ["_lo", "/lo"].contains(&end))
        };
        let oscillator = self.oscillators.iter().find(is_own);
        let kind = oscillator.and_then(|own| self.configs.get(&own.name).get("kind").text());
        let preset = self.preset.filter(|_| kind != Some("octave-oscillator"));
        let (scale, convention) = self.scale(preset);
        let gate = |name| pulses(&gates.get(name), scale);
        let drive = strength(&gate("RX")?, &gate("RX90")?);
        conventions.extend(drive.value().map(|_| convention));

        Ok(Qubit {
            frequency: Figure::of([played, recorded]),
            anharmonicity,
            t1: Figure::of([record.stated("t1", 0)?]),
            t2: Figure::of([record.stated("t2", 0)?, record.stated("t2_spin_echo", 0)?]),
            carrier,
            intermediate_frequency: intermediate_frequency(carrier, oscillator, &self.oscillators),
            drive,
            awg: preset.map(awg_of),
            flux: flux::line(name, &self.configs, &record.get("qubit"), self.options)?,
            ..Qubit::default()
        })
    }

    fn frequency_of(&self, channel: &str) -> Result<Option<Statement>, InputError> {
        let frequency = self.configs.get(channel).get("frequency").scaled(HZ)?;
        Ok(Statement::of(frequency, format!("the channel `{channel}`")))
    }

    /// The full scales of a drive amplitude of 1, and that convention as a sentence.
    fn scale(&self, found: Option<&Preset>) -> (f64, String) {
        let found = found.filter(|preset| preset.id == MW_FEM);
        let chosen = self.options.awg.filter(|preset| is_qm(preset));
        if found.or(chosen).is_none() {
            return (1.0, "Qibolab's amplitudes are in full scales.".into());
        }
        let (scale, words) = full_scale(found, chosen);
        let convention = format!(
            "Qibolab's QM driver multiplies each drive amplitude by {OPX_VOLTS}, and {words}."
        );
        (OPX_VOLTS / scale, convention)
    }
}

/// A native gate is a list of `[channel, pulse]`. Empty if an envelope's area is unknown.
fn pulses(gate: &Field, scale: f64) -> Result<Vec<CalibratedPulse>, InputError> {
    let mut pulses = Vec::new();
    for pulse in gate.items().map(|entry| entry.at(1)).filter(|p| p.get("envelope").exists()) {
        let shape = pulse.get("envelope");
        let figures = (pulse.get("amplitude").measured()?, pulse.get("duration").measured()?);
        let (Some(amplitude), Some(duration)) = figures else { return Ok(Vec::new()) };
        let envelope = match (shape.get("kind").text(), shape.get("rel_sigma").measured()?) {
            (Some("rectangular"), _) => Envelope::Square,
            (Some("gaussian" | "drag"), Some(relative)) => {
                Envelope::Gaussian { sigma: relative * duration, offset: 0.0 }
            }
            _ => return Ok(Vec::new()),
        };
        pulses.push(CalibratedPulse { envelope, amplitude: scale * amplitude, duration });
    }
    Ok(pulses)
}
