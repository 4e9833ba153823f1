//! A pulse with its *twin*: the simulated hardware, which is moved towards the device as that
//! becomes known, so that it can say what a change of the samples will do.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::estimate::{Kind, Nominal, kept_states};
use crate::base::linalg::{Matrix, polar, scale_rows};
use crate::physics::{System, Truncation};
use crate::problem::{Basis, Channel, Frame, Hardware};
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::{Control, Error};

/// Levels 0 to 2 are followed, and the next one shifts them.
const FEWEST_LEVELS: usize = 4;

#[derive(Clone, Debug)]
pub struct TwinPulse {
    pub kind: Kind,
    /// Its qubits among all that are tuned, ascending, and the same among the twin's modes.
    pub qubits: Vec<usize>,
    pub modes: Vec<usize>,
    /// The kept states of those qubits.
    pub states: Vec<Vec<usize>>,
    /// With bare frequencies, and the carriers that the samples are for.
    pub twin: Hardware,
    pub truncation: Truncation,
    pub duration: f64,
    /// By channel, on the DAC's codes and without padding.
    pub samples: Vec<Samples>,
}

/// A twin's system in the lab frame, and the kept states within it.
pub struct View {
    pub system: System,
    pub rows: Vec<usize>,
    /// Of the kept states, above the ground state, in GHz.
    pub energies: Vec<f64>,
}

impl TwinPulse {
    /// `places` has each qubit's index, its mode in `twin` and its kept levels. It has no samples yet.
    pub fn new(
        kind: Kind,
        places: &[[usize; 3]],
        mut twin: Hardware,
        mut truncation: Truncation,
        duration: f64,
    ) -> Self {
        twin.modes.iter_mut().for_each(|mode| mode.spectator = false);
        for &[_, mode, _] in places {
            let mode = &mut twin.modes[mode];
            mode.levels = mode.levels.max(FEWEST_LEVELS.min(mode.verify_levels));
        }
        truncation.levels = twin.modes.iter().map(|mode| mode.levels).collect();
        let [qubits, modes, levels]: [Vec<_>; 3] =
            [0, 1, 2].map(|k| places.iter().map(|place| place[k]).collect());
        let (states, samples) = (kept_states(levels), Vec::new());
        Self { kind, qubits, modes, states, twin, truncation, duration, samples }
    }

    /// A kept state's level for each of the twin's modes.
    pub fn label(&self, state: &[usize]) -> Vec<usize> {
        let mut label = vec![0; self.twin.modes.len()];
        self.modes.iter().zip(state).for_each(|(&mode, &level)| label[mode] = level);
        label
    }

    pub fn view(&self, control: &Control) -> Result<View, Error> {
        let frame = (Basis::Dressed, &Frame::Given(vec![0.0; self.twin.modes.len()]));
        let system = System::new(&self.twin, &self.truncation, frame, self.duration, control)?;
        let row = |state: &Vec<usize>| system.space().index(&self.label(state)).unwrap_or(0);
        let rows: Vec<_> = self.states.iter().map(row).collect();
        let all = &system.eigen(control)?.energies;
        let energies = rows.iter().map(|&row| (all[row] - all[0]) / TAU).collect();
        Ok(View { system, rows, energies })
    }

    /// V, for the kept states with these indices.
    pub fn block(&self, columns: &[usize], control: &Control) -> Result<Matrix, Error> {
        let view = self.view(control)?;
        let mut block = view.evolve(&self.samples, columns, control)?.select_rows(&view.rows);
        let turns = view.half_turns();
        scale_rows(&mut block, &turns);
        for (mut column, &state) in block.column_iter_mut().zip(columns) {
            column *= turns[state];
        }
        Ok(block)
    }

    pub fn nominal(&self, gap: f64, control: &Control) -> Result<Nominal, Error> {
        let block = self.block(&(0..self.states.len()).collect::<Vec<_>>(), control)?;
        let mut drive = 0.0;
        for (channel, samples) in self.twin.channels.iter().zip(&self.samples) {
            let area = samples.iter().map(|sample| sample.norm()).sum::<f64>() / channel.awg.rate;
            drive += area * drive_rate(channel);
        }
        Ok(Nominal {
            kind: self.kind,
            qubits: self.qubits.clone(),
            duration: self.duration,
            lost: block.column_iter().map(|column| 1.0 - column.norm_squared()).collect(),
            unitary: polar(&block, control)?,
            gap,
            drive,
        })
    }

