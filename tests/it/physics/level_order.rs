//! A custom mode's levels may be listed in any order.

use super::fault;
use crate::common::Desk;

const ENERGIES: [&str; 3] = ["0 GHz", "5 GHz", "9.8 GHz"];
const X: [[&str; 3]; 3] = [["0", "1", "0"], ["1", "0", "1+1j"], ["0", "1-1j", "0"]];

/// A lossy ladder beside a spin, whose k-th level is the ladder's `order[k]`.
fn ladder(order: [usize; 3], approximation: &str) -> String {
    let list = |entries: [&str; 3]| format!("[{}]", order.map(|k| entries[k]).join(", "));
    let rows = X.map(list);
    let (energies, x) = (list(ENERGIES), list(rows.each_ref().map(String::as_str)));
    let [from, to] = [0, 1].map(|level| order.iter().position(|&k| k == level).unwrap());
    format!(
        "device:
  modes:
    - {{name: a, kind: custom, levels: 3, exact: true, energies: {energies}, operators: {{x: {x}}}, t1: 1 us}}
    - {{name: b, levels: 2, exact: true, frequency: 5.05 GHz}}
  couplings: [{{kind: dipole, modes: [a, b], strength: 4 MHz}}]
  awgs: [{{name: awg, sample_rate: 1 GS/s, bits: 16}}]
  channels: [{{name: d, awg: awg, carrier: 5 GHz, drives: [{{mode: a, strength: 50 MHz}}]}}]
gate: {{from: [{{a: {from}}}], to: [{{a: {to}}}]}}
model: {{modes: [a, b], approximation: {approximation}}}
goal: {{infidelity: 0.1}}
duration: 10 ns
"
    )
}

#[test]
fn the_order_of_the_levels_changes_no_number() {
    for approximation in ["rwa", "none"] {
        let numbers = |order| {
            let desk = Desk::with_job(&ladder(order, approximation));
            desk.write("d.csv", "0.95,0.1\n".repeat(10));
            let verdict = desk.expect(0, "verify job.yaml --samples d.csv --json").json();
            ["infidelity", "outside_population", "decoherence_error"]
                .map(|key| verdict[key].as_f64().unwrap())
        };
        let sorted = numbers([0, 1, 2]);
        for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            for (number, wanted) in numbers(order).into_iter().zip(sorted) {
                assert!((number / wanted - 1.0).abs() < 1e-3, "{order:?}: {number}, not {wanted}");
            }
        }
    }
}

#[test]
fn a_raman_transfer_compiles_with_its_excited_level_in_the_middle() {
    fault("unsorted_levels").expect(0, "compile job.yaml --out out");
}

#[test]
fn a_qubit_compiles_with_its_upper_level_first() {
    let job = "device:
  modes: [{name: a, kind: custom, levels: 2, exact: true, energies: [5 GHz, 0 GHz], operators: {x: [[0, 1], [1, 0]]}}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16}]
  channels: [{name: d, awg: awg, carrier: 5 GHz, drives: [{mode: a, strength: 50 MHz}]}]
gate: {name: sx, modes: [a]}
duration: 20 ns
";
    Desk::with_job(job).expect(0, "compile job.yaml --out out --strict");
}
