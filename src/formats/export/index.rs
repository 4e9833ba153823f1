//! `export.json`: what a lab needs to play the files, and what the vendors' formats cannot hold.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::{Output, Revision, Writer, qua, z_phases, zurich};
use crate::formats::device::presets::VendorFormat;
use crate::formats::text::number::times_ten_to;
use crate::formats::text::quantity::Time;
use crate::problem::{Channel, Problem};
use crate::sequence::start_note;

pub const NAME: &str = "export.json";
const Z_CONVENTION: &str = "gate = exp(-i * sum of phase * n) * pulse";

/// `paths` has each output's files.
pub fn of(writer: &Writer, paths: Vec<Vec<String>>, notes: &[String]) -> Value {
    let &Writer { format, problem, revision, .. } = writer;
    let entry = |(output, paths): (&Output, Vec<String>)| {
        let channel = output.channel;
        let q_sign = if format == VendorFormat::Openpulse { 1 } else { channel.q_sign as i8 };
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
        if revision == Revision::First {
            return (channel.name.clone(), entry);
        }
        entry["intermediate_frequency_hz"] = times_ten_to(channel.intermediate_frequency, 9).into();
        if let Some(program) = writer.program(output) {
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
        index["start_rule"] =
            (format != VendorFormat::Openpulse).then(|| start_note(problem)).into();
    }
    index
}

/// The number in the file for a sample of 1.
fn full_scale(format: VendorFormat, output: &Output) -> f64 {
    match format {
        VendorFormat::Qua => qua::full_scale(output),
        VendorFormat::Bin8 => super::bin8::FULL_SCALE,
        _ => 1.0,
    }
}

pub fn notes(writer: &Writer) -> Vec<String> {
    let &Writer { format, problem, ref outputs, .. } = writer;
    let mut notes = by_channel(outputs.iter().map(|o| (o.channel, padding(format, problem, o))));
    let own = |output| match format {
        VendorFormat::Qua => qua::note(output),
        VendorFormat::Zurich => zurich::settings(writer, output),
        _ => None,
    };
    notes.extend(by_channel(outputs.iter().map(|output| (output.channel, own(output)))));
    notes.extend(virtual_z(writer).filter(|_| format != VendorFormat::Openpulse));
    notes
}

/// The start rule's factor exp(−i q_sign φ), spelled out.
fn virtual_z(writer: &Writer) -> Option<String> {
    let phases = z_phases(writer.problem).map(|(name, phase)| format!("{name} {phase:.6} rad"));
    let phases: Vec<_> = phases.collect();
    let channels = writer.outputs.iter().map(|output| output.channel);
    let has = |sign| channels.clone().any(|c| c.carrier.is_some() && c.q_sign == sign);
    let factor = match (has(1.0), has(-1.0)) {
        (true, false) => "exp(−iφ)",
        (false, true) => "exp(+iφ), as `q_sign` is −1",
        _ => "exp(−iφ), or by exp(+iφ) on a channel whose `q_sign` is −1",
    };
    (!phases.is_empty()).then(|| {
        format!(
            "the {} files do not apply the virtual Z phases φ ({}): multiply I + iQ of each later \
             pulse in that qubit's frame by {factor}. {NAME} has the whole `start_rule`",
            writer.format.word(),
            phases.join(", ")
        )
    })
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
