use num_complex::Complex64;
use riga_numerics::base::lanes::instruction_sets;
use riga_numerics::signal::Samples;
use riga_numerics::simulate::Simulation;
use riga_numerics::verify::*;
use riga_plugin::Control;

use super::jobs::*;

const QUBIT: &str = "
  modes: [{name: q, levels: 2, exact: true, frequency: 5 GHz}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, granularity: 4}]
  channels: [{name: d, awg: awg, carrier: 5 GHz, drives: [{mode: q, strength: 25 MHz}]}]";

fn square(value: Complex64) -> Vec<Samples> {
    vec![[vec![value; 10], vec![Complex64::ZERO; 2]].concat()]
}

#[test]
fn the_integrators_match_dense_exponentials_on_every_instruction_set() {
    let direct = "gate: {name: cz, modes: [a, b]}\nduration: 1 ns\nmodel: {approximation: none}";
    let spins = |count| (hadamards(count, "duration: 0.4 ns"), 5.0);
    let line =
        problem(LINE, "gate: {name: cz, modes: [a, b]}\nmodel: {spectators: [c]}\nduration: 2 ns");
    for ((problem, frame), tolerance) in [
        ((problem(DIRECT, direct), 0.0), 1e-8),
        ((line, 5.0), 5e-7),
        (spins(4), 1e-8),
        (spins(8), 2e-5),
    ] {
        let (model, mut rng, control) = (design(&problem), rng(0), Control::default());
        let count = problem.most_samples();
        let mut draw = |channel: &riga_numerics::problem::Channel| {
            (0..count).map(|_| channel.mixed(random(&mut rng) * 0.5)).collect()
        };
        let waveforms: Vec<Samples> = problem.hardware.channels.iter().map(&mut draw).collect();
        let (hamiltonian, inputs) =
            (&model.system.hamiltonian, random_states(model.target.inputs.nrows(), 9, 1));
        let mut exact = model.system.launch(&inputs, 0.0, &control).unwrap();
        for held in
            (0..count).map(|k| waveforms.iter().map(|samples| samples[k]).collect::<Vec<_>>())
        {
            let w: Vec<_> =
                hamiltonian.ports.iter().map(|port| port.coefficient(|c| held[c])).collect();
            exact = exponential(hamiltonian, &w, frame, problem.duration / count as f64, &exact);
        }
        let exact = model
            .system
            .land(to_lab(hamiltonian, frame, problem.duration, exact), 0.0, &control)
            .unwrap();
        for (name, arch) in instruction_sets() {
            let mut simulation = Simulation::new(&model.system, &waveforms);
            simulation.arch = arch;
            for columns in [1, 9] {
                let run = simulation.run(&inputs.columns(0, columns).into(), 4, &control).unwrap();
                let error = distance(&run.states, &exact.columns(0, columns).into());
                assert!(error < tolerance, "{name}, {} rows: {error:e}", inputs.nrows());
            }
        }
    }
}

#[test]
fn a_square_pulse_turns_about_minus_y_for_positive_q() {
    // 25 MHz for 10 ns is a quarter turn, and H = (strength/2)(I·X − Q·Y).
    let job = "gate: {name: ry, angle: 90 deg, modes: [q]}\nduration: 10 ns";
    let mirrored = QUBIT.replace("carrier:", "q_sign: -1, carrier:");
    for (device, q, wanted) in [(QUBIT, -1.0, 0.0), (QUBIT, 1.0, 1.0), (&mirrored, 1.0, 0.0)] {
        let verdict = verify(
            &problem(device, job),
            None,
            &square(Complex64::new(0.0, q)),
            &Control::default(),
        )
        .unwrap();
        assert!((verdict.infidelity - wanted).abs() < 1e-12, "{verdict:?}");
        assert_eq!(verdict.passed, wanted == 0.0);
    }
}

