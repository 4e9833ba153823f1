//! The bundle's `report.html`, and the numbers behind its plots.

mod analysis;
mod axis;
mod errors;
mod gate;
mod html;
mod plot;
mod pulse;
mod search;
mod verdict;

use serde::Serialize;

use crate::base::parallel;
use crate::optimise::{Compiled, DurationTried, StageFigure};
use crate::report::analysis::{Analysis, analyse};
use crate::{Control, Error, Verification};

const FORMAT: &str = "riga-report/1";
const STYLE: &str = include_str!("style.css");

#[derive(Serialize)]
struct Numbers<'a> {
    format: &'static str,
    verification: &'a Verification,
    duration_ns: f64,
    modes: Vec<&'a str>,
    z_phases: &'a [f64],
    stages: &'a [StageFigure],
    durations_tried: &'a [DurationTried],
    #[serde(flatten)]
    analysis: &'a Analysis,
}

/// The report's files, as (path within the bundle, content).
pub fn files(compiled: &Compiled, control: &Control) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let analysis = analyse(compiled, control)?;
    let problem = &compiled.problem;
    let numbers = Numbers {
        format: FORMAT,
        verification: &compiled.verification,
        duration_ns: problem.duration,
        modes: problem.hardware.modes.iter().map(|mode| mode.name.as_str()).collect(),
        z_phases: &problem.gate.z_phases,
        stages: &compiled.stages,
        durations_tried: &compiled.durations,
        analysis: &analysis,
    };
    let (page, mut json) = parallel::join(
        || page(compiled, &analysis).into_bytes(),
        || serde_json::to_vec(&numbers).expect("plain figures and text"),
    );
    json.push(b'\n');
    Ok(vec![("report.html".into(), page), ("report.json".into(), json)])
}

fn page(compiled: &Compiled, analysis: &Analysis) -> String {
    let sections = [
        verdict::section(compiled, analysis),
        search::section(compiled, analysis),
        pulse::channels(compiled, analysis),
        pulse::populations(compiled, analysis),
        gate::section(analysis),
        errors::sensitivity(compiled, analysis),
        errors::budget(compiled, analysis),
        errors::method(analysis),
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{outcome}: {title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n\
         {sections}<footer>riga-plugin {version}, seed {seed}. Every figure is simulated. The \
         numbers behind the plots are in <code>report.json</code>.</footer>\n</main>\n</body>\n</html>\n",
        outcome = verdict::outcome(compiled),
        title = verdict::title(compiled),
        sections = sections.concat(),
        version = env!("CARGO_PKG_VERSION"),
        seed = compiled.problem.pulse.seed,
    )
}
