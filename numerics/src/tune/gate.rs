//! A gate under tuning: what it is meant to be, and how its samples and frames are changed.

use std::sync::Arc;

use num_complex::Complex64;

use super::estimate::{IdealGate, inputs};
use super::pulse::{TwinPulse, on_carrier};
use crate::base::linalg::{Matrix, polar, scale_rows};
use crate::optimise::steer;
use crate::physics::{Model, Models, Space, Target, Truncation};
use crate::problem::{Basis, Frame, ModeState, Problem};
use crate::signal::{Rounding, Samples, quantise};
use crate::{Control, Error, InputError};

/// A carrier this close to a qubit's frame, in GHz, follows it.
const NEAR: f64 = 5e-3;
/// In GHz: an offset below this is left to the next correction.
const NEGLIGIBLE: f64 = 1e-7;

/// The infidelity that a change of the samples by 1 rad is taken to risk, as the twin is not the
/// device. Without it, a correction would wreck a pulse for the sake of an error that it barely moves.
const PRICE: f64 = 1e-5;
/// The population beyond the kept states that the twin may have.
const MOST_LOST: f64 = 1e-5;

/// All of a gate that tuning may change.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    /// By channel, without padding.
    pub samples: Vec<Samples>,
    pub carriers: Vec<Option<f64>>,
    /// By the qubits that [`qubits_of`] gives.
    pub frames: Vec<f64>,
    pub z_phases: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct TunableGate {
    pub name: String,
    pub pulse: TwinPulse,
    pub goal: IdealGate,
    /// For the window and the other rules that its samples keep.
    pub problem: Problem,
}

/// The one or two modes that a gate acts on, and its matrix on their levels 0 and 1.
///
/// # Errors
///
/// Why the gate cannot be tuned.
pub fn qubits_of(problem: &Problem) -> Result<(Vec<usize>, Matrix), String> {
    let (gate, mut modes) = (&problem.gate, problem.hardware.modes.clone());
    let values = || gate.from.iter().chain(&gate.to).flatten().map(|(_, values)| values);
    let is_named = |&mode: &usize| values().any(|values| values[mode] != ModeState::Level(0));
    let named: Vec<_> = (0..modes.len()).filter(is_named).collect();
    let is_of_qubits = values().flatten().all(|value| matches!(value, ModeState::Level(0 | 1)));
    if !is_of_qubits || !(1..=2).contains(&named.len()) || gate.from.len() != 1 << named.len() {
        return Err("only a whole gate on levels 0 and 1 of one or two modes can be tuned".into());
    }
    if gate.basis == Basis::Bare && !problem.hardware.couplings.is_empty() {
        return Err("a readout sees dressed states: compile it with `basis: dressed`".into());
    }
    modes.iter_mut().for_each(|mode| mode.spectator = false);
    let levels: Vec<_> =
        (0..modes.len()).map(|mode| 1 + usize::from(named.contains(&mode))).collect();
    let Target { inputs, outputs, .. } = Target::new(gate, &modes, &Space::new(&levels));
    Ok((named, &*outputs * inputs.adjoint()))
}

impl TunableGate {
    pub fn setting(&self) -> Setting {
        Setting {
            samples: self.pulse.samples.clone(),
            carriers: self.pulse.twin.channels.iter().map(|channel| channel.carrier).collect(),
            frames: self.goal.frames.clone(),
            z_phases: self.goal.z_phases.clone(),
        }
    }

    pub fn adopt(&mut self, setting: &Setting) {
        let channels = self.pulse.twin.channels.iter_mut();
        channels.zip(&setting.carriers).for_each(|(channel, &carrier)| channel.carrier = carrier);
        self.pulse.samples.clone_from(&setting.samples);
        (self.goal.frames, self.goal.z_phases) = (setting.frames.clone(), setting.z_phases.clone());
    }

