//! Why a sequence falls short of its goal.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::assemble::{Assembly, assemble, product};
use super::schedule::picoseconds;
use super::{Each, Part, Setting, Step, part};
use crate::physics::{Model, Models};
use crate::{Control, Error};

/// The most gates that are simulated alone.
const EXAMINED: usize = 16;
/// A cause is named from this share of the goal.
const MATTERS: f64 = 0.25;

/// What makes a sequence miss its `goal`, as far as single gates and idling show that.
pub fn causes(
    (whole, setting): (&Models, Setting),
    parts: &[Part],
    assembly: &Assembly,
    goal: f64,
    control: &Control,
) -> Result<Vec<String>, Error> {
    let (modes, mut causes) = (&whole.problem.hardware.modes, Vec::new());
    let mut idle = assembly.score.duration;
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
            (alone((whole, setting), parts, index, control)?, part.problem.goal.infidelity);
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
    causes.extend(of_idling(&whole.design, idle.max(0.0), goal, control)?);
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
    if setting.each == Each::None {
        causes.push("set `goal.each` to have each gate and wait corrected for its place".into());
    }
    Ok(causes)
}

/// What turns the states in the `time` between the gates: a mode's own levels, or the couplings.
fn of_idling(model: &Model, time: f64, goal: f64, control: &Control) -> Result<Vec<String>, Error> {
    let (idling, mut causes) = (idle_error(model, time, control)?, Vec::new());
    if idling <= MATTERS * goal {
        return Ok(causes);
    }
    let Model { system, target } = model;
    let (space, energies, ns) =
        (system.space(), &system.eigen(control)?.energies, picoseconds(time));
    let mut uncoupled = 1.0;
    for (index, mode) in system.hardware.modes.iter().enumerate() {
        // In GHz, in the sequence's frame.
        let rate = |level: usize| {
            (energies[level * space.stride(index)] - energies[0]) / TAU
                - level as f64 * system.frame[index]
        };
        let levels = target.filled_levels(space, index);
        let sum: Complex64 = levels.iter().map(|&n| Complex64::cis(TAU * rate(n) * time)).sum();
        let error = 1.0 - (sum / levels.len() as f64).norm_sqr();
        uncoupled *= 1.0 - error;
        let turns =
            |&&level: &&usize| (TAU * rate(level) * time / 2.0).sin().powi(2) >= error / 2.0;
        if let Some(&level) = levels.iter().find(turns).filter(|_| error > MATTERS * goal) {
            let what = if level == 2 { "the anharmonicity, " } else { "" };
            causes.push(format!(
                "level {level} of `{}` turns at {what}{:.3} MHz, for {ns} ns outside the gates that \
                 allow for it, which has an infidelity of {error:.2e}: wait for multiples of {} ns, \
                 or compile an identity gate of that length",
                mode.name,
                1e3 * rate(level),
                picoseconds(rate(level).abs().recip())
            ));
        }
    }
    if causes.is_empty() || (idling - (1.0 - uncoupled)).abs() > MATTERS * goal {
        causes.push(format!(
            "the couplings act for {ns} ns outside the gates that allow for them, and idling for that \
             long has an infidelity of {idling:.2e}: shorten the waits, or echo the ZZ"
        ));
    }
    Ok(causes)
}

/// The infidelity of one part, played at t = 0 among all the sequence's modes.
fn alone(
    (whole, setting): (&Models, Setting),
    parts: &[Part],
    index: usize,
    control: &Control,
) -> Result<f64, Error> {
    let steps = [Step::Play(vec![index])];
    let score = assemble(setting, parts, &steps, control)?.score;
    let Models { mut problem, fine, .. } = whole.lasting(score.duration);
    problem.gate.matrix = product(&problem.gate, parts, &steps).into();
    problem.gate.z_phases = score.z_phases;
    part::infidelity(&problem, &fine.system, &score.waveforms, control)
}

/// The infidelity of doing nothing for `time`: mostly that of the ZZ between the qubits.
pub fn idle_error(
    Model { system, target }: &Model,
    time: f64,
    control: &Control,
) -> Result<f64, Error> {
    let states = system.launch(&target.inputs, -time, control)?;
    Ok(target.infidelity(&system.view(states, time, control)?))
}
