//! The part of a chip that one job needs, found in a time that does not grow with the chip.

use std::collections::{BTreeSet, HashMap};

use crate::formats::export::Lines;
use crate::formats::text::{Document, Node};
use crate::problem::Problem;
use crate::{Control, Device, Error};

/// A job is read on the modes up to this many couplings or shared channels from those that it names.
const READ_WITHIN: usize = 3;
/// Its bundle keeps those up to this many, which verification may try as spectators.
const KEPT_WITHIN: usize = 1;

/// A device, with what each name in it is joined to.
pub struct Chip<'a> {
    device: &'a Device,
    modes: HashMap<&'a str, usize>,
    channels: HashMap<&'a str, usize>,
    awgs: HashMap<&'a str, usize>,
    /// By mode, the couplings and the channels that act on it.
    links: Vec<[Vec<usize>; 2]>,
}

impl<'a> Chip<'a> {
    pub fn new(device: &'a Device) -> Self {
        let modes: HashMap<_, _> = device.modes.iter().map(|m| m.name.as_str()).zip(0..).collect();
        let mut links = vec![[Vec::new(), Vec::new()]; device.modes.len()];
        for (index, coupling) in device.couplings.iter().enumerate() {
            coupling.mode_names().for_each(|name| links[modes[name.as_str()]][0].push(index));
        }
        for (index, channel) in device.channels.iter().enumerate() {
            channel
                .drives
                .iter()
                .for_each(|drive| links[modes[drive.mode.as_str()]][1].push(index));
        }
        let channels = device.channels.iter().map(|c| c.name.as_str()).zip(0..).collect();
        let awgs = device.awgs.iter().map(|awg| awg.name.as_str()).zip(0..).collect();
        Self { device, modes, channels, awgs, links }
    }

    /// What lies around every mode and channel whose name is anywhere in `job`.
    pub fn around(&self, job: &Node) -> Device {
        let (mut pending, mut names) = (vec![job], Vec::new());
        while let Some(node) = pending.pop() {
            names.extend(node.text());
            pending.extend(node.items().into_iter().flatten());
            for (key, value) in node.entries().into_iter().flatten() {
                names.push(key);
                pending.push(value);
            }
        }
        let known = |of: &HashMap<&str, usize>| {
            names.iter().filter_map(|name| of.get(name.trim()).copied()).collect()
        };
        self.part(known(&self.modes), known(&self.channels), READ_WITHIN, true)
    }

    /// These, and what is up to `steps` away. Without `any_channel`, it follows only couplings.
    fn part(
        &self,
        mut modes: BTreeSet<usize>,
        mut channels: BTreeSet<usize>,
        steps: usize,
        any_channel: bool,
    ) -> Device {
        let (whole, mut couplings) = (self.device, BTreeSet::<usize>::new());
        for _ in 0..steps {
            for [coupled, driving] in modes.iter().map(|&mode| &self.links[mode]) {
                couplings.extend(coupled);
                channels.extend(driving.iter().filter(|_| any_channel));
            }
            let coupled = couplings.iter().flat_map(|&index| whole.couplings[index].mode_names());
            let drives = channels.iter().flat_map(|&index| &whole.channels[index].drives);
            let names = coupled.chain(drives.map(|drive| &drive.mode));
            modes.extend(names.map(|name| self.modes[name.as_str()]));
        }
        let awgs = channels.iter().map(|&index| self.awgs[whole.channels[index].awg.as_str()]);
        Device {
            name: whole.name.clone(),
            calibrated_at: whole.calibrated_at.clone(),
            modes: picked(&whole.modes, &modes),
            couplings: picked(&whole.couplings, &couplings),
            awgs: picked(&whole.awgs, &awgs.collect()),
            channels: picked(&whole.channels, &channels),
            source: Document::default(),
            ..*whole
        }
    }
}

/// The modelled modes with all their lines, and the neighbours that the summary names as left out.
/// Also the qubits further off that collide with them.
pub fn part_for(problem: &Problem, device: &Device, control: &Control) -> Result<Device, Error> {
    let chip = Chip::new(device);
    let modes = problem.hardware.modes.iter().map(|mode| chip.modes[mode.name.as_str()]);
    let lines = Lines::new(device, problem);
    let played = problem.hardware.channels.iter().map(|channel| channel.name.as_str());
    let channels = played.chain(lines.names()).map(|name| chip.channels[name]);
    let ways = device.collisions_of(problem, control)?.into_iter().flat_map(|far| far.names);
    let far: Vec<usize> = ways.map(|name| chip.modes[name.as_str()]).collect();
    let channels =
        channels.chain(far.iter().flat_map(|&mode| chip.links[mode][1].clone())).collect();
    Ok(chip.part(modes.chain(far).collect(), channels, KEPT_WITHIN, false))
}

fn picked<T: Clone>(all: &[T], indices: &BTreeSet<usize>) -> Vec<T> {
    indices.iter().map(|&index| all[index].clone()).collect()
}
