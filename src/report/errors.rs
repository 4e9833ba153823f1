//! What would spoil the gate: drift, truncation, and the steps from a smooth pulse to the line.

use super::analysis::{Analysis, Curve, Method, Rung, Sensitivity};
use super::axis::Axis;
use super::html;
use super::html::figure;
use super::plot::{Plot, Stroke};
use crate::Stage;
use crate::optimise::{Compiled, StageFigure};

/// A defect beyond which a change may be wrong by a third.
const ROUGH: f64 = 0.03;

pub fn sensitivity(compiled: &Compiled, analysis: &Analysis) -> String {
    let goal = compiled.problem.goal.infidelity;
    let range = |sweep: &Sensitivity| [-1.0, 1.0].map(|side| side * span(sweep));
    let (detuning, amplitude) = (&analysis.detuning, &analysis.amplitude);
    let shift = Axis::frequency("detuning", range(detuning));
    let gain = Axis::linear("amplitude error", range(amplitude)).in_units(&[("%", 0.01)]);
    let plots = [
        swept("Against detuning", shift, detuning, goal, "mode", |ghz| html::frequency(ghz, 3)),
        swept("Against amplitude error", gain, amplitude, goal, "channel", html::percent),
    ];
    html::section("sensitivity", "Sensitivity", &html::columns(&plots))
}

fn span(sweep: &Sensitivity) -> f64 {
    sweep.simulated.x.last().map_or(0.0, |&end| end.into())
}

/// `subject` is what each share of the error belongs to, and `show` writes an error with its unit.
fn swept(
    title: &str,
    axis: Axis,
    sweep: &Sensitivity,
    goal: f64,
    subject: &str,
    show: fn(f64) -> String,
) -> String {
    let values = sweep.infidelity.points().map(|(_, value)| value).chain([goal]);
    let mut plot = Plot::new(title, axis, Axis::logarithmic("infidelity", values, 7.0));
    plot.trace("interpolated", "blue", Stroke::Line, &sweep.infidelity);
    plot.trace("simulated", "blue", Stroke::Dots, &sweep.simulated);
    if let Some(range) = sweep.robust_range {
        plot.shade("robust range", [-range, range]);
    }
    plot.level("goal", "red", goal);

    let end = |error: f64| {
        let beyond = if error.abs() > 0.999 * span(sweep) { " or beyond" } else { "" };
        format!("{}{}{beyond}", if error > 0.0 { "+" } else { "" }, show(error))
    };
    let tolerance = match sweep.tolerance {
        Some([low, high]) => format!("The goal holds from {} to {}.", end(low), end(high)),
        None => "The goal is missed even without this error.".into(),
    };
    let direction = match &sweep.shares[..] {
        [_] => String::new(),
        shares if shares.iter().all(|&share| share == 1.0) => {
            format!(" All {subject}s are off together.")
        }
        _ => format!(
            " Each {subject} is off in proportion to its robust range; the axis is the widest's."
        ),
    };
    plot.html() + &html::paragraph(&(tolerance + &direction))
}

pub fn budget(compiled: &Compiled, analysis: &Analysis) -> String {
    let (budget, goal) = (&analysis.budget, compiled.problem.goal.infidelity);
    let resolution = analysis.method.resolution;
    let effects = [
        ("Resampling", budget.resampling, "RIGA's intervals against the AWG's", "RIGA did not run"),
        ("Hold", Some(budget.hold), "held samples against their spline", ""),
        ("Filter", budget.filter, "with the low-pass and without", "the AWG has none"),
        (
            "Quantisation",
            budget.quantisation,
            "after rounding and before",
            "the samples came rounded",
        ),
        (
            "Truncation",
            budget.truncation,
            "verification's levels against the design's",
            "no further levels",
        ),
    ];
    let largest = effects.iter().filter_map(|effect| effect.1).fold(goal, f64::max);
    let rows = effects.map(|(name, cost, meaning, absent)| match cost {
        Some(cost) => {
            let text = if cost < resolution {
                format!("&lt; {}", figure(resolution))
            } else {
                figure(cost)
            };
            let meter = html::meter("blue", cost, goal, [goal / 1e5, 3.0 * largest]);
            vec![format!("{name}<small>{meaning}</small>"), text, meter]
        }
        None => vec![format!("{name}<small>{absent}</small>"), "–".into(), String::new()],
    });
    let table = html::table("budget", &["Effect", "cost", "against the goal"], &rows);
    let text = format!(
        "A cost is the infidelity between the gate with one effect and the gate without it: what that \
         effect alone would do to a perfect pulse that ignored it. The costs do not add up to the \
         verified infidelity. {}",
        won_back(compiled)
    );
    let body =
        html::columns(&[table, truncation(&analysis.truncation, goal)]) + &html::paragraph(&text);
    html::section("budget", "Error budget", &body)
}

fn won_back(compiled: &Compiled) -> String {
    let refined = |figure: &StageFigure| figure.stage == Stage::Refine && figure.steps > 0;
    let Some(at) = compiled.stages.iter().position(refined) else {
        return "No refinement ran in this compile to win any of them back.".into();
    };
    let (before, after) = (&compiled.stages[at.saturating_sub(1)], &compiled.stages[at]);
    format!(
        "Refinement corrects the samples for all but quantisation, and finishes what came before it: \
         in {} steps it took the played pulse from {} to {}.",
        after.steps,
        figure(before.infidelity),
        figure(after.infidelity)
    )
}

fn truncation(rungs: &[Rung], goal: f64) -> String {
    if let [only] = rungs {
        let levels = html::levels(&only.levels);
        return format!("<p class=\"instead\">There is one truncation only: {levels} levels.</p>");
    }
    let places = || rungs.iter().enumerate().map(|(index, rung)| (index as f64, rung));
    let names = places().map(|(place, rung)| (place, html::levels(&rung.levels))).collect();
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
    plot.html()
}

pub fn method(analysis: &Analysis) -> String {
    let Method { inputs, combinations, levels, defect, .. } = &analysis.method;
    let mut text = format!(
        "The verdict and the achieved gate are verification's. <strong>The populations, the \
         sensitivities, the budget and the other truncations are estimates</strong>, from the \
         optimiser's faster integrator. The populations have verification's levels; the \
         sensitivities and the budget have {}. Each infidelity is that of verification's own final \
         states plus the change that the faster integrator sees, so the curves pass through the \
         verified figure. Between the simulated points the states are interpolated. The frame and \
         the Z phases stay as compiled, and decoherence is left out.",
        html::levels(levels)
    );
    if let Some(count) = combinations {
        text += &format!(" {count} seeded random combinations stand in for the {inputs} inputs.");
    }
    if *defect > ROUGH {
        text += &format!(
            " <strong>Here the estimates are rough</strong>: the two integrators' gates differ by \
             an infidelity of {}.",
            figure(*defect)
        );
    }
    html::section("method", "How these were made", &html::paragraph(&text))
}
