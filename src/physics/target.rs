//! A gate's inputs and wanted outputs at one truncation, as gate states.

use std::sync::Arc;

use super::{Space, states};
use crate::base::linalg::{
    Matrix, column_of, dot, norm_squared, sparse_adjoint_product, sparse_product, sum_columns,
};
use crate::problem::{Gate, Mode};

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
}
