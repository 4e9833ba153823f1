//! The start rule in words.

use indexmap::IndexMap;

use super::StartRule;
use super::rule::{Alignment, Move};
use crate::problem::Problem;

/// How to play this pulse at a later time or after virtual Z gates, on one line.
pub fn start_note(problem: &Problem) -> String {
    let (rule, hardware) = (StartRule::of(problem), &problem.hardware);
    let name = |mode: usize| &hardware.modes[mode].name;
    let angle = |mode: Option<usize>| mode.map_or("0".into(), |m| format!("theta({})", name(m)));

    let mut factors = IndexMap::<String, Vec<&str>>::new();
    for (channel, &reference) in hardware.channels.iter().zip(&rule.references) {
        if channel.carrier.is_some() {
            let (sign, why) =
                if channel.q_sign < 0.0 { ("-", ", as q_sign is -1") } else { ("", "") };
            let factor = format!("exp({sign}i [{} - 2 pi carrier t0]){why}", angle(reference));
            factors.entry(factor).or_default().push(&channel.name);
        }
    }
    let turn = |(factor, channels): (&String, &Vec<&str>)| {
        format!("multiply I + iQ of {} by {factor}", channels.join(", "))
    };
    let mut steps: Vec<_> = factors.iter().map(turn).collect();
    if steps.is_empty() {
        steps.push("play the samples as they are".into());
    }
    steps.extend(rule.aligned.iter().map(|&Alignment { mode, reference }| {
        format!("choose t0 so that {} = {} modulo 2 pi", angle(Some(mode)), angle(reference))
    }));
    steps.extend(rule.moves.iter().map(|&Move { from, to, sign, reference }| {
        format!(
            "add {} - {} to phi({}), and {} phi({})",
            angle(Some(from)),
            angle(reference),
            name(from),
            if sign > 0.0 { "take it from" } else { "add it once more to" },
            name(to)
        )
    }));
    let phases = hardware.modes.iter().zip(&problem.gate.z_phases).filter(|(_, z)| **z != 0.0);
    let phases: Vec<_> = phases.map(|(mode, z)| format!("{} {z:.6} rad", mode.name)).collect();
    if !phases.is_empty() {
        steps.push(format!("then add the pulse's Z phases to phi ({})", phases.join(", ")));
    }
    format!(
        "to start at t0 on carriers that run from t = 0, {}. A mode's theta is 2 pi frame_hz t0 - \
         phi, where phi is its pending virtual Z: the Z phases so far, less the rz angles{}",
        steps.join("; "),
        if rule.exact { "" } else { ". For this model the rule is approximate" }
    )
}
