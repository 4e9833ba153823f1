//! From steps to waveforms, and to the local gates that they are meant to be.

use super::circuit::Circuit;
use super::play::Play;
use super::predistortion::Predistortion;
use super::tiling::Tiling;
use super::timeline::{Played, wrapped};
use super::{Part, Placed, Setting, Step, Timeline};
use crate::base::error::require;
use crate::base::linalg::Matrix;
use crate::context::Score;
use crate::problem::Gate;
use crate::{Control, Error, InputError};

pub struct Assembly {
    pub score: Score,
    /// It goes by the score's first windows.
    pub schedule: Vec<Placed>,
}

pub fn assemble(
    setting: Setting,
    parts: &[Part],
    steps: &[Step],
    control: &Control,
) -> Result<Assembly, Error> {
    let Setting { chip, frames, longest, .. } = setting;
    let channels = &chip.hardware.channels;
    let mut timeline = Timeline::new(channels.clone(), frames.to_vec());
    let (mut tiling, mut schedule) = (Tiling::new(chip), Vec::new());
    let mut predistortion = Predistortion::default();
    for (index, step) in steps.iter().enumerate() {
        control.check()?;
        match step {
            Step::Wait(time) => timeline.wait(*time),
            Step::Rz(angles) => {
                for &(mode, angle) in angles {
                    timeline.rz(mode, angle);
                    tiling.rz(mode, angle);
                }
            }
            Step::Start(_, time) => timeline.seek(*time),
            Step::Play(_) => {}
        }
        if let played @ [_, ..] = step.played() {
            let parts: Vec<_> = played.iter().map(|&part| &parts[part]).collect();
            let play = Play { index, parts: &parts, setting, control };
            for (placed, window) in play.place(&mut timeline, &mut predistortion)? {
                schedule.push(placed);
                tiling.push(window);
            }
        }
        require_within(timeline.now(), longest, index)?;
    }
    let mut windows = tiling.finish(&timeline, timeline.duration());
    windows.retain(|window| setting.bystanders.binary_search(&window.modes[0]).is_err());
    let mut played = timeline.finish();
    let left = predistortion.apply(channels, &mut played).map_err(|(channel, time)| {
        let step =
            schedule.iter().rfind(|placed: &&Placed| placed.start_ns <= time).map_or(0, |p| p.step);
        let message = format!(
            "with the samples that cancel an earlier tail, `{}` passes its limit: compile the gate \
             with a lower `limit`, or wait before it",
            channels[channel].name
        );
        InputError::new(format!("steps[{step}].play"), message)
    })?;
    let Played { duration, waveforms, mut z_phases } = played;
    for (mode, phase) in z_phases.iter_mut().enumerate() {
        *phase = wrapped(*phase - left.phase_on(chip, mode, control)?);
    }
    let score = Score { duration, waveforms, frames: frames.to_vec(), z_phases, windows };
    Ok(Assembly { score, schedule })
}

/// The product of the `steps`, on the states of `whole`, which names its modes in the model's order.
pub fn product(whole: &Gate, parts: &[Part], steps: &[Step]) -> Matrix {
    let mut circuit = Circuit::new(whole);
    for step in steps {
        if let Step::Rz(angles) = step {
            angles.iter().for_each(|&(mode, angle)| circuit.rz(mode, angle));
        }
        for Part { problem, clip, .. } in step.played().iter().map(|&part| &parts[part]) {
            circuit.apply(&problem.gate, &clip.modes);
        }
    }
    circuit.into_matrix()
}

/// Refuses the `step` by whose `end` the waveforms have too many samples.
pub fn require_within(end: f64, longest: f64, step: usize) -> Result<(), InputError> {
    let message = format_args!(
        "the sequence passes {longest:.0} ns here, where its waveforms reach the limit on the number \
         of samples: shorten it, or raise the limit"
    );
    require(end <= longest, format_args!("steps[{step}]"), message)
}
