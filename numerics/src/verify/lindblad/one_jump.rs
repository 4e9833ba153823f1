//! The evolution without a jump, to all orders, and that with one.
//!
//! For any number c, the jumps L − c and the drift K = c* L − (L†L + |c|²)/2 between them give the
//! same Lindblad equation. With the mean of L for c, a jump that leaves the states as they are is
//! none: a coherent state only shrinks.

use num_complex::Complex64;

use super::collapse::{Dissipator, add_applied, exponentiate};
use crate::base::linalg::{Matrix, column_of, dot, norm_squared, sparse_adjoint_product};
use crate::simulate::{Moment, Watcher};
use crate::verify::Trial;
use crate::{Control, Error};

pub struct Cost {
    /// What the dissipator adds to the coherent error.
    pub error: f64,
    /// How much of that a second jump could undo, or the pulse's own leakage.
    pub doubt: f64,
}

/// The states Z that have not jumped. The integrator carries them with norm 1.
struct Unjumped<'a> {
    dissipator: &'a Dissipator,
    norms: Vec<f64>,
    /// Each jump's Kraus operator on the span of Z.
    kraus: Vec<Matrix>,
    /// The chance of two jumps.
    twice: f64,
}

/// `lossless` are the final states of the same run without the dissipator.
pub fn cost(
    trial: &Trial,
    dissipator: &Dissipator,
    halvings: u32,
    moments: &[Moment],
    lossless: &Matrix,
    control: &Control,
) -> Result<Cost, Error> {
    let Trial { simulation, target, .. } = trial;
    let norms = vec![1.0; target.inputs.ncols()];
    let mut unjumped = Unjumped { dissipator, norms, kraus: Vec::new(), twice: 0.0 };
    let mut see = |moment: Moment, states: &mut Matrix| {
        unjumped.kick(moment.span, states, control).map(|()| true)
    };
    let watcher = Watcher { moments, see: &mut see };
    let mut evolution = simulation.watch(&target.inputs, halvings, Some(watcher), control)?;
    let leakage = trial.measure(&mut evolution).leakage;
    let kept = unjumped.kept();
    set_norms(&mut evolution.states, unjumped.norms);

    // With Kraus operators K on the inputs' span, F_avg = Σ_K (|tr K|² + ‖K‖²) / d(d + 1).
    let d = target.inputs.ncols() as f64;
    let fidelity = |k: &Matrix| (k.trace().norm_sqr() + k.norm_squared()) / (d * (d + 1.0));
    let overlaps = sparse_adjoint_product(&target.outputs, &evolution.states);
    let jumped: f64 = unjumped.kraus.iter().map(|kraus| fidelity(&(&overlaps * kraus))).sum();
    let ideal = fidelity(&sparse_adjoint_product(&target.outputs, lossless));
    let error = ideal - fidelity(&overlaps) - jumped / kept;
    Ok(Cost { error, doubt: unjumped.twice + (1.0 - kept) * leakage })
}

impl Unjumped<'_> {
    /// The chance of no jump so far.
    fn kept(&self) -> f64 {
        let squares: f64 = self.norms.iter().map(|norm| norm * norm).sum();
        (squares / self.norms.len() as f64).max(f64::MIN_POSITIVE)
    }

    fn kick(&mut self, time: f64, states: &mut Matrix, control: &Control) -> Result<(), Error> {
        let Dissipator { jumps, loss, norm, .. } = self.dissipator;
        let ((rows, inputs), before) = (states.shape(), self.kept());
        set_norms(states, self.norms.iter().copied());
        let (mut means, mut all) = (Vec::new(), Matrix::zeros(rows, inputs));
        for jump in jumps {
            let mut image = Matrix::zeros(rows, inputs);
            add_applied(&mut image, Complex64::ONE, jump, states);
            let mean = dot(states.as_slice(), image.as_slice()) / (before * inputs as f64);
            image.zip_apply(states, |image, state| *image -= mean * state);
            let within = |i, j| dot(column_of(states, i), column_of(&image, j));
            self.kraus.push(Matrix::from_fn(inputs, inputs, within).scale((time / before).sqrt()));
            all += image;
            means.push(mean);
        }
        let squares: f64 = means.iter().map(Complex64::norm_sqr).sum();
        let drift = |states: &Matrix| {
            let mut slope = states.scale(-squares / 2.0);
            add_applied(&mut slope, (-0.5).into(), loss, states);
            for (jump, mean) in jumps.iter().zip(&means) {
                add_applied(&mut slope, mean.conj(), jump, states);
            }
            slope
        };
        // The states that jump now stand for all that have. They jump again at the rate −2 Re ⟨K⟩.
        let again = -2.0 * dot(all.as_slice(), drift(&all).as_slice()).re;
        exponentiate(states, (time, *norm), drift, control)?;
        self.norms = states.column_iter().map(|state| state.norm()).collect();
        let jumped = 1.0 - f64::midpoint(before, self.kept());
        self.twice += time * jumped * again / norm_squared(&all).max(f64::MIN_POSITIVE);
        set_norms(states, std::iter::repeat(1.0));
        Ok(())
    }
}

fn set_norms(states: &mut Matrix, norms: impl IntoIterator<Item = f64>) {
    for (mut state, norm) in states.column_iter_mut().zip(norms) {
        state.scale_mut(norm / state.norm().max(f64::MIN_POSITIVE));
    }
}
