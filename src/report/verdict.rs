//! The top of the page: pass or fail, and each figure against its goal.

use super::analysis::Analysis;
use super::html;
use super::html::{escape, figure};
use crate::Stage;
use crate::formats::text::number::rounded;
use crate::optimise::Compiled;
use crate::problem::{Mode, Problem};
use crate::verify::{OUT_OF_BAND_GOAL, RobustFigures};

pub fn outcome(compiled: &Compiled) -> &'static str {
    match (compiled.verification.passed, compiled.interrupted) {
        (true, _) => "Passed",
        (false, true) => "Failed (interrupted)",
        (false, false) => "Failed",
    }
}

pub fn title(compiled: &Compiled) -> String {
    let problem = &compiled.problem;
    let kind = if problem.gate.from.len() == 1 { "state preparation" } else { "gate" };
    let modes = names(problem, |mode| !mode.spectator);
    format!("{} {kind} on {modes}", html::time(problem.duration))
}

pub fn section(compiled: &Compiled, analysis: &Analysis) -> String {
    let verdict = &compiled.verification;
    let list = |class: &str, items: &[String]| {
        let items: String = items.iter().map(|item| format!("<li>{}</li>", escape(item))).collect();
        if items.is_empty() { items } else { format!("<ul class=\"{class}\">{items}</ul>\n") }
    };
    format!(
        "<section id=\"verdict\" class=\"{class}\">\n\
         <h1><span class=\"badge\">{outcome}</span> {title}</h1>\n{reasons}{figures}{facts}{notes}</section>\n",
        class = if verdict.passed { "pass" } else { "fail" },
        outcome = outcome(compiled),
        title = title(compiled),
        reasons = list("reasons", &verdict.reasons),
        figures = html::table("figures", &["", "figure", "goal", "", ""], &figures(compiled)),
        facts = html::table("facts", &[], &facts(compiled, analysis)),
        notes = list("notes", &verdict.notes),
    )
}

fn figures(compiled: &Compiled) -> Vec<Vec<String>> {
    let (problem, verdict) = (&compiled.problem, &compiled.verification);
    let judged = |name: &str, value: f64, goal: f64, show: fn(f64) -> String| {
        let (class, word) = if value <= goal { ("pass", "within") } else { ("fail", "over") };
        let meter = html::meter(class, value, goal, [goal / 1e3, goal * 10.0]);
        let word = format!("<strong class=\"{class}\">{word}</strong>");
        vec![name.into(), show(value), show(goal), meter, word]
    };
    let stated = |name: &str, value: f64, meaning: &str| {
        vec![name.into(), figure(value), "none".into(), meaning.into(), String::new()]
    };
    let (infidelity, forbidden) = (verdict.infidelity_goal, verdict.forbidden_population_goal);
    let mut rows = vec![
        judged("Infidelity", verdict.infidelity, infidelity, figure),
        judged("Forbidden population", verdict.forbidden_population, forbidden, figure),
    ];
    if let Some(worst) = &verdict.robust {
        rows.push(judged("Infidelity, robust worst case", worst.infidelity, infidelity, figure));
        let name = "Forbidden population, robust worst case";
        rows.push(judged(name, worst.forbidden_population, forbidden, figure));
    }
    if let Some((share, band)) = verdict.out_of_band.zip(problem.pulse.bandwidth) {
        let name = format!("Energy outside ±{}", html::frequency(band, 6));
        rows.push(judged(&name, share, OUT_OF_BAND_GOAL, html::percent));
    }
    rows.push(stated("Leakage", verdict.leakage, "out of the gate's states, at its end"));
    if let Some(error) = verdict.decoherence_error {
        let meaning = "average gate error with T1 and T2, the coherent error included";
        rows.push(stated("Error with decoherence", error, meaning));
    }
    rows
}

