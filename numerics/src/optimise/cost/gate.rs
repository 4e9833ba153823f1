//! The gate's error, Σ_scenes weight · ‖Y − F‖² / n̄.
//!
//! Its rows read Y − F along orthonormal probes. The first are Y itself, which show the error within
//! the gate's states. The others show leakage, and in a large model only its main part.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use num_complex::{Complex32, Complex64};

use super::ensemble::Ensemble;
use super::rows::Linearisation;
use super::scene::{REMEMBERED, Scene};
use super::term::{Evaluation, Reading, Residual, Slope, Term};
use crate::base::linalg::{I, Matrix, add_scaled, column_of, dot, scale_rows};
use crate::problem::Problem;
use crate::{Control, Error};

/// The rows up to which every leaking state gets a probe.
const ROOMY: usize = 250;
/// What a remembered error keeps of its weight at each new one.
const FADING: f64 = 0.7;
/// A probe must hold this share of the latest error.
const NEGLIGIBLE: f64 = 1e-4;

pub struct GateError {
    goal: f64,
}

impl GateError {
    pub fn new(problem: &Problem) -> Self {
        Self { goal: problem.goal.infidelity }
    }

    /// Whether its rows show most of the leakage.
    pub fn is_thorough(ensemble: &Ensemble) -> bool {
        let (dimension, inputs) = ensemble.scenes[0].target.shape();
        let probes = most_probes(ensemble);
        probes == dimension || 2 * probes.min((REMEMBERED + 1) * inputs) >= dimension
    }
}

impl Term for GateError {
    fn measure(&self, at: &mut Evaluation, _: &Control) -> Result<Reading, Error> {
        let cost = at.ensemble.scenes.iter().map(|scene| scene.weight * scene.error).sum();
        Ok(Reading { cost, value: at.ensemble.infidelity(), goal: Some(self.goal) })
    }

    /// Since the costate is the residual, the derivative's own errors shrink with the error.
    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        _: &Control,
    ) -> Result<(), Error> {
        for (scene, costate) in at.ensemble.scenes.iter().zip(&mut slope.by_states) {
            costate.end = Some(scene.states.zip_map(&*scene.target, |y, f| (y - f) * weight));
        }
        Ok(())
    }

    fn rows(&self, at: &Evaluation) -> usize {
        row_count(&at.ensemble, most_probes(&at.ensemble))
    }

    fn linearise<'a>(
        &self,
        at: &'a Evaluation,
        weight: f64,
        rows: &mut Linearisation<'a>,
    ) -> Residual {
        let Ensemble { scenes, free_z_modes, .. } = &at.ensemble;
        let (space, first) = (scenes[0].model.system.space(), rows.count());
        let (most, mut all) = (most_probes(&at.ensemble), Vec::new());
        for (index, scene) in scenes.iter().enumerate() {
            let own = Probes::new(scene, most, (weight * scene.share()).sqrt());
            let inputs = scene.states.ncols();
            let leaks = rows.add_probes(index, &own.states.columns_range(inputs..).into());
            // Each scene has a global phase of its own.
            rows.free.push((rows.count(), own.turning(scene, |_| 1)));
            for (probe, input) in own.pairs(inputs) {
                let size = own.scale * if probe < input { SQRT_2 } else { 1.0 };
                let place = if probe < inputs { probe } else { probe - inputs + leaks };
                for part in &[Complex32::ONE, -Complex32::I][usize::from(probe == input)..] {
                    rows.add_row(index, [(place, input, part * size as f32)]);
                }
            }
            all.push(own);
        }
        for mode in (0..free_z_modes.len()).filter(|&mode| free_z_modes[mode]) {
            let turning =
                |(own, scene): (&Probes, _)| own.turning(scene, |row| space.level(row, mode));
            rows.free.push((first, all.iter().zip(scenes).flat_map(turning).collect()));
        }
        Box::new(move |at| {
            let scenes = all.iter().zip(&at.ensemble.scenes);
            scenes.flat_map(|(own, scene)| own.project(&(&scene.states - &*scene.target))).collect()
        })
    }
}

fn row_count(ensemble: &Ensemble, probes: usize) -> usize {
    let inputs = ensemble.scenes[0].target.ncols();
    ensemble.scenes.len() * inputs * (2 * probes - inputs)
}

fn most_probes(ensemble: &Ensemble) -> usize {
    let (dimension, inputs) = ensemble.scenes[0].target.shape();
    let fewest = dimension.min(2 * inputs);
    (fewest..=dimension).rfind(|&probes| row_count(ensemble, probes) <= ROOMY).unwrap_or(fewest)
}

struct Probes {
    states: Matrix,
    /// The root of an input's weight.
    scale: f64,
}

impl Probes {
    /// Y, and then the whole of the rest or the main directions of the remembered errors in it.
    fn new(scene: &Scene, most: usize, scale: f64) -> Self {
        let (rows, mut probes) = (scene.states.nrows(), scene.states.as_slice().to_vec());
        let mut candidates: Vec<Complex64> = Vec::new();
        if most >= rows {
            candidates.extend(Matrix::identity(rows, rows).iter());
        } else {
            for (error, age) in scene.errors.iter().zip(0..) {
                let weight = FADING.powi(age) / error.norm().max(f64::MIN_POSITIVE);
                candidates.extend(error.iter().map(|value| value * weight));
            }
        }
        // Gram and Schmidt's process, with the longest candidate first.
        let mut done = 0;
        while probes.len() < most * rows {
            for probe in probes[done..].chunks(rows) {
                for candidate in candidates.chunks_mut(rows) {
                    add_scaled(candidate, -dot(probe, candidate) / dot(probe, probe), probe);
                }
            }
            done = probes.len();
            let sized = candidates.chunks(rows).map(|state| (dot(state, state).re.sqrt(), state));
            match sized.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((size @ NEGLIGIBLE.., state)) => probes.extend(state.iter().map(|x| x / size)),
                _ => break,
            }
        }
        Self { states: Matrix::from_vec(rows, probes.len() / rows, probes), scale }
    }

    /// Each probe and input that have rows.
    fn pairs(&self, inputs: usize) -> impl Iterator<Item = (usize, usize)> {
        let probes = move |input| (0..=input).chain(inputs..self.states.ncols());
        (0..inputs).flat_map(move |input| probes(input).map(move |probe| (probe, input)))
    }

    /// The rows' values for a change of the final states.
    fn project(&self, change: &Matrix) -> Vec<f64> {
        let overlap = |probe, input| {
            dot(column_of(&self.states, probe), column_of(change, input)) * self.scale
        };
        let mut values = Vec::new();
        for (probe, input) in self.pairs(change.ncols()) {
            let mut value = overlap(probe, input);
            // Among the gate's states, a small change is anti-Hermitian.
            if probe < input {
                value = (value - overlap(input, probe).conj()) * FRAC_1_SQRT_2;
            }
            values.extend(&[value.re, value.im][usize::from(probe == input)..]);
        }
        values
    }

    /// How the rows move with a phase, which turns each basis state at its `rate`.
    fn turning(&self, scene: &Scene, rate: impl Fn(usize) -> usize) -> Vec<f64> {
        let mut change = scene.states.clone();
        let rates: Vec<_> = (0..change.nrows()).map(|row| I * rate(row) as f64).collect();
        scale_rows(&mut change, &rates);
        self.project(&change)
    }
}
