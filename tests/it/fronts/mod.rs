//! The command line, the bundle and the server.

mod access;
mod client;
mod compile;
mod destination;
mod grpc;
mod load;
mod pressure;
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
