//! The modes and the channels that a sequence's model has.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::SequenceFile;
use super::sources::Source;
use crate::base::error::require;
use crate::formats::resolve::far_collisions;
use crate::problem::Mode;
use crate::{Control, Device, Error, InputError, Limits};

/// What a mode is to the sequence. Each outranks those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It starts and ends in level 0, as a coupler does.
    Idle,
    /// A qubit that is there only as the surroundings of one that waits, and is not judged.
    Bystander,
    Spectator,
    /// Only `rz` acts on it.
    Turned,
    /// With this many computational levels.
    Qudit(usize),
}

#[derive(Clone)]
pub struct Scope {
    /// The modelled modes, in the device's order.
    pub modes: IndexMap<String, Role>,
    /// The positions in the device of the channels in use.
    pub channels: BTreeSet<usize>,
    /// Those among them that no gate plays on, and that only a correction may use.
    pub spare: BTreeSet<usize>,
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
        Ok(Self { modes, channels, spare: BTreeSet::new() })
    }

    /// Adds the modes that are coupled to its own, driven by its channels, or mixed with them by more
    /// than `mixing`. The qubits among them get the `role`.
    pub fn widen(
        &mut self,
        device: &Device,
        (role, mixing): (Role, f64),
        control: &Control,
    ) -> Result<(), Error> {
        let chip = device.chip_around(self.modes.keys(), control)?;
        let name = |mode: usize| &chip.hardware.modes[mode].name;
        let is_inside = |name: &String| self.modes.contains_key(name);
        let drives = self.channels.iter().flat_map(|&channel| &device.channels[channel].drives);
        let mut added: BTreeSet<&String> = drives.map(|drive| &drive.mode).collect();
        for mode in (0..chip.dimensions.len()).filter(|&mode| is_inside(name(mode))) {
            let links = chip.neighbours(mode).iter();
            let linked = links.flat_map(|link| link.through.iter().copied().chain([link.to]));
            added.extend(linked.chain(chip.coupled_to(mode)).map(name));
        }
        added.extend(far_collisions(&chip, is_inside, mixing).into_iter().flat_map(|(_, way)| way));
        let qubits = device.driven_qubits();
        let role_of = |name: &String| {
            let new = if qubits.contains(name) { role } else { Role::Idle };
            self.modes.get(name).copied().or(added.contains(name).then_some(new))
        };
        let modes = device.modes.iter().filter_map(|m| Some((m.name.clone(), role_of(&m.name)?)));
        self.modes = modes.collect();
        Ok(())
    }

    /// Adds the own drives and flux lines of the modes that are judged, at the rates in use.
    pub fn add_spare_channels(&mut self, device: &Device) {
        let rate = |channel: usize| device.playing(&device.channels[channel]).rate.to_bits();
        let rates: BTreeSet<_> = self.channels.iter().map(|&channel| rate(channel)).collect();
        let is_spare = |&index: &usize| {
            let channel = &device.channels[index];
            self.modes.get(&channel.drives[0].mode).is_some_and(|&role| role >= Role::Spectator)
                && (channel.carrier.is_some() || !channel.is_microwave())
                && !self.channels.contains(&index)
                && rates.contains(&rate(index))
        };
        self.spare = (0..device.channels.len()).filter(is_spare).collect();
        self.channels.extend(&self.spare);
    }

    /// The time in which its channels' waveforms reach the limit on their samples.
    pub fn longest(&self, device: &Device, limits: &Limits) -> f64 {
        let rates = self.channels.iter().map(|&c| device.playing(&device.channels[c]).rate);
        limits.max_samples as f64 / rates.sum::<f64>()
    }

    pub fn named(&self, wanted: impl Fn(Role) -> bool) -> Vec<&String> {
        self.modes.iter().filter(|(_, role)| wanted(**role)).map(|(name, _)| name).collect()
    }
}
