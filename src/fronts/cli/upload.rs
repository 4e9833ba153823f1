//! `riga-plugin upload`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::access::ClientArgs;
use super::flags::{RunArgs, StrictArgs};
use super::summary;
use crate::formats::bundle::read_gates;
use crate::fronts::lab::{Remote, upload};

#[derive(clap::Args)]
pub struct Args {
    /// The bundle's directory, or that of a batch or a tuning, whose gates go up all or none
    #[arg(value_name = "BUNDLE|GATES")]
    source: PathBuf,
    /// The device service, as host:port
    #[arg(long, value_name = "ADDRESS")]
    to: String,
    #[command(flatten)]
    strict: StrictArgs,
    #[command(flatten)]
    access: ClientArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(Args { source, to, strict, access, run }: Args) -> Result<ExitCode> {
    run.run(None, |run| {
        let gates = read_gates(&source, &run.limits)?;
        let mut remote = Remote::connect(&to, &access.access()?, &run.limits, &run.control)?;
        let calibration = remote.calibration()?;
        let verdicts =
            upload(&gates, &mut remote, calibration, run.verify_options(None, strict.strict))?;

        let not = if verdicts.values().all(|verdict| verdict.passed) { "" } else { "not " };
        let headline = format!("{} {not}uploaded to {to}", source.display());
        Ok(summary::conclude_gates(run, &headline, &verdicts, &[]))
    })
}
