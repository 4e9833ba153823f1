//! The Hamiltonian as the banded kernel reads it.

// See `view`.
#![allow(unsafe_code)]

use num_complex::Complex64;

use super::view::View;
use crate::base::lanes::{Buffer, Lanes, Pair, interleave, pack};
use crate::base::linalg::{I, ZERO};
use crate::physics::Hamiltonian;
use crate::propagate::{Direction, NODES};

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
    /// The step times the source, at each node.
    scalars: [[L::Real; 2]; NODES.len()],
}

pub struct Bands<L: Lanes, const C: usize> {
    pub lanes: L,
    /// The dimension, padded to whole vectors.
    rows: usize,
    /// The largest offset.
    halo: usize,
    pub step: f64,
    pub ports: usize,
    /// Those with real scalars come first.
    diagonals: Vec<Diagonal<L>>,
    real_diagonals: usize,
    /// For each vector of rows, the values of every diagonal, and then 1 on forbidden rows.
    values: Buffer<L::Real>,
    /// exp(∓i D h/2) for each direction, as pairs.
    half_turns: [Buffer<L::Real>; 2],
}

impl<L: Lanes, const C: usize> Bands<L, C> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian, step: f64) -> Self {
        let rows = hamiltonian.energies.len().next_multiple_of(L::WIDTH);
        let mut operators = vec![(&hamiltonian.coupling, Source::Drift, false)];
        for (index, port) in hamiltonian.ports.iter().enumerate() {
            let complex = port.is_complex();
            operators.push((&port.forward, Source::Port(index), complex));
            operators.push((&port.backward, Source::ConjugatePort(index), complex));
        }
        operators.sort_by_key(|&(.., complex)| complex);
        let (mut diagonals, mut planes, mut real_diagonals) = (Vec::new(), Vec::new(), 0);
        for (operator, source, complex) in operators {
            for (offset, values) in operator.diagonals() {
                diagonals.push(Diagonal {
                    offset,
                    source,
                    scalars: [[L::real(0.0); 2]; NODES.len()],
                });
                planes.push(values);
                real_diagonals += usize::from(!complex);
            }
        }
        let forbidden: Vec<f64> = hamiltonian.forbidden.iter().map(|&is| is.into()).collect();
        planes.push(&forbidden);
        let half_turns = [-0.5, 0.5].map(|sign| {
            let mut turn = Buffer::<L::Real>::new(2 * rows);
            let phases = hamiltonian.energies.iter().map(|e| Complex64::cis(sign * step * e));
            pack::<L>(phases, turn.reals_mut());
            turn
        });
        Self {
            halo: diagonals.iter().map(|d| d.offset.unsigned_abs()).max().unwrap_or(0),
            ports: hamiltonian.ports.len(),
            values: interleave::<L>(&planes),
            lanes,
            rows,
            step,
            diagonals,
            real_diagonals,
            half_turns,
        }
    }

    /// The rows and the halo that its views need.
    #[inline(always)]
    pub fn extent(&self) -> (usize, usize) {
        (self.rows, self.halo)
    }

    #[inline(always)]
    pub fn checked<'a>(&self, view: View<'a, L, C>) -> View<'a, L, C> {
        view.checked(self.rows, self.halo)
    }

    /// Each vector's first row, with its values.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = (usize, &[L::Vector])> {
        let mut rest = self.values.packed::<L::Vector>();
        (0..self.rows / L::WIDTH).map(move |vector| {
            let values;
            (values, rest) = rest.split_at(self.diagonals.len() + 1);
            (vector * L::WIDTH, values)
        })
    }

    #[inline(always)]
    pub fn half_turns(&self, direction: Direction) -> &[Pair<L>] {
        self.half_turns[direction as usize].packed()
    }

    #[inline(always)]
    pub fn set_drive(&mut self, direction: Direction, drive: &[Complex64]) {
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
    ///
    /// # Safety
    ///
    /// `y` must be `checked`, and `row` one of `vectors`.
    #[inline(always)]
    pub unsafe fn apply(
        &self,
        node: usize,
        y: View<L, C>,
        row: usize,
        values: &[L::Vector],
    ) -> [Pair<L>; C] {
        let l = self.lanes;
        let mut sums = [[l.splat(0.0); 2]; C];
        let (real, complex) = self.diagonals.split_at(self.real_diagonals);
        let (real_values, complex_values) = values.split_at(self.real_diagonals);
        for (diagonal, &values) in real.iter().zip(real_values) {
            let entry = l.mul(values, l.broadcast(diagonal.scalars[node][0]));
            // SAFETY: by the caller's promise, and the halo covers every diagonal.
            let y = unsafe { y.shifted(row, diagonal.offset) };
            for (column, sum) in sums.iter_mut().enumerate() {
                let [re, im] = y.get(column);
                *sum = [l.mul_add(entry, re, sum[0]), l.mul_add(entry, im, sum[1])];
            }
        }
        for (diagonal, &values) in complex.iter().zip(complex_values) {
            let [re, im] = diagonal.scalars[node];
            // SAFETY: by the caller's promise, and the halo covers every diagonal.
            let y = unsafe { y.shifted(row, diagonal.offset) };
            let entry = [l.mul(values, l.broadcast(re)), l.mul(values, l.broadcast(im))];
            for (column, sum) in sums.iter_mut().enumerate() {
                *sum = l.times_add(entry, y.get(column), *sum);
            }
        }
        sums
    }

    /// `weight` · ∂/∂w of Re tr(Λ† (−iV) Y), for each port.
    pub fn contract(
        &self,
        costate: View<L, C>,
        state: View<L, C>,
        weight: f64,
        out: &mut [Complex64],
    ) {
        let l = self.lanes;
        out.fill(ZERO);
        l.run(
            #[inline(always)]
            || {
                let (costate, state) = (self.checked(costate), self.checked(state));
                // SAFETY: the views are checked, and the rows and offsets are these bands' own.
                unsafe {
                    for (index, diagonal) in self.diagonals.iter().enumerate() {
                        let (Source::Port(port) | Source::ConjugatePort(port)) = diagonal.source
                        else {
                            continue;
                        };
                        let mut total = [l.splat(0.0); 2];
                        if index < self.real_diagonals {
                            for (row, values) in self.vectors() {
                                let (a, b) = (costate.at(row), state.shifted(row, diagonal.offset));
                                let mut im = l.splat(0.0);
                                for c in 0..C {
                                    let (a, b) = (a.get(c), b.get(c));
                                    im = l.mul_sub(a[1], b[0], l.mul_add(a[0], b[1], im));
                                }
                                total[1] = l.mul_add(values[index], im, total[1]);
                            }
                            out[port].re += weight * l.sum(total[1]);
                            continue;
                        }
                        for (row, values) in self.vectors() {
                            let (a, b) = (costate.at(row), state.shifted(row, diagonal.offset));
                            let mut dot = [l.splat(0.0); 2];
                            for c in 0..C {
                                dot = l.conj_times_add(a.get(c), b.get(c), dot);
                            }
                            let values = values[index];
                            total = [
                                l.mul_add(values, dot[0], total[0]),
                                l.mul_add(values, dot[1], total[1]),
                            ];
                        }
                        let rate = -I * weight * Complex64::new(l.sum(total[0]), l.sum(total[1]));
                        out[port] +=
                            if diagonal.source == Source::Port(port) { rate.conj() } else { rate };
                    }
                }
            },
        );
    }

    pub fn forbidden_populations(&self, state: View<L, C>) -> [f64; C] {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                let state = self.checked(state);
                // SAFETY: the views are checked, and the rows and offsets are these bands' own.
                unsafe {
                    let mut sums = [l.splat(0.0); C];
                    for (row, values) in self.vectors() {
                        let (state, forbidden) = (state.at(row), values[self.diagonals.len()]);
                        for (c, sum) in sums.iter_mut().enumerate() {
                            let [re, im] = state.get(c);
                            *sum = l.mul_add(forbidden, l.mul_add(re, re, l.mul(im, im)), *sum);
                        }
                    }
                    let mut populations = [0.0; C];
                    for (population, sum) in populations.iter_mut().zip(sums) {
                        *population = l.sum(sum);
                    }
                    populations
                }
            },
        )
    }

    /// Adds `factors[c]` times the forbidden rows of column c of `source` to `target`.
    pub fn add_forbidden(&self, target: View<L, C>, factors: [f64; C], source: View<L, C>) {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                let (target, source) = (self.checked(target), self.checked(source));
                // SAFETY: the views are checked, and the rows and offsets are these bands' own.
                unsafe {
                    for (c, factor) in factors.into_iter().enumerate().filter(|(_, f)| *f != 0.0) {
                        for (row, values) in self.vectors() {
                            let mask = l.mul(values[self.diagonals.len()], l.splat(factor));
                            let (y, x) = (target.at(row).get(c), source.at(row).get(c));
                            target
                                .at(row)
                                .set(c, [l.mul_add(mask, x[0], y[0]), l.mul_add(mask, x[1], y[1])]);
                        }
                    }
                }
            },
        );
    }
}
