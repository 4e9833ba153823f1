//! `check`: finds the mistakes in a job, a device, a batch or a sequence without compiling.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::ensure;

use super::limits::LimitArgs;
use super::{BAD_INPUT, remark, say};
use crate::formats::text::quantity::Time;
use crate::formats::text::{Document, Node};
use crate::formats::{Device, Job, Limits, batch};
use crate::pipeline::SequenceTask;
use crate::{Control, Error, Sequence};

#[derive(clap::Args)]
pub struct Args {
    /// Job, device, batch or sequence files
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

/// Tells the kind of file by its `format` or, without one, by its keys.
fn check(file: &Path, limits: &Limits) -> anyhow::Result<String> {
    let source = Document::load(file, limits)?;
    let format = source.root.get("format").and_then(Node::text);
    let is = |kind, key| format.map_or(source.root.get(key).is_some(), |f| f.contains(kind));
    if is("device", "modes") {
        Ok(check_device(&Device::from_document(source)?)?)
    } else if is("batch", "gates") {
        check_batch(file, limits)
    } else if is("sequence", "steps") {
        Ok(check_sequence(&Sequence::from_file(source, file, None, limits)?, limits)?)
    } else {
        Ok(check_job(&Job::from_file(source, file, None, limits)?, limits)?)
    }
}

fn check_batch(file: &Path, limits: &Limits) -> anyhow::Result<String> {
    let entries = batch::load(file, None, limits)?;
    let mistake =
        |entry: &batch::Entry| Some(format!("{}: {}", entry.name, entry.task.as_ref().err()?));
    let mistakes: Vec<String> = entries.iter().filter_map(mistake).collect();
    ensure!(mistakes.is_empty(), mistakes.join("\nerror: "));
    Ok(format!("a batch of {} jobs", entries.len()))
}

fn check_sequence(sequence: &Sequence, limits: &Limits) -> Result<String, Error> {
    let task = SequenceTask::new(sequence, limits, &Control::default())?;
    let problem = task.problem();
    let modes: Vec<&str> = problem.hardware.modes.iter().map(|mode| mode.name.as_str()).collect();
    let duration = Time::rounded(problem.duration, 9);
    Ok(format!("a sequence of {duration} on {}, before any gaps", modes.join(", ")))
}

fn check_job(job: &Job, limits: &Limits) -> Result<String, Error> {
    let resolved = job.resolve(limits)?;
    resolved.warnings.iter().for_each(|warning| remark(&format!("warning: {warning}")));
    resolved.notes.iter().for_each(|note| remark(&format!("note: {note}")));

    let problem = &resolved.problem;
    let modes: Vec<&str> = problem.hardware.modes.iter().map(|mode| mode.name.as_str()).collect();
    let states: usize = problem.hardware.modes.iter().map(|mode| mode.levels).product();
    let verified: usize = problem.hardware.modes.iter().map(|mode| mode.verify_levels).product();
    let channels = problem.hardware.channels.iter().map(|channel| {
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
