//! The top of the page: pass or fail, and each figure against its goal.

use maud::{Markup, Render, html};

use super::parts::{self, figure};
use crate::ChannelFigures;
use crate::Job;
use crate::formats::text::number::rounded;
use crate::optimise::Compiled;
use crate::problem::{Mode, Problem};
use crate::report::analysis::Analysis;
use crate::sequence::start_note;
use crate::verify::{Note, OUT_OF_BAND_GOAL, RobustFigures};

pub fn outcome(compiled: &Compiled) -> &'static str {
    match (compiled.verification.passed, compiled.evidence.search.interrupted) {
        (true, _) => "Passed",
        (false, true) => "Failed (interrupted)",
        (false, false) => "Failed",
    }
}

/// Such as "cnot on q1, q0 of manila, in 256 ns". The qubits are in the gate's order.
pub fn title(job: &Job, problem: &Problem) -> String {
    let modes = match &job.gate.modes[..] {
        [] => names(problem, |mode| !mode.spectator),
        listed => listed.join(", "),
    };
    let device = &job.device.name;
    let of = if device.is_empty() { "" } else { " of " };
    format!("{} on {modes}{of}{device}, in {}", job.gate.label(), parts::time(problem.duration))
}

pub fn section(title: &str, compiled: &Compiled, analysis: &Analysis) -> Markup {
    let verdict = &compiled.verification;
    let (warnings, notes): (Vec<_>, Vec<_>) =
        verdict.typed_notes().partition(|note| matches!(note, Note::Warning(_)));
    let list =
        |class, notes: Vec<Note>| parts::messages(class, notes.into_iter().map(String::from));
    html! {
        section #verdict .(if verdict.passed { "pass" } else { "fail" }) {
            h1 { span.badge { (outcome(compiled)) } " " (title) }
            (parts::messages("reasons", &verdict.reasons))
            (list("warnings", warnings))
            table.figures { (parts::head(&["", "figure", "goal", "", ""])) (figures(compiled)) }
            table.facts { (facts(compiled, analysis)) }
            (list("notes", notes))
        }
    }
}

fn judged(name: &str, value: f64, goal: f64, show: fn(f64) -> String) -> Markup {
    let (class, word) = if value <= goal { ("pass", "within") } else { ("fail", "over") };
    html! {
        tr {
            th { (name) } td { (show(value)) } td { (show(goal)) }
            td { (parts::meter(class, value, goal, [goal / 1e3, goal * 10.0])) }
            td { strong.(class) { (word) } }
        }
    }
}

fn stated(name: &str, value: f64, meaning: &str) -> Markup {
    html! { tr { th { (name) } td { (figure(value)) } td { "none" } td { (meaning) } td {} } }
}

fn figures(compiled: &Compiled) -> Markup {
    let (problem, verdict) = (&compiled.problem, &compiled.verification);
    let (infidelity, forbidden) = (verdict.infidelity_goal, verdict.forbidden_population_goal);
    html! {
        (judged("Infidelity", verdict.infidelity, infidelity, figure))
        (judged("Forbidden population", verdict.forbidden_population, forbidden, figure))
        @if let Some(worst) = &verdict.robust {
            (judged("Infidelity, robust worst case", worst.infidelity, infidelity, figure))
            @let name = "Forbidden population, robust worst case";
            (judged(name, worst.forbidden_population, forbidden, figure))
        }
        @if let Some((share, band)) = verdict.out_of_band.zip(problem.pulse.bandwidth) {
            @let name = format!("Energy outside ±{}", parts::frequency(band, 6));
            (judged(&name, share, OUT_OF_BAND_GOAL, parts::percent))
        }
        (stated("Leakage", verdict.leakage, "out of the gate's states, at its end"))
        @if let Some(population) = verdict.outside_population {
            (stated("Peak outside", population, "beyond the computational states, at any time"))
        }
        @if let Some(error) = verdict.decoherence_error {
            @let meaning = "average gate error with T1 and T2, the coherent error included";
            (stated("Error with decoherence", error, meaning))
        }
    }
}

