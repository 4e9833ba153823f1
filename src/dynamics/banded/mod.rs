//! The general kernel: fourth-order Runge-Kutta in the picture of the drift's diagonal (Lawson's
//! method), on operators stored by diagonals. Vectors run down a column, so a diagonal is one
//! shifted load, and `C` columns share each load of its values.

mod gradient;
mod step;
mod view;

use num_complex::Complex64;

use super::stepper::{Direction, NODES, Slot, Stepper};
use crate::lanes::{Buffer, Lanes, Pair, pack};
use crate::linalg::ZERO;
use crate::model::{Hamiltonian, PortKind};
use view::{View, vector_at};

/// What multiplies a diagonal.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Drift,
    Port(usize),
    ConjugatePort(usize),
}

struct Diagonal<L: Lanes> {
    offset: isize,
    source: Source,
    values: Buffer<L::Real>,
    /// The step times the source, at each node.
    scalars: [[L::Real; 2]; NODES.len()],
}

/// The tile's blocks. Each is `C` columns of a real and then an imaginary plane.
#[derive(Clone, Copy)]
enum Block {
    State,
    Reference,
    StateCentre,
    ReferenceCentre,
    Stage,
    Base,
    Sum,
}

const BLOCKS: usize = Block::Sum as usize + 1;

pub struct Banded<L: Lanes, const C: usize> {
    lanes: L,
    dimension: usize,
    /// The dimension, padded to whole vectors.
    rows: usize,
    step: f64,
    ports: usize,
    /// Those with real scalars come first.
    diagonals: Vec<Diagonal<L>>,
    real_diagonals: usize,
    /// exp(∓i D h/2) for each direction, as pairs.
    half_turns: [Buffer<L::Real>; 2],
    /// 1 on forbidden rows.
    forbidden: Buffer<L::Real>,
    blocks: Buffer<L::Real>,
    /// The state at each step's centre and start. Without it, the gradient integrates back.
    tape: Option<Buffer<L::Real>>,
    taped_steps: usize,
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
        let dimension = hamiltonian.energies.len();
        let rows = dimension.next_multiple_of(L::WIDTH);
        let plane = |values: &mut dyn Iterator<Item = f64>| {
            let mut plane = Buffer::<L::Real>::new(rows, 0);
            plane
                .reals_mut()
                .iter_mut()
                .zip(values)
                .for_each(|(slot, value)| *slot = L::real(value));
            plane
        };
        let mut operators = vec![(&hamiltonian.coupling, Source::Drift, false)];
        for (index, port) in hamiltonian.ports.iter().enumerate() {
            let complex = port.kind == PortKind::Rotating;
            operators.push((&port.forward, Source::Port(index), complex));
            operators.push((&port.backward, Source::ConjugatePort(index), complex));
        }
        operators.sort_by_key(|&(.., complex)| complex);
        let (mut diagonals, mut real_diagonals) = (Vec::new(), 0);
        for (operator, source, complex) in operators {
            for (offset, values) in operator.diagonals() {
                let values = plane(&mut values.iter().copied());
                let scalars = [[L::real(0.0); 2]; NODES.len()];
                diagonals.push(Diagonal { offset, source, values, scalars });
                real_diagonals += usize::from(!complex);
            }
        }
        let half_turns = [-0.5, 0.5].map(|sign| {
            let mut turn = Buffer::<L::Real>::new(2 * rows, 0);
            let phases = hamiltonian.energies.iter().map(|e| Complex64::cis(sign * step * e));
            pack::<L>(phases, turn.reals_mut());
            turn
        });
        let halo = diagonals.iter().map(|d| d.offset.unsigned_abs()).max().unwrap_or(0);
        let block = 2 * C * rows;
        let tape_len = 2 * steps * block;
        let fits = tape_len * size_of::<L::Real>() <= tape_bytes;
        Self {
            lanes,
            dimension,
            rows,
            step,
            ports: hamiltonian.ports.len(),
            diagonals,
            real_diagonals,
            half_turns,
            forbidden: plane(&mut hamiltonian.forbidden.iter().map(|&is| f64::from(u8::from(is)))),
            blocks: Buffer::new(BLOCKS * block, halo),
            tape: fits.then(|| Buffer::new(tape_len, halo)),
            taped_steps: steps,
        }
    }

    #[inline(always)]
    fn view(&mut self, block: Block) -> View<L> {
        let start = self.blocks.pointer().wrapping_add(block as usize * 2 * C * self.rows);
        View { start, rows: self.rows }
    }

    /// A slot's block, and the block for its value at a step's centre.
    #[inline(always)]
    fn views(&mut self, slot: Slot) -> [View<L>; 2] {
        match slot {
            Slot::State => [self.view(Block::State), self.view(Block::StateCentre)],
            Slot::Reference => [self.view(Block::Reference), self.view(Block::ReferenceCentre)],
        }
    }

    /// The state at the start and at the centre of step `index`, if there is a tape.
    #[inline(always)]
    fn taped(&mut self, index: usize) -> Option<[View<L>; 2]> {
        let (rows, block) = (self.rows, 2 * C * self.rows);
        let tape = self.tape.as_mut()?.pointer();
        assert!(index < self.taped_steps, "the sweep is longer than its tape");
        Some([0, 1].map(|part| View { start: tape.wrapping_add((2 * index + part) * block), rows }))
    }

    #[inline(always)]
    fn vector_rows(&self) -> impl Iterator<Item = usize> + use<L, C> {
        (0..self.rows / L::WIDTH).map(|vector| vector * L::WIDTH)
    }

    /// Adds `factors[c]` times the forbidden rows of column c of `source` to `target`.
    fn add_forbidden(&self, target: View<L>, factors: [f64; C], source: View<L>) {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                for (c, factor) in factors.into_iter().enumerate().filter(|(_, f)| *f != 0.0) {
                    for row in self.vector_rows() {
                        let mask = l.mul(vector_at::<L>(&self.forbidden, row), l.splat(factor));
                        let (y, x) = (target.get(c, row), source.get(c, row));
                        target.set(
                            c,
                            row,
                            [l.mul_add(mask, x[0], y[0]), l.mul_add(mask, x[1], y[1])],
                        );
                    }
                }
            },
        );
    }
}

