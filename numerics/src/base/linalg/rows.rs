//! Least squares in a wide real matrix: few rows, each of them long.

use pulp::{Arch, Simd, WithSimd};

use super::{add_scaled, dot};
use crate::base::lanes::{Buffer, Lanes, Packed};
use crate::base::parallel;
use crate::{Control, Error};

/// Rows are padded to the widest vector.
const PADDING: usize = 8;
/// Inner products are taken among so many rows at once, in registers.
const TILE: usize = 4;
/// The reals of a row that are taken at a time, so that a band of rows stays in the first cache.
const STRETCH: usize = 256;
/// The rows of a product that a thread takes at a time.
const BAND: usize = 4 * TILE;
/// Multiplications from which a product is worth a second thread.
const PARALLEL_WORK: usize = 1 << 22;

/// A matrix J, row by row.
pub struct Rows {
    values: Buffer<f64>,
    count: usize,
    len: usize,
    stride: usize,
}

impl Rows {
    pub fn zeros(count: usize, len: usize) -> Self {
        // An odd number of cache lines keeps the rows out of each other's cache sets.
        let stride = (len.div_ceil(PADDING) | 1) * PADDING;
        Self { values: Buffer::new(count.next_multiple_of(BAND) * stride), count, len, stride }
    }

    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f64]> {
        let rows = self.values.reals_mut().chunks_mut(self.stride).take(self.count);
        rows.map(|row| &mut row[..self.len])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.values.reals().chunks(self.stride).take(self.count).map(|row| &row[..self.len])
    }

    /// J x.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        self.iter().map(|row| dot(row, x)).collect()
    }

    /// x −= Jᵀ y.
    pub fn subtract_combination(&self, y: &[f64], x: &mut [f64]) {
        self.iter().zip(y).for_each(|(row, &y)| add_scaled(x, -y, row));
    }

    /// J Jᵀ.
    pub fn gram(&self, control: &Control) -> Result<Symmetric, Error> {
        let size = self.count.next_multiple_of(BAND);
        let mut lower = Self::zeros(self.count, size);
        let spread = self.count * self.count * self.len >= PARALLEL_WORK;
        let stride = lower.stride;
        let bands = lower.values.reals_mut().chunks_mut(BAND * stride).enumerate();
        parallel::try_map(bands, spread, |(band, sums)| {
            Arch::new().dispatch(Products { rows: self, first: band * BAND, sums, stride });
            control.check()
        })?;
        Ok(Symmetric { lower })
    }
}

/// Adds the products of a band of rows with every row up to its own to `sums`.
struct Products<'a> {
    rows: &'a Rows,
    first: usize,
    sums: &'a mut [f64],
    stride: usize,
}

