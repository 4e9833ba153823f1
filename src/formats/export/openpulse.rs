//! An OpenQASM 3 program that defines the whole gate, with its changes of frame.
//!
//! Each mode gets a frame, whose phase is its angle θ = 2π f t − φ. So the program follows the
//! start rule at any time, without knowing it.

use std::collections::BTreeSet;

use super::output::distinct;
use super::{File, Output, Writer};
use crate::formats::text::number::times_ten_to;
use crate::sequence::StartRule;

/// A carrier within 1 Hz of its mode's frame is that frame.
const SAME_GHZ: f64 = 1e-9;

pub fn file(writer: &Writer) -> File {
    let Writer { problem, outputs, frames, .. } = writer;
    let (hardware, rule) = (&problem.hardware, StartRule::of(problem));
    let modes = distinct(hardware.modes.iter().map(|mode| mode.name.as_str()));
    let reference = |output: &Output| {
        let is_it = |channel: &_| std::ptr::eq(channel, output.channel);
        rule.references[hardware.channels.iter().position(is_it)?]
    };
    let angle = |mode: Option<usize>| {
        mode.map_or("0.0".into(), |mode| format!("get_phase(frame_{})", modes[mode]))
    };
    let new_frame = |name: &str, output: &Output, ghz: f64| {
        format!("frame {name} = newframe(port_{}, {:?}, 0.0);", output.stem, times_ten_to(ghz, 9))
    };

    let (mut declared, mut before, mut plays, mut after) = (vec![], vec![], vec![], vec![]);
    let (mut tracked, mut played) = (BTreeSet::new(), BTreeSet::new());
    let mut all_frames = Vec::new();
    for output in outputs {
        let (stem, channel, mode) = (&output.stem, output.channel, reference(output));
        let carrier = channel.carrier.unwrap_or(0.0);
        let own = mode.filter(|&m| (frames[m] - carrier).abs() <= SAME_GHZ && played.insert(m));
        let frame = own.map_or(format!("carrier_{stem}"), |mode| format!("frame_{}", modes[mode]));
        if own.is_none() && channel.carrier.is_some() {
            before.push(format!("set_phase({frame}, {});", angle(mode)));
            tracked.extend(mode);
        }
        declared.push(format!("port port_{stem};  // It must play {} GS/s.", channel.awg.rate));
        declared.push(new_frame(&frame, output, carrier));
        declared.push(format!("waveform wave_{stem} = {{\n{}\n    }};", samples(output)));
        plays.push(format!("play({frame}, wave_{stem});"));
        all_frames.push(frame);
    }
    for (k, moved) in rule.moves.iter().enumerate() {
        let (from, to) = (&modes[moved.from], &modes[moved.to]);
        let offset = format!("{} - {}", angle(Some(moved.from)), angle(moved.reference));
        before.push(format!("angle offset_{k} = {offset};"));
        after.push(format!("shift_phase(frame_{from}, -offset_{k});"));
        let sign = if moved.sign < 0.0 { "-" } else { "" };
        after.push(format!("shift_phase(frame_{to}, {sign}offset_{k});"));
        tracked.extend([moved.from, moved.to].into_iter().chain(moved.reference));
    }
    for (mode, phase) in problem.gate.z_phases.iter().enumerate().filter(|(_, z)| **z != 0.0) {
        after.push(format!("shift_phase(frame_{}, {:?});", modes[mode], -phase));
        tracked.insert(mode);
    }
    for &mode in tracked.difference(&played) {
        let drives = |output: &&Output| output.channel.drives.iter().any(|d| d.mode == mode);
        let (frame, output) = (format!("frame_{}", modes[mode]), outputs.iter().find(drives));
        let declaration = new_frame(&frame, output.unwrap_or(&outputs[0]), frames[mode]);
        declared
            .push(format!("{declaration}  // It plays nothing here, and only keeps the phase."));
        all_frames.push(frame);
    }

    let qubits = hardware.modes.iter().zip(&modes).filter(|(mode, _)| !mode.spectator);
    let qubits: Vec<_> = qubits.map(|(_, name)| format!("qubit_{name}")).collect();
    let barrier = vec![format!("barrier {};", all_frames.join(", "))];
    let block = |lines: Vec<String>| format!("{{\n    {}\n}}", lines.join("\n    "));
    let program = format!(
        "OPENQASM 3.0;\ndefcalgrammar \"openpulse\";\n\ncal {}\n\ndefcal riga_gate {} {}\n",
        block(declared),
        qubits.join(", "),
        block([barrier, before, plays, after].concat())
    );
    ("gate.qasm".into(), program.into_bytes())
}

/// OpenPulse's carrier is exp(+iθ), so a channel with the other sign of Q is conjugated.
fn samples(output: &Output) -> String {
    let sample = |k: usize| {
        let z = output.samples.get(k).copied().unwrap_or_default();
        let (i, q) = (z.re + 0.0, z.im * output.channel.q_sign);
        match output.channel.carrier {
            Some(_) => format!("        {i:?} {} {:?}im", if q < 0.0 { '-' } else { '+' }, q.abs()),
            None => format!("        {i:?}"),
        }
    };
    (0..output.length()).map(sample).collect::<Vec<_>>().join(",\n")
}

/// What no change of frame can do.
pub fn note(writer: &Writer) -> Option<String> {
    (!StartRule::of(writer.problem).holds_anywhere()).then(|| {
        "the gate is as verified only at t = 0, or at the times that the manifest's `start` allows; \
         `riga-plugin sequence` verifies it in its place"
            .into()
    })
}
