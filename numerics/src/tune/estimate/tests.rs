use std::f64::consts::{FRAC_PI_4, TAU};

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Control;
use crate::base::linalg::{I, Matrix};
use crate::tune::design::{Brief, Interest, Recipe, references};

/// A quarter turn about X from `level` to the next.
fn quarter(level: usize) -> Matrix {
    let mut generator = Matrix::zeros(3, 3);
    (generator[(level, level + 1)], generator[(level + 1, level)]) = (I, I);
    (generator * Complex64::from(-FRAC_PI_4)).exp()
}

fn nominal(kind: Kind, qubits: &[usize], unitary: Matrix) -> Nominal {
    let lost = vec![0.0; unitary.nrows()];
    Nominal { kind, qubits: qubits.into(), duration: 20.0, gap: 12.0, drive: 1.0, unitary, lost }
}

/// An sx on each qubit and, on two, a CZ. At these frequencies V is the gate itself.
fn model(count: usize) -> CountsModel {
    let qubit = |index: usize| Qubit {
        name: format!("q{index}"),
        levels: 3,
        frequency: 5.0 + 0.3 * index as f64,
        anharmonicity: -0.233,
        coherence: 50e3,
    };
    let (qubits, states): (Vec<_>, _) = ((0..count).collect(), kept_states(vec![3; count]));
    let mut pulses: Vec<_> = (0..count).map(|q| nominal(Kind::Gate, &[q], quarter(0))).collect();
    if count == 2 {
        let sign = |state: &Vec<usize>| Complex64::from(if state == &[1, 1] { -1.0 } else { 1.0 });
        let signs = nalgebra::DVector::from_iterator(states.len(), states.iter().map(sign));
        pulses.push(nominal(Kind::Gate, &qubits, Matrix::from_diagonal(&signs)));
    }
    for (qubit, level) in (0..count).flat_map(|qubit| [(qubit, 0), (qubit, 1)]) {
        pulses.push(nominal(Kind::Probe(level), &[qubit], quarter(level)));
    }
    let shifts = vec![0.0; states.len()];
    let site = Site { qubits, states, shifts, grid: 1.0, longest: 2000.0 };
    let mut model = CountsModel::new((0..count).map(qubit).collect(), vec![site], pulses);
    for (qubit, level) in (0..count).flat_map(|qubit| (0..3).map(move |level| (qubit, level))) {
        model.expect_readout(
            qubit,
            level,
            std::array::from_fn(|k| if k == level { 99.0 } else { 2.0 }),
        );
    }
    model
}

fn sx() -> IdealGate {
    let matrix = quarter(0).view((0, 0), (2, 2)).into_owned();
    IdealGate { pulse: 0, matrix, frames: vec![5.0], z_phases: vec![0.0], virtual_z: false }
}

fn errors(model: &CountsModel, size: f64, rng: &mut ChaCha8Rng) -> Vector {
    Vector::from_fn(model.unknowns.count(), |_, _| size * rng.random_range(-1.0..1.0))
}

fn certain(mean: Vector) -> Belief {
    Belief { covariance: Real::zeros(mean.len(), mean.len()), mean }
}

/// 300 shots of one qubit.
fn observe(lab: &Snapshot, sequence: PulseTrain, rng: &mut ChaCha8Rng) -> Observation {
    let (p, mut shares) = (lab.probabilities(&sequence), Vector::zeros(3));
    for drawn in (0..300).map(|_| rng.random::<f64>()) {
        shares[usize::from(drawn > p[0]) + usize::from(drawn > p[0] + p[1])] += 1.0 / 300.0;
    }
    Observation { sequence, shots: 300.0, shares }
}

#[test]
fn derivatives_are_those_of_finite_differences() {
    let (model, mut rng) = (model(2), ChaCha8Rng::seed_from_u64(1));
    let x = errors(&model, 0.01, &mut rng);
    let centre = Snapshot::new(&model, &x, true);
    let sequences = (0..40).map(|_| Recipe::random(&model, 0, true, &mut rng).sequence(&model, &x));
    let is_kept =
        |s: &PulseTrain| centre.state(s).iter().map(Complex64::norm_sqr).sum::<f64>() > 1.0 - 1e-5;
    let sequences: Vec<_> = sequences.filter(is_kept).collect();
    assert!(sequences.len() > 10);
    let jacobians: Vec<_> =
        sequences.iter().map(|sequence| centre.linearised(sequence).1).collect();
    for (column, &unknown) in model.columns[0].iter().enumerate() {
        let [up, down] = [1e-5, -1e-5].map(|step| {
            let mut moved = x.clone();
            moved[unknown] += step;
            Snapshot::new(&model, &moved, false)
        });
        for (sequence, jacobian) in sequences.iter().zip(&jacobians) {
            let slope = (up.probabilities(sequence) - down.probabilities(sequence)) / 2e-5;
            assert!(
                (jacobian.column(column) - &slope).amax() < 3e-3 * (1.0 + slope.amax()),
                "{unknown}"
            );
        }
    }
}

