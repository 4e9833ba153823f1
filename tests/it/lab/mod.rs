//! Vendor files, the mock device and batches.

mod batch;
mod bench;
mod export;
mod gate_set;
mod map;
mod mock;
mod sequence;
mod tune;
mod upload;

use crate::common::Desk;

/// Two transmons so far apart and so weakly coupled that gates on them compile in milliseconds.
fn pair(awg: &str) -> String {
    format!(
        "modes:
  - {{name: q0, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz}}
  - {{name: q1, levels: 4, frequency: 5.4 GHz, anharmonicity: -300 MHz}}
couplings: [{{kind: exchange, modes: [q0, q1], strength: 1 MHz}}]
awgs: [{{name: awg, {awg}}}]
channels:
  - {{name: d0, awg: awg, carrier: 5 GHz, drives: [{{mode: q0, strength: 100 MHz}}]}}
  - {{name: d1, awg: awg, carrier: 5.4 GHz, drives: [{{mode: q1, strength: 100 MHz}}]}}
"
    )
}

/// A desk with `device.yaml`, and the job compiled on it into `out`.
fn compiled(device: &str, job: &str) -> Desk {
    let desk = Desk::with_job(&format!("device: device.yaml\n{job}"));
    desk.write("device.yaml", device);
    desk.expect(0, "compile job.yaml --out out");
    desk
}

/// The numbers of a CSV file, by column.
fn columns(csv: &str) -> Vec<Vec<f64>> {
    let row = |row: &str| row.split(',').map(|value| value.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = csv.lines().map(row).collect();
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
}
