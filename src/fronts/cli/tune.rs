//! `riga-plugin tune`.

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{exit_code, remark, say, signals};
use crate::Control;
use crate::formats::text::quantity::Time;
use crate::fronts::lab::Remote;
use crate::pipeline::threads::{cores, on_threads};
use crate::pipeline::tune::{Input, Summary, TuneOptions, TuneTask};
use crate::tune::{Plan, Round};

/// Up to here, every count is exact as a floating-point number.
const MOST_SHOTS: f64 = 1e12;
const LONGEST_GAP: f64 = 10e3;

#[derive(clap::Args)]
pub struct Args {
    /// The bundles' directories. Tune gates that will be played together in one command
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
    #[arg(long, default_value = "1e-3", value_parser = goal)]
    goal: f64,
    /// Chooses among equally good sequences
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The rest after each pulse, in which the lines settle [default: 16 ns; 80 ns after a real channel]
    #[arg(long, value_name = "TIME", value_parser = gap)]
    gap: Option<f64>,
    /// Play nothing, and print the shots and the longest sequence
    #[arg(long)]
    plan: bool,
    /// All cores by default. The result does not depend on it
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// Print the outcome alone on standard output, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    access: ClientArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let Args { shots, goal, seed, gap, json, .. } = args;
    let (limits, control) = (args.limits.limits(), Control::default());
    let inputs = Input::read(&args.bundles, &limits)?;
    let names: Vec<_> = inputs.iter().map(|input| input.name().to_owned()).collect();
    let mut lab = None;
    if let Some(address) = &args.on {
        let mut remote = Remote::connect(address, &args.access.access()?, &limits)?;
        lab = Some((remote.calibration()?.device, remote));
    }
    let options = TuneOptions { shots, goal, seed, gap, limits, control };
    let task = TuneTask::new(inputs, lab.as_ref().map(|(calibration, _)| calibration), &options)?;
    let (Some((calibration, mut remote)), Some(out), false) = (lab, &args.out, args.plan) else {
        let plan = task.plan();
        say(&if json { serde_json::to_string_pretty(&plan)? } else { described(&plan) });
        return Ok(ExitCode::SUCCESS);
    };

    signals::watch(&options.control)?;
    let summary = on_threads(args.threads.or(Some(cores())), || {
        let mut show =
            |round: &Round, saved| progress(round, saved, &names).for_each(|line| remark(&line));
        task.run(&calibration, out, &mut remote, &mut show)
    })?;
    let lines = lines(&summary, &out.display().to_string()).into_iter().map(harmless);
    if json {
        say(&serde_json::to_string_pretty(&summary)?);
        lines.for_each(|line| remark(&line));
    } else {
        lines.for_each(|line| say(&line));
    }
    Ok(exit_code(summary.passed))
}

fn described(plan: &Plan) -> String {
    let samples =
        plan.longest_samples.iter().map(|(channel, count)| format!("{count} on {channel}"));
    let lines = [
        "A plan: nothing was played".to_owned(),
        format!("  shots             at most {}, in {} calls of the lab", plan.shots, plan.rounds),
        format!("  longest sequence  at most {}", Time::rounded(plan.longest_sequence_ns, 6)),
        format!("  in samples        {}", samples.collect::<Vec<_>>().join(", ")),
    ];
    lines.map(harmless).join("\n")
}

fn progress(round: &Round, saved: bool, names: &[String]) -> impl Iterator<Item = String> {
    let Round { number, of, shots, .. } = round;
    let mut line = format!("[{number:>2}/{of}] {:<7} {shots:>8} shots", round.purpose.name());
    for (name, figure) in names.iter().zip(&round.figures) {
        line += &format!("  {name} {:.1e} ± {:.0e}", figure.infidelity, figure.uncertainty);
    }
    line += &format!("  χ² {:.2}{}", round.dispersion, if saved { "  (saved counts)" } else { "" });
    let warnings = round.warnings.iter().map(|warning| format!("warning: {warning}"));
    [line].into_iter().chain(warnings).map(harmless)
}

fn lines(summary: &Summary, out: &str) -> Vec<String> {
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
            let verdict = if summary.passed { "PASSED" } else { "FAILED" };
            lines.push(format!("{verdict}  {out}, in {} shots", summary.shots));
        }
    }
    lines
}

/// Names from files, and a lab's words, must not steer the terminal.
fn harmless(line: String) -> String {
    line.replace(char::is_control, " ")
}

fn shots(text: &str) -> Result<u64, String> {
    let count = text.trim().replace('_', "").parse::<f64>().ok();
    let count = count.filter(|count| (1.0..=MOST_SHOTS).contains(count) && count.fract() == 0.0);
    count
        .map(|count| count as u64)
        .ok_or("write a whole number up to 1e12, such as 200000 or 2e5".into())
}

fn goal(text: &str) -> Result<f64, String> {
    let goal = text.trim().parse().ok().filter(|goal| *goal > 0.0 && *goal <= 1.0);
    goal.ok_or("write an infidelity above 0 and up to 1, such as 1e-3".into())
}

fn gap(text: &str) -> Result<f64, String> {
    let ns = text.parse::<Time>()?.value();
    if (0.0..=LONGEST_GAP).contains(&ns) {
        Ok(ns)
    } else {
        Err("write a time from 0 ns to 10 us".into())
    }
}
