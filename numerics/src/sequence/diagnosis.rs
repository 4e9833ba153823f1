//! Why a sequence falls short of its goal.

use super::assemble::{Assembly, Step, assemble};
use super::play::idle_error;
use super::schedule::picoseconds;
use super::{Part, part};
use crate::physics::Models;
use crate::{Control, Error};

/// The most gates that are simulated alone.
const EXAMINED: usize = 16;
/// A cause is named from this share of the goal.
const MATTERS: f64 = 0.25;

/// What makes a sequence miss its `goal`, as far as single gates and idling show that.
pub fn causes(
    whole: &Models,
    parts: &[Part],
    assembly: &Assembly,
    goal: f64,
    control: &Control,
) -> Result<Vec<String>, Error> {
    let (modes, mut causes) = (&whole.problem.hardware.modes, Vec::new());
    let mut idle = assembly.played.duration;
    for (index, part) in parts.iter().enumerate() {
        let plays = assembly.schedule.iter().filter(|placed| placed.play == part.name).count();
        let unseen = modes.iter().enumerate().filter(|(mode, _)| !part.clip.modes.contains(mode));
        let unseen: Vec<_> = unseen.map(|(_, mode)| format!("`{}`", mode.name)).collect();
        if unseen.is_empty() {
            idle -= plays as f64 * part.clip.duration;
        }
        if index >= EXAMINED {
            continue;
        }
        let (here, own) =
            (alone(whole, parts, index, control)?, part.models.problem.goal.infidelity);
        if here > own && here * (plays as f64).powi(2) > MATTERS * goal {
            let mend = match unseen.is_empty() {
                true => "compile it again on this device".into(),
                false => format!(
                    "compile it on this device, with {} in `model.spectators`",
                    unseen.join(", ")
                ),
            };
            causes.push(format!(
                "`{}` alone has an infidelity of {here:.2e} here, over its own goal of {own:.2e}: {mend}",
                part.name
            ));
        }
    }
    let idling = idle_error(&whole.design, idle.max(0.0), control)?;
    if idling > MATTERS * goal {
        causes.push(format!(
            "the couplings act for {} ns outside the gates that allow for them, and idling for that \
             long has an infidelity of {idling:.2e}: shorten the waits, or echo the ZZ",
            picoseconds(idle)
        ));
    }
    if causes.is_empty() {
        let together = assembly.schedule.windows(2).find(|pair| pair[0].step == pair[1].step);
        let tighter = "the gates' own errors add up: compile them to tighter goals";
        causes.push(together.map_or(tighter.into(), |pair| {
            format!(
                "gates that start together, as in steps[{}], may disturb each other: play them \
                 apart, or compile them as one gate. Else {tighter}",
                pair[0].step
            )
        }));
    }
    Ok(causes)
}

/// The infidelity of one part, played at t = 0 among all the sequence's modes.
fn alone(whole: &Models, parts: &[Part], index: usize, control: &Control) -> Result<f64, Error> {
    let Assembly { played, matrix, .. } =
        assemble(whole, parts, &[Step::Play(vec![index])], f64::INFINITY, control)?;
    let Models { mut problem, fine, .. } = whole.lasting(played.duration);
    (problem.gate.matrix, problem.gate.z_phases) = (matrix.into(), played.z_phases);
    part::infidelity(&problem, &fine.system, &played.waveforms, control)
}
