//! A Gaussian over the unknowns, and how it widens when the device or a pulse may have changed.

use std::f64::consts::TAU;

use rand::{Rng, RngExt};

use super::{CountsModel, Kind, Real, Vector};
use crate::base::linalg::{I, Matrix};

/// The share of a pulse's change that the simulation may get wrong.
const STEP_ERROR: f64 = 0.25;
/// The share of a change of the drives that may act unforeseen, as crosstalk does.
const DRIVE_ERROR: f64 = 0.01;
/// How far a qubit may wander between two rounds without a new start, in GHz.
const WANDER: f64 = 1e-4;
/// What a check takes a gate's error to be at most, in rad.
const CHECK_SPREAD: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Belief {
    pub mean: Vector,
    pub covariance: Real,
}

impl Belief {
    /// Before any counts.
    pub fn new(model: &CountsModel) -> Self {
        let count = model.unknowns.count();
        Self { mean: Vector::zeros(count), covariance: Real::identity(count, count) }
    }

    /// An unknown's value and standard deviation.
    pub fn of(&self, model: &CountsModel, unknown: usize) -> (f64, f64) {
        let deviation = model.unknowns.scale(unknown) * self.covariance[(unknown, unknown)].sqrt();
        (model.unknowns.value(unknown, &self.mean), deviation)
    }

    pub fn draws(&self, count: usize, rng: &mut impl Rng) -> Vec<Vector> {
        let root = cholesky(self.covariance.clone()).unpack();
        let mut normal = |_, _| {
            (-2.0 * (-rng.random::<f64>()).ln_1p()).sqrt() * (TAU * rng.random::<f64>()).cos()
        };
        (0..count)
            .map(|_| &self.mean + &root * Vector::from_fn(root.nrows(), &mut normal))
            .collect()
    }

    /// With the counts so far weighing `factor` times less. What they say nothing of stays as it was.
    pub fn faded(&self, factor: f64) -> Self {
        let first = Real::identity(self.mean.len(), self.mean.len());
        let precision = cholesky(self.covariance.clone()).inverse();
        let covariance = cholesky((precision + first * (factor - 1.0)) / factor).inverse();
        Self { mean: self.mean.clone(), covariance }
    }

    /// If everything may have moved by `share` of its first spread, and the qubits have wandered.
    pub fn loosened(&self, model: &CountsModel, share: f64) -> Self {
        let mut belief = self.clone();
        (0..self.mean.len()).for_each(|unknown| belief.widen(unknown, share));
        for own in &model.of_qubit {
            belief.widen(own.frequency, WANDER / model.unknowns.scale(own.frequency));
        }
        belief
    }

    /// With all that the tuning learnt of the gates' errors and of the frames forgotten.
    pub fn for_check(&self, model: &CountsModel) -> Self {
        let mut belief = self.faded(9.0);
        for action in model.actions.iter().filter(|action| action.nominal.kind == Kind::Gate) {
            let is_qubit = |state: usize| !action.states[state].contains(&2);
            let own = action.own.iter().filter(|e| is_qubit(e.row) || is_qubit(e.column));
            for element in own.chain(action.beside.iter().flatten()) {
                let share = CHECK_SPREAD / model.unknowns.scale(element.unknown);
                belief.widen(element.unknown, share.min(1.0));
            }
        }
        belief.loosened(model, 0.0)
    }

    /// Follows a pulse whose V is expected to become V · `change`, through a change of its drives
    /// by `effort`, in rad.
    pub fn follow(&mut self, model: &mut CountsModel, pulse: usize, change: &Matrix, effort: f64) {
        let (action, all) = (&model.actions[pulse], &model.unknowns);
        let (first, count) = (action.own[0].unknown, action.own.len());
        let transport = action.transport(all, &self.mean);
        let rows = &transport * self.covariance.rows(first, count);
        self.covariance.rows_mut(first, count).copy_from(&rows);
        let columns = self.covariance.columns(first, count) * transport.transpose();
        self.covariance.columns_mut(first, count).copy_from(&columns);

        // To first order the change is 1 − iG, after its global phase.
        let change_alone = change * num_complex::Complex64::cis(-change[(0, 0)].arg());
        let mut generator = (&change_alone - change_alone.adjoint()) * (0.5 * I);
        generator.set_diagonal(&change_alone.diagonal().map(|z| (-z.arg()).into()));
        let steps = action.coordinates(&generator, all);
        let is_qubit = |state: &usize| !action.states[*state].contains(&2);
        let on_qubits: Vec<_> = (0..action.states.len()).filter(is_qubit).collect();
        let size = generator.select_columns(&on_qubits).norm() / (on_qubits.len() as f64).sqrt();
        let size = size.hypot(effort * DRIVE_ERROR);
        for (element, step) in action.own.iter().zip(&steps) {
            // A part of the error goes where the step did not, the more so where errors are large.
            let astray = size / all.scale(element.unknown).max(0.1) / 2.0;
            self.widen(element.unknown, STEP_ERROR * step.hypot(astray));
        }
        for element in action.beside.iter().flatten() {
            self.widen(element.unknown, size);
        }
        let unitary = action.unitary(all, &self.mean) * change;
        model.actions[pulse].nominal.unitary = unitary;
        self.mean.rows_mut(first, count).fill(0.0);
    }

    fn widen(&mut self, unknown: usize, deviation: f64) {
        self.covariance[(unknown, unknown)] += deviation * deviation;
    }
}

/// Of a matrix that is positive definite but for rounding.
pub fn cholesky(matrix: Real) -> nalgebra::Cholesky<f64, nalgebra::Dyn> {
    let size = matrix.nrows();
    let factor = |lift: f64| {
        let mut lifted = (&matrix + matrix.transpose()) * 0.5;
        lifted.set_diagonal(&(matrix.diagonal().abs() * (1.0 + lift)));
        lifted.cholesky()
    };
    let found = [0.0, 1e-12, 1e-9, 1e-6, 1e-3, size as f64].into_iter().find_map(factor);
    found.unwrap_or_else(|| nalgebra::Cholesky::new_unchecked(Real::identity(size, size)))
}
