//! The drift's eigenvectors, each labelled by the bare state that it overlaps most.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Hamiltonian;
use crate::base::linalg::{
    HermitianEigen, Matrix, Scalar, add_scaled, dot, map_columns, scale_rows,
};
use crate::problem::Basis;
use crate::{Control, Error};

/// A label names its eigenvector only if that holds clearly more than half of the bare state.
const CLEAR_WEIGHT: f64 = 0.55;
/// Every best assignment of labels holds the pairs with more weight than this.
const CERTAIN_WEIGHT: f64 = 2.0 / 3.0;
/// The most labels that are assigned together. That takes cubic time, and cannot be stopped.
const MOST_CONTESTED: usize = 400;

/// The drift is diagonalised in the blocks that its couplings connect: under the RWA, one per
/// number of excitations. A state that nothing couples is in no block.
#[derive(Debug)]
pub struct Eigensystem {
    /// By label, in rad/ns.
    pub energies: Vec<f64>,
    blocks: Vec<Block>,
}

#[derive(Debug)]
struct Block {
    indices: Vec<usize>,
    /// Column j is the eigenvector labelled `indices[j]`, with a positive overlap.
    vectors: DMatrix<f64>,
    /// Their imaginary parts, if the drift has one.
    imaginary: Option<DMatrix<f64>>,
}

impl Eigensystem {
    pub fn new(hamiltonian: &Hamiltonian, control: &Control) -> Result<Self, Error> {
        Self::of(hamiltonian.energies.clone(), hamiltonian.drift_entries(), control)
    }

    /// Of diag(`energies`) plus `entries`.
    pub fn of(
        mut energies: Vec<f64>,
        entries: Vec<(usize, usize, Complex64)>,
        control: &Control,
    ) -> Result<Self, Error> {
        let mut neighbours = vec![Vec::new(); energies.len()];
        for (row, column, value) in entries {
            neighbours[row].push((column, value));
        }
        let mut place = vec![None; energies.len()];
        let mut blocks = Vec::new();
        for first in 0..energies.len() {
            if place[first].is_some() || neighbours[first].is_empty() {
                continue;
            }
            place[first] = Some(0);
            let (mut indices, mut entries) = (vec![first], Vec::new());
            let mut row = 0;
            while let Some(&index) = indices.get(row) {
                for &(other, value) in &neighbours[index] {
                    let column = *place[other].get_or_insert_with(|| {
                        indices.push(other);
                        indices.len() - 1
                    });
                    entries.push((row, column, value));
                }
                entries.push((row, row, (energies[index] - energies[first]).into()));
                row += 1;
            }
            let origin = energies[first];
            let (values, vectors, imaginary) = if entries.iter().all(|entry| entry.2.im == 0.0) {
                let (values, vectors) =
                    labelled(row, entries.iter().map(|&(i, j, z)| (i, j, z.re)), control)?;
                (values, vectors, None)
            } else {
                let (values, vectors) = labelled(row, entries.into_iter(), control)?;
                (values, vectors.map(|z| z.re), Some(vectors.map(|z| z.im)))
            };
            indices.iter().zip(values).for_each(|(&index, value)| energies[index] = origin + value);
            blocks.push(Block { indices, vectors, imaginary });
        }
        Ok(Self { energies, blocks })
    }

    /// The labels that do not clearly name one eigenvector, each with its weight in that vector.
    pub fn ambiguous(&self) -> impl Iterator<Item = (usize, f64)> {
        let weights = self.blocks.iter().flat_map(|block| {
            block
                .indices
                .iter()
                .enumerate()
                .map(|(j, &label)| (label, block.vectors[(j, j)].powi(2)))
        });
        weights.filter(|&(_, weight)| weight < CLEAR_WEIGHT)
    }

    /// exp(−i H t), on states that have components in the basis `from` and get them in `to`.
    pub fn evolve(
        &self,
        states: &mut Matrix,
        [from, to]: [Basis; 2],
        time: f64,
        control: &Control,
    ) -> Result<(), Error> {
        if from == Basis::Bare {
            self.dress(states, control)?;
        }
        let phases: Vec<_> = self.energies.iter().map(|e| Complex64::cis(-e * time)).collect();
        scale_rows(states, &phases);
        if to == Basis::Bare { self.undress(states, control) } else { Ok(()) }
    }

    /// Rewrites states from dressed to bare components.
    pub fn undress(&self, states: &mut Matrix, control: &Control) -> Result<(), Error> {
        self.transform(states, Complex64::I, control, |vector, j, part, image| {
            if part[j] != 0.0 {
                add_scaled(image, part[j], vector);
            }
        })
    }

    /// Rewrites states from bare to dressed components.
    pub fn dress(&self, states: &mut Matrix, control: &Control) -> Result<(), Error> {
        self.transform(states, -Complex64::I, control, |vector, j, part, image| {
            image[j] = dot(vector, part)
        })
    }