impl WithSimd for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { rows, first, sums, stride } = self;
        let (l, values) = (Packed::<S, f64>::new(simd), rows.values.reals());
        for start in (0..rows.stride).step_by(STRETCH) {
            let len = STRETCH.min(rows.stride - start);
            let tile = |first: usize| -> [&[S::f64s]; TILE] {
                std::array::from_fn(|k| {
                    bytemuck::cast_slice(&values[(first + k) * rows.stride + start..][..len])
                })
            };
            for j in (0..(first + BAND).min(rows.count)).step_by(TILE) {
                for i in (first.max(j)..(first + BAND).min(rows.count)).step_by(TILE) {
                    let products = tile_products(l, tile(i), tile(j));
                    for (a, products) in products.into_iter().enumerate() {
                        let sums = &mut sums[(i - first + a) * stride + j..][..TILE];
                        for (sum, product) in sums.iter_mut().zip(products) {
                            *sum += l.sum(product);
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn tile_products<L: Lanes>(
    l: L,
    a: [&[L::Vector]; TILE],
    b: [&[L::Vector]; TILE],
) -> [[L::Vector; TILE]; TILE] {
    let len = a[0].len();
    let mut sums = [[l.splat(0.0); TILE]; TILE];
    assert!(a.iter().chain(&b).all(|row| row.len() == len));
    for k in 0..len {
        let b = [b[0][k], b[1][k], b[2][k], b[3][k]];
        for (sums, a) in sums.iter_mut().zip(a) {
            for (sum, b) in sums.iter_mut().zip(b) {
                *sum = l.mul_add(a[k], b, *sum);
            }
        }
    }
    sums
}

/// A positive semidefinite matrix G.
pub struct Symmetric {
    lower: Rows,
}

impl Symmetric {
    pub fn largest_diagonal(&self) -> f64 {
        self.lower.iter().enumerate().map(|(i, row)| row[i]).fold(0.0, f64::max)
    }

    /// G += weight · v vᵀ, for the v that holds `values` from `first` on.
    pub fn add_outer(&mut self, weight: f64, first: usize, values: &[f64]) {
        for (row, value) in self.lower.iter_mut().skip(first).zip(values) {
            add_scaled(&mut row[first..], weight * value, values);
        }
    }

    /// Cholesky's factor of G + shift; none if rounding has left that indefinite.
    pub fn factor(&self, shift: f64, control: &Control) -> Result<Option<Cholesky>, Error> {
        let mut lower = Rows::zeros(self.lower.count, self.lower.count);
        let stride = lower.stride;
        for (i, source) in self.lower.iter().enumerate() {
            control.check()?;
            let (done, row) = lower.values.reals_mut().split_at_mut(i * stride);
            row[..i].copy_from_slice(&source[..i]);
            substitute(done, stride, &mut row[..i]);
            let pivot = source[i] + shift - dot(&row[..i], &row[..i]);
            if pivot <= 0.0 || !pivot.is_finite() {
                return Ok(None);
            }
            row[i] = pivot.sqrt();
        }
        Ok(Some(Cholesky { lower }))
    }
}

/// L, with L Lᵀ the matrix that was factored.
pub struct Cholesky {
    lower: Rows,
}

impl Cholesky {
    /// (L Lᵀ)⁻¹ b.
    pub fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        let (values, stride) = (self.lower.values.reals(), self.lower.stride);
        substitute(values, stride, &mut b);
        for i in (0..b.len()).rev() {
            let row = &values[i * stride..][..=i];
            b[i] /= row[i];
            let (earlier, own) = b.split_at_mut(i);
            add_scaled(earlier, -own[0], &row[..i]);
        }
        b
    }
}

/// b ← L⁻¹ b.
fn substitute(lower: &[f64], stride: usize, b: &mut [f64]) {
    Arch::new().dispatch(
        #[inline(always)]
        || {
            for (j, row) in lower.chunks(stride).take(b.len()).enumerate() {
                b[j] = (b[j] - dot(&row[..j], &b[..j])) / row[j];
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::testing::{random, rng};

    #[test]
    fn a_damped_solve_matches_the_dense_formula() {
        let (mut rng, control) = (rng(0), Control::default());
        for (count, len) in [(1, 1), (5, 3), (19, 700), (37, 257)] {
            let dense = DMatrix::from_fn(count, len, |_, _| random(&mut rng).re);
            let b = DVector::from_fn(count, |_, _| random(&mut rng).re);
            let mut rows = Rows::zeros(count, len);
            for (row, source) in rows.iter_mut().zip(dense.row_iter()) {
                row.copy_from_slice(source.transpose().as_slice());
            }
            let mut gram = rows.gram(&control).unwrap();
            gram.add_outer(2.0, 0, b.as_slice());
            let y = gram.factor(0.1, &control).unwrap().unwrap().solve(b.as_slice().into());
            let whole = &dense * dense.transpose() + 2.0 * &b * b.transpose();
            let y = DVector::from_vec(y);
            assert!((whole * &y + 0.1 * &y - &b).amax() < 1e-10, "{count} × {len}");
        }
    }
}
