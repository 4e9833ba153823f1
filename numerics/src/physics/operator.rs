//! Real operators stored by diagonals, which is what products of ladder operators are.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::Space;
use crate::base::linalg::ZERO;
use crate::problem::{Factor, Mode, ModeKind, Spectrum};

/// (O x)[i] = Σ_offset diagonals[offset][i] · x[i + offset]. Entries that reach outside are zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Operator {
    diagonals: BTreeMap<isize, Vec<f64>>,
}

impl Spectrum {
    /// The nonzero elements (row, column, value) of one mode's operator on its lowest `levels`.
    pub fn elements(&self, factor: Factor, levels: usize) -> Vec<(usize, usize, Complex64)> {
        let diagonal =
            |value: fn(f64) -> f64| (0..levels).map(|n| (n, n, value(n as f64).into())).collect();
        let given =
            if let Factor::Named(index) = factor { self.named.get(index) } else { self.x.as_ref() };
        let mut elements: Vec<_> = match (factor, given) {
            (Factor::Number, _) => diagonal(|n| n),
            (Factor::Z, _) => diagonal(|n| 1.0 - 2.0 * n),
            (_, Some(matrix)) => {
                let size = levels.min(matrix.nrows());
                (0..size).flat_map(|j| (0..size).map(move |k| (j, k, matrix[(j, k)]))).collect()
            }
            (_, None) => {
                let step = |n: usize| {
                    [(n - 1, n), (n, n - 1)].map(|(j, k)| (j, k, (n as f64).sqrt().into()))
                };
                (1..levels).flat_map(step).collect()
            }
        };
        elements.retain(|&(row, column, value)| match factor {
            _ if value == ZERO => false,
            Factor::Lower => self.rank(row) < self.rank(column),
            Factor::Raise => self.rank(row) > self.rank(column),
            _ => true,
        });
        elements
    }
}

impl Mode {
    /// As [`Spectrum::elements`]. A transmon keeps only those within `reach` levels.
    pub fn elements(
        &self,
        factor: Factor,
        levels: usize,
        reach: usize,
    ) -> Vec<(usize, usize, Complex64)> {
        let mut elements = self.spectrum.elements(factor, levels);
        if self.kind == ModeKind::Transmon {
            elements.retain(|(row, column, _)| row.abs_diff(*column) <= reach);
        }
        elements
    }
}

/// One mode, and the elements of an operator on it.
pub type Local = (usize, Vec<(usize, usize, Complex64)>);

impl Operator {
    /// The product of a harmonic ladder's `factors`, left to right, each truncated to the space.
    pub fn product(space: &Space, factors: &[(usize, Factor)]) -> Self {
        let ladder = Spectrum::default();
        let local = |&(mode, factor): &(usize, Factor)| {
            (mode, ladder.elements(factor, space.levels()[mode]))
        };
        let [real, _] = Self::parts(space, factors.iter().map(local));
        real
    }

    /// The real and the imaginary part of a product, left to right.
    pub fn parts(space: &Space, factors: impl IntoIterator<Item = Local>) -> [Self; 2] {
        let n = space.dimension();
        let identity = Self { diagonals: BTreeMap::from([(0, vec![1.0; n])]) };
        factors.into_iter().fold([identity, Self::default()], |left, (mode, elements)| {
            let mut by_row = vec![Vec::new(); space.levels()[mode]];
            for (row, column, value) in elements {
                by_row[row]
                    .push(((column as isize - row as isize) * space.stride(mode) as isize, value));
            }
            let [mut re, mut im] = [Self::default(), Self::default()];
            for (part, unit) in left.iter().zip([Complex64::ONE, Complex64::I]) {
                for (row, inner, value) in part.entries() {
                    for &(offset, element) in &by_row[space.level(inner, mode)] {
                        let (column, value) =
                            (inner.wrapping_add_signed(offset), unit * value * element);
                        re.add_entry(n, row, column, value.re);
                        im.add_entry(n, row, column, value.im);
                    }
                }
            }
            [re, im]
        })
    }

    /// With the entries of `map(row, column, value)`.
    pub fn mapped(&self, map: impl Fn(usize, usize, f64) -> (usize, usize, f64)) -> Self {
        let (mut mapped, n) = (Self::default(), self.diagonals.values().next().map_or(0, Vec::len));
        for (row, column, value) in
            self.entries().map(|(row, column, value)| map(row, column, value))
        {
            mapped.add_entry(n, row, column, value);
        }
        mapped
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
