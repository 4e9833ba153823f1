//! One device that the pulse must serve, in a cheap model that verification's corrects.

use std::mem::take;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::base::linalg::{
    Matrix, ZERO, column_of, dot, map_columns, norm_squared, overlap, scale_rows, sum_columns,
};
use crate::physics::{Model, Space, best_z_phases, z_rotation};
use crate::propagate::{Direction, Grid, Kernel, Nodes, Penalty, Propagator, Slot, Sweep, Wiring};
use crate::simulate::Evolution;
use crate::{Control, Error};

/// The errors that are kept, to show in which directions the states leak.
pub const REMEMBERED: usize = 8;

pub struct Scene {
    pub model: Model,
    /// The same device at verification's truncation.
    pub fine: Model,
    pub grid: Grid,
    /// Its share of the cost.
    pub weight: f64,
    /// Each of its channels' place among the ensemble's.
    pub channels: Vec<usize>,
    /// A cluster's: which of its modes have a free Z phase, and the phases. Other scenes share theirs.
    pub own_phases: Option<(Vec<bool>, Vec<f64>)>,
    wiring: Wiring,
    pub propagator: Propagator,
    start: Matrix,
    drive: Vec<Complex64>,
    derivative: Vec<Complex64>,
    /// The last final gate states Y, without their free phases.
    pub states: Matrix,
    /// The phases that were taken out, by row.
    rotation: Vec<Complex64>,
    /// What the cheap model must give for the fine one to give F.
    pub target: Arc<Matrix>,
    /// ‖Y − target‖² / n̄: the infidelity, while that is small.
    pub error: f64,
    /// The last few Y − target, the latest first.
    pub errors: Vec<Matrix>,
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

impl Scene {
    pub fn new(
        [model, fine]: [Model; 2],
        weight: f64,
        grid: &Grid,
        kernel: Kernel,
        control: &Control,
    ) -> Result<Self, Error> {
        let (Model { system, target }, wiring) = (&model, Wiring::new(&model.system, grid));
        let drive = vec![ZERO; wiring.stride() * grid.steps];
        Ok(Self {
            propagator: Propagator::new(&system.hamiltonian, grid, target.inputs.ncols(), kernel),
            start: system.launch(&target.inputs, grid.lead, control)?,
            derivative: drive.clone(),
            target: target.outputs.clone(),
            states: Matrix::zeros(0, 0),
            grid: *grid,
            channels: (0..system.hardware.channels.len()).collect(),
            own_phases: None,
            errors: Vec::new(),
            rotation: Vec::new(),
            error: 1.0,
            exposure_ratio: 1.0,
            escaped: 0.0,
            weight,
            model,
            fine,
            wiring,
            drive,
        })
    }

    pub fn sweep(&mut self, envelopes: &[Vec<Nodes>], control: &Control) -> Result<(), Error> {
        for (step, drive) in self.drive.chunks_mut(self.wiring.stride()).enumerate() {
            self.wiring.modulate(
                step,
                |channel, node| envelopes[self.channels[channel]][step][node],
                drive,
            );
        }
        self.propagator.load(Slot::State, &self.start);
        self.propagator.sweep(&self.drive, control)?;
        let states = self.propagator.read_into(Slot::State, take(&mut self.states));
        self.states = self.model.system.land(states, self.grid.trail, control)?;
        if let Some((free, mut phases)) = self.own_phases.take() {
            best_z_phases(self.model.system.space(), &[self.row_overlaps()], &free, &mut phases);
            self.align(&phases);
            self.own_phases = Some((free, phases));
        }
        Ok(())
    }

    /// Each input's weight in the cost.
    pub fn share(&self) -> f64 {
        self.weight / self.start.ncols() as f64
    }

    /// Goes through the last sweep again, and shows `see` the lab states at each of the rising `edges`.
    pub fn revisit(
        &mut self,
        edges: &[usize],
        mut see: impl FnMut(usize, &Matrix),
        control: &Control,
    ) -> Result<(), Error> {
        let (stride, mut done) = (self.wiring.stride(), 0);
        self.propagator.load(Slot::State, &self.start);
        // A gradient starts from the sweep's end.
        for (index, &edge) in edges.iter().chain([&self.grid.steps]).enumerate() {
            let drive = &self.drive[done * stride..edge * stride];
            self.propagator.traverse(Slot::State, Direction::Forward, drive, 1.0, control)?;
            if index < edges.len() {
                see(index, &self.propagator.read(Slot::State));
            }
            done = edge;
        }
        Ok(())
    }

