//! `riga-plugin upload`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::summary;
use crate::fronts::lab;
use crate::fronts::lab::Remote;
use crate::pipeline::threads::cores;
use crate::{Bundle, VerifyOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The bundle's directory
    bundle: PathBuf,
    /// The device service, as host:port
    #[arg(long, value_name = "ADDRESS")]
    to: String,
    /// All cores by default
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Fail where something that the model leaves out takes the infidelity over twice the goal
    #[arg(long)]
    strict: bool,
    /// Print the verification alone on standard output, as JSON. It passes only after an upload
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    access: ClientArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let limits = args.limits.limits();
    let bundle = Bundle::read_with(&args.bundle, &limits)?;
    let mut remote = Remote::connect(&args.to, &args.access.access()?, &limits)?;
    let calibration = remote.calibration()?;
    let threads = args.threads.or(Some(cores()));
    let options = VerifyOptions { threads, limits, strict: args.strict, ..Default::default() };
    let verdict = lab::upload(&bundle, &mut remote, calibration, options)?;

    let outcome = if verdict.passed { "uploaded" } else { "not uploaded" };
    let headline = format!("{} {outcome} to {}", args.bundle.display(), args.to);
    Ok(summary::conclude(&headline, &verdict, &[], args.json))
}
