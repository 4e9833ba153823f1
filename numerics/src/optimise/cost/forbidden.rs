//! The population p of forbidden levels: the mean, over time and inputs, of w (√p − √p₀)₊².
//!
//! It has a row for each input and stretch of time in which it acts.

use std::ops::Range;

use num_complex::Complex32;

use super::rows::Linearisation;
use super::scene::Scene;
use super::term::{Evaluation, Reading, Residual, Slope, Term};
use crate::base::linalg::Matrix;
use crate::problem::{Goal, Problem};
use crate::propagate::Penalty;
use crate::{Control, Error};

/// p₀ as a share of the goal, and w where the job's two goals are equal.
const FREE: f64 = 0.4;
const WEIGHT: f64 = 20.0;
/// The rows that all scenes may have together, and that each may have in any case.
const ROWS: (usize, usize) = (16, 4);

/// An input, and steps.
type Stretch = (usize, Range<usize>);

#[derive(Clone, Copy)]
pub struct Forbidden {
    goal: Goal,
}

impl Forbidden {
    pub fn new(problem: &Problem) -> Self {
        Self { goal: problem.goal }
    }

    /// For each step, in the cheap model's populations.
    fn penalty(self, scene: &Scene, weight: f64) -> Penalty {
        let Goal { infidelity, forbidden_population } = self.goal;
        let weight = weight * WEIGHT * (infidelity / forbidden_population).sqrt();
        let free = FREE * forbidden_population / scene.exposure_ratio;
        Penalty { weight: weight / scene.grid.steps as f64, free }
    }

    fn cost_in(self, scene: &Scene, (input, steps): &Stretch) -> f64 {
        let (penalty, populations) = (self.penalty(scene, 1.0), scene.propagator.exposures(*input));
        let within = populations.get(steps.clone()).unwrap_or_default();
        scene.share() * within.iter().map(|&p| penalty.at(p).0).sum::<f64>()
    }

    /// The shortest stretches of which at most `most` have a cost, or else the costliest inputs.
    fn stretches(self, scene: &Scene, most: usize) -> Vec<Stretch> {
        let (steps, mut parts) = (scene.grid.steps, 2 * ROWS.0);
        loop {
            let stretch = |at: usize| {
                (at / parts, at % parts * steps / parts..(at % parts + 1) * steps / parts)
            };
            let all = (0..parts * scene.states.ncols()).map(stretch);
            let mut costs: Vec<_> = all.map(|own| (self.cost_in(scene, &own), own)).collect();
            let negligible = 1e-4 * costs.iter().map(|(cost, _)| cost).sum::<f64>();
            costs.retain(|(cost, _)| *cost > negligible);
            if costs.len() <= most || parts == 1 {
                costs.sort_by(|a, b| b.0.total_cmp(&a.0));
                return costs.into_iter().take(most).map(|(_, stretch)| stretch).collect();
            }
            parts /= 2;
        }
    }
}

impl Term for Forbidden {
    fn measure(&self, at: &mut Evaluation, _: &Control) -> Result<Reading, Error> {
        let (mut cost, mut value) = (0.0, 0.0_f64);
        for scene in &at.ensemble.scenes {
            let (penalty, share) = (self.penalty(scene, 1.0), scene.share());
            scene.propagator.all_exposures().for_each(|population| {
                cost += share * penalty.at(population).0;
                value = value.max(population * scene.exposure_ratio);
            });
        }
        Ok(Reading { cost, value, goal: Some(self.goal.forbidden_population) })
    }

    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        _: &Control,
    ) -> Result<(), Error> {
        for (scene, costate) in at.ensemble.scenes.iter().zip(&mut slope.by_states) {
            costate.exposure = self.penalty(scene, weight);
        }
        Ok(())
    }

    fn rows(&self, at: &Evaluation) -> usize {
        let scenes = &at.ensemble.scenes;
        let applies = scenes[0].model.system.hamiltonian.forbidden.contains(&true);
        if applies { ROWS.0.max(ROWS.1 * scenes.len()) } else { 0 }
    }

    fn linearise<'a>(
        &self,
        at: &'a Evaluation,
        weight: f64,
        rows: &mut Linearisation<'a>,
    ) -> Residual {
        let (this, scenes, mut all) = (*self, &at.ensemble.scenes, Vec::new());
        let root = move |scene: &Scene, own: &Stretch| (weight * this.cost_in(scene, own)).sqrt();
        for (index, scene) in scenes.iter().enumerate() {
            let forbidden = &scene.model.system.hamiltonian.forbidden;
            for stretch in self.stretches(scene, self.rows(at) / scenes.len()) {
                // ∂√cost = Σ slope(p) · Re⟨Π Y|δY⟩ / √cost.
                let penalty = self.penalty(scene, weight * scene.share() / root(scene, &stretch));
                let probe = rows.add_probes(index, &Matrix::zeros(forbidden.len(), 1));
                let (input, steps) = stretch.clone();
                rows.add_row(index, [(probe, input, Complex32::ONE)]);
                rows.add_source(index, move |edge, probes| {
                    let step = edge.checked_sub(1).filter(|step| steps.contains(step));
                    let slope = step
                        .map_or(0.0, |step| penalty.at(scene.propagator.exposures(input)[step]).1);
                    for row in (0..forbidden.len()).filter(|&row| slope > 0.0 && forbidden[row]) {
                        let source = probes[(row, input)] * slope;
                        probes[(row, probe)] += source;
                    }
                    slope > 0.0
                });
                all.push((index, stretch));
            }
        }
        Box::new(move |at| {
            all.iter().map(|(index, own)| root(&at.ensemble.scenes[*index], own)).collect()
        })
    }
}
