//! The infidelity against a detuning and against an amplitude error.

use maud::{Markup, html};

use super::axis::Axis;
use super::parts;
use super::plot::{Plot, Stroke};
use crate::optimise::Compiled;
use crate::report::analysis::{Analysis, Sensitivity};

pub fn section(compiled: &Compiled, analysis: &Analysis) -> Markup {
    let goal = compiled.problem.goal.infidelity;
    let range = |sweep: &Sensitivity| [-1.0, 1.0].map(|side| side * span(sweep));
    let (detuning, amplitude) = (&analysis.detuning, &analysis.amplitude);
    let shift = Axis::frequency("detuning", range(detuning));
    let gain = Axis::linear("amplitude error", range(amplitude)).in_units(&[("%", 0.01)]);
    let plots = parts::columns(
        swept("Against detuning", shift, detuning, goal, "mode", |ghz| parts::frequency(ghz, 3)),
        swept("Against amplitude error", gain, amplitude, goal, "channel", parts::percent),
    );
    parts::section("sensitivity", "Sensitivity", plots)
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
) -> Markup {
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
    html! {
        (plot)
        p {
            @if let Some([low, high]) = sweep.tolerance {
                "The goal holds from " (end(low)) " to " (end(high)) "."
            } @else {
                "The goal is missed even without this error."
            }
            @if sweep.shares.iter().any(|&share| share != 1.0) {
                " Each " (subject) " is off in proportion to its robust range; the axis is the widest's."
            } @else if sweep.shares.len() > 1 {
                " All " (subject) "s are off together."
            }
        }
    }
}
