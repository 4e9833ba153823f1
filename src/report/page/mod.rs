//! `report.html`: a file for each section, and the pieces that they share.

pub(crate) mod axis;
mod budget;
mod gate;
pub(crate) mod parts;
pub(crate) mod plot;
mod pulse;
mod search;
mod sensitivity;
mod steps;
mod verdict;

use maud::html;

use crate::Job;
use crate::optimise::Compiled;
use crate::report::analysis::Analysis;
use crate::sequence::Placed;

pub fn render(job: &Job, compiled: &Compiled, schedule: &[Placed], analysis: &Analysis) -> String {
    let title = verdict::title(job, &compiled.problem);
    let body = html! {
        (verdict::section(&title, compiled, analysis))
        @if schedule.is_empty() { (search::section(compiled, analysis)) } @else { (steps::section(schedule)) }
        (pulse::channels(compiled, analysis))
        (pulse::populations(compiled, analysis))
        (gate::section(analysis))
        (sensitivity::section(compiled, analysis))
        (budget::section(compiled, analysis))
        (budget::method(&analysis.method))
        footer {
            "riga-plugin " (env!("CARGO_PKG_VERSION")) ", seed " (compiled.problem.pulse.seed)
            ". Every figure is simulated. The numbers behind the plots are in "
            code { "report.json" } "."
        }
    };
    parts::document(&format!("{}: {title}", verdict::outcome(compiled)), html! {}, body)
        .into_string()
        + "\n"
}
