//! Dense complex matrices.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

/// Column-major; a block of states has one state per column.
pub type Matrix = DMatrix<Complex64>;

/// The amplitudes from which one pass over a block is worth a second thread.
pub const LARGE_BLOCK: usize = 1 << 14;

pub const I: Complex64 = Complex64::I;
pub const ZERO: Complex64 = Complex64::ZERO;

fn nonzeros(a: &Matrix) -> Vec<(usize, usize, Complex64)> {
    let entries = a.iter().enumerate().filter(|(_, value)| **value != ZERO);
    entries.map(|(at, value)| (at % a.nrows(), at / a.nrows(), *value)).collect()
}

/// A·B, in time proportional to the nonzeros of A.
pub fn sparse_product(a: &Matrix, b: &Matrix) -> Matrix {
    let entries = nonzeros(a);
    let mut product = Matrix::zeros(a.nrows(), b.ncols());
    map_columns(&mut product, |index, out| {
        let column = column_of(b, index);
        entries.iter().for_each(|&(row, inner, value)| out[row] += value * column[inner]);
    });
    product
}

/// A†·B, in time proportional to the nonzeros of A.
pub fn sparse_adjoint_product(a: &Matrix, b: &Matrix) -> Matrix {
    sparse_product(&a.adjoint(), b)
}

/// A·B from four real products, which nalgebra has fast kernels for.
pub fn dense_product(a: &Matrix, b: &Matrix) -> Matrix {
    let [a_re, b_re] = [a, b].map(|matrix| matrix.map(|entry| entry.re));
    let [a_im, b_im] = [a, b].map(|matrix| matrix.map(|entry| entry.im));
    (&a_re * &b_re - &a_im * &b_im).zip_map(&(a_re * b_im + a_im * b_re), Complex64::new)
}

/// Multiplies row i by `factors[i]`.
pub fn scale_rows(states: &mut Matrix, factors: &[Complex64]) {
    if factors.iter().any(|factor| *factor != Complex64::ONE) {
        map_columns(states, |_, column| {
            column.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        });
    }
}

/// `work(index, column)` for each column, in order. A large block is spread over threads.
pub fn map_columns<R: Send>(
    states: &mut Matrix,
    work: impl Fn(usize, &mut [Complex64]) -> R + Sync,
) -> Vec<R> {
    let (rows, large) = (states.nrows().max(1), states.len() >= LARGE_BLOCK);
    let work = |(index, column)| work(index, column);
    if large && rayon::current_num_threads() > 1 {
        states.as_mut_slice().par_chunks_mut(rows).enumerate().map(work).collect()
    } else {
        states.as_mut_slice().chunks_mut(rows).enumerate().map(work).collect()
    }
}

/// Column `index` of a block.
pub fn column_of(states: &Matrix, index: usize) -> &[Complex64] {
    &states.as_slice()[index * states.nrows()..][..states.nrows()]
}

/// The matrix with orthonormal columns that is closest to `a`.
pub fn polar(a: &Matrix) -> Matrix {
    let svd = a.clone().try_svd(true, true, f64::EPSILON, 10_000);
    match svd.and_then(|svd| svd.u.zip(svd.v_t)) {
        Some((u, v_adjoint)) => u * v_adjoint,
        None => a.clone().qr().q(),
    }
}

/// A unitary matrix as V · diag(e^{iθ}) · V†, with θ in [−π, π].
pub struct UnitaryEigen {
    pub angles: Vec<f64>,
    pub vectors: Matrix,
}

impl UnitaryEigen {
    /// Takes two Hermitian eigenproblems, since Schur iterations can hang on permutations. The
    /// first finds an arc free of eigenvalues; the Cayley transform about that arc has the
    /// matrix's eigenvectors and is well conditioned.
    pub fn new(unitary: &Matrix) -> Self {
        let cosines = (unitary + unitary.adjoint()).scale(0.5).symmetric_eigenvalues();
        let angles = cosines.iter().map(|cosine| cosine.clamp(-1.0, 1.0).acos());
        let mut marks: Vec<f64> = angles.flat_map(|angle| [angle, -angle]).collect();
        marks.sort_by(f64::total_cmp);
        marks.push(marks[0] + TAU);
        let gaps = marks.windows(2).map(|pair| (pair[1] - pair[0], (pair[0] + pair[1]) / 2.0));
        let free = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(PI, |(_, middle)| middle);

        let turned = unitary * Complex64::cis(PI - free);
        let identity = Matrix::identity(unitary.nrows(), unitary.nrows());
        let cayley = (&turned + &identity).lu().solve(&(&turned - &identity)).unwrap_or(identity);
        let vectors = ((cayley.adjoint() - &cayley) * (0.5 * I)).symmetric_eigen().eigenvectors;
        let images = unitary * &vectors;
        let pairs = vectors.column_iter().zip(images.column_iter());
        Self { angles: pairs.map(|(vector, image)| vector.dotc(&image).arg()).collect(), vectors }
    }

    /// The unitary with the same eigenvectors and each angle θ replaced by `map(θ)`.
    pub fn with_angles(&self, map: impl Fn(f64) -> f64) -> Matrix {
        let phases: Vec<_> = self.angles.iter().map(|&angle| Complex64::cis(map(angle))).collect();
        let mut right = self.vectors.adjoint();
        scale_rows(&mut right, &phases);
        dense_product(&self.vectors, &right)
    }
}
