//! `riga-plugin batch`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use serde_json::json;

use super::flags::{DeviceArgs, RunArgs, StrictArgs};
use super::table::{Row, table};
use super::{exit_code, remark, say, summary};
use crate::formats::text::quantity::Time;
use crate::pipeline::batch::{self, GateDirectory};
use crate::{Batch, BatchOptions, BatchOutcome};

const ON_INTERRUPT: &str = "saving the best pulses so far; the same command resumes";

#[derive(clap::Args)]
pub struct Args {
    /// The batch file, in YAML or JSON
    batch: PathBuf,
    /// The directory for the bundles. Those in it that still verify are kept
    #[arg(long, short, value_name = "DIR", required_unless_present = "plan")]
    out: Option<PathBuf>,
    /// Compile nothing, and print each entry's name and job as JSON
    #[arg(long)]
    plan: bool,
    #[command(flatten)]
    strict: StrictArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(mut args: Args) -> Result<ExitCode> {
    let time_limit = args.run.time_limit.take();
    args.run.run(Some(ON_INTERRUPT), |run| {
        let (threads, limits, control) = (run.threads, run.limits, run.control.clone());
        let batch =
            Batch::load_with(&args.batch, args.device.load(run)?, &limits, &control.impatient())?;
        let Some(out) = args.out.as_ref().filter(|_| !args.plan) else {
            say(&format!("{:#}", batch.plan()));
            return Ok(ExitCode::SUCCESS);
        };

        let (directory, done) = (GateDirectory::open(out, &limits)?, AtomicUsize::new(1));
        let report = |BatchOutcome { name, status, .. }: &BatchOutcome| {
            let count = done.fetch_add(1, Ordering::Relaxed);
            remark(&format!("[{count}/{}] {name} {}", batch.entries.len(), status.word()));
        };
        let options =
            BatchOptions { threads, limits, strict: args.strict.strict, time_limit, control };
        let outcomes = batch::run(&batch, &directory, &options, &report)?;
        let strays = directory.close(&batch.entries);

        let passed = outcomes.iter().all(|outcome| outcome.status.is_pass());
        let mut lines = table(&["duration", "time"], &outcomes.iter().map(row).collect::<Vec<_>>());
        lines.extend(
            outcomes.iter().filter_map(|o| Some(format!("{}: {}", o.name, o.error.as_ref()?))),
        );
        if !strays.is_empty() {
            lines.push(format!(
                "warning: not in this batch, and not checked: {}",
                strays.join(", ")
            ));
        }
        lines.push(summary::headline(passed, &format!("{}: {}", run.timed(out), tally(&outcomes))));
        run.print(&json!({"passed": passed, "entries": outcomes, "strays": strays}), &lines);
        Ok(exit_code(passed))
    })
}

fn row(outcome: &BatchOutcome) -> Row<'_> {
    let duration = outcome.duration_ns.map_or("-".into(), |ns| Time::rounded(ns, 5).to_string());
    Row {
        name: &outcome.name,
        status: outcome.status.word(),
        verdict: outcome.verification.as_ref(),
        more: vec![duration, format!("{:.2} s", outcome.seconds)],
    }
}

/// Such as "3 recompiled, 11 kept".
fn tally(outcomes: &[BatchOutcome]) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    outcomes.iter().for_each(|outcome| *counts.entry(outcome.status).or_default() += 1);
    let counts = counts.iter().map(|(status, count)| format!("{count} {}", status.word()));
    counts.collect::<Vec<_>>().join(", ")
}
