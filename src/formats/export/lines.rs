//! A gate among all the channels of its device, also those that it does not play on.

use indexmap::IndexMap;

use crate::Device;
use crate::formats::device::{Channel, Mode};
use crate::problem::Problem;
use crate::sequence::Tail;

/// In GHz. A carrier this near to a neighbour's frequency is meant for it, as in cross resonance.
const RESONANT: f64 = 0.02;

pub struct Lines<'a> {
    problem: &'a Problem,
    /// The channels that drive a modelled mode or belong to one, each with the mode it belongs to.
    owned: Vec<(&'a Channel, &'a str)>,
}

impl<'a> Lines<'a> {
    pub fn new(device: &'a Device, problem: &'a Problem) -> Self {
        let is_modelled = |name: &str| problem.hardware.modes.iter().any(|mode| mode.name == name);
        let mut near: Vec<&str> = problem.hardware.modes.iter().map(|mode| &*mode.name).collect();
        let touching = device.couplings.iter().filter(|c| c.mode_names().any(|m| is_modelled(m)));
        near.extend(touching.flat_map(|coupling| coupling.mode_names().map(String::as_str)));
        let is_near = |channel: &&Channel| channel.drives.iter().any(|d| near.contains(&&*d.mode));
        let owned = device.channels.iter().filter(is_near).map(|c| (c, owner(device, c)));
        let bears = |&(channel, mode): &(&Channel, &str)| {
            let is_played = problem.hardware.channels.iter().any(|own| own.name == channel.name);
            is_played || is_modelled(mode) || is_modelled(&channel.drives[0].mode)
        };
        Self { problem, owned: owned.filter(bears).collect() }
    }

    /// All that bear on the gate, which a bundle's part of the device must keep.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.owned.iter().map(|(channel, _)| channel.name.as_str())
    }

    /// The channels that wait for the gate: those that it plays on, and those of its modes.
    pub fn held(&self) -> Vec<&'a str> {
        let held = self.owned.iter().filter(|(c, mode)| self.plays(c) || self.occupies(mode));
        held.map(|(channel, _)| channel.name.as_str()).collect()
    }

    /// By mode, the I/Q channels whose carrier a virtual Z on it shifts.
    pub fn frames(&self) -> IndexMap<&'a str, Vec<&'a str>> {
        let modes = &self.problem.hardware.modes;
        let mut frames = IndexMap::<_, Vec<_>>::new();
        for &(channel, mode) in self.owned.iter().filter(|(channel, _)| channel.carrier.is_some()) {
            if self.plays(channel) || modes.iter().any(|modelled| modelled.name == mode) {
                frames.entry(mode).or_default().push(channel.name.as_str());
            }
        }
        frames
    }

    /// The channel that drives a mode nearest to `frequency`, in GHz.
    pub fn drive_of(&self, mode: &str, frequency: f64) -> Option<&'a Channel> {
        let drives = |channel: &&Channel| channel.drives.iter().any(|drive| drive.mode == mode);
        let rank = |channel: &Channel| {
            let detuning = channel.carrier.map_or(f64::INFINITY, |c| (c.value() - frequency).abs());
            // Of numbers that are not negative, the bits sort as the values do.
            (channel.carrier.is_none(), channel.drives[0].mode != mode, detuning.to_bits())
        };
        self.owned.iter().map(|&(channel, _)| channel).filter(drives).min_by_key(|c| rank(c))
    }

    /// The wait, in ns, before a pulse like this one, or any on a line that arrives sooner.
    pub fn gap(&self, tail: &Tail) -> f64 {
        let own = self.problem.hardware.channels.iter().map(|channel| channel.line.delay);
        let latest = own.fold(f64::NEG_INFINITY, f64::max);
        let reaching = self.owned.iter().filter(|(c, _)| self.occupies(&c.drives[0].mode));
        let delay = |c: &Channel| Some(c.line.as_ref()?.delay?.value());
        let sooner = reaching.map(|(c, _)| delay(c).unwrap_or(0.0)).filter(|&delay| delay < latest);
        sooner.map(|delay| tail.gap_before_step(delay)).fold(tail.gap_before(tail), f64::max)
    }

    fn plays(&self, channel: &Channel) -> bool {
        self.problem.hardware.channels.iter().any(|played| played.name == channel.name)
    }

    fn occupies(&self, mode: &str) -> bool {
        self.problem.hardware.modes.iter().any(|own| own.name == mode && !own.spectator)
    }
}

/// The mode nearest to the carrier, among those that the channel drives and their resonant
/// neighbours. It depends on the device alone, so all the gates of a chip agree on it.
fn owner<'a>(device: &'a Device, channel: &'a Channel) -> &'a str {
    let own = &channel.drives[0].mode;
    let Some(carrier) = channel.carrier else { return own };
    let detuned = |name: &'a String| {
        let mode = device.modes.iter().find(|mode| mode.name == *name)?;
        Some((name, (frequency(mode) - carrier.value()).abs()))
    };
    let driven = channel.drives.iter().filter_map(|drive| detuned(&drive.mode));
    let coupled = device.couplings.iter().filter(|c| c.mode_names().any(|name| name == own));
    let neighbours = coupled.flat_map(|coupling| coupling.mode_names()).filter_map(detuned);
    let candidates = driven.chain(neighbours.filter(|&(_, detuning)| detuning <= RESONANT));
    candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(own, |(name, _)| name)
}

fn frequency(mode: &Mode) -> f64 {
    mode.frequency.map_or_else(|| mode.solved(2).frequency, |frequency| frequency.value())
}
