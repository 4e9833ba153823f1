//! Notices a qubit whose frequency moves while it is being tuned.

use super::estimate::{Belief, CountsModel};

/// A move counts beyond this many standard deviations, plus this much in GHz.
const CERTAIN: (f64, f64) = (5.0, 1e-5);

/// By qubit, each round's frequency and its standard deviation, since the last move.
pub struct Watch(Vec<Vec<(f64, f64)>>);

impl Watch {
    pub fn new(model: &CountsModel) -> Self {
        Self(vec![Vec::new(); model.qubits.len()])
    }

    /// Each qubit that has moved, and by how much, in GHz.
    pub fn moves(&mut self, model: &CountsModel, belief: &Belief) -> Vec<(usize, f64)> {
        let mut moves = Vec::new();
        for (qubit, earlier) in self.0.iter_mut().enumerate() {
            let (now, deviation) = belief.of(model, model.of_qubit[qubit].frequency);
            let is_apart = |(then, other): &&(f64, f64)| {
                (now - then).abs() > CERTAIN.0 * deviation.hypot(*other) + CERTAIN.1
            };
            if let Some((then, _)) = earlier.iter().rev().find(is_apart) {
                moves.push((qubit, now - then));
                earlier.clear();
            }
            earlier.push((now, deviation));
        }
        moves
    }
}
