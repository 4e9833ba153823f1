//! A whole block of states, with its tiles spread over threads. Tiles are cut by the block's shape
//! and summed in order, so no result depends on the number of threads.

use num_complex::Complex64;
use rayon::prelude::*;

use super::{Direction, Exposure, Grid, Kernel, NODES, Penalty, Slot, Stepper};
use crate::linalg::{Matrix, ZERO};
use crate::model::Hamiltonian;
use crate::{Control, Error};

/// Amplitudes times steps below which handing work to another thread costs more than it saves.
const PARALLEL_WORK: usize = 1 << 14;
/// A sweep wakes threads that have gone to sleep, which takes longer than keeping them busy.
const PARALLEL_SWEEP: usize = 1 << 17;

struct Tile {
    stepper: Box<dyn Stepper>,
    derivative: Vec<Complex64>,
    exposure: Exposure,
}

pub struct Propagator {
    tiles: Vec<Tile>,
    width: usize,
    rows: usize,
    columns: usize,
    steps: usize,
    stride: usize,
}

impl Propagator {
    pub fn new(hamiltonian: &Hamiltonian, grid: &Grid, columns: usize, kernel: Kernel) -> Self {
        let (width, steppers) = kernel.steppers(hamiltonian, grid, columns);
        Self::from_steppers(hamiltonian, grid, columns, width, steppers)
    }

    /// Each of `steppers` takes `width` columns.
    pub fn from_steppers(
        hamiltonian: &Hamiltonian,
        grid: &Grid,
        columns: usize,
        width: usize,
        steppers: Vec<Box<dyn Stepper>>,
    ) -> Self {
        let stride = NODES.len() * hamiltonian.ports.len();
        let tile = |stepper| Tile {
            stepper,
            derivative: vec![ZERO; stride],
            exposure: Exposure::default(),
        };
        let tiles = steppers.into_iter().map(tile).collect();
        Self { tiles, width, rows: hamiltonian.energies.len(), columns, steps: grid.steps, stride }
    }

    pub fn load(&mut self, slot: Slot, states: &Matrix) {
        let parts = states.as_slice().chunks(self.width * self.rows);
        self.tiles
            .iter_mut()
            .zip(parts)
            .for_each(|(tile, columns)| tile.stepper.load(slot, columns));
    }

    pub fn read(&self, slot: Slot) -> Matrix {
        let mut states = Matrix::zeros(self.rows, self.columns);
        let parts = states.as_mut_slice().chunks_mut(self.width * self.rows);
        self.tiles.iter().zip(parts).for_each(|(tile, columns)| tile.stepper.read(slot, columns));
        states
    }

    /// Takes a slot through the steps of `drive`, or back through their adjoints. Each step leaves
    /// `survival` of the forbidden amplitudes.
    pub fn traverse(
        &mut self,
        slot: Slot,
        direction: Direction,
        drive: &[Complex64],
        survival: f64,
        control: &Control,
    ) -> Result<(), Error> {
        let steps = drive.chunks_exact(self.stride);
        self.each(self.sweep_is_parallel(), |Tile { stepper, .. }| match direction {
            Direction::Forward => steps.clone().try_for_each(|drive| {
                stepper.advance(slot, drive, survival);
                control.check()
            }),
            Direction::Backward => steps.clone().rev().try_for_each(|drive| {
                stepper.absorb(slot, survival);
                stepper.step(slot, direction, drive);
                control.check()
            }),
        })
    }

    /// Runs `work` on every tile, and then sums their feedback for the step with the drive `next`.
    pub fn track(
        &mut self,
        work: impl Fn(&mut dyn Stepper) + Sync,
        next: Option<&[Complex64]>,
        feedback: &mut [Complex64],
    ) -> Result<(), Error> {
        let stride = self.stride;
        self.each(self.rows * self.columns >= PARALLEL_WORK, |tile| {
            work(tile.stepper.as_mut());
            if let Some(drive) = next {
                tile.stepper.feedback(drive, &mut tile.derivative[..stride]);
            }
            Ok(())
        })?;
        self.sum_derivatives(feedback);
        Ok(())
    }

    /// See [`Stepper::sweep`].
    pub fn sweep(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        control: &Control,
    ) -> Result<Exposure, Error> {
        self.each(self.sweep_is_parallel(), |tile| {
            tile.exposure = tile.stepper.sweep(drive, penalty, control)?;
            Ok(())
        })?;
        Ok(self.tiles.iter().fold(Exposure::default(), |sum, tile| Exposure {
            cost: sum.cost + tile.exposure.cost,
            peak: sum.peak.max(tile.exposure.peak),
        }))
    }

    /// See [`Stepper::gradient`].
    pub fn gradient(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        self.each(self.sweep_is_parallel(), |tile| {
            tile.derivative.resize(drive.len(), ZERO);
            tile.stepper.gradient(drive, penalty, &mut tile.derivative, control)
        })?;
        self.sum_derivatives(derivative);
        Ok(())
    }

    fn sweep_is_parallel(&self) -> bool {
        self.rows * self.columns * self.steps >= PARALLEL_SWEEP
    }

    fn each(
        &mut self,
        parallel: bool,
        work: impl Fn(&mut Tile) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        if parallel && self.tiles.len() > 1 && rayon::current_num_threads() > 1 {
            self.tiles.par_iter_mut().try_for_each(&work)
        } else {
            self.tiles.iter_mut().try_for_each(work)
        }
    }

    fn sum_derivatives(&self, sum: &mut [Complex64]) {
        sum.fill(ZERO);
        for tile in &self.tiles {
            sum.iter_mut().zip(&tile.derivative).for_each(|(sum, part)| *sum += part);
        }
    }
}