    /// Moves the frame of its qubit at `position`, and the carriers near it. Their signals keep
    /// their distance from the frame.
    pub fn move_frame(&mut self, position: usize, frame: f64) {
        let old = std::mem::replace(&mut self.goal.frames[position], frame);
        for (channel, samples) in self.pulse.twin.channels.iter_mut().zip(&mut self.pulse.samples) {
            let Some(carrier) = channel.carrier else { continue };
            let is_own =
                channel.drives.first().is_some_and(|d| d.mode == self.pulse.modes[position]);
            if is_own && (carrier - old).abs() < NEAR {
                if (carrier - old).abs() > NEGLIGIBLE {
                    *samples =
                        quantise(channel, &on_carrier(channel, samples, old), Rounding::Diffused);
                }
                channel.carrier = Some(frame);
            }
        }
    }

    /// Changes the samples so that V becomes V · `change` on the inputs, as far as `gain` of that.
    pub fn steer(&mut self, change: &Matrix, gain: f64, control: &Control) -> Result<(), Error> {
        let (pulse, view) = (&self.pulse, self.pulse.view(control)?);
        let (inputs, turns) = (inputs(&pulse.states), view.half_turns());
        let all: Vec<_> = (0..pulse.states.len()).collect();
        let unchanged = Matrix::identity(all.len(), all.len()).select_columns(&inputs);
        let mut change = polar(&(change.scale(gain) + unchanged.scale(1.0 - gain)), control)?;
        // From V's picture to the lab frame.
        scale_rows(&mut change, &turns);
        for (mut column, &state) in change.column_iter_mut().zip(&inputs) {
            column /= turns[state];
        }

        let mut evolved = view.evolve(&pulse.samples, &all, control)?;
        let wanted = |states: &Matrix| {
            // The optimiser's states have a global phase of their own.
            evolved *= Complex64::cis(evolved.select_columns(&inputs).dotc(states).arg());
            inputs
                .iter()
                .enumerate()
                .for_each(|(k, &state)| evolved.set_column(state, &states.column(k)));
            let mut wanted = &evolved * &change;
            // No count can say what leaves the kept states, so the twin must keep that low.
            let beyond = (0..wanted.nrows()).filter(|row| !view.rows.contains(row));
            let lost: f64 = beyond.clone().map(|row| wanted.row(row).norm_squared()).sum();
            let share = (MOST_LOST * inputs.len() as f64 / lost).sqrt().min(1.0);
            beyond.for_each(|row| wanted.row_mut(row).scale_mut(share));
            wanted.column_iter_mut().for_each(|mut column| _ = column.normalize_mut());
            wanted
        };
        let modes = 0..pulse.twin.modes.len();
        let free_z: Vec<_> =
            modes.map(|m| self.goal.virtual_z && pulse.modes.contains(&m)).collect();
        let problem = self.on_twin();
        let design = Model::new(&problem, &Truncation::design(&problem), control)?;
        let models = Models::new(problem, design, control)?;
        let steered = steer(&models, &pulse.samples, wanted, &free_z, PRICE, control)?;
        let played = pulse.twin.channels.iter().zip(&steered);
        self.pulse.samples = played
            .map(|(channel, samples)| quantise(channel, samples, Rounding::Diffused))
            .collect();
        Ok(())
    }

    /// The job on the twin, in the lab frame, with the inputs in the order of the kept states.
    fn on_twin(&self) -> Problem {
        let (pulse, mut problem) = (&self.pulse, self.problem.clone());
        let state = |state: usize| {
            let levels = pulse.label(&pulse.states[state]).into_iter().map(ModeState::Level);
            vec![(Complex64::ONE, levels.collect())]
        };
        let (gate, zeros) = (&mut problem.gate, vec![0.0; pulse.twin.modes.len()]);
        gate.from = inputs(&pulse.states).into_iter().map(state).collect();
        (gate.to, gate.matrix) = (gate.from.clone(), Arc::new(self.goal.matrix.clone()));
        (gate.basis, gate.frame, gate.z_phases) =
            (Basis::Dressed, Frame::Given(zeros.clone()), zeros);
        Problem { hardware: pulse.twin.clone(), robust: None, ..problem }
    }
}

pub fn refusal(gate: &str, why: String) -> InputError {
    InputError::new("", why).with_file(Some(gate.into()))
}
