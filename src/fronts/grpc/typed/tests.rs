use std::collections::BTreeMap;

use crate::fronts::grpc::proto::*;

const EVERY_KEY: &str = "
device:
  name: pair
  calibrated_at: 2026-01-05
  frequencies: dressed
  modes:
    - {name: a, levels: 2, exact: true, frequency: 5 GHz, t1: 9 us, t2: 8 us}
    - {name: b, levels: 6, frequency: 6 GHz, anharmonicity: -2 MHz}
  couplings:
    - {kind: cross_kerr, modes: [a, b], strength: 1 MHz}
    - {kind: product, factors: {a: [raise], b: [number, lower]}, strength: 2 MHz, plus_conjugate: true}
  awgs:
    - {name: awg, model: hdawg, sample_rate: 2 GS/s, bits: 14, bandwidth: 300 MHz,
       granularity: 16, min_samples: 32, max_samples: 4096}
  channels:
    - {name: d, awg: awg, carrier: 5 GHz, q_sign: -1, limit: 0.7, bound: quadrature,
       drives: [{mode: b, strength: 9 MHz, operator: number}]}
gate:
  name: rx
  angle: 30 deg
  phase: 9 deg
  matrix: [[0.1-2e-20j, -1j]]
  modes: [a]
  dimensions: [3]
  from: [{}, {a: 1}]
  to: [[{weight: 0.5+0.25j, state: {b: {coherent: 1j}}}], {b: {cat: 2, legs: 4, residue: 2}}]
  basis: bare
  frame: {a: 4 GHz}
  virtual_z: true
  z_phases: {a: 1 rad}
duration: {shortest: true, at_most: 90 ns}
model: {modes: [a], spectators: [b], neighbours: true, channels: [d], levels: {b: 5}, approximation: none}
goal: {infidelity: 1e-5, forbidden_population: 1e-2}
robust: {detuning: 5 kHz, amplitude: {d: 2 %}}
pulse:
  {window: flat_top, seed: 18446744073709551615, refine: false, minimise: none, bandwidth: 30 MHz, lyapunov: cayley,
   goal_strategy: switched, global_phase: fixed, scheme: cayley_rk4, feedback: open_loop,
   net_zero: true, momentum: false, gain: 3 ns, intervals: 40, max_steps: 50, forbidden_penalty: 0.5,
   harmonics: {count: 1, period: 7 ns, amplitude: 0.1, coefficients: {d: {a: [1], b: [2j]}}}}
verify: {extra_levels: {b: 2}, forbidden_from: {b: 4}, approximation: rwa}
";

fn named<T>(name: &str, value: T) -> BTreeMap<String, T> {
    [(name.to_owned(), value)].into()
}

fn complex(re: f64, im: f64) -> Complex {
    Complex { re, im }
}

fn device() -> Device {
    let factors = |factors: &[Factor]| Factors {
        operators: factors.iter().map(|&f| f.into()).collect(),
        names: Vec::new(),
    };
    let spin = Mode {
        name: "a".into(),
        levels: 2,
        exact: true,
        frequency: "5 GHz".into(),
        t1: "9 us".into(),
        t2: "8 us".into(),
        ..Mode::default()
    };
    let cavity = Mode {
        name: "b".into(),
        levels: 6,
        frequency: "6 GHz".into(),
        anharmonicity: "-2 MHz".into(),
        ..Mode::default()
    };
    let kerr = Coupling {
        kind: CouplingKind::CrossKerr.into(),
        modes: vec!["a".into(), "b".into()],
        strength: "1 MHz".into(),
        ..Coupling::default()
    };
    let product = Coupling {
        kind: CouplingKind::Product.into(),
        modes: Vec::new(),
        factors: [
            ("a".into(), factors(&[Factor::Raise])),
            ("b".into(), factors(&[Factor::Number, Factor::Lower])),
        ]
        .into(),
        strength: "2 MHz".into(),
        plus_conjugate: true,
    };
    let awg = Awg {
        name: "awg".into(),
        model: "hdawg".into(),
        sample_rate: "2 GS/s".into(),
        bits: Some(14),
        bandwidth: "300 MHz".into(),
        granularity: Some(16),
        min_samples: Some(32),
        max_samples: Some(4096),
    };
    let operator = DriveOperator::Number.into();
    let channel = Channel {
        name: "d".into(),
        awg: "awg".into(),
        carrier: "5 GHz".into(),
        q_sign: Some(-1),
        limit: Some(0.7),
        bound: Bound::Quadrature.into(),
        drives: vec![Drive {
            mode: "b".into(),
            strength: "9 MHz".into(),
            operator,
            ..Drive::default()
        }],
        ..Channel::default()
    };
    Device {
        name: "pair".into(),
        calibrated_at: "2026-01-05".into(),
        frequencies: Frequencies::Dressed.into(),
        modes: vec![spin, cavity],
        couplings: vec![kerr, product],
        awgs: vec![awg],
        channels: vec![channel],
    }
}

