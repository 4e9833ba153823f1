//! The product of a sequence's steps.

use num_complex::Complex64;

use crate::base::linalg::{Matrix, scale_rows};
use crate::physics::{Space, z_rotation};
use crate::problem::{Gate, ModeState, State};

/// What rounding leaves of an entry that is zero.
const ROUNDING: f64 = 1e-14;

/// The gate's matrix, with its modes in the model's order.
pub fn in_model_order(gate: &Gate) -> Matrix {
    let mut circuit = Circuit::new(gate);
    circuit.apply(gate, &Vec::from_iter(0..gate.z_phases.len()));
    circuit.into_matrix()
}

/// A unitary on the computational states of a gate that is stated by its `modes`, in their order.
pub struct Circuit {
    /// A mode that the gate does not name has one level.
    space: Space,
    matrix: Matrix,
}

impl Circuit {
    /// The identity on the states of `gate`, which names its modes in the model's order.
    pub fn new(gate: &Gate) -> Self {
        let highest = gate.from.last().into_iter().flat_map(levels);
        let space = Space::new(&highest.map(|level| level + 1).collect::<Vec<_>>());
        Self { matrix: Matrix::identity(space.dimension(), space.dimension()), space }
    }

    pub fn rz(&mut self, mode: usize, angle: f64) {
        let mut phases = vec![0.0; self.space.levels().len()];
        phases[mode] = -angle;
        scale_rows(&mut self.matrix, &z_rotation(&self.space, &phases));
    }

    /// `places` has the position of each of the gate's modelled modes among the circuit's.
    pub fn apply(&mut self, gate: &Gate, places: &[usize]) {
        let space = &self.space;
        let offset = |state| levels(state).zip(places).map(|(k, &m)| k * space.stride(m)).sum();
        let offsets: Vec<usize> = gate.from.iter().map(offset).collect();
        let highest = gate.from.last().into_iter().flat_map(levels).zip(places);
        let named: Vec<_> = highest.filter(|(level, _)| *level > 0).map(|(_, &m)| m).collect();
        let is_base = |row: &usize| named.iter().all(|&mode| space.level(*row, mode) == 0);
        for base in (0..space.dimension()).filter(is_base) {
            let rows: Vec<_> = offsets.iter().map(|offset| base + offset).collect();
            let block = &*gate.matrix * self.matrix.select_rows(&rows);
            rows.iter().zip(block.row_iter()).for_each(|(&at, row)| self.matrix.set_row(at, &row));
        }
    }

    pub fn into_matrix(self) -> Matrix {
        let part = |x: f64| if x.abs() < ROUNDING { 0.0 } else { x };
        self.matrix.map(|z| Complex64::new(part(z.re), part(z.im)))
    }
}

/// exp(−i Σ θ n) G exp(i Σ θ n): what a pulse must do for G in frames that stand at these `angles`.
pub fn seen_from(gate: &Gate, angles: &[f64]) -> Matrix {
    let angle = |state| levels(state).zip(angles).map(|(n, angle)| n as f64 * angle).sum();
    let angles: Vec<f64> = gate.from.iter().map(angle).collect();
    gate.matrix.map_with_location(|row, column, z| z * Complex64::cis(angles[column] - angles[row]))
}

/// Each mode's level in a computational state.
fn levels(state: &State) -> impl Iterator<Item = usize> {
    state[0].1.iter().map(|value| match value {
        ModeState::Level(level) => *level,
        ModeState::Cat { .. } => 0,
    })
}
