//! A spin register's off-diagonal couplings, as exact rotations of pairs of rows.

use num_complex::Complex64;

use crate::base::lanes::{Lanes, Pair};
use crate::base::linalg::I;
use crate::physics::Hamiltonian;

/// [[cos, sin], [−conj(sin), cos]] on two rows.
#[derive(Clone, Copy)]
struct Rotation {
    rows: [usize; 2],
    cos: f64,
    sin: Complex64,
}

/// What the couplings add to the drift's phases over a time, as a factor that follows those.
pub struct Bonds(Vec<Rotation>);

impl Bonds {
    pub fn new(hamiltonian: &Hamiltonian, time: f64) -> Self {
        let entries: Vec<_> = hamiltonian.coupling.entries().filter(|(i, j, _)| i < j).collect();
        let mut rows: Vec<_> = entries.iter().flat_map(|&(i, j, _)| [i, j]).collect();
        rows.sort_unstable();
        // Rotations that share a row do not commute, and are taken by halves, there and back.
        let overlapping = rows.windows(2).any(|pair| pair[0] == pair[1]);
        let rotation = |&(i, j, value): &(usize, usize, f64)| {
            let half = (hamiltonian.energies[i] - hamiltonian.energies[j]) * time / 2.0;
            let sinc = if half == 0.0 { 1.0 } else { half.sin() / half };
            let (sin, cos) = (value * time * sinc * if overlapping { 0.5 } else { 1.0 }).sin_cos();
            Rotation { rows: [i, j], cos, sin: -I * sin * Complex64::cis(-half) }
        };
        let back = entries.iter().rev().filter(|_| overlapping);
        Self(entries.iter().chain(back).map(rotation).collect())
    }

    /// With `sign` −1, the inverse. The list is its own mirror image, or its order does not matter.
    #[inline(always)]
    pub fn turn<L: Lanes>(&self, l: L, rows: &mut [Pair<L>], sign: f64) {
        for &Rotation { rows: [i, j], cos, sin } in &self.0 {
            let (cos, sin) = (l.splat(cos), [l.splat(sign * sin.re), l.splat(sign * sin.im)]);
            let (a, b) = (rows[i], rows[j]);
            rows[i] = l.times_add(sin, b, [l.mul(cos, a[0]), l.mul(cos, a[1])]);
            rows[j] = l.conj_times_sub(sin, a, [l.mul(cos, b[0]), l.mul(cos, b[1])]);
        }
    }

    /// The same on one state.
    pub fn turn_state(&self, state: &mut [Complex64], sign: f64) {
        for &Rotation { rows: [i, j], cos, sin } in &self.0 {
            let (a, b) = (state[i], state[j]);
            (state[i], state[j]) = (cos * a + sign * sin * b, cos * b - sign * sin.conj() * a);
        }
    }
}
