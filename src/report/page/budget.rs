//! What each effect costs, and how the estimates were made.

use maud::{Markup, Render, html};

use super::axis::Axis;
use super::parts::{self, figure};
use super::plot::{Plot, Stroke};
use crate::optimise::{Compiled, StageFigure};
use crate::report::analysis::{Analysis, Budget, Curve, Method, Rung};
use crate::{Omitted, Stage, Verification};

/// A defect beyond which a change may be wrong by a third.
const ROUGH: f64 = 0.03;

/// A name, a cost, what the cost compares, and why there may be none.
type Effect = (&'static str, Option<f64>, &'static str, &'static str);

pub fn section(compiled: &Compiled, analysis: &Analysis) -> Markup {
    let (verdict, method) = (&compiled.verification, &analysis.method);
    let goal = compiled.problem.goal.infidelity;
    let Budget { resampling, hold, filter, quantisation, truncation, .. } = analysis.budget;
    let decoherence = decoherence(verdict, method.inputs);
    let effects = [
        ("Resampling", resampling, "RIGA's intervals against the AWG's", "RIGA did not run"),
        ("Hold", Some(hold), "held samples against their spline", ""),
        ("Filter", filter, "with the low-pass and without", "the AWG has none"),
        ("Quantisation", quantisation, "after rounding and before", "the samples came rounded"),
        (
            "Truncation",
            truncation,
            "verification's levels against the design's",
            "no further levels",
        ),
        ("Decoherence", decoherence, "the gate error that T1 and T2 add", "not simulated"),
    ];
    let costs = table(["Effect", "cost"], &effects, goal, method.resolution);
    let body = html! {
        (parts::columns(costs, ladder(&analysis.truncation, goal)))
        p {
            "A cost is the infidelity between the gate with one effect and the gate without it: what \
             that effect alone would do to a perfect pulse that ignored it. The costs do not add up \
             to the verified infidelity. " (won_back(&compiled.evidence.search.stages))
        }
        (left_out(verdict))
    };
    parts::section("budget", "Error budget", body)
}

fn left_out(verdict: &Verification) -> Markup {
    let Omitted { rotating_wave, transmon_ladder, neighbours, padding, truncation, .. } =
        verdict.omitted;
    let absent = "does not apply, or was not simulated";
    let effects = [
        ("Rotating wave", rotating_wave, "with the counter-rotating terms", absent),
        ("Transmon ladder", transmon_ladder, "on cos φ transmons", absent),
        ("Neighbours", neighbours, "with the worst one as a spectator", absent),
        ("Padding", padding, "at the end of the padded waveforms", absent),
        ("Further levels", truncation, "two more on each inexact mode", absent),
    ];
    let meaning = html! {
        p {
            "Each is the whole infidelity of these samples with one simplification lifted, within a \
             factor of 1.5 once it is above the goal. One above twice the goal gets a warning at the \
             top of this page. " code { "riga-plugin verify" } " also gives those that a compile skips."
        }
    };
    html! {
        h3 { "What the model leaves out" }
        (parts::columns(table(["Lifted", "infidelity"], &effects, verdict.infidelity_goal, 0.0), meaning))
    }
}

/// The average gate error with T1 and T2, less that without them, (n̄ infidelity + leakage) / (n̄ + 1).
fn decoherence(verdict: &Verification, inputs: usize) -> Option<f64> {
    let coherent = (inputs as f64 * verdict.infidelity + verdict.leakage) / (inputs + 1) as f64;
    verdict.decoherence_error.map(|error| error - coherent)
}

fn table([subject, quantity]: [&str; 2], effects: &[Effect], goal: f64, resolution: f64) -> Markup {
    let largest = effects.iter().filter_map(|effect| effect.1).fold(goal, f64::max);
    html! {
        table.budget {
            (parts::head(&[subject, quantity, "against the goal"]))
            @for &(name, cost, meaning, absent) in effects {
                tr {
                    @if let Some(cost) = cost {
                        th { (name) small { (meaning) } }
                        td { @if cost < resolution { "< " } (figure(cost.max(resolution))) }
                        td { (parts::meter("blue", cost, goal, [goal / 1e5, 3.0 * largest])) }
                    } @else {
                        th { (name) small { (absent) } } td { "–" } td {}
                    }
                }
            }
        }
    }
}

fn won_back(stages: &[StageFigure]) -> String {
    let refined = |figure: &StageFigure| figure.stage == Stage::Refine && figure.steps > 0;
    let Some(at) = stages.iter().position(refined) else {
        return "No refinement ran in this compile to win any of them back.".into();
    };
    let (before, after) = (&stages[at.saturating_sub(1)], &stages[at]);
    format!(
        "Refinement corrects the samples for all but quantisation and decoherence, and finishes what \
         came before it: in {} steps it took the played pulse from {} to {}.",
        after.steps,
        figure(before.infidelity),
        figure(after.infidelity)
    )
}

fn ladder(rungs: &[Rung], goal: f64) -> Markup {
    if let [only] = rungs {
        let levels = parts::levels(&only.levels);
        return html! { p.instead { "There is one truncation only: " (levels) " levels." } };
    }
    let places = || rungs.iter().enumerate().map(|(index, rung)| (index as f64, rung));
    let names = places().map(|(place, rung)| (place, parts::levels(&rung.levels))).collect();
    let axis = Axis::linear("levels, from the design's upwards", [-0.5, rungs.len() as f64 - 0.5]);
    let values = rungs.iter().map(|rung| rung.infidelity).chain([goal]);
    let infidelity = Axis::logarithmic("infidelity", values, 8.0);
    let mut plot = Plot::new("Against truncation", axis.named(names), infidelity);
    let curve = |wanted: fn(&Rung) -> bool| -> Curve {
        places().filter(|(_, rung)| wanted(rung)).map(|(x, rung)| (x, rung.infidelity)).collect()
    };
    plot.trace("", "blue thin", Stroke::Line, &curve(|_| true));
    plot.trace("estimated", "blue", Stroke::Dots, &curve(|rung| !rung.verified));
    plot.trace("verified", "green", Stroke::Dots, &curve(|rung| rung.verified));
    plot.level("goal", "red", goal);
    plot.render()
}

pub fn method(method: &Method) -> Markup {
    let text = html! {
        p {
            "The verdict and the achieved gate are verification's. "
            strong { "The populations, the sensitivities, the costs and the other truncations are estimates" }
            ", from the optimiser's faster integrator. The populations have verification's levels; \
             the sensitivities and the costs have " (parts::levels(&method.levels)) ". Each infidelity \
             is that of verification's own final states plus the change that the faster integrator \
             sees, so the curves pass through the verified figure. Between the simulated points the \
             states are interpolated. The frame and the Z phases stay as compiled, and the curves \
             leave decoherence out."
            @if let Some(count) = method.combinations {
                " " (count) " seeded random combinations stand in for the " (method.inputs) " inputs."
            }
            @if method.defect > ROUGH {
                " " strong { "Here the estimates are rough" }
                ": the two integrators' gates differ by an infidelity of " (figure(method.defect)) "."
            }
        }
    };
    parts::section("method", "How these were made", text)
}
