//! `riga-plugin batch`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;

use super::flags::{DeviceArgs, RunArgs, StrictArgs};
use super::progress::Counter;
use super::table::{MOST_LISTED, Row, table};
use super::{exit_code, remark, say, summary};
use crate::formats::bundle::INDEX;
use crate::formats::text::quantity::Time;
use crate::pipeline::batch::{self, GateDirectory, Index};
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

        let (directory, counter) =
            (GateDirectory::open(out, &limits)?, Counter::new(batch.entries.len()));
        let report = |BatchOutcome { name, status, .. }: &BatchOutcome| {
            counter.count(&format!("{name} {}", status.word()));
        };
        let options =
            BatchOptions { threads, limits, strict: args.strict.strict, time_limit, control };
        let outcomes = batch::run(&batch, &directory, &options, &report)?;
        drop(counter);
        let page = Index::of(&batch).map(|index| directory.show(&index, &outcomes));
        let strays = directory.close(&batch.entries);

        let passed = outcomes.iter().all(|outcome| outcome.status.is_pass());
        let rows: Vec<_> = outcomes.iter().map(row).collect();
        let rest = if matches!(page, Some(Ok(_))) { INDEX } else { "--json" };
        let mut lines = table(&["duration", "time"], &rows, rest);
        if !strays.is_empty() {
            let (named, others) = strays.split_at(strays.len().min(MOST_LISTED));
            let more =
                if others.is_empty() { "".into() } else { format!(" and {} more", others.len()) };
            lines.push(format!(
                "warning: not in this batch, and not checked: {}{more}",
                named.join(", ")
            ));
        }
        match page {
            Some(Ok(path)) => lines.push(format!("the map of the chip: {}", path.display())),
            Some(Err(why)) => remark(&format!("warning: there is no map of the chip: {why}")),
            None => {}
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
        error: outcome.error.as_deref(),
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
