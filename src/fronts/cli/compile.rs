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
use crate::formats::text::quantity::Time;
use crate::optimise::DurationTried;
use crate::pipeline::threads::cores;
use crate::{Bundle, Compilation, CompileOptions, Control, Job};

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
    /// Start from this bundle's samples. If they still pass, they come back unchanged
    #[arg(long, value_name = "BUNDLE")]
    from: Option<PathBuf>,
    /// In place of the job's `pulse.seed`
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop searching after this long, such as `30 s`, and save the best pulse so far
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// The most threads to use; all cores by default. The samples do not depend on it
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
    let started = Instant::now();
    let limits = args.limits.limits();
    let device =
        args.device.as_ref().map(|source| calibration::load(source, &args.access, &limits));
    let mut job = Job::load_with(&args.job, device.transpose()?, &limits)?;
    if let Some(seed) = args.seed {
        job = job.with_seed(seed);
    }
    let warm_start = args.from.as_ref().map(|dir| Bundle::read_with(dir, &limits)).transpose()?;
    Destination::new(&args.out, args.force)?.probe()?;

    let mut control = Control::default();
    signals::watch(&control)?;
    if let Some(deadline) = args.time_limit.and_then(|limit| started.checked_add(limit)) {
        control = control.with_deadline(deadline);
    }
    let threads = args.threads.or(Some(cores()));
    let options = CompileOptions {
        warm_start,
        threads,
        limits,
        strict: false,
        control: progress::shown(control),
    };
    let compilation = crate::compile(&job, &options)?;
    // This clears the line of progress.
    drop(options);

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
