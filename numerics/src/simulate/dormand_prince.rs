//! Dormand and Prince's fifth-order Runge-Kutta formula, in the picture of the drift's diagonal.

use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};
use num_complex::Complex64;

use super::integrator::Integrator;
use crate::base::lanes::{Buffer, Lanes, Pair, interleave, pack};
use crate::physics::Hamiltonian;

const STAGES: usize = 6;
const NODES: [f64; STAGES] = [0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0];
/// Row j weighs the slopes up to stage j for the next stage; the last row gives the step.
const TABLEAU: [&[f64]; STAGES] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];

/// One diagonal of the drift or of a port's operator.
struct Term {
    /// Where the factor of its first row lies in a plane.
    start: usize,
    /// Its port, and −1 if it takes the conjugate of that one's coefficient.
    port: (usize, f64),
}

/// A tile of `C` columns holds their states with their slopes, a vector of rows at a time, and two
/// sets of planes: a stage reads its argument from one, and writes the next stage's to the other.
pub struct DormandPrince<L, const C: usize> {
    lanes: L,
    energies: Vec<f64>,
    /// The dimension, padded to whole vectors.
    rows: usize,
    /// The zeros on either side of a plane, which cover every diagonal's offset.
    halo: usize,
    ports: usize,
    /// The drift's, those with a real coefficient, and those with a complex one.
    terms: [Vec<Term>; 3],
    /// For each vector of rows, the values of every term, and then 1 on forbidden rows.
    values: Buffer<f64>,
}

/// For one vector of rows: the state, and then each stage's H·y but the last.
type Block<L, const C: usize> = [[Pair<L>; C]; STAGES];

impl<L: Lanes<Real = f64>, const C: usize> DormandPrince<L, C> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian) -> Self {
        let rows = hamiltonian.energies.len().next_multiple_of(L::WIDTH);
        let mut diagonals =
            Vec::from_iter(hamiltonian.coupling.diagonals().map(|d| (0, (0, 0.0), d)));
        for (index, port) in hamiltonian.ports.iter().enumerate() {
            let kind = 1 + usize::from(port.is_complex());
            for (operator, sign) in [(&port.forward, 1.0), (&port.backward, -1.0)] {
                diagonals.extend(operator.diagonals().map(|d| (kind, (index, sign), d)));
            }
        }
        diagonals.sort_by_key(|(kind, ..)| *kind);
        let reach = diagonals.iter().map(|(.., (offset, _))| offset.unsigned_abs()).max();
        let halo = reach.unwrap_or(0).next_multiple_of(L::WIDTH);
        let mut terms = [(); 3].map(|()| Vec::new());
        for &(kind, port, (offset, _)) in &diagonals {
            terms[kind].push(Term { start: halo.wrapping_add_signed(offset), port });
        }

        let forbidden: Vec<f64> = hamiltonian.forbidden.iter().map(|&is| is.into()).collect();
        let planes = diagonals.iter().map(|(.., (_, values))| *values).chain([&forbidden[..]]);
        let values = interleave::<L>(&planes.collect::<Vec<_>>());
        let (energies, ports) = (hamiltonian.energies.clone(), hamiltonian.ports.len());
        Self { lanes, energies, rows, halo, ports, terms, values }
    }

    /// The reals in one plane, and in all the blocks.
    #[inline(always)]
    fn sizes(&self) -> (usize, usize) {
        (self.rows + 2 * self.halo, 2 * C * STAGES * self.rows)
    }

    /// Where a tile keeps the real part of a column's row: in its block, and in its first plane.
    fn places(&self, column: usize, row: usize) -> [usize; 2] {
        let ((plane, blocks), lane) = (self.sizes(), row % L::WIDTH);
        let in_block = 2 * (C * STAGES * (row - lane) + column * L::WIDTH) + lane;
        [in_block, blocks + 2 * column * plane + self.halo + row]
    }

    /// One vector of rows of H·y, without H's diagonal.
    #[inline(always)]
    fn apply(
        &self,
        y: &[[&[f64]; 2]; C],
        row: usize,
        values: &[L::Vector],
        drive: &[Complex64],
    ) -> [Pair<L>; C] {
        let (l, [drift, real, complex]) = (self.lanes, &self.terms);
        let (drift_values, values) = values.split_at(drift.len());
        let (real_values, complex_values) = values.split_at(real.len());
        let mut sums = [[l.splat(0.0); 2]; C];
        for (term, &entry) in drift.iter().zip(drift_values) {
            for (sum, y) in sums.iter_mut().zip(y) {
                let y = load::<L>(y, row + term.start);
                *sum = [l.mul_add(entry, y[0], sum[0]), l.mul_add(entry, y[1], sum[1])];
            }
        }
        for (term, &values) in real.iter().zip(real_values) {
            let entry = l.mul(values, l.splat(drive[term.port.0].re));
            for (sum, y) in sums.iter_mut().zip(y) {
                let y = load::<L>(y, row + term.start);
                *sum = [l.mul_add(entry, y[0], sum[0]), l.mul_add(entry, y[1], sum[1])];
            }
        }
        for (term, &values) in complex.iter().zip(complex_values) {
            let (w, sign) = (drive[term.port.0], term.port.1);
            let entry = [l.mul(values, l.splat(w.re)), l.mul(values, l.splat(sign * w.im))];
            for (sum, y) in sums.iter_mut().zip(y) {
                *sum = l.times_add(entry, load::<L>(y, row + term.start), *sum);
            }
        }
        sums
    }

    /// Takes stage `S`'s slope at `from`, and writes the next argument to `to`. The last stage
    /// moves the state, and gives each column's forbidden population.
    #[inline(always)]
    fn stage<const S: usize>(
        &self,
        blocks: &mut [Block<L, C>],
        (from, to): (&[f64], &mut [f64]),
        step: f64,
        turns: &[[Pair<L>; STAGES]],
        drive: &[Complex64],
    ) -> [L::Vector; C] {
        let (l, (plane, _)) = (self.lanes, self.sizes());
        let mut y = [[&from[..plane]; 2]; C];
        for (column, y) in y.iter_mut().enumerate() {
            *y = [&from[2 * column * plane..][..plane], &from[(2 * column + 1) * plane..][..plane]];
        }
        let (to, drive) = (cast_slice_mut::<_, L::Vector>(to), &drive[S * self.ports..]);
        let count = self.terms.iter().map(Vec::len).sum::<usize>() + 1;
        let values = self.values.packed().chunks_exact(count);
        let mut forbidden = [l.splat(0.0); C];
        for (vector, ((block, turns), values)) in
            blocks.iter_mut().zip(turns).zip(values).enumerate()
        {
            let slopes = self.apply(&y, vector * L::WIDTH, values, drive);
            for (column, mut slope) in slopes.into_iter().enumerate() {
                if S > 0 {
                    slope = l.conj_times(turns[S], slope);
                }
                // y − i h Σ a_j k_j, in the picture.
                let [mut re, mut im] = block[0][column];
                for (j, weight) in TABLEAU[S].iter().enumerate() {
                    let k = if j == S { slope } else { block[j + 1][column] };
                    let weight = l.splat(step * weight);
                    (re, im) = (l.mul_add(weight, k[1], re), l.mul_sub(weight, k[0], im));
                }
                let next = l.times(turns[(S + 1).min(STAGES - 1)], [re, im]);
                if S + 1 < STAGES {
                    block[(S + 1) % STAGES][column] = slope;
                } else {
                    block[0][column] = next;
                    let population = l.mul_add(re, re, l.mul(im, im));
                    forbidden[column] = l.mul_add(values[count - 1], population, forbidden[column]);
                }
                let at = (2 * column * plane + self.halo) / L::WIDTH + vector;
                [to[at], to[at + plane / L::WIDTH]] = next;
            }
        }
        forbidden
    }
}

