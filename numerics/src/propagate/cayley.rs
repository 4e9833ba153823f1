//! The paper's integrator: fourth-order Runge-Kutta on the Cayley transform W = (X − I)(X + I)⁻¹ of
//! one step's propagator X. W stays anti-Hermitian, so X is unitary to rounding at any step. It
//! takes dense n × n products, and works in the picture of the drift's diagonal.

use num_complex::Complex64;

use super::stepper::{Direction, NODES, Slot, Stepper};
use crate::base::linalg::{I, Matrix, ZERO, product, scale_rows, solve};
use crate::physics::Hamiltonian;
use crate::{Control, Error};

pub struct Cayley {
    hamiltonian: Hamiltonian,
    step: f64,
    /// exp(−i D t) at each node.
    turns: [Vec<Complex64>; NODES.len()],
    blocks: [Matrix; 2],
    /// One step of a large model takes seconds, so it is given up midway on a cancellation.
    control: Control,
}

impl Cayley {
    pub fn new(hamiltonian: &Hamiltonian, step: f64, control: &Control) -> Self {
        let energies = &hamiltonian.energies;
        Self {
            turns: NODES
                .map(|node| energies.iter().map(|e| Complex64::cis(-e * node * step)).collect()),
            hamiltonian: hamiltonian.clone(),
            step,
            blocks: [(); 2].map(|()| Matrix::zeros(0, 0)),
            control: control.clone(),
        }
    }

    /// h·S at a node, in the picture that starts with the step.
    fn generator(&self, node: usize, drive: &[Complex64]) -> Matrix {
        let (turns, ports) = (&self.turns[node], &self.hamiltonian.ports);
        let mut terms = vec![(&self.hamiltonian.coupling, Complex64::ONE)];
        for (port, &w) in ports.iter().zip(&drive[node * ports.len()..]) {
            terms.extend([(&port.forward, w), (&port.backward, w.conj())]);
        }
        let mut generator = Matrix::zeros(turns.len(), turns.len());
        for (operator, w) in terms {
            for (row, column, value) in operator.entries() {
                generator[(row, column)] -=
                    I * self.step * value * w * turns[row].conj() * turns[column];
            }
        }
        generator
    }

    fn propagator(&self, drive: &[Complex64]) -> Result<Matrix, Error> {
        let [start, centre, end] = [0, 1, 2].map(|node| self.generator(node, drive));
        let (identity, control) = (Matrix::identity(start.nrows(), start.nrows()), &self.control);
        // W′ = −½ (W − I) S (W + I), from W = 0.
        let slope = |w: Matrix, s: &Matrix| {
            let left = product(&(&identity - &w), s, control)?;
            product(&left, &(&identity + &w).scale(0.5), control)
        };
        let k1 = start.scale(0.5);
        let k2 = slope(k1.scale(0.5), &centre)?;
        let k3 = slope(k2.scale(0.5), &centre)?;
        let k4 = slope(k3.clone(), &end)?;
        let w = (k1 + (k2 + k3).scale(2.0) + k4).unscale(6.0);
        let mut propagator =
            solve(&(&identity - &w), &(&identity + &w), control)?.unwrap_or(identity);
        scale_rows(&mut propagator, &self.turns[2]);
        Ok(propagator)
    }
}

impl Stepper for Cayley {
    fn load(&mut self, slot: Slot, columns: &[Complex64]) {
        let rows = self.hamiltonian.energies.len();
        self.blocks[slot as usize] = Matrix::from_column_slice(rows, columns.len() / rows, columns);
    }

    fn read(&self, slot: Slot, columns: &mut [Complex64]) {
        columns.copy_from_slice(self.blocks[slot as usize].as_slice());
    }

    fn step(&mut self, slot: Slot, direction: Direction, drive: &[Complex64]) {
        // The only error is a cancellation, which the propagator looks for after each step.
        let Ok(mut propagator) = self.propagator(drive) else { return };
        if direction == Direction::Backward {
            propagator.adjoint_mut();
        }
        if let Ok(moved) = product(&propagator, &self.blocks[slot as usize], &self.control) {
            self.blocks[slot as usize] = moved;
        }
    }

    fn absorb(&mut self, slot: Slot, factor: f64) {
        let kept = |&forbidden: &bool| Complex64::from(if forbidden { factor } else { 1.0 });
        let factors: Vec<_> = self.hamiltonian.forbidden.iter().map(kept).collect();
        scale_rows(&mut self.blocks[slot as usize], &factors);
    }

    /// Taken at the step's start, where this scheme's pulse has its knot.
    fn feedback(&mut self, _: &[Complex64], derivative: &mut [Complex64]) {
        let [state, reference] = &self.blocks;
        derivative.fill(ZERO);
        for (by_w, port) in derivative.iter_mut().zip(&self.hamiltonian.ports) {
            let [forward, backward] = [&port.forward, &port.backward].map(|operator| {
                let entries = operator.entries();
                let terms = entries.map(|(row, column, value)| {
                    reference.row(row).dotc(&state.row(column)) * value
                });
                -I * self.step * terms.sum::<Complex64>()
            });
            *by_w = forward.conj() + backward;
        }
    }
}
