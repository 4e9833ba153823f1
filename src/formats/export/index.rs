//! `export.json`: what a lab needs to play the files, and what the vendors' formats cannot hold.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::{File, Output, Revision, Writer, json_file, qua};
use crate::formats::device::presets::VendorFormat;
use crate::formats::text::number::times_ten_to;
use crate::formats::text::quantity::Time;
use crate::problem::{Channel, Problem};

pub const NAME: &str = "export.json";
const Z_CONVENTION: &str = "gate = exp(-i * sum of phase * n) * pulse";

/// `paths` has each output's files.
pub fn file(writer: &Writer, paths: Vec<Vec<String>>, notes: &[String]) -> File {
    let &Writer { format, problem, revision, .. } = writer;
    let entry = |(output, paths): (&Output, Vec<String>)| {
        let channel = output.channel;
        let q_sign = channel.q_sign as i8;
        let mut entry = json!({
            "awg": output.awg.id,
            "name": output.stem,
            "files": paths,
            "sample_rate_hz": times_ten_to(channel.awg.rate, 9),
            "carrier_hz": channel.carrier.map(|carrier| times_ten_to(carrier, 9)),
            "q_sign": channel.carrier.map(|_| q_sign),
            "bits": channel.awg.bits,
            "full_scale": full_scale(format, output),
            "played_samples": channel.awg.played(problem.duration),
            "padded_samples": output.length(),
        });
        if let Some(program) = writer.program(output).filter(|_| revision > Revision::First) {
            entry["preamble"] = program.preamble.join("\n").into();
            entry["body"] = program.body.into();
        }
        (channel.name.clone(), entry)
    };
    let radians: IndexMap<_, _> = z_phases(problem).collect();
    let phases = json!({"convention": Z_CONVENTION, "radians": radians});
    let mut index = json!({
        "format": format,
        "duration_ns": problem.duration,
        "channels": writer.outputs.iter().zip(paths).map(entry).collect::<Map<_, _>>(),
        "z_phases": if radians.is_empty() { Value::Null } else { phases },
        "notes": notes,
    });
    if revision > Revision::First {
        index["revision"] = (revision as u8).into();
    }
    json_file(NAME.into(), &index)
}

/// The number in the file for a sample of 1.
fn full_scale(format: VendorFormat, output: &Output) -> f64 {
    match format {
        VendorFormat::Qua => qua::full_scale(output),
        VendorFormat::Bin8 => super::bin8::FULL_SCALE,
        _ => 1.0,
    }
}

/// Each mode's phase, if the gate has any.
pub fn z_phases(problem: &Problem) -> impl Iterator<Item = (&str, f64)> {
    let gate = &problem.gate;
    let has_phases = gate.virtual_z || gate.z_phases.iter().any(|&phase| phase != 0.0);
    let names = problem.hardware.modes.iter().map(|mode| mode.name.as_str());
    names.zip(gate.z_phases.iter().map(|phase| phase + 0.0)).filter(move |_| has_phases)
}

pub fn notes(writer: &Writer) -> Vec<String> {
    let &Writer { format, problem, ref outputs, .. } = writer;
    let mut notes = by_channel(outputs.iter().map(|o| (o.channel, padding(format, problem, o))));
    if format == VendorFormat::Qua {
        notes.extend(by_channel(outputs.iter().map(|output| (output.channel, qua::note(output)))));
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

fn padding(format: VendorFormat, problem: &Problem, output: &Output) -> Option<String> {
    let (length, awg) = (output.length(), &output.channel.awg);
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
