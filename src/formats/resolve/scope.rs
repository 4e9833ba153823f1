//! The part of a device that a job models.

use std::collections::BTreeSet;
use std::fmt::Display;

use indexmap::IndexSet;

use super::Remarks;
use crate::base::error::{InputError, require};
use crate::formats::device::names::Names;
use crate::formats::device::{Channel, Mode};
use crate::formats::job::ModelSection;
use crate::formats::job::gate::GateSection;
use crate::formats::text::listed;
use crate::formats::{Device, Job};
use crate::problem::Problem;

pub(super) struct Scope<'a> {
    pub device: &'a Device,
    pub mode_names: Names<'a>,
    pub channel_names: Names<'a>,
    /// The modelled modes' positions in the device.
    modes: IndexSet<usize>,
    /// The used channels' positions in the device.
    channels: Vec<usize>,
    /// The modelled modes that the gate names.
    pub gate_modes: Vec<usize>,
}

impl<'a> Scope<'a> {
    pub fn of_job(job: &'a Job, ancillas: &[usize]) -> Result<Self, InputError> {
        let named = named_by(&job.gate, &job.device.mode_names()?)?;
        Self::of_model(&job.device, &job.model, named, ancillas)
    }

    /// `named` are the modes that a gate acts on, and `ancillas` those that it needs besides.
    pub fn of_model(
        device: &'a Device,
        model: &ModelSection,
        named: BTreeSet<usize>,
        ancillas: &[usize],
    ) -> Result<Self, InputError> {
        let (mode_names, channel_names) = (device.mode_names()?, device.channel_names()?);
        let spectators = distinct(&model.spectators, "model.spectators", &mode_names)?;
        let mut modes = match &model.modes {
            Some(names) => distinct(names, "model.modes", &mode_names)?,
            None => named.clone(),
        };
        for &index in &named {
            let name = &device.modes[index].name;
            let message = format_args!("the gate acts on `{name}`: remove it from the spectators");
            require(!spectators.contains(&index), "model.spectators", message)?;
            let message = format_args!("the gate acts on `{name}`: add it to the modelled modes");
            require(modes.contains(&index), "model.modes", message)?;
        }
        require(
            !modes.is_empty(),
            "gate",
            "it names no mode: give `modes`, or states under `from`",
        )?;
        modes.extend(spectators.iter().chain(ancillas));

        let is_own = |channel: &Channel| {
            let mode = mode_names.get(&channel.drives[0].mode);
            mode.is_some_and(|mode| modes.contains(&mode) && !spectators.contains(&mode))
        };
        let channels = match &model.channels {
            Some(names) => distinct(names, "model.channels", &channel_names)?,
            None => (0..device.channels.len()).filter(|&c| is_own(&device.channels[c])).collect(),
        };
        let modes: IndexSet<usize> = modes.into_iter().collect();
        let gate_modes = named.iter().filter_map(|index| modes.get_index_of(index)).collect();
        let channels = channels.into_iter().collect();
        Ok(Self { device, mode_names, channel_names, modes, channels, gate_modes })
    }

    pub fn whole(device: &'a Device) -> Result<Self, InputError> {
        Ok(Self {
            device,
            mode_names: device.mode_names()?,
            channel_names: device.channel_names()?,
            modes: (0..device.modes.len()).collect(),
            channels: (0..device.channels.len()).collect(),
            gate_modes: Vec::new(),
        })
    }

    /// The modes and channels of `problem`, in its order, on another calibration.
    pub fn of_problem(problem: &Problem, device: &'a Device) -> Result<Self, InputError> {
        let (mode_names, channel_names) = (device.mode_names()?, device.channel_names()?);
        let find = |names: &Names, list: &str, name: &str| {
            names.get(name).ok_or_else(|| {
                let message = format!(
                    "`{name}`, which the pulse was compiled for, is not among them: give a \
                     calibration of the same device, or compile the job again"
                );
                InputError::new(format!("device.{list}"), message)
            })
        };
        let modes =
            problem.hardware.modes.iter().map(|mode| find(&mode_names, "modes", &mode.name));
        let modes = modes.collect::<Result<_, _>>()?;
        let channels =
            problem.hardware.channels.iter().map(|c| find(&channel_names, "channels", &c.name));
        let channels = channels.collect::<Result<_, _>>()?;
        Ok(Self { device, mode_names, channel_names, modes, channels, gate_modes: Vec::new() })
    }

