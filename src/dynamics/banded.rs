//! The general kernel: fourth-order Runge-Kutta in the picture of the drift's diagonal (Lawson's
//! method), on operators stored by diagonals. Vectors run down a column, so a diagonal is one
//! shifted load, and `C` columns share each load of its values.

// Shifted loads are the kernel's whole cost, and bounds checks on them would double it.
#![allow(unsafe_code)]

use std::array::from_fn;

use num_complex::Complex64;

use super::stepper::{Differentiable, Direction, Exposure, NODES, Penalty, Slot, Stepper};
use crate::lanes::{Buffer, Lanes, Pair, pack};
use crate::linalg::{I, ZERO};
use crate::model::{Hamiltonian, PortKind};
use crate::{Control, Error};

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

/// A pointer to a whole block, with readable memory for the largest offset on either side.
#[derive(Clone, Copy)]
struct View<L: Lanes> {
    start: *mut L::Real,
    rows: usize,
}

impl<L: Lanes> View<L> {
    #[inline(always)]
    fn shifted(self, column: usize, row: usize, offset: isize) -> Pair<L> {
        // SAFETY: views are made only by `Banded::view` and `Banded::taped`, for whole blocks inside
        // the halos that `Banded::new` sized for every offset. The loops below keep `column` under
        // `C`, and `row` a multiple of the width under `rows`.
        unsafe {
            let re = self.start.add(2 * column * self.rows + row).offset(offset);
            [
                re.cast::<L::Vector>().read_unaligned(),
                re.add(self.rows).cast::<L::Vector>().read_unaligned(),
            ]
        }
    }

    #[inline(always)]
    fn get(self, column: usize, row: usize) -> Pair<L> {
        self.shifted(column, row, 0)
    }

