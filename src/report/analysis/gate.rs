//! The achieved gate beside its target, from verification's own final states.

use num_complex::Complex64;
use serde::Serialize;

use crate::base::linalg::Matrix;
use crate::physics::{Model, Space};

/// A gate with more inputs than this is shown by its corner.
const WHOLE: usize = 16;
const CORNER: usize = 8;

/// ⟨row| gate |column⟩ as [re, im], without the global phase. For a state preparation the rows are
/// the basis states with the largest amplitudes.
#[derive(Serialize)]
pub struct GateBlock {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    pub target: Vec<Vec<[f64; 2]>>,
    pub achieved: Vec<Vec<[f64; 2]>>,
}

pub fn block(model: &Model, achieved: &Matrix) -> GateBlock {
    let (space, inputs) = (model.system.space(), achieved.ncols());
    let size = if inputs <= WHOLE { inputs } else { CORNER };
    let basis = if inputs == 1 {
        leading_states(&model.target.outputs, achieved)
    } else {
        model.target.code.columns(0, size).into_owned()
    };
    let entries = |states: &Matrix, phase: Complex64| -> Vec<Vec<[f64; 2]>> {
        let block = basis.ad_mul(&states.columns(0, size)) * phase;
        block.row_iter().map(|row| row.iter().map(|z| [z.re, z.im]).collect()).collect()
    };
    let phase = Complex64::cis(-model.target.outputs.dotc(achieved).arg());
    GateBlock {
        rows: (0..basis.ncols()).map(|k| label(space, &basis, k, "to")).collect(),
        columns: (0..size).map(|k| label(space, &model.target.inputs, k, "from")).collect(),
        target: entries(&model.target.outputs, Complex64::ONE),
        achieved: entries(achieved, phase),
    }
}

/// The basis states that weigh most in either of two states.
fn leading_states(target: &Matrix, achieved: &Matrix) -> Matrix {
    let weight = |index: &usize| target[*index].norm_sqr() + achieved[*index].norm_sqr();
    let mut order: Vec<_> = (0..target.nrows()).collect();
    order.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    order.truncate(CORNER);
    order.sort_unstable();
    Matrix::from_fn(target.nrows(), order.len(), |row, k| f64::from(row == order[k]).into())
}

/// A ket for a basis state, and otherwise the state's place in the job's `list`.
fn label(space: &Space, states: &Matrix, column: usize, list: &str) -> String {
    let Some(index) = states.column(column).iter().position(|z| z.norm_sqr() > 1.0 - 1e-9) else {
        return format!("{list}[{column}]");
    };
    let levels: Vec<_> = space.label(index).iter().map(usize::to_string).collect();
    let separator = if space.levels().iter().all(|&count| count <= 10) { "" } else { "," };
    format!("|{}⟩", levels.join(separator))
}