    /// Each row's share of tr(target† Y), weighted.
    pub fn row_overlaps(&self) -> Vec<Complex64> {
        let rows = self.target.conjugate().component_mul(&self.states).column_sum();
        rows.iter().map(|row| row * self.weight).collect()
    }

    /// Applies the Z phases and the best global phase, and measures the error.
    pub fn align(&mut self, z_phases: &[f64]) {
        self.rotation = align(self.model.system.space(), &mut self.states, z_phases, &self.target);
        self.error = mean_distance_squared(&self.states, &self.target);
    }

    pub fn remember_error(&mut self) {
        self.errors.truncate(REMEMBERED - 1);
        self.errors.insert(0, &self.states - &*self.target);
    }

    /// States that are given as Y is, as lab states at the sweep's end.
    pub fn to_lab(&self, mut states: Matrix, control: &Control) -> Result<Matrix, Error> {
        scale_rows(&mut states, &self.rotation.iter().map(Complex64::conj).collect::<Vec<_>>());
        self.model.system.unland(states, self.grid.trail, control)
    }

    pub fn last_sweep<'a>(&'a self, channels: &'a [usize]) -> Sweep<'a> {
        let Self { grid, wiring, drive, .. } = self;
        Sweep { hamiltonian: &self.model.system.hamiltonian, grid, wiring, drive, channels }
    }

    /// Takes the costate `end` back through the last sweep.
    pub fn differentiate(
        &mut self,
        end: Option<Matrix>,
        exposure: Penalty,
        control: &Control,
    ) -> Result<(), Error> {
        let mut end = end.unwrap_or_else(|| self.start.map(|_| ZERO));
        if let Some((free, _)) = &self.own_phases {
            self.follow_phases(free, &mut end);
        }
        self.propagator.load(Slot::Reference, &self.to_lab(end, control)?);
        self.propagator.gradient(&self.drive, exposure, &mut self.derivative, control)
    }

    /// Adds to a costate Λ that the global phase and the `free` ones are fitted anew to any change.
    /// They keep Im⟨target, n Y⟩ = 0, for n = 1 and each free mode's number.
    fn follow_phases(&self, free: &[bool], costate: &mut Matrix) {
        let space = self.model.system.space();
        let modes: Vec<_> = (0..free.len()).filter(|&mode| free[mode]).collect();
        let number =
            |row, k: usize| modes.get(k).map_or(1.0, |&mode| space.level(row, mode) as f64);
        let numbers = DMatrix::from_fn(space.dimension(), modes.len() + 1, number);
        let by_row = |bra: &Matrix| bra.conjugate().component_mul(&self.states).column_sum();
        let (overlaps, pulls) = (by_row(&self.target).map(|x| x.re), by_row(costate).map(|x| x.im));
        let weighted = numbers.map_with_location(|row, _, number| number * overlaps[row]);
        // A mode that stays in level 0 has no phase to fit.
        let curvature =
            numbers.tr_mul(&weighted) + DMatrix::identity(modes.len() + 1, modes.len() + 1) * 1e-9;
        let Some(shifts) = curvature.lu().solve(&numbers.tr_mul(&pulls)) else { return };
        let rates = numbers * shifts;
        *costate +=
            self.target.map_with_location(|row, _, value| value * Complex64::new(0.0, rates[row]));
    }

    /// Adds that derivative to the one by the envelopes.
    pub fn add_derivative(&self, by_envelopes: &mut [Vec<Nodes>]) {
        let weight = 2.0 * self.share();
        for (step, derivative) in self.derivative.chunks(self.wiring.stride()).enumerate() {
            self.wiring.demodulate(step, derivative, |channel, node, part| {
                by_envelopes[self.channels[channel]][step][node] += part * weight;
            });
        }
    }

    pub fn truth(&self, played: Evolution, z_phases: &[f64]) -> Truth {
        let z_phases = self.own_phases.as_ref().map_or(z_phases, |(_, own)| own);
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
        let peak = self.propagator.all_exposures().fold(0.0, f64::max);
        if peak > 0.0 {
            self.exposure_ratio = (truth.forbidden_population / peak).clamp(0.5, 4.0);
        }
        mean_distance_squared(&self.target, outputs)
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
