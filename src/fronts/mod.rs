//! The ways in: the command line, the compiler's gRPC service, and the lab's device service.

pub mod cli;
mod fuzzing;
mod grpc;
mod lab;
mod service;
mod throttle;