    /// By its qubits: the twin's dressed frequency and anharmonicity.
    pub fn ladders(&self, control: &Control) -> Result<Vec<[f64; 2]>, Error> {
        let energies = self.view(control)?.energies;
        let ladder = |position: usize| {
            let energy = |level: usize| {
                let is_it =
                    |s: &Vec<usize>| s[position] == level && s.iter().sum::<usize>() == level;
                self.states.iter().position(is_it).map(|state| energies[state])
            };
            let frequency = energy(1).unwrap_or(0.0);
            [frequency, energy(2).map_or(0.0, |second| second - 2.0 * frequency)]
        };
        Ok((0..self.qubits.len()).map(ladder).collect())
    }

    /// Moves the twin to these dressed frequencies and anharmonicities, which go by all qubits.
    pub fn match_ladders(&mut self, wanted: &[[f64; 2]], control: &Control) -> Result<(), Error> {
        for _ in 0..3 {
            let ladders = self.ladders(control)?;
            for ((&qubit, &mode), now) in self.qubits.iter().zip(&self.modes).zip(ladders) {
                let mode = &mut self.twin.modes[mode];
                mode.frequency += wanted[qubit][0] - now[0];
                if now[1] != 0.0 {
                    mode.anharmonicity += wanted[qubit][1] - now[1];
                }
            }
        }
        Ok(())
    }

    /// The largest angle, in rad, that the change from `earlier` samples could turn a qubit by.
    pub fn effort_since(&self, earlier: &[Samples]) -> f64 {
        let of_channel = |(channel, (now, then)): (&Channel, (&Samples, &Samples))| {
            let energy: f64 = now.iter().zip(then).map(|(now, then)| (now - then).norm_sqr()).sum();
            drive_rate(channel).powi(2) * self.duration * energy / channel.awg.rate
        };
        self.twin
            .channels
            .iter()
            .zip(self.samples.iter().zip(earlier))
            .map(of_channel)
            .sum::<f64>()
            .sqrt()
    }

    /// Scales the strengths of the twin's channel with this name, if it has one.
    pub fn amplify(&mut self, channel: &str, gain: f64) {
        let named = self.twin.channels.iter_mut().filter(|own| own.name == channel);
        named.flat_map(|own| &mut own.drives).for_each(|drive| drive.strength *= gain);
    }
}

/// An I/Q channel's Rabi rate at full scale, in rad/ns. Zero for a real one.
fn drive_rate(channel: &Channel) -> f64 {
    let own = channel.drives.first().filter(|_| channel.carrier.is_some());
    own.map_or(0.0, |drive| TAU * drive.strength.abs())
}

impl View {
    /// U, on the kept states with these indices.
    pub fn evolve(
        &self,
        samples: &[Samples],
        columns: &[usize],
        control: &Control,
    ) -> Result<Matrix, Error> {
        let start = |row, column: usize| f64::from(row == self.rows[columns[column]]).into();
        let inputs = Matrix::from_fn(self.system.space().dimension(), columns.len(), start);
        Ok(Simulation::new(&self.system, samples).run_stably(&inputs, 1, control)?.states)
    }

    /// e^{iH₀T/2}, on the kept states.
    pub fn half_turns(&self) -> Vec<Complex64> {
        let half = self.system.duration / 2.0;
        self.energies.iter().map(|energy| Complex64::cis(TAU * energy * half)).collect()
    }
}

/// The samples that give the same signal on another carrier.
pub fn on_carrier(channel: &Channel, samples: &[Complex64], carrier: f64) -> Samples {
    let turns =
        channel.q_sign * channel.carrier.map_or(0.0, |own| own - carrier) / channel.awg.rate;
    let turned =
        |(k, sample): (usize, &Complex64)| sample * Complex64::cis(TAU * turns * (k as f64 + 0.5));
    samples.iter().enumerate().map(turned).collect()
}
