//! What a job's model leaves out of its device.

use super::hardware::{self, Role};
use super::scope::Scope;
use super::{Remarks, cost, far_collisions, recalibrated};
use crate::context::Collision;
use crate::problem::{Approximation, Frame, ModeState, Problem};
use crate::verify::{Neighbour, Simplifications, Stated};
use crate::{Control, Device, Error, Job, Limits};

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
        control: &Control,
    ) -> Result<Simplifications, Error> {
        let scope = Scope::of_problem(problem, self).ok().filter(|_| !stated.modes);
        let [mut names, driven] = scope.as_ref().map(Scope::left_out).unwrap_or_default();
        let mut far = Vec::new();
        if !names.is_empty() {
            far = self.collisions_of(problem, control)?;
        }
        names.extend(driven);
        let near = self.modes.iter().filter(|mode| names.contains(&mode.name));
        let near =
            near.map(|m| Neighbour { names: vec![m.name.clone()], collision: None, problem: None });
        let modelled = |neighbour: Neighbour| Neighbour {
            problem: self.beside(problem, &neighbour.names, limits),
            ..neighbour
        };
        Ok(Simplifications { stated, neighbours: near.chain(far).map(modelled).collect() })
    }

    /// The qubits beyond the neighbours of `problem` whose collision with it could take half of its
    /// goal, with no problems yet.
    pub(crate) fn collisions_of(
        &self,
        problem: &Problem,
        control: &Control,
    ) -> Result<Vec<Neighbour>, Error> {
        let modelled: Vec<_> = problem.hardware.modes.iter().map(|mode| &mode.name).collect();
        let chip = match self.chip_around(modelled.iter().copied(), control) {
            // A mistake among the other modes is none of this job's.
            Err(Error::Input(_)) => return Ok(Vec::new()),
            chip => chip?,
        };
        let far =
            far_collisions(&chip, |name| modelled.contains(&name), problem.goal.infidelity / 2.0);
        let described = |(collision, way): (Collision, Vec<&String>)| Neighbour {
            names: way.into_iter().cloned().collect(),
            collision: Some((chip.describe(&collision), collision.mixing)),
            problem: None,
        };
        Ok(far.into_iter().map(described).collect())
    }

    /// `problem` with these modes as further spectators, if that is within the limits.
    fn beside(&self, problem: &Problem, names: &[String], limits: &Limits) -> Option<Problem> {
        let mut beside = Problem { robust: None, ..problem.clone() };
        for mode in self.modes.iter().filter(|mode| names.contains(&mode.name)) {
            let (gate, spectator) = (&mut beside.gate, hardware::mode(mode, Role::spectator(mode)));
            let states = gate.from.iter_mut().chain(&mut gate.to).flatten();
            states.for_each(|(_, values)| values.push(ModeState::Level(0)));
            gate.z_phases.push(0.0);
            if let Frame::Given(frequencies) = &mut gate.frame {
                frequencies.push(spectator.frequency);
            }
            beside.hardware.modes.push(spectator);
        }
        recalibrated(beside, self, limits, &mut Remarks::default()).ok()
    }
}
