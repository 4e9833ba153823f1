//! A batch as self-contained jobs, which any machine compiles to the same samples.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::formats::text::Document;
use crate::problem::Problem;
use crate::{Device, Error, Job, Limits};

pub struct Entry {
    /// The folder of its bundle.
    pub name: String,
    /// Or why the device cannot do it.
    pub task: Result<Task, String>,
}

pub struct Task {
    pub job: Job,
    /// Only its order among the others' counts.
    cost: f64,
}

impl Task {
    /// The job keeps only its own part of the device, so that a bundle stays small on a large chip
    /// and stays as it is when another part is recalibrated.
    pub fn new(job: Job, limits: &Limits) -> Result<Self, Error> {
        let problem = job.resolve(limits)?.problem;
        let device = part_for(&problem, &job.device);
        let narrowed = Job { device, source: Document::default(), ..job.clone() };
        // The job may name other parts, as a map of `model.levels` for the whole chip does.
        let is_same = narrowed.resolve(limits).is_ok_and(|resolved| resolved.problem == problem);
        Ok(Self { job: if is_same { narrowed } else { job }, cost: cost(&problem) })
    }
}

impl Entry {
    pub fn cost(&self) -> f64 {
        self.task.as_ref().map_or(0.0, |task| task.cost)
    }
}

/// What `batch --plan` prints.
pub fn to_json(entries: &[Entry]) -> Value {
    let entry = |entry: &Entry| match &entry.task {
        Ok(task) => json!({"name": entry.name, "cost": task.cost, "job_yaml": task.job.to_yaml()}),
        Err(why) => json!({"name": entry.name, "cost": entry.cost(), "error": why}),
    };
    json!({"format": "riga-batch-plan/1", "entries": entries.iter().map(entry).collect::<Value>()})
}

/// The modelled modes and channels, with the neighbours that the summary names as left out.
fn part_for(problem: &Problem, whole: &Device) -> Device {
    let mut part = Device { source: Document::default(), ..whole.clone() };
    let is_modelled = |name: &String| problem.hardware.modes.iter().any(|mode| mode.name == *name);
    part.channels
        .retain(|channel| problem.hardware.channels.iter().any(|used| used.name == channel.name));
    part.awgs.retain(|awg| part.channels.iter().any(|channel| channel.awg == awg.name));
    part.couplings.retain(|coupling| coupling.mode_names().any(is_modelled));

    let coupled = part.couplings.iter().flat_map(|coupling| coupling.mode_names());
    let driven = part.channels.iter().flat_map(|channel| &channel.drives).map(|drive| &drive.mode);
    let named: HashSet<_> = coupled.chain(driven).collect();
    part.modes.retain(|mode| is_modelled(&mode.name) || named.contains(&mode.name));
    part
}

/// Amplitudes × samples, and more for what multiplies the simulations.
fn cost(problem: &Problem) -> f64 {
    const ROBUST: f64 = 5.0;
    const SHORTEST: f64 = 5.0;
    let doubled = |is_spectator| if is_spectator { 2.0 } else { 1.0 };
    let states: f64 =
        problem.hardware.modes.iter().map(|m| m.levels as f64 * doubled(m.spectator)).product();
    let rate = problem.hardware.channels.iter().map(|channel| channel.awg.rate).fold(0.0, f64::max);
    let points = if problem.robust.is_some() { ROBUST } else { 1.0 };
    let durations = if problem.shortest { SHORTEST } else { 1.0 };
    (states * problem.gate.from.len() as f64 * rate * problem.duration * points * durations).round()
}