    #[inline(always)]
    fn set(self, column: usize, row: usize, value: Pair<L>) {
        // SAFETY: as in `shifted`; no reference to a block lives while a view of it is in use.
        unsafe {
            let re = self.start.add(2 * column * self.rows + row);
            re.cast::<L::Vector>().write_unaligned(value[0]);
            re.add(self.rows).cast::<L::Vector>().write_unaligned(value[1]);
        }
    }
}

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

    /// The vector at `row` of a plane.
    #[inline(always)]
    fn at(plane: &Buffer<L::Real>, row: usize) -> L::Vector {
        // SAFETY: planes have `rows` reals, and `row` is a multiple of the width under that.
        unsafe { plane.first().add(row).cast::<L::Vector>().read_unaligned() }
    }

    #[inline(always)]
    fn set_drive(&mut self, direction: Direction, drive: &[Complex64]) {
        let step = if direction == Direction::Forward { self.step } else { -self.step };
        for diagonal in &mut self.diagonals {
            for (stage, scalar) in diagonal.scalars.iter_mut().enumerate() {
                let node = if direction == Direction::Forward { stage } else { 2 - stage };
                let w = match diagonal.source {
                    Source::Drift => Complex64::ONE,
                    Source::Port(port) => drive[node * self.ports + port],
                    Source::ConjugatePort(port) => drive[node * self.ports + port].conj(),
                };
                *scalar = [L::real(step * w.re), L::real(step * w.im)];
            }
        }
    }

    /// One vector of rows of h·V(node)·y, where V is all of H but the drift's diagonal.
    #[inline(always)]
    fn apply(&self, node: usize, y: View<L>, row: usize) -> [Pair<L>; C] {
        let l = self.lanes;
        let mut sums = [[l.splat(0.0); 2]; C];
        let (real, complex) = self.diagonals.split_at(self.real_diagonals);
        for diagonal in real {
            let entry =
                l.mul(Self::at(&diagonal.values, row), l.broadcast(diagonal.scalars[node][0]));
            for (column, sum) in sums.iter_mut().enumerate() {
                let [re, im] = y.shifted(column, row, diagonal.offset);
                *sum = [l.mul_add(entry, re, sum[0]), l.mul_add(entry, im, sum[1])];
            }
        }
        for diagonal in complex {
            let (values, [re, im]) = (Self::at(&diagonal.values, row), diagonal.scalars[node]);
            let entry = [l.mul(values, l.broadcast(re)), l.mul(values, l.broadcast(im))];
            for (column, sum) in sums.iter_mut().enumerate() {
                *sum = l.times_add(entry, y.shifted(column, row, diagonal.offset), *sum);
            }
        }
        sums
    }

    /// y − i·share·v
    #[inline(always)]
    fn kick(&self, y: Pair<L>, share: f64, v: Pair<L>) -> Pair<L> {
        let (l, share) = (self.lanes, self.lanes.splat(share));
        [l.mul_add(share, v[1], y[0]), l.mul_sub(share, v[0], y[1])]
    }

    /// Takes `from` to `to`, which may be the same block, and leaves the value halfway in `centre`.
    #[inline(always)]
    fn runge_kutta(&mut self, direction: Direction, from: View<L>, centre: View<L>, to: View<L>) {
        let (stage, base, sum) =
            (self.view(Block::Stage), self.view(Block::Base), self.view(Block::Sum));
        let (l, turns) = (self.lanes, self.half_turns[direction as usize].packed::<Pair<L>>());
        for (row, &turn) in self.vector_rows().zip(turns) {
            for (c, v) in self.apply(0, from, row).into_iter().enumerate() {
                let (y, v) = (l.times(turn, from.get(c, row)), l.times(turn, v));
                base.set(c, row, y);
                sum.set(c, row, self.kick(y, 1.0 / 6.0, v));
                stage.set(c, row, self.kick(y, 0.5, v));
            }
        }
        for row in self.vector_rows() {
            for (c, v) in self.apply(1, stage, row).into_iter().enumerate() {
                sum.set(c, row, self.kick(sum.get(c, row), 1.0 / 3.0, v));
                centre.set(c, row, self.kick(base.get(c, row), 0.5, v));
            }
        }
        for (row, &turn) in self.vector_rows().zip(turns) {
            for (c, v) in self.apply(1, centre, row).into_iter().enumerate() {
                sum.set(c, row, self.kick(sum.get(c, row), 1.0 / 3.0, v));
                base.set(c, row, l.times(turn, self.kick(base.get(c, row), 1.0, v)));
            }
        }
        let half = l.splat(0.5);
        for (row, &turn) in self.vector_rows().zip(turns) {
            for (c, v) in self.apply(2, base, row).into_iter().enumerate() {
                to.set(c, row, self.kick(l.times(turn, sum.get(c, row)), 1.0 / 6.0, v));
                // The two middle stages err in opposite ways.
                let (a, b) = (stage.get(c, row), centre.get(c, row));
                centre.set(
                    c,
                    row,
                    [l.mul(half, l.add(a[0], b[0])), l.mul(half, l.add(a[1], b[1]))],
                );
            }
        }
    }

    /// One compiled copy of the step serves every caller.
    fn integrate(
        &mut self,
        direction: Direction,
        drive: &[Complex64],
        [from, centre, to]: [View<L>; 3],
    ) {
        self.lanes.run(
            #[inline(always)]
            || {
                self.set_drive(direction, drive);
                self.runge_kutta(direction, from, centre, to);
            },
        );
    }

    /// `weight` · ∂/∂w of Re tr(Λ† (−iV) Y), for each port.
    fn contract(&self, costate: View<L>, state: View<L>, weight: f64, out: &mut [Complex64]) {
        let l = self.lanes;
        out.fill(ZERO);
        l.run(
            #[inline(always)]
            || {
                for (index, diagonal) in self.diagonals.iter().enumerate() {
                    let (Source::Port(port) | Source::ConjugatePort(port)) = diagonal.source else {
                        continue;
                    };
                    let mut total = [l.splat(0.0); 2];
                    if index < self.real_diagonals {
                        for row in self.vector_rows() {
                            let mut im = l.splat(0.0);
                            for c in 0..C {
                                let (a, b) =
                                    (costate.get(c, row), state.shifted(c, row, diagonal.offset));
                                im = l.mul_sub(a[1], b[0], l.mul_add(a[0], b[1], im));
                            }
                            total[1] = l.mul_add(Self::at(&diagonal.values, row), im, total[1]);
                        }
                        out[port].re += weight * l.sum(total[1]);
                        continue;
                    }
                    for row in self.vector_rows() {
                        let mut dot = [l.splat(0.0); 2];
                        for c in 0..C {
                            let shifted = state.shifted(c, row, diagonal.offset);
                            dot = l.conj_times_add(costate.get(c, row), shifted, dot);
                        }
                        let values = Self::at(&diagonal.values, row);
                        total = [
                            l.mul_add(values, dot[0], total[0]),
                            l.mul_add(values, dot[1], total[1]),
                        ];
                    }
                    let rate = -I * weight * Complex64::new(l.sum(total[0]), l.sum(total[1]));
                    out[port] +=
                        if diagonal.source == Source::Port(port) { rate.conj() } else { rate };
                }
            },
        );
    }

    fn forbidden_populations(&self, state: View<L>) -> [f64; C] {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                let mut sums = [l.splat(0.0); C];
                for row in self.vector_rows() {
                    for (c, sum) in sums.iter_mut().enumerate() {
                        let [re, im] = state.get(c, row);
                        let density = l.mul_add(re, re, l.mul(im, im));
                        *sum = l.mul_add(Self::at(&self.forbidden, row), density, *sum);
                    }
                }
                let mut populations = [0.0; C];
                for (population, sum) in populations.iter_mut().zip(sums) {
                    *population = l.sum(sum);
                }
                populations
            },
        )
    }

    /// Adds `factors[c]` times the forbidden rows of column c of `source` to `target`.
    fn add_forbidden(&self, target: View<L>, factors: [f64; C], source: View<L>) {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                for (c, factor) in factors.into_iter().enumerate().filter(|(_, f)| *f != 0.0) {
                    for row in self.vector_rows() {
                        let mask = l.mul(Self::at(&self.forbidden, row), l.splat(factor));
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

impl<L: Lanes, const C: usize> Differentiable for Banded<L, C> {
    fn sweep(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        control: &Control,
    ) -> Result<Exposure, Error> {
        let [state, spare] = self.views(Slot::State);
        let mut exposure = Exposure::default();
        let steps = drive.len() / (NODES.len() * self.ports);
        if let Some(tape) = &mut self.tape {
            let block = 2 * C * self.rows;
            tape.reals_mut()[..block].copy_from_slice(&self.blocks.reals()[..block]);
        }
        for (index, drive) in drive.chunks_exact(NODES.len() * self.ports).enumerate() {
            control.check()?;
            let [from, centre] = self.taped(index).unwrap_or([state, spare]);
            let next = if index + 1 < steps { self.taped(index + 1) } else { None };
            let to = next.map_or(state, |[start, _]| start);
            self.integrate(Direction::Forward, drive, [from, centre, to]);
            for population in self.forbidden_populations(to) {
                exposure.cost += penalty.at(population).0;
                exposure.peak = exposure.peak.max(population);
            }
        }
        Ok(exposure)
    }

    fn gradient(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        let ([state, spare], [costate, costate_centre]) =
            (self.views(Slot::State), self.views(Slot::Reference));
        let (ports, stride) = (self.ports, NODES.len() * self.ports);
        let mut end = state;
        // Simpson's rule. The penalty's source commutes with no drive, but is a small jump: a step's
        // first node stands in for the last node of the step before.
        let last = derivative.len() - ports;
        self.contract(costate, end, self.step / 6.0, &mut derivative[last..]);
        for (index, drive) in drive.chunks_exact(stride).enumerate().rev() {
            control.check()?;
            let populations = self.forbidden_populations(end);
            self.add_forbidden(costate, from_fn(|c| penalty.at(populations[c]).1), end);
            self.integrate(Direction::Backward, drive, [costate, costate_centre, costate]);
            let [start, centre] = self.taped(index).unwrap_or_else(|| {
                self.integrate(Direction::Backward, drive, [state, spare, state]);
                [state, spare]
            });
            let first = index * stride;
            let (at_start, at_centre) = derivative[first..][..2 * ports].split_at_mut(ports);
            self.contract(costate_centre, centre, self.step * 2.0 / 3.0, at_centre);
            self.contract(costate, start, self.step / 6.0, at_start);
            if index > 0 {
                derivative.copy_within(first..first + ports, first - ports);
            }
            end = start;
        }
        Ok(())
    }
}
