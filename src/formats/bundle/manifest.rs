//! `manifest.json`: what a compile records, and the little of it that a reader relies on.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::playback::{self, Playback, StatedFrames};
use super::{Bundle, Tuning, paths};
use crate::formats::bytes::{sha256, without_byte_order_mark};
use crate::optimise::{Compiled, DurationTried, StageFigure};
use crate::problem::Problem;
use crate::signal::Samples;
use crate::{Device, Verification};

pub const FORMAT: &str = "riga-bundle/1";

#[derive(Serialize)]
pub struct Manifest<'a> {
    format: &'static str,
    version: &'static str,
    verification: &'a Verification,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<&'a Tuning>,
    #[serde(flatten)]
    playback: Playback<'a>,
    seed: u64,
    stages: &'a [StageFigure],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    durations_tried: &'a [DurationTried],
    interrupted: bool,
    pub files: BTreeMap<&'a str, String>,
}

impl<'a> Manifest<'a> {
    /// Of samples that no search gave. All the other files are in `bundle`.
    pub fn new(
        device: &'a Device,
        problem: &'a Problem,
        frames: &[f64],
        waveforms: &[Samples],
        verification: &'a Verification,
        bundle: &'a Bundle,
    ) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            verification,
            tuning: None,
            playback: Playback::new(device, problem, frames, waveforms),
            seed: problem.pulse.seed,
            stages: &[],
            durations_tried: &[],
            interrupted: false,
            files: bundle.files().map(|(path, content)| (path, sha256(content))).collect(),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = serde_json::to_vec_pretty(self).expect("maps with text keys");
        file.push(b'\n');
        file
    }
}

/// The manifest of `compiled`, whose other files are all in `bundle`.
pub fn write(device: &Device, compiled: &Compiled, bundle: &Bundle) -> Vec<u8> {
    let Compiled { problem, models, waveforms, verification, .. } = compiled;
    let manifest = Manifest {
        stages: &compiled.stages,
        durations_tried: &compiled.durations,
        interrupted: compiled.interrupted,
        ..Manifest::new(device, problem, &models.fine.system.frame, waveforms, verification, bundle)
    };
    manifest.to_bytes()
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

    pub fn frames(&self) -> StatedFrames {
        StatedFrames::of(&self.rest)
    }
}
