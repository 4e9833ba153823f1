//! `riga-plugin compile`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, progress, remark, signals, summary, values};
use crate::formats::bundle::Destination;
use crate::formats::samples;
use crate::formats::text::quantity::Time;
use crate::optimise::DurationTried;
use crate::pipeline::CompileTask;
use crate::pipeline::threads::{cores, run_job};
use crate::{Bundle, Compilation, Control, Job};

#[derive(clap::Args)]
pub struct Args {
    /// The job file, in YAML or JSON
    job: PathBuf,
    /// The bundle's directory, which must be new or empty
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Replace a bundle at DIR, and nothing else
    #[arg(long)]
    force: bool,
    /// A device file or a device service's address, in place of the job's device
    #[arg(long)]
    device: Option<PathBuf>,
    /// Start from a bundle, or from plain samples as for `verify --samples`. If they pass, they come
    /// back unchanged
    #[arg(long, value_name = "BUNDLE|SAMPLES")]
    from: Vec<PathBuf>,
    /// In place of the job's `pulse.seed`
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop searching after this long, such as `30 s`, and save the best pulse so far
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// The most threads to use; all cores by default. The samples do not depend on it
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
    let started = Instant::now();
    let limits = args.limits.limits();
    let device =
        args.device.as_ref().map(|source| calibration::load(source, &args.access, &limits));
    let mut job = Job::load_with(&args.job, device.transpose()?, &limits)?;
    if let Some(seed) = args.seed {
        job = job.with_seed(seed);
    }
    let (warm_start, own) = match &args.from[..] {
        [dir] if samples::is_bundle(dir) => (Some(Bundle::read_with(dir, &limits)?), Vec::new()),
        files => (None, samples::load(files, &limits)?),
    };
    Destination::new(&args.out, args.force)?.probe()?;

    let mut control = Control::default();
    signals::watch(&control)?;
    if let Some(deadline) = args.time_limit.and_then(|limit| started.checked_add(limit)) {
        control = control.with_deadline(deadline);
    }
    let threads = args.threads.or(Some(cores()));
    let control = progress::shown(control);
    let task = CompileTask::new(job, warm_start.as_ref(), &limits, &control)?;
    let task = task.starting_from(&own)?.strict(args.strict);
    let compilation = run_job(threads, task.size(), || task.compile(&control))?;
    // This clears the line of progress.
    drop(control);

    // The directory is looked at again: a long compile leaves time to put something there.
    Destination::new(&args.out, args.force)?.write(&compilation.bundle)?;
    if std::env::current_dir().is_err() {
        remark("the working directory was replaced: enter it again to see the new bundle");
    }
    let headline = format!("{} in {:.2} s", args.out.display(), started.elapsed().as_secs_f64());
    Ok(summary::conclude(
        &headline,
        &compilation.verification,
        &details(&compilation, &args),
        args.json,
    ))
}

/// What the compiler chose.
fn details(compilation: &Compilation, args: &Args) -> Vec<(&'static str, String)> {
    let mut rows = summary::playback(compilation);
    if !compilation.durations.is_empty() {
        let attempt = |tried: &DurationTried| {
            let verdict = if tried.passed { "passed" } else { "failed" };
            format!("{} {verdict}", Time::rounded(tried.duration_ns, 5))
        };
        let tried: Vec<_> = compilation.durations.iter().map(attempt).collect();
        rows.push(("durations tried", tried.join(", ")));
    }
    if compilation.unchanged {
        rows.push(("warm start", "it still passes, so the samples are unchanged".into()));
    }
    if compilation.interrupted && !compilation.verification.passed {
        rows.push(("to resume", format!("add --from {} --force", args.out.display())));
    }
    rows
}