impl<L: Lanes, const C: usize> Stepper for Banded<L, C> {
    fn load(&mut self, slot: Slot, columns: &[Complex64]) {
        let (rows, block) = (self.rows, 2 * C * self.rows);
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
        let planes = self.blocks.reals()[slot as usize * 2 * C * self.rows..].chunks(2 * self.rows);
        for (column, planes) in columns.chunks_mut(self.dimension).zip(planes) {
            for (row, value) in column.iter_mut().enumerate() {
                *value = Complex64::new(L::widen(planes[row]), L::widen(planes[self.rows + row]));
            }
        }
    }

    fn step(&mut self, slot: Slot, direction: Direction, drive: &[Complex64]) {
        let [states, centre] = self.views(slot);
        self.integrate(direction, drive, [states, centre, states]);
    }

    fn absorb(&mut self, slot: Slot, factor: f64) {
        let [states, _] = self.views(slot);
        self.add_forbidden(states, [factor - 1.0; C], states);
    }

    fn feedback(&mut self, drive: &[Complex64], derivative: &mut [Complex64]) {
        let (state, reference) = (self.views(Slot::State), self.views(Slot::Reference));
        let l = self.lanes;
        // The same Euler half step on both keeps the feedback zero where they agree.
        l.run(
            #[inline(always)]
            || {
                self.set_drive(Direction::Forward, drive);
                for [start, centre] in [state, reference] {
                    for (row, &turn) in
                        self.vector_rows().zip(self.half_turns[0].packed::<Pair<L>>())
                    {
                        for (c, v) in self.apply(0, start, row).into_iter().enumerate() {
                            centre.set(c, row, l.times(turn, self.kick(start.get(c, row), 0.5, v)));
                        }
                    }
                }
            },
        );
        derivative.fill(ZERO);
        self.contract(
            reference[1],
            state[1],
            self.step,
            &mut derivative[self.ports..][..self.ports],
        );
    }
}
