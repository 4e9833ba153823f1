//! What a tuning leaves in its directory.

use std::fs;
use std::path::Path;

use indexmap::IndexMap;
use num_complex::Complex64;
use serde::Serialize;

use super::{Input, TuneOptions, learnt};
use crate::formats::bundle::{Tuned, Tuning};
use crate::formats::export;
use crate::pipeline::measured;
use crate::problem::Problem;
use crate::report::tuning::{Row, page};
use crate::sequence::frames;
use crate::tune::{Outcome, TunedGate};
use crate::{Bundle, Device, Error, Job, Verification};

pub const FILES: [&str; 2] = ["device.yaml", "report.html"];

#[derive(Debug, Serialize)]
pub struct Summary {
    pub passed: bool,
    pub shots: u64,
    /// Why it did not come to its end. The same command resumes.
    pub stopped: Option<String>,
    pub warnings: Vec<String>,
    pub gates: IndexMap<String, GateSummary>,
}

#[derive(Debug, Serialize)]
pub struct GateSummary {
    pub tuning: Tuning,
    pub verification: Verification,
}

/// A tuned gate that lacks only its report.
struct Draft {
    job: Job,
    problem: Problem,
    frames: Vec<f64>,
    waveforms: Vec<Vec<Complex64>>,
    summary: GateSummary,
}

/// Writes nothing if no gate has been measured.
pub fn write(
    dir: &Path,
    inputs: &[Input],
    calibration: &Device,
    outcome: &Outcome,
    options: &TuneOptions,
) -> Result<Summary, Error> {
    let Outcome { shots, stopped, warnings, .. } = outcome.clone();
    let mut summary = Summary { passed: false, shots, stopped, warnings, gates: IndexMap::new() };
    if outcome.gates.is_empty() {
        return Ok(summary);
    }
    let device = learnt::device(calibration, inputs, outcome);
    let drafts = inputs
        .iter()
        .zip(&outcome.gates)
        .map(|(input, gate)| draft(input, gate, &device, outcome, options));
    let drafts = drafts.collect::<Result<Vec<_>, _>>()?;
    let rows: Vec<_> = (inputs.iter().zip(&drafts))
        .map(|(input, draft)| Row {
            name: &input.name,
            channels: &draft.problem.hardware.channels,
            verification: &draft.summary.verification,
        })
        .collect();
    let report = page(&rows, outcome, options.goal);

    for (input, Draft { job, problem, frames, waveforms, summary: mut gate }) in
        inputs.iter().zip(drafts)
    {
        let mut vendor = export::Export::default();
        if gate.verification.passed {
            vendor = export::own_files(&job, &problem, &waveforms);
        }
        gate.verification.notes.extend(vendor.notes);
        let files =
            vendor.files.into_iter().chain([(FILES[1].to_owned(), report.clone().into_bytes())]);
        let tuned = Tuned { tuning: gate.tuning.clone(), calibration: calibration.clone() };
        let bundle = Bundle::of_tuned(
            (&job, &problem, &frames),
            &waveforms,
            files,
            &gate.verification,
            tuned,
        );
        bundle.replace(dir.join(&input.name))?;
        summary.gates.insert(input.name.clone(), gate);
    }
    for (name, text) in FILES.iter().zip([learnt::file(&device, outcome), report]) {
        fs::write(dir.join(name), text).map_err(|error| Error::io(dir.join(name), error))?;
    }
    summary.passed = summary.gates.values().all(|gate| gate.verification.passed);
    Ok(summary)
}

fn draft(
    input: &Input,
    gate: &TunedGate,
    device: &Device,
    outcome: &Outcome,
    TuneOptions { goal, limits, control, .. }: &TuneOptions,
) -> Result<Draft, Error> {
    let job = learnt::job(input, device, &frames(&input.contents.problem, control)?, &gate.tuned);
    let problem = job.outline(limits, control)?.problem;
    let mut waveforms = gate.tuned.samples.clone();
    for (samples, channel) in waveforms.iter_mut().zip(&problem.hardware.channels) {
        samples.resize(channel.awg.padded(samples.len()), Complex64::ZERO);
    }
    let unfinished = outcome.stopped.iter().map(|why| {
        format!("the tuning stopped before fresh counts had confirmed the figure: {why}")
    });
    let tuning = Tuning {
        shots: outcome.shots,
        infidelity_before: gate.before.infidelity,
        infidelity: gate.after.infidelity,
        uncertainty: gate.after.uncertainty,
        leakage: gate.leakage,
        goal: *goal,
        unchanged: gate.tuned == gate.given,
        doubts: unfinished.chain(outcome.doubts.iter().cloned()).collect(),
        ..Tuning::default()
    };
    let (bare, _) = job.check_model(&job.device, &problem, control)?;
    let mut verification = measured::verdict(&bare, &waveforms, &tuning, control)?;
    if tuning.unchanged {
        verification.notes.push("it got no better, and is returned unchanged".into());
    } else if gate.tuned.samples == gate.given.samples {
        let note =
            "its samples got no better and are unchanged; its frames and carriers are corrected";
        verification.notes.push(note.into());
    }
    verification.notes.extend(outcome.warnings.iter().map(|warning| format!("warning: {warning}")));
    let frames = frames(&problem, control)?;
    Ok(Draft { job, problem, frames, waveforms, summary: GateSummary { tuning, verification } })
}