#[inline(always)]
fn load<L: Lanes>([re, im]: &[&[f64]; 2], start: usize) -> Pair<L> {
    let range = start..start + L::WIDTH;
    [pod_read_unaligned(cast_slice(&re[range.clone()])), pod_read_unaligned(cast_slice(&im[range]))]
}

impl<L: Lanes<Real = f64>, const C: usize> Integrator for DormandPrince<L, C> {
    fn nodes(&self) -> &'static [f64] {
        &NODES
    }

    fn width(&self) -> usize {
        C
    }

    fn turns(&self, step: f64) -> Buffer<f64> {
        let mut turns = Buffer::new(2 * STAGES * self.rows);
        let mut pairs = turns.reals_mut().chunks_mut(2 * L::WIDTH);
        for energies in self.energies.chunks(L::WIDTH) {
            for (node, pair) in NODES.iter().zip(&mut pairs) {
                pack::<L>(energies.iter().map(|e| Complex64::cis(-e * step * node)), pair);
            }
        }
        turns
    }

    fn tile(&self, columns: &[Complex64]) -> Buffer<f64> {
        let ((plane, blocks), rows) = (self.sizes(), self.energies.len());
        let mut tile = Buffer::new(blocks + 4 * C * plane);
        let reals = tile.reals_mut();
        for (at, value) in columns.iter().enumerate() {
            for (place, gap) in self.places(at / rows, at % rows).into_iter().zip([L::WIDTH, plane])
            {
                (reals[place], reals[place + gap]) = (value.re + L::FLOOR, value.im);
            }
        }
        tile
    }

    fn read(&self, tile: &Buffer<f64>, columns: &mut [Complex64]) {
        let (plane, _) = self.sizes();
        for (column, values) in columns.chunks_mut(self.energies.len()).enumerate() {
            let reals = &tile.reals()[self.places(column, 0)[1]..];
            for (value, (&re, &im)) in values.iter_mut().zip(reals.iter().zip(&reals[plane..])) {
                *value = Complex64::new(re, im);
            }
        }
    }

    fn step(
        &self,
        tile: &mut Buffer<f64>,
        step: f64,
        turns: &Buffer<f64>,
        drive: &[Complex64],
    ) -> f64 {
        let (l, (plane, blocks), turns) = (self.lanes, self.sizes(), turns.packed());
        let (blocks, planes) = tile.reals_mut().split_at_mut(blocks);
        let blocks = cast_slice_mut(blocks).as_chunks_mut().0.as_chunks_mut().0;
        let (even, odd) = planes.split_at_mut(2 * C * plane);
        l.run(
            #[inline(always)]
            || {
                self.stage::<0>(blocks, (even, odd), step, turns, drive);
                self.stage::<1>(blocks, (odd, even), step, turns, drive);
                self.stage::<2>(blocks, (even, odd), step, turns, drive);
                self.stage::<3>(blocks, (odd, even), step, turns, drive);
                self.stage::<4>(blocks, (even, odd), step, turns, drive);
                let mut largest = 0.0_f64;
                for populations in self.stage::<5>(blocks, (odd, even), step, turns, drive) {
                    largest = largest.max(l.sum(populations));
                }
                largest
            },
        )
    }
}
