//! Dormand and Prince's fifth-order Runge-Kutta formula, in the picture of the drift's diagonal.

use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};
use num_complex::Complex64;

use super::integrator::Integrator;
use crate::lanes::{Buffer, Lanes, Pair, pack, unpack};
use crate::model::Hamiltonian;

const STAGES: usize = 6;
/// Row j weighs the slopes for stage j; the last row gives the step.
const TABLEAU: [&[f64]; STAGES + 1] = [
    &[],
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];

struct Term {
    /// Where the diagonal's first factor lies in a stage's plane.
    start: usize,
    /// The port, and whether its coefficient is conjugated; none for the drift.
    port: Option<(usize, bool)>,
}

/// A tile is one column: its state, its slopes, the two planes of a stage with a column of zeros
/// on either side, and the terms' scalars.
pub struct DormandPrince<L> {
    lanes: L,
    energies: Vec<f64>,
    /// The dimension, padded to whole vectors.
    rows: usize,
    ports: usize,
    terms: Vec<Term>,
    /// For each vector of rows, the values of every term.
    values: Buffer<f64>,
    /// 1 on forbidden rows.
    forbidden: Buffer<f64>,
}

impl<L: Lanes<Real = f64>> DormandPrince<L> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian) -> Self {
        let rows = hamiltonian.energies.len().next_multiple_of(L::WIDTH);
        let mut operators = vec![(&hamiltonian.coupling, None)];
        for (index, port) in hamiltonian.ports.iter().enumerate() {
            operators.extend([
                (&port.forward, Some((index, false))),
                (&port.backward, Some((index, true))),
            ]);
        }
        let diagonals: Vec<_> = operators
            .into_iter()
            .flat_map(|(operator, port)| operator.diagonals().map(move |diagonal| (diagonal, port)))
            .collect();
        let (mut terms, mut values) = (Vec::new(), Buffer::new(rows * diagonals.len(), 0));
        for (index, &((offset, diagonal), port)) in diagonals.iter().enumerate() {
            terms.push(Term { start: rows.wrapping_add_signed(offset), port });
            for (vector, part) in diagonal.chunks(L::WIDTH).enumerate() {
                let at = (vector * diagonals.len() + index) * L::WIDTH;
                values.reals_mut()[at..][..part.len()].copy_from_slice(part);
            }
        }
        let mut forbidden = Buffer::new(rows, 0);
        for (mask, &is) in forbidden.reals_mut().iter_mut().zip(&hamiltonian.forbidden) {
            *mask = u8::from(is).into();
        }
        let (energies, ports) = (hamiltonian.energies.clone(), hamiltonian.ports.len());
        Self { lanes, energies, rows, ports, terms, values, forbidden }
    }

    /// The state plus its weighted slopes, out of the picture.
    #[inline(always)]
    fn combine(
        &self,
        state: Pair<L>,
        weights: &[f64],
        slopes: &[Pair<L>],
        turn: Pair<L>,
    ) -> Pair<L> {
        let (l, [mut re, mut im]) = (self.lanes, state);
        for (&weight, slope) in weights.iter().zip(slopes) {
            (re, im) = (
                l.mul_add(l.splat(weight), slope[0], re),
                l.mul_add(l.splat(weight), slope[1], im),
            );
        }
        l.times(turn, [re, im])
    }

    /// One vector of rows of Σ scalar · diagonal · stage. The planes start at that vector's row.
    #[inline(always)]
    fn slope(&self, scalars: &[Complex64], values: &[L::Vector], [re, im]: [&[f64]; 2]) -> Pair<L> {
        let l = self.lanes;
        let mut sums = [l.splat(0.0); 4];
        for ((term, scalar), &values) in self.terms.iter().zip(scalars).zip(values) {
            let range = term.start..term.start + L::WIDTH;
            let re: L::Vector = pod_read_unaligned(cast_slice(&re[range.clone()]));
            let im: L::Vector = pod_read_unaligned(cast_slice(&im[range]));
            let entry = l.mul(values, l.splat(scalar.im));
            (sums[0], sums[1]) = (l.mul_add(entry, im, sums[0]), l.mul_add(entry, re, sums[1]));
            // A real term's scalar, with its −i, has no real part.
            if scalar.re != 0.0 {
                let entry = l.mul(values, l.splat(scalar.re));
                (sums[2], sums[3]) = (l.mul_add(entry, re, sums[2]), l.mul_add(entry, im, sums[3]));
            }
        }
        [l.sub(sums[2], sums[0]), l.add(sums[3], sums[1])]
    }

    #[inline(always)]
    fn advance(&self, tile: &mut [f64], step: f64, turns: &[Pair<L>], drive: &[Complex64]) -> f64 {
        let (l, rows, vectors) = (self.lanes, self.rows, self.rows / L::WIDTH);
        let (state, rest) = tile.split_at_mut(2 * rows);
        let (slopes, rest) = rest.split_at_mut(2 * STAGES * rows);
        let (planes, scalars) = rest.split_at_mut(6 * rows);
        let state: &mut [Pair<L>] = cast_slice_mut(state);
        let slopes: &mut [[Pair<L>; STAGES]] = cast_slice_mut(slopes);
        let (scalars, (re, im)): (&mut [Complex64], _) =
            (cast_slice_mut(scalars), planes.split_at_mut(3 * rows));
        for (stage, turns) in turns.chunks_exact(vectors).enumerate() {
            let planes =
                cast_slice_mut(&mut re[rows..]).iter_mut().zip(cast_slice_mut(&mut im[rows..]));
            for (((y, slopes), turn), (re, im)) in state.iter().zip(&*slopes).zip(turns).zip(planes)
            {
                [*re, *im] = self.combine(*y, TABLEAU[stage], slopes, *turn);
            }
            for (scalar, term) in scalars.iter_mut().zip(&self.terms) {
                let w = match term.port {
                    None => Complex64::ONE,
                    Some((port, false)) => drive[stage * self.ports + port],
                    Some((port, true)) => drive[stage * self.ports + port].conj(),
                };
                *scalar = Complex64::new(step * w.im, -step * w.re);
            }
            let values = self.values.packed().chunks_exact(self.terms.len().max(1));
            for (vector, ((slopes, turn), values)) in
                slopes.iter_mut().zip(turns).zip(values).enumerate()
            {
                let row = vector * L::WIDTH;
                let slope = self.slope(scalars, values, [&re[row..], &im[row..]]);
                slopes[stage] = l.conj_times_add(*turn, slope, [l.splat(0.0); 2]);
            }
        }
        let mut forbidden = l.splat(0.0);
        let ends = turns[(STAGES - 1) * vectors..].iter().zip(self.forbidden.packed());
        for ((y, slopes), (turn, &mask)) in state.iter_mut().zip(&*slopes).zip(ends) {
            *y = self.combine(*y, TABLEAU[STAGES], slopes, *turn);
            forbidden = l.mul_add(mask, l.mul_add(y[0], y[0], l.mul(y[1], y[1])), forbidden);
        }
        l.sum(forbidden)
    }
}

