//! `check`: finds the mistakes in a job or a device without compiling.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::limits::LimitArgs;
use super::{BAD_INPUT, remark, say};
use crate::Error;
use crate::spec::quantity::Time;
use crate::spec::{Device, Job, JobOrDevice, Limits};

#[derive(clap::Args)]
pub struct Args {
    /// Job or device files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut code = ExitCode::SUCCESS;
    for file in &args.files {
        match check(file, &args.limits.limits()) {
            Ok(summary) => say(&format!("{}: ok, {summary}", file.display())),
            Err(error) => {
                remark(&format!("error: {error}"));
                code = ExitCode::from(BAD_INPUT);
            }
        }
    }
    Ok(code)
}

fn check(file: &Path, limits: &Limits) -> Result<String, Error> {
    match JobOrDevice::load(file, limits)? {
        JobOrDevice::Job(job) => check_job(&job, limits),
        JobOrDevice::Device(device) => check_device(&device),
    }
}

fn check_job(job: &Job, limits: &Limits) -> Result<String, Error> {
    let resolved = job.resolve(limits)?;
    resolved.warnings.iter().for_each(|warning| remark(&format!("warning: {warning}")));
    resolved.notes.iter().for_each(|note| remark(&format!("note: {note}")));

    let problem = &resolved.problem;
    let modes: Vec<&str> = problem.modes.iter().map(|mode| mode.name.as_str()).collect();
    let states: usize = problem.modes.iter().map(|mode| mode.levels).product();
    let verified: usize = problem.modes.iter().map(|mode| mode.verify_levels).product();
    let channels = problem.channels.iter().map(|channel| {
        format!("{} ({} samples)", channel.name, channel.awg.played(problem.duration))
    });
    Ok(format!(
        "a gate of {}{} on {} ({states} states, {verified} in verification), played by {}",
        if problem.shortest { "at most " } else { "" },
        Time::rounded(problem.duration, 9),
        modes.join(", "),
        channels.collect::<Vec<_>>().join(", "),
    ))
}

fn check_device(device: &Device) -> Result<String, Error> {
    device.check()?.iter().for_each(|warning| remark(&format!("warning: {warning}")));
    Ok(format!("a device with {}", device.inventory()))
}
