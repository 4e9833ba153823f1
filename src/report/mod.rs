//! The bundle's `report.html`, and the numbers behind its plots.

mod analysis;
pub(crate) mod batch;
pub(crate) mod chip;
pub(crate) mod page;
pub(crate) mod tuning;
pub(crate) mod wide;

use serde::Serialize;

use crate::base::parallel;
use crate::optimise::{Compiled, DurationTried, StageFigure};
use crate::report::analysis::{Analysis, analyse};
use crate::sequence::Placed;
use crate::{Control, Error, Job, Verification};

const FORMAT: &str = "riga-report/1";

/// Each file's path within the bundle, and its content.
pub type Files = Vec<(String, Vec<u8>)>;

#[derive(Serialize)]
struct Numbers<'a> {
    format: &'static str,
    verification: &'a Verification,
    duration_ns: f64,
    modes: Vec<&'a str>,
    z_phases: &'a [f64],
    stages: &'a [StageFigure],
    durations_tried: &'a [DurationTried],
    effort: usize,
    #[serde(flatten)]
    analysis: &'a Analysis,
}

/// Only a sequence has a `schedule`.
pub fn files(
    job: &Job,
    compiled: &Compiled,
    schedule: &[Placed],
    control: &Control,
) -> Result<Files, Error> {
    let analysis = analyse(compiled, control)?;
    let problem = &compiled.problem;
    let numbers = Numbers {
        format: FORMAT,
        verification: &compiled.verification,
        duration_ns: problem.duration,
        modes: problem.hardware.modes.iter().map(|mode| mode.name.as_str()).collect(),
        z_phases: &problem.gate.z_phases,
        stages: &compiled.evidence.search.stages,
        durations_tried: &compiled.evidence.search.durations,
        effort: compiled.evidence.search.effort,
        analysis: &analysis,
    };
    let (page, mut json) = parallel::join(
        || page::render(job, compiled, schedule, &analysis).into_bytes(),
        || serde_json::to_vec(&numbers).expect("plain figures and text"),
    );
    json.push(b'\n');
    Ok(vec![("report.html".into(), page), ("report.json".into(), json)])
}
