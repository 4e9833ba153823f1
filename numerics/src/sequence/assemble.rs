//! From steps to waveforms, and to the gate that they are meant to be.

use super::circuit::Circuit;
use super::play::Play;
use super::predistortion::Predistortion;
use super::timeline::{Played, wrapped};
use super::{Part, Placed, Timeline};
use crate::base::error::require;
use crate::base::linalg::Matrix;
use crate::physics::Models;
use crate::{Control, Error, InputError};

#[derive(Clone, Debug)]
pub enum Step {
    /// These parts, together.
    Play(Vec<usize>),
    /// exp(i angle n) on each of these modes.
    Rz(Vec<(usize, f64)>),
    Wait(f64),
}

pub struct Assembly {
    pub played: Played,
    /// The product of the steps.
    pub matrix: Matrix,
    pub schedule: Vec<Placed>,
}

/// `whole` has all the parts' modes and channels, and the identity on their qudits as its gate.
/// No step may end after `longest`.
pub fn assemble(
    whole: &Models,
    parts: &[Part],
    steps: &[Step],
    longest: f64,
    control: &Control,
) -> Result<Assembly, Error> {
    let channels = &whole.problem.hardware.channels;
    let mut timeline = Timeline::new(channels.clone(), whole.fine.system.frame.clone());
    let (mut circuit, mut schedule) = (Circuit::new(&whole.problem.gate), Vec::new());
    let mut predistortion = Predistortion::default();
    for (index, step) in steps.iter().enumerate() {
        control.check()?;
        match step {
            Step::Wait(time) => timeline.wait(*time),
            Step::Rz(angles) => {
                for &(mode, angle) in angles {
                    timeline.rz(mode, angle);
                    circuit.rz(mode, angle);
                }
            }
            Step::Play(together) => {
                let parts: Vec<_> = together.iter().map(|&part| &parts[part]).collect();
                let play = Play { index, parts: &parts, whole, control };
                schedule.extend(play.place(&mut timeline, &mut predistortion)?);
                parts.iter().for_each(|p| circuit.apply(&p.models.problem.gate, &p.clip.modes));
            }
        }
        require_within(timeline.now(), longest, index)?;
    }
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
    for (phase, turn) in played.z_phases.iter_mut().zip(left.phases(&whole.design.system, control)?)
    {
        *phase = wrapped(*phase - turn);
    }
    Ok(Assembly { played, matrix: circuit.into_matrix(), schedule })
}

/// Refuses the `step` by whose `end` the waveforms have too many samples.
pub fn require_within(end: f64, longest: f64, step: usize) -> Result<(), InputError> {
    let message = format_args!(
        "the sequence passes {longest:.0} ns here, where its waveforms reach the limit on the number \
         of samples: shorten it, or raise the limit"
    );
    require(end <= longest, format_args!("steps[{step}]"), message)
}
