//! Small problems for the numerics' tests.

use riga_numerics::problem::Problem;
pub use riga_numerics::testing::*;
use riga_plugin::Error;

/// Two coupled transmons on two AWGs, with a filter, crosstalk and a mixer of the other sign.
pub const TRANSMONS: &str = "
  modes:
    - {name: a, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz}
    - {name: b, levels: 3, frequency: 5.15 GHz, anharmonicity: -250 MHz}
  couplings:
    - {kind: exchange, modes: [a, b], strength: 12 MHz}
  awgs:
    - {name: fast, sample_rate: 3 GS/s, bits: 16, bandwidth: 800 MHz}
    - {name: slow, sample_rate: 2 GS/s, bits: 16}
  channels:
    - name: da
      awg: fast
      carrier: 5.01 GHz
      limit: 0.8
      drives: [{mode: a, strength: 120 MHz}, {mode: b, strength: 10 MHz}]
    - {name: db, awg: slow, carrier: 5.15 GHz, q_sign: -1, bound: quadrature, drives: [{mode: b, strength: 90 MHz}]}";

/// Two slow transmons with real channels, for `approximation: none`.
pub const DIRECT: &str = "
  modes:
    - {name: a, levels: 4, frequency: 600 MHz, anharmonicity: -90 MHz}
    - {name: b, levels: 5, frequency: 800 MHz, anharmonicity: -70 MHz}
  couplings:
    - {kind: dipole, modes: [a, b], strength: 25 MHz}
  awgs:
    - {name: awg, sample_rate: 8 GS/s, bits: 16}
  channels:
    - {name: da, awg: awg, drives: [{mode: a, strength: 100 MHz}]}
    - {name: db, awg: awg, drives: [{mode: b, strength: 100 MHz}, {mode: b, operator: number, strength: 60 MHz}]}";

/// Three transmons in a line. The last has no drive.
pub const LINE: &str = "
  modes:
    - {name: a, levels: 6, frequency: 5 GHz, anharmonicity: -300 MHz}
    - {name: b, levels: 5, frequency: 5.15 GHz, anharmonicity: -250 MHz}
    - {name: c, levels: 3, frequency: 4.95 GHz, anharmonicity: -280 MHz}
  couplings:
    - {kind: exchange, modes: [a, b], strength: 8 MHz}
    - {kind: exchange, modes: [b, c], strength: 5 MHz}
  awgs:
    - {name: awg, sample_rate: 4 GS/s, bits: 16}
  channels:
    - {name: da, awg: awg, carrier: 5 GHz, drives: [{mode: a, strength: 120 MHz}]}
    - {name: db, awg: awg, carrier: 5 GHz, drives: [{mode: b, strength: 90 MHz}]}";

/// A long ladder, whose frequency depends on a qubit's state.
pub const CAVITY: &str = "
  modes:
    - {name: a, levels: 11, frequency: 5 GHz, anharmonicity: -4 kHz}
    - {name: b, levels: 2, exact: true, frequency: 5.1 GHz}
  couplings:
    - {kind: cross_kerr, modes: [a, b], strength: -3 MHz}
  awgs:
    - {name: awg, sample_rate: 1 GS/s, bits: 16}
  channels:
    - {name: da, awg: awg, carrier: 5 GHz, drives: [{mode: a, strength: 40 MHz}]}
    - {name: db, awg: awg, carrier: 5.1 GHz, drives: [{mode: b, strength: 40 MHz}]}";

/// A ZZ chain of spins s0, s1, …, each a little off its carrier.
pub fn chain(spins: usize) -> String {
    let lines = |count: usize, line: &dyn Fn(usize) -> String| -> String {
        (0..count).map(|k| format!("\n    - {{{}}}", line(k))).collect()
    };
    let modes = lines(spins, &|k| {
        format!("name: s{k}, levels: 2, exact: true, frequency: {} MHz", 5000 + 7 * k)
    });
    let couplings =
        lines(spins - 1, &|k| format!("kind: zz, modes: [s{k}, s{}], strength: 100 MHz", k + 1));
    let channels = lines(spins, &|k| {
        format!("name: d{k}, awg: awg, carrier: 5 GHz, drives: [{{mode: s{k}, strength: 1 GHz}}]")
    });
    format!(
        "\n  modes:{modes}\n  couplings:{couplings}\n  channels:{channels}\n  \
         awgs: [{{name: awg, sample_rate: 10 GS/s, bits: 16}}]"
    )
}

/// A Hadamard on each of a chain's spins.
pub fn hadamards(spins: usize, rest: &str) -> Problem {
    let names: Vec<_> = (0..spins).map(|k| format!("s{k}")).collect();
    problem(
        &chain(spins),
        &format!("gate: {{name: h, modes: [{}], basis: bare}}\n{rest}", names.join(", ")),
    )
}

pub fn try_problem(device: &str, job: &str) -> Result<Problem, Error> {
    let text = format!(
        "format: riga-job/1\ndevice:\n  format: riga-device/1\n  name: test{device}\n{job}\n"
    );
    riga_plugin::measure::problem(&text)
}

pub fn problem(device: &str, job: &str) -> Problem {
    try_problem(device, job).unwrap_or_else(|error| panic!("{error}"))
}
