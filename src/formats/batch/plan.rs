//! A batch as self-contained jobs, which any machine compiles to the same samples.

use serde_json::{Value, json};

use super::part::part_for;
use crate::formats::text::Document;
use crate::problem::Problem;
use crate::{Control, Device, Error, InputError, Job, Limits};

/// A gate set for a chip, as one job for each gate on each of its qubits or pairs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    pub(crate) entries: Vec<BatchEntry>,
    /// None where each job came with its own.
    pub(crate) device: Option<Device>,
}

#[derive(Clone, Debug)]
pub struct BatchEntry {
    /// The folder of its bundle.
    pub name: String,
    /// Those that its gate acts on.
    pub modes: Vec<String>,
    /// Or why the device cannot do it.
    pub job: Result<Job, InputError>,
    /// Only its order among the others' counts.
    pub cost: f64,
}

impl BatchEntry {
    /// The job keeps only its own part of the device, so that a bundle stays small on a large chip
    /// and stays as it is when another part is recalibrated.
    pub fn new(name: String, job: Job, limits: &Limits, control: &Control) -> Result<Self, Error> {
        control.check()?;
        let checked = job.outline(limits, control).and_then(|resolved| {
            let problem = resolved.fit_to_compile()?.problem;
            job.check_gate(&problem, limits, control).map(|()| problem)
        });
        let mut modes = job.gate.modes.clone();
        let problem = match checked {
            Err(Error::Input(why)) => return Ok(Self { name, modes, job: Err(why), cost: 0.0 }),
            problem => problem?,
        };
        if modes.is_empty() {
            let own = problem.hardware.modes.iter().filter(|mode| !mode.spectator);
            modes.extend(own.map(|mode| mode.name.clone()));
        }
        let device = part_for(&problem, &job.device, control)?;
        let mut narrowed = Job { device, source: Document::default(), ..job.clone() };
        narrowed
            .model
            .levels
            .retain(|name, _| narrowed.device.modes.iter().any(|m| m.name == *name));
        narrowed.model.levels.shrink_to_fit();
        // The job may name other parts, as under `robust`.
        let is_same =
            narrowed.outline(limits, control).is_ok_and(|resolved| resolved.problem == problem);
        Ok(Self {
            name,
            modes,
            job: Ok(if is_same { narrowed } else { job }),
            cost: cost(&problem),
        })
    }
}

impl Batch {
    /// What `batch --plan` prints.
    pub(crate) fn plan(&self) -> Value {
        let entry = |BatchEntry { name, modes, job, cost }: &BatchEntry| match job {
            Ok(job) => {
                json!({"name": name, "modes": modes, "cost": cost, "job_yaml": job.to_yaml()})
            }
            Err(why) => {
                json!({"name": name, "modes": modes, "cost": cost, "error": why.to_string()})
            }
        };
        let entries: Value = self.entries.iter().map(entry).collect();
        json!({"format": "riga-batch-plan/1", "entries": entries})
    }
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
