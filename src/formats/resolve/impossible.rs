//! Jobs that no pulse can pass: their refusal, or the ancilla that makes them possible.

use super::scope::Scope;
use super::{Remarks, cost};
use crate::formats::text::listed;
use crate::formats::text::quantity::Time;
use crate::formats::{Job, Limits};
use crate::physics::Obstacle;
use crate::problem::Problem;
use crate::{Control, Error, InputError};

/// The most modes that are added to a model.
const MOST_ANCILLAS: usize = 4;

/// A job on one choice of modes.
struct Draft<'a> {
    scope: Scope<'a>,
    problem: Result<Problem, Error>,
    obstacle: Option<Obstacle>,
    remarks: Remarks,
}

impl Job {
    /// The problem on the gate's modes or, where it states no `model.modes` and cannot do without
    /// them, on some of their neighbours too.
    pub(super) fn possible_problem(
        &self,
        limits: &Limits,
        remarks: &mut Remarks,
        control: &Control,
    ) -> Result<Problem, Error> {
        self.validate_device()?;
        if self.model.neighbours {
            let mut own = Remarks::default();
            let alone = self.alone().possible_problem(limits, &mut own, control)?;
            (remarks.hopeless, remarks.likely_obstacle) = (own.hopeless, own.likely_obstacle);
            let job = self.among_neighbours(&alone, control)?;
            return job.problem(&Scope::of_job(&job, &[])?, limits, remarks, control);
        }
        let plain = self.draft(&[], limits, control)?;
        let Draft { scope, problem, obstacle, remarks: own } =
            self.with_ancillas(&plain, limits, control)?.unwrap_or(plain);
        *remarks = own;
        let problem = problem?;
        if let Some(obstacle) = obstacle {
            let why = self.explained(obstacle, &problem, &scope);
            if obstacle.is_certain() {
                remarks.hopeless.push(why);
            } else {
                remarks.likely_obstacle = Some(why.message);
            }
        }
        remarks.hopeless.extend(cost::admit_lines(&problem, &scope, limits).err());
        Ok(problem)
    }

