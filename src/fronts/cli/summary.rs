//! The verdict as a person reads it.

use std::process::ExitCode;

use super::{exit_code, remark, say};
use crate::formats::text::number::rounded;
use crate::formats::text::quantity::Time;
use crate::{ChannelFigures, Compilation, Verification};

/// Prints the summary or, with `json`, the verification alone and the summary on standard error.
/// `details` are further rows, each a label and its text.
pub fn conclude(
    headline: &str,
    verification: &Verification,
    details: &[(&str, String)],
    json: bool,
) -> ExitCode {
    let summary = summary(headline, verification, details);
    if json {
        say(&serde_json::to_string_pretty(verification).expect("plain figures and text"));
        remark(&summary);
    } else {
        say(&summary);
    }
    exit_code(verification.passed)
}

/// The rows that say what to play.
pub fn playback(Compilation { problem, .. }: &Compilation) -> Vec<(&'static str, String)> {
    let channels: Vec<_> = problem.hardware.channels.iter().map(|c| c.name.as_str()).collect();
    let duration = Time::rounded(problem.duration, 9);
    let mut rows = vec![("pulse", format!("{duration} on {}", channels.join(", ")))];
    if problem.gate.virtual_z {
        let phases = problem.hardware.modes.iter().zip(&problem.gate.z_phases);
        let phases: Vec<_> =
            phases.map(|(mode, phase)| format!("{} {phase:.6} rad", mode.name)).collect();
        let phases = phases.join(", ");
        rows.push(("Z phases φ", format!("{phases}; follow the pulse with exp(−iφn)")));
    }
    rows.push(("after another gate", "follow `start` in the manifest, or use `sequence`".into()));
    rows
}

fn summary(headline: &str, verification: &Verification, details: &[(&str, String)]) -> String {
    let verdict = if verification.passed { "PASSED" } else { "FAILED" };
    let mut lines = vec![format!("{verdict}  {headline}")];
    let figures = figures(verification);
    lines.extend(figures.iter().chain(details).map(|(label, text)| format!("  {label:<22}{text}")));
    for note in &verification.notes {
        let label = if note.starts_with("warning: ") { "" } else { "note: " };
        lines.push(format!("{label}{note}"));
    }
    lines.extend(verification.reasons.iter().map(|reason| format!("reason: {reason}")));
    // Reasons quote names from files, which must not steer the terminal.
    lines.iter().map(|line| line.replace(char::is_control, " ")).collect::<Vec<_>>().join("\n")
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
