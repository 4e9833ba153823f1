//! One mode's propagator over half a step, in the picture of its own energies, by the classical
//! Runge-Kutta formula; and its action on the states.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use crate::base::lanes::{Lanes, Pair};
use crate::base::linalg::{I, ZERO};
use crate::physics::Hamiltonian;

/// The edges and centres of both halves of a step.
pub const NODES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
/// Each stage's node, its slope's weight in the result, and in the next stage's argument.
const STAGES: [(usize, f64, f64); 4] =
    [(0, 1.0 / 6.0, 0.5), (1, 1.0 / 3.0, 0.5), (1, 1.0 / 3.0, 1.0), (2, 1.0 / 6.0, 0.0)];

/// An entry of a port's operator.
struct Term {
    column: usize,
    port: usize,
    /// −1 if it takes the conjugate of the port's coefficient.
    sign: f64,
    value: f64,
    /// The row's energy less the column's.
    rate: f64,
}

/// Some columns of a row of the propagator, which share the loads of each entry.
type Strip<L> = [Pair<L>; 2];

pub struct Local {
    /// Row by row.
    terms: Vec<Term>,
    /// Where each row's terms start, and where the last end.
    starts: Vec<usize>,
    ports: Vec<usize>,
    levels: usize,
    stride: usize,
    /// The rows in which the mode is in level 0.
    fibres: Vec<usize>,
}

impl Local {
    /// None for a mode that nothing drives.
    pub fn new(hamiltonian: &Hamiltonian, mode: usize) -> Option<Self> {
        let Hamiltonian { space, energies, ports: all, .. } = hamiltonian;
        let (levels, stride) = (space.levels()[mode], space.stride(mode));
        let ports: Vec<_> = (0..all.len()).filter(|&port| all[port].mode == mode).collect();
        let (mut terms, mut starts) = (Vec::new(), vec![0]);
        for row in (0..levels).map(|level| level * stride) {
            for &port in &ports {
                for (operator, sign) in [(&all[port].forward, 1.0), (&all[port].backward, -1.0)] {
                    for (offset, values) in operator.diagonals().filter(|(_, all)| all[row] != 0.0)
                    {
                        let other = row.wrapping_add_signed(offset);
                        let rate = energies[row] - energies[other];
                        terms.push(Term {
                            column: other / stride,
                            port,
                            sign,
                            value: values[row],
                            rate,
                        });
                    }
                }
            }
            starts.push(terms.len());
        }
        let fibres = (0..energies.len()).filter(|&row| space.level(row, mode) == 0).collect();
        (!ports.is_empty()).then_some(Self { terms, starts, ports, levels, stride, fibres })
    }

    pub fn turn_count(&self) -> usize {
        3 * self.terms.len()
    }

    /// −i·`time` times each term in the picture, at the start, the centre and the end of that time.
    pub fn turns(&self, time: f64) -> impl Iterator<Item = Complex64> {
        [0.0, 0.5, 1.0].into_iter().flat_map(move |node| {
            let turn = move |term: &Term| {
                -I * Complex64::from_polar(time * term.value, term.rate * node * time)
            };
            self.terms.iter().map(turn)
        })
    }

    /// The pairs of vectors of scratch that it needs.
    pub fn room<L: Lanes>(&self) -> usize {
        self.parts::<L>().iter().sum()
    }

    /// Of the scratch: the entries, the propagator, and four strips of it.
    #[inline(always)]
    fn parts<L: Lanes>(&self) -> [usize; 3] {
        let matrix = self.levels.next_multiple_of(2) * self.levels;
        [self.turn_count().div_ceil(L::WIDTH), matrix.div_ceil(L::WIDTH), 8 * self.levels]
    }

