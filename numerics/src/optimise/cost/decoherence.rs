//! The average gate error from T1 and T2, to first order in their rates.
//!
//! With A = Y†LY for each collapse operator L, and d inputs, it is the integral over the gate of
//! Σ_L [(d + 1) ‖LY‖² − |tr A|² − ‖A‖²] / d(d + 1).

use num_complex::{Complex32, Complex64};

use super::ensemble::Ensemble;
use super::rows::Linearisation;
use super::term::{Evaluation, Reading, Slope, Term};
use crate::base::linalg::Matrix;
use crate::physics::{Model, System};
use crate::propagate::Grid;
use crate::verify::collapse_operators;
use crate::{Control, Error};

/// The times at which the states are looked at.
const MOMENTS: usize = 200;
/// The work grows as the square of the inputs.
const MOST_INPUTS: usize = 32;

/// On the calibrated device.
pub struct Decoherence;

impl Decoherence {
    /// For the samples last played.
    pub fn of(ensemble: &mut Ensemble, control: &Control) -> Result<f64, Error> {
        let (scene, mut error) = (&mut ensemble.scenes[0], 0.0);
        let (collapses, (edges, spans)) =
            (Collapses::new(&scene.model.system), moments(&scene.grid));
        scene.revisit(&edges, |k, states| error += spans[k] * collapses.rate(states).0, control)?;
        Ok(error)
    }

    /// Where the inputs span all states, the error depends on the duration alone.
    pub fn can_lower(model: &Model) -> bool {
        !model.target.inputs.is_square() && model.target.inputs.ncols() <= MOST_INPUTS
    }

    pub fn is_too_dear(model: &Model) -> bool {
        !model.target.inputs.is_square() && !Self::can_lower(model)
    }
}

impl Term for Decoherence {
    fn measure(&self, at: &mut Evaluation, control: &Control) -> Result<Reading, Error> {
        let cost = Self::of(&mut at.ensemble, control)?;
        Ok(Reading { cost, value: cost, goal: None })
    }

    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        control: &Control,
    ) -> Result<(), Error> {
        let (scene, mut rows) = (&at.ensemble.scenes[0], Linearisation::new(&at.ensemble));
        let (collapses, (edges, spans)) =
            (Collapses::new(&scene.model.system), moments(&scene.grid));
        let (dimension, inputs) = scene.states.shape();
        let first = rows.add_probes(0, &Matrix::zeros(dimension, inputs));
        rows.add_row(0, (0..inputs).map(|input| (first + input, input, Complex32::ONE)));
        rows.add_source(0, move |edge, probes| {
            let Ok(k) = edges.binary_search(&edge) else { return false };
            let source = collapses.rate(&probes.columns(0, inputs).into()).1.scale(spans[k]);
            probes.columns_mut(first, inputs).zip_apply(&source, |probe, part| *probe += part);
            true
        });
        let row = rows.derivatives(&at.variables, control)?;
        row.subtract_combination(&[-weight], slope.by_x.as_mut_slice());
        Ok(())
    }

    fn curvature(&self) -> Option<f64> {
        Some(0.0)
    }
}

struct Collapses {
    collapses: Vec<Vec<(usize, usize, Complex64)>>,
}

impl Collapses {
    fn new(system: &System) -> Self {
        Self { collapses: collapse_operators(system) }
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
fn moments(grid: &Grid) -> (Vec<usize>, Vec<f64>) {
    let [before, after] = [grid.lead, grid.trail].map(|time| (time / grid.step).round() as usize);
    let steps = grid.steps - before - after;
    let count = MOMENTS.min(steps);
    let edge = |moment: usize| before + moment.min(count) * steps / count;
    let span = |k: usize| (edge(k + 1) - edge(k.saturating_sub(1))) as f64 * grid.step / 2.0;
    (0..=count).map(|moment| (edge(moment), span(moment))).collect()
}
