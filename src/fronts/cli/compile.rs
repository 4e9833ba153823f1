//! `riga-plugin compile`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;

use super::flags::{DeviceArgs, OutArgs, RunArgs, StrictArgs};
use super::{progress, summary};
use crate::formats::samples;
use crate::formats::text::quantity::Time;
use crate::optimise::DurationTried;
use crate::pipeline::CompileTask;
use crate::pipeline::threads::run_job;
use crate::{Bundle, Compilation, Job};

const ON_INTERRUPT: &str = "verifying and saving the best pulse so far";

#[derive(clap::Args)]
pub struct Args {
    /// The job file, in YAML or JSON
    job: PathBuf,
    #[command(flatten)]
    out: OutArgs,
    /// Start from a bundle, or from plain samples as for `verify --samples`. If they pass, they come
    /// back unchanged
    #[arg(long, value_name = "BUNDLE|SAMPLES")]
    from: Vec<PathBuf>,
    /// In place of the job's `pulse.seed`
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    strict: StrictArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(Args { job, out, from, seed, strict, device, run }: Args) -> Result<ExitCode> {
    run.run(Some(ON_INTERRUPT), |run| {
        let limits = &run.limits;
        let mut job = Job::load_with(&job, device.load(run)?, limits)?;
        if let Some(seed) = seed {
            job = job.with_seed(seed);
        }
        let (warm_start, own) = match &from[..] {
            [dir] if samples::is_bundle(dir) => (Some(Bundle::read_with(dir, limits)?), Vec::new()),
            files => (None, samples::load(files, limits)?),
        };
        out.probe()?;

        let control = progress::shown(run.control.clone());
        let task = CompileTask::new(job, warm_start.as_ref(), limits, &control)?;
        let task = task.starting_from(&own)?.strict(strict.strict);
        let compilation = run_job(run.threads, task.size(), || task.compile(&control))?;
        // This clears the line of progress.
        drop(control);

        out.write(&compilation.bundle)?;
        let details = details(&compilation, &out.out);
        Ok(summary::conclude(run, &run.timed(&out.out), &compilation.verification, &details))
    })
}

/// What the compiler chose.
fn details(compilation: &Compilation, out: &Path) -> Vec<(&'static str, String)> {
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
        rows.push(("to resume", format!("add --from {} --force", out.display())));
    }
    rows
}
