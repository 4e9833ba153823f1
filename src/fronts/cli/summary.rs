//! The verdict as a person reads it.

use std::process::ExitCode;

use indexmap::IndexMap;
use serde_json::json;

use super::exit_code;
use super::flags::Run;
use super::table::{EXAMPLES, MOST_LISTED, MOST_MESSAGES, Row, table};
use crate::formats::bundle::LONE;
use crate::formats::text::listed;
use crate::formats::text::number::rounded;
use crate::formats::text::quantity::Time;
use crate::pipeline::Verdicts;
use crate::verify::Note;
use crate::{ChannelFigures, Compilation, Method, Verification};

/// Prints one verdict. `details` are further rows, each a label and its text.
pub fn conclude(
    run: &Run,
    subject: &str,
    verdict: &Verification,
    details: &[(&str, String)],
) -> ExitCode {
    let (mut lines, figures) = (vec![headline(verdict.passed, subject)], figures(verdict));
    lines.extend(figures.iter().chain(details).map(|(label, text)| format!("  {label:<22}{text}")));
    let mut notes: Vec<_> = verdict.typed_notes().collect();
    let warnings = verdict.warnings().count();
    if verdict.method == Method::Local && warnings > MOST_MESSAGES {
        lines
            .push(format!("warning: the first of {warnings} warnings follow; --json has them all"));
        let mut places = 0..;
        notes.retain(|note| matches!(note, Note::Remark(_)) || places.next() < Some(EXAMPLES));
    }
    lines.extend(notes.into_iter().map(|note| match note {
        Note::Remark(text) => format!("note: {text}"),
        warning => warning.into(),
    }));
    lines.extend(verdict.reasons.iter().map(|reason| format!("reason: {reason}")));
    run.print(verdict, &lines);
    exit_code(verdict.passed)
}

/// Prints a gate set's verdicts, or a lone bundle's with its `details`.
pub fn conclude_gates(
    run: &Run,
    subject: &str,
    verdicts: &Verdicts,
    details: &[(&str, String)],
) -> ExitCode {
    if let Some(lone) = verdicts.get(LONE) {
        return conclude(run, subject, lone, details);
    }
    let (mut rows, mut notes) = (Vec::new(), IndexMap::<_, Vec<&str>>::new());
    for (name, verdict) in verdicts {
        let status = if verdict.passed { "passed" } else { "failed" };
        rows.push(Row { name, status, verdict: Some(verdict), error: None, more: Vec::new() });
        for note in verdict.typed_notes() {
            if let Note::Remark(text) = note {
                notes.entry(text).or_default().push(name);
            }
        }
    }
    let (mut lines, all) = (table(&[], &rows, "--json"), rows.len());
    let count = notes.len();
    notes.retain(|_, names| names.len() == all || all <= MOST_LISTED);
    lines.extend(notes.iter().map(|(text, names)| match names.len() == all {
        true => format!("note: {text}"),
        false => format!("{}: note: {text}", names.join(", ")),
    }));
    if notes.len() < count {
        lines.push(format!("note: --json has the notes on single gates ({})", count - notes.len()));
    }
    let passing = verdicts.values().filter(|verdict| verdict.passed).count();
    lines.push(headline(passing == all, &format!("{subject}: {passing} of {all} gates passed")));
    run.print(&json!({"passed": passing == all, "gates": verdicts}), &lines);
    exit_code(passing == all)
}

pub fn headline(passed: bool, subject: &str) -> String {
    format!("{}  {subject}", if passed { "PASSED" } else { "FAILED" })
}

