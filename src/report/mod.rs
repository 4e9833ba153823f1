//! The bundle's `report.html`, and the numbers behind its plots.

use crate::compile::Compiled;
use crate::{Control, Error};

/// The report's files, as (path within the bundle, content).
pub fn files(_compiled: &Compiled, _control: &Control) -> Result<Vec<(String, Vec<u8>)>, Error> {
    Ok(Vec::new())
}
