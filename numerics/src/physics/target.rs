//! A gate's inputs and wanted outputs at one truncation, as gate states.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use num_complex::Complex64;

use super::{Space, states};
use crate::base::linalg::{
    Matrix, ZERO, column_of, dot, mixture, norm_squared, product, sparse_adjoint_product,
    sparse_product, sum_columns,
};
use crate::problem::{Gate, Mode};
use crate::{Control, Error};

#[derive(Clone, Debug)]
pub struct Target {
    /// E.
    pub inputs: Arc<Matrix>,
    /// F.
    pub outputs: Arc<Matrix>,
    /// The `to` states: they span what F spans, and are sparse.
    pub code: Arc<Matrix>,
}

impl Target {
    pub fn new(gate: &Gate, modes: &[Mode], space: &Space) -> Self {
        let block = |list| Arc::new(states::block(modes, space, list));
        let inputs = block(&gate.from);
        let code = if gate.to == gate.from { inputs.clone() } else { block(&gate.to) };
        // With spectators, G acts on each of their states' columns alone.
        let outputs = match code.ncols() / gate.to.len() {
            1 => sparse_product(&code, &gate.matrix),
            copies => {
                sparse_product(&code, &Matrix::identity(copies, copies).kronecker(&gate.matrix))
            }
        };
        Self { inputs, outputs: outputs.into(), code }
    }

    /// Where there are over twice as many inputs, `count` random combinations that stand in for them.
    pub fn mixed(&self, count: usize, control: &Control) -> Result<Self, Error> {
        if self.inputs.ncols() <= 2 * count {
            return Ok(self.clone());
        }
        let mixture = mixture(self.inputs.ncols(), count);
        let [inputs, outputs] =
            [&self.inputs, &self.outputs].map(|states| product(states, &mixture, control));
        Ok(Self { inputs: inputs?.into(), outputs: outputs?.into(), code: self.code.clone() })
    }

    /// 1 − |tr(F† Y) / n̄|².
    pub fn infidelity(&self, states: &Matrix) -> f64 {
        let overlap =
            sum_columns(states, |index, state| dot(column_of(&self.outputs, index), state));
        1.0 - (overlap / states.ncols() as f64).norm_sqr()
    }

    /// 1 − ‖F† Y‖² / n̄.
    pub fn leakage(&self, states: &Matrix) -> f64 {
        1.0 - norm_squared(&sparse_adjoint_product(&self.code, states)) / states.ncols() as f64
    }

    /// Whether F E† is anything but a product of an operator on `modes` and one on the others.
    pub fn entangles(&self, space: &Space, modes: &[usize]) -> bool {
        let filled = |block: &Matrix, index: usize| -> Vec<_> {
            let rows = column_of(block, index).iter().copied().enumerate();
            rows.filter(|(_, value)| *value != ZERO).collect()
        };
        // An entry's place in the first factor, and in the second.
        let own = |row| modes.iter().map(|&m| space.level(row, m) * space.stride(m)).sum::<usize>();
        let mut entries: BTreeMap<_, Complex64> = BTreeMap::new();
        for index in 0..self.inputs.ncols() {
            let outputs = filled(&self.outputs, index);
            for (j, input) in filled(&self.inputs, index) {
                for &(i, output) in &outputs {
                    let place = ([own(i), own(j)], [i - own(i), j - own(j)]);
                    *entries.entry(place).or_default() += output * input.conj();
                }
            }
        }
        // A product has rank 1 over these places: each row is parallel to that of the largest entry.
        let largest = entries.iter().max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr()));
        let Some((&(first, _), _)) = largest else { return false };
        let mut overlaps: BTreeMap<_, Complex64> = BTreeMap::new();
        for (&(row, column), value) in &entries {
            let reference = entries.get(&(first, column)).unwrap_or(&ZERO);
            *overlaps.entry(row).or_default() += reference.conj() * value;
        }
        let along = overlaps.values().map(Complex64::norm_sqr).sum::<f64>() / overlaps[&first].re;
        along < (1.0 - 1e-6) * entries.values().map(Complex64::norm_sqr).sum::<f64>()
    }

    /// The highest level of `mode` that the gate's states fill; 1 for any mode of two levels.
    pub fn highest_level(&self, space: &Space, mode: usize) -> usize {
        self.filled_levels(space, mode).last().copied().unwrap_or(0)
    }

    /// The levels of `mode` that the gate's states fill; both for any mode of two levels.
    pub fn filled_levels(&self, space: &Space, mode: usize) -> BTreeSet<usize> {
        if space.levels()[mode] == 2 {
            return [0, 1].into();
        }
        let amplitudes = self.inputs.iter().chain(self.code.iter()).enumerate();
        let filled = amplitudes.filter(|(_, amplitude)| amplitude.norm_sqr() > 1e-3);
        filled.map(|(at, _)| space.level(at % self.inputs.nrows(), mode)).collect()
    }

    /// Whether every input is to end in itself, with at most a phase.
    pub fn is_diagonal(&self) -> bool {
        let overlap = |k| dot(column_of(&self.outputs, k), column_of(&self.inputs, k)).norm_sqr();
        (0..self.inputs.ncols()).all(|k| overlap(k) > 1.0 - 1e-12)
    }
}
