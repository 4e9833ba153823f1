//! `riga-plugin sequence`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::flags::{DeviceArgs, OutArgs, RunArgs, StrictArgs};
use super::{progress, summary};
use crate::formats::text::Document;
use crate::{Sequence, SequenceOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The sequence file, in YAML or JSON
    file: PathBuf,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    strict: StrictArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(Args { file, out, strict, device, run }: Args) -> Result<ExitCode> {
    run.run(None, |run| {
        let (device, limits) = (device.load(run)?, run.limits);
        let sequence =
            Sequence::from_file(Document::load(&file, &limits)?, &file, device, &limits)?;
        sequence.require_elsewhere(&out.out)?;
        out.probe()?;

        let (threads, strict) = (run.threads, strict.strict);
        let control = progress::shown(run.control.clone());
        let whole =
            crate::sequence(&sequence, &SequenceOptions { threads, limits, strict, control })?;
        out.write(&whole.bundle)?;
        let details = summary::playback(&whole);
        Ok(summary::conclude(run, &run.timed(&out.out), &whole.verification, &details))
    })
}