    /// The modelled modes, each with its position in the device.
    pub fn modes(&self) -> impl Iterator<Item = (usize, &'a Mode)> {
        self.modes.iter().map(|&index| (index, &self.device.modes[index]))
    }

    /// The device's mode that is modelled at `position`.
    pub fn mode(&self, position: usize) -> &'a Mode {
        &self.device.modes[self.modes[position]]
    }

    /// The used channels, each with its position in the device.
    pub fn channels(&self) -> impl Iterator<Item = (usize, &'a Channel)> {
        self.channels.iter().map(|&index| (index, &self.device.channels[index]))
    }

    /// The position of a mode among the modelled ones.
    pub fn modelled(&self, name: &str) -> Option<usize> {
        self.modes.get_index_of(&self.mode_names.get(name)?)
    }

    /// The modes that are not modelled: those coupled to one that is, and those that its channels drive.
    pub fn left_out(&self) -> [IndexSet<&'a String>; 2] {
        let is_modelled = |name: &String| self.modelled(name).is_some();
        let touching = self.device.couplings.iter().filter(|c| c.mode_names().any(is_modelled));
        let coupled = touching.flat_map(|coupling| coupling.mode_names());
        let driven = self.channels().flat_map(|(_, c)| c.drives.iter().map(|drive| &drive.mode));
        [
            coupled.filter(|name| !is_modelled(name)).collect(),
            driven.filter(|name| !is_modelled(name)).collect(),
        ]
    }

    /// Adds the device's warnings that bear on this part, and names the neighbours left out.
    pub fn remark(&self, remarks: &mut Remarks) {
        let device = self.device;
        let is_used = |awg: &usize| self.channels().any(|(_, c)| c.awg == device.awgs[*awg].name);
        let of_modes = self.modes().flat_map(|(index, _)| device.mode_warnings(index));
        let of_awgs = (0..device.awgs.len()).filter(is_used).filter_map(|i| device.awg_warnings(i));
        let of_channels = self.channels().filter_map(|(index, _)| device.channel_warnings(index));
        let in_job = |w: InputError| w.within("device");
        remarks.warnings.extend(of_modes.chain(of_awgs).chain(of_channels).map(in_job));

        for (what, names) in ["coupled neighbours", "modes that these channels also drive"]
            .into_iter()
            .zip(self.left_out())
        {
            let left_out = listed(names.into_iter().map(String::as_str));
            if !left_out.is_empty() {
                remarks.notes.push(format!(
                    "{what} left out of the model: {left_out} (add to `model.spectators` to model)"
                ));
            }
        }
    }
}

/// Refuses a key of the map at `field` that is not among `names`.
pub(super) fn require_known<'a>(
    keys: impl IntoIterator<Item = &'a String>,
    field: impl Display,
    names: &Names,
) -> Result<(), InputError> {
    keys.into_iter().try_for_each(|key| names.find(key, format_args!("{field}.{key}")).map(drop))
}

/// The device's modes that the gate names.
fn named_by(gate: &GateSection, names: &Names) -> Result<BTreeSet<usize>, InputError> {
    let mut named = distinct(&gate.modes, "gate.modes", names)?;
    for (key, states) in [("from", &gate.from), ("to", &gate.to)] {
        for (index, state) in states.iter().enumerate() {
            for (_, product, field) in state.terms(&format!("gate.{key}[{index}]")) {
                require_known(product.keys(), field, names)?;
                named.extend(product.keys().filter_map(|name| names.get(name)));
            }
        }
    }
    Ok(named)
}

fn distinct(list: &[String], field: &str, names: &Names) -> Result<BTreeSet<usize>, InputError> {
    let mut positions = BTreeSet::new();
    for (index, name) in list.iter().enumerate() {
        let field = format_args!("{field}[{index}]");
        let is_new = positions.insert(names.find(name, field)?);
        require(is_new, field, format_args!("duplicate name `{name}`: list it once"))?;
    }
    Ok(positions)
}
