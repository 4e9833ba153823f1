//! The average gate error under the Lindblad equation, with the collapse operators √(1/T1)·a and
//! √(2γ_φ)·n, γ_φ = 1/T2 − 1/(2·T1), acting from 0 to T.
//!
//! The equation is solved in the picture of the pulse: on the states Y(t) that the unitary
//! simulation passes through, where only the jumps A = Y†LY and the loss G = Σ Y†L†LY are left.

use nalgebra::DVector;
use num_complex::Complex64;

use super::{Verification, as_share};
use crate::base::linalg::{Matrix, ZERO, dot, scale_rows, sparse_adjoint_product};
use crate::physics::{Operator, Space, System, Target, z_rotation};
use crate::problem::Factor;
use crate::simulate::{Evolution, Simulation};
use crate::simulate::{MAX_HALVINGS, Watcher};
use crate::{Control, Error};

/// The moments at which the states are looked at: as many as the work allows, between these.
const MOMENTS: [usize; 2] = [32, 256];
/// Multiply-adds that are always allowed, some 20 ms. Beyond, the unitary simulation's are.
const FREE_WORK: f64 = 2e7;
/// Up to this error, one jump at a time gives the figure within about as large a share of itself.
const ONE_JUMP: f64 = 3e-3;
/// The most states that the equation is solved on to all orders.
const MAX_TRACKED: usize = 16;
/// What is neglected is of the order of the square of what jumps out of the tracked states. This is
/// the share of the figure that it may be.
const NEGLECTED: f64 = 0.02;
/// The largest loss of population within one exponential.
const SEGMENT_LOSS: f64 = 0.1;

/// The dissipator at one time, among the tracked states.
struct Moment {
    time: f64,
    jumps: Vec<Matrix>,
    loss: Matrix,
}

/// Collects the dissipator along one run of a simulation.
pub struct Decoherence<'a> {
    simulation: &'a Simulation<'a>,
    target: &'a Target,
    /// The entries of each collapse operator; none has two in one row.
    collapses: Vec<Vec<(usize, usize, f64)>>,
    count: usize,
    moments: Vec<Moment>,
}

/// What the jumps add to the coherent error.
struct Cost {
    error: f64,
    /// The mean population that has left the tracked states, and is taken never to return.
    escaped: f64,
}

impl<'a> Decoherence<'a> {
    /// None if no mode has `t1` or `t2`, or, with a note, if the figure would dominate the time.
    pub fn new(
        simulation: &'a Simulation<'a>,
        target: &'a Target,
        verdict: &mut Verification,
    ) -> Option<Self> {
        let system = simulation.system;
        if system.hardware.modes.iter().all(|mode| mode.t1.or(mode.t2).is_none()) {
            return None;
        }
        let collapses = collapse_operators(system);
        let (rows, columns) = (target.inputs.nrows() as f64, target.inputs.ncols() as f64);
        let moment = (collapses.len() + 1) as f64 * (rows + columns) * columns * columns;
        // Three runs of six stages, whose vector instructions do about eight at once.
        let terms = 2.0 * system.hardware.modes.len() as f64;
        let unitary = 2.0 * terms * rows * columns * system.duration / simulation.step(0);
        let count = (FREE_WORK.max(unitary) / moment) as usize;
        if count < MOMENTS[0] {
            verdict.notes.push(format!(
                "the decoherence error was skipped: for {columns} inputs on {rows} states it would \
                 take longer than the rest of the verification"
            ));
            return None;
        }
        let count = (count / 8).clamp(MOMENTS[0], MOMENTS[1]);
        Some(Self { simulation, target, collapses, count, moments: Vec::new() })
    }

    /// Takes gate states through the pulse at the longest stable step, and gives its halvings too.
    pub fn run(&mut self, states: &Matrix, control: &Control) -> Result<(Evolution, u32), Error> {
        let mut halvings = 0;
        loop {
            let evolution = self.watch(states, halvings, control)?;
            if evolution.stable || halvings == MAX_HALVINGS - 1 {
                return Ok((evolution, halvings));
            }
            halvings += 1;
        }
    }

    fn watch(
        &mut self,
        states: &Matrix,
        halvings: u32,
        control: &Control,
    ) -> Result<Evolution, Error> {
        let first = self.moment(0.0, &self.simulation.system.launch(states, 0.0, control)?);
        let mut moments = vec![first];
        let mut see = |time: f64, states: &Matrix| {
            if time > 0.0 {
                moments.push(self.moment(time, states));
            }
        };
        let watcher = Watcher { count: self.count, see: &mut see };
        let evolution = self.simulation.watch(states, halvings, Some(watcher), control)?;
        self.moments = moments;
        Ok(evolution)
    }

