//! Tiles with a pair of vectors for each basis state, and one column in each lane.

use num_complex::Complex64;

use crate::base::lanes::{Buffer, Lanes};

/// With `spare` pairs after the `rows`.
pub fn across_lanes<L: Lanes>(columns: &[Complex64], rows: usize, spare: usize) -> Buffer<f64> {
    let mut tile = Buffer::new(2 * L::WIDTH * (rows + spare));
    for (lane, column) in columns.chunks(rows).enumerate() {
        for (row, value) in tile.reals_mut().chunks_mut(2 * L::WIDTH).zip(column) {
            (row[lane], row[L::WIDTH + lane]) = (value.re + L::FLOOR, value.im);
        }
    }
    tile
}

pub fn from_lanes<L: Lanes>(tile: &Buffer<f64>, rows: usize, columns: &mut [Complex64]) {
    for (lane, column) in columns.chunks_mut(rows).enumerate() {
        for (row, value) in tile.reals().chunks(2 * L::WIDTH).zip(column) {
            *value = Complex64::new(row[lane], row[L::WIDTH + lane]);
        }
    }
}
