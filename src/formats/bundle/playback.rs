//! The part of a manifest that tells a lab how to play the samples. All of it follows from the job
//! and the samples.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::paths;
use crate::Device;
use crate::formats::export::Lines;
use crate::formats::text::number::{rounded, times_ten_to};
use crate::problem::{Channel, Problem};
use crate::sequence::{StartRule, Tail, start_note};
use crate::signal::Samples;

const Z_CONVENTION: &str = "the pulse, followed by exp(-i * sum of phase * n) with n each mode's \
                            number operator, is the gate";
/// The keys that the first manifests of this format lack.
const OPTIONAL: [&str; 4] = ["frame_hz", "q_sign", "start", "predistorted"];
/// The keys whose wording or estimate may improve from one version to the next.
const ADVISORY: [&str; 3] = ["convention", "rule", "exact"];
/// A frame comes from a diagonalisation, whose last digits differ between machines: 5 Hz in 5 GHz.
const FRAME_TOLERANCE: f64 = 1e-9;

#[derive(Serialize)]
pub struct Playback<'a> {
    duration_ns: f64,
    channels: IndexMap<&'a str, ChannelEntry>,
    z_phases: Option<ZPhases<'a>>,
    frame_hz: IndexMap<&'a str, f64>,
    start: Start<'a>,
}

#[derive(Serialize)]
struct ChannelEntry {
    sample_rate_hz: f64,
    carrier_hz: Option<f64>,
    q_sign: i8,
    bits: u32,
    played_samples: usize,
    padded_samples: usize,
    predistorted: bool,
}

#[derive(Serialize)]
struct ZPhases<'a> {
    convention: &'static str,
    radians: IndexMap<&'a str, f64>,
}

#[derive(Serialize)]
struct Start<'a> {
    rule: String,
    reference: IndexMap<&'a str, Option<&'a str>>,
    aligned: Vec<Value>,
    moves: Vec<Value>,
    exact: bool,
    #[serde(flatten)]
    neighbourhood: Option<Neighbourhood<'a>>,
}

/// What the gate asks of the pulses around it.
#[derive(Serialize)]
struct Neighbourhood<'a> {
    lines: Vec<&'a str>,
    frames: IndexMap<&'a str, Vec<&'a str>>,
    gap_ns: f64,
    tail_ns: f64,
}

impl<'a> Playback<'a> {
    /// `frames` are by mode, in GHz.
    pub fn new(
        device: &'a Device,
        problem: &'a Problem,
        frames: &[f64],
        waveforms: &[Samples],
    ) -> Self {
        let (mut playback, tail) = (Self::of_job(problem), Tail::new(problem, waveforms));
        playback.frame_hz = by_mode(problem, frames.iter().map(|&frame| times_ten_to(frame, 9)));
        let lines = Lines::new(device, problem);
        let [gap_ns, tail_ns] = [lines.gap(&tail), tail.length()].map(|t| rounded(t, 12));
        let (lines, frames) = (lines.held(), lines.frames());
        playback.start.neighbourhood = Some(Neighbourhood { lines, frames, gap_ns, tail_ns });
        playback
    }

    /// What takes neither the model nor the samples.
    fn of_job(problem: &'a Problem) -> Self {
        let entry = |channel: &'a Channel| {
            let played_samples = channel.awg.played(problem.duration);
            let entry = ChannelEntry {
                sample_rate_hz: times_ten_to(channel.awg.rate, 9),
                carrier_hz: channel.carrier.map(|carrier| times_ten_to(carrier, 9)),
                q_sign: channel.q_sign as i8,
                bits: channel.awg.bits,
                played_samples,
                padded_samples: channel.awg.padded(played_samples),
                predistorted: channel.line.taps.len() > 1 || !channel.line.exponentials.is_empty(),
            };
            (channel.name.as_str(), entry)
        };
        let gate = &problem.gate;
        let radians = by_mode(problem, gate.z_phases.iter().copied());
        let has_phases = gate.virtual_z || gate.z_phases.iter().any(|&phase| phase != 0.0);
        Self {
            duration_ns: problem.duration,
            channels: problem.hardware.channels.iter().map(entry).collect(),
            z_phases: has_phases.then_some(ZPhases { convention: Z_CONVENTION, radians }),
            frame_hz: IndexMap::new(),
            start: Start::of(problem),
        }
    }
}

