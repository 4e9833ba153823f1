//! One device that the pulse must serve: the calibrated one, or a point of the robust range.

mod conditions;

pub use conditions::{Allowance, Conditions, REMEMBERED};

use std::mem::take;
use std::sync::Arc;

use num_complex::Complex64;

use crate::base::linalg::{
    Matrix, ZERO, column_of, dot, map_columns, norm_squared, overlap, scale_rows, sum_columns,
};
use crate::physics::{Model, Space, z_rotation};
use crate::propagate::Nodes;
use crate::propagate::{Direction, Exposure, Grid, Kernel, Penalty, Propagator, Slot, Wiring};
use crate::signal::Samples;
use crate::simulate::{Evolution, Simulation};
use crate::{Control, Error};

pub struct Scenario {
    pub model: Model,
    /// The same device at verification's truncation.
    fine: Model,
    grid: Grid,
    wiring: Wiring,
    propagator: Propagator,
    start: Matrix,
    drive: Vec<Complex64>,
    derivative: Vec<Complex64>,
    /// What the cheap model must give for the fine one to give F.
    pub target: Arc<Matrix>,
    /// The last final gate states; after `align`, without their free phases. `differentiate` uses them up.
    states: Matrix,
    /// The phases that `align` took out, by row.
    rotation: Vec<Complex64>,
    /// The last few states − target, the latest first.
    errors: Vec<Matrix>,
    pub exposure: Exposure,
    /// ‖states − target‖² / n̄: the infidelity, while that is small.
    pub error: f64,
    /// The scenario's share of the cost.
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

impl Scenario {
    /// Takes the scenario's cheap and its fine model.
    pub fn new(
        [model, fine]: [Model; 2],
        grid: &Grid,
        kernel: Kernel,
        control: &Control,
    ) -> Result<Self, Error> {
        let wiring = Wiring::new(&model.system, grid);
        let drive = vec![ZERO; wiring.stride() * grid.steps];
        Ok(Self {
            propagator: Propagator::new(
                &model.system.hamiltonian,
                grid,
                model.target.inputs.ncols(),
                kernel,
            ),
            start: model.system.launch(&model.target.inputs, grid.lead, control)?,
            derivative: drive.clone(),
            target: model.target.outputs.clone(),
            states: Matrix::zeros(0, 0),
            grid: *grid,
            errors: Vec::new(),
            rotation: Vec::new(),
            exposure: Exposure::default(),
            error: 1.0,
            weight: 1.0,
            exposure_ratio: 1.0,
            escaped: 0.0,
            model,
            fine,
            wiring,
            drive,
        })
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
        let states = self.propagator.read_into(Slot::State, take(&mut self.states));
        self.states = self.model.system.land(states, self.grid.trail, control)?;
        Ok(())
    }