#[test]
fn the_frame_stays_as_compiled_when_the_qubit_moves() {
    let job = "gate: {name: i, modes: [q]}\nduration: 10 ns";
    let moved = problem(&QUBIT.replace("frequency: 5 GHz", "frequency: 5.002 GHz"), job);
    let verdict = verify(
        &problem(QUBIT, job),
        Some(&moved.hardware),
        &square(Complex64::ZERO),
        &Control::default(),
    )
    .unwrap();
    assert!((verdict.infidelity - (std::f64::consts::PI * 0.02).sin().powi(2)).abs() < 1e-12);
}

#[test]
fn measured_frequencies_are_those_at_which_an_idle_qubit_stands_still() {
    let job = "gate: {from: [{a: 0}, {a: 1}], frame: {a: 5 GHz, b: 5.15 GHz}}\n\
               model: {modes: [a, b]}\nduration: 100 ns";
    let measured = problem(&format!("{TRANSMONS}\n  frequencies: dressed"), job);
    let idle = [300, 200].map(|count| vec![Complex64::ZERO; count]);
    for actual in [None, Some(&measured.hardware)] {
        let verdict = verify(&measured, actual, &idle, &Control::default()).unwrap();
        // Taken as bare, they would be 0.95 MHz off, which costs 0.09.
        assert!(verdict.infidelity < 1e-8, "{verdict:?}");
    }
}

#[test]
fn samples_that_the_awg_cannot_play_fail_with_the_reason() {
    let problem = problem(QUBIT, "gate: {name: sx, modes: [q]}\nduration: 10 ns");
    type Spoil = fn(&mut Samples);
    let faults: [(Spoil, &str); 6] = [
        (|samples| samples[3].im = 1.0, "sample 3 (row 4) is over the limit"),
        (|samples| samples[3].re = 0.5, "no code of the 16-bit DAC"),
        (|samples| samples[3].re = f64::NAN, "not a finite number"),
        (|samples| samples[11].re = 1.0, "is padding, but not zero"),
        (|samples| samples.truncate(8), "need 10"),
        (|samples| samples.truncate(11), "multiples of 4"),
    ];
    for (spoil, reason) in faults {
        let mut waveforms = square(Complex64::ONE);
        spoil(&mut waveforms[0]);
        let verdict = verify(&problem, None, &waveforms, &Control::default()).unwrap();
        assert!(
            !verdict.passed && verdict.reasons.iter().any(|r| r.contains(reason)),
            "{verdict:?}"
        );
        assert!(verdict.infidelity.is_finite());
    }
}

#[test]
fn a_device_that_nothing_drives_any_more_still_gets_a_verdict() {
    let compiled = problem(QUBIT, "gate: {name: sx, modes: [q]}\nduration: 10 ns");
    let mut unplugged = compiled.clone();
    unplugged.hardware.channels[0].drives.clear();
    let verdict =
        verify(&compiled, Some(&unplugged.hardware), &square(Complex64::ONE), &Control::default())
            .unwrap();
    assert!((verdict.infidelity - 0.5).abs() < 1e-12);
}

#[test]
fn a_strongly_driven_transmon_is_verified_with_all_its_elements() {
    let widest = |strength: &str| {
        let device = format!(
            "
  modes: [{{name: q, kind: transmon, levels: 7, frequency: 1.1 GHz, anharmonicity: -70 MHz}}]
  awgs: [{{name: awg, sample_rate: 100 GS/s, bits: 16}}]
  channels: [{{name: d, awg: awg, drives: [{{mode: q, strength: {strength}}}]}}]"
        );
        let job = "gate: {name: x, modes: [q]}\nduration: 40 ns\nmodel: {approximation: none}";
        let fine = models(&problem(&device, job)).fine;
        let entries = fine.system.hamiltonian.ports[0].forward.entries();
        entries.map(|(row, column, _)| row.abs_diff(column)).max().unwrap()
    };
    assert!(widest("50 MHz") <= 3 && widest("1.5 GHz") >= 7);
}
