//! The numerics of riga-plugin. They know nothing of files, gRPC or the command line.
//!
//! They are a crate of their own so that only they need optimising for the tests. Their API is
//! not stable: build on `riga_plugin`. Each folder imports only those listed before it.

pub mod base;

pub mod problem;

pub mod physics;

pub mod signal;

pub mod propagate;

pub mod simulate;

pub mod verify;

pub mod context;

pub mod optimise;

pub mod sequence;

pub mod tune;

pub mod testing;

use base::control::{Control, Progress, Stage};
use base::error::{Error, InputError};
use verify::Verification;
