//! A scenario's share of the residual, whose squares sum to its cost, and that share's derivative.
//!
//! The error Y − F is read along orthonormal probes. The first are Y itself, which show the error
//! within the gate's states; the others show leakage, and in a large model only its main part. The
//! penalty on forbidden levels has a row for each state and stretch of time in which it acts.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::Scenario;
use crate::base::linalg::{I, Matrix, add_scaled, column_of, dot, scale_rows};
use crate::propagate::{Penalty, Response, Source, Sweep, Term};
use crate::{Control, Error};

/// The errors that are kept to choose probes from, and what each keeps of its weight at each new one.
pub const REMEMBERED: usize = 8;
const FADING: f64 = 0.7;
/// A probe must hold this share of the largest candidate.
const NEGLIGIBLE: f64 = 1e-4;
/// The most stretches of time in the penalty's rows.
const STRETCHES: usize = 32;

/// The most probes, and rows for the penalty, that one scenario may have.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub probes: usize,
    pub stretches: usize,
}

pub struct Conditions {
    /// As gate states.
    probes: Matrix,
    /// Each a state, and steps.
    stretches: Vec<(usize, Range<usize>)>,
    /// √(the scenario's weight / n̄).
    scale: f64,
}

impl Conditions {
    /// The rows for `states` inputs.
    pub fn count(states: usize, Allowance { probes, stretches }: Allowance) -> usize {
        states * (2 * probes - states) + stretches
    }

    /// The rows' values for a change of the final states.
    pub fn project(&self, change: &Matrix) -> Vec<f64> {
        let overlap = |probe, state| dot(column_of(&self.probes, probe), column_of(change, state));
        let (states, mut values) = (change.ncols(), Vec::new());
        for (probe, state) in self.pairs(states) {
            let value = overlap(probe, state) * self.scale;
            // Among the gate's states, a small change is anti-Hermitian.
            if probe == state {
                values.push(value.im);
            } else if probe < states {
                let value = (value - overlap(state, probe).conj() * self.scale) * FRAC_1_SQRT_2;
                values.extend([value.re, value.im]);
            } else {
                values.extend([value.re, value.im]);
            }
        }
        values
    }

    /// The derivative of `project`.
    fn terms(&self, states: usize) -> Vec<Term> {
        let mut terms = Vec::new();
        for (probe, state) in self.pairs(states) {
            let size = self.scale * if probe < state { SQRT_2 } else { 1.0 };
            for &part in &[Complex32::ONE, -Complex32::I][usize::from(probe == state)..] {
                terms.push(Term { row: terms.len(), probe, state, weight: part * size as f32 });
            }
        }
        for (probe, &(state, _)) in (self.probes.ncols()..).zip(&self.stretches) {
            terms.push(Term { row: terms.len(), probe, state, weight: Complex32::ONE });
        }
        terms
    }

    fn pairs(&self, states: usize) -> impl Iterator<Item = (usize, usize)> {
        let probes = move |state| (0..=state).chain(states..self.probes.ncols());
        (0..states).flat_map(move |state| probes(state).map(move |probe| (probe, state)))
    }
}

impl Scenario {
    /// The rows that describe the last sweep best.
    pub fn conditions(&mut self, allowance: Allowance, penalty: Penalty) -> Conditions {
        self.remember_error();
        Conditions {
            probes: self.probes(allowance.probes),
            stretches: self.stretches(allowance.stretches, self.own(penalty)),
            scale: (self.weight / self.states.ncols() as f64).sqrt(),
        }
    }

    /// Keeps the last sweep's error as a candidate for later probes.
    pub fn remember_error(&mut self) {
        self.errors.truncate(REMEMBERED - 1);
        self.errors.insert(0, &self.states - &*self.target);
    }

    /// The rows' values at the last sweep.
    pub fn residual(&self, conditions: &Conditions, penalty: Penalty) -> Vec<f64> {
        let mut values = conditions.project(&(&self.states - &*self.target));
        let costs = conditions.stretches.iter().map(|s| self.exposure_in(s, self.own(penalty)));
        values.extend(costs.map(|cost| conditions.scale * cost.sqrt()));
        values
    }

    /// How the rows move with the phase exp(i `rates`), which has a rate for each basis state.
    pub fn turning(&self, conditions: &Conditions, rates: &[f64]) -> Vec<f64> {
        let mut change = self.states.clone();
        scale_rows(&mut change, &rates.iter().map(|rate| I * rate).collect::<Vec<_>>());
        let mut values = conditions.project(&change);
        values.resize(values.len() + conditions.stretches.len(), 0.0);
        values
    }

