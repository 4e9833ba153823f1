//! For spin registers: the optimised splittings of Omelyan, Mryglod and Folk, which alternate the
//! drift's phases with an instant's rotation of each spin.
//!
//! Such a formula is a product of first-order steps and their adjoints in turn. Off-diagonal couplings
//! go between the two parts of each of those, which keeps the formula's order.

use std::collections::BTreeMap;
use std::ops::Range;

use num_complex::Complex64;

use super::columns;
use super::integrator::Integrator;
use crate::base::lanes::{Buffer, Lanes, Pair};
use crate::base::linalg::{I, ZERO};
use crate::physics::Hamiltonian;

/// The drift's shares of a step, the rotations' between them, and the rotations' times.
struct Formula {
    drifts: &'static [f64],
    kicks: &'static [f64],
    nodes: &'static [f64],
}

const FOURTH_ORDER: Formula = {
    const XI: f64 = 0.178_617_895_844_809_1;
    const LAMBDA: f64 = -0.212_341_831_062_605_4;
    const CHI: f64 = -0.066_264_582_669_818_5;
    Formula {
        drifts: &[XI, CHI, 1.0 - 2.0 * (CHI + XI), CHI, XI],
        kicks: &[0.5 - LAMBDA, LAMBDA, LAMBDA, 0.5 - LAMBDA],
        nodes: &[XI, XI + CHI, 1.0 - XI - CHI, 1.0 - XI],
    }
};

/// Half the work, with a tenth of the error of Strang's splitting.
const SECOND_ORDER: Formula = {
    const XI: f64 = 0.193_183_327_503_783_6;
    Formula { drifts: &[XI, 1.0 - 2.0 * XI, XI], kicks: &[0.5, 0.5], nodes: &[XI, 1.0 - XI] }
};

/// The dimension from which the cheaper formula is worth its slower convergence.
const LARGE: usize = 128;
/// The rows that fit the first cache. Spins within them are turned piece by piece.
const CACHED_ROWS: usize = 128;
/// More spins than any memory holds.
const MAX_SPINS: usize = 48;

/// A tile has a pair of vectors for each basis state, with one column in each lane.
pub struct Splitting<L> {
    lanes: L,
    formula: Formula,
    energies: Vec<f64>,
    /// Each port's mode, by its stride.
    strides: Vec<usize>,
    /// Each entry of the couplings, with the pairs of rows that have it.
    bonds: Vec<(f64, Vec<[usize; 2]>)>,
}

