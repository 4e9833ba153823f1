use num_complex::Complex64;
use riga_numerics::base::linalg::{Matrix, dot};
use riga_numerics::optimise::find_pulse;
use riga_numerics::optimise::refine::dissipation::Dissipation;
use riga_numerics::optimise::refine::jacobian::Jacobian;
use riga_numerics::optimise::refine::landscape::Landscape;
use riga_numerics::optimise::refine::objective::{Objective, Resolution};
use riga_numerics::optimise::refine::price::Price;
use riga_numerics::optimise::refine::steer;
use riga_numerics::optimise::refine::variables::{Origin, Variables, Vector};
use riga_numerics::physics::{Model, Models, Truncation};
use riga_numerics::problem::Problem;
use riga_numerics::signal::Samples;
use riga_numerics::simulate::Simulation;
use riga_numerics::verify::Trial;
use riga_plugin::Control;

use super::jobs::*;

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

fn direction(len: usize, seed: u64) -> Vector {
    let mut rng = rng(seed);
    Vector::from_fn(len, |_, _| random(&mut rng).re)
}

/// On a fine grid, with the x of some rough samples.
fn landscape(models: &Models, size: f64) -> (Landscape<'_>, Vector) {
    let problem = &models.problem;
    let points = problem.robust.iter().flat_map(|robust| robust.design_points());
    let resolution = Resolution { truncation: Truncation::design(problem), steps: 240 };
    let points: Vec<_> = points.collect();
    let objective = Objective::new(models, &points, resolution, &Control::default()).unwrap();
    let mut variables = Variables::new(models, objective.grid.step, vec![0, 1]);
    let x = variables.start(models, &rough(problem, size, 0), Origin::Adapted);
    (Landscape::new(objective, variables), x)
}

#[test]
fn any_variables_give_samples_within_the_limit_and_the_window() {
    let problem = problem(TRANSMONS, "gate: {name: cnot, modes: [a, b]}\nduration: 8 ns");
    let mut variables = Variables::new(&models(&problem), 0.1, vec![0, 1]);
    for size in [0.1, 10.0, 1e4] {
        let samples = variables.samples(&(direction(variables.len(), 1) * size));
        for (channel, samples) in problem.hardware.channels.iter().zip(&samples) {
            assert!(samples.iter().all(|&sample| channel.size(sample) <= channel.limit));
            let peak = samples.iter().map(|sample| sample.norm()).fold(0.0, f64::max);
            assert!(samples[0].norm().max(samples[samples.len() - 1].norm()) < 0.15 * peak);
        }
    }
}

#[test]
fn the_pull_back_through_the_limiter_is_exact() {
    let job = "gate: {name: cnot, modes: [a, b]}\nduration: 8 ns\npulse: {window: none}";
    let problem = problem(TRANSMONS, job);
    let mut variables = Variables::new(&models(&problem), 0.1, vec![0, 1]);
    let (x, change) = (direction(variables.len(), 1) * 3.0, direction(variables.len(), 2));
    assert!(variables.samples(&x)[1].iter().any(|sample| sample.re.abs() > 0.9));
    let weights = rough(&problem, 1.0, 9);
    let slope = variables.pull_back(&weights).dot(&change);
    let mut cost =
        |shift: f64| along(&weights.concat(), &variables.samples(&(&x + &change * shift)).concat());
    assert!((slope - (cost(1e-6) - cost(-1e-6)) / 2e-6).abs() < 1e-7);
}

#[test]
fn the_jacobian_matches_finite_differences_in_every_kind_of_row() {
    let job = JOB.replace(", virtual_z: true", "");
    let (models, control) = (models(&problem(TRANSMONS, &job)), Control::default());
    let (mut landscape, x) = landscape(&models, 0.4);
    let point = landscape.visit(x.clone(), &control).unwrap();
    assert!(point.standing.forbidden_population > 1e-2 && point.standing.out_of_band > 0.01);
    let Landscape { objective, variables, .. } = &mut landscape;
    let (allowance, _) = Jacobian::allowance(objective, variables).unwrap();
    let jacobian = Jacobian::new(objective, variables, allowance, &control).unwrap();
    let change = direction(x.len(), 3);
    let [ahead, behind] = [1e-5, -1e-5].map(|shift| {
        landscape.visit(&x + &change * shift, &control).unwrap();
        jacobian.residual(&landscape.objective)
    });
    let slopes = jacobian.rows.times(change.as_slice());
    let mut off = 0;
    for ((ahead, behind), slope) in ahead.iter().zip(behind).zip(&slopes) {
        let difference = (ahead - behind) / 2e-5;
        off += usize::from((difference - slope).abs() > 0.05 * difference.abs() + 2e-4);
    }
    // Only the four diagonal rows of each of three scenarios move with its global phase too.
    assert!(slopes.len() > 200 && dot(&slopes, &slopes) > 0.01 && off <= 12, "{off}");
}

