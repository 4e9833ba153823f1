//! The truncated product space. The first mode is the most significant.

use crate::base::linalg::Matrix;
use crate::problem::Mode;

#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    levels: Vec<usize>,
    strides: Vec<usize>,
}

impl Space {
    pub fn new(levels: &[usize]) -> Self {
        let strides = (0..levels.len()).map(|mode| levels[mode + 1..].iter().product()).collect();
        Self { levels: levels.to_vec(), strides }
    }

    pub fn dimension(&self) -> usize {
        self.levels.iter().product()
    }

    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    /// The distance between indices that differ by one excitation of `mode`.
    pub fn stride(&self, mode: usize) -> usize {
        self.strides[mode]
    }

    /// The level of `mode` in the basis state `index`.
    pub fn level(&self, index: usize, mode: usize) -> usize {
        index / self.strides[mode] % self.levels[mode]
    }

    pub fn label(&self, index: usize) -> Vec<usize> {
        (0..self.levels.len()).map(|mode| self.level(index, mode)).collect()
    }

    /// The index of `label`, unless it lies beyond the truncation.
    pub fn index(&self, label: &[usize]) -> Option<usize> {
        let modes = label.iter().zip(&self.levels).zip(&self.strides);
        modes.map(|((level, count), stride)| (level < count).then(|| level * stride)).sum()
    }

    /// Σ_m weights[m] · n_m for each basis state.
    pub fn weighted_numbers(&self, weights: &[f64]) -> Vec<f64> {
        let modes = self.levels.iter().zip(weights);
        modes.fold(vec![0.0], |sums, (&count, weight)| {
            let levels = |sum: f64| (0..count).map(move |level| sum + weight * level as f64);
            sums.into_iter().flat_map(levels).collect()
        })
    }

    /// States of the space `from` in this one: further levels are dropped, missing ones are zero.
    pub fn import(&self, from: &Space, states: &Matrix) -> Matrix {
        if from == self {
            return states.clone();
        }
        let mut imported = Matrix::zeros(self.dimension(), states.ncols());
        for index in 0..self.dimension() {
            if let Some(source) = from.index(&self.label(index)) {
                imported.set_row(index, &states.row(source));
            }
        }
        imported
    }

    /// A basis state as a job writes it.
    pub fn describe(&self, modes: &[Mode], index: usize) -> String {
        let levels = modes.iter().zip(self.label(index));
        let parts: Vec<_> = levels.map(|(mode, level)| format!("{}: {level}", mode.name)).collect();
        format!("{{{}}}", parts.join(", "))
    }
}