/// The rows that say what to play.
pub fn playback(Compilation { problem, .. }: &Compilation) -> Vec<(&'static str, String)> {
    let channels: Vec<_> = problem.hardware.channels.iter().map(|c| c.name.as_str()).collect();
    let duration = Time::rounded(problem.duration, 9);
    if problem.gate.is_listed() {
        return vec![
            ("pulse", format!("{duration} on {}", listed(channels))),
            ("Z phases φ", "in the manifest; follow the pulse with exp(−iφn)".into()),
        ];
    }
    let mut rows = vec![("pulse", format!("{duration} on {}", channels.join(", ")))];
    if problem.gate.virtual_z || problem.gate.z_phases.iter().any(|&phase| phase != 0.0) {
        let phases = problem.hardware.modes.iter().zip(&problem.gate.z_phases);
        let phases: Vec<_> =
            phases.map(|(mode, phase)| format!("{} {phase:.6} rad", mode.name)).collect();
        let phases = phases.join(", ");
        rows.push(("Z phases φ", format!("{phases}; follow the pulse with exp(−iφn)")));
    }
    rows.push(("after another gate", "follow `start` in the manifest, or use `sequence`".into()));
    rows
}

fn figures(verification: &Verification) -> Vec<(&'static str, String)> {
    let v = verification;
    if v.infidelity.is_nan() {
        return Vec::new();
    }
    let against = |figure: f64, goal: f64| {
        let relation = if figure <= goal { "within" } else { "OVER" };
        format!("{figure:.2e}  {relation} the goal of {:e}", rounded(goal, 4))
    };
    if let Some(uncertainty) = v.uncertainty {
        return vec![
            ("measured infidelity", against(v.infidelity, v.infidelity_goal)),
            ("its uncertainty", format!("{uncertainty:.1e}")),
            ("measured leakage", format!("{:.2e}", v.leakage)),
        ];
    }
    // One gate among its neighbours has the numbers of a whole simulation, and a sum lacks them.
    let is_one_gate = v.outside_population.or(v.decoherence_error).is_some();
    if v.method == Method::Local && !is_one_gate {
        let peak = v.channels.iter().map(|channel| channel.peak).fold(0.0, f64::max);
        return vec![
            ("method", "local: each gate and wait in its context".into()),
            ("summed infidelity", against(v.infidelity, v.infidelity_goal)),
            ("forbidden population", against(v.forbidden_population, v.forbidden_population_goal)),
            ("summed leakage", format!("{:.2e}", v.leakage)),
            ("peak", format!("{peak:.3} of full scale")),
        ];
    }
    let mut rows = vec![
        ("infidelity", against(v.infidelity, v.infidelity_goal)),
        ("forbidden population", against(v.forbidden_population, v.forbidden_population_goal)),
        ("leakage", format!("{:.2e}", v.leakage)),
    ];
    if let Some(robust) = &v.robust {
        let worst = against(robust.infidelity, v.infidelity_goal);
        rows.push((
            "robust infidelity",
            format!("{worst}, at the worst of {} points", robust.points),
        ));
    }
    if let Some(population) = v.outside_population {
        rows.push(("peak outside", format!("{population:.2e}  beyond the computational states")));
    }
    for (index, (key, figure)) in v.omitted.figures().enumerate() {
        let warning = if v.warns_of(figure) { ", OVER twice the goal" } else { "" };
        rows.push((
            if index == 0 { "omitted" } else { "" },
            format!("{figure:.2e}  {key}{warning}"),
        ));
    }
    if let Some(error) = v.decoherence_error {
        rows.push(("with decoherence", format!("{error:.2e}  average gate error")));
    }
    if let Some(share) = v.out_of_band {
        rows.push(("out of band", format!("{:.2} % of the energy", 100.0 * share)));
    }
    for (index, ChannelFigures { name, energy_ns, peak, .. }) in v.channels.iter().enumerate() {
        let digits = (2.0 - energy_ns.log10().floor()).clamp(0.0, 9.0) as usize;
        let text = match *peak > 0.0 {
            true => {
                format!("{name}: {energy_ns:.digits$} ns at full scale, with a peak of {peak:.3}")
            }
            false => format!("{name}: silent"),
        };
        rows.push((if index == 0 { "energy" } else { "" }, text));
    }
    rows
}
