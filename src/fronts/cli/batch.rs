//! `riga-plugin batch`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::json;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, exit_code, remark, say, signals, values};
use crate::Control;
use crate::formats::batch;
use crate::formats::text::quantity::Time;
use crate::pipeline::batch::{GateDirectory, Outcome, Runner, Status};
use crate::pipeline::threads::{cores, on_threads};

#[derive(clap::Args)]
pub struct Args {
    /// The batch file, in YAML or JSON
    batch: PathBuf,
    /// The directory for the bundles. Those in it that still verify are kept
    #[arg(long, short, value_name = "DIR", required_unless_present = "plan")]
    out: Option<PathBuf>,
    /// A device file or a device service's address, in place of the batch's device
    #[arg(long)]
    device: Option<PathBuf>,
    /// Compile nothing, and print each entry's name and job as JSON
    #[arg(long)]
    plan: bool,
    /// Stop searching for any one gate after this long, such as `30 s`
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// All cores by default. The samples do not depend on it
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Fail where something that the model leaves out takes the infidelity over twice the goal
    #[arg(long)]
    strict: bool,
    /// Print the outcomes alone on standard output, as JSON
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
    let entries = batch::load(&args.batch, device.transpose()?, &limits)?;
    let Some(out) = args.out.filter(|_| !args.plan) else {
        say(&format!("{:#}", batch::to_json(&entries)));
        return Ok(ExitCode::SUCCESS);
    };

    let directory = GateDirectory::open(&out)?;
    let control = Control::default();
    signals::watch(&control)?;
    let done = AtomicUsize::new(0);
    let report = |outcome: &Outcome| {
        let count = done.fetch_add(1, Ordering::Relaxed) + 1;
        remark(&format!("[{count}/{}] {} {}", entries.len(), outcome.name, outcome.status.word()));
    };
    let runner = Runner {
        directory: &directory,
        limits,
        control,
        time_limit: args.time_limit,
        strict: args.strict,
        report: &report,
    };
    let outcomes = on_threads(args.threads.or(Some(cores())), || Ok(runner.run(&entries)))?;
    let strays = directory.close(&entries);

    let passed = outcomes.iter().all(|outcome| outcome.status.is_pass());
    let mut lines = table(&outcomes);
    lines.extend(outcomes.iter().flat_map(reasons));
    if !strays.is_empty() {
        lines.push(format!("warning: not in this batch, and not checked: {}", strays.join(", ")));
    }
    let (verdict, seconds) = (if passed { "PASSED" } else { "FAILED" }, started.elapsed());
    let (out, seconds) = (out.display(), seconds.as_secs_f64());
    lines.push(format!("{verdict}  {out} in {seconds:.2} s: {}", tally(&outcomes)));
    // Reasons quote names from files, which must not steer the terminal.
    let lines = lines.iter().map(|line| line.replace(char::is_control, " "));
    if args.json {
        say(&format!("{:#}", json!({"passed": passed, "entries": outcomes, "strays": strays})));
        lines.for_each(|line| remark(&line));
    } else {
        lines.for_each(|line| say(&line));
    }
    Ok(exit_code(passed))
}

fn table(outcomes: &[Outcome]) -> Vec<String> {
    let width = outcomes.iter().map(|outcome| outcome.name.chars().count()).fold(4, usize::max);
    let line = |[name, status, duration, infidelity, forbidden, time, omitted]: [&str; 7]| {
        format!(
            "{name:width$}  {status:10}  {duration:>10}  {infidelity:>10}  {forbidden:>9}  {time:>8}  {omitted}"
        )
    };
    let row = |outcome: &Outcome| {
        let figure = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2e}"));
        let verification = outcome.verification.as_ref();
        let worst =
            verification.and_then(|v| v.omitted.figures().max_by(|a, b| a.1.total_cmp(&b.1)));
        line([
            &outcome.name,
            outcome.status.word(),
            &outcome.duration_ns.map_or("-".into(), |ns| Time::rounded(ns, 5).to_string()),
            &figure(verification.map(|v| v.infidelity)),
            &figure(verification.map(|v| v.forbidden_population)),
            &format!("{:.2} s", outcome.seconds),
            &worst.map_or("-".into(), |(key, figure)| format!("{figure:.2e} {key}")),
        ])
    };
    let heading =
        line(["gate", "status", "duration", "infidelity", "forbidden", "time", "worst omitted"]);
    std::iter::once(heading).chain(outcomes.iter().map(row)).collect()
}

/// Why the entry did not pass, and what may be a mistake in it.
fn reasons(outcome: &Outcome) -> impl Iterator<Item = String> {
    let of_verdict = outcome.verification.iter().flat_map(|verification| {
        let warnings = verification.notes.iter().filter(|note| note.starts_with("warning: "));
        warnings.chain(&verification.reasons)
    });
    of_verdict.chain(&outcome.error).map(|why| format!("{}: {why}", outcome.name))
}

/// Such as "3 recompiled, 11 kept".
fn tally(outcomes: &[Outcome]) -> String {
    let count = |status: Status| {
        let count = outcomes.iter().filter(|outcome| outcome.status == status).count();
        (count > 0).then(|| format!("{count} {}", status.word()))
    };
    Status::ALL.into_iter().filter_map(count).collect::<Vec<_>>().join(", ")
}
