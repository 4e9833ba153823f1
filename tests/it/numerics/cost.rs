//! The cost's terms, its variables and its cheap model.

use num_complex::Complex64;
use riga_numerics::base::linalg::dot;
use riga_numerics::optimise::cost::*;
use riga_numerics::optimise::variables::{Origin, Variables, Vector};
use riga_numerics::physics::{Models, Truncation};
use riga_numerics::problem::Problem;
use riga_numerics::signal::Samples;
use riga_numerics::simulate::Simulation;
use riga_numerics::verify::Trial;
use riga_plugin::Control;

use super::jobs::*;

/// A SQUID whose couplings follow it, a polynomial curve, crosstalk between them, and a slow tail.
const FLUX: &str = "
  modes:
    - {name: a, levels: 3, frequency: 5 GHz, anharmonicity: -150 MHz, tuning: {polynomial: [-50 MHz, -300 MHz]}}
    - {name: b, levels: 3, frequency: 5.4 GHz, anharmonicity: -180 MHz, tuning: {bias: 0.1, asymmetry: 0.3, scales_couplings: true}}
  couplings:
    - {kind: exchange, modes: [a, b], strength: 40 MHz}
  awgs:
    - {name: awg, sample_rate: 3 GS/s, bits: 16, bandwidth: 800 MHz}
  channels:
    - {name: za, awg: awg, drives: [{mode: a, operator: flux, strength: 1}]}
    - name: zb
      awg: awg
      line: {exponentials: [{amplitude: -0.1, time: 4 ns}]}
      drives: [{mode: b, operator: flux, strength: 0.15}, {mode: a, operator: flux, strength: 0.1}]";

const JOB: &str = "duration: 8 ns\ngoal: {infidelity: 1.0e-5, forbidden_population: 1.0e-3}\n\
                   pulse: {window: none, bandwidth: 200 MHz}\nrobust: {detuning: {a: 3 MHz}}";

/// Every term. A new one needs only a line here.
fn terms(problem: &Problem, variables: usize) -> Vec<(&'static str, Box<dyn Term>)> {
    vec![
        ("gate", Box::new(GateError::new(problem))),
        ("forbidden", Box::new(Forbidden::new(problem))),
        ("band", Box::new(OutOfBand::new(problem).unwrap())),
        ("energy", Box::new(Energy { weights: direction(variables, 7).abs() })),
        ("decoherence", Box::new(Decoherence)),
    ]
}

fn rough(problem: &Problem, size: f64, seed: u64) -> Vec<Samples> {
    let mut rng = rng(seed);
    let counts =
        problem.hardware.channels.iter().map(|channel| channel.awg.played(problem.duration));
    counts.map(|count| (0..count).map(|_| (random(&mut rng) + 0.5) * size).collect()).collect()
}

fn along(gradient: &[Complex64], direction: &[Complex64]) -> f64 {
    gradient.iter().zip(direction).map(|(g, d)| (g.conj() * d).re).sum()
}

fn direction(len: usize, seed: u64) -> Vector {
    let mut rng = rng(seed);
    Vector::from_fn(len, |_, _| random(&mut rng).re)
}

/// No terms yet, on a fine grid, with the x of some rough samples.
fn empty_cost(models: &Models) -> (Cost, Vector) {
    let problem = &models.problem;
    let points = problem.robust.iter().flat_map(|robust| robust.design_points()).collect();
    let resolution = Resolution { truncation: Truncation::design(problem), steps: 240 };
    let ensemble = Ensemble::new(models, points, resolution, &Control::default()).unwrap();
    let mut variables = Variables::new(models, ensemble.grid.step, vec![0, 1]);
    let x = variables.start(models, &rough(problem, 0.4, 0), Origin::Random);
    (Cost::new(Vec::new(), variables, ensemble), x)
}

