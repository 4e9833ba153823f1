//! Bytes to values and back: what users write, what labs store, and what a compile gives.

pub(crate) mod batch;
pub(crate) mod bundle;
pub(crate) mod bytes;
pub(crate) mod counts;
pub(crate) mod device;
pub(crate) mod export;
pub(crate) mod import;
pub(crate) mod job;
pub(crate) mod lab;
mod limits;
mod load;
mod resolve;
pub(crate) mod samples;
pub(crate) mod sequence;
#[cfg(test)]
mod tests;
pub(crate) mod text;

pub use device::Device;
pub use job::Job;
pub use limits::Limits;
pub(crate) use load::device_file;
pub(crate) use resolve::{Resolved, Size};