    /// Sets the verdict's figure, after a `run` of the inputs. `achieved` are their final gate
    /// states with the Z phases applied, which the verdict's other figures are those of.
    pub fn conclude(
        mut self,
        achieved: &Matrix,
        z_phases: &[f64],
        verdict: &mut Verification,
        control: &Control,
    ) -> Result<(), Error> {
        let (system, target) = (self.simulation.system, self.target);
        let (rows, inputs) = target.inputs.shape();
        let d = inputs as f64;
        let coherent = (d * verdict.infidelity + verdict.leakage) / (d + 1.0);
        let overlaps = sparse_adjoint_product(&target.outputs, achieved);
        let mut cost = self.one_jump(&overlaps);
        let rough = |cost: &Cost| cost.escaped.powi(2) > NEGLECTED * (coherent + cost.error);
        if cost.error.abs() > ONE_JUMP && 2 * inputs <= MAX_TRACKED {
            cost = self.all_orders(&overlaps, control)?;
            if rough(&cost) && inputs < rows.min(MAX_TRACKED) {
                let mut states =
                    self.run(&widened(system.space(), &target.inputs), control)?.0.states;
                scale_rows(&mut states, &z_rotation(system.space(), z_phases));
                cost =
                    self.all_orders(&sparse_adjoint_product(&target.outputs, &states), control)?;
            }
        } else {
            // Many inputs lose their fidelity in many small ways, taken to be independent.
            let kept = (1.0 - coherent).max(f64::MIN_POSITIVE);
            if cost.error > 0.0 {
                cost.error = -kept * (-cost.error / kept).exp_m1();
            }
            cost.escaped = cost.escaped.max(cost.error / 2.0);
        }
        if rough(&cost) {
            verdict.notes.push(
                "the decoherence error is approximate, and probably overstated: the gate is not \
                 short against T1 and T2, and the model is too large for the whole equation"
                    .into(),
            );
        }
        verdict.decoherence_error = Some(as_share(coherent + cost.error));
        Ok(())
    }

    fn moment(&self, time: f64, states: &Matrix) -> Moment {
        let (rows, columns) = states.shape();
        let mut image = vec![ZERO; rows];
        let mut rates = vec![0.0; rows];
        // Y† O Y, where `apply` writes O y.
        let mut project = |apply: &dyn Fn(&[Complex64], &mut [Complex64])| {
            let mut projected = Matrix::zeros(columns, columns);
            for (j, right) in states.as_slice().chunks(rows).enumerate() {
                image.fill(ZERO);
                apply(right, &mut image);
                for (i, left) in states.as_slice().chunks(rows).enumerate() {
                    projected[(i, j)] = dot(left, &image);
                }
            }
            projected
        };
        let mut jumps = Vec::new();
        for entries in &self.collapses {
            entries.iter().for_each(|&(_, column, value)| rates[column] += value * value);
            jumps.push(project(&|y, image| {
                entries.iter().for_each(|&(row, column, value)| image[row] = y[column] * value);
            }));
        }
        let loss = project(&|y, image| (0..rows).for_each(|row| image[row] = y[row] * rates[row]));
        Moment { time, jumps, loss }
    }

    /// Each moment with the part of [0, T] that is nearest to it, in ns.
    fn weighted(&self) -> impl Iterator<Item = (f64, &Moment)> {
        let duration = self.simulation.system.duration;
        let border = move |next: usize| match self.moments.get(next) {
            _ if next == 0 => 0.0,
            Some(moment) => f64::midpoint(self.moments[next - 1].time, moment.time).min(duration),
            None => duration,
        };
        self.moments.iter().enumerate().map(move |(k, moment)| (border(k + 1) - border(k), moment))
    }

    /// To first order in the rates. With Kraus operators K on the inputs' span and M = F†Y(T),
    /// F_avg = Σ_K (|tr MK|² + ‖MK‖²) / d(d + 1).
    fn one_jump(&self, overlaps: &Matrix) -> Cost {
        let d = overlaps.nrows() as f64;
        let (mut lost, mut escaped) = (0.0, 0.0);
        for (weight, Moment { jumps, loss, .. }) in self.weighted() {
            let damped = overlaps * loss;
            lost += weight * (overlaps.trace().conj() * damped.trace() + overlaps.dotc(&damped)).re;
            escaped += weight * loss.trace().re;
            for jump in jumps {
                let jumped = overlaps * jump;
                lost -= weight * (jumped.trace().norm_sqr() + jumped.norm_squared());
                escaped -= weight * jump.norm_squared();
            }
        }
        Cost { error: lost / (d * (d + 1.0)), escaped: escaped / d }
    }

