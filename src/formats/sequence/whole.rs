//! The job that holds all of a sequence's modes and channels.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::SequenceFile;
use super::sources::Source;
use crate::base::error::require;
use crate::formats::job::Approximation;
use crate::formats::text::Document;
use crate::formats::text::number::{Fraction, rounded};
use crate::formats::text::quantity::Time;
use crate::problem::{self, Basis, Goal, Mode};
use crate::{Device, Error, InputError, Job};

/// A default goal is never looser than this, and from the second figure it says little.
const LOOSEST_GOAL: f64 = 0.5;
const LOOSE_GOAL: f64 = 0.1;

/// What a mode is to the sequence. Each outranks those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It starts and ends in level 0, as a coupler does.
    Idle,
    Spectator,
    /// Only `rz` acts on it.
    Turned,
    /// With this many computational levels.
    Qudit(usize),
}

pub struct Scope {
    /// The modelled modes, in the device's order.
    pub modes: IndexMap<String, Role>,
    /// The positions in the device of the channels in use.
    pub channels: BTreeSet<usize>,
}

impl Scope {
    /// The `device` has all that the `sources` name.
    pub fn new(
        file: &SequenceFile,
        sources: &[Source],
        device: &Device,
    ) -> Result<Self, InputError> {
        let (names, channel_names) = (device.mode_names()?, device.channel_names()?);
        let (mut roles, mut channels) = (vec![None; device.modes.len()], BTreeSet::new());
        for Source { name: bundle, field, contents, .. } in sources {
            let (gate, hardware) = (&contents.job.gate, &contents.problem.hardware);
            for Mode { name, spectator, .. } in &hardware.modes {
                let role = match gate.modes.iter().position(|named| named == name) {
                    Some(place) => Role::Qudit(gate.dimensions.get(place).copied().unwrap_or(2)),
                    None if *spectator => Role::Spectator,
                    None => Role::Idle,
                };
                let known = &mut roles[names.find(name, field)?];
                if let (Some(Role::Qudit(before)), Role::Qudit(now)) = (*known, role) {
                    let message = format_args!(
                        "`{bundle}` acts on {now} levels of `{name}`, and an earlier gate on \
                         {before}: compile both with the same `dimensions`"
                    );
                    require(before == now, field, message)?;
                }
                *known = Some(role).max(*known);
            }
            channels.extend(hardware.channels.iter().filter_map(|c| channel_names.get(&c.name)));
        }
        for (index, step) in file.steps.iter().enumerate() {
            for name in step.rz.iter().flat_map(IndexMap::keys) {
                let known =
                    &mut roles[names.find(name, format_args!("steps[{index}].rz.{name}"))?];
                *known = Some(Role::Turned).max(*known);
            }
        }
        for (index, name) in file.model.spectators.iter().enumerate() {
            let known = &mut roles[names.find(name, format_args!("model.spectators[{index}]"))?];
            *known = Some(Role::Spectator).max(*known);
        }
        let modes = device.modes.iter().zip(roles);
        let modes: IndexMap<_, _> = modes.filter_map(|(m, r)| Some((m.name.clone(), r?))).collect();
        // A job's qubit has a channel, if only a silent one.
        for (name, _) in modes.iter().filter(|(_, role)| **role == Role::Turned) {
            channels.extend(device.channels.iter().position(|c| c.drives[0].mode == *name));
        }
        Ok(Self { modes, channels })
    }

    fn named(&self, wanted: impl Fn(Role) -> bool) -> Vec<&String> {
        self.modes.iter().filter(|(_, role)| wanted(**role)).map(|(name, _)| name).collect()
    }
}

/// The identity on the sequence's qudits, for at most `duration`, in the finest of the bundles' models.
pub fn job(
    file: &SequenceFile,
    sources: &[Source],
    scope: &Scope,
    device: Device,
    duration: f64,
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
        Role::Idle | Role::Spectator => None,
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
            "spectators": scope.named(|role| role == Role::Spectator),
            "channels": channels,
            "levels": most(|mode| mode.levels),
            "approximation": approximation,
        },
        "goal": goal(file, sources, notes),
        "pulse": {"window": "none"},
        "verify": {"extra_levels": extra_levels, "forbidden_from": most(|mode| mode.forbidden_from)},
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
