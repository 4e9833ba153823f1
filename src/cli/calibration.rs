//! The value of `--device`.

use std::path::Path;

use anyhow::Result;

use super::access::ClientArgs;
use crate::{Device, Limits};

pub fn load(source: &Path, _access: &ClientArgs, limits: &Limits) -> Result<Device> {
    Ok(Device::load_with(source, limits)?)
}
