//! One gate's waveforms and its `defcal`.

use std::f64::consts::TAU;

use indexmap::IndexSet;

use super::{Frames, Part, block};
use crate::formats::export::Output;
use crate::problem::Frame;
use crate::sequence::StartRule;

/// `call` is the gate's name and its qubits, and `gap` the wait after it, in ns.
pub fn text<'a>(
    part: &Part<'a>,
    call: &str,
    outputs: &[Output<'a>],
    gap: f64,
    frames: &mut Frames<'a>,
) -> String {
    let problem = part.gate.problem;
    let (hardware, rule) = (&problem.hardware, StartRule::of(problem));
    let mut body = Body { part, frames, used: IndexSet::new() };
    for (index, mode) in hardware.modes.iter().enumerate() {
        if !mode.spectator && body.frames.mode(&mode.name).is_driven {
            body.frame(index);
        }
    }

    let (mut waves, mut before, mut plays, mut after) = (vec![], vec![], vec![], vec![]);
    for output in outputs {
        let channel = output.channel;
        let position = hardware.channels.iter().position(|other| other.name == channel.name);
        let mode = position.and_then(|position| rule.references[position]);
        let carrier = channel.carrier.unwrap_or(0.0);
        let shared = |&mode: &usize| body.frames.mode(&hardware.modes[mode].name);
        let frame = match mode.filter(|mode| shared(mode).carries(&channel.name, carrier)) {
            Some(mode) => body.frame(mode),
            None => {
                let frame = body.frames.of_carrier(&channel.name, carrier);
                if channel.carrier.is_some() {
                    before.push(format!("set_phase({frame}, {});", body.angle(mode)));
                }
                body.used.insert(frame.clone());
                frame
            }
        };
        let wave = format!("wave{}_{}", waves.len() / 2, part.name);
        waves.push(format!(
            "// For port_{}, which must play {} GS/s.",
            output.stem, channel.awg.rate
        ));
        waves.push(format!("waveform {wave} = {{\n{}\n    }};", samples(output)));
        plays.push(format!("play({frame}, {wave});"));
        if gap > 0.0 {
            after.push(format!("delay[{gap:?}ns] {frame};"));
        }
    }
    for (k, moved) in rule.moves.iter().enumerate() {
        let offset = format!("{} - {}", body.angle(Some(moved.from)), body.angle(moved.reference));
        before.push(format!("angle offset_{k} = {offset};"));
        after.push(format!("shift_phase({}, -offset_{k});", body.frame(moved.from)));
        let sign = if moved.sign < 0.0 { "-" } else { "" };
        after.push(format!("shift_phase({}, {sign}offset_{k});", body.frame(moved.to)));
    }
    for mode in 0..hardware.modes.len() {
        let phase = body.z_phase(mode);
        if phase != 0.0 {
            after.push(format!("shift_phase({}, {:?});", body.frame(mode), -phase));
        }
    }

    // Each frame has a clock of its own. The last barrier moves them all to the gate's end.
    let barrier = Vec::from_iter(
        (!body.used.is_empty())
            .then(|| format!("barrier {};", Vec::from_iter(body.used).join(", "))),
    );
    let statements = [barrier.clone(), before, plays, after, barrier].concat();
    format!("cal {}\n\ndefcal {call} {}\n", block(&waves), block(&statements))
}

struct Body<'p, 'a> {
    part: &'p Part<'a>,
    frames: &'p mut Frames<'a>,
    /// The frames that wait for each other.
    used: IndexSet<String>,
}

impl Body<'_, '_> {
    fn frame(&mut self, mode: usize) -> String {
        let frame = self.frames.of_mode(&self.part.gate.problem.hardware.modes[mode].name);
        self.used.insert(frame.clone());
        frame
    }

    fn angle(&mut self, mode: Option<usize>) -> String {
        mode.map_or("0.0".into(), |mode| format!("get_phase({})", self.frame(mode)))
    }

    /// The gate's own φ, and what a frame of a stated frequency gains on the shared one.
    fn z_phase(&self, mode: usize) -> f64 {
        let problem = self.part.gate.problem;
        let shared = self.frames.mode(&problem.hardware.modes[mode].name).frequency;
        let gained = match &problem.gate.frame {
            Frame::Qubits => 0.0,
            Frame::Given(own) => TAU * ((shared - own[mode]) * problem.duration).fract(),
        };
        problem.gate.z_phases[mode] + gained
    }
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
