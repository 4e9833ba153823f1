//! `export.json`: what a lab needs to play the files, and what the vendors' formats cannot hold.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::{File, Track, json_file, qua, track};
use crate::formats::device::presets::VendorFormat;
use crate::formats::text::number::times_ten_to;
use crate::formats::text::quantity::Time;
use crate::problem::{Channel, Problem};

pub const NAME: &str = "export.json";
const Z_CONVENTION: &str = "gate = exp(-i * sum of phase * n) * pulse";

/// `paths` has each track's files.
pub fn file(
    format: VendorFormat,
    problem: &Problem,
    tracks: &[Track],
    paths: Vec<Vec<String>>,
    notes: &[String],
) -> File {
    let entry = |(track, paths): (&Track, Vec<String>)| {
        let channel = track.channel;
        let entry = json!({
            "awg": track.awg.id,
            "name": track.stem,
            "files": paths,
            "sample_rate_hz": times_ten_to(channel.awg.rate, 9),
            "carrier_hz": channel.carrier.map(|carrier| times_ten_to(carrier, 9)),
            "q_sign": channel.carrier.map(|_| channel.q_sign as i8),
            "bits": channel.awg.bits,
            "full_scale": full_scale(format, track),
            "played_samples": channel.awg.played(problem.duration),
            "padded_samples": track.length(),
        });
        (channel.name.clone(), entry)
    };
    let radians: IndexMap<_, _> = z_phases(problem).collect();
    let phases = json!({"convention": Z_CONVENTION, "radians": radians});
    let index = json!({
        "format": format,
        "duration_ns": problem.duration,
        "channels": tracks.iter().zip(paths).map(entry).collect::<Map<_, _>>(),
        "z_phases": if radians.is_empty() { Value::Null } else { phases },
        "notes": notes,
    });
    json_file(NAME.into(), &index)
}

/// The number in the file for a sample of 1.
fn full_scale(format: VendorFormat, track: &Track) -> f64 {
    match format {
        VendorFormat::Qua => qua::full_scale(track),
        VendorFormat::Bin8 => super::bin8::FULL_SCALE,
        _ => 1.0,
    }
}

/// Each mode's phase, if the gate has any.
fn z_phases(problem: &Problem) -> impl Iterator<Item = (&str, f64)> {
    let gate = &problem.gate;
    let has_phases = gate.virtual_z || gate.z_phases.iter().any(|&phase| phase != 0.0);
    let names = problem.hardware.modes.iter().map(|mode| mode.name.as_str());
    names.zip(gate.z_phases.iter().map(|phase| phase + 0.0)).filter(move |_| has_phases)
}

/// The Z phases as the lines of a comment in a sequencer program.
pub fn z_remarks(problem: &Problem) -> Vec<String> {
    let remark = |(name, phase)| {
        let name = track::identifier(name);
        format!("virtual Z on {name}, follow the pulse with exp(-i phi n), phi = {phase:.9} rad")
    };
    z_phases(problem).map(remark).collect()
}

pub fn notes(format: VendorFormat, problem: &Problem, tracks: &[Track]) -> Vec<String> {
    let mut notes = by_channel(tracks.iter().map(|t| (t.channel, padding(format, problem, t))));
    if format == VendorFormat::Qua {
        notes.extend(by_channel(tracks.iter().map(|track| (track.channel, qua::note(track)))));
    }
    let phases: Vec<_> = z_phases(problem).map(|(name, x)| format!("{name} {x:.6} rad")).collect();
    if !phases.is_empty() {
        notes.push(format!(
            "the {} files do not apply the virtual Z phases φ ({}): multiply I + iQ of each \
             qubit's later pulses by exp(−iφ)",
            format.word(),
            phases.join(", ")
        ));
    }
    notes
}

fn padding(format: VendorFormat, problem: &Problem, track: &Track) -> Option<String> {
    let (length, awg) = (track.length(), &track.channel.awg);
    (length > awg.played(problem.duration)).then(|| {
        format!(
            "padding to {length} samples makes the {} file play for {}, longer than the gate's {}",
            format.word(),
            Time::rounded(length as f64 / awg.rate, 6),
            Time::rounded(problem.duration, 6)
        )
    })
}

/// Each note once, after the names of the channels that it holds for.
pub fn by_channel<'a>(notes: impl Iterator<Item = (&'a Channel, Option<String>)>) -> Vec<String> {
    let mut channels = IndexMap::<String, Vec<&str>>::new();
    for (channel, note) in notes {
        if let Some(note) = note {
            channels.entry(note).or_default().push(&channel.name);
        }
    }
    channels.iter().map(|(note, names)| format!("{}: {note}", names.join(", "))).collect()
}
