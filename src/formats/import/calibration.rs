//! What a source's files hold, in GHz and ns, before any of it is believed.

use indexmap::{IndexMap, IndexSet};

use super::figure::Figure;
use crate::base::error::InputError;
use crate::formats::device::Awg;
use crate::formats::device::presets::Preset;
use crate::formats::text::listed;
use crate::formats::text::quantity::Rate;

/// Powers of ten from the files' units to ours.
pub(super) const HZ: i32 = -9;
pub(super) const SECONDS: i32 = 9;

#[derive(Default)]
pub(super) struct Calibration {
    pub name: String,
    pub calibrated_at: Option<String>,
    /// The couplers too.
    pub qubits: Vec<Qubit>,
    pub pairs: Vec<Pair>,
    /// A file of this source that was not given, and would supply more.
    pub missing_file: Option<&'static str>,
    /// How the AWG was recognised, where the files do not state it outright.
    pub awg_remark: Option<String>,
    /// What was assumed of the lab's software, for the device file's comments.
    pub conventions: IndexSet<String>,
    /// Warnings on the chip as a whole.
    pub remarks: Vec<String>,
}

#[derive(Default)]
pub(super) struct Qubit {
    /// As in the files.
    pub name: String,
    pub role: Role,
    pub frequency: Figure,
    pub anharmonicity: Figure,
    pub t1: Figure,
    pub t2: Figure,
    /// The frequency that the drive plays, where the files give it apart from the qubit's.
    pub carrier: Option<f64>,
    /// The carrier less the local oscillator.
    pub intermediate_frequency: Figure,
    /// The Rabi frequency at full scale.
    pub drive: Figure,
    pub awg: Option<Awg>,
    pub flux: Option<FluxLine>,
    /// A mistake in its part of the files, which matters only if it is imported.
    pub mistake: Option<InputError>,
}

/// By mode name.
pub(super) type Qubits = IndexMap<String, Qubit>;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    #[default]
    Active,
    /// The lab has marked it as out of use, so that it is left out if it lacks a figure.
    Inactive,
    /// It needs no drive, and is left out while its frequency is unknown.
    Coupler,
}

/// Amplitudes are in the source's own unit.
#[derive(Clone, Default)]
pub(super) struct FluxLine {
    /// The volts of an amplitude of 1. None where that is the AWG's full scale.
    pub volts: Option<f64>,
    /// None where the files do not show the instrument.
    pub awg: Option<&'static Preset>,
    /// The port's rate, in GS/s, if the files state it.
    pub rate: Option<f64>,
    /// The offset that shares the output's range with the pulses.
    pub bias: f64,
    /// c₁, c₂, … of the frequency's shift c₁a + c₂a² + …; empty if it is unknown.
    pub curve: Vec<f64>,
    /// The user's curve, whose a is in full scales.
    pub given_curve: Option<Vec<f64>>,
    pub origin: String,
    pub doubts: Vec<String>,
    pub filters: Filters,
    /// The qubits that it reaches, each with the amplitude on its own line that does what 1 does on
    /// this one. Its own qubit has 1, unless it is listed.
    pub crosstalk: Vec<(String, f64)>,
}

/// The instrument's predistortion.
#[derive(Clone, Default)]
pub(super) struct Filters {
    /// Of the line: stages in series, each with the step response 1 + A exp(−t/τ), as (A, τ).
    pub exponentials: Vec<(f64, f64)>,
    /// Where it is set, the exponentials are one sum instead: this + Σ A exp(−t/τ).
    pub dc_gain: Option<f64>,
    /// Of the correction Σ bₖ z⁻ᵏ / Π (1 − pᵢ z⁻¹): its b, or none for 1.
    pub taps: Vec<f64>,
    /// Its p.
    pub poles: Vec<f64>,
    /// It also undoes a line that passes no DC.
    pub has_high_pass: bool,
}

/// Two qubits that the files call coupled.
#[derive(Default)]
pub(super) struct Pair {
    pub qubits: [String; 2],
    pub exchange: Figure,
    pub coupler: Option<String>,
    pub cz: Option<Cz>,
}

/// The lab's own flux CZ.
#[derive(Default)]
pub(super) struct Cz {
    /// By the mode whose line plays it.
    pub pulses: IndexMap<String, FlatTop>,
    pub pulses_coupler: bool,
    /// It has phase corrections, which only a calibration gives it.
    pub has_phases: bool,
    /// The matrix element between 11 and 02, where the files hold a fit of it.
    pub fitted_element: Option<f64>,
}

pub(super) struct FlatTop {
    pub amplitude: f64,
    /// None where the pulse's shape is unknown.
    pub duration: Option<f64>,
}

