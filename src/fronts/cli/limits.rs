//! The flags that set [`Limits`].

use super::{address_space, values};
use crate::Limits;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// The most states in the verification's model
    #[arg(long, env = "RIGA_MAX_DIMENSION", value_name = "N")]
    #[arg(default_value_t = Limits::default().max_dimension)]
    max_dimension: usize,
    /// The most samples of all channels together
    #[arg(long, env = "RIGA_MAX_SAMPLES", value_name = "N")]
    #[arg(default_value_t = Limits::default().max_samples)]
    max_samples: usize,
    /// The most memory that one job is estimated to need; `ulimit -v` lowers it
    #[arg(long, env = "RIGA_MAX_MEMORY", value_name = "SIZE", value_parser = values::size)]
    #[arg(default_value_t = Limits::default().max_memory_bytes)]
    max_memory: u64,
    /// The most estimated work in one propagation: states × inputs × (modes + 1) × time steps
    #[arg(long, env = "RIGA_MAX_WORK", value_name = "N", value_parser = values::amount)]
    #[arg(default_value_t = Limits::default().max_work)]
    max_work: f64,
    /// The largest job, device or calibration file
    #[arg(long, env = "RIGA_MAX_FILE_SIZE", value_name = "SIZE", value_parser = values::size)]
    #[arg(default_value_t = Limits::default().max_file_bytes)]
    max_file_size: u64,
    /// The largest bundle to read
    #[arg(long, env = "RIGA_MAX_BUNDLE_SIZE", value_name = "SIZE", value_parser = values::size)]
    #[arg(default_value_t = Limits::default().max_bundle_bytes)]
    max_bundle_size: u64,
    /// How deeply YAML or JSON may nest
    #[arg(long, env = "RIGA_MAX_YAML_DEPTH", value_name = "N")]
    #[arg(default_value_t = Limits::default().max_yaml_depth)]
    max_yaml_depth: usize,
    /// The most values in a YAML or JSON file, with every alias expanded
    #[arg(long, env = "RIGA_MAX_YAML_VALUES", value_name = "N")]
    #[arg(default_value_t = Limits::default().max_yaml_values)]
    max_yaml_values: usize,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let available = address_space::usable().unwrap_or(u64::MAX);
        Limits {
            max_dimension: self.max_dimension,
            max_samples: self.max_samples,
            max_memory_bytes: self.max_memory.min(available),
            max_work: self.max_work,
            max_file_bytes: self.max_file_size,
            max_bundle_bytes: self.max_bundle_size.min(available),
            max_yaml_depth: self.max_yaml_depth,
            max_yaml_values: self.max_yaml_values,
        }
    }
}
