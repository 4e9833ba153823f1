//! A job with `model.neighbours` as two: its gate alone, and that gate with its neighbours listed.

use std::collections::BTreeSet;

use crate::base::error::require;
use crate::formats::device::Channel;
use crate::formats::job::{Approximation, Duration, Method, ModelSection};
use crate::formats::text::quantity::Time;
use crate::formats::text::shapes::AllOrEach;
use crate::problem::{self, Basis, Mode, Problem};
use crate::{Control, Error, Job};

/// A qubit that no coupling joins to the gate's is a neighbour if they mix by this share of the goal.
const COLLIDING: f64 = 0.1;

impl Job {
    /// Without its spectators, their channels and the couplers that lead to them.
    pub(crate) fn alone(&self) -> Self {
        let (mut job, device) = (self.clone(), &self.device);
        let spectators = std::mem::take(&mut job.model.spectators);
        let coupled = |name: &String, to: &[String]| {
            let own = device.couplings.iter().filter(|c| c.mode_names().any(|other| other == name));
            own.flat_map(|c| c.mode_names()).filter(|other| to.contains(other)).count()
        };
        let lines = |name: &String| {
            let own = device
                .channels
                .iter()
                .filter(|c| c.drives.first().is_some_and(|d| d.mode == *name));
            own.map(|channel| &channel.name).collect::<Vec<_>>()
        };
        let is_between = |name: &String| {
            let is_played =
                |line: &&String| self.model.channels.as_ref().is_none_or(|all| all.contains(line));
            let is_own = self.gate.modes.contains(name) || coupled(name, &self.gate.modes) > 1;
            !is_own && coupled(name, &spectators) > 0 && !lines(name).iter().any(is_played)
        };
        let may_narrow = !self.gate.modes.is_empty();
        if let Some(modes) = &mut job.model.modes {
            modes.retain(|name| !(spectators.contains(name) || may_narrow && is_between(name)));
        }
        let own = job.model.modes.clone().or(may_narrow.then(|| self.gate.modes.clone()));
        let is_other = |name: &String| match &own {
            Some(own) => !own.contains(name) && device.modes.iter().any(|mode| mode.name == *name),
            None => spectators.contains(name),
        };
        let others = device.modes.iter().map(|mode| &mode.name).filter(|name| is_other(name));
        let foreign: BTreeSet<_> = others.flat_map(lines).collect();
        job.model.channels.iter_mut().for_each(|all| all.retain(|name| !foreign.contains(name)));
        if let Some(AllOrEach::Each(ranges)) =
            job.robust.as_mut().and_then(|own| own.detuning.as_mut())
        {
            ranges.retain(|name, _| !spectators.contains(name));
        }
        (job.model.neighbours, job.verify.method) = (false, None);
        job
    }

    /// With the neighbours of `alone`, which is the problem of [`Self::alone`], among its spectators.
    pub(super) fn among_neighbours(
        &self,
        alone: &Problem,
        control: &Control,
    ) -> Result<Self, Error> {
        let message = "it judges the neighbours in the dressed basis: remove `gate.basis`";
        require(alone.gate.basis == Basis::Dressed, "model.neighbours", message)?;
        let message = "a gate with `model.neighbours` is verified by clusters: remove it";
        require(self.verify.method != Some(Method::Whole), "verify.method", message)?;
        let device = &self.device;
        let is_in_use = |name: &String| alone.hardware.channels.iter().any(|own| own.name == *name);
        let driven = device.channels.iter().filter(|c| is_in_use(&c.name)).flat_map(|c| &c.drives);
        let driven = driven.map(|drive| &drive.mode);
        let names = alone.hardware.modes.iter().map(|mode| &mode.name);
        let chip = device.chip_around(names.chain(driven.clone()), control)?;
        let modes = &chip.hardware.modes;
        let place = |name: &String| modes.iter().position(|mode| mode.name == *name);
        let own: BTreeSet<_> =
            alone.hardware.modes.iter().filter_map(|mode| place(&mode.name)).collect();

        let (mut found, mut between) = (BTreeSet::new(), BTreeSet::new());
        for &mode in &own {
            for link in chip.neighbours(mode) {
                found.insert(link.to);
                between.extend(&link.through);
            }
            let mixings = chip.mixings(mode).into_iter().filter(|_| chip.is_qubit(mode));
            for collision in mixings.filter(|c| c.mixing > COLLIDING * alone.goal.infidelity) {
                found.extend(collision.through.iter().chain(&collision.modes));
            }
        }
        found.extend(driven.filter_map(place).filter(|&mode| chip.is_qubit(mode)));
        found.retain(|mode| !own.contains(mode));
        // The couplers on the way to a collision lie between two neighbours.
        let onward = found.iter().flat_map(|&mode| chip.neighbours(mode));
        between
            .extend(onward.filter(|link| found.contains(&link.to)).flat_map(|link| &link.through));

        let mut job = self.clone();
        job.verify.method = Some(Method::Local);
        let ModelSection { modes: modelled, spectators, channels, .. } = &mut job.model;
        let add = |list: &mut Vec<String>, names: &mut dyn Iterator<Item = &String>| {
            for name in names {
                if !list.contains(name) {
                    list.push(name.clone());
                }
            }
        };
        let name = |mode: &usize| &modes[*mode].name;
        add(spectators, &mut found.iter().map(name));
        add(modelled.get_or_insert_default(), &mut own.iter().chain(&between).map(name));
        channels.get_or_insert_with(|| {
            let may_play = |channel: &&Channel| {
                is_in_use(&channel.name) || spectators.contains(&channel.drives[0].mode)
            };
            device.channels.iter().filter(may_play).map(|channel| channel.name.clone()).collect()
        });
        Ok(job)
    }

    /// With the duration, the levels and the approximation that a compile chose for `other`.
    pub(crate) fn settled_like(&self, other: &Problem) -> Self {
        let mut job = self.clone();
        job.duration = Duration::Fixed(Time::new(other.duration));
        if self.leaves_levels_open() {
            let levels = |mode: &Mode| (mode.name.clone(), mode.levels);
            job.model.levels =
                other.hardware.modes.iter().filter(|mode| !mode.spectator).map(levels).collect();
        }
        if !self.stated(other).approximation
            && other.verify_approximation == problem::Approximation::None
        {
            job.model.approximation = Some(Approximation::None);
        }
        job
    }
}