fn gate() -> Gate {
    let value = |value| ModeState { value: Some(value), legs: None, residue: None };
    let product = |mode, value| State { modes: named(mode, value), terms: Vec::new() };
    let coherent = value(mode_state::Value::Coherent(complex(0.0, 1.0)));
    let term = Term { weight: Some(complex(0.5, 0.25)), state: named("b", coherent) };
    let cat = Some(mode_state::Value::Cat(complex(2.0, 0.0)));
    Gate {
        name: "rx".into(),
        angle: "30 deg".into(),
        phase: "9 deg".into(),
        matrix: vec![Row { entries: vec![complex(0.1, -2e-20), complex(0.0, -1.0)] }],
        modes: vec!["a".into()],
        dimensions: vec![3],
        from: vec![State::default(), product("a", value(mode_state::Value::Level(1)))],
        to: vec![
            State { terms: vec![term], ..State::default() },
            product("b", ModeState { value: cat, legs: Some(4), residue: Some(2) }),
        ],
        basis: Basis::Bare.into(),
        frame: Frame::Unspecified.into(),
        frame_by_mode: named("a", "4 GHz".into()),
        virtual_z: true,
        z_phases: named("a", "1 rad".into()),
    }
}

fn pulse() -> Pulse {
    let coefficients = Coefficients { a: vec![complex(1.0, 0.0)], b: vec![complex(0.0, 2.0)] };
    Pulse {
        window: Window::FlatTop.into(),
        seed: u64::MAX,
        refine: Some(false),
        net_zero: true,
        minimise: Minimise::None.into(),
        bandwidth: "30 MHz".into(),
        lyapunov: Lyapunov::Cayley.into(),
        goal_strategy: GoalStrategy::Switched.into(),
        global_phase: GlobalPhase::Fixed.into(),
        scheme: Scheme::CayleyRk4.into(),
        feedback: Feedback::OpenLoop.into(),
        momentum: Some(false),
        gain: "3 ns".into(),
        intervals: Some(40),
        max_steps: Some(50),
        forbidden_penalty: Some(0.5),
        harmonics: Some(Harmonics {
            count: Some(1),
            period: "7 ns".into(),
            amplitude: Some(0.1),
            coefficients: named("d", coefficients),
        }),
    }
}

#[test]
fn every_typed_field_reads_as_its_key_in_a_file() {
    let job = Job {
        device: Some(device()),
        gate: Some(gate()),
        duration: "90 ns".into(),
        shortest: true,
        model: Some(Model {
            modes: vec!["a".into()],
            spectators: vec!["b".into()],
            neighbours: true,
            channels: vec!["d".into()],
            levels: named("b", 5),
            approximation: Approximation::None.into(),
        }),
        goal: Some(Goal { infidelity: Some(1e-5), forbidden_population: Some(1e-2), each: None }),
        robust: Some(Robust {
            detuning: "5 kHz".into(),
            amplitude_by_channel: named("d", "2 %".into()),
            ..Robust::default()
        }),
        pulse: Some(pulse()),
        verify: Some(VerifySettings {
            method: 0,
            extra_levels: None,
            extra_levels_by_mode: named("b", 2),
            forbidden_from: named("b", 4),
            approximation: Approximation::Rwa.into(),
        }),
    };
    let typed = crate::Job::from_value(super::job(&job).unwrap()).unwrap();
    assert_eq!(typed.to_yaml(), crate::Job::parse(EVERY_KEY).unwrap().to_yaml());
}
