use num_complex::Complex64;
use riga_numerics::base::linalg::Matrix;
use riga_numerics::optimise::{find_pulse, steer};
use riga_numerics::physics::Model;
use riga_numerics::signal::Samples;
use riga_numerics::simulate::Simulation;
use riga_plugin::Control;

use super::jobs::*;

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
