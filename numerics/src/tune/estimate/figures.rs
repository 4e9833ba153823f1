//! Each gate's infidelity under a belief, and how well that is known.
//!
//! A gate's residual ρ is (G e^{−iγ} − F)/√n̄ over its inputs and all kept states, with γ the best
//! global phase. Its infidelity is |ρ|² − |ρ|⁴/4. No experiment sees where a qubit's x axis lies,
//! so one angle a qubit is fitted to the whole set of gates.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::belief::cholesky;
use super::{Belief, CountsModel, Real, Vector};
use crate::base::linalg::Matrix;

const DIFFERENCE: f64 = 1e-6;
/// A part of a residual is taken for noise up to this many variances.
const NOISE: f64 = 2.0;

/// What a gate is meant to be. Lists are by its own qubits.
#[derive(Clone, Debug)]
pub struct IdealGate {
    pub pulse: usize,
    /// On the states of levels 0 and 1, the first qubit the most significant.
    pub matrix: Matrix,
    /// In GHz.
    pub frames: Vec<f64>,
    pub z_phases: Vec<f64>,
    pub virtual_z: bool,
}

/// An infidelity as counts give it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub infidelity: f64,
    /// The root mean square of the true infidelity's distance from it.
    pub uncertainty: f64,
}

#[derive(Clone, Debug)]
pub struct Reading {
    pub figure: Figure,
    /// The part of the infidelity that leaves the gate's states.
    pub leakage: f64,
    /// Whether the error stands clear of what the noise alone would give.
    pub is_significant: bool,
}

/// The gates at the belief's mean, with their axes fitted.
pub struct Assessment<'a> {
    model: &'a CountsModel,
    belief: &'a Belief,
    pub goals: Vec<IdealGate>,
    /// By qubit.
    axes: Vec<f64>,
}

impl<'a> Assessment<'a> {
    /// The gates as they are stated.
    pub fn new(model: &'a CountsModel, belief: &'a Belief, goals: Vec<IdealGate>) -> Self {
        let axes = vec![0.0; model.qubits.len()];
        let mut assessment = Self { model, belief, goals, axes };
        assessment.align(false);
        assessment
    }

    /// For a correction: Z phases that are free are chosen anew, and the axes are those of the
    /// one-qubit gates, which then need not move for the sake of a poor two-qubit gate.
    pub fn realigned(mut self) -> Self {
        for index in (0..self.goals.len()).filter(|&k| self.goals[k].virtual_z).collect::<Vec<_>>()
        {
            for position in [0, 1, 0, 1]
                .into_iter()
                .filter(|&p| p < self.goals[index].frames.len())
                .collect::<Vec<_>>()
            {
                let mut tried = self.goals[index].clone();
                let mut miss = |&phase: &f64| {
                    tried.z_phases[position] = phase;
                    (self.residual(&tried, &self.belief.mean, &self.axes).norm(), phase)
                };
                let start = self.goals[index].z_phases[position];
                let misses = (0..12).map(|k| miss(&(start + f64::from(k) * TAU / 12.0)));
                let best = misses.min_by(|a, b| a.0.total_cmp(&b.0));
                self.goals[index].z_phases[position] = best.map_or(start, |(_, phase)| phase);
            }
        }
        self.align(true);
        for phase in self.goals.iter_mut().filter(|g| g.virtual_z).flat_map(|g| &mut g.z_phases) {
            *phase = (*phase + PI).rem_euclid(TAU) - PI;
        }
        self
    }

    pub fn readings(&self) -> Vec<Reading> {
        let read = |(goal, slopes): (&IdealGate, Real)| {
            let residual = self.residual(goal, &self.belief.mean, &self.axes);
            let spread = &slopes * &self.belief.covariance * slopes.transpose();
            let (size, noise) = (residual.norm_squared(), spread.trace());
            let scatter = 2.0 * spread.norm_squared();
            let variance = 4.0 * residual.dot(&(&spread * &residual)) + scatter + noise * noise;
            let action = &self.model.actions[goal.pulse];
            let inputs = inputs(&action.states);
            let mean = |of: &dyn Fn(usize) -> f64| {
                inputs.iter().map(|&state| of(state)).sum::<f64>() / inputs.len() as f64
            };
            // No sequence follows what leaves the kept states, so the simulation must vouch for it.
            let beyond = mean(&|state| action.nominal.lost[state].max(0.0));
            let unitary = action.unitary(&self.model.unknowns, &self.belief.mean);
            let stays = mean(&|state| unitary.column(state).select_rows(&inputs).norm_squared());
            Reading {
                figure: Figure {
                    infidelity: (size - size * size / 4.0 + beyond).min(1.0),
                    uncertainty: (variance.sqrt() + beyond).min(1.0),
                },
                leakage: (1.0 - stays).max(0.0) + beyond,
                is_significant: size > noise + 5.0 * scatter.sqrt(),
            }
        };
        self.goals.iter().zip(self.slopes()).map(read).collect()
    }