impl<'a> Start<'a> {
    fn of(problem: &'a Problem) -> Self {
        let (rule, hardware) = (StartRule::of(problem), &problem.hardware);
        let name = |mode: usize| hardware.modes[mode].name.as_str();
        let channels = hardware.channels.iter().zip(&rule.references);
        let mixed = channels.filter(|(channel, _)| channel.carrier.is_some());
        let aligned = (rule.aligned.iter())
            .map(|a| json!({"mode": name(a.mode), "reference": a.reference.map(name)}));
        let moves = rule.moves.iter().map(|m| {
            let (from, to, reference) = (name(m.from), name(m.to), m.reference.map(name));
            json!({"from": from, "to": to, "sign": m.sign as i8, "reference": reference})
        });
        Self {
            rule: start_note(problem),
            reference: mixed.map(|(c, mode)| (c.name.as_str(), mode.map(name))).collect(),
            aligned: aligned.collect(),
            moves: moves.collect(),
            exact: rule.exact,
            neighbourhood: None,
        }
    }
}

/// Where a `manifest` would have a lab play the samples otherwise than they are verified. Its frames
/// are left to [`StatedFrames`].
pub fn contradictions(manifest: &Value, problem: &Problem) -> Vec<String> {
    let playback = serde_json::to_value(Playback::of_job(problem)).expect("maps with text keys");
    let mut found = Vec::new();
    compare("", manifest, &playback, 1e-12, &mut found);
    found
}

/// A manifest's `frame_hz`, which only the model can judge.
#[derive(Clone, Debug, Default)]
pub struct StatedFrames(Value);

impl StatedFrames {
    pub fn of(manifest: &Value) -> Self {
        Self(manifest["frame_hz"].clone())
    }

    pub fn contradictions(&self, problem: &Problem, frames: &[f64]) -> Vec<String> {
        let actual = json!(by_mode(problem, frames.iter().map(|&frame| times_ten_to(frame, 9))));
        let mut found = Vec::new();
        if !self.0.is_null() {
            compare("frame_hz", &self.0, &actual, FRAME_TOLERANCE, &mut found);
        }
        found
    }
}

fn by_mode(problem: &Problem, values: impl Iterator<Item = f64>) -> IndexMap<&str, f64> {
    problem.hardware.modes.iter().map(|mode| mode.name.as_str()).zip(values).collect()
}

fn compare(field: &str, stated: &Value, actual: &Value, tolerance: f64, found: &mut Vec<String>) {
    let agrees = match (actual, stated.as_f64().zip(actual.as_f64())) {
        (Value::Object(entries), _) => {
            // These maps are by the user's names, which may be anything.
            let has_own_keys = ![".channels", ".z_phases.radians", ".start.reference", "frame_hz"]
                .contains(&field);
            for (key, actual) in entries {
                let is_absent = stated.get(key).is_none() && OPTIONAL.contains(&key.as_str());
                if !(has_own_keys && (is_absent || ADVISORY.contains(&key.as_str()))) {
                    compare(&format!("{field}.{key}"), &stated[key], actual, tolerance, found);
                }
            }
            true
        }
        (_, Some((stated, actual))) => (stated - actual).abs() <= tolerance * actual.abs(),
        _ => stated == actual,
    };
    if !agrees {
        let (field, stated) = (field.trim_start_matches('.'), stated.to_string());
        found.push(format!(
            "the manifest's {field} is {stated:.60}, but {} gives {actual}",
            paths::JOB
        ));
    }
}
