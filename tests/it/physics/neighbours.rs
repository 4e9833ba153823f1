//! A gate with `model.neighbours`, against one simulation of the gate and all its spectators.

use super::{example, peak, played};
use crate::common::{Desk, assert_mentions};

/// The line of `b` also reaches `a`, 15 MHz away, and `c` is coupled to `b`. `d` is far from all.
const CROSSTALK: &str = "
device:
  frequencies: dressed
  modes:
    - {name: a, levels: 3, frequency: 5.015 GHz, anharmonicity: -250 MHz}
    - {name: b, levels: 4, frequency: 5 GHz, anharmonicity: -250 MHz}
    - {name: c, levels: 3, frequency: 5.4 GHz, anharmonicity: -250 MHz}
    - {name: d, levels: 3, frequency: 4.6 GHz, anharmonicity: -250 MHz}
  couplings:
    - {kind: exchange, modes: [b, c], strength: 1 MHz}
    - {kind: exchange, modes: [c, d], strength: 1 MHz}
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16}]
  channels:
    - {name: da, awg: awg, carrier: 5.015 GHz, drives: [{mode: a, strength: 100 MHz}]}
    - {name: db, awg: awg, carrier: 5 GHz, drives: [{mode: b, strength: 100 MHz}, {mode: a, strength: 5 MHz}]}
    - {name: dc, awg: awg, carrier: 5.4 GHz, drives: [{mode: c, strength: 100 MHz}]}
    - {name: dd, awg: awg, carrier: 4.6 GHz, drives: [{mode: d, strength: 100 MHz}]}
gate: {name: sx, modes: [b]}
duration: 24 ns
model: {neighbours: true, approximation: rwa}
goal: {infidelity: 2.0e-5}
verify: {extra_levels: 1}
";

fn channels(desk: &Desk) -> Vec<String> {
    desk.manifest()["channels"].as_object().unwrap().keys().cloned().collect()
}

/// The infidelity that the bundle `out` states, and that of its samples with plain spectators.
fn stated_and_whole(desk: &Desk) -> [f64; 2] {
    let stated = desk.manifest()["verification"]["infidelity"].as_f64().unwrap();
    let again = desk.expect(0, "verify out --json").json()["infidelity"].as_f64().unwrap();
    assert!((again / stated - 1.0).abs() < 0.01, "{again} for {stated}");
    desk.write(
        "out/job.yaml",
        desk.read("out/job.yaml").replace("neighbours: true", "neighbours: false"),
    );
    desk.mend_hash("job.yaml");
    [stated, desk.expect(0, "verify out --json").json()["infidelity"].as_f64().unwrap()]
}

#[test]
fn a_neighbour_in_the_way_of_a_cz_is_parked_by_one_smooth_pulse() {
    let desk = example("parked_cz");
    assert_mentions(&desk.expect(0, "compile job.yaml --out out").stdout, "it parks `D3`");
    let (names, samples) = (channels(&desk), played(&desk));
    assert!(!names.contains(&"d_D3".into()), "{names:?}");
    let parking = &samples[names.iter().position(|name| name == "z_D3").unwrap()];
    let travel: f64 = parking.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    assert!(peak(parking) > 0.5 && travel < 2.2 * peak(parking), "{travel}");
    let [stated, whole] = stated_and_whole(&desk);
    assert!((stated / whole - 1.0).abs() < 0.05, "{stated} for {whole}");
}

#[test]
fn crosstalk_is_cancelled_and_a_line_that_is_not_needed_is_left_out() {
    let desk = Desk::with_job(CROSSTALK);
    desk.expect(0, "compile job.yaml --out out");
    assert_eq!(channels(&desk), ["da", "db"]);
    let [cancelling, own] = [0, 1].map(|channel| peak(&played(&desk)[channel]));
    assert!((0.02..0.08).contains(&(cancelling / own)), "{cancelling} for {own}");

    // The tone turns with the gate, so the rule holds at any start.
    let steps = "[{play: out}, {rz: {b: 70 deg, a: 20 deg}}, {wait: 13 ns}, {play: out}]";
    desk.write("twice.yaml", format!("goal: {{infidelity: 1.0e-4}}\nsteps: {steps}"));
    desk.expect(0, "sequence twice.yaml --out twice");

    desk.expect(0, "compile job.yaml --out again --from out");
    assert_eq!(desk.read("again/waveforms/da.csv"), desk.read("out/waveforms/da.csv"));
    desk.expect(0, "compile out/job.yaml --out anew");
    assert_mentions(&desk.read("out/job.yaml"), "spectators: [a, c]");
    let [stated, whole] = stated_and_whole(&desk);
    assert!((stated - whole).abs() < 0.1 * whole + 1e-6, "{stated} for {whole}");
}

#[test]
fn a_collision_that_no_pulse_overcomes_is_named() {
    let desk = Desk::with_job(&CROSSTALK.replace("5.4 GHz", "5.004 GHz").replace("24 ns", "12 ns"));
    let said = desk.expect(1, "compile job.yaml --out out").stdout;
    assert_mentions(&said, "the 0-1 transition of `b` is 4.00 MHz from the 0-1 transition of `c`");
}

#[test]
fn a_batch_keeps_such_gates_while_they_pass() {
    let desk = Desk::with_job("");
    let device = CROSSTALK.split("gate:").next().unwrap();
    let gates = "gates: [{name: sx, qubits: [b, d], duration: 24 ns}]";
    desk.write(
        "batch.yaml",
        format!("{device}model: {{neighbours: true}}\ngoal: {{infidelity: 1.0e-4}}\n{gates}"),
    );
    desk.expect(0, "batch batch.yaml --out gates");
    let first = desk.read("gates/sx_b/waveforms/da.csv");
    assert_mentions(&desk.expect(0, "batch batch.yaml --out gates").stdout, "2 kept");
    assert_eq!(desk.read("gates/sx_b/waveforms/da.csv"), first);
}