fn facts(compiled: &Compiled, analysis: &Analysis) -> Vec<Vec<String>> {
    let (problem, verdict) = (&compiled.problem, &compiled.verification);
    let mut rows = Vec::new();
    let mut fact = |name: &str, text: String| rows.push(vec![name.into(), text]);
    fact(
        "Verified",
        format!(
            "the delivered samples as the AWG plays them, on {} input{} with {} levels. Halving the \
             step to {} moved the infidelity by {}",
            analysis.method.inputs,
            if analysis.method.inputs == 1 { "" } else { "s" },
            html::levels(&verdict.levels),
            html::time(rounded(verdict.step_ns, 3)),
            figure(verdict.step_error)
        ),
    );
    if let Some(worst) = &verdict.robust {
        fact("Robust range", robust_range(problem, worst));
    }
    let phases = problem
        .hardware
        .modes
        .iter()
        .zip(&problem.gate.z_phases)
        .filter(|(mode, _)| !mode.spectator);
    if problem.gate.virtual_z || phases.clone().any(|(_, &phase)| phase != 0.0) {
        let phase = |(mode, phase): (&Mode, &f64)| {
            let angle = format!("{phase:.6} rad ({:.3}°)", phase.to_degrees()).replace('-', "−");
            format!("{}: {angle}", escape(&mode.name))
        };
        let convention = "The pulse, followed by exp(−i Σ φ n) with n each mode's number operator, \
                          is the gate";
        fact(
            "Z phases φ",
            format!("{}. {convention}", phases.map(phase).collect::<Vec<_>>().join(", ")),
        );
    }
    if problem.hardware.modes.iter().any(|mode| mode.spectator) {
        let names = names(problem, |mode| mode.spectator);
        fact(
            "Spectators",
            format!("{names}: the figures ask that any state of levels 0 and 1 is kept"),
        );
    }
    if !compiled.durations.is_empty() {
        let count = compiled.durations.len();
        fact("Shortest gate", format!("<a href=\"#search\">durations tried</a>: {count}"));
    }
    if compiled.unchanged {
        fact("Warm start", "the earlier samples still pass, and came back unchanged".into());
    } else if compiled.stages.iter().all(|figure| figure.stage != Stage::Riga) {
        let source =
            if compiled.durations.is_empty() { "earlier samples" } else { "another pulse" };
        fact("Warm start", format!("this pulse was refined from {source}, with no new seed"));
    } else if !problem.pulse.refine {
        fact("Refinement", "off: these are RIGA's samples, rounded to the DAC's codes".into());
    }
    rows
}

fn robust_range(problem: &Problem, worst: &RobustFigures) -> String {
    let point = |detunings: &[f64], amplitudes: &[f64], sign: &str| {
        let modes = problem.hardware.modes.iter().zip(detunings).filter(|(_, ghz)| **ghz != 0.0);
        let channels =
            problem.hardware.channels.iter().zip(amplitudes).filter(|(_, share)| **share != 0.0);
        let errors = (modes.map(|(mode, &ghz)| (&mode.name, html::frequency(ghz, 3))))
            .chain(channels.map(|(channel, &share)| (&channel.name, html::percent(share))));
        let parts: Vec<_> =
            errors.map(|(name, size)| format!("{} {sign}{size}", escape(name))).collect();
        if parts.is_empty() { "no error".into() } else { parts.join(", ") }
    };
    let range = problem.robust.as_ref().map(|range| point(&range.detuning, &range.amplitude, "±"));
    format!(
        "{}. The worst of {} points is at {}",
        range.unwrap_or_default(),
        worst.points,
        point(&worst.detuning_ghz, &worst.amplitude, "")
    )
}

fn names(problem: &Problem, wanted: impl Fn(&Mode) -> bool) -> String {
    let modes = problem.hardware.modes.iter().filter(|mode| wanted(mode));
    modes.map(|mode| escape(&mode.name)).collect::<Vec<_>>().join(", ")
}
