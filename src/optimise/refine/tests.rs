use num_complex::Complex64;

use super::objective::{Objective, Resolution};
use super::shape::Shape;
use crate::Control;
use crate::physics::Truncation;
use crate::problem::Problem;
use crate::signal::Samples;
use crate::simulate::Simulation;
use crate::testing::*;
use crate::verify::Trial;

const JOB: &str = "gate: {name: cnot, modes: [a, b], virtual_z: true}\nduration: 8 ns\n\
                   goal: {infidelity: 1.0e-5, forbidden_population: 1.0e-3}\n\
                   pulse: {window: none, bandwidth: 300 MHz}\nrobust: {detuning: {a: 3 MHz}}";

fn rough(problem: &Problem, size: f64, seed: u64) -> Vec<Samples> {
    let mut rng = rng(seed);
    let counts =
        problem.hardware.channels.iter().map(|channel| channel.awg.played(problem.duration));
    counts.map(|count| (0..count).map(|_| (random(&mut rng) + 0.5) * size).collect()).collect()
}

fn along(gradient: &[Complex64], direction: &[Complex64]) -> f64 {
    gradient.iter().zip(direction).map(|(g, d)| (g.conj() * d).re).sum()
}

#[test]
fn the_gradient_by_the_samples_matches_finite_differences() {
    let (problem, control) = (problem(TRANSMONS, JOB), Control::default());
    let models = models(&problem);
    let resolution = Resolution { truncation: Truncation::design(&problem), steps: 250 };
    let points = problem.robust.as_ref().unwrap().design_points();
    let mut objective = Objective::new(&models, &points, resolution, &control).unwrap();
    let samples = rough(&problem, 0.4, 0);
    let standing = objective.evaluate(&samples, &control).unwrap();
    assert!(standing.forbidden_population > 1e-2 && standing.out_of_band > 0.1);
    let gradient = objective.gradient(&control).unwrap().concat();
    for seed in 1..5 {
        let direction = rough(&problem, 1.0, seed);
        let mut cost = |shift: f64| {
            let moved = |(s, d): (&Samples, &Samples)| {
                s.iter().zip(d).map(|(s, d)| s + d * shift).collect()
            };
            let moved: Vec<Samples> = samples.iter().zip(&direction).map(moved).collect();
            objective.evaluate(&moved, &control).unwrap().cost
        };
        let (slope, difference) =
            (along(&gradient, &direction.concat()), (cost(1e-5) - cost(-1e-5)) / 2e-5);
        assert!((slope / difference - 1.0).abs() < 0.01, "{slope} against {difference}");
    }
}

#[test]
fn an_anchored_coarse_model_gives_the_fine_models_infidelity() {
    let problem =
        problem(TRANSMONS, "gate: {name: i, modes: [a, b]}\nduration: 8 ns\npulse: {window: none}");
    let (samples, control) = (rough(&problem, 0.03, 0), Control::default());
    let models = models(&problem);
    let simulation = &Simulation::new(&models.fine.system, &samples);
    let trial = Trial { simulation, target: &models.fine.target, z_phases: &[0.0; 2] };
    let truth = trial.figures(2, &control).unwrap().infidelity;
    let mut objective =
        Objective::new(&models, &[], Resolution::first(&problem, &models.design), &control)
            .unwrap();
    let before = objective.evaluate(&samples, &control).unwrap().infidelity;
    let truths = objective.truths(&samples, 2, &control).unwrap();
    objective.anchor(&truths);
    let after = objective.evaluate(&samples, &control).unwrap().infidelity;
    assert!((before / truth - 1.0).abs() < 0.01, "{before} against {truth}");
    assert!((after / truth - 1.0).abs() < 1e-5, "{after} against {truth}");
}

#[test]
fn any_variables_give_samples_within_the_limit_with_an_exact_pull_back() {
    let problem = problem(TRANSMONS, "gate: {name: cnot, modes: [a, b]}\nduration: 8 ns");
    let mut rng = rng(7);
    for (index, start) in rough(&problem, 0.2, 0).iter().enumerate() {
        let channel = &problem.hardware.channels[index];
        let mut shape = Shape::new(&problem, index, 0.6, 0.3, start);
        let mut draw = |size: f64| -> Vec<f64> {
            (0..shape.len()).map(|_| random(&mut rng).re * size).collect()
        };
        let (x, direction) = (draw(3.0), draw(1.0));
        let samples = shape.samples(&x);
        let peak = samples.iter().map(|&sample| channel.size(sample)).fold(0.0, f64::max);
        assert!(0.9 * channel.limit < peak && peak < channel.limit, "{peak}");

        let (weights, mut by_x) = (&rough(&problem, 1.0, 9)[index], vec![0.0; x.len()]);
        shape.pull_back(weights, &mut by_x);
        let mut cost = |shift: f64| {
            let moved: Vec<_> = x.iter().zip(&direction).map(|(x, d)| x + d * shift).collect();
            along(weights, &shape.samples(&moved))
        };
        let slope: f64 = by_x.iter().zip(&direction).map(|(g, d)| g * d).sum();
        assert!((slope - (cost(1e-6) - cost(-1e-6)) / 2e-6).abs() < 1e-7);
    }
}