impl<L: Lanes<Real = f64>> Integrator for DormandPrince<L> {
    fn nodes(&self) -> &'static [f64] {
        &[0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0]
    }

    fn width(&self) -> usize {
        1
    }

    fn turns(&self, step: f64) -> Buffer<f64> {
        let mut turns = Buffer::new(2 * STAGES * self.rows, 0);
        for (node, reals) in self.nodes().iter().zip(turns.reals_mut().chunks_mut(2 * self.rows)) {
            pack::<L>(self.energies.iter().map(|e| Complex64::cis(-e * step * node)), reals);
        }
        turns
    }

    fn tile(&self, column: &[Complex64]) -> Buffer<f64> {
        let mut tile = Buffer::new((2 + 2 * STAGES + 6) * self.rows + 2 * self.terms.len(), 0);
        pack::<L>(column.iter().map(|value| value + L::FLOOR), tile.reals_mut());
        tile
    }

    fn read(&self, tile: &Buffer<f64>, column: &mut [Complex64]) {
        for (row, value) in column.iter_mut().enumerate() {
            *value = unpack::<L>(tile.reals(), row);
        }
    }

    fn step(
        &self,
        tile: &mut Buffer<f64>,
        step: f64,
        turns: &Buffer<f64>,
        drive: &[Complex64],
    ) -> f64 {
        self.lanes.run(
            #[inline(always)]
            || self.advance(tile.reals_mut(), step, turns.packed(), drive),
        )
    }
}
