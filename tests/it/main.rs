//! The integration tests, in one binary so that they link once.

mod common;
mod fronts;
mod lab;
mod layout;
mod paper;
mod physics;
mod report;
mod spec;