impl Calibration {
    /// Warns of further drives, such as those for cross resonance. Every gate on a qubit would
    /// play on them by default, and they often share a port with its own.
    pub fn leave_out_drives(&mut self, names: &[String]) {
        self.remarks.extend((!names.is_empty()).then(|| {
            format!(
                "the further drives {} are not imported: a cross-resonance gate plays on the \
                 control's own channel. For a line of its own, copy that channel, and give the \
                 copy the target's `carrier`",
                listed(names.iter().map(String::as_str))
            )
        }));
    }
}

impl Qubit {
    /// The qubit that was read, or one that holds only the mistake.
    pub fn named(name: impl Into<String>, read: Result<Self, InputError>) -> Self {
        let qubit = read.unwrap_or_else(|error| Self { mistake: Some(error), ..Self::default() });
        Self { name: name.into(), ..qubit }
    }

    /// A coupler of which the files hold only the flux line.
    pub fn coupler(name: impl Into<String>, flux: FluxLine) -> Self {
        Self { name: name.into(), role: Role::Coupler, flux: Some(flux), ..Self::default() }
    }
}

impl FluxLine {
    /// How far that amplitude moves the frequency.
    pub fn shift(&self, amplitude: f64) -> Option<f64> {
        let terms = self.curve.iter().rev();
        (!self.curve.is_empty()).then(|| terms.fold(0.0, |sum, c| (sum + c) * amplitude))
    }
}

impl Filters {
    pub fn is_empty(&self) -> bool {
        let is_unit = |(k, &tap): (usize, &f64)| tap == if k == 0 { 1.0 } else { 0.0 };
        self.exponentials.is_empty()
            && self.dc_gain.is_none_or(|gain| gain == 1.0)
            && self.taps.iter().enumerate().all(is_unit)
            && self.poles.iter().all(|&pole| pole == 0.0)
            && !self.has_high_pass
    }

    /// The gain of the correction at DC.
    pub fn gain(&self) -> f64 {
        let taps = if self.taps.is_empty() { 1.0 } else { self.taps.iter().sum() };
        let poles: f64 = self.poles.iter().map(|pole| 1.0 - pole).product();
        taps / poles / self.dc_gain.unwrap_or(1.0)
    }
}

impl Cz {
    /// A second pulse on one line, as in a net-zero gate, adds to the time.
    pub fn add(&mut self, line: &str, amplitude: f64, duration: Option<f64>) {
        let empty = FlatTop { amplitude, duration: Some(0.0) };
        let pulse = self.pulses.entry(mode_name(line)).or_insert(empty);
        pulse.duration = pulse.duration.zip(duration).map(|(before, more)| before + more);
    }
}

impl FlatTop {
    /// Of a pulse that is given by its samples: the median of those above half its peak.
    pub fn of_samples(samples: &[f64], duration: Option<f64>) -> Option<Self> {
        let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        let mut top: Vec<f64> = samples.iter().copied().filter(|s| s.abs() > peak / 2.0).collect();
        let (first, share) = (*top.first()?, top.len() as f64 / samples.len() as f64);
        top.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        let amplitude = top[(top.len() - 1) / 2].copysign(first);
        Some(Self { amplitude, duration: duration.map(|whole| share * whole) })
    }
}

impl Pair {
    pub fn of(a: impl Into<String>, b: impl Into<String>) -> Self {
        Self { qubits: [a.into(), b.into()], ..Self::default() }
    }
}

/// The AWG of that preset.
pub(super) fn awg_of(preset: &'static Preset) -> Awg {
    Awg { name: preset.id.into(), model: Some(preset), ..Awg::default() }
}

/// The same at a port's `rate`, in GS/s, if it can play that.
pub(super) fn awg_at(preset: &'static Preset, rate: Option<f64>) -> Awg {
    match rate.filter(|&rate| rate != preset.rate && preset.plays_at(rate)) {
        Some(rate) => Awg {
            name: format!("{}-{rate}gs", preset.id),
            sample_rate: Some(Rate::new(rate)),
            ..awg_of(preset)
        },
        None => awg_of(preset),
    }
}

/// A qubit that is only numbered becomes `q0`.
pub(super) fn mode_name(qubit: &str) -> String {
    if qubit.bytes().all(|byte| byte.is_ascii_digit()) { format!("q{qubit}") } else { qubit.into() }
}

/// `d0` for the drive of `q0`, and `z_A1` for the flux line of `A1`.
pub(super) fn channel_name(letter: char, mode: &str) -> String {
    match mode.strip_prefix('q').filter(|number| number.parse::<u32>().is_ok()) {
        Some(number) => format!("{letter}{number}"),
        None => {
            format!("{letter}_{}", mode.replace(|c: char| !c.is_alphanumeric() && c != '-', "_"))
        }
    }
}
