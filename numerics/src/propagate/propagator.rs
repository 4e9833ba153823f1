//! A whole block of states, with its tiles spread over threads. Tiles are cut by the block's shape
//! and summed in order, so no result depends on the number of threads.

use num_complex::Complex64;

use super::cayley::Cayley;
use super::{Differentiable, Direction, Grid, Kernel, NODES, Penalty, Slot, Stepper};
use crate::base::linalg::{LARGE_BLOCK, Matrix, ZERO};
use crate::base::parallel;
use crate::physics::Hamiltonian;
use crate::{Control, Error};

/// Amplitudes times steps from which a sweep is worth waking the other threads.
const PARALLEL_SWEEP: usize = 1 << 17;

/// Aligned, so that no two threads write to one cache line.
#[repr(align(64))]
struct Tile<S: ?Sized> {
    stepper: Box<S>,
    derivative: Vec<Complex64>,
}

pub struct Propagator<S: ?Sized = dyn Differentiable> {
    tiles: Vec<Tile<S>>,
    width: usize,
    rows: usize,
    columns: usize,
    steps: usize,
    stride: usize,
    /// Whether the tiles' derivatives hold the feedback of the coming step.
    sensed: bool,
}

impl Propagator {
    pub fn new(hamiltonian: &Hamiltonian, grid: &Grid, columns: usize, kernel: Kernel) -> Self {
        let (width, steppers) = kernel.steppers(hamiltonian, grid, columns);
        Self::from_steppers(hamiltonian, grid, columns, width, steppers)
    }

    /// See [`Differentiable::sweep`].
    pub fn sweep(&mut self, drive: &[Complex64], control: &Control) -> Result<(), Error> {
        self.each(self.sweep_is_parallel(), |tile| tile.stepper.sweep(drive, control))
    }

    /// See [`Differentiable::exposures`].
    pub fn exposures(&self, column: usize) -> &[f64] {
        self.tiles[column / self.width].stepper.exposures(column % self.width)
    }

    /// Those of every column, one after another.
    pub fn all_exposures(&self) -> impl Iterator<Item = f64> {
        (0..self.columns).flat_map(|column| self.exposures(column)).copied()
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
        control: &Control,
    ) -> Self {
        let (width, steppers) = match kernel
            .map(|kernel| kernel.steppers(hamiltonian, grid, columns))
        {
            Some((width, steppers)) => {
                (width, steppers.into_iter().map(|stepper| stepper as _).collect())
            }
            None => (columns, vec![Box::new(Cayley::new(hamiltonian, grid.step, control)) as _]),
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
        let tile = |stepper| Tile { stepper, derivative: vec![ZERO; stride] };
        let tiles = steppers.into_iter().map(tile).collect();
        Self {
            tiles,
            width,
            rows: hamiltonian.energies.len(),
            columns,
            steps: grid.steps,
            stride,
            sensed: false,
        }
    }

    pub fn load(&mut self, slot: Slot, states: &Matrix) {
        let (parts, spread) =
            (states.as_slice().chunks(self.width * self.rows), self.step_is_parallel());
        let tiles = self.tiles.iter_mut().zip(parts);
        parallel::map(tiles, spread, |_, (tile, part)| tile.stepper.load(slot, part));
        self.sensed = false;
    }

    pub fn read(&self, slot: Slot) -> Matrix {
        self.read_into(slot, Matrix::zeros(0, 0))
    }

    /// As `read`, in the memory of `spare` if that has the right shape.
    pub fn read_into(&self, slot: Slot, mut spare: Matrix) -> Matrix {
        if spare.shape() != (self.rows, self.columns) {
            spare = Matrix::zeros(self.rows, self.columns);
        }
        let tiles = self.tiles.iter().zip(spare.as_mut_slice().chunks_mut(self.width * self.rows));
        parallel::map(tiles, self.step_is_parallel(), |_, (tile, part)| {
            tile.stepper.read(slot, part)
        });
        spare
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
    /// amplitudes. If `feedback` is to follow, giving its drive as `next` saves a pass over the tiles.
    pub fn advance(
        &mut self,
        moves: &[(Slot, &[Complex64], f64)],
        next: Option<&[Complex64]>,
        control: &Control,
    ) -> Result<(), Error> {
        self.each(self.step_is_parallel(), |tile| {
            for &(slot, drive, survival) in moves {
                tile.stepper.advance(slot, drive, survival);
            }
            if let Some(drive) = next {
                tile.stepper.feedback(drive, &mut tile.derivative[..drive.len()]);
            }
            control.check()
        })?;
        self.sensed = next.is_some();
        Ok(())
    }

    /// The adjoint of one step.
    pub fn retreat(
        &mut self,
        slot: Slot,
        drive: &[Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        self.each(self.step_is_parallel(), |tile| {
            tile.stepper.step(slot, Direction::Backward, drive);
            control.check()
        })
    }

    /// See [`Stepper::feedback`].
    pub fn feedback(
        &mut self,
        drive: &[Complex64],
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        if !self.sensed {
            self.advance(&[], Some(drive), control)?;
        }
        self.sensed = false;
        self.sum_derivatives(derivative);
        Ok(())
    }

    fn step_is_parallel(&self) -> bool {
        self.rows * self.columns >= LARGE_BLOCK
    }

    fn sweep_is_parallel(&self) -> bool {
        self.rows * self.columns * self.steps >= PARALLEL_SWEEP
    }

    fn each(
        &mut self,
        spread: bool,
        work: impl Fn(&mut Tile<S>) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        self.sensed = false;
        parallel::try_map(self.tiles.iter_mut(), spread, work).map(drop)
    }

    fn sum_derivatives(&self, sum: &mut [Complex64]) {
        sum.fill(ZERO);
        for tile in &self.tiles {
            sum.iter_mut().zip(&tile.derivative).for_each(|(sum, part)| *sum += part);
        }
    }
}
