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

use std::fs;

use crate::common::{
    Desk, Files, QUICK, assert_mentions, files_under, manila, on_manila, project, sha256, waveforms,
};

/// A job that outlasts any test, so that it ends only when it is stopped.
fn endless() -> String {
    fs::read_to_string(project("examples/chain10.yaml")).unwrap()
}
