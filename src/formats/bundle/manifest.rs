//! `manifest.json`: what a compile records, and the little of it that a reader relies on.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;

use super::integrity::{sha256, without_byte_order_mark};
use super::{Bundle, paths};
use crate::Verification;
use crate::formats::text::number::times_ten_to;
use crate::optimise::{Compiled, DurationTried, StageFigure};
use crate::problem::{Channel, Problem};

pub const FORMAT: &str = "riga-bundle/1";

const Z_CONVENTION: &str = "the pulse, followed by exp(-i * sum of phase * n) with n each mode's \
                            number operator, is the gate";

#[derive(Serialize)]
struct Manifest<'a> {
    format: &'static str,
    version: &'static str,
    verification: &'a Verification,
    #[serde(flatten)]
    playback: Playback<'a>,
    seed: u64,
    stages: &'a [StageFigure],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    durations_tried: &'a [DurationTried],
    interrupted: bool,
    files: BTreeMap<&'a str, String>,
}

/// What a lab needs to play the samples. All of it follows from `job.yaml`.
#[derive(Serialize)]
struct Playback<'a> {
    duration_ns: f64,
    channels: IndexMap<&'a str, ChannelEntry>,
    z_phases: Option<ZPhases<'a>>,
}

#[derive(Serialize)]
struct ChannelEntry {
    sample_rate_hz: f64,
    carrier_hz: Option<f64>,
    bits: u32,
    played_samples: usize,
    padded_samples: usize,
}

#[derive(Serialize)]
struct ZPhases<'a> {
    convention: &'static str,
    radians: IndexMap<&'a str, f64>,
}

impl<'a> Playback<'a> {
    fn of(problem: &'a Problem) -> Self {
        let entry = |channel: &Channel| {
            let played_samples = channel.awg.played(problem.duration);
            ChannelEntry {
                sample_rate_hz: times_ten_to(channel.awg.rate, 9),
                carrier_hz: channel.carrier.map(|carrier| times_ten_to(carrier, 9)),
                bits: channel.awg.bits,
                played_samples,
                padded_samples: channel.awg.padded(played_samples),
            }
        };
        let gate = &problem.gate;
        let names = problem.hardware.modes.iter().map(|mode| mode.name.as_str());
        let radians = names.zip(gate.z_phases.iter().copied()).collect();
        let has_phases = gate.virtual_z || gate.z_phases.iter().any(|&phase| phase != 0.0);
        Self {
            duration_ns: problem.duration,
            channels: problem
                .hardware
                .channels
                .iter()
                .map(|c| (c.name.as_str(), entry(c)))
                .collect(),
            z_phases: has_phases.then_some(ZPhases { convention: Z_CONVENTION, radians }),
        }
    }
}

/// The manifest of `compiled`, whose other files are all in `bundle`.
pub fn write(compiled: &Compiled, bundle: &Bundle) -> Vec<u8> {
    let manifest = Manifest {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION"),
        verification: &compiled.verification,
        playback: Playback::of(&compiled.problem),
        seed: compiled.problem.pulse.seed,
        stages: &compiled.stages,
        durations_tried: &compiled.durations,
        interrupted: compiled.interrupted,
        files: bundle.files().map(|(path, content)| (path, sha256(content))).collect(),
    };
    let mut file = serde_json::to_vec_pretty(&manifest).expect("maps with text keys");
    file.push(b'\n');
    file
}

/// A manifest as it was found.
#[derive(Debug, Default)]
pub struct Listing {
    /// Each file's SHA-256. The paths are unchecked.
    pub files: BTreeMap<String, String>,
    rest: Value,
}

#[derive(Debug)]
pub enum Unreadable {
    /// Written by a later version.
    Format(String),
    Damaged(String),
}

impl Listing {
    pub const MAX_BYTES: u64 = 16 << 20;

    pub fn parse(file: &[u8]) -> Result<Self, Unreadable> {
        let damaged = |why: &dyn ToString| Unreadable::Damaged(why.to_string());
        match file {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => return Err(damaged(&"it was saved as UTF-16")),
            _ if file.len() as u64 > Self::MAX_BYTES => {
                return Err(damaged(&"it is far too large"));
            }
            _ => {}
        }
        let mut rest: Value = serde_json::from_slice(without_byte_order_mark(file))
            .map_err(|error| damaged(&error))?;
        match rest["format"].as_str() {
            Some(FORMAT) => {}
            Some(other) if other.starts_with("riga-bundle/") => {
                return Err(Unreadable::Format(other.to_owned()));
            }
            _ => return Err(damaged(&format_args!("its `format` is not `{FORMAT}`"))),
        }
        let files = serde_json::from_value(rest["files"].take())
            .map_err(|_| damaged(&"its `files` is not a map from paths to hashes"))?;
        Ok(Self { files, rest })
    }

    pub fn lists(&self, path: &str) -> bool {
        self.files.contains_key(path)
    }

    pub fn could_be_waveform(&self, path: &str) -> bool {
        paths::could_be_waveform(path, self.files.keys().map(String::as_str))
    }

    /// Where the manifest would have a lab play the samples otherwise than they are verified.
    pub fn contradictions(&self, problem: &Problem) -> Vec<String> {
        let playback = serde_json::to_value(Playback::of(problem)).expect("maps with text keys");
        let mut found = Vec::new();
        compare("", &self.rest, &playback, &mut found);
        found
    }
}

fn compare(field: &str, stated: &Value, actual: &Value, found: &mut Vec<String>) {
    let agrees = match (actual, stated.as_f64().zip(actual.as_f64())) {
        (Value::Object(entries), _) => {
            for (key, actual) in entries {
                compare(&format!("{field}.{key}"), &stated[key], actual, found);
            }
            true
        }
        // The wording of a convention may improve from one version to the next.
        (Value::String(_), _) => true,
        (_, Some((stated, actual))) => (stated - actual).abs() <= 1e-12 * actual.abs(),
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
