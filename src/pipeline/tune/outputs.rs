//! What a tuning gives, and leaves in its directory.

use std::fs;
use std::path::Path;

use indexmap::IndexMap;
use num_complex::Complex64;
use serde::Serialize;

use super::{Input, TuneOptions, learnt};
use crate::formats::bundle::{Destination, GateSet, Measured, Tuned, Tuning};
use crate::optimise::JudgedPulse;
use crate::pipeline::finish::finish;
use crate::pipeline::measured;
use crate::report::Files;
use crate::report::tuning::{Row, page};
use crate::sequence::frames;
use crate::tune::{TunedGate, TuningOutcome};
use crate::{Device, Error, Job, Verification};

pub const FILES: [&str; 2] = ["device.yaml", "report.html"];

/// It has no bundles and no files if no gate was measured.
pub struct TunedSet {
    pub summary: TuningSummary,
    pub bundles: GateSet,
    /// What was learnt of the device, and the report.
    pub files: Files,
}

#[derive(Debug, Serialize)]
pub struct TuningSummary {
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

impl TunedSet {
    /// `dir` must be the one that has this tuning's counts.
    pub fn write(&self, dir: &Path) -> Result<(), Error> {
        for (name, bundle) in &self.bundles {
            Destination::of_tuning(&dir.join(name))?.write(bundle)?;
        }
        self.files.iter().try_for_each(|(name, file)| {
            fs::write(dir.join(name), file).map_err(|error| Error::io(dir.join(name), error))
        })
    }
}

pub fn of(
    inputs: &[Input],
    calibration: &Device,
    outcome: &TuningOutcome,
    options: &TuneOptions,
) -> Result<TunedSet, Error> {
    let (shots, stopped) = (outcome.shots, outcome.stopped.clone());
    let warnings = outcome.warnings.iter().map(ToString::to_string).collect();
    let mut summary =
        TuningSummary { passed: false, shots, stopped, warnings, gates: IndexMap::new() };
    let mut bundles = GateSet::new();
    if outcome.gates.is_empty() {
        return Ok(TunedSet { summary, bundles, files: Files::new() });
    }
    let learnt = learnt::device(calibration, inputs, outcome);
    let gates = (inputs.iter().zip(&outcome.gates))
        .map(|(input, gate)| judged(input, gate, [calibration, &learnt], outcome, options))
        .collect::<Result<Vec<_>, _>>()?;
    let rows: Vec<_> = (inputs.iter().zip(&gates))
        .map(|(input, (_, pulse))| Row {
            name: &input.name,
            channels: &pulse.problem.hardware.channels,
            verification: &pulse.verification,
        })
        .collect();
    let report = (FILES[1].to_owned(), page(&rows, outcome, options.goal).into_bytes());

    for (Input { name, .. }, (job, pulse)) in inputs.iter().zip(gates) {
        let tuning = pulse.evidence.tuned.tuning.clone();
        let gate =
            finish(&job, pulse, vec![report.clone()], |_, _| Ok(Files::new()), &options.control)?;
        summary.gates.insert(name.clone(), GateSummary { tuning, verification: gate.verification });
        bundles.insert(name.clone(), gate.bundle);
    }
    summary.passed = summary.gates.values().all(|gate| gate.verification.passed);
    let device = (FILES[0].to_owned(), learnt::file(&learnt, outcome).into_bytes());
    Ok(TunedSet { summary, bundles, files: vec![device, report] })
}

/// A tuned gate, and its job on the device that was learnt.
fn judged(
    input: &Input,
    gate: &TunedGate,
    [calibration, device]: [&Device; 2],
    outcome: &TuningOutcome,
    TuneOptions { goal, limits, control, .. }: &TuneOptions,
) -> Result<(Job, JudgedPulse<Measured>), Error> {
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
    outcome.warnings.iter().for_each(|warning| verification.warn(warning));
    let tuned = Tuned { tuning, calibration: calibration.clone() };
    let evidence = Measured { frames: frames(&problem, control)?, tuned };
    Ok((job, JudgedPulse { problem, waveforms, verification, evidence }))
}
