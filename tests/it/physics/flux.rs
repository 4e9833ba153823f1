//! Gates by flux, which must need no knob and no lucky seed.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{fault, peak, played};
use crate::common::{Desk, assert_mentions};

/// The distance that a pulse travels up and down, over that of one flat top.
fn roughness(samples: &[num_complex::Complex64]) -> f64 {
    let steps: f64 = samples.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    steps / (2.0 * peak(samples))
}

/// A pair of transmons, the upper one on its SQUID's top. `cycles` of the gap make the gate.
fn pair(gate: &str, cycles: f64, rng: &mut ChaCha8Rng) -> String {
    let (detuning, coupling) = (rng.random_range(0.4..1.2), rng.random_range(0.005..0.025));
    let duration = (4.0 / 3.0 * cycles / (2.0 * coupling) + 8.0_f64).ceil();
    format!(
        "device:
  modes:
    - {{name: a, levels: 4, frequency: 4.8 GHz, anharmonicity: -220 MHz}}
    - {{name: b, levels: 4, frequency: {} GHz, anharmonicity: -220 MHz, tuning: {{bias: 0}}}}
  couplings: [{{kind: exchange, modes: [a, b], strength: {coupling} GHz}}]
  awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz}}]
  channels: [{{name: z, awg: awg, drives: [{{mode: b, operator: flux, strength: 0.35}}]}}]
gate: {{name: {gate}, modes: [a, b], virtual_z: true}}
duration: {duration} ns
",
        4.8 + detuning
    )
}

#[test]
fn a_far_cz_is_one_flat_top_at_the_crossing_and_the_drives_stay_silent() {
    for name in ["flux_far_cz", "flux_far_cz_all_channels"] {
        let desk = fault(name);
        desk.expect(0, "compile job.yaml --out out");
        let mut channels = played(&desk);
        let flux = channels.pop().unwrap();
        assert!(channels.iter().all(|samples| peak(samples) == 0.0));
        // 11 meets 02 where the upper qubit has come down by 1000 − 220 MHz.
        assert!((flux[flux.len() / 2].re - 0.78).abs() < 0.02, "{flux:?}");
        assert!(roughness(&flux) < 1.3 && flux[0].norm() < 0.15 * 0.78, "{flux:?}");
    }
}

#[test]
fn a_net_zero_cz_sums_to_zero_and_verify_holds_it_to_that() {
    let job = pair("cz", 1.0, &mut ChaCha8Rng::seed_from_u64(1));
    let desk = Desk::with_job(&format!("{job}pulse: {{net_zero: true}}\n"));
    desk.expect(0, "compile job.yaml --out out");
    let samples = played(&desk).remove(0);
    let codes = samples.iter().map(|sample| sample.re * 32767.0).sum::<f64>();
    assert!(codes.abs() <= samples.len() as f64 && roughness(&samples) < 2.6, "{samples:?}");

    desk.write("plain.yaml", job);
    desk.expect(0, "compile plain.yaml --out out --force");
    let claimed = desk.read("out/job.yaml").replace("pulse:\n", "pulse:\n  net_zero: true\n");
    desk.write("out/job.yaml", claimed);
    desk.mend_hash("job.yaml");
    assert_mentions(&desk.expect(1, "verify out --json").stdout, "net_zero");
}

#[test]
fn a_slow_tail_turns_an_idle_qubit_by_its_whole_area() {
    // The line's step response ends at 1, so all of a pulse's area arrives in the end.
    let job = |line: &str| {
        format!(
            "device:
  modes: [{{name: q, levels: 2, exact: true, frequency: 5 GHz, tuning: {{polynomial: [50 MHz]}}}}]
  awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16}}]
  channels: [{{name: z, awg: awg, {line} drives: [{{mode: q, operator: flux, strength: 1}}]}}]
gate: {{name: rz, angle: -90 deg, modes: [q]}}
duration: 20 ns
goal: {{infidelity: 1.0e-8}}
"
        )
    };
    for line in ["", "line: {exponentials: [{amplitude: -0.3, time: 5 us}], delay: -2.5 ns},"] {
        let desk = Desk::with_job(&job(line));
        desk.expect(0, "compile job.yaml --out out");
        let angle = 2.0 * PI * 0.05 * played(&desk)[0].iter().map(|sample| sample.re).sum::<f64>();
        assert!(((angle - PI / 2.0) / 2.0).sin().abs() < 2e-4, "{line} {angle}");
    }
}
