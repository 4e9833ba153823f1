use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64;

use super::{device, job, problem, project};
use crate::base::linalg::Matrix;
use crate::formats::{Device, Job, Limits};
use crate::problem::{Factor, Frame, ModeState, Problem};

fn channel_names(problem: &Problem) -> Vec<&str> {
    problem.hardware.channels.iter().map(|channel| channel.name.as_str()).collect()
}

fn matrix_of(gate: &str) -> Matrix {
    Matrix::clone(&problem(&job(&format!("{{gate: {{{gate}}}, duration: 20 ns}}"))).gate.matrix)
}

fn assert_close(found: &Matrix, expected: &Matrix) {
    assert!((found - expected).norm() < 1e-12, "{found} is not {expected}");
}

#[test]
fn the_stored_job_resolves_to_its_figures() {
    let resolved = Job::load(project("tests/data/spec/job-1.yaml")).unwrap();
    let resolved = resolved.resolve(&Limits::default()).unwrap();
    let problem = resolved.problem;

    let levels = problem
        .hardware
        .modes
        .iter()
        .map(|m| (m.levels, m.verify_levels, m.forbidden_from, m.spectator));
    assert_eq!(levels.collect::<Vec<_>>(), [(4, 7, 4, false), (10, 14, 9, false), (2, 2, 2, true)]);
    let couplings: Vec<_> =
        problem.hardware.couplings.iter().map(|c| (c.strength, &c.factors[..])).collect();
    let (kerr, zz) = ([(1, Factor::Number), (0, Factor::Number)], [(0, Factor::Z), (2, Factor::Z)]);
    assert_eq!(couplings, [(-1e-3, &kerr[..]), (1e-5, &zz[..])]);

    let channel = &problem.hardware.channels[0];
    assert_eq!(
        (channel.awg.rate, channel.awg.granularity, channel.awg.bandwidth),
        (2.4, 16, Some(0.75))
    );
    assert_eq!((channel.q_sign, channel.limit, channel.drives.len()), (-1.0, 0.8, 1));
    // 2.4 GS/s and 1 GS/s meet every 5 ns.
    assert_eq!((problem.duration, problem.shortest), (400.0, true));

    let (one, i) = (Complex64::ONE, Complex64::I);
    assert_close(
        &problem.gate.matrix,
        &Matrix::from_row_slice(2, 2, &[one, i, i, one]).scale(FRAC_1_SQRT_2),
    );
    assert_eq!(problem.gate.frame, Frame::Given(vec![5.1, 7.0, 2.87]));
    assert!((problem.gate.z_phases[0] - PI / 6.0).abs() < 1e-15);
    let coherent = ModeState::Cat { alpha: Complex64::new(0.3, 0.4), legs: 1, residue: 0 };
    assert_eq!(
        problem.gate.to[1][0],
        (one, vec![ModeState::Level(1), coherent, ModeState::Level(0)])
    );

    let robust = problem.robust.unwrap();
    assert_eq!((robust.detuning, robust.amplitude), (vec![1e-4, 0.0, 0.0], vec![0.01, 0.01]));
    let zero = Complex64::ZERO;
    let coefficients = vec![vec![(zero, zero); 2], vec![(one, -one), (0.5 * i, zero)]];
    assert_eq!(problem.pulse.harmonics.coefficients, Some(coefficients));
    assert!(resolved.notes.iter().any(|note| note.contains("nearest unitary")));
    assert!(resolved.notes.iter().any(|note| note.contains("neighbours") && note.contains("`b`")));
}

#[test]
fn the_first_listed_mode_is_the_most_significant() {
    let problem = problem(&job("{gate: {name: cnot, modes: [b, a]}, duration: 20 ns}"));
    let levels: Vec<_> = problem.gate.from.iter().map(|state| state[0].1.clone()).collect();
    // The modelled modes keep the device's order, a before b.
    assert_eq!(levels, [[0, 0], [1, 0], [0, 1], [1, 1]].map(|state| state.map(ModeState::Level)));
    assert_eq!(channel_names(&problem), ["da", "db", "flux"]);
}

#[test]
fn a_spectator_is_modelled_without_its_channels() {
    let problem =
        problem(&job("{gate: {name: x, modes: [a]}, duration: 20 ns, model: {spectators: [b]}}"));
    assert_eq!(channel_names(&problem), ["da"]);
    assert_eq!((problem.hardware.modes.len(), problem.gate.from.len()), (2, 2));
    assert_eq!(problem.hardware.channels[0].drives.len(), 2);
}