#[test]
fn two_probes_and_a_wait_give_ramsey_fringes() {
    let model = model(1);
    let mut x = Vector::zeros(model.unknowns.count());
    let frequency = model.of_qubit[0].frequency;
    x[frequency] = 1e-3 / model.unknowns.scale(frequency);
    let snapshot = Snapshot::new(&model, &x, false);
    for wait in [40.0, 130.0, 700.0] {
        let steps = [0.0, wait].map(|start| Step { pulse: 1, start, phase: TAU * 5.0 * start });
        let state =
            snapshot.state(&PulseTrain { site: 0, steps: steps.into(), duration: wait + 20.0 });
        assert!((state[1].norm_sqr() - (TAU * 1e-3 * wait / 2.0).cos().powi(2)).abs() < 1e-9);
    }
}

/// A phase that both probes gain alike is the probes' own error, and tells nothing of the frequency.
#[test]
fn no_wrong_frequency_turns_all_of_a_surveys_fringes_alike() {
    let model = model(1);
    let sequences = references(&model, &Vector::zeros(model.unknowns.count()), 0);
    let ramseys = sequences.iter().map(|(_, sequence)| &sequence.steps[..]);
    let waits: Vec<_> = ramseys.filter(|s| s.len() == 2).map(|s| s[1].start - s[0].start).collect();
    for megahertz in (20..=120).map(|tenths| f64::from(tenths) / 10.0) {
        let turns = |wait: &f64| 1e-3 * megahertz * (wait - waits[0]);
        let apart = waits.iter().map(turns).map(|turns| (turns - turns.round()).abs());
        assert!(apart.fold(0.0, f64::max) > 0.1, "{megahertz} MHz");
    }
}

#[test]
fn a_survey_finds_both_transitions_far_from_their_calibration() {
    let (model, control) = (model(1), Control::default());
    let (prior, own) = (Belief::new(&model), &model.of_qubit[0]);
    for seed in 0..40 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut truth = errors(&model, 1.0, &mut rng);
        for unknown in [own.frequency, own.anharmonicity] {
            truth[unknown] *= 2.3;
        }
        let lab = Snapshot::new(&model, &truth, false);
        let sequences = references(&model, &prior.mean, 0).into_iter();
        let data: Vec<_> = sequences.map(|(_, own)| observe(&lab, own, &mut rng)).collect();
        let found = fit(&model, &prior, &data, true, &control).unwrap().belief;
        for unknown in [own.frequency, own.anharmonicity] {
            let miss = (found.mean[unknown] - truth[unknown]) * model.unknowns.scale(unknown);
            assert!(miss.abs() < 5e-4, "seed {seed}: {miss:e} GHz");
        }
    }
}

#[test]
fn an_overrotation_counts_and_a_turned_axis_does_not() {
    let mut model = model(1);
    let belief = certain(Vector::zeros(model.unknowns.count()));
    let infidelity = |model: &CountsModel| {
        Assessment::new(model, &belief, vec![sx()]).readings()[0].figure.infidelity
    };
    let turn = Matrix::from_diagonal(&nalgebra::DVector::from_vec(vec![
        1.0.into(),
        Complex64::cis(0.2),
        1.0.into(),
    ]));
    model.actions[0].nominal.unitary = &turn * quarter(0) * turn.adjoint();
    assert!(infidelity(&model) < 1e-10);
    let more = Matrix::from_fn(3, 3, |r, c| if r + c == 1 { -I * 0.05 } else { 0.0.into() }).exp();
    model.actions[0].nominal.unitary = quarter(0) * more;
    assert!((infidelity(&model) - 0.05_f64.sin().powi(2)).abs() < 1e-10);
}

/// On a lab that is the model itself, the figure's errors are as large as its uncertainty says.
#[test]
fn a_few_rounds_find_a_gates_error_within_the_stated_uncertainty() {
    let (model, control) = (model(1), Control::default());
    let mut squares = 0.0;
    for seed in 0..8 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let truth = certain(errors(&model, 0.3, &mut rng));
        let lab = Snapshot::new(&model, &truth.mean, false);
        let mut belief = Belief::new(&model);
        for round in 0..5 {
            let interest =
                Interest::gates(&model, &belief, &Assessment::new(&model, &belief, vec![sx()]));
            let (trusted, prior, counts) = (&belief, &belief, vec![30]);
            let brief = Brief {
                model: &model,
                trusted,
                prior,
                interest,
                with_gates: round > 0,
                counts,
                shots: 300.0,
            };
            let chosen = brief.choose(&[], &mut rng, &control).unwrap();
            let observe = |(_, sequence): (Recipe, PulseTrain)| observe(&lab, sequence, &mut rng);
            let data: Vec<_> = chosen.into_iter().map(observe).collect();
            belief = fit(&model, &belief, &data, round == 0, &control).unwrap().belief;
        }
        let [found, actual] =
            [&belief, &truth].map(|b| Assessment::new(&model, b, vec![sx()]).readings()[0].figure);
        // Leakage is known to a count or two among all the shots.
        let floor = 2.0 / (5.0 * 30.0 * 300.0);
        assert!(found.uncertainty < 0.2 * actual.infidelity + floor, "{found:?} {actual:?}");
        squares += ((found.infidelity - actual.infidelity) / found.uncertainty).powi(2);
    }
    assert!((0.1..3.0).contains(&(squares / 8.0)), "{squares}");
}