    /// The rows' derivatives by the envelopes of `channels`, at the last sweep.
    pub fn respond(
        &self,
        conditions: &Conditions,
        penalty: Penalty,
        channels: &[usize],
        control: &Control,
    ) -> Result<Response, Error> {
        let Conditions { probes, stretches, scale } = conditions;
        let (penalty, forbidden) = (self.own(penalty), &self.model.system.hamiltonian.forbidden);
        // ∂(scale · √cost) = scale / √cost · Σ slope(p) · Re⟨Π Y|δY⟩.
        let gain = |stretch| scale / self.exposure_in(stretch, penalty).sqrt();
        let gains: Vec<_> = stretches.iter().map(gain).collect();
        let mut source = |edge: usize, block: &mut Matrix| {
            let mut changed = false;
            for ((probe, (state, steps)), gain) in (probes.ncols()..).zip(stretches).zip(&gains) {
                let Some(step) = edge.checked_sub(1).filter(|s| steps.contains(s)) else {
                    continue;
                };
                let slope = penalty.at(self.propagator.exposures(*state)[step]).1;
                for row in (0..forbidden.len()).filter(|&row| slope > 0.0 && forbidden[row]) {
                    let source = block[(row, *state)] * (gain * slope);
                    block[(row, probe)] += source;
                    changed = true;
                }
            }
            changed
        };
        let terms = conditions.terms(self.states.ncols());
        self.respond_to((probes, stretches.len()), &terms, &mut source, channels, control)
    }

    /// The response of `probes`, which start with the last final states, and of `more` that start
    /// as zeros and are left to the `source`.
    pub fn respond_to(
        &self,
        (probes, more): (&Matrix, usize),
        terms: &[Term],
        source: Source,
        channels: &[usize],
        control: &Control,
    ) -> Result<Response, Error> {
        let mut block = probes.clone();
        scale_rows(&mut block, &self.rotation.iter().map(Complex64::conj).collect::<Vec<_>>());
        let block = self.model.system.unland(block, self.grid.trail, control)?;
        let block = block.resize_horizontally(probes.ncols() + more, Complex64::ZERO);
        let Self { grid, wiring, drive, .. } = self;
        let hamiltonian = &self.model.system.hamiltonian;
        let sweep = Sweep { hamiltonian, grid, wiring, drive, channels };
        Response::new(sweep, (block, self.states.ncols()), terms, source, control)
    }

    /// Y, and then the whole of the rest or the main directions of the remembered errors in it.
    fn probes(&self, most: usize) -> Matrix {
        let (rows, mut probes) = (self.states.nrows(), self.states.as_slice().to_vec());
        let mut candidates: Vec<Complex64> = Vec::new();
        if most >= rows {
            candidates.extend(Matrix::identity(rows, rows).iter());
        } else {
            for (error, age) in self.errors.iter().zip(0..) {
                let weight = FADING.powi(age) / error.norm().max(f64::MIN_POSITIVE);
                candidates.extend(error.iter().map(|value| value * weight));
            }
        }
        // Gram and Schmidt's process, with the longest candidate first.
        let mut done = 0;
        while probes.len() < most.min(rows) * rows {
            for probe in probes[done..].chunks(rows) {
                for candidate in candidates.chunks_mut(rows) {
                    add_scaled(candidate, -dot(probe, candidate) / dot(probe, probe), probe);
                }
            }
            done = probes.len();
            let sized = candidates.chunks(rows).map(|state| (dot(state, state).re.sqrt(), state));
            let Some((size, state)) = sized.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            if size < NEGLIGIBLE {
                break;
            }
            probes.extend(state.iter().map(|value| value / size));
        }
        Matrix::from_vec(rows, probes.len() / rows, probes)
    }

    /// The shortest stretches of which at most `most` have a cost, or else the costliest states.
    fn stretches(&self, most: usize, penalty: Penalty) -> Vec<(usize, Range<usize>)> {
        if self.exposure.cost == 0.0 {
            return Vec::new();
        }
        let (steps, mut parts) = (self.grid.steps, STRETCHES);
        loop {
            let stretch = |at: usize| {
                (at / parts, at % parts * steps / parts..(at % parts + 1) * steps / parts)
            };
            let all = (0..parts * self.states.ncols()).map(stretch);
            let mut costs: Vec<_> = all.map(|s| (self.exposure_in(&s, penalty), s)).collect();
            costs.retain(|(cost, _)| *cost > NEGLIGIBLE * self.exposure.cost);
            if costs.len() <= most || parts == 1 {
                costs.sort_by(|a, b| b.0.total_cmp(&a.0));
                return costs.into_iter().take(most).map(|(_, stretch)| stretch).collect();
            }
            parts /= 2;
        }
    }

    fn exposure_in(&self, (state, steps): &(usize, Range<usize>), penalty: Penalty) -> f64 {
        self.propagator.exposures(*state)[steps.clone()].iter().map(|&p| penalty.at(p).0).sum()
    }
}