    fn draft(
        &self,
        ancillas: &[usize],
        limits: &Limits,
        control: &Control,
    ) -> Result<Draft<'_>, Error> {
        let (scope, mut remarks) = (Scope::of_job(self, ancillas)?, Remarks::default());
        let problem = self.problem(&scope, limits, &mut remarks, control);
        let whole = problem.as_ref().ok().filter(|_| !self.verify.is_local());
        let obstacle = whole.map_or(Ok(None), |problem| Obstacle::of(problem, control))?;
        Ok(Draft { scope, problem, obstacle, remarks })
    }

    /// Adds one neighbour after another, each of which removes an obstacle, until none is left.
    fn with_ancillas(
        &self,
        plain: &Draft,
        limits: &Limits,
        control: &Control,
    ) -> Result<Option<Draft<'_>>, Error> {
        let (mut ancillas, mut stuck) = (Vec::new(), plain.stuck());
        while self.model.modes.is_none() && ancillas.len() < MOST_ANCILLAS {
            let mut helping = None;
            for candidate in self.neighbours_with_channels(&stuck, &ancillas) {
                let draft = self.draft(&[&ancillas[..], &[candidate]].concat(), limits, control)?;
                let left = draft.stuck();
                let helps = draft.problem.is_ok() && !stuck.iter().all(|mode| left.contains(mode));
                // Of the neighbours that help, the first that leaves nothing to do.
                if helps && (left.is_empty() || helping.is_none()) {
                    helping = Some((candidate, draft));
                }
                if helps && left.is_empty() {
                    break;
                }
            }
            let Some((candidate, mut draft)) = helping else { break };
            ancillas.push(candidate);
            stuck = draft.stuck();
            if stuck.is_empty() {
                let names = listed(ancillas.iter().map(|&m| self.device.modes[m].name.as_str()));
                draft.remarks.notes.insert(0, format!(
                    "{names} joined the model as an ancilla, which starts and ends in level 0: the \
                     gate's own modes cannot do it alone. Give `model.modes` to choose otherwise"
                ));
                return Ok(Some(draft));
            }
        }
        Ok(None)
    }

    /// The modes that are coupled to any of `modes` and have a channel, the most strongly coupled first.
    fn neighbours_with_channels(&self, modes: &[&String], ancillas: &[usize]) -> Vec<usize> {
        let device = &self.device;
        let is_free = |name: &String| {
            let mut own = device.channels.iter().filter(|channel| channel.drives[0].mode == *name);
            own.any(|c| self.model.channels.as_ref().is_none_or(|chosen| chosen.contains(&c.name)))
                && !modes.contains(&name)
                && !self.model.spectators.contains(name)
        };
        let mut couplings: Vec<_> = device.couplings.iter().collect();
        couplings.retain(|coupling| coupling.mode_names().any(|name| modes.contains(&name)));
        couplings.sort_by(|a, b| b.strength.value().abs().total_cmp(&a.strength.value().abs()));
        let names = couplings.iter().flat_map(|coupling| coupling.mode_names());
        let names: indexmap::IndexSet<_> = names.filter(|name| is_free(name)).collect();
        let places =
            names.iter().filter_map(|&name| device.modes.iter().position(|m| m.name == *name));
        places.filter(|place| !ancillas.contains(place)).collect()
    }

    fn explained(&self, obstacle: Obstacle, problem: &Problem, scope: &Scope) -> InputError {
        let name = |mode: usize| &problem.hardware.modes[mode].name;
        let gate = if self.gate.modes.is_empty() { "gate" } else { "gate.modes" };
        let (field, message) = match obstacle {
            Obstacle::Uncoupled(modes) => {
                let [a, b] = modes.map(name);
                let between = match scope.left_out()[0].is_empty() {
                    true => "",
                    false => ". If other modes lie between them, add those to `model.modes`",
                };
                (
                    gate,
                    format!(
                        "nothing couples `{a}` to `{b}`, so no pulse can entangle them: give the device \
                     their entry under `couplings`, or import it with `--coupling {a},{b}=STRENGTH`{between}"
                    ),
                )
            }
            Obstacle::NoFlux { modes, least } => {
                let ([a, b], least) = (modes.map(name), Time::rounded(least, 2));
                (
                    gate,
                    format!(
                        "no flux channel in use tunes `{a}` or `{b}`, and their drives and their ZZ alone \
                     would need over {least} to entangle them: give the device or `model.channels` a \
                     channel with `operator: flux` (`import` writes one with `--flux-curve`), or \
                     lengthen `duration`"
                    ),
                )
            }
            Obstacle::Conserved(mode) => (
                gate,
                format!(
                    "no channel in use, and no coupling, can move `{}` between the gate's levels: give \
                 the device or `model.channels` a channel whose `operator` joins them, such as `x`",
                    name(mode)
                ),
            ),
            Obstacle::Harmonic { mode, certain } => (
                gate,
                format!(
                    "`{}` is {}harmonic, so a drive only displaces it, which cannot give this gate: give \
                 it its `anharmonicity`, or `levels: 2` and `exact: true` if it is a spin, or add a \
                 qubit that it is coupled to, with its channel, to `model.modes`",
                    name(mode),
                    if certain { "" } else { "all but " }
                ),
            ),
            Obstacle::Unechoed { mode, .. } => (
                "robust.detuning",
                format!(
                    "no channel drives {}, so no pulse can undo its detuning: give `robust.detuning` for \
                 each of the other modes alone, or add its channel to `model.channels`",
                    name(mode)
                ),
            ),
        };
        InputError::new(field, message)
    }
}

impl<'a> Draft<'a> {
    /// The modes that a further one might help: those of the obstacle, or those that nothing drives.
    fn stuck(&self) -> Vec<&'a String> {
        let scope = &self.scope;
        let name = |mode: usize| &scope.mode(mode).name;
        let is_undriven = |name: &&String| {
            scope.channels().flat_map(|(_, channel)| &channel.drives).all(|d| d.mode != **name)
        };
        match (&self.problem, self.obstacle) {
            (Ok(_), None | Some(Obstacle::Unechoed { .. })) => Vec::new(),
            (Ok(problem), Some(found)) => {
                found.modes(&problem.hardware).into_iter().map(name).collect()
            }
            (Err(_), _) => scope.gate_modes.iter().copied().map(name).filter(is_undriven).collect(),
        }
    }
}
