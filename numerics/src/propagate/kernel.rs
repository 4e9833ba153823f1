//! Picks the kernel for a Hamiltonian, and its instruction set at run time.

use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};

use super::Grid;
use super::banded::Banded;
use super::kronecker::{self, Kronecker, Product};
use super::spins::Spins;
use super::stepper::Differentiable;
use crate::base::ablation::uses;
use crate::base::interleaved::{Complexes, Interleaved};
use crate::base::lanes::{Lanes, Packed};
use crate::base::linalg::LARGE_BLOCK;
use crate::base::parallel;
use crate::physics::Hamiltonian;

/// With fewer columns the spin kernel's vectors are mostly empty, and the general one is as fast.
const SPIN_COLUMNS: usize = 4;
/// The same for the Kronecker kernel.
const KRONECKER_COLUMNS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Spins,
    Kronecker,
    Banded,
}

impl Kind {
    pub fn of(hamiltonian: &Hamiltonian, columns: usize) -> Self {
        if hamiltonian.is_spin_register() && columns >= SPIN_COLUMNS && uses("spins") {
            Self::Spins
        } else if columns >= KRONECKER_COLUMNS && kronecker::suits(hamiltonian) && uses("kronecker")
        {
            Self::Kronecker
        } else {
            Self::Banded
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    /// Single precision resolves an infidelity down to about 1e-7 over a few thousand steps.
    pub fn for_goal(infidelity: f64) -> Self {
        if infidelity < 2e-5 || !uses("single_precision") { Self::Double } else { Self::Single }
    }
}

/// The columns in each tile but the last, and the tiles' steppers.
type Steppers = (usize, Vec<Box<dyn Differentiable>>);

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

    pub fn steppers(self, hamiltonian: &Hamiltonian, grid: &Grid, columns: usize) -> Steppers {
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
    fn build<L: Lanes, I: Complexes>(self, lanes: L, interleaved: I) -> Steppers {
        let Self { hamiltonian, grid: &Grid { step, steps, .. }, columns, .. } = self;
        match (Kind::of(hamiltonian, columns), columns) {
            (Kind::Spins, _) => self.tiles(L::WIDTH, |_| Spins::new(lanes, hamiltonian, step)),
            (Kind::Kronecker, _) => {
                let product = Arc::new(Product::new(interleaved, hamiltonian, step));
                self.tiles(I::COLUMNS, |tape| Kronecker::new(product.clone(), steps, tape))
            }
            (Kind::Banded, 1) => self.banded::<L, 1>(lanes),
            (Kind::Banded, 2) => self.banded::<L, 2>(lanes),
            (Kind::Banded, _) => self.banded::<L, 4>(lanes),
        }
    }

    fn banded<L: Lanes, const C: usize>(&self, lanes: L) -> Steppers {
        let Grid { step, steps, .. } = *self.grid;
        self.tiles(C, |tape| Banded::<L, C>::new(lanes, self.hamiltonian, step, steps, tape))
    }

    /// `stepper` gets the bytes that its tape may have.
    fn tiles<S: Differentiable + 'static>(
        &self,
        width: usize,
        stepper: impl Fn(usize) -> S + Sync,
    ) -> Steppers {
        let tiles = self.columns.div_ceil(width);
        let large = self.hamiltonian.energies.len() * self.columns >= LARGE_BLOCK;
        let boxed =
            |_, _| Box::new(stepper(self.kernel.tape_bytes / tiles)) as Box<dyn Differentiable>;
        (width, parallel::map(0..tiles, large, boxed))
    }
}

impl WithSimd for Dispatch<'_> {
    type Output = Steppers;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.kernel.precision {
            Precision::Single => {
                self.build(Packed::<S, f32>::new(simd), Interleaved::<S, f32>::new(simd))
            }
            Precision::Double => {
                self.build(Packed::<S, f64>::new(simd), Interleaved::<S, f64>::new(simd))
            }
        }
    }
}
