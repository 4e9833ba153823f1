//! `manifest.json`: what a compile records, and the little of it that a reader relies on.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::playback::{self, Playback, StatedFrames};
use super::{Bundle, Evidence, Tuned, Tuning, paths};
use crate::formats::bytes::{sha256, without_byte_order_mark};
use crate::optimise::{DurationTried, JudgedPulse, SearchRecord, StageFigure};
use crate::problem::Problem;
use crate::{Device, Verification};

pub const FORMAT: &str = "riga-bundle/1";

#[derive(Serialize)]
struct Manifest<'a> {
    format: &'static str,
    version: &'static str,
    verification: &'a Verification,
    #[serde(skip_serializing_if = "Option::is_none")]
    tuning: Option<Tuning>,
    #[serde(flatten)]
    playback: Playback<'a>,
    seed: u64,
    stages: &'a [StageFigure],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    durations_tried: &'a [DurationTried],
    interrupted: bool,
    files: BTreeMap<&'a str, String>,
}

/// The manifest of `pulse`, whose other files are all in `bundle`.
pub fn write(device: &Device, pulse: &JudgedPulse<impl Evidence>, bundle: &Bundle) -> Vec<u8> {
    let JudgedPulse { problem, waveforms, verification, evidence } = pulse;
    let files: BTreeMap<_, _> = bundle.files().map(|(path, file)| (path, sha256(file))).collect();
    let sealed = |Tuned { tuning, .. }: &Tuned| Tuning {
        sha256: tuning.digest(files.iter().map(|(path, hash)| (*path, hash.as_str()))),
        ..tuning.clone()
    };
    let no_search = SearchRecord::default();
    let search = evidence.search().unwrap_or(&no_search);
    let manifest = Manifest {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION"),
        verification,
        tuning: evidence.tuned().map(sealed),
        playback: Playback::new(device, problem, evidence.frames(), waveforms),
        seed: problem.pulse.seed,
        stages: &search.stages,
        durations_tried: &search.durations,
        interrupted: search.interrupted,
        files,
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
        playback::contradictions(&self.rest, problem)
    }

    pub fn tuning(&self) -> Option<&Value> {
        self.rest.get("tuning").filter(|tuning| !tuning.is_null())
    }

    /// Whether the samples were tuned on the device. A sequence of such can be made again.
    pub fn is_tuned_gate(&self) -> bool {
        self.tuning().is_some_and(|tuning| tuning["is_bound"] != true)
    }

    pub fn passed(&self) -> bool {
        self.rest["verification"]["passed"] == true
    }

    /// Those of a search for the shortest gate that came to its end.
    pub fn durations_tried(&self) -> Vec<DurationTried> {
        let tried = Vec::deserialize(&self.rest["durations_tried"]).ok();
        tried.filter(|_| self.rest["interrupted"] != true).unwrap_or_default()
    }

    pub fn frames(&self) -> StatedFrames {
        StatedFrames::of(&self.rest)
    }
}
