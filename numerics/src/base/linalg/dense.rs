//! Products and solutions of dense complex matrices.

use num_complex::Complex64;

use super::vectors::add_scaled;
use super::{Matrix, ZERO};
use crate::{Control, Error};

/// The multiplications between two looks at the control: some tens of milliseconds.
const STRETCH: usize = 1 << 26;

/// A·B from four real products, which nalgebra has fast kernels for.
pub fn product(a: &Matrix, b: &Matrix, control: &Control) -> Result<Matrix, Error> {
    let (a_re, a_im) = (a.map(|entry| entry.re), a.map(|entry| entry.im));
    let width = (STRETCH / a.len().max(1)).max(8);
    let mut product = Matrix::zeros(a.nrows(), b.ncols());
    for first in (0..b.ncols()).step_by(width) {
        control.check()?;
        let b = b.columns(first, width.min(b.ncols() - first));
        let (b_re, b_im) = (b.map(|entry| entry.re), b.map(|entry| entry.im));
        let (re, im) = (&a_re * &b_re - &a_im * &b_im, &a_re * b_im + &a_im * b_re);
        product.columns_mut(first, b.ncols()).copy_from(&re.zip_map(&im, Complex64::new));
    }
    Ok(product)
}

/// A⁻¹B by Gauss and Jordan's elimination, with partial pivoting; none if A is singular.
pub fn solve(a: &Matrix, b: &Matrix, control: &Control) -> Result<Option<Matrix>, Error> {
    let n = a.nrows();
    let mut both = a.clone().resize_horizontally(n + b.ncols(), ZERO);
    both.columns_mut(n, b.ncols()).copy_from(b);
    for k in 0..n {
        control.check()?;
        both.swap_rows(k, k + both.column(k).rows_range(k..).icamax());
        let (pivots, later) = both.as_mut_slice()[k * n..].split_at_mut(n);
        if pivots[k] == ZERO {
            return Ok(None);
        }
        for column in later.chunks_mut(n) {
            let factor = column[k] / pivots[k];
            add_scaled(column, -factor, pivots);
            column[k] = factor;
        }
    }
    Ok(Some(both.columns(n, b.ncols()).into()))
}
