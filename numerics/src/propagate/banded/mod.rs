//! The general kernel: fourth-order Runge-Kutta in the picture of the drift's diagonal (Lawson's
//! method), on operators stored by diagonals. Vectors run down a column, so a diagonal is one
//! shifted load, and `C` columns share each load of its values.

mod bands;
mod gradient;
mod step;
mod view;

use std::cell::Cell;

use num_complex::Complex64;

use super::stepper::{Direction, Slot, Stepper};
use crate::base::lanes::{Buffer, Lanes};
use crate::base::linalg::ZERO;
use crate::physics::Hamiltonian;
use bands::Bands;
use view::View;

/// The state and the reference, their values at a step's centre, and a step's three of its own.
const BLOCKS: usize = 7;

pub struct Banded<L: Lanes, const C: usize> {
    bands: Bands<L, C>,
    dimension: usize,
    blocks: Buffer<L::Real>,
    /// The state at each step's start and centre. Without it, the gradient integrates back.
    tape: Option<Buffer<L::Real>>,
    /// Each column's forbidden population after each step of the last sweep.
    exposures: [Vec<f64>; C],
}

/// A run of blocks, each `C` columns of a real and then an imaginary plane.
#[derive(Clone, Copy)]
struct Blocks<'a, L: Lanes, const C: usize> {
    cells: &'a [Cell<L::Real>],
    rows: usize,
    halo: usize,
}

impl<'a, L: Lanes, const C: usize> Blocks<'a, L, C> {
    #[inline(always)]
    fn of(buffer: &'a mut Buffer<L::Real>, bands: &Bands<L, C>) -> Self {
        let (rows, halo) = bands.extent();
        Self { cells: Cell::from_mut(buffer.with_halo_mut()).as_slice_of_cells(), rows, halo }
    }

    #[inline(always)]
    fn view(self, index: usize) -> View<'a, L, C> {
        View::new(self.cells, index, self.rows, self.halo)
    }

    /// A slot's block, and the block for its value at a step's centre.
    #[inline(always)]
    fn slot(self, slot: Slot) -> [View<'a, L, C>; 2] {
        [self.view(slot as usize), self.view(slot as usize + 2)]
    }

    #[inline(always)]
    fn scratch(self) -> [View<'a, L, C>; 3] {
        [self.view(4), self.view(5), self.view(6)]
    }

    /// On a tape: the state at the start and at the centre of `step`.
    #[inline(always)]
    fn taped(self, step: usize) -> [View<'a, L, C>; 2] {
        [self.view(2 * step), self.view(2 * step + 1)]
    }
}

impl<L: Lanes, const C: usize> Banded<L, C> {
    /// Keeps a tape for sweeps of `steps`, if that takes at most `tape_bytes`.
    pub fn new(
        lanes: L,
        hamiltonian: &Hamiltonian,
        step: f64,
        steps: usize,
        tape_bytes: usize,
    ) -> Self {
        let bands = Bands::new(lanes, hamiltonian, step);
        let (rows, halo) = bands.extent();
        let block = 2 * C * rows;
        let fits = 2 * steps * block * size_of::<L::Real>() <= tape_bytes;
        Self {
            dimension: hamiltonian.energies.len(),
            exposures: std::array::from_fn(|_| Vec::new()),
            blocks: Buffer::with_halo(BLOCKS * block, halo),
            tape: fits.then(|| Buffer::with_halo(2 * steps * block, halo)),
            bands,
        }
    }
}

impl<L: Lanes, const C: usize> Stepper for Banded<L, C> {
    fn load(&mut self, slot: Slot, columns: &[Complex64]) {
        let (rows, block) = (self.bands.extent().0, 2 * C * self.bands.extent().0);
        let planes = &mut self.blocks.reals_mut()[slot as usize * block..][..block];
        planes.fill(L::real(0.0));
        for (column, planes) in columns.chunks(self.dimension).zip(planes.chunks_mut(2 * rows)) {
            for (row, value) in column.iter().enumerate() {
                planes[row] = L::real(value.re + L::FLOOR);
                planes[rows + row] = L::real(value.im);
            }
        }
    }

    fn read(&self, slot: Slot, columns: &mut [Complex64]) {
        let planes = self.blocks.reals()[slot as usize * 2 * C * self.bands.extent().0..]
            .chunks(2 * self.bands.extent().0);
        for (column, planes) in columns.chunks_mut(self.dimension).zip(planes) {
            for (row, value) in column.iter_mut().enumerate() {
                *value = Complex64::new(
                    L::widen(planes[row]),
                    L::widen(planes[self.bands.extent().0 + row]),
                );
            }
        }
    }

    fn step(&mut self, slot: Slot, direction: Direction, drive: &[Complex64]) {
        let blocks = Blocks::of(&mut self.blocks, &self.bands);
        let [states, centre] = blocks.slot(slot);
        self.bands.integrate(direction, drive, [states, centre, states], blocks.scratch());
    }

    fn absorb(&mut self, slot: Slot, factor: f64) {
        let states = Blocks::of(&mut self.blocks, &self.bands).view(slot as usize);
        self.bands.add_forbidden(states, [factor - 1.0; C], states);
    }

    fn feedback(&mut self, drive: &[Complex64], derivative: &mut [Complex64]) {
        let (blocks, bands) = (Blocks::of(&mut self.blocks, &self.bands), &mut self.bands);
        let (state, reference) = (blocks.slot(Slot::State), blocks.slot(Slot::Reference));
        // The same half step on both keeps the feedback zero where they agree.
        bands.predict(drive, [state, reference]);
        derivative.fill(ZERO);
        bands.contract(
            reference[1],
            state[1],
            bands.step,
            &mut derivative[bands.ports..][..bands.ports],
        );
    }
}
