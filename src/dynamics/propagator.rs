//! A whole block of states, with its tiles spread over threads. Tiles are cut by the block's shape
//! and summed in order, so no result depends on the number of threads.

use num_complex::Complex64;
use rayon::prelude::*;

use super::cayley::Cayley;
use super::{Differentiable, Direction, Exposure, Grid, Kernel, NODES, Penalty, Slot, Stepper};
use crate::linalg::{LARGE_BLOCK, Matrix, ZERO};
use crate::model::Hamiltonian;
use crate::{Control, Error};

/// Amplitudes times steps from which a sweep is worth waking the other threads.
const PARALLEL_SWEEP: usize = 1 << 17;

struct Tile<S: ?Sized> {
    stepper: Box<S>,
    derivative: Vec<Complex64>,
    exposure: Exposure,
}

pub struct Propagator<S: ?Sized = dyn Differentiable> {
    tiles: Vec<Tile<S>>,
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

    /// See [`Differentiable::sweep`].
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

    /// See [`Differentiable::gradient`].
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
}

impl Propagator<dyn Stepper> {
    /// For RIGA, which takes no gradients: on `kernel`, or without one in Cayley coordinates.
    pub fn for_tracking(
        hamiltonian: &Hamiltonian,
        grid: &Grid,
        columns: usize,
        kernel: Option<Kernel>,
    ) -> Self {
        let (width, steppers) =
            match kernel.map(|kernel| kernel.steppers(hamiltonian, grid, columns)) {
                Some((width, steppers)) => {
                    (width, steppers.into_iter().map(|stepper| stepper as _).collect())
                }
                None => (columns, vec![Box::new(Cayley::new(hamiltonian, grid.step)) as _]),
            };
        Self::from_steppers(hamiltonian, grid, columns, width, steppers)
    }
}

impl<S: Stepper + ?Sized> Propagator<S> {
    /// Each of `steppers` takes `width` columns.
    fn from_steppers(
        hamiltonian: &Hamiltonian,
        grid: &Grid,
        columns: usize,
        width: usize,
        steppers: Vec<Box<S>>,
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
        let (span, states) = (self.width * self.rows, states.as_slice());
        let load = |(tile, part): (&mut Tile<S>, &[Complex64])| tile.stepper.load(slot, part);
        if self.step_is_parallel() {
            self.tiles.par_iter_mut().zip(states.par_chunks(span)).for_each(load);
        } else {
            self.tiles.iter_mut().zip(states.chunks(span)).for_each(load);
        }
    }

    pub fn read(&self, slot: Slot) -> Matrix {
        let (span, mut states) = (self.width * self.rows, Matrix::zeros(self.rows, self.columns));
        let read = |(tile, part): (&Tile<S>, &mut [Complex64])| tile.stepper.read(slot, part);
        if self.step_is_parallel() {
            self.tiles.par_iter().zip(states.as_mut_slice().par_chunks_mut(span)).for_each(read);
        } else {
            self.tiles.iter().zip(states.as_mut_slice().chunks_mut(span)).for_each(read);
        }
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

    /// One forward step for each of `moves`: a slot, its drive, and what survives of its forbidden
    /// amplitudes.
    pub fn advance(
        &mut self,
        moves: &[(Slot, &[Complex64], f64)],
        control: &Control,
    ) -> Result<(), Error> {
        self.each(self.step_is_parallel(), |tile| {
            for &(slot, drive, survival) in moves {
                tile.stepper.advance(slot, drive, survival);
            }
            control.check()
        })
    }

    /// See [`Stepper::feedback`].
    pub fn feedback(
        &mut self,
        drive: &[Complex64],
        derivative: &mut [Complex64],
    ) -> Result<(), Error> {
        self.each(self.step_is_parallel(), |tile| {
            tile.stepper.feedback(drive, &mut tile.derivative[..drive.len()]);
            Ok(())
        })?;
        self.sum_derivatives(derivative);
        Ok(())
    }

    fn can_spread(&self) -> bool {
        self.tiles.len() > 1 && rayon::current_num_threads() > 1
    }

    fn step_is_parallel(&self) -> bool {
        self.rows * self.columns >= LARGE_BLOCK && self.can_spread()
    }

    fn sweep_is_parallel(&self) -> bool {
        self.rows * self.columns * self.steps >= PARALLEL_SWEEP && self.can_spread()
    }

    fn each(
        &mut self,
        parallel: bool,
        work: impl Fn(&mut Tile<S>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        if parallel {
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
