//! How a sequence is verified: whole or by clusters, among which modes, and to which goals.

use super::scope::{Role, Scope};
use super::sources::Source;
use super::{SequenceFile, whole};
use crate::base::error::require;
use crate::context::MOST_GATE_STATES;
use crate::formats::job::Method;
use crate::sequence::Each;
use crate::{Control, Device, Error, InputError, Job, Limits};

/// A further qubit is modelled where its mixing with one in use is this share of the tightest goal.
const COLLIDES: f64 = 0.02;

pub struct Draft<'a> {
    pub file: &'a SequenceFile,
    pub sources: &'a [Source],
    pub device: &'a Device,
    /// Of the steps with no mend.
    pub duration: f64,
}

impl Draft<'_> {
    /// The stated one, or else `whole` if the limits admit that. The gates are on the `used` scope.
    pub fn method(
        &self,
        used: &Scope,
        limits: &Limits,
        control: &Control,
    ) -> Result<Method, Error> {
        if let Some(method) = self.file.verify.method {
            return Ok(method);
        }
        // A local job resolves at any width.
        let scope = self.scope(used, Method::Whole, control)?;
        let job = self.job(&scope, Method::Local, &mut Vec::new())?;
        let problem = job.outline(limits, control)?.problem;
        let modes = problem.hardware.modes.iter().zip(job.dimensions(&problem));
        let named = modes.filter(|(mode, _)| !mode.spectator).map(|(_, levels)| levels);
        let is_narrow = limits.admit_whole(&problem, named.fold(1, usize::saturating_mul));
        Ok(if is_narrow { Method::Whole } else { Method::Local })
    }

    /// `used`, with the neighbours that wait and the channels that a correction may play on.
    pub fn scope(&self, used: &Scope, method: Method, control: &Control) -> Result<Scope, Error> {
        let (mut scope, is_local) = (used.clone(), method == Method::Local);
        if self.file.model.neighbours.unwrap_or(is_local) {
            let each = self.file.goal.each.map_or(Each::FromGates, |each| Each::Stated(each.0));
            let goals = self.sources.iter().map(|s| each.goal(s.contents.problem.goal.infidelity));
            let mixing = COLLIDES * goals.fold(1.0, f64::min);
            scope.widen(self.device, (Role::Spectator, mixing), control)?;
            if is_local {
                scope.widen(self.device, (Role::Bystander, mixing), control)?;
            }
        }
        if self.corrects(method) {
            scope.add_spare_channels(self.device);
        }
        Ok(scope)
    }

    pub fn job(
        &self,
        scope: &Scope,
        method: Method,
        notes: &mut Vec<String>,
    ) -> Result<Job, Error> {
        let device = self.device.clone();
        whole::job(self.file, self.sources, scope, device, (self.duration, method), notes)
    }

    pub fn each(&self, method: Method) -> Result<Each, InputError> {
        let each = match (self.file.goal.each, method) {
            (Some(each), _) => Each::Stated(each.0),
            (None, Method::Local) => Each::FromGates,
            (None, Method::Whole) => return Ok(Each::None),
        };
        for Source { name, field, contents, .. } in self.sources {
            let states = contents.problem.gate.from.len();
            let message = format_args!(
                "`{name}` has {states} states, and an error in context is for a gate of up to \
                 {MOST_GATE_STATES}: play it as several gates"
            );
            require(states <= MOST_GATE_STATES, field, message)?;
        }
        Ok(each)
    }

    /// Whether a gate or a wait that misses its goal in context may be changed.
    pub fn corrects(&self, method: Method) -> bool {
        let has_goal = self.file.goal.each.is_some() || method == Method::Local;
        has_goal && self.file.correct != Some(false)
    }
}
