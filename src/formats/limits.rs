//! The largest inputs that are accepted.

use crate::base::error::{InputError, require};

/// Bounds on what is read and compiled. An input beyond one is refused before it is allocated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The states of the verification's model.
    pub max_dimension: usize,
    /// The samples of all channels together, padding included.
    pub max_samples: usize,
    /// The estimated memory of a compile, in bytes.
    pub max_memory_bytes: u64,
    /// The estimated work of one propagation: states × inputs × (modes + 1) × time steps.
    pub max_work: f64,
    /// The size of a job, device or calibration file, in bytes.
    pub max_file_bytes: u64,
    /// The size of a bundle or of a gRPC message, in bytes.
    pub max_bundle_bytes: u64,
    /// How deeply YAML or JSON may nest.
    pub max_yaml_depth: usize,
    /// The values in a YAML or JSON file, with every alias expanded.
    pub max_yaml_values: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_dimension: 20_000,
            max_samples: 2_000_000,
            max_memory_bytes: 8 << 30,
            max_work: 2e11,
            max_file_bytes: 8 << 20,
            max_bundle_bytes: 512 << 20,
            max_yaml_depth: 32,
            max_yaml_values: 500_000,
        }
    }
}

impl Limits {
    pub(super) fn admit_file(&self, bytes: u64) -> Result<(), InputError> {
        let limit = self.max_file_bytes;
        require(
            bytes <= limit,
            "",
            format_args!(
                "larger than the file size limit of {limit} bytes: check that it is the right \
                 file, or raise the limit"
            ),
        )
    }

    pub(super) fn admit_yaml(&self, values: usize, depth: usize) -> Result<(), InputError> {
        // The reader recurses, so no setting may let a file exhaust the stack.
        let deepest = self.max_yaml_depth.min(256);
        require(
            depth <= deepest,
            "",
            format_args!("nested deeper than the limit of {deepest} levels: flatten it"),
        )?;
        require(
            values <= self.max_yaml_values,
            "",
            format_args!(
                "over the limit of {} values, with aliases expanded: use fewer, or raise the limit",
                self.max_yaml_values
            ),
        )
    }
}

/// Refuses a job whose `what` is over its limit.
pub(super) fn admit(
    field: &str,
    what: &str,
    (needed, limit): (f64, f64),
    mend: &str,
) -> Result<(), InputError> {
    let figure = |value: f64| match value {
        ..1e9 if value.fract() == 0.0 => value.to_string(),
        0.1..1e9 => format!("{value:.2}"),
        _ => format!("{value:.2e}"),
    };
    let (shown, most) = (figure(needed), figure(limit));
    require(
        needed <= limit,
        field,
        format_args!("{what} is {shown}, over the limit of {most}: {mend}, or raise the limit"),
    )
}
