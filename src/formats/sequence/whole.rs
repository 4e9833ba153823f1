//! The job that holds all of a sequence's modes and channels.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::SequenceFile;
use super::scope::{Role, Scope};
use super::sources::Source;
use crate::formats::job::{Approximation, Method};
use crate::formats::text::Document;
use crate::formats::text::number::{Fraction, rounded};
use crate::formats::text::quantity::Time;
use crate::problem::{self, Basis, Goal, Mode};
use crate::sequence::Each;
use crate::{Device, Error, Job};

/// A default goal is never looser than this, and from the second figure it says little.
const LOOSEST_GOAL: f64 = 0.5;
const LOOSE_GOAL: f64 = 0.1;

/// The identity on the sequence's qudits, for at most `duration`, in the finest of the bundles' models.
pub fn job(
    file: &SequenceFile,
    sources: &[Source],
    scope: &Scope,
    device: Device,
    (duration, method): (f64, Method),
    notes: &mut Vec<String>,
) -> Result<Job, Error> {
    let problems = || sources.iter().map(|source| &source.contents.problem);
    let most = |figure: fn(&Mode) -> usize| {
        let mut most = IndexMap::<&str, usize>::new();
        for mode in problems().flat_map(|problem| &problem.hardware.modes) {
            let known = most.entry(&mode.name).or_default();
            *known = figure(mode).max(*known);
        }
        most
    };
    let extra_levels = match file.verify.extra_levels {
        Some(levels) => json!(levels),
        None => json!(most(|mode| mode.verify_levels - mode.levels)),
    };
    let is_rwa = problems().all(|p| p.verify_approximation == problem::Approximation::Rwa);
    let approximation = if is_rwa { Approximation::Rwa } else { Approximation::None };
    let approximation = file.verify.approximation.unwrap_or(approximation);
    let dimensions = scope.modes.values().filter_map(|role| match *role {
        Role::Qudit(levels) => Some(levels),
        Role::Turned => Some(2),
        Role::Idle | Role::Bystander | Role::Spectator => None,
    });
    let mut dimensions: Vec<usize> = dimensions.collect();
    if dimensions.iter().all(|&levels| levels == 2) {
        dimensions.clear();
    }
    let channels: Vec<_> = scope.channels.iter().map(|&c| &device.channels[c].name).collect();
    let job = json!({
        "gate": {
            "modes": scope.named(|role| role >= Role::Turned),
            "dimensions": dimensions,
            "basis": if problems().all(|p| p.gate.basis == Basis::Bare) { "bare" } else { "dressed" },
            "virtual_z": true,
        },
        "duration": {"shortest": true, "at_most": Time::new(duration)},
        "model": {
            "modes": scope.named(|_| true),
            "spectators": scope.named(|role| matches!(role, Role::Bystander | Role::Spectator)),
            "channels": channels,
            "levels": most(|mode| mode.levels),
            "approximation": approximation,
        },
        "goal": if method == Method::Local { local_goal(file, sources) } else { goal(file, sources, notes) },
        "pulse": {"window": "none"},
        "verify": {
            "extra_levels": extra_levels,
            "forbidden_from": most(|mode| mode.forbidden_from),
            "method": (method == Method::Local).then_some(method),
        },
    });
    Job::from_document(Document::from_value(&job), Some(device))
}

/// Coherent errors can add as amplitudes, so the gates' own goals promise no more than (Σ √goal)².
fn goal(file: &SequenceFile, sources: &[Source], notes: &mut Vec<String>) -> Value {
    let added = |figure: fn(&Goal) -> f64| {
        let each = |s: &Source| s.plays as f64 * figure(&s.contents.problem.goal).sqrt();
        Fraction(rounded(sources.iter().map(each).sum::<f64>().powi(2), 12).min(LOOSEST_GOAL))
    };
    let infidelity = file.goal.infidelity.unwrap_or_else(|| added(|goal| goal.infidelity));
    if file.goal.infidelity.is_none() && infidelity.0 > LOOSE_GOAL {
        notes.push(format!(
            "the gates' own goals add up to a goal of {:.2}, at which a pass says little: state \
             `goal.infidelity`",
            infidelity.0
        ));
    }
    let forbidden = file.goal.forbidden_population;
    let forbidden = forbidden.unwrap_or_else(|| added(|goal| goal.forbidden_population));
    json!({"infidelity": infidelity, "forbidden_population": forbidden})
}

/// The sum of the errors in context has no goal but a stated one.
fn local_goal(file: &SequenceFile, sources: &[Source]) -> Value {
    let own = sources.iter().map(|source| source.contents.problem.goal.forbidden_population);
    let loosest = Fraction(rounded(Each::FromGates.goal(own.fold(0.0, f64::max)), 12));
    let forbidden = file.goal.forbidden_population.unwrap_or(loosest);
    json!({"infidelity": file.goal.infidelity, "forbidden_population": forbidden})
}
