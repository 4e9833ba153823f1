//! A long and nearly harmonic ladder's propagator over a step: a displacement, as exact rotations of
//! neighbouring levels. Those from even levels go by halves, before and after the others.

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::ladder::{Ladder, Taps};
use crate::base::interleaved::Complexes;
use crate::propagate::NODES;
use crate::propagate::stepper::SIMPSON;

/// The rotation exp(−i [[0, v], [conj(v), 0]]) is stored as v sin|v| / |v|, and later cos|v|.
pub struct Displacement<L: Complexes> {
    /// Each rotation's v.
    taps: Taps<L>,
}

impl<L: Complexes> Displacement<L> {
    pub fn new(ladder: &Ladder<L>) -> Self {
        let weights = |level: usize| {
            let share = if level.is_multiple_of(2) { 0.5 } else { 1.0 };
            std::array::from_fn(|node| {
                ladder.weights(level, NODES[node])[node] * SIMPSON[node] * share
            })
        };
        Self { taps: Taps::new(&(0..ladder.transitions.len()).map(weights).collect::<Vec<_>>()) }
    }

    /// The vectors of all rotations.
    pub fn size(&self) -> usize {
        2 * self.taps.size()
    }

    #[inline(always)]
    pub fn prepare(&self, l: L, w: [Complex64; NODES.len()], rotations: &mut [L::Vector]) {
        let (sines, cosines) = rotations.split_at_mut(self.taps.size());
        self.taps.fill(l, w, sines);
        for (sine, cosine) in sines.iter_mut().zip(cosines) {
            let squares = l.mul(*sine, *sine);
            let x = l.add(squares, l.swap(squares));
            // Taylor's series, good to 3e-7 at |v| = 1.
            let [mut sinc, mut cos] = [l.splat(1.0); 2];
            for n in [8.0, 6.0, 4.0, 2.0] {
                sinc = l.mul_sub(l.mul(x, l.splat(1.0 / (n * (n + 1.0)))), sinc, l.splat(1.0));
                cos = l.mul_sub(l.mul(x, l.splat(1.0 / (n * (n - 1.0)))), cos, l.splat(1.0));
            }
            (*sine, *cosine) = (l.mul(*sine, sinc), cos);
        }
    }

    /// With `sign` −1, applies the adjoint.
    #[inline(always)]
    pub fn apply(
        &self,
        l: L,
        ladder: &Ladder<L>,
        rotations: &[L::Vector],
        sign: f64,
        rows: &mut [L::Vector],
    ) {
        let (sines, cosines) = rotations.split_at(self.taps.size());
        let [sines, cosines]: [&[[L::Real; 2]]; 2] =
            [cast_slice(sines).as_chunks().0, cast_slice(cosines).as_chunks().0];
        for mut level in [0, 1, 0] {
            while level < ladder.transitions.len() {
                let (cos, [re, im]) = (l.broadcast(cosines[level][0]), sines[level]);
                let re = l.mul(l.broadcast(re), l.alternate(-sign, sign));
                let im = l.mul(l.broadcast(im), l.splat(sign));
                for &fibre in &ladder.fibres {
                    let low = fibre as usize + level * ladder.stride;
                    let (a, b) = (rows[low], rows[low + ladder.stride]);
                    rows[low] = l.mul_sub(re, l.swap(b), l.mul_add(im, b, l.mul(cos, a)));
                    rows[low + ladder.stride] =
                        l.mul_sub(re, l.swap(a), l.mul_sub(im, a, l.mul(cos, b)));
                }
                level += 2;
            }
        }
    }
}