    /// Takes `rows` through half a step, whose `drive` has three nodes.
    #[inline(always)]
    pub fn advance<L: Lanes<Real = f64>>(
        &self,
        l: L,
        turns: &[Complex64],
        drive: &[Complex64],
        rows: &mut [Pair<L>],
        scratch: &mut [Pair<L>],
    ) {
        let nodes = drive.chunks_exact(drive.len() / 3);
        if nodes.clone().all(|drive| self.ports.iter().all(|&port| drive[port] == ZERO)) {
            return;
        }
        let [entries, matrix, _] = self.parts::<L>();
        let (entries, rest) = scratch.split_at_mut(entries);
        let (matrix, stages) = rest.split_at_mut(matrix);
        let entries: &mut [Complex64] = cast_slice_mut(entries);
        let count = self.terms.len();
        for ((entries, turns), drive) in
            entries.chunks_mut(count).zip(turns.chunks(count)).zip(nodes)
        {
            for ((entry, turn), term) in entries.iter_mut().zip(turns).zip(&self.terms) {
                *entry =
                    turn * Complex64::new(drive[term.port].re, term.sign * drive[term.port].im);
            }
        }
        // For each two rows, column by column.
        let matrix: &mut [[Complex64; 2]] = cast_slice_mut(matrix).as_chunks_mut().0;
        let (strip, others) = stages.as_chunks_mut().0.split_at_mut(self.levels);
        for first in (0..self.levels).step_by(2 * L::WIDTH) {
            self.integrate(l, entries, first, strip, others);
            for (row, values) in strip.iter().enumerate() {
                let values: &[f64] = cast_slice(values);
                let columns = &mut matrix[row / 2 * self.levels..][first..self.levels];
                for (lane, column) in (0..2 * L::WIDTH).zip(columns) {
                    let at = 2 * lane - lane % L::WIDTH;
                    column[row % 2] = Complex64::new(values[at], values[at + L::WIDTH]);
                }
            }
        }
        self.multiply(l, matrix, rows, &mut stages[..self.levels]);
    }

    /// The propagator's columns from `first` on.
    #[inline(always)]
    fn integrate<L: Lanes<Real = f64>>(
        &self,
        l: L,
        entries: &[Complex64],
        first: usize,
        sum: &mut [Strip<L>],
        stages: &mut [Strip<L>],
    ) {
        let (start, stages) = stages.split_at_mut(self.levels);
        let (mut from, mut to) = stages[..2 * self.levels].split_at_mut(self.levels);
        start.fill([[l.splat(L::FLOOR); 2]; 2]);
        for (lane, row) in start[first..].iter_mut().take(2 * L::WIDTH).enumerate() {
            cast_slice_mut::<_, f64>(&mut row[lane / L::WIDTH])[lane % L::WIDTH] = 1.0;
        }
        sum.copy_from_slice(start);
        from.copy_from_slice(start);
        for (node, weight, reach) in STAGES {
            let (weight, reach) = (l.splat(weight), l.splat(reach));
            let entries = &entries[node * self.terms.len()..][..self.terms.len()];
            let rows =
                sum.iter_mut().zip(to.iter_mut()).zip(start.iter()).zip(self.starts.windows(2));
            for (((sum, next), start), range) in rows {
                let mut slope = [[l.splat(0.0); 2]; 2];
                for (term, entry) in self.terms[range[0]..range[1]].iter().zip(&entries[range[0]..])
                {
                    let (entry, y) = ([l.splat(entry.re), l.splat(entry.im)], from[term.column]);
                    slope =
                        [l.times_add(entry, y[0], slope[0]), l.times_add(entry, y[1], slope[1])];
                }
                for (pair, part) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    sum[pair][part] = l.mul_add(weight, slope[pair][part], sum[pair][part]);
                    next[pair][part] = l.mul_add(reach, slope[pair][part], start[pair][part]);
                }
            }
            (from, to) = (to, from);
        }
    }

    /// Applies the propagator to each fibre: the rows that differ in this mode alone.
    #[inline(always)]
    fn multiply<L: Lanes<Real = f64>>(
        &self,
        l: L,
        matrix: &[[Complex64; 2]],
        rows: &mut [Pair<L>],
        fibre: &mut [Pair<L>],
    ) {
        for &first in &self.fibres {
            let rows = &mut rows[first..];
            for (level, y) in fibre.iter_mut().enumerate() {
                *y = rows[level * self.stride];
            }
            for (upper, columns) in
                (0..self.levels).step_by(2).zip(matrix.chunks_exact(self.levels))
            {
                // A sum for each real product of two rows hides the FMA's latency.
                let mut sums = [[l.splat(0.0); 4]; 2];
                for (column, y) in columns.iter().zip(&*fibre) {
                    for (sums, entry) in sums.iter_mut().zip(column) {
                        let (re, im) = (l.splat(entry.re), l.splat(entry.im));
                        *sums = [
                            l.mul_add(re, y[0], sums[0]),
                            l.mul_add(re, y[1], sums[1]),
                            l.mul_add(im, y[0], sums[2]),
                            l.mul_add(im, y[1], sums[3]),
                        ];
                    }
                }
                for (level, sums) in [(upper, sums[0]), (upper + 1, sums[1])] {
                    if level < self.levels {
                        rows[level * self.stride] =
                            [l.sub(sums[0], sums[3]), l.add(sums[1], sums[2])];
                    }
                }
            }
        }
    }
}
