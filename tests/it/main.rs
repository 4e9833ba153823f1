//! The integration tests, in one binary so that they link once.

mod common;
mod fronts;
mod lab;
mod layout;
mod numerics;
mod paper;
mod physics;
#[path = "../released/mod.rs"]
mod released;
mod releases;
mod report;
mod spec;
