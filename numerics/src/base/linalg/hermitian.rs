//! A Hermitian matrix's eigenvectors: reflections make it tridiagonal, and the implicit QL
//! iteration makes that diagonal.

use nalgebra::DMatrix;

use super::Scalar;
use super::householder::{accumulate, into_axis, phase};
use super::vectors::{add_scaled, dot, rotate};
use crate::{Control, Error};

/// An eigenvalue takes two or three.
const MAX_SWEEPS: usize = 60;

/// A = V · diag(values) · V†, in no particular order.
pub struct HermitianEigen<T: Scalar> {
    pub values: Vec<f64>,
    pub vectors: DMatrix<T>,
}

impl<T: Scalar> HermitianEigen<T> {
    pub fn new(hermitian: DMatrix<T>, control: &Control) -> Result<Self, Error> {
        let negligible = f64::EPSILON * hermitian.camax();
        let (mut eigen, mut beside) = Self::tridiagonal(hermitian, control)?;
        for first in 0..beside.len() {
            for _ in 0..MAX_SWEEPS {
                control.check()?;
                match beside[first..].iter().take_while(|b| b.abs() > negligible).count() {
                    0 => break,
                    coupled => eigen.sweep(&mut beside, first, first + coupled),
                }
            }
        }
        Ok(eigen)
    }

    /// The diagonal and the basis of a real tridiagonal form, and the entries beside that diagonal,
    /// which end with a zero.
    fn tridiagonal(mut a: DMatrix<T>, control: &Control) -> Result<(Self, Vec<f64>), Error> {
        let n = a.nrows();
        let (mut beside, mut phases) = (vec![0.0; n], vec![T::one(); n]);
        for k in 1..n {
            control.check()?;
            let (column, later) = a.as_mut_slice()[(k - 1) * n..].split_at_mut(n);
            let image = into_axis(&mut column[k..]);
            (beside[k - 1], phases[k]) = (image.modulus(), phase(phases[k - 1] * phase(image)));
            // With p = A u and w = 2 (p − (u†p) u), the reflected A is A − u w† − w u†.
            let u = &column[k..];
            let mut w: Vec<T> = later.chunks(n).map(|a| dot(&a[k..], u).scale(2.0)).collect();
            let along = dot(u, &w);
            add_scaled(&mut w, -along, u);
            for (j, a) in later.chunks_mut(n).enumerate() {
                add_scaled(&mut a[k..], -w[j].conjugate(), u);
                add_scaled(&mut a[k..], -u[j].conjugate(), &w);
            }
        }
        let values = a.diagonal().iter().map(|entry| entry.real()).collect();
        Ok((Self { values, vectors: accumulate(&a, 1, &phases, control)? }, beside))
    }

    /// Chases a bulge from row `last` up to `first`, with Wilkinson's shift.
    fn sweep(&mut self, beside: &mut [f64], first: usize, last: usize) {
        let (diagonal, n) = (&mut self.values, beside.len());
        let gap = (diagonal[first + 1] - diagonal[first]) / (2.0 * beside[first]);
        let shift = diagonal[first] - beside[first] / (gap + gap.hypot(1.0).copysign(gap));
        let (mut pivot, mut cos, mut sin, mut moved) = (diagonal[last] - shift, 1.0, 1.0, 0.0);
        for row in (first..last).rev() {
            let (bulge, kept) = (sin * beside[row], cos * beside[row]);
            let radius = bulge.hypot(pivot);
            (cos, sin) = if radius > 0.0 { (pivot / radius, bulge / radius) } else { (1.0, 0.0) };
            beside[row + 1] = radius;
            let lower = diagonal[row + 1] - moved;
            let turn = (diagonal[row] - lower) * sin + 2.0 * cos * kept;
            (moved, pivot) = (sin * turn, cos * turn - kept);
            diagonal[row + 1] = lower + moved;
            let (a, b) = self.vectors.as_mut_slice()[row * n..][..2 * n].split_at_mut(n);
            rotate(a, b, cos, sin);
        }
        diagonal[first] -= moved;
        (beside[first], beside[last]) = (pivot, 0.0);
    }
}