    /// Evolves each |i⟩⟨j| of the inputs, which are the first of the tracked states. `overlaps` is
    /// F†Y(T) for all of these.
    fn all_orders(&self, overlaps: &Matrix, control: &Control) -> Result<Cost, Error> {
        let (inputs, tracked) = overlaps.shape();
        let size = tracked * tracked;
        // Column i + d·j is |i⟩⟨j|, stacked by columns.
        let start = Matrix::from_fn(size, inputs * inputs, |at, pair| {
            f64::from(at == pair % inputs + tracked * (pair / inputs)).into()
        });
        let (mut densities, mut generator) = (start.clone(), Matrix::zeros(size, size));
        let (identity, mut gathered) = (Matrix::identity(tracked, tracked), 0.0);
        for (weight, Moment { jumps, loss, .. }) in self.weighted() {
            control.check()?;
            for jump in jumps {
                add_sandwich(&mut generator, weight, jump, jump);
            }
            add_sandwich(&mut generator, -weight / 2.0, loss, &identity);
            add_sandwich(&mut generator, -weight / 2.0, &identity, loss);
            gathered += weight * loss.diagonal().camax();
            if gathered > SEGMENT_LOSS {
                exponentiate(&generator, gathered, &mut densities, control)?;
                generator.fill(ZERO);
                gathered = 0.0;
            }
        }
        exponentiate(&generator, gathered, &mut densities, control)?;

        let d = inputs as f64;
        let (mut lost, mut escaped) = (0.0, 0.0);
        for (pair, change) in (start - densities).column_iter().enumerate() {
            let (i, j) = (pair % inputs, pair / inputs);
            let change = Matrix::from_column_slice(tracked, tracked, change.as_slice());
            let seen = overlaps * &change * overlaps.adjoint();
            lost += seen[(i, j)].re;
            if i == j {
                lost += seen.trace().re;
                escaped += change.trace().re;
            }
        }
        Ok(Cost { error: lost / (d * (d + 1.0)), escaped: escaped / d })
    }
}

/// The entries of each collapse operator.
pub fn collapse_operators(system: &System) -> Vec<Vec<(usize, usize, f64)>> {
    let mut collapses = Vec::new();
    for (index, mode) in system.hardware.modes.iter().enumerate() {
        let decay = mode.t1.map_or(0.0, f64::recip);
        let dephasing = mode.t2.map_or(0.0, |t2| t2.recip() - decay / 2.0);
        for (factor, rate) in [(Factor::Lower, decay), (Factor::Number, 2.0 * dephasing)] {
            if rate > 0.0 {
                let operator = Operator::product(system.space(), &[(index, factor)]);
                let scaled = |(row, column, value)| (row, column, rate.sqrt() * value);
                collapses.push(operator.entries().map(scaled).collect());
            }
        }
    }
    collapses
}

/// The inputs, and then the least excited states, where the jumps lead: all of a small system.
fn widened(space: &Space, inputs: &Matrix) -> Matrix {
    let excitations = space.weighted_numbers(&vec![1.0; space.levels().len()]);
    let mut order: Vec<_> = (0..space.dimension()).collect();
    order.sort_by(|&a, &b| excitations[a].total_cmp(&excitations[b]));
    let mut states: Vec<_> = inputs.column_iter().map(|input| input.into_owned()).collect();
    for index in order {
        let mut state =
            DVector::from_fn(space.dimension(), |row, _| f64::from(row == index).into());
        for known in &states {
            state -= known * known.dotc(&state);
        }
        if state.try_normalize_mut(0.1).is_some() {
            states.push(state);
        }
        if states.len() == MAX_TRACKED {
            break;
        }
    }
    Matrix::from_columns(&states)
}

/// Adds the map ρ → weight · left ρ right†, for ρ stacked by columns.
fn add_sandwich(generator: &mut Matrix, weight: f64, left: &Matrix, right: &Matrix) {
    let size = left.nrows();
    for (at, mut column) in generator.column_iter_mut().enumerate() {
        let (left, right) = (left.column(at % size), right.column(at / size));
        for (block, factor) in column.as_mut_slice().chunks_mut(size).zip(&right) {
            let factor = factor.conj() * weight;
            block.iter_mut().zip(left.as_slice()).for_each(|(sum, entry)| *sum += entry * factor);
        }
    }
}

/// Applies exp(generator), whose norm is about `size`.
fn exponentiate(
    generator: &Matrix,
    size: f64,
    densities: &mut Matrix,
    control: &Control,
) -> Result<(), Error> {
    if size > 1.0 {
        *densities = generator.exp() * &*densities;
        return Ok(());
    }
    let mut term = densities.clone();
    for order in 1..30 {
        control.check()?;
        term = (generator * term).unscale(order.into());
        *densities += &term;
        if term.camax() < 1e-4 * size {
            break;
        }
    }
    Ok(())
}
