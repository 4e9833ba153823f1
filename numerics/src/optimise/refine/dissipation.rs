//! The average gate error from T1 and T2, to first order in their rates, and its derivative.
//!
//! With A = Y†LY for each collapse operator L, and d inputs, it is the integral over the gate of
//! Σ_L [(d + 1) ‖LY‖² − |tr A|² − ‖A‖²] / d(d + 1).

use num_complex::{Complex32, Complex64};

use super::scenario::Scenario;
use crate::base::linalg::Matrix;
use crate::physics::System;
use crate::propagate::{Grid, Response, Term};
use crate::verify::collapse_operators;
use crate::{Control, Error};

/// The times at which the states are looked at.
const MOMENTS: usize = 200;

pub struct Dissipation {
    collapses: Vec<Vec<(usize, usize, Complex64)>>,
}

impl Dissipation {
    pub fn new(system: &System) -> Self {
        let complex = |entries: Vec<_>| {
            entries
                .into_iter()
                .map(|(row, column, value)| (row, column, Complex64::ONE * value))
                .collect()
        };
        Self { collapses: collapse_operators(system).into_iter().map(complex).collect() }
    }

    /// For the scenario's last sweep.
    pub fn error(&self, scenario: &mut Scenario, control: &Control) -> Result<f64, Error> {
        let (moments, mut error) = (moments(scenario.grid()), 0.0);
        let edges = moments.iter().map(|&(edge, _)| edge);
        scenario.revisit(
            edges,
            |index, states| error += moments[index].1 * self.rate(states).0,
            control,
        )?;
        Ok(error)
    }

    /// One row: that error's derivative by the envelopes of `channels`.
    pub fn respond(
        &self,
        scenario: &Scenario,
        channels: &[usize],
        control: &Control,
    ) -> Result<Response, Error> {
        let (mut moments, inputs) = (moments(scenario.grid()), scenario.states().ncols());
        let mut source = |edge: usize, block: &mut Matrix| {
            let Some((_, span)) = moments.pop_if(|(at, _)| *at == edge) else { return false };
            let slope = self.rate(&block.columns(0, inputs).into()).1 * Complex64::from(span);
            let mut costates = block.columns_mut(inputs, inputs);
            costates += slope;
            true
        };
        let term = |state| Term { row: 0, probe: inputs + state, state, weight: Complex32::ONE };
        let terms: Vec<_> = (0..inputs).map(term).collect();
        scenario.respond_to((scenario.states(), inputs), &terms, &mut source, channels, control)
    }

    /// The integrand, and the S for which it changes by Re tr(S† δY).
    fn rate(&self, states: &Matrix) -> (f64, Matrix) {
        let (rows, inputs) = states.shape();
        let (d, zeros) = (inputs as f64, Matrix::zeros(rows, inputs));
        let (mut rate, mut slope) = (0.0, zeros.clone());
        for entries in &self.collapses {
            let mut jumped = zeros.clone();
            for &(row, column, value) in entries {
                (0..inputs).for_each(|k| jumped[(row, k)] += value * states[(column, k)]);
            }
            let mut within = states.ad_mul(&jumped);
            let trace = within.trace();
            rate += (d + 1.0) * jumped.norm_squared() - trace.norm_sqr() - within.norm_squared();
            // With B = A + tr A, S is twice L†((d + 1) LY − YB) − LYB†.
            (0..inputs).for_each(|k| within[(k, k)] += trace);
            slope -= &jumped * within.adjoint();
            let inner = jumped.scale(d + 1.0) - states * within;
            for &(row, column, value) in entries {
                (0..inputs).for_each(|k| slope[(column, k)] += value.conj() * inner[(row, k)]);
            }
        }
        (rate / (d * (d + 1.0)), slope.scale(2.0 / (d * (d + 1.0))))
    }
}

/// Edges of the grid within the gate, each with the time in ns that it stands for.
fn moments(grid: &Grid) -> Vec<(usize, f64)> {
    let [before, after] = [grid.lead, grid.trail].map(|time| (time / grid.step).round() as usize);
    let steps = grid.steps - before - after;
    let count = MOMENTS.min(steps);
    let edge = |moment: usize| before + moment.min(count) * steps / count;
    let span = |k: usize| (edge(k + 1) - edge(k.saturating_sub(1))) as f64 * grid.step / 2.0;
    (0..=count).map(|moment| (edge(moment), span(moment))).collect()
}