#[test]
fn every_terms_gradient_and_rows_match_finite_differences() {
    let control = &Control::default();
    for (device, gate) in [(TRANSMONS, "cnot"), (TRANSMONS, "cz, virtual_z: true"), (FLUX, "cz")] {
        let device = device.replace("frequency: 5 GHz,", "frequency: 5 GHz, t1: 2 us, t2: 1 us,");
        let job = format!("gate: {{modes: [a, b], name: {gate}}}\n{JOB}");
        let models = models(&problem(&device, &job));
        let (mut cost, x) = empty_cost(&models);
        for (name, term) in terms(&models.problem, x.len()) {
            let has_rows = term.curvature().is_none();
            cost.terms = vec![(term, 1.7)];
            let point = cost.visit(x.clone(), control).unwrap();
            assert!(point.cost > 0.0, "{name} does not act on {gate}");
            let jacobian = Jacobian::new(&cost, control).unwrap();
            let residual = jacobian.residual(&cost.at);
            let gradient = cost.gradient(&point, |_| true, control).unwrap();
            for seed in 1..4 {
                let change = direction(x.len(), seed).normalize() + gradient.normalize();
                let [ahead, behind] = [1e-5, -1e-5].map(|shift| {
                    let value = cost.visit(&x + &change * shift, control).unwrap().cost;
                    (value, Vector::from(jacobian.residual(&cost.at)))
                });
                let (slope, difference) = (gradient.dot(&change), (ahead.0 - behind.0) / 2e-5);
                assert!(
                    (slope / difference - 1.0).abs() < 0.02,
                    "{name}, {gate}: {slope} {difference}"
                );

                // The phases are fitted anew at each point, which moves the rows along the free ones.
                let mut miss = (ahead.1 - behind.1) / 2e-5;
                let slopes = Vector::from(jacobian.rows.times(change.as_slice()));
                miss -= &slopes;
                let free =
                    nalgebra::DMatrix::from_fn(miss.len(), jacobian.free.len() + 1, |row, k| {
                        let own = jacobian.free.get(k);
                        own.and_then(|(first, own)| own.get(row.checked_sub(*first)?).copied())
                            .unwrap_or(0.0)
                    });
                assert_eq!(has_rows, !slopes.is_empty(), "{name}");
                if has_rows {
                    miss -= &free * free.clone().svd(true, true).solve(&miss, 1e-9).unwrap();
                    assert!(
                        miss.norm() < 0.03 * slopes.norm(),
                        "{name}, {gate}: {}",
                        miss.norm() / slopes.norm()
                    );
                }
            }
            assert!(dot(&residual, &residual) < 1.001 * point.cost, "{name}");
        }
    }
}

#[test]
fn a_corrected_coarse_model_gives_the_fine_models_infidelity() {
    let problem =
        problem(TRANSMONS, "gate: {name: i, modes: [a, b]}\nduration: 8 ns\npulse: {window: none}");
    let (samples, control) = (rough(&problem, 0.03, 0), &Control::default());
    let models = models(&problem);
    let simulation = &Simulation::new(&models.fine.system, &samples);
    let trial = Trial { simulation, target: &models.fine.target, z_phases: &[0.0; 2] };
    let truth = trial.figures(2, control).unwrap().infidelity;
    let resolution = Resolution::of(&problem, &models.design);
    let mut ensemble = Ensemble::new(&models, Vec::new(), resolution, control).unwrap();
    ensemble.play(&samples, control).unwrap();
    let before = ensemble.infidelity();
    let played = simulation.run(&models.fine.target.inputs, 2, control).unwrap();
    ensemble.anchor(&[ensemble.scenes[0].truth(played, &[0.0; 2])]);
    ensemble.play(&samples, control).unwrap();
    let after = ensemble.infidelity();
    assert!((before / truth - 1.0).abs() < 0.01, "{before} against {truth}");
    assert!((after / truth - 1.0).abs() < 1e-5, "{after} against {truth}");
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