#[test]
fn named_gates_obey_their_algebra() {
    let one = |name: &str| matrix_of(&format!("modes: [a], name: {name}"));
    let two = |name: &str| matrix_of(&format!("modes: [a, b], name: {name}"));
    let i = Complex64::I;
    assert_close(&(one("x") * one("y")), &(one("z") * i));
    assert_close(&(one("h") * one("z") * one("h")), &one("x"));
    assert_close(&(one("t") * one("t")), &one("s"));
    assert_close(&(one("s") * one("s")), &Matrix::from_diagonal(&vec![1.0.into(), i * i].into()));
    assert_close(&one("sx"), &one("rx, angle: 90 deg"));
    for axis in ["x", "y", "z"] {
        assert_close(&(one(&format!("r{axis}, angle: 180 deg")) * i), &one(axis));
    }
    let on_target = one("i").kronecker(&one("h"));
    assert_close(&(&on_target * two("cz") * &on_target), &two("CX"));
    assert_close(&(two("cnot") * two("h") * two("cnot") * two("h") * two("cnot")), &two("swap"));
    assert_close(&(two("swap") * two("s") * two("cz")), &two("iSWAP"));
    assert_close(&(two("sqrt_iswap") * two("sqrt-iswap")), &two("iswap"));
}

#[test]
fn a_duration_typed_to_three_decimals_is_put_on_the_grid() {
    let problem = problem(&job("{gate: {name: x, modes: [a]}, duration: 26.667 ns}"));
    assert!((problem.duration * 2.4 - 64.0).abs() < 1e-12);
}

#[test]
fn i_and_q_share_a_qblox_sequencers_memory() {
    let device = Device::parse(device().to_yaml().replace("zurich-hdawg", "qcm")).unwrap();
    let job = job("{gate: {name: x, modes: [a]}, duration: 20 ns}").with_device(device);
    assert_eq!(problem(&job).hardware.channels[0].awg.max_samples, Some(8192));
}

#[test]
fn a_newer_calibration_changes_the_physics_and_not_the_electronics() {
    let job = job("{gate: {name: cz, modes: [a, b]}, duration: 20 ns}");
    let edited =
        device().to_yaml().replace("5.1 GHz", "5.102 GHz").replace("levels: 4", "levels: 6");
    let mut newer =
        Device::parse(edited.replace("100 MHz", "101 MHz").replace("1 GS/s", "2 GS/s")).unwrap();
    newer.modes.reverse();
    newer.channels.reverse();

    let mut expected = problem(&job);
    expected.hardware.modes[0].frequency = 5.102;
    expected.hardware.channels[0].drives[0].strength = 0.101;
    let resolved = job.outline_on(&problem(&job), &newer, &Limits::default()).unwrap();
    assert_eq!(resolved.problem, expected);
    assert!(resolved.warnings[0].contains("`flux` now runs at 2 GS/s"));

    newer.channels.retain(|channel| channel.name != "db");
    let error = job.outline_on(&problem(&job), &newer, &Limits::default()).unwrap_err().to_string();
    assert!(error.contains("channels: `db`"), "{error}");
}

#[test]
fn text_from_a_client_opens_no_path() {
    let path = project("tests/data/spec/device-1.yaml");
    let value = serde_json::json!({"device": path, "gate": {"name": "x", "modes": ["a"]}, "duration": "20 ns"});
    for refused in [Job::parse(value.to_string()), Job::from_value(value)] {
        assert!(refused.unwrap_err().to_string().contains("device: a path is not opened"));
    }
}

#[test]
fn the_largest_example_is_far_inside_the_limits() {
    let limits = Limits::default();
    let tenth = Limits {
        max_dimension: limits.max_dimension / 10,
        max_samples: limits.max_samples / 10,
        max_memory_bytes: limits.max_memory_bytes / 10,
        max_work: limits.max_work / 10.0,
        ..limits
    };
    let job = Job::load(project("examples/chain10.yaml")).unwrap();
    assert_eq!(job.resolve(&tenth).unwrap().problem.gate.from.len(), 1024);
    let small = Limits { max_memory_bytes: 100 << 20, ..limits };
    assert!(job.resolve(&small).unwrap_err().to_string().contains("estimated memory"));
}
