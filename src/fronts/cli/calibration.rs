//! The value of `--device`: a device file, or the address of a device service.

use std::path::Path;

use anyhow::Result;

use super::access::ClientArgs;
use crate::fronts::lab::Remote;
use crate::{Control, Device, Limits};

pub fn load(
    source: &Path,
    access: &ClientArgs,
    limits: &Limits,
    control: &Control,
) -> Result<Device> {
    match source.to_str().filter(|text| is_address(text) && !source.exists()) {
        Some(address) => {
            Ok(Remote::connect(address, &access.access()?, limits, control)?.calibration()?.device)
        }
        None => Ok(Device::load_with(source, limits)?),
    }
}

/// `host:port` or `scheme://…`.
fn is_address(text: &str) -> bool {
    let has_port = text.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    text.contains("://") || (has_port && !text.contains(['/', '\\']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_path_is_not_taken_for_an_address() {
        for address in ["localhost:50052", "[::1]:1", "https://localhost"] {
            assert!(is_address(address), "{address}");
        }
        for path in ["device.yaml", r"C:\lab\device.yaml", "calibrations/12:30", "12:30.yaml"] {
            assert!(!is_address(path), "{path}");
        }
    }
}
