//! `riga-plugin verify`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, summary};
use crate::pipeline::threads::cores;
use crate::{Bundle, VerifyOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The bundle's directory
    dir: PathBuf,
    /// Judge the samples on this newer calibration: a device file or a device service's address
    #[arg(long)]
    device: Option<PathBuf>,
    /// The most threads to use; all cores by default
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Print the verification alone on standard output, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    access: ClientArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let limits = args.limits.limits();
    let bundle = Bundle::read_with(&args.dir, &limits)?;
    let device =
        args.device.as_ref().map(|source| calibration::load(source, &args.access, &limits));
    let threads = args.threads.or(Some(cores()));
    let options =
        VerifyOptions { device: device.transpose()?, threads, limits, ..Default::default() };
    let verification = crate::verify(&bundle, &options)?;

    let on_device =
        args.device.map(|source| format!(" on {}", source.display())).unwrap_or_default();
    let headline = format!("{}{on_device}", args.dir.display());
    Ok(summary::conclude(&headline, &verification, &[], args.json))
}
