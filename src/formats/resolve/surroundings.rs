//! What lies around some modes of a device: their neighbours, and the qubits that they collide with.

use std::collections::{BTreeSet, VecDeque};

use super::hardware;
use super::scope::Scope;
use crate::context::{Chip, Collision};
use crate::formats::device::Mode;
use crate::formats::job::{ModelSection, Verify};
use crate::problem::{Approximation, Basis};
use crate::{Control, Device, Error};

/// The most qubits from a mode to one that it may collide with.
const FARTHEST: usize = 3;

impl Device {
    /// The modes that are near enough to matter to those with these `names`, with no channels.
    /// Whatever could be a qubit counts as one, since a device may list only a few qubits' drives.
    pub(crate) fn chip_around<'a>(
        &self,
        names: impl IntoIterator<Item = &'a String>,
        control: &Control,
    ) -> Result<Chip, Error> {
        let places = self.mode_names()?;
        let mut coupled = vec![Vec::new(); self.modes.len()];
        for coupling in &self.couplings {
            let modes: Vec<_> = coupling.mode_names().filter_map(|name| places.get(name)).collect();
            modes.iter().for_each(|&mode| coupled[mode].extend(modes.iter().copied()));
        }
        let driven = self.driven_qubits();
        let could_be_qubit = |mode: &Mode| {
            driven.contains(&mode.name) || (mode.is_anharmonic() && mode.tuning.is_none())
        };
        let starts = names.into_iter().filter_map(|name| places.get(name));
        let mut pending: VecDeque<_> = starts.map(|mode| (mode, 0)).collect();
        let mut near = BTreeSet::new();
        while let Some((mode, distance)) = pending.pop_front() {
            if near.insert(mode) && distance < FARTHEST {
                for &next in &coupled[mode] {
                    match could_be_qubit(&self.modes[next]) {
                        true => pending.push_back((next, distance + 1)),
                        false => pending.push_front((next, distance)),
                    }
                }
            }
        }
        let model = ModelSection { channels: Some(Vec::new()), ..ModelSection::default() };
        let scope = Scope::of_model(self, &model, near, &[])?;
        let modes = hardware::modes(&model, &Verify::default(), &scope)?;
        let dimensions = scope.modes().map(|(_, mode)| 1 + usize::from(could_be_qubit(mode)));
        let hardware = hardware::around(modes, &scope)?;
        Chip::new(&hardware, dimensions.collect(), (Approximation::Rwa, Basis::Dressed), control)
    }

    /// The anharmonic modes that are the first drive of a microwave channel.
    pub(crate) fn driven_qubits(&self) -> BTreeSet<&String> {
        let microwave = self.channels.iter().filter(|channel| channel.is_microwave());
        let driven: BTreeSet<_> = microwave.map(|channel| &channel.drives[0].mode).collect();
        let qubits = self.modes.iter().filter(|m| driven.contains(&m.name) && m.is_anharmonic());
        qubits.map(|mode| &mode.name).collect()
    }
}

/// The collisions, from this `mixing` on, of the modes that are `inside` with qubits outside that
/// are not their neighbours. Each has the modes outside on its way, with the far qubit last.
pub(crate) fn far_collisions(
    chip: &Chip,
    inside: impl Fn(&String) -> bool,
    mixing: f64,
) -> Vec<(Collision, Vec<&String>)> {
    let name = |mode: usize| &chip.hardware.modes[mode].name;
    let own = (0..chip.dimensions.len()).filter(|&mode| inside(name(mode)) && chip.is_qubit(mode));
    let mut all: Vec<_> = own.flat_map(|mode| chip.mixings(mode)).collect();
    all.retain(|c| c.mixing > mixing && !c.through.is_empty() && !inside(name(c.modes[1])));
    all.sort_by(|a, b| b.mixing.total_cmp(&a.mixing));
    let with_way = |collision: Collision| {
        let qubits = [&collision.through[..], &collision.modes].concat();
        let links = qubits.iter().flat_map(|&qubit| chip.neighbours(qubit));
        let couplers = links.filter(|link| qubits.contains(&link.to)).flat_map(|l| &l.through);
        let between: BTreeSet<usize> = couplers.chain(&collision.through).copied().collect();
        let way = between.into_iter().chain([collision.modes[1]]).map(name);
        let way = way.filter(|name| !inside(name)).collect();
        (collision, way)
    };
    all.into_iter().map(with_way).collect()
}
