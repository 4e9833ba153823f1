//! One device that the pulse must serve: the calibrated one, or a point of the robust range.

use num_complex::Complex64;

use super::sampling::Nodes;
use crate::awg::Samples;
use crate::dynamics::{Exposure, Grid, Kernel, Penalty, Propagator, Slot, Wiring};
use crate::linalg::{Matrix, ZERO, column_of, map_columns, scale_rows};
use crate::model::{System, z_rotation};
use crate::problem::Problem;
use crate::verify::Simulation;
use crate::{Control, Error};

pub struct Member {
    problem: Problem,
    pub system: System,
    /// The same device at verification's truncation.
    fine: System,
    margin: f64,
    wiring: Wiring,
    propagator: Propagator,
    start: Matrix,
    drive: Vec<Complex64>,
    derivative: Vec<Complex64>,
    /// What the cheap model must give for the fine one to give F.
    target: Matrix,
    /// The last final gate states; after `align`, without their free phases.
    states: Matrix,
    /// The phases that `align` took out, by row.
    rotation: Vec<Complex64>,
    pub exposure: Exposure,
    /// ‖states − target‖² / n̄: the infidelity, while that is small.
    pub error: f64,
    /// The member's share of the cost.
    pub weight: f64,
    /// The fine model's peak forbidden population over the cheap one's.
    pub exposure_ratio: f64,
    /// The fine model's error that lies outside the cheap one's levels.
    pub escaped: f64,
}

/// What the fine model makes of some samples.
pub struct Truth {
    /// Y − F without the free phases, at verification's truncation.
    residual: Matrix,
    forbidden_population: f64,
}

impl Member {
    /// `problem` is the member's own, with its cheap and its fine system.
    pub fn new(problem: Problem, [system, fine]: [System; 2], grid: &Grid, kernel: Kernel) -> Self {
        let wiring = Wiring::new(&problem, &system.hamiltonian, grid);
        let drive = vec![ZERO; wiring.stride() * grid.steps];
        Self {
            propagator: Propagator::new(&system.hamiltonian, grid, system.inputs.ncols(), kernel),
            start: system.launch(system.inputs.clone(), grid.margin),
            derivative: drive.clone(),
            target: system.outputs.clone(),
            states: system.outputs.clone(),
            margin: grid.margin,
            rotation: Vec::new(),
            exposure: Exposure::default(),
            error: 1.0,
            weight: 1.0,
            exposure_ratio: 1.0,
            escaped: 0.0,
            problem,
            system,
            fine,
            wiring,
            drive,
        }
    }

    pub fn sweep(
        &mut self,
        envelopes: &[Vec<Nodes>],
        penalty: Penalty,
        control: &Control,
    ) -> Result<(), Error> {
        for (step, drive) in self.drive.chunks_mut(self.wiring.stride()).enumerate() {
            self.wiring.modulate(step, |channel, node| envelopes[channel][step][node], drive);
        }
        self.propagator.load(Slot::State, &self.start);
        self.exposure = self.propagator.sweep(&self.drive, self.own(penalty), control)?;
        self.states = self.system.land(self.propagator.read(Slot::State), self.margin);
        Ok(())
    }

    /// Each row's share of tr(target† states), weighted.
    pub fn row_overlaps(&self) -> Vec<Complex64> {
        let rows = self.target.conjugate().component_mul(&self.states).column_sum();
        rows.iter().map(|row| row * self.weight).collect()
    }

    /// Applies the Z phases and the best global phase, and measures the error.
    pub fn align(&mut self, z_phases: &[f64]) {
        self.rotation = align(&self.system, &mut self.states, z_phases, &self.target);
        let misses = map_columns(&mut self.states, |index, column| {
            let pairs = column.iter().zip(column_of(&self.target, index));
            pairs.map(|(y, f)| (y - f).norm_sqr()).sum::<f64>()
        });
        self.error = misses.iter().sum::<f64>() / misses.len() as f64;
    }

    /// Works out the derivative of error + exposure.cost / n̄ at the last sweep. Since the costate is
    /// the residual, the derivative's own errors shrink with the error.
    pub fn differentiate(&mut self, penalty: Penalty, control: &Control) -> Result<(), Error> {
        let mut residual = self.states.clone();
        map_columns(&mut residual, |index, column| {
            let wanted = column_of(&self.target, index).iter().zip(&self.rotation);
            column.iter_mut().zip(wanted).for_each(|(y, (f, turn))| *y = (*y - f) * turn.conj());
        });
        self.propagator.load(Slot::Reference, &self.system.unland(residual, self.margin));
        let penalty = self.own(penalty);
        self.propagator.gradient(&self.drive, penalty, &mut self.derivative, control)
    }

    /// Adds that derivative, weighted, to the one by the envelopes.
    pub fn add_derivative(&self, by_envelopes: &mut [Vec<Nodes>]) {
        let weight = 2.0 * self.weight / self.states.ncols() as f64;
        for (step, derivative) in self.derivative.chunks(self.wiring.stride()).enumerate() {
            self.wiring.demodulate(step, derivative, |channel, node, part| {
                by_envelopes[channel][step][node] += part * weight;
            });
        }
    }

    pub fn truth(
        &self,
        samples: &[Samples],
        z_phases: &[f64],
        halvings: u32,
        control: &Control,
    ) -> Result<Truth, Error> {
        let fine = &self.fine;
        let evolution = Simulation::new(&self.problem, fine, samples).run_stably(
            &fine.inputs,
            halvings,
            control,
        )?;
        let mut states = evolution.states;
        align(fine, &mut states, z_phases, &fine.outputs);
        Ok(Truth {
            residual: states - &fine.outputs,
            forbidden_population: evolution.forbidden_population,
        })
    }

    /// Moves the target so that the last states' residual is the true one, and gives the squared
    /// distance from F to the target: the cheap model's whole defect.
    pub fn anchor(&mut self, truth: &Truth) -> f64 {
        let columns = self.states.ncols() as f64;
        let residual = self.system.space().import(self.fine.space(), &truth.residual);
        self.escaped = (truth.residual.norm_squared() - residual.norm_squared()).max(0.0) / columns;
        let phase = Complex64::cis(-(&self.system.outputs + &residual).dotc(&self.states).arg());
        self.target = &self.states * phase - residual;
        if self.exposure.peak > 0.0 {
            self.exposure_ratio = (truth.forbidden_population / self.exposure.peak).clamp(0.5, 4.0);
        }
        (&self.target - &self.system.outputs).norm_squared() / columns
    }

    /// The penalty in the cheap model's populations.
    fn own(&self, penalty: Penalty) -> Penalty {
        Penalty { free: penalty.free / self.exposure_ratio, ..penalty }
    }
}

/// Turns `states` by the Z phases and by the global phase nearest to `target`; gives the rows' turns.
fn align(
    system: &System,
    states: &mut Matrix,
    z_phases: &[f64],
    target: &Matrix,
) -> Vec<Complex64> {
    let rotation = z_rotation(system.space(), z_phases);
    scale_rows(states, &rotation);
    let overlaps = map_columns(states, |index, column| {
        column.iter().zip(column_of(target, index)).map(|(y, f)| f.conj() * y).sum::<Complex64>()
    });
    let phase = Complex64::cis(-overlaps.iter().sum::<Complex64>().arg());
    scale_rows(states, &vec![phase; rotation.len()]);
    rotation.iter().map(|turn| turn * phase).collect()
}
