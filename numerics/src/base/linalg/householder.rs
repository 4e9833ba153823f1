//! Householder's reflections I − 2uu†, and the orthonormal bases that they give.

use nalgebra::DMatrix;

use super::Scalar;
use super::vectors::{add_scaled, dot};
use crate::{Control, Error};

/// The square of a smaller norm loses its digits.
const SMALLEST_NORM: f64 = 1e-150;

/// Turns x into the axis u of the reflection that takes it to α·e₁, and gives α.
pub fn into_axis<T: Scalar>(x: &mut [T]) -> T {
    let norm = dot(x, x).real().sqrt();
    if norm < SMALLEST_NORM {
        x.fill(T::zero());
        return T::zero();
    }
    let image = -phase(x[0]).scale(norm);
    let length = (2.0 * norm * (norm + x[0].modulus())).sqrt();
    x[0] -= image;
    x.iter_mut().for_each(|entry| *entry = entry.unscale(length));
    image
}

/// z / |z|, and 1 for zero.
pub fn phase<T: Scalar>(z: T) -> T {
    if z.modulus() < SMALLEST_NORM { T::one() } else { z.unscale(z.modulus()) }
}

/// Reflects the last rows of each column, as many as `axis` has.
fn reflect<T: Scalar>(axis: &[T], columns: &mut [T], rows: usize) {
    for column in columns.chunks_exact_mut(rows) {
        let tail = &mut column[rows - axis.len()..];
        add_scaled(tail, dot(axis, tail).scale(-2.0), axis);
    }
}

/// H₀ H₁ ⋯ diag(`phases`). Column k of `axes` holds the axis of H_k, from row k + `shift` down.
pub fn accumulate<T: Scalar>(
    axes: &DMatrix<T>,
    shift: usize,
    phases: &[T],
    control: &Control,
) -> Result<DMatrix<T>, Error> {
    let rows = axes.nrows();
    let mut product = DMatrix::from_partial_diagonal(rows, phases.len(), phases);
    for first in (shift..phases.len()).rev() {
        control.check()?;
        let axis = &axes.as_slice()[(first - shift) * rows..][first..rows];
        reflect(axis, &mut product.as_mut_slice()[first * rows..], rows);
    }
    Ok(product)
}

/// Gram and Schmidt's basis for the columns, in their order. One that adds nothing to the span
/// still gets a new direction.
pub fn orthonormalised<T: Scalar>(
    mut columns: DMatrix<T>,
    control: &Control,
) -> Result<DMatrix<T>, Error> {
    let (rows, count) = (columns.nrows(), columns.nrows().min(columns.ncols()));
    let mut phases = Vec::new();
    for k in 0..count {
        control.check()?;
        let (column, later) = columns.as_mut_slice()[k * rows..count * rows].split_at_mut(rows);
        phases.push(phase(into_axis(&mut column[k..])));
        reflect(&column[k..], later, rows);
    }
    accumulate(&columns, 0, &phases, control)
}
