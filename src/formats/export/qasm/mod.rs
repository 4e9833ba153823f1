//! One OpenQASM 3 program that defines a set of gates, with their changes of frame.
//!
//! Each mode has one frame, whose phase is its angle θ = 2π f t − φ. So every gate follows its
//! start rule at any time, without knowing it.

mod defcal;
mod frames;

use serde_json::{Value, json};

use super::output::distinct;
use super::{Export, Lines, Output, Writer, index, json_file};
use crate::formats::bytes::sha256;
use crate::formats::device::presets::{Preset, VendorFormat};
use crate::formats::text::listed;
use crate::formats::text::number::rounded;
use crate::problem::Problem;
use crate::sequence::{self, StartRule, Tail};
use crate::signal::Samples;
use crate::{Control, Error, Job};
use frames::Frames;

const PROGRAM: &str = "gate.qasm";

/// A bundle that has just passed verification.
#[derive(Clone, Copy)]
pub struct NamedGate<'a> {
    /// If it is empty, the gate is named after what it does.
    pub name: &'a str,
    pub job: &'a Job,
    pub problem: &'a Problem,
    pub waveforms: &'a [Samples],
}

/// A gate, with what its definition needs.
struct Part<'a> {
    gate: NamedGate<'a>,
    /// Its name in the program.
    name: String,
    lines: Lines<'a>,
    /// The frame of each modelled mode in which it was verified, in GHz.
    frames: Vec<f64>,
}

/// The program and its `export.json`. `channels` are the only ones to play, unless it is empty.
pub fn openpulse(
    gates: &[NamedGate],
    channels: &[String],
    control: &Control,
) -> Result<Export, Error> {
    let names: Vec<_> = gates.iter().map(NamedGate::title).collect();
    let mut parts = Vec::new();
    for (&gate, name) in gates.iter().zip(distinct(names.iter().map(String::as_str))) {
        let (name, lines) = (format!("riga_{name}"), Lines::new(&gate.job.device, gate.problem));
        parts.push(Part { gate, name, lines, frames: sequence::frames(gate.problem, control)? });
    }
    let (mut frames, mut notes) = Frames::shared_by(&parts)?;
    let is_lone = parts.len() == 1;
    let mut index = json!({"format": VendorFormat::Openpulse});
    let mut definitions = Vec::new();
    for (part, title) in parts.iter().zip(&names) {
        let NamedGate { problem, waveforms, .. } = part.gate;
        let (mut outputs, mut left_out) = (Vec::new(), Vec::new());
        for (channel, samples) in problem.hardware.channels.iter().zip(waveforms) {
            if channels.is_empty() || channels.contains(&channel.name) {
                let stem = frames.stem(&channel.name).to_owned();
                outputs.push(Output { channel, samples, stem, awg: &Preset::ANY, rf_output: 0 });
            } else {
                left_out.push(channel.name.as_str());
            }
        }
        let gap = rounded(part.lines.gap(&Tail::new(problem, waveforms)), 12);
        let call = format!("{} {}", part.name, part.gate.qubits().join(", "));
        definitions.push(defcal::text(part, &call, &outputs, gap, &mut frames));

        let writer = Writer::new(VendorFormat::Openpulse, problem, outputs);
        let mut own = index::notes(&writer);
        own.extend(start_note(problem));
        if !left_out.is_empty() {
            own.push(format!("the gate also needs {}, which this export lacks", listed(left_out)));
        }
        notes.extend(own.into_iter().map(|n| if is_lone { n } else { format!("{title}: {n}") }));
        let mut entry = index::of(&writer, vec![vec![PROGRAM.into()]; writer.outputs.len()], &[]);
        if is_lone {
            index = entry.clone();
        }
        entry = json!({
            "call": call,
            "duration_ns": problem.duration,
            "gap_ns": gap,
            "channels": entry["channels"],
            "z_phases": entry["z_phases"],
        });
        list_channels(&mut index, &entry);
        index["gates"][title] = entry;
    }
    index["notes"] = json!(notes);
    let program = format!(
        "OPENQASM 3.0;\ndefcalgrammar \"openpulse\";\n\ncal {}\n\n{}",
        block(&frames.declarations()),
        definitions.join("\n")
    );
    let files = vec![(PROGRAM.into(), program.into_bytes()), json_file(index::NAME.into(), &index)];
    Ok(Export { files, notes })
}

/// Adds the channels of a gate's `entry` to those of the whole program.
fn list_channels(index: &mut Value, entry: &Value) {
    for (name, channel) in entry["channels"].as_object().into_iter().flatten() {
        for key in ["name", "files", "sample_rate_hz"] {
            index["channels"][name][key] = channel[key].clone();
        }
    }
}

impl NamedGate<'_> {
    /// Its name or else such as `rx_90_q0`, so that separate exports do not share one.
    fn title(&self) -> String {
        if !self.name.is_empty() {
            return self.name.into();
        }
        let gate = &self.job.gate;
        let kind = gate.name.map_or_else(
            || format!("gate_{:.8}", sha256(json!(gate).to_string().as_bytes())),
            |name| name.word().into(),
        );
        let angles = gate.angle.into_iter().chain(gate.phase);
        let degrees = angles.map(|angle| rounded(angle.value().to_degrees(), 6).to_string());
        let words = [kind].into_iter().chain(degrees.map(|text| text.replace('-', "minus")));
        words.chain(self.modes().into_iter().map(String::from)).collect::<Vec<_>>().join("_")
    }

    /// The modes that it acts on, the most significant first.
    fn modes(&self) -> Vec<&str> {
        let modelled = self.problem.hardware.modes.iter().filter(|mode| !mode.spectator);
        match &self.job.gate.modes[..] {
            [] => modelled.map(|mode| mode.name.as_str()).collect(),
            named => named.iter().map(String::as_str).collect(),
        }
    }

    /// Physical qubits: `q7` is `$7`. Modes with other names follow, in the device's order.
    fn qubits(&self) -> Vec<String> {
        let number = |name: &str| {
            name.strip_prefix('q')?.parse::<u32>().ok().filter(|n| format!("q{n}") == name)
        };
        let names = self.job.device.modes.iter().map(|mode| mode.name.as_str());
        let first = names.clone().filter_map(number).max().map_or(0, |last| last as usize + 1);
        let qubit = |mode: &str| {
            let before = names.clone().take_while(|&name| name != mode);
            let place = first + before.filter(|name| number(name).is_none()).count();
            format!("${}", number(mode).map_or(place, |number| number as usize))
        };
        self.modes().into_iter().map(qubit).collect()
    }
}

fn block(lines: &[String]) -> String {
    format!("{{\n    {}\n}}", lines.join("\n    "))
}

/// What no change of frame can do.
fn start_note(problem: &Problem) -> Option<String> {
    (!StartRule::of(problem).holds_anywhere()).then(|| {
        "the gate is as verified only at t = 0, or at the times that the manifest's `start` allows; \
         `riga-plugin sequence` verifies it in its place"
            .into()
    })
}
