//! What users write: quantities, devices and jobs, and how they become a [`Problem`](crate::problem::Problem).

mod complete;
pub(crate) mod device;
mod device_rules;
mod fuzzing;
pub(crate) mod gate;
pub(crate) mod job;
mod limits;
mod load;
mod named_gates;
pub(crate) mod number;
pub(crate) mod presets;
pub(crate) mod pulse;
pub(crate) mod quantity;
mod resolve;
mod shapes;
#[cfg(test)]
mod tests;
pub(crate) mod text;

pub use device::Device;
pub use job::Job;
pub use limits::Limits;
pub(crate) use load::device_file;
pub(crate) use presets::{Preset, VendorFormat};
pub(crate) use resolve::{Resolved, Size};

use crate::error::InputError;

/// Refuses `field` with the message unless `holds`.
fn require(
    holds: bool,
    field: impl std::fmt::Display,
    message: impl std::fmt::Display,
) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(InputError::new(field.to_string(), message.to_string())) }
}
