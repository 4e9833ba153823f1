//! The report and the figures behind it.

mod analysis;
mod decoherence;
mod page;

use std::f64::consts::PI;

use nalgebra::Matrix2;
use num_complex::Complex64;
use riga_plugin::{Compilation, CompileOptions, Job, compile};
use serde_json::Value;

/// A seed of zero, which is already the identity.
const IDLE: &str = "pulse: {harmonics: {amplitude: 0}}";
/// The keys of a two-level mode.
const SPIN: &str = "levels: 2, exact: true";
const TRANSMON: &str = "levels: 4, anharmonicity: -300 MHz";
/// Each channel's Rabi frequency at full scale, in GHz.
const STRENGTH: f64 = 0.1;

/// Uncoupled modes `q0`, `q1`, … at 5 GHz, each with its channel `d0`, `d1`, … at 1 GS/s.
struct Lab {
    count: usize,
    mode: String,
    awg: &'static str,
    carrier: &'static str,
}

impl Lab {
    fn new(count: usize, mode: &str) -> Self {
        Self { count, mode: mode.into(), awg: "bits: 16", carrier: "5 GHz" }
    }

    /// `rest` has the job's other keys.
    fn yaml(&self, rest: &str) -> String {
        let Self { count, mode, awg, carrier } = self;
        let modes =
            (0..*count).map(|k| format!("    - {{name: q{k}, frequency: 5 GHz, {mode}}}\n"));
        let channels = (0..*count).map(|k| {
            let drive = format!("{{mode: q{k}, strength: {STRENGTH} GHz}}");
            format!("    - {{name: d{k}, awg: awg, carrier: {carrier}, drives: [{drive}]}}\n")
        });
        format!(
            "format: riga-job/1\ndevice:\n  format: riga-device/1\n  name: lab\n  modes:\n{}  \
             awgs:\n    - {{name: awg, sample_rate: 1 GS/s, {awg}}}\n  channels:\n{}{rest}\n",
            modes.collect::<String>(),
            channels.collect::<String>()
        )
    }

    /// The gate `name` on every mode.
    fn job(&self, name: &str, duration: u32, rest: &str) -> String {
        let modes: Vec<_> = (0..self.count).map(|k| format!("q{k}")).collect();
        let gate = format!("{{name: {name}, modes: [{}]}}", modes.join(", "));
        self.yaml(&format!("gate: {gate}\nduration: {duration} ns\n{rest}"))
    }
}

fn compiled(yaml: &str) -> Compilation {
    compiled_with(yaml, &CompileOptions::default())
}

fn compiled_with(yaml: &str, options: &CompileOptions) -> Compilation {
    compile(&Job::parse(yaml.as_bytes()).unwrap(), options).unwrap()
}

fn text<'a>(pulse: &'a Compilation, path: &str) -> &'a str {
    str::from_utf8(pulse.bundle.file(path).unwrap()).unwrap()
}

fn numbers(pulse: &Compilation) -> Value {
    serde_json::from_str(text(pulse, "report.json")).unwrap()
}

fn points(curve: &Value) -> Vec<(f64, f64)> {
    let values = |key| curve[key].as_array().unwrap().iter().map(|value| value.as_f64().unwrap());
    values("x").zip(values("y")).collect()
}

fn samples(pulse: &Compilation) -> Vec<Complex64> {
    let sample = |row: &str| {
        let (i, q) = row.split_once(',').unwrap();
        Complex64::new(i.parse().unwrap(), q.parse().unwrap())
    };
    text(pulse, "waveforms/d0.csv").lines().map(sample).collect()
}

/// A spin's exact propagator under a constant `sample` for `time`, in the carrier's frame.
fn rotation(sample: Complex64, detuning: f64, time: f64) -> Matrix2<Complex64> {
    let (drive, detuning) = (sample * STRENGTH, Complex64::from(detuning));
    let twice_hamiltonian = Matrix2::new(-detuning, drive, drive.conj(), detuning);
    (twice_hamiltonian * Complex64::new(0.0, -PI * time)).exp()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found:e} is not {expected:e}");
}
