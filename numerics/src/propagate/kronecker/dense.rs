//! A short ladder's propagator over a step, as a matrix from fourth-order Runge-Kutta substeps.

// Loops over constant ranges unroll, where iterators may stay calls.
#![allow(clippy::needless_range_loop)]

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::ladder::{Ladder, Taps};
use crate::base::interleaved::Complexes;
use crate::base::lanes::Buffer;
use crate::propagate::NODES;

/// The most levels.
pub const SHORT_LADDER: usize = 6;
/// In rad: the most that an entry may turn in a substep.
const SUBSTEP_PHASE: f64 = 1.9;

/// Calls a method with the levels as a constant, which keeps a fibre in registers.
macro_rules! unrolled {
    ($dense:ident.$method:ident $arguments:tt) => {
        match $dense.levels {
            2 => $dense.$method::<2> $arguments,
            3 => $dense.$method::<3> $arguments,
            4 => $dense.$method::<4> $arguments,
            5 => $dense.$method::<5> $arguments,
            _ => $dense.$method::<SHORT_LADDER> $arguments,
        }
    };
}

/// A matrix is stored by vectors of columns, and each of those row by row.
pub struct Dense<L: Complexes> {
    levels: usize,
    substeps: usize,
    /// The substep times each entry, at each substep's edges and centre.
    pub taps: Taps<L>,
    identity: Buffer<L::Real>,
}

impl<L: Complexes> Dense<L> {
    pub fn new(ladder: &Ladder<L>, step: f64) -> Self {
        let rates = ladder.transitions.iter().map(|(_, gap)| (gap - ladder.frame()).abs());
        let substeps = (rates.fold(0.0, f64::max) * step / SUBSTEP_PHASE).ceil().max(1.0);
        let (levels, mut weights) = (ladder.transitions.len() + 1, Vec::new());
        for node in 0..=2 * substeps as usize {
            let x = node as f64 / (2.0 * substeps);
            weights.extend((0..levels - 1).map(|k| ladder.weights(k, x).map(|w| w / substeps)));
        }
        let mut identity = Buffer::new(levels.div_ceil(L::COLUMNS) * levels * L::WIDTH);
        identity.reals_mut().fill(L::real(L::FLOOR));
        for k in 0..levels {
            identity.reals_mut()[2 * Self::place(levels, k, k)] = L::real(1.0);
        }
        Self { levels, substeps: substeps as usize, taps: Taps::new(&weights), identity }
    }

    /// Among a matrix's complex numbers.
    #[inline(always)]
    fn place(levels: usize, row: usize, column: usize) -> usize {
        (column / L::COLUMNS * levels + row) * L::COLUMNS + column % L::COLUMNS
    }

    /// The vectors of a matrix.
    pub fn size(&self) -> usize {
        self.identity.reals().len() / L::WIDTH
    }

    #[inline(always)]
    pub fn prepare(
        &self,
        l: L,
        w: [Complex64; NODES.len()],
        matrix: &mut [L::Vector],
        scratch: &mut [L::Vector],
    ) {
        self.taps.fill(l, w, scratch);
        unrolled!(self.integrate(l, cast_slice(scratch).as_chunks().0, matrix));
    }

    /// With `sign` −1, applies the adjoint.
    #[inline(always)]
    pub fn apply(
        &self,
        l: L,
        ladder: &Ladder<L>,
        matrix: &[L::Vector],
        sign: f64,
        rows: &mut [L::Vector],
    ) {
        unrolled!(self.multiply(l, ladder, matrix, sign, rows));
    }

    #[inline(always)]
    fn integrate<const D: usize>(&self, l: L, entries: &[[L::Real; 2]], matrix: &mut [L::Vector]) {
        let (sixth, third, half) = (l.splat(1.0 / 6.0), l.splat(1.0 / 3.0), l.splat(0.5));
        let identity: &[[L::Vector; D]] = self.identity.packed().as_chunks().0;
        for (columns, &(mut y)) in matrix.as_chunks_mut().0.iter_mut().zip(identity) {
            for substep in 0..self.substeps {
                let entries = &entries[2 * substep * (D - 1)..][..3 * (D - 1)];
                let slope = slopes(l, entries, &y);
                let (sum, stage) = (moved(l, &y, sixth, &slope), moved(l, &y, half, &slope));
                let slope = slopes(l, &entries[D - 1..], &stage);
                let (sum, stage) = (moved(l, &sum, third, &slope), moved(l, &y, half, &slope));
                let slope = slopes(l, &entries[D - 1..], &stage);
                let (sum, stage) =
                    (moved(l, &sum, third, &slope), moved(l, &y, l.splat(1.0), &slope));
                y = moved(l, &sum, sixth, &slopes(l, &entries[2 * (D - 1)..], &stage));
            }
            *columns = y;
        }
    }

    #[inline(always)]
    fn multiply<const D: usize>(
        &self,
        l: L,
        &Ladder { stride, ref fibres, .. }: &Ladder<L>,
        matrix: &[L::Vector],
        sign: f64,
        rows: &mut [L::Vector],
    ) {
        let numbers: &[[L::Real; 2]] =
            cast_slice(&matrix[..D.div_ceil(L::COLUMNS) * D]).as_chunks().0;
        let unit = l.alternate(-sign, sign);
        for &fibre in fibres {
            let (fibre, mut y) = (&mut rows[fibre as usize..], [unit; D]);
            for k in 0..D {
                y[k] = fibre[k * stride];
            }
            for i in 0..D {
                let [mut re, mut im] = [l.splat(-0.0); 2];
                for k in 0..D {
                    let entry = numbers
                        [if sign > 0.0 { Self::place(D, i, k) } else { Self::place(D, k, i) }];
                    re = l.mul_add(l.broadcast(entry[0]), y[k], re);
                    im = l.mul_add(l.broadcast(entry[1]), y[k], im);
                }
                fibre[i * stride] = l.mul_add(unit, l.swap(im), re);
            }
        }
    }
}

/// −iV·y, where V has `entries` above its diagonal.
#[inline(always)]
fn slopes<L: Complexes, const D: usize>(
    l: L,
    entries: &[[L::Real; 2]],
    y: &[L::Vector; D],
) -> [L::Vector; D] {
    let [mut real, mut slopes] = [[l.splat(-0.0); D]; 2];
    for k in 0..D - 1 {
        let (re, im) = (l.broadcast(entries[k][0]), l.broadcast(entries[k][1]));
        (real[k], real[k + 1]) = (l.mul_add(re, y[k + 1], real[k]), l.mul(re, y[k]));
        (slopes[k], slopes[k + 1]) =
            (l.mul_add(im, y[k + 1], slopes[k]), l.mul_sub(im, y[k], slopes[k + 1]));
    }
    for k in 0..D {
        slopes[k] = l.sub_i_times(real[k], slopes[k]);
    }
    slopes
}

/// y + share · slope
#[inline(always)]
fn moved<L: Complexes, const D: usize>(
    l: L,
    y: &[L::Vector; D],
    share: L::Vector,
    slope: &[L::Vector; D],
) -> [L::Vector; D] {
    let mut moved = *y;
    for k in 0..D {
        moved[k] = l.mul_add(share, slope[k], y[k]);
    }
    moved
}
