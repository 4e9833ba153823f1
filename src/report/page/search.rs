//! How the compile found its pulse: convergence by stage, and the durations that it tried.

use crate::report::analysis::{Analysis, Curve, Descent};
use maud::{Markup, html};

use super::axis::Axis;
use super::parts;
use super::parts::figure;
use super::plot::{Plot, Stroke};
use crate::Stage;
use crate::optimise::Compiled;

pub fn section(compiled: &Compiled, analysis: &Analysis) -> Markup {
    let body = html! {
        @if analysis.convergence.is_empty() {
            p { "Nothing was optimised: the warm start passed as it was." }
        } @else {
            (parts::columns(convergence(compiled, analysis), stages(compiled)))
            @if compiled.problem.robust.is_some() {
                p {
                    "Refinement's figures are the worst over its points of the robust range. RIGA's \
                     and verification's are those of the device as calibrated."
                }
            }
        }
        @if !compiled.evidence.search.durations.is_empty() { (durations(compiled)) }
    };
    parts::section("search", "Convergence", body)
}

/// A stage's name, its class, and what its infidelity is of.
fn described(stage: Stage) -> (&'static str, &'static str, &'static str) {
    match stage {
        Stage::Seed => ("seed", "grey", "the start of the search"),
        Stage::Riga => ("RIGA", "blue", "the smooth pulse, design levels"),
        Stage::Resample => ("resample", "purple", "its samples, held and filtered"),
        Stage::Refine => ("refine", "orange", "the samples, corrected"),
        Stage::Quantise => ("quantise", "purple", "rounded to the DAC's codes"),
        _ => ("verify", "green", "simulated independently"),
    }
}

fn convergence(compiled: &Compiled, analysis: &Analysis) -> Plot {
    let (history, goal) = (&compiled.evidence.search.history, compiled.problem.goal.infidelity);
    let values = history.iter().map(|step| step.infidelity).chain([goal]);
    let attempts = history.last().map_or(1, |step| step.attempt);
    let label =
        if attempts > 1 { format!("step, through {attempts} attempts") } else { "step".into() };
    let steps = Axis::linear(&label, [0.0, (history.len() - 1).max(5) as f64]);
    let mut plot = Plot::new("By stage", steps, Axis::logarithmic("infidelity", values, 12.0));
    let mut last = None;
    for Descent { stage, infidelity, .. } in &analysis.convergence {
        let (name, class, _) = described(*stage);
        match stage {
            _ if infidelity.points().count() > 1 => {
                let joined = last.into_iter().chain(infidelity.points()).collect();
                plot.trace(name, class, Stroke::Line, &joined);
            }
            Stage::Resample | Stage::Quantise => {
                plot.trace("resample, quantise", class, Stroke::Dots, infidelity);
            }
            _ => plot.trace(name, class, Stroke::Dots, infidelity),
        }
        last = infidelity.points().last();
    }
    plot.level("goal", "red", goal);
    plot
}

fn stages(compiled: &Compiled) -> Markup {
    html! {
        table.stages {
            (parts::head(&["Stage", "steps", "infidelity", "of"]))
            @for stage in &compiled.evidence.search.stages {
                @let (name, _, subject) = described(stage.stage);
                tr {
                    th { (name) } td { @if stage.steps > 0 { (stage.steps) } }
                    td { (figure(stage.infidelity)) } td { (subject) }
                }
            }
        }
    }
}

fn durations(compiled: &Compiled) -> Markup {
    let (tried, goal) = (&compiled.evidence.search.durations, compiled.problem.goal.infidelity);
    let longest = tried.iter().map(|attempt| attempt.duration_ns).fold(0.0, f64::max);
    let values = tried.iter().map(|attempt| attempt.infidelity).chain([goal]);
    let mut plot = Plot::new(
        "Durations tried",
        Axis::time([0.0, 1.05 * longest]).compressed_beyond(compiled.problem.duration),
        Axis::logarithmic("infidelity", values, 12.0),
    );
    let word = |passed: bool| if passed { "passed" } else { "failed" };
    for (passed, class) in [(true, "green"), (false, "red")] {
        let attempts = tried.iter().filter(|attempt| attempt.passed == passed);
        let curve: Curve =
            attempts.map(|attempt| (attempt.duration_ns, attempt.infidelity)).collect();
        plot.trace(word(passed), class, Stroke::Dots, &curve);
    }
    plot.level("goal", "red", goal);
    let table = html! {
        table.stages {
            (parts::head(&["Duration", "infidelity", ""]))
            @for attempt in tried {
                tr {
                    th { (parts::time(attempt.duration_ns)) }
                    td { (figure(attempt.infidelity)) } td { (word(attempt.passed)) }
                }
            }
        }
    };
    parts::columns(plot, table)
}
