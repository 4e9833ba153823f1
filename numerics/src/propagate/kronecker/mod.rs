//! The kernel for a product of ladders: Strang's splitting into the drift and a Kronecker product of
//! the modes' own propagators. Those follow a mode's anharmonicity in substeps, at a cost that does
//! not grow with the other modes. Vectors run across columns, one for each row.

mod dense;
mod displacement;
mod drift;
mod gradient;
mod ladder;
mod product;

pub use dense::SHORT_LADDER;
pub use product::{Product, suits};

use std::sync::Arc;

use num_complex::Complex64;

use super::stepper::{Direction, Slot, Stepper};
use crate::base::interleaved::Complexes;
use crate::base::lanes::Buffer;
use crate::base::linalg::ZERO;

pub struct Kronecker<L: Complexes> {
    product: Arc<Product<L>>,
    blocks: [Buffer<L::Real>; 2],
    operators: Buffer<L::Real>,
    scratch: Buffer<L::Real>,
    /// The state at each step's start, and the step's operators. Without it, the gradient
    /// integrates back.
    tape: Option<Buffer<L::Real>>,
    /// Each column's forbidden population after each step of the last sweep.
    exposures: Vec<Vec<f64>>,
}

impl<L: Complexes> Kronecker<L> {
    /// Keeps a tape for sweeps of `steps`, if that takes at most `tape_bytes`.
    pub fn new(product: Arc<Product<L>>, steps: usize, tape_bytes: usize) -> Self {
        let (operators, scratch) = product.sizes();
        let (vectors, taped) =
            (|count| Buffer::new(count * L::WIDTH), steps * (product.rows + operators));
        Self {
            blocks: [product.rows; 2].map(vectors),
            operators: vectors(operators),
            scratch: vectors(scratch),
            tape: (taped * size_of::<L::Vector>() <= tape_bytes).then(|| vectors(taped)),
            exposures: vec![Vec::new(); L::COLUMNS],
            product,
        }
    }
}

impl<L: Complexes> Stepper for Kronecker<L> {
    fn load(&mut self, slot: Slot, columns: &[Complex64]) {
        let reals = self.blocks[slot as usize].reals_mut();
        reals.fill(L::real(0.0));
        for (lane, column) in columns.chunks(self.product.rows).enumerate() {
            for (row, value) in reals.chunks_exact_mut(L::WIDTH).zip(column) {
                (row[2 * lane], row[2 * lane + 1]) =
                    (L::real(value.re + L::FLOOR), L::real(value.im));
            }
        }
    }

    fn read(&self, slot: Slot, columns: &mut [Complex64]) {
        let reals = self.blocks[slot as usize].reals();
        for (lane, column) in columns.chunks_mut(self.product.rows).enumerate() {
            for (row, value) in reals.chunks_exact(L::WIDTH).zip(column) {
                *value = Complex64::new(L::widen(row[2 * lane]), L::widen(row[2 * lane + 1]));
            }
        }
    }

    fn step(&mut self, slot: Slot, direction: Direction, drive: &[Complex64]) {
        let (operators, scratch) = (self.operators.packed_mut(), self.scratch.packed_mut());
        self.product.prepare(drive, operators, scratch);
        let rows = self.blocks[slot as usize].packed_mut();
        self.product.take(direction, drive, operators, rows);
    }

    fn absorb(&mut self, slot: Slot, factor: f64) {
        self.product.add_forbidden(self.blocks[slot as usize].packed_mut(), |_| factor - 1.0, None);
    }

    fn feedback(&mut self, _: &[Complex64], derivative: &mut [Complex64]) {
        let Product { ports, step, .. } = *self.product;
        derivative.fill(ZERO);
        let centre = &mut derivative[ports..][..ports];
        self.product.rates(self.blocks.each_ref().map(Buffer::packed), true, centre);
        centre.iter_mut().for_each(|rate| *rate *= step);
    }
}