    /// By gate, the derivatives of its residual by the unknowns, less what the axes can take up.
    pub fn slopes(&self) -> Vec<Real> {
        let (model, x) = (self.model, &self.belief.mean);
        let centres: Vec<_> = self.goals.iter().map(|g| self.residual(g, x, &self.axes)).collect();
        let mut slopes = Real::zeros(centres.iter().map(Vector::len).sum(), x.len());
        let mut rows = Vec::new();
        for (goal, centre) in self.goals.iter().zip(&centres) {
            let first = rows.last().map_or(0, |(first, count)| first + count);
            rows.push((first, centre.len()));
            let action = &model.actions[goal.pulse];
            let errors = action.own.iter().chain(action.beside.iter().flatten());
            let idle = model.shifts.iter().flatten().flatten().copied();
            let frequencies = action.nominal.qubits.iter().map(|&q| model.of_qubit[q].frequency);
            for unknown in errors.map(|e| e.unknown).chain(idle).chain(frequencies) {
                let mut moved = x.clone();
                moved[unknown] += DIFFERENCE;
                let slope = (self.residual(goal, &moved, &self.axes) - centre) / DIFFERENCE;
                slopes.view_mut((first, unknown), (centre.len(), 1)).copy_from(&slope);
            }
        }
        let (_, turns) = self.by_angles(false);
        slopes -= &turns * least_squares(&turns, &slopes);
        rows.into_iter().map(|(first, count)| slopes.rows(first, count).into_owned()).collect()
    }

    /// By gate V† V*, with V* what it should do next: a column on its own kept states for each input.
    ///
    /// Along each axis of the residual's covariance, only what stands clear of the noise is to go.
    /// The rest would put that noise into the samples.
    pub fn corrections(&self) -> Vec<Matrix> {
        let correction = |(goal, slopes): (&IdealGate, Real)| {
            let residual = self.residual(goal, &self.belief.mean, &self.axes);
            let spread = (&slopes * &self.belief.covariance * slopes.transpose()).symmetric_eigen();
            let mut noise = spread.eigenvectors.tr_mul(&residual);
            for (part, variance) in noise.iter_mut().zip(&spread.eigenvalues) {
                *part *= (NOISE * variance.max(0.0) / part.powi(2)).min(1.0);
            }
            self.towards(goal, &(spread.eigenvectors * noise))
        };
        self.goals.iter().zip(self.slopes()).map(correction).collect()
    }

    /// V† V*, for the V* that has this residual.
    fn towards(&self, goal: &IdealGate, residual: &Vector) -> Matrix {
        let (action, x) = (&self.model.actions[goal.pulse], &self.belief.mean);
        let site = self.sites(goal).next().unwrap_or(0);
        let (on, (rows, [left, right])) =
            (&self.model.sites[site], self.turns(goal, site, x, &self.axes));
        let own: Vec<_> =
            (0..on.states.len()).filter(|&row| !on.flips(row, &action.nominal.qubits)).collect();
        let unitary = action.unitary(&self.model.unknowns, x);
        let (inputs, count) = (inputs(&action.states), rows.len());
        let ideal = Matrix::from_fn(own.len(), count, |state, column| {
            let part = 2 * (own[state] * count + column);
            let rest = Complex64::new(residual[part], residual[part + 1]) * (count as f64).sqrt();
            match inputs.iter().position(|&input| input == state) {
                Some(row) => (goal.matrix[(row, column)] + rest) / (left[row] * right[column]),
                None => rest / right[column],
            }
        });
        let wanted = unitary.ad_mul(&ideal);
        &wanted * Complex64::cis(-wanted.select_rows(&inputs).trace().arg())
    }

    fn sites(&self, goal: &IdealGate) -> impl Iterator<Item = usize> {
        let qubits = &self.model.actions[goal.pulse].nominal.qubits;
        (0..self.model.sites.len()).filter(|&site| self.model.sites[site].holds(qubits))
    }

