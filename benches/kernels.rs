//! Prints each kernel's share of the core's FMA peak, and the integrators' error against step.

use std::path::Path;

use riga_plugin::{Error, measure};

fn main() -> Result<(), Error> {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    // The shares are those of one core.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(1).build_global();
    println!("{}", measure::kernel_speeds(&examples)?);
    println!("{}", measure::integrator_errors(&examples)?);
    Ok(())
}
