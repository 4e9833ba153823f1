//! Blocks of states, and dense linear algebra.
//!
//! The factorisations are written here because a library's cannot be stopped, and those of a large
//! model take minutes; faer also adds minutes to the build. These look at their [`Control`](crate::Control) after each O(n²) piece.

mod dense;
mod hermitian;
mod householder;
mod rows;
#[cfg(test)]
mod tests;
mod unitary;
mod vectors;

pub use dense::{product, solve};
pub use hermitian::HermitianEigen;
pub use householder::orthonormalised;
pub use rows::{Rows, Symmetric};
pub use unitary::{UnitaryEigen, polar};
pub use vectors::{add_scaled, dot};

use std::f64::consts::TAU;
use std::iter::Sum;

use nalgebra::{ComplexField, DMatrix};
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::parallel;

/// A real or a complex number.
pub trait Scalar: ComplexField<RealField = f64> + Copy {}
impl<T: ComplexField<RealField = f64> + Copy> Scalar for T {}

/// Column-major; a block of states has one state per column.
pub type Matrix = DMatrix<Complex64>;

/// The amplitudes from which one pass over a block is worth a second thread.
pub const LARGE_BLOCK: usize = 1 << 14;

/// The columns that a thread takes at a time.
const PIECE: usize = 8;

pub const I: Complex64 = Complex64::I;
pub const ZERO: Complex64 = Complex64::ZERO;

fn nonzeros(a: &Matrix) -> impl Iterator<Item = (usize, usize, Complex64)> {
    let entries = a.as_slice().iter().enumerate().filter(|(_, value)| **value != ZERO);
    entries.map(|(at, value)| (at % a.nrows(), at / a.nrows(), *value))
}

/// A·B, in time proportional to the nonzeros of A.
pub fn sparse_product(a: &Matrix, b: &Matrix) -> Matrix {
    apply(&nonzeros(a).collect::<Vec<_>>(), a.nrows(), b)
}

/// A†·B, in time proportional to the nonzeros of A.
pub fn sparse_adjoint_product(a: &Matrix, b: &Matrix) -> Matrix {
    let entries = nonzeros(a).map(|(row, column, value)| (column, row, value.conj()));
    apply(&entries.collect::<Vec<_>>(), a.ncols(), b)
}

fn apply(entries: &[(usize, usize, Complex64)], rows: usize, b: &Matrix) -> Matrix {
    let mut product = Matrix::zeros(rows, b.ncols());
    map_columns(&mut product, |index, out| {
        let column = column_of(b, index);
        entries.iter().for_each(|&(row, inner, value)| out[row] += value * column[inner]);
    });
    product
}

/// Multiplies row i by `factors[i]`.
pub fn scale_rows(states: &mut Matrix, factors: &[Complex64]) {
    if factors.iter().any(|factor| *factor != Complex64::ONE) {
        map_columns(states, |_, column| {
            column.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
        });
    }
}

/// Sets `scaled` to `states`, of the same shape, with row i multiplied by `factors[i]`.
pub fn copy_scaled(scaled: &mut Matrix, states: &Matrix, factors: &[Complex64]) {
    map_columns(scaled, |index, column| {
        let products = column_of(states, index).iter().zip(factors).map(|(a, b)| a * b);
        column.iter_mut().zip(products).for_each(|(value, product)| *value = product);
    });
}

/// ‖A‖².
pub fn norm_squared(a: &Matrix) -> f64 {
    sum_columns(a, |_, column| {
        let parts: &[f64] = bytemuck::cast_slice(column);
        dot(parts, parts)
    })
}

/// tr(A† · diag(`factors`) · B).
pub fn overlap(a: &Matrix, factors: &[Complex64], b: &Matrix) -> Complex64 {
    sum_columns(a, |index, a| {
        let terms = a.iter().zip(factors).zip(column_of(b, index));
        terms.map(|((a, factor), b)| a.conj() * (factor * b)).sum::<Complex64>()
    })
}

/// Σ `work(index, column)`, added in order. A large block is spread over threads.
pub fn sum_columns<R: Send + Sum>(
    states: &Matrix,
    work: impl Fn(usize, &[Complex64]) -> R + Sync,
) -> R {
    let rows = states.nrows().max(1);
    let sum = |piece, columns: &[Complex64]| -> R {
        (piece * PIECE..).zip(columns.chunks(rows)).map(|(index, column)| work(index, column)).sum()
    };
    let pieces = states.as_slice().chunks(PIECE * rows);
    parallel::map(pieces, states.len() >= LARGE_BLOCK, sum).into_iter().sum()
}

/// `work(index, column)` for each column, in order. A large block is spread over threads.
pub fn map_columns<R: Send>(
    states: &mut Matrix,
    work: impl Fn(usize, &mut [Complex64]) -> R + Sync,
) -> Vec<R> {
    let (rows, large) = (states.nrows().max(1), states.len() >= LARGE_BLOCK);
    let map = |piece, columns: &mut [Complex64]| -> Vec<R> {
        let columns = (piece * PIECE..).zip(columns.chunks_mut(rows));
        columns.map(|(index, column)| work(index, column)).collect()
    };
    let pieces = states.as_mut_slice().chunks_mut(PIECE * rows);
    parallel::map(pieces, large, map).into_iter().flatten().collect()
}

/// V with unit columns of seeded random phases, for which tr(V† M V) estimates the mean of M's diagonal.
pub fn mixture(rows: usize, columns: usize) -> Matrix {
    let (mut rng, size) = (ChaCha8Rng::seed_from_u64(0), (rows as f64).sqrt().recip());
    Matrix::from_fn(rows, columns, |_, _| Complex64::from_polar(size, rng.random_range(0.0..TAU)))
}

/// Column `index` of a block.
pub fn column_of(states: &Matrix, index: usize) -> &[Complex64] {
    &states.as_slice()[index * states.nrows()..][..states.nrows()]
}
