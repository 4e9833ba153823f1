//! For spin registers: the fourth-order splitting of Omelyan, Mryglod and Folk (PEFRL), which
//! alternates the drift's phases with an instant's rotation of each spin.

use num_complex::Complex64;

use super::integrator::{Integrator, Octet};
use crate::linalg::I;
use crate::model::Hamiltonian;

const XI: f64 = 0.178_617_895_844_809_1;
const LAMBDA: f64 = -0.212_341_831_062_605_4;
const CHI: f64 = -0.066_264_582_669_818_49;
/// The drift's shares of a step, and the rotations' between them.
const DRIFTS: [f64; 5] = [XI, CHI, 1.0 - 2.0 * (CHI + XI), CHI, XI];
const KICKS: [f64; 4] = [0.5 - LAMBDA, LAMBDA, LAMBDA, 0.5 - LAMBDA];

/// One basis state in eight columns: real parts, imaginary parts.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Row(Octet, Octet);

pub struct Splitting {
    energies: Vec<f64>,
    /// Each port's mode, by its stride.
    strides: Vec<usize>,
}

impl Splitting {
    pub fn new(hamiltonian: &Hamiltonian) -> Self {
        let strides = hamiltonian.ports.iter().map(|port| hamiltonian.space.stride(port.mode));
        Self { energies: hamiltonian.energies.clone(), strides: strides.collect() }
    }
}

#[inline(always)]
fn drift(rows: &mut [Row], turns: &[Complex64], scale: f64) {
    for (row, turn) in rows.iter_mut().zip(turns) {
        let (turn, Row(re, im)) = (turn * scale, *row);
        for k in 0..8 {
            row.0[k] = re[k] * turn.re - im[k] * turn.im;
            row.1[k] = re[k] * turn.im + im[k] * turn.re;
        }
    }
}

/// [[1, t], [−conj(t), 1]] on the spin with this stride.
#[inline(always)]
fn rotate(rows: &mut [Row], stride: usize, t: Complex64) {
    for run in rows.chunks_exact_mut(2 * stride) {
        let (low, high) = run.split_at_mut(stride);
        for (low, high) in low.iter_mut().zip(high) {
            let (a, b) = (*low, *high);
            for k in 0..8 {
                low.0[k] = a.0[k] + (t.re * b.0[k] - t.im * b.1[k]);
                low.1[k] = a.1[k] + (t.re * b.1[k] + t.im * b.0[k]);
                high.0[k] = b.0[k] - (t.re * a.0[k] + t.im * a.1[k]);
                high.1[k] = b.1[k] - (t.re * a.1[k] - t.im * a.0[k]);
            }
        }
    }
}

impl Integrator for Splitting {
    const NODES: &'static [f64] = &[XI, XI + CHI, 1.0 - XI - CHI, 1.0 - XI];
    const WIDTH: usize = 8;
    type Tile = Vec<Row>;
    type Turns = [Vec<Complex64>; DRIFTS.len()];

    fn turns(&self, step: f64) -> Self::Turns {
        DRIFTS
            .map(|share| self.energies.iter().map(|e| Complex64::cis(-e * share * step)).collect())
    }

    fn tile(&self, columns: &[Complex64]) -> Vec<Row> {
        let mut rows = vec![Row([0.0; 8], [0.0; 8]); self.energies.len()];
        for (k, column) in columns.chunks(rows.len()).enumerate() {
            for (row, value) in rows.iter_mut().zip(column) {
                (row.0[k], row.1[k]) = (value.re, value.im);
            }
        }
        rows
    }

    fn read(&self, rows: &Vec<Row>, columns: &mut [Complex64]) {
        for (k, column) in columns.chunks_mut(rows.len()).enumerate() {
            for (row, value) in rows.iter().zip(column) {
                *value = Complex64::new(row.0[k], row.1[k]);
            }
        }
    }

    #[inline(always)]
    fn step(
        &self,
        rows: &mut Vec<Row>,
        step: f64,
        turns: &Self::Turns,
        drive: &[Complex64],
    ) -> f64 {
        drift(rows, &turns[0], 1.0);
        for ((drive, share), turns) in drive.chunks(self.strides.len()).zip(KICKS).zip(&turns[1..])
        {
            // exp(−i (v a + conj(v) a†)) = cos|v| · [[1, t], [−conj(t), 1]], t = −i v tan|v| / |v|.
            let mut secants = 1.0;
            for (w, &stride) in drive.iter().zip(&self.strides) {
                let v = w * share * step;
                let angle = v.norm_sqr().sqrt();
                if angle > 0.0 {
                    let tangent = angle.tan();
                    rotate(rows, stride, -I * v * (tangent / angle));
                    secants *= 1.0 + tangent * tangent;
                }
            }
            drift(rows, turns, secants.sqrt().recip());
        }
        0.0
    }
}