    /// The site's states that are the gate's inputs, and the diagonals that make G = L V R on them.
    fn turns(
        &self,
        goal: &IdealGate,
        site: usize,
        x: &Vector,
        axes: &[f64],
    ) -> (Vec<usize>, [Vec<Complex64>; 2]) {
        let (nominal, on) = (&self.model.actions[goal.pulse].nominal, &self.model.sites[site]);
        let energies = self.model.energies(site, x);
        let (mut rows, mut left, mut right) = (Vec::new(), Vec::new(), Vec::new());
        for (row, state) in on.states.iter().enumerate() {
            let own = |qubit: &usize| nominal.qubits.iter().position(|own| own == qubit);
            let levels = || on.qubits.iter().zip(state);
            if levels().any(|(qubit, &level)| level > usize::from(own(qubit).is_some())) {
                continue;
            }
            let idle = -PI * energies[row] * nominal.duration;
            let (mut frame, mut axis) = (0.0, 0.0);
            for (qubit, _) in levels().filter(|(_, level)| **level == 1) {
                let k = own(qubit).unwrap_or(0);
                frame += TAU * goal.frames[k] * nominal.duration - goal.z_phases[k];
                axis += axes[*qubit];
            }
            rows.push(row);
            left.push(Complex64::cis(idle + frame + axis));
            right.push(Complex64::cis(idle - axis));
        }
        (rows, [left, right])
    }

    /// Further sites add only what the gate does to their other qubit.
    fn residual(&self, goal: &IdealGate, x: &Vector, axes: &[f64]) -> Vector {
        let (model, action) = (self.model, &self.model.actions[goal.pulse]);
        let mut parts = Vec::new();
        for (count, site) in self.sites(goal).enumerate() {
            let on = &model.sites[site];
            let (rows, [left, right]) = self.turns(goal, site, x, axes);
            let mut gate =
                action.on(site, on, &model.unknowns, x, false).matrix.select_columns(&rows);
            for (k, &row) in rows.iter().enumerate() {
                gate.column_mut(k).iter_mut().for_each(|entry| *entry *= right[k]);
                gate.row_mut(row).iter_mut().for_each(|entry| *entry *= left[k]);
            }
            gate *= Complex64::cis(-goal.matrix.dotc(&gate.select_rows(&rows)).arg());
            for row in 0..on.states.len() {
                let flips = on.flips(row, &action.nominal.qubits);
                let input = rows.iter().position(|&input| input == row);
                for column in (0..rows.len()).filter(|_| count == 0 || flips) {
                    let ideal = input.map_or(Complex64::ZERO, |row| goal.matrix[(row, column)]);
                    let miss = (gate[(row, column)] - ideal) / (rows.len() as f64).sqrt();
                    parts.extend([miss.re, miss.im]);
                }
            }
        }
        Vector::from_vec(parts)
    }

    /// Gauss-Newton steps on the axes and, if `correcting`, on the free Z phases.
    fn align(&mut self, correcting: bool) {
        for _ in 0..12 {
            let (residual, turns) = self.by_angles(correcting);
            let step = least_squares(&turns, &residual).map(|step| step.clamp(-0.5, 0.5));
            let angles = angles(&mut self.axes, &mut self.goals, correcting);
            angles.zip(&step).for_each(|(angle, step)| *angle -= step);
            if step.amax() < 1e-7 {
                break;
            }
        }
    }

    /// All residuals as one column, and their derivatives by the angles.
    fn by_angles(&self, correcting: bool) -> (Real, Real) {
        let stacked = |moved: usize, by: f64| {
            let (mut axes, mut goals) = (self.axes.clone(), self.goals.clone());
            *angles(&mut axes, &mut goals, correcting).nth(moved)? += by;
            let weighted = |goal: &IdealGate| {
                let weight = if correcting && goal.frames.len() == 1 { 10.0 } else { 1.0 };
                Vec::from((self.residual(goal, &self.belief.mean, &axes) * weight).data)
            };
            Some(Vector::from_vec(goals.iter().flat_map(weighted).collect()))
        };
        let centre = stacked(0, 0.0).unwrap_or_else(|| Vector::zeros(0));
        let moved = (0..).map_while(|angle| stacked(angle, DIFFERENCE));
        let turns: Vec<_> = moved.map(|moved| (moved - &centre) / DIFFERENCE).collect();
        (Real::from_columns(&[centre]), Real::from_columns(&turns))
    }
}

fn angles<'a>(
    axes: &'a mut [f64],
    goals: &'a mut [IdealGate],
    with_z: bool,
) -> impl Iterator<Item = &'a mut f64> {
    let free = goals.iter_mut().filter(move |goal| with_z && goal.virtual_z);
    axes.iter_mut().chain(free.flat_map(|goal| &mut goal.z_phases))
}

/// The states with no qubit in level 2.
pub fn inputs(states: &[Vec<usize>]) -> Vec<usize> {
    (0..states.len()).filter(|&state| !states[state].contains(&2)).collect()
}

/// The least X with A X closest to B. An axis that no gate depends on stays where it is.
fn least_squares(a: &Real, b: &Real) -> Real {
    let ridge = Real::identity(a.ncols(), a.ncols()) * 1e-2;
    cholesky(a.tr_mul(a) + ridge).solve(&a.tr_mul(b))
}
