use std::f64::consts::TAU;

use num_complex::Complex64;
use riga_numerics::physics::*;
use riga_plugin::{Control, Error};

use super::jobs::*;

const CZ: &str = "gate: {name: cz, modes: [a, b]}\nduration: 10 ns";

#[test]
fn an_exchange_coupling_repels_the_single_excitations() {
    let model = design(&problem(TRANSMONS, CZ));
    let shift = (0.075_f64.powi(2) + 0.012_f64.powi(2)).sqrt() - 0.075;
    assert!((model.system.frame[0] - (5.0 - shift)).abs() < 1e-12);
    assert!((model.system.frame[1] - (5.15 + shift)).abs() < 1e-12);
}

#[test]
fn the_drift_leaves_dressed_states_alone_in_the_qubits_frame_but_for_zz() {
    let model = design(&problem(TRANSMONS, CZ));
    let control = Control::default();
    let start = model.system.launch(&model.target.inputs, 0.7, &control).unwrap();
    let end = exponential(&model.system.hamiltonian, &[], 0.0, 10.0 + 2.0 * 0.7, &start);
    let gate = model.target.inputs.ad_mul(&model.system.land(end, 0.7, &control).unwrap());
    // ζ = 2g² (1/(Δ − α_b) − 1/(Δ + α_a)) to second order, with Δ = f_a − f_b.
    let zz = 2.0 * 0.012_f64.powi(2) * (1.0 / (-0.15 + 0.25) - 1.0 / (-0.15 - 0.3));
    assert!((0..3).all(|k| (gate[(k, k)] - 1.0).norm() < 1e-9));
    assert!((gate[(3, 3)].arg() / (-TAU * zz * 10.0) - 1.0).abs() < 0.04);
}

#[test]
fn fitted_bare_frequencies_show_the_measured_ones() {
    let measured = problem(&format!("{TRANSMONS}\n  frequencies: dressed"), CZ);
    let control = Control::default();
    let bare = with_bare_frequencies(&measured, &control).unwrap();
    let model = models(&bare).fine;
    let half_gap = (0.075_f64.powi(2) - 0.012_f64.powi(2)).sqrt();
    assert!((bare.hardware.modes[0].frequency - (5.075 - half_gap)).abs() < 1e-9);
    let second = model.system.eigen(&control).unwrap().energies
        [model.system.space().index(&[0, 2]).unwrap()]
        / TAU;
    assert!((second - (2.0 * 5.15 - 0.25)).abs() < 1e-9);
}

#[test]
fn mistakes_that_only_the_model_shows_name_their_field() {
    let resonant = TRANSMONS.replace("frequency: 5.15 GHz", "frequency: 5 GHz");
    let overlapping = "gate: {from: [{a: 0}, {a: {coherent: 0.1}}]}\nduration: 10 ns";
    for (device, job, wanted) in [
        (resonant.clone(), CZ, "gate.basis"),
        (format!("{resonant}\n  frequencies: dressed"), CZ, "frequencies"),
        (TRANSMONS.into(), overlapping, "gate.from[1]"),
    ] {
        let error = try_problem(&device, job).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn a_cat_state_has_the_closed_form_mean_number() {
    let job = "gate: {from: [{a: 0}], to: [{a: {cat: 1.2j, legs: 2, residue: 1}}], basis: bare}\n\
               model: {levels: {a: 24}}\nduration: 10 ns";
    let model = design(&problem(TRANSMONS, job));
    let mean: f64 =
        model.target.outputs.iter().enumerate().map(|(n, a)| n as f64 * a.norm_sqr()).sum();
    assert!((mean - 1.44 / 1.44_f64.tanh()).abs() < 1e-12);
    assert!(
        (model.target.outputs[3] / model.target.outputs[1] + 1.44 / 6_f64.sqrt()).norm() < 1e-12
    );
}

#[test]
fn z_phases_are_recovered_for_qubits_and_qutrits() {
    let (space, wanted) = (Space::new(&[3, 2, 2]), [2.9, -1.3, 0.0]);
    let turned = z_rotation(&space, &wanted).into_iter().enumerate();
    // The last mode stays in level 0, so its phase means nothing and must not move.
    let rows = turned.map(|(row, turn)| turn.conj() * Complex64::cis(0.4) * ((row + 1) % 2) as f64);
    let mut phases = [0.0; 3];
    best_z_phases(&space, &[rows.collect()], &[true; 3], &mut phases);
    assert!(
        phases.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-8),
        "{phases:?}"
    );
}

#[test]
fn a_drift_is_diagonalised_only_when_needed_once_and_not_after_a_cancellation() {
    let (running, cancelled) = (Control::default(), Control::default());
    cancelled.cancel();
    let dressed = problem(TRANSMONS, CZ);
    assert!(matches!(check(&dressed, &cancelled), Err(Error::Cancelled)));
    assert!(matches!(
        Model::new(&dressed, &Truncation::design(&dressed), &cancelled),
        Err(Error::Cancelled)
    ));

    let bare = problem(TRANSMONS, &CZ.replace("cz,", "cz, basis: bare,"));
    let model = Models::new(bare.clone(), design(&bare), &cancelled).unwrap().fine;
    assert!(matches!(model.system.eigen(&cancelled), Err(Error::Cancelled)));
    let ground = model.system.eigen(&running).unwrap().energies[0];
    let on = |detuning: f64| {
        let deviation = Deviation { detuning: vec![detuning], amplitude: vec![0.1] };
        model.on(deviation.apply(&bare.hardware)).system
    };
    assert_eq!(on(0.0).eigen(&cancelled).unwrap().energies[0], ground);
    assert!(matches!(on(0.001).eigen(&cancelled), Err(Error::Cancelled)));
}
