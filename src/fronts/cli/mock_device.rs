//! `riga-plugin mock-device`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::limits::LimitArgs;
use super::serve::HostArgs;
use crate::formats::lab::SimulatedLab;
use crate::fronts::lab::{Change, Mock, MockDrift};

#[derive(clap::Args)]
pub struct Args {
    /// A device file, or a lab file with a `calibration`, a `true_device` and a `readout`
    device: PathBuf,
    /// The address to listen on. With port 0 the system chooses one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:50052")]
    listen: String,
    /// Move a mode's frequency, as `q0=2MHz`, or a channel's strength, as `d0=-1%`. Repeatable
    #[arg(long, value_name = "NAME=AMOUNT")]
    drift: Vec<Change>,
    /// Report the file's calibration, as if nobody had noticed the drift
    #[arg(long, requires = "drift")]
    unnoticed: bool,
    /// Fail every upload once this many channels are in
    #[arg(long, value_name = "N")]
    fail_after_channels: Option<u32>,
    /// Of the shot noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    hosting: HostArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let limits = args.limits.limits();
    let lab = SimulatedLab::load(&args.device, &limits)?;
    let drift = MockDrift { changes: args.drift, unnoticed: args.unnoticed };
    let mock =
        Mock::new(lab, args.seed, &drift, args.fail_after_channels, limits).context("--drift")?;
    args.hosting.serve(&args.listen, &Mock::NAMES, mock.routes(), async |_| {})
}
