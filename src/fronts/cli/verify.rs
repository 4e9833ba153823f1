//! `riga-plugin verify`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, summary};
use crate::formats::samples;
use crate::pipeline::OwnPulseTask;
use crate::pipeline::threads::{cores, run_job};
use crate::{Bundle, Control, Job, VerifyOptions};

#[derive(clap::Args)]
pub struct Args {
    /// The bundle's directory or, with --samples, a job file
    #[arg(value_name = "BUNDLE|JOB")]
    subject: PathBuf,
    /// Judge a pulse of your own: a CSV or NPY file in full scales, or a folder of them named after
    /// channels. Repeat it for each channel
    #[arg(long, value_name = "[CHANNEL=]FILE")]
    samples: Vec<PathBuf>,
    /// Judge the samples on this newer calibration: a device file or a device service's address
    #[arg(long)]
    device: Option<PathBuf>,
    /// The most threads to use; all cores by default
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Fail where something that the model leaves out takes the infidelity over twice the goal
    #[arg(long)]
    strict: bool,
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
    let device =
        args.device.as_ref().map(|source| calibration::load(source, &args.access, &limits));
    let (device, threads) = (device.transpose()?, args.threads.or(Some(cores())));
    let verification = if args.samples.is_empty() {
        ensure!(
            !args.subject.is_file(),
            "{} is a file: give a bundle's directory, or a job and `--samples FILE`",
            args.subject.display()
        );
        let options =
            VerifyOptions { device, threads, limits, strict: args.strict, ..Default::default() };
        crate::verify(&Bundle::read_with(&args.subject, &limits)?, &options)?
    } else {
        let (job, control) = (Job::load_with(&args.subject, device, &limits)?, Control::default());
        let task =
            OwnPulseTask::new(job, &samples::load(&args.samples, &limits)?, &limits, &control)?;
        run_job(threads, task.size(), || task.verify(args.strict, &control))?
    };

    let on_device =
        args.device.map(|source| format!(" on {}", source.display())).unwrap_or_default();
    let headline = format!("{}{on_device}", args.subject.display());
    Ok(summary::conclude(&headline, &verification, &[], args.json))
}
