//! Picks the kernel for a Hamiltonian, and its instruction set at run time.

use pulp::{Arch, Simd, WithSimd};

use super::Grid;
use super::banded::Banded;
use super::spins::Spins;
use super::stepper::Differentiable;
use crate::base::lanes::{Lanes, Packed};
use crate::base::linalg::LARGE_BLOCK;
use crate::base::parallel;
use crate::physics::Hamiltonian;

/// With fewer columns the spin kernel's vectors are mostly empty, and the general one is as fast.
const SPIN_COLUMNS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    /// Single precision resolves an infidelity down to about 1e-7 over a few thousand steps.
    pub fn for_goal(infidelity: f64) -> Self {
        if infidelity < 2e-5 { Self::Double } else { Self::Single }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    pub arch: Arch,
    pub precision: Precision,
    /// The memory that all tiles together may spend on storing a sweep for its gradient.
    pub tape_bytes: usize,
}

impl Kernel {
    /// AVX-512, AVX2, NEON or plain code: the best that this processor runs.
    pub fn new(precision: Precision, tape_bytes: usize) -> Self {
        Self { arch: Arch::new(), precision, tape_bytes }
    }

    pub fn splits(hamiltonian: &Hamiltonian, columns: usize) -> bool {
        hamiltonian.is_spin_register() && columns >= SPIN_COLUMNS
    }

    /// The columns in each tile but the last, and the tiles' steppers.
    pub fn steppers(
        self,
        hamiltonian: &Hamiltonian,
        grid: &Grid,
        columns: usize,
    ) -> (usize, Vec<Box<dyn Differentiable>>) {
        self.arch.dispatch(Dispatch { kernel: self, hamiltonian, grid, columns })
    }
}

struct Dispatch<'a> {
    kernel: Kernel,
    hamiltonian: &'a Hamiltonian,
    grid: &'a Grid,
    columns: usize,
}

impl Dispatch<'_> {
    fn build<L: Lanes>(self, lanes: L) -> (usize, Vec<Box<dyn Differentiable>>) {
        let Self { kernel, hamiltonian, grid: &Grid { step, steps, .. }, columns } = self;
        let splits = Kernel::splits(hamiltonian, columns);
        let width = if splits { L::WIDTH } else { columns.next_power_of_two().min(4) };
        let tiles = columns.div_ceil(width);
        let tape = kernel.tape_bytes / tiles;
        let large = hamiltonian.energies.len() * columns >= LARGE_BLOCK;
        let stepper = |_, _| -> Box<dyn Differentiable> {
            match width {
                _ if splits => Box::new(Spins::new(lanes, hamiltonian, step)),
                1 => Box::new(Banded::<L, 1>::new(lanes, hamiltonian, step, steps, tape)),
                2 => Box::new(Banded::<L, 2>::new(lanes, hamiltonian, step, steps, tape)),
                _ => Box::new(Banded::<L, 4>::new(lanes, hamiltonian, step, steps, tape)),
            }
        };
        (width, parallel::map(0..tiles, large, stepper))
    }
}

impl WithSimd for Dispatch<'_> {
    type Output = (usize, Vec<Box<dyn Differentiable>>);

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.kernel.precision {
            Precision::Single => self.build(Packed::<S, f32>::new(simd)),
            Precision::Double => self.build(Packed::<S, f64>::new(simd)),
        }
    }
}