impl<L: Lanes<Real = f64>> Splitting<L> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian) -> Self {
        let strides = hamiltonian.ports.iter().map(|port| hamiltonian.space.stride(port.mode));
        let formula = if hamiltonian.energies.len() < LARGE { FOURTH_ORDER } else { SECOND_ORDER };
        let mut bonds: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (row, column, value) in hamiltonian.coupling.entries().filter(|(i, j, _)| i < j) {
            bonds.entry(value.to_bits()).or_default().push([row, column]);
        }
        let bonds = bonds.into_iter().map(|(bits, pairs)| (f64::from_bits(bits), pairs)).collect();
        Self {
            lanes,
            formula,
            energies: hamiltonian.energies.clone(),
            strides: strides.collect(),
            bonds,
        }
    }

    /// Each pair of coupled rows in turn, or in the opposite order, for `time`.
    #[inline(always)]
    fn couple(&self, rows: &mut [Pair<L>], time: f64, reversed: bool) {
        let l = self.lanes;
        let place = |k: usize, len: usize| if reversed { len - 1 - k } else { k };
        for group in 0..self.bonds.len() {
            let (value, pairs) = &self.bonds[place(group, self.bonds.len())];
            let (sin, cos) = (value * time).sin_cos();
            let (sin, cos) = (l.splat(sin), l.splat(cos));
            for pair in 0..pairs.len() {
                let [i, j] = pairs[place(pair, pairs.len())];
                for (row, own, other) in [(i, rows[i], rows[j]), (j, rows[j], rows[i])] {
                    rows[row] = [
                        l.mul_add(sin, other[1], l.mul(cos, own[0])),
                        l.mul_sub(sin, other[0], l.mul(cos, own[1])),
                    ];
                }
            }
        }
    }

    #[inline(always)]
    fn drift(&self, rows: &mut [Pair<L>], turns: &[Complex64], scale: f64) {
        let l = self.lanes;
        for (row, turn) in rows.iter_mut().zip(turns) {
            *row = l.times([l.splat(scale * turn.re), l.splat(scale * turn.im)], *row);
        }
    }

    /// [[1, t], [−conj(t), 1]] on each spin whose stride is in `among`.
    #[inline(always)]
    fn rotate(&self, rows: &mut [Pair<L>], tangents: &[Complex64], among: Range<usize>) {
        let l = self.lanes;
        for (&stride, t) in self.strides.iter().zip(tangents) {
            let t = [l.splat(t.re), l.splat(t.im)];
            let mut row = if among.contains(&stride) { 0 } else { rows.len() };
            while row + stride < rows.len() {
                let (low, high) = (rows[row], rows[row + stride]);
                rows[row] = l.times_add(t, high, low);
                rows[row + stride] = l.conj_times_sub(t, low, high);
                row = ((row | stride) + 1) & !stride;
            }
        }
    }

    #[inline(always)]
    fn advance(&self, rows: &mut [Pair<L>], step: f64, turns: &[Complex64], drive: &[Complex64]) {
        let (first, later) = turns.split_at(rows.len());
        self.drift(rows, first, 1.0);
        let mut tangents = [ZERO; MAX_SPINS];
        let kicks = drive.chunks(self.strides.len()).zip(self.formula.kicks);
        // The share of the first-order step that ends in the coming rotations.
        let mut before = self.formula.drifts[0];
        let stages = kicks.zip(later.chunks(rows.len())).zip(&self.formula.drifts[1..]);
        for (((drive, share), turns), next_drift) in stages {
            // exp(−i (v a + conj(v) a†)) = cos|v| · [[1, t], [−conj(t), 1]], t = −i v tan|v| / |v|.
            let mut secants = 1.0;
            for (t, w) in tangents.iter_mut().zip(drive) {
                let v = w * share * step;
                let angle = v.norm_sqr().sqrt();
                *t = if angle > 0.0 { -I * v * (angle.tan() / angle) } else { ZERO };
                secants *= 1.0 + t.norm_sqr();
            }
            let cosines = secants.sqrt().recip();
            if self.bonds.is_empty() {
                self.rotate(rows, &tangents, CACHED_ROWS..usize::MAX);
                for (rows, turns) in rows.chunks_mut(CACHED_ROWS).zip(turns.chunks(CACHED_ROWS)) {
                    self.rotate(rows, &tangents, 0..CACHED_ROWS);
                    self.drift(rows, turns, cosines);
                }
            } else {
                self.couple(rows, before * step, false);
                self.rotate(rows, &tangents, 0..usize::MAX);
                self.couple(rows, (share - before) * step, true);
                self.drift(rows, turns, cosines);
                before = next_drift - (share - before);
            }
        }
    }
}

impl<L: Lanes<Real = f64>> Integrator for Splitting<L> {
    fn nodes(&self) -> &'static [f64] {
        self.formula.nodes
    }

    fn width(&self) -> usize {
        L::WIDTH
    }

    fn turns(&self, step: f64) -> Buffer<f64> {
        let mut turns = Buffer::new(2 * self.formula.drifts.len() * self.energies.len());
        let angles = self
            .formula
            .drifts
            .iter()
            .flat_map(|share| self.energies.iter().map(move |e| -e * share * step));
        for (turn, angle) in turns.packed_mut().iter_mut().zip(angles) {
            *turn = Complex64::cis(angle);
        }
        turns
    }

    fn tile(&self, columns: &[Complex64]) -> Buffer<f64> {
        columns::across_lanes::<L>(columns, self.energies.len(), 0)
    }

    fn read(&self, tile: &Buffer<f64>, columns: &mut [Complex64]) {
        columns::from_lanes::<L>(tile, self.energies.len(), columns);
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
            || self.advance(tile.packed_mut(), step, turns.packed(), drive),
        );
        0.0
    }
}
