//! The command line, the bundle and the server.

mod access;
mod client;
mod compile;
mod destination;
mod grpc;
mod load;
mod pairs;
mod pressure;
mod stopping;
mod typed;
mod verify;

use crate::common::{
    Desk, Files, QUICK, assert_mentions, files_under, manila, on_manila, sha256, waveforms,
};

/// RIGA with next to no gain: it ends only when it is stopped, and is then quick to verify.
fn endless() -> String {
    on_manila(
        "gate: {name: x, modes: [q0]}
duration: 40 ns
pulse: {refine: false, momentum: false, gain: 1e-9 ns, max_steps: 1e15}
",
    )
}

/// Three transmons without the RWA, whose drift takes long to diagonalise with many `levels`.
fn dense(levels: usize) -> String {
    let device = std::fs::read_to_string(crate::common::project("calibrations/transmon_trio.yaml"));
    let device: String = device.unwrap().lines().map(|line| format!("  {line}\n")).collect();
    format!(
        "gate: {{name: x, modes: [q0, q1, q2]}}
duration: 30 ns
model: {{approximation: none, levels: {{q0: {levels}, q1: {levels}, q2: {levels}}}}}
device:
{}",
        device.replace("exchange", "dipole")
    )
}
