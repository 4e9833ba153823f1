//! `riga-plugin tune`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};

use super::access::ClientArgs;
use super::flags::RunArgs;
use super::{exit_code, remark, signals, summary};
use crate::Limits;
use crate::formats::bundle::{GateSet, LONE, read_gates};
use crate::formats::counts::CountsFile;
use crate::formats::text::quantity::Time;
use crate::fronts::lab::{Remote, round_lines};
use crate::pipeline::threads::on_threads;
use crate::pipeline::tune::{TuneOptions, TuneTask, TuningSummary};
use crate::tune::{Round, ShotPlan};

const ON_INTERRUPT: &str = "playing no more, and saving the best gates so far";

#[derive(clap::Args)]
pub struct Args {
    /// The bundles' directories, or a batch's. Tune gates that will be played together in one command
    #[arg(required = true, value_name = "BUNDLE")]
    bundles: Vec<PathBuf>,
    /// The device service to play on, as host:port
    #[arg(long, value_name = "ADDRESS", required_unless_present = "plan")]
    on: Option<String>,
    /// A new or empty directory, or that of the same command, which then resumes
    #[arg(long, short, value_name = "DIR", required_unless_present = "plan")]
    out: Option<PathBuf>,
    /// The most shots to spend in all, such as 2e5
    #[arg(long, value_name = "N", value_parser = shots)]
    shots: u64,
    /// The infidelity up to which a tuned gate passes. It does not change what is played
    #[arg(long, default_value = "1e-3")]
    goal: f64,
    /// Chooses among equally good sequences
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The rest after each pulse, in which the lines settle [default: 16 ns; 80 ns after a real channel]
    #[arg(long, value_name = "TIME")]
    gap: Option<Time>,
    /// Play nothing, and print the shots and the longest sequence
    #[arg(long)]
    plan: bool,
    #[command(flatten)]
    access: ClientArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let Args { shots, goal, seed, .. } = args;
    let gap = args.gap.map(Time::value);
    args.run.run(Some(ON_INTERRUPT), |run| {
        let (limits, control) = (run.limits, run.control.clone());
        signals::watch_caller(&control)?;
        let gates = gates(&args.bundles, &limits)?;
        let mut lab = None;
        if let Some(address) = &args.on {
            let mut remote = Remote::connect(address, &args.access.access()?, &limits, &control)?;
            lab = Some((remote.calibration()?.device, remote));
        }
        let options = TuneOptions { shots, goal, seed, gap, limits, control };
        let task =
            TuneTask::new(&gates, lab.as_ref().map(|(calibration, _)| calibration), &options)?;
        let (Some((calibration, mut remote)), Some(out), false) = (lab, &args.out, args.plan)
        else {
            let plan = task.plan();
            run.print(&plan, &described(&plan));
            return Ok(ExitCode::SUCCESS);
        };

        let mut counts = CountsFile::open(out)?;
        let tuned = on_threads(run.threads, || {
            let mut show =
                |round: &Round, saved| remark(&round_lines(round, saved, gates.keys()).join("\n"));
            task.run(&calibration, &mut counts, &mut remote, &mut show)
        })?;
        tuned.write(out)?;
        run.print(&tuned.summary, &lines(&tuned.summary, &out.display().to_string()));
        Ok(exit_code(tuned.summary.passed))
    })
}

/// Each bundle under the name of its directory.
fn gates(dirs: &[PathBuf], limits: &Limits) -> Result<GateSet> {
    let mut gates = GateSet::new();
    for dir in dirs {
        for (mut name, bundle) in read_gates(dir, limits)? {
            if name == LONE {
                let resolved = dir.canonicalize()?;
                name = dir
                    .file_name()
                    .or(resolved.file_name())
                    .unwrap_or_default()
                    .display()
                    .to_string();
            }
            ensure!(
                gates.insert(name.clone(), bundle).is_none(),
                "{}: its tuned bundle cannot be named `{name}`, which is taken: give each bundle once, and a name of its own",
                dir.display()
            );
        }
    }
    Ok(gates)
}

fn described(plan: &ShotPlan) -> [String; 4] {
    let samples =
        plan.longest_samples.iter().map(|(channel, count)| format!("{count} on {channel}"));
    [
        "A plan: nothing was played".to_owned(),
        format!("  shots             at most {}, in {} calls of the lab", plan.shots, plan.rounds),
        format!("  longest sequence  at most {}", Time::rounded(plan.longest_sequence_ns, 6)),
        format!("  in samples        {}", samples.collect::<Vec<_>>().join(", ")),
    ]
}

fn lines(summary: &TuningSummary, out: &str) -> Vec<String> {
    let width = summary.gates.keys().map(|name| name.chars().count()).fold(4, usize::max);
    let mut lines = Vec::new();
    if !summary.gates.is_empty() {
        lines.push(format!("{:width$}  {:>8}  measured infidelity", "gate", "before"));
    }
    for (name, gate) in &summary.gates {
        let (tuning, verdict) =
            (&gate.tuning, if gate.verification.passed { "passed" } else { "FAILED" });
        lines.push(format!(
            "{name:width$}  {:>8.2e}  {:.2e} ± {:.1e}  {verdict}{}",
            tuning.infidelity_before,
            tuning.infidelity,
            tuning.uncertainty,
            if tuning.unchanged { ", returned unchanged" } else { "" }
        ));
    }
    lines.extend(summary.warnings.iter().map(|warning| format!("warning: {warning}")));
    match &summary.stopped {
        Some(why) => {
            let written = if summary.gates.is_empty() {
                "No gate was measured"
            } else {
                "The best gates so far are written"
            };
            lines.push(format!("STOPPED  {out} after {} shots: {why}", summary.shots));
            lines.push(format!("{written}. The same command resumes."));
        }
        None => {
            for (name, gate) in &summary.gates {
                lines.extend(gate.verification.reasons.iter().map(|why| format!("{name}: {why}")));
            }
            lines.push(summary::headline(
                summary.passed,
                &format!("{out}, in {} shots", summary.shots),
            ));
        }
    }
    lines
}

fn shots(text: &str) -> Result<u64, &'static str> {
    let count = text.trim().replace('_', "").parse::<f64>().ok();
    let count = count.filter(|count| count.fract() == 0.0);
    count.map(|count| count as u64).ok_or("write a whole number, such as 200000 or 2e5")
}
