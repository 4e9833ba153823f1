//! Half a step of the drift: the couplings as rotations of pairs of rows, and each row's phase.
//!
//! Between two steps the rotations make one kick, so the couplings are summed by the trapezoid rule.
//! To first order in them that errs only by aliasing. To second order it shifts a level by
//! C² (h/2) cot(Δh/2) in place of C²/Δ, and the phases make up the difference.

use num_complex::Complex64;

use crate::base::interleaved::Complexes;
use crate::physics::Hamiltonian;

/// [[cos, −i sin], [−i sin, cos]] on two rows.
struct Bond<R> {
    rows: [u32; 2],
    cos: R,
    sin: R,
}

pub struct Drift<L: Complexes> {
    bonds: Vec<Bond<L::Real>>,
    turns: Vec<[L::Real; 2]>,
}

impl<L: Complexes> Drift<L> {
    pub fn new(hamiltonian: &Hamiltonian, step: f64) -> Self {
        let mut energies = hamiltonian.energies.clone();
        let mut bonds = Vec::new();
        for (i, j, value) in hamiltonian.bonds() {
            let phase = (hamiltonian.energies[i] - hamiltonian.energies[j]) * step;
            let shift = value * value * step * phase / 12.0 * (1.0 + phase * phase / 60.0);
            (energies[i], energies[j]) = (energies[i] + shift, energies[j] - shift);
            let (sin, cos) = (value * step / 2.0).sin_cos();
            bonds.push(Bond { rows: [i as u32, j as u32], cos: L::real(cos), sin: L::real(sin) });
        }
        let turns = energies.iter().map(|energy| Complex64::cis(-energy * step / 2.0));
        Self { bonds, turns: turns.map(|turn| [turn.re, turn.im].map(L::real)).collect() }
    }

    /// From a step's edge to its centre. With `sign` −1, time runs back.
    #[inline(always)]
    pub fn enter(&self, l: L, rows: &mut [L::Vector], sign: f64) {
        let unit = l.alternate(-sign, sign);
        for bond in &self.bonds {
            bond.rotate(l, rows, unit);
        }
        self.turn(l, rows, unit);
    }

    /// From a step's centre to its other edge.
    #[inline(always)]
    pub fn leave(&self, l: L, rows: &mut [L::Vector], sign: f64) {
        let unit = l.alternate(-sign, sign);
        self.turn(l, rows, unit);
        for bond in self.bonds.iter().rev() {
            bond.rotate(l, rows, unit);
        }
    }

    /// `unit` times a swapped vector is ±i times the vector.
    #[inline(always)]
    fn turn(&self, l: L, rows: &mut [L::Vector], unit: L::Vector) {
        for (row, &[re, im]) in rows.iter_mut().zip(&self.turns) {
            let im = l.mul(l.broadcast(im), unit);
            *row = l.mul_add(im, l.swap(*row), l.mul(l.broadcast(re), *row));
        }
    }
}

impl<R: Copy> Bond<R> {
    #[inline(always)]
    fn rotate<L: Complexes<Real = R>>(&self, l: L, rows: &mut [L::Vector], unit: L::Vector) {
        let (i, j) = (self.rows[0] as usize, self.rows[1] as usize);
        let (cos, sin) = (l.broadcast(self.cos), l.mul(l.broadcast(self.sin), unit));
        let (a, b) = (rows[i], rows[j]);
        rows[i] = l.mul_sub(sin, l.swap(b), l.mul(cos, a));
        rows[j] = l.mul_sub(sin, l.swap(a), l.mul(cos, b));
    }
}