    /// The last final gate states, without their free phases.
    pub fn states(&self) -> &Matrix {
        &self.states
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Goes through the last sweep again, and shows `see` the lab states at each of the rising `edges`.
    pub fn revisit(
        &mut self,
        edges: impl Iterator<Item = usize>,
        mut see: impl FnMut(usize, &Matrix),
        control: &Control,
    ) -> Result<(), Error> {
        let (stride, mut done) = (self.wiring.stride(), 0);
        self.propagator.load(Slot::State, &self.start);
        for (index, edge) in edges.enumerate() {
            let drive = &self.drive[done * stride..edge * stride];
            self.propagator.traverse(Slot::State, Direction::Forward, drive, 1.0, control)?;
            see(index, &self.propagator.read(Slot::State));
            done = edge;
        }
        // A gradient starts from the sweep's end.
        self.propagator.traverse(
            Slot::State,
            Direction::Forward,
            &self.drive[done * stride..],
            1.0,
            control,
        )
    }

    /// Each row's share of tr(target† states), weighted.
    pub fn row_overlaps(&self) -> Vec<Complex64> {
        let rows = self.target.conjugate().component_mul(&self.states).column_sum();
        rows.iter().map(|row| row * self.weight).collect()
    }

    /// Applies the Z phases and the best global phase, and measures the error.
    pub fn align(&mut self, z_phases: &[f64]) {
        self.rotation = align(self.model.system.space(), &mut self.states, z_phases, &self.target);
        self.error = mean_distance_squared(&self.states, &self.target);
    }

    /// Works out the derivative of error + exposure.cost / n̄ at the last sweep. Since the costate is
    /// the residual, the derivative's own errors shrink with the error.
    pub fn differentiate(&mut self, penalty: Penalty, control: &Control) -> Result<(), Error> {
        map_columns(&mut self.states, |index, column| {
            let wanted = column_of(&self.target, index).iter().zip(&self.rotation);
            column.iter_mut().zip(wanted).for_each(|(y, (f, turn))| *y = (*y - f) * turn.conj());
        });
        self.states = self.model.system.unland(take(&mut self.states), self.grid.trail, control)?;
        self.propagator.load(Slot::Reference, &self.states);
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

    /// Plays `samples` in the fine model.
    pub fn play(
        &self,
        samples: &[Samples],
        halvings: u32,
        control: &Control,
    ) -> Result<Evolution, Error> {
        let simulation = Simulation::new(&self.fine.system, samples);
        simulation.run_stably(&self.fine.target.inputs, halvings, control)
    }

    pub fn truth(&self, played: Evolution, z_phases: &[f64]) -> Truth {
        let Evolution { mut states, forbidden_population, .. } = played;
        align(self.fine.system.space(), &mut states, z_phases, &self.fine.target.outputs);
        Truth { residual: states - &*self.fine.target.outputs, forbidden_population }
    }

    /// Moves the target so that the last states' residual is the true one, and gives the squared
    /// distance from F to the target: the cheap model's whole defect.
    pub fn anchor(&mut self, truth: &Truth) -> f64 {
        let (columns, outputs) = (self.states.ncols() as f64, &*self.model.target.outputs);
        let mut target =
            self.model.system.space().import(self.fine.system.space(), &truth.residual);
        self.escaped = (norm_squared(&truth.residual) - norm_squared(&target)).max(0.0) / columns;
        let overlap = sum_columns(&self.states, |index, y| {
            dot(column_of(outputs, index), y) + dot(column_of(&target, index), y)
        });
        let phase = Complex64::cis(-overlap.arg());
        map_columns(&mut target, |index, column| {
            let pairs = column.iter_mut().zip(column_of(&self.states, index));
            pairs.for_each(|(residual, y)| *residual = y * phase - *residual);
        });
        self.target = target.into();
        if self.exposure.peak > 0.0 {
            self.exposure_ratio = (truth.forbidden_population / self.exposure.peak).clamp(0.5, 4.0);
        }
        mean_distance_squared(&self.target, outputs)
    }

    /// The penalty in the cheap model's populations.
    fn own(&self, penalty: Penalty) -> Penalty {
        Penalty { free: penalty.free / self.exposure_ratio, ..penalty }
    }
}

/// Turns `states` by the Z phases and by the global phase nearest to `target`; gives the rows' turns.
fn align(space: &Space, states: &mut Matrix, z_phases: &[f64], target: &Matrix) -> Vec<Complex64> {
    let rotation = z_rotation(space, z_phases);
    let phase = Complex64::cis(-overlap(target, &rotation, states).arg());
    let turns: Vec<_> = rotation.iter().map(|turn| turn * phase).collect();
    scale_rows(states, &turns);
    turns
}

/// ‖A − B‖² / n̄.
fn mean_distance_squared(a: &Matrix, b: &Matrix) -> f64 {
    let misses = sum_columns(a, |index, column| {
        column.iter().zip(column_of(b, index)).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>()
    });
    misses / a.ncols() as f64
}
