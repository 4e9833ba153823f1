//! Real operators stored by diagonals, which is what products of ladder operators are.

use std::collections::BTreeMap;

use super::Space;
use crate::problem::Factor;

/// (O x)[i] = Σ_offset diagonals[offset][i] · x[i + offset]. Entries that reach outside are zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Operator {
    diagonals: BTreeMap<isize, Vec<f64>>,
}

impl Operator {
    /// The product of `factors`, left to right, each truncated to the space.
    pub fn product(space: &Space, factors: &[(usize, Factor)]) -> Self {
        let n = space.dimension();
        let identity = Self { diagonals: BTreeMap::from([(0, vec![1.0; n])]) };
        factors.iter().fold(identity, |left, &(mode, factor)| {
            let mut product = Self::default();
            for (row, column, value) in left.entries() {
                let level = space.level(column, mode);
                let (stride, number) = (space.stride(mode), level as f64);
                if matches!(factor, Factor::Lower | Factor::X) && level + 1 < space.levels()[mode] {
                    product.add_entry(n, row, column + stride, value * (number + 1.0).sqrt());
                }
                if matches!(factor, Factor::Raise | Factor::X) && level > 0 {
                    product.add_entry(n, row, column - stride, value * number.sqrt());
                }
                match factor {
                    Factor::Number => product.add_entry(n, row, column, value * number),
                    Factor::Z => product.add_entry(n, row, column, value * (1.0 - 2.0 * number)),
                    _ => {}
                }
            }
            product
        })
    }

    pub fn add_entry(&mut self, dimension: usize, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            let offset = column as isize - row as isize;
            self.diagonals.entry(offset).or_insert_with(|| vec![0.0; dimension])[row] += value;
        }
    }

    pub fn is_zero(&self) -> bool {
        self.diagonals.is_empty()
    }

    pub fn diagonals(&self) -> impl Iterator<Item = (isize, &[f64])> {
        self.diagonals.iter().map(|(&offset, values)| (offset, values.as_slice()))
    }

    /// The nonzero entries as (row, column, value).
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.diagonals().flat_map(|(offset, values)| {
            let nonzero = values.iter().enumerate().filter(|(_, value)| **value != 0.0);
            nonzero.map(move |(row, &value)| (row, row.wrapping_add_signed(offset), value))
        })
    }

    /// An upper bound on the spectral norm.
    pub fn norm_bound(&self) -> f64 {
        let largest = |values: &[f64]| values.iter().fold(0.0, |max, v| v.abs().max(max));
        self.diagonals().map(|(_, values)| largest(values)).sum()
    }
}
