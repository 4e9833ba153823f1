//! The drift's eigenvectors, each labelled by the bare state that it overlaps most.

use nalgebra::DMatrix;

use super::Hamiltonian;
use crate::linalg::{Matrix, ZERO};

/// A label names its eigenvector only if that holds clearly more than half of the bare state.
const CLEAR_WEIGHT: f64 = 0.55;

/// The drift is diagonalised in the blocks that its couplings connect: under the RWA, one per
/// number of excitations. A state that nothing couples is in no block.
#[derive(Clone, Debug)]
pub struct Eigensystem {
    /// By label, in rad/ns.
    pub energies: Vec<f64>,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
struct Block {
    indices: Vec<usize>,
    /// Column j is the eigenvector labelled `indices[j]`, with a positive overlap.
    vectors: DMatrix<f64>,
}

impl Eigensystem {
    pub fn new(hamiltonian: &Hamiltonian) -> Self {
        let mut energies = hamiltonian.energies.clone();
        let mut neighbours = vec![Vec::new(); energies.len()];
        for (row, column, value) in hamiltonian.coupling.entries() {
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
                entries.push((row, row, energies[index] - energies[first]));
                row += 1;
            }
            let mut drift = DMatrix::zeros(row, row);
            for (row, column, value) in entries {
                drift[(row, column)] = value;
            }
            let origin = energies[first];
            let (values, vectors) = labelled_eigen(drift);
            for (&index, value) in indices.iter().zip(values) {
                energies[index] = origin + value;
            }
            blocks.push(Block { indices, vectors });
        }
        Self { energies, blocks }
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

    /// Rewrites states from dressed to bare components.
    pub fn undress(&self, states: &mut Matrix) {
        self.transform(states, |vectors, row, column| vectors[(row, column)]);
    }

    /// Rewrites states from bare to dressed components.
    pub fn dress(&self, states: &mut Matrix) {
        self.transform(states, |vectors, row, column| vectors[(column, row)]);
    }

    fn transform(&self, states: &mut Matrix, entry: impl Fn(&DMatrix<f64>, usize, usize) -> f64) {
        let mut image = Vec::new();
        for mut state in states.column_iter_mut() {
            for Block { indices, vectors } in &self.blocks {
                image.clear();
                image.resize(indices.len(), ZERO);
                for (column, &index) in indices.iter().enumerate() {
                    for (row, sum) in image.iter_mut().enumerate() {
                        *sum += state[index] * entry(vectors, row, column);
                    }
                }
                for (&index, &value) in indices.iter().zip(&image) {
                    state[index] = value;
                }
            }
        }
    }
}

/// Eigenvalues and vectors in the order that maximises the total weight on the diagonal.
fn labelled_eigen(symmetric: DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let size = symmetric.nrows();
    let eigen = symmetric.symmetric_eigen();
    let weights = eigen.eigenvectors.transpose().iter().map(|overlap| overlap * overlap).collect();
    let order = lsap::solve(size, size, &weights, true)
        .map_or_else(|_| (0..size).collect(), |(_, columns)| columns);
    let vectors = DMatrix::from_fn(size, size, |row, label| {
        let vector = eigen.eigenvectors.column(order[label]);
        vector[row] * vector[label].signum()
    });
    (order.iter().map(|&column| eigen.eigenvalues[column]).collect(), vectors)
}