    /// `add(vector, its index, part, image)` adds one eigenvector's share to the image of a state's
    /// real or imaginary part within a block. The vectors' imaginary parts count with the factor `unit`.
    fn transform(
        &self,
        states: &mut Matrix,
        unit: Complex64,
        control: &Control,
        add: impl Fn(&[f64], usize, &[f64], &mut [f64]) + Sync,
    ) -> Result<(), Error> {
        if self.blocks.is_empty() {
            return Ok(());
        }
        let outcomes = map_columns(states, |_, state| {
            let (mut parts, mut images) = (Vec::new(), Vec::new());
            for Block { indices, vectors, imaginary } in &self.blocks {
                control.check()?;
                let size = indices.len();
                parts.clear();
                parts.extend(indices.iter().map(|&index| state[index].re));
                parts.extend(indices.iter().map(|&index| state[index].im));
                indices.iter().for_each(|&index| state[index] = Complex64::ZERO);
                for (vectors, unit) in
                    [vectors].into_iter().chain(imaginary).zip([Complex64::ONE, unit])
                {
                    images.clear();
                    images.resize(2 * size, 0.0);
                    for (j, vector) in vectors.as_slice().chunks(size).enumerate() {
                        for (part, image) in parts.chunks(size).zip(images.chunks_mut(size)) {
                            add(vector, j, part, image);
                        }
                    }
                    for (row, &index) in indices.iter().enumerate() {
                        state[index] += unit * Complex64::new(images[row], images[size + row]);
                    }
                }
            }
            Ok(())
        });
        outcomes.into_iter().collect()
    }
}

/// The eigenvalues and eigenvectors of one block in the order of their labels, each with a positive
/// overlap.
fn labelled<T: Scalar>(
    size: usize,
    entries: impl Iterator<Item = (usize, usize, T)>,
    control: &Control,
) -> Result<(Vec<f64>, DMatrix<T>), Error> {
    let mut block = DMatrix::zeros(size, size);
    entries.for_each(|(row, column, value)| block[(row, column)] += value);
    let HermitianEigen { values, vectors } = HermitianEigen::new(block, control)?;
    let order = labels(&vectors.map(T::modulus), control)?;
    let mut vectors = vectors.select_columns(&order);
    for (label, mut vector) in vectors.column_iter_mut().enumerate() {
        vector *= vector[label].signum().conjugate();
    }
    Ok((order.iter().map(|&column| values[column]).collect(), vectors))
}

/// For each bare state its eigenvector's column, so that the total weight is the largest. Where too
/// many are contested for that, the clearest choose first.
fn labels(vectors: &DMatrix<f64>, control: &Control) -> Result<Vec<usize>, Error> {
    let size = vectors.nrows();
    let mut claims: Vec<_> = vectors.column_iter().map(|v| v.amax().powi(2)).zip(0..).collect();
    claims.sort_by(|a, b| b.0.total_cmp(&a.0));
    let certain = claims.partition_point(|(weight, _)| *weight > CERTAIN_WEIGHT);
    let (first, contested) = claims.split_at(certain.max(size.saturating_sub(MOST_CONTESTED)));

    let (mut order, mut free) = (vec![0; size], Vec::from_iter(0..size));
    let weight = |row: usize, column: usize| vectors[(row, column)].powi(2);
    for &(_, column) in first {
        control.check()?;
        let best = (0..free.len())
            .max_by(|&a, &b| weight(free[a], column).total_cmp(&weight(free[b], column)));
        order[free.remove(best.unwrap_or(0))] = column;
    }
    let row = |&row: &usize| contested.iter().map(move |&(_, column)| weight(row, column));
    let chosen = lsap::solve(free.len(), free.len(), &free.iter().flat_map(row).collect(), true)
        .map_or_else(|_| (0..free.len()).collect(), |(_, columns)| columns);
    for (row, choice) in free.into_iter().zip(chosen) {
        order[row] = contested[choice].1;
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random, rng};

    fn mixed(size: usize, coupling: f64) -> DMatrix<f64> {
        let mut rng = rng(size as u64);
        let noise = DMatrix::from_fn(size, size, |_, _| coupling * random(&mut rng).re);
        let levels = DMatrix::from_fn(size, size, |i, j| if i == j { i as f64 } else { 0.0 });
        HermitianEigen::new(levels + noise.transpose() + noise, &Control::default())
            .unwrap()
            .vectors
    }

    #[test]
    fn labels_have_the_largest_total_weight() {
        for (size, coupling) in [(2, 0.01), (12, 0.3), (40, 0.3), (40, 3.0)] {
            let weights = mixed(size, coupling).map(f64::abs);
            let total = |order: Vec<usize>| -> f64 {
                order.into_iter().enumerate().map(|at| weights[at].powi(2)).sum()
            };
            let squares = weights.transpose().iter().map(|x| x * x).collect();
            let best = lsap::solve(size, size, &squares, true).unwrap().1;
            let found = labels(&weights, &Control::default()).unwrap();
            assert!((total(found) - total(best)).abs() < 1e-12, "{size}, {coupling}");
        }
    }

    #[test]
    fn among_too_many_contested_labels_the_clear_ones_still_hold() {
        let size = MOST_CONTESTED + 100;
        let vectors = mixed(size, 0.8);
        let mut order = labels(&vectors, &Control::default()).unwrap();
        let clear = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
        let clear: Vec<_> = clear.filter(|&at| vectors[at].powi(2) > 0.6).collect();
        assert!((1..100).contains(&clear.len()), "{}", clear.len());
        assert!(clear.iter().all(|&(row, column)| order[row] == column));
        order.sort_unstable();
        assert!(order.into_iter().eq(0..size));
    }
}