fn fact(name: &str, text: impl Render) -> Markup {
    html! { tr { th { (name) } td { (text) } } }
}

fn facts(compiled: &Compiled, analysis: &Analysis) -> Markup {
    let (problem, verdict) = (&compiled.problem, &compiled.verification);
    let search = &compiled.evidence.search;
    let (inputs, tried) = (analysis.method.inputs, search.durations.len());
    let verified = format!(
        "the delivered samples as the AWG plays them, on {inputs} input{} with {} levels. Halving \
         the step to {} moved the infidelity by {}",
        if inputs == 1 { "" } else { "s" },
        parts::levels(&verdict.levels),
        parts::time(rounded(verdict.step_ns, 3)),
        figure(verdict.step_error)
    );
    let spectators = names(problem, |mode| mode.spectator);
    let energy = |ChannelFigures { name, energy_ns, peak, .. }: &ChannelFigures| match *peak > 0.0 {
        true => {
            let time = parts::time(rounded(*energy_ns, 3));
            format!("{name}: {time} at full scale, with a peak of {peak:.3}")
        }
        false => format!("{name}: silent"),
    };
    let energies: Vec<_> = verdict.channels.iter().map(energy).collect();
    html! {
        (fact("Verified", verified))
        (fact("Energy", energies.join("; ")))
        @if let Some(worst) = &verdict.robust { (fact("Robust range", robust_range(problem, worst))) }
        @if let Some(phases) = z_phases(problem) { (fact("Z phases φ", phases)) }
        (fact("A later start", start_note(problem)))
        @if !spectators.is_empty() {
            (fact("Spectators", spectators + ": the figures ask that any state of levels 0 and 1 is kept"))
        }
        @if tried > 0 {
            (fact("Shortest gate", html! { a href="#search" { "durations tried" } ": " (tried) }))
        }
        @if search.unchanged {
            (fact("Warm start", "the earlier samples still pass, and came back unchanged"))
        } @else if verdict.channels.iter().all(|channel| channel.peak == 0.0) {
            (fact("Pulse", "none is played"))
        } @else if search.history.is_empty() {
            (fact("Pulse", "these samples were not optimised as a whole"))
        } @else if search.warm && search.smooth.is_none() {
            (fact("Warm start", "this pulse was refined from earlier samples"))
        } @else if !problem.pulse.refine {
            (fact("Refinement", "off: these are RIGA's samples, rounded to the DAC's codes"))
        }
    }
}

fn z_phases(problem: &Problem) -> Option<String> {
    let phases = problem
        .hardware
        .modes
        .iter()
        .zip(&problem.gate.z_phases)
        .filter(|(mode, _)| !mode.spectator);
    let matter = problem.gate.virtual_z || phases.clone().any(|(_, &phase)| phase != 0.0);
    let phase = |(mode, phase): (&Mode, &f64)| {
        let angle = format!("{phase:.6} rad ({:.3}°)", phase.to_degrees()).replace('-', "−");
        format!("{}: {angle}", mode.name)
    };
    let rule =
        "The pulse, followed by exp(−i Σ φ n) with n each mode's number operator, is the gate";
    matter.then(|| format!("{}. {rule}", phases.map(phase).collect::<Vec<_>>().join(", ")))
}

fn robust_range(problem: &Problem, worst: &RobustFigures) -> String {
    let point = |detunings: &[f64], amplitudes: &[f64], sign: &str| {
        let modes = problem.hardware.modes.iter().zip(detunings).filter(|(_, ghz)| **ghz != 0.0);
        let channels =
            problem.hardware.channels.iter().zip(amplitudes).filter(|(_, share)| **share != 0.0);
        let errors = (modes.map(|(mode, &ghz)| (&mode.name, parts::frequency(ghz, 3))))
            .chain(channels.map(|(channel, &share)| (&channel.name, parts::percent(share))));
        let parts: Vec<_> = errors.map(|(name, size)| format!("{name} {sign}{size}")).collect();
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
    modes.map(|mode| mode.name.as_str()).collect::<Vec<_>>().join(", ")
}
