//! `riga-plugin verify`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::flags::{DeviceArgs, RunArgs, StrictArgs};
use super::summary;
use crate::Job;
use crate::formats::bundle::read_gates;
use crate::formats::samples;
use crate::pipeline::threads::run_job;
use crate::pipeline::{OwnPulseTask, verify_gates};

#[derive(clap::Args)]
pub struct Args {
    /// The bundle's directory, that of a batch or a tuning or, with --samples, a job file
    #[arg(value_name = "BUNDLE|GATES|JOB")]
    subject: PathBuf,
    /// Judge a pulse of your own: a CSV or NPY file in full scales, or a folder of them named after
    /// channels. Repeat it for each channel
    #[arg(long, value_name = "[CHANNEL=]FILE")]
    samples: Vec<PathBuf>,
    #[command(flatten)]
    strict: StrictArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(Args { subject, samples, strict, device, run }: Args) -> Result<ExitCode> {
    let on_device = device.device.as_ref().map(|source| format!(" on {}", source.display()));
    let headline = format!("{}{}", subject.display(), on_device.unwrap_or_default());
    run.run(None, |run| {
        let (device, limits, control) = (device.load(run)?, &run.limits, &run.control);
        if !samples.is_empty() {
            let job = Job::load_with(&subject, device, limits)?;
            let task = OwnPulseTask::new(job, &samples::load(&samples, limits)?, limits, control)?;
            let verdict =
                run_job(run.threads, task.size(), || task.verify(strict.strict, control))?;
            return Ok(summary::conclude(run, &headline, &verdict, &[]));
        }
        ensure!(
            !subject.is_file(),
            "{} is a file: give a bundle's directory, or a job and `--samples FILE`",
            subject.display()
        );
        let options = run.verify_options(device, strict.strict);
        let verdicts = verify_gates(&read_gates(&subject, limits)?, &options)?;
        Ok(summary::conclude_gates(run, &headline, &verdicts, &[]))
    })
}