#[test]
fn the_gradient_of_decoherence_matches_finite_differences() {
    let device = TRANSMONS.replace("-300 MHz}", "-300 MHz, t1: 2 us, t2: 1 us}");
    let job = "gate: {name: cnot, modes: [a, b]}\nduration: 8 ns\ngoal: {infidelity: 1.0e-6}";
    let (models, control) = (models(&problem(&device, job)), Control::default());
    let (mut landscape, x) = landscape(&models, 0.4);
    let dissipation = Some(Dissipation::new(&models.design.system));
    landscape.price = Some((Price { weights: Vector::zeros(x.len()), dissipation }, 1.0));
    let (point, change) = (landscape.visit(x.clone(), &control).unwrap(), direction(x.len(), 4));
    let slope = landscape.pull(&point, &control).unwrap().unwrap().dot(&change);
    let mut price = |shift| landscape.visit(&x + &change * shift, &control).unwrap().price;
    let difference = (price(1e-4) - price(-1e-4)) / 2e-4;
    assert!((slope / difference - 1.0).abs() < 0.03, "{slope} against {difference}");
}

#[test]
fn steering_turns_the_gate_as_asked_in_verifications_model() {
    let job = "gate: {name: x, modes: [a]}\nduration: 20 ns";
    let (models, control) = (models(&problem(TRANSMONS, job)), Control::default());
    let hann = riga_numerics::problem::Window::Hann.centres(60);
    let samples = vec![hann.iter().map(|w| Complex64::from(0.3 * w)).collect::<Samples>()];
    let (cos, sin) = (Complex64::from(0.05_f64.cos()), Complex64::from(0.05_f64.sin()));
    let turn = Matrix::from_row_slice(2, 2, &[cos, -sin, sin, cos]);
    let steered = steer(&models, &samples, |y| y * &turn, &[false], 1e-5, &control).unwrap();
    let play = |samples: &[Samples]| {
        let simulation = Simulation::new(&models.fine.system, samples);
        simulation.run(&models.fine.target.inputs, 2, &control).unwrap().states
    };
    let overlap = (play(&samples) * turn).dotc(&play(&steered)) / 2.0;
    assert!(1.0 - overlap.norm_sqr() < 1e-6, "{overlap}");
}

#[test]
fn steering_lengthens_a_flat_top_whose_coupling_is_weaker() {
    let device = "
  modes:
    - {name: a, levels: 4, frequency: 4.9 GHz, anharmonicity: -230 MHz}
    - {name: b, levels: 4, frequency: 5.5 GHz, anharmonicity: -220 MHz, tuning: {bias: 0}}
  couplings: [{kind: exchange, modes: [a, b], strength: 11 MHz}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}]
  channels: [{name: z, awg: awg, drives: [{mode: b, operator: flux, strength: 0.25}]}]";
    let job = "gate: {name: cz, modes: [a, b], virtual_z: true}\nduration: 44 ns\n\
               goal: {infidelity: 1.0e-4}";
    let given = models(&problem(device, job));
    let compiled = find_pulse(&given.problem, &given, None, &Control::default());
    let flat_top = compiled.unwrap().waveforms;

    let weaker = models(&problem(&device.replace("11 MHz", "10.4 MHz"), job));
    let (Model { system, target }, control) = (&weaker.fine, Control::default());
    let leakage = |samples: &[Samples]| {
        let run = Simulation::new(system, samples).run(&target.inputs, 1, &control);
        target.leakage(&run.unwrap().states)
    };
    let cz = |_: &Matrix| (*weaker.design.target.outputs).clone();
    let steered = steer(&weaker, &flat_top, cz, &[true; 2], 1e-5, &control).unwrap();
    let (before, after) = (leakage(&flat_top), leakage(&steered));
    assert!(before > 5e-3 && after < 3e-4, "{before:e} {after:e}");
}
