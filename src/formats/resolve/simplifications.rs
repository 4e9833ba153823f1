//! What a job's model leaves out of its device.

use super::hardware::{self, Role};
use super::scope::Scope;
use super::{Remarks, cost, recalibrated};
use crate::formats::device::Mode;
use crate::problem::{Approximation, Frame, ModeState, Problem};
use crate::verify::{Simplifications, Stated};
use crate::{Device, Job, Limits};

impl Job {
    /// The simplifications that the job or its device spells out for `problem`, its own.
    pub(crate) fn stated(&self, problem: &Problem) -> Stated {
        let is_modelled =
            |name: &String| problem.hardware.modes.iter().any(|mode| mode.name == *name);
        let mut modes = self.device.modes.iter().filter(|mode| is_modelled(&mode.name));
        Stated {
            approximation: self.model.approximation.or(self.verify.approximation).is_some(),
            kinds: modes.all(|mode| mode.kind.is_some() || mode.exact),
            modes: self.model.modes.is_some(),
        }
    }
}

impl Limits {
    /// Whether `problem` stays within them without the rotating-wave approximation.
    pub(crate) fn admit_without_rwa(&self, problem: &Problem) -> bool {
        let exact = Problem {
            approximation: Approximation::None,
            verify_approximation: Approximation::None,
            ..problem.clone()
        };
        cost::admit_job(&exact, problem.gate.from.len(), self).is_ok()
    }
}

impl Device {
    /// What `problem`, which is on this device, leaves out beyond what is `stated`.
    pub(crate) fn simplifications(
        &self,
        problem: &Problem,
        stated: Stated,
        limits: &Limits,
    ) -> Simplifications {
        let scope = Scope::of_problem(problem, self).ok().filter(|_| !stated.modes);
        let [mut names, driven] = scope.as_ref().map(Scope::left_out).unwrap_or_default();
        names.extend(driven);
        let left_out = self.modes.iter().filter(|mode| names.contains(&mode.name));
        let beside = |mode: &Mode| {
            let (mut beside, spectator) =
                (problem.clone(), hardware::mode(mode, Role::spectator(mode)));
            let gate = &mut beside.gate;
            gate.from
                .iter_mut()
                .chain(&mut gate.to)
                .flatten()
                .for_each(|(_, values)| values.push(ModeState::Level(0)));
            gate.z_phases.push(0.0);
            if let Frame::Given(frequencies) = &mut gate.frame {
                frequencies.push(spectator.frequency);
            }
            beside.hardware.modes.push(spectator);
            beside.robust = None;
            (mode.name.clone(), recalibrated(beside, self, limits, &mut Remarks::default()).ok())
        };
        Simplifications { stated, neighbours: left_out.map(beside).collect() }
    }
}
