//! Which clusters a window's error comes from.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::chip::{Modes, closed};
use super::run::without_memory;
use super::{Chip, Cluster, Collision, Score, Window};
use crate::problem::DriveOperator;

/// The amplitudes, states times inputs, beyond which a cluster gives up what it can do without.
const BUDGET: f64 = (1 << 17) as f64;
/// A further qubit is taken in where its mixing is this share of the window's tolerance.
const MATTERS: f64 = 0.02;
/// From this mixing with any other mode, a neighbour is no longer itself.
const HYBRID: f64 = 0.02;
/// Where in a gate the flux is looked at, as shares of its duration.
const GLANCES: [f64; 3] = [0.25, 0.5, 0.75];
/// Gates that share less time than this, in ns, do not overlap.
const TOUCHING: f64 = 1e-2;

/// A score on a chip.
pub struct Context<'a> {
    pub chip: &'a Chip,
    pub score: &'a Score,
    /// By channel, samples that give the device its signal through a line with no memory.
    pub(super) heard: Vec<Cow<'a, [Complex64]>>,
    /// By mode, the gates on it in the order of time.
    gates: Vec<Vec<&'a Window>>,
}

pub struct Clusters {
    /// The window's own modes first. Each comes after those that it holds, and what any two share
    /// is listed too.
    pub list: Vec<Cluster>,
    /// Those of more modes than a pair of neighbours that may matter to it, the worst first.
    pub collisions: Vec<Collision>,
    /// What had to be left out.
    pub doubts: Vec<String>,
}

impl<'a> Context<'a> {
    pub fn new(chip: &'a Chip, score: &'a Score) -> Self {
        let mut gates = vec![Vec::new(); chip.dimensions.len()];
        for window in score.windows.iter().filter(|window| window.gate.is_some()) {
            window.modes.iter().chain(&window.helpers).for_each(|&mode| gates[mode].push(window));
        }
        gates.iter_mut().for_each(|gates| gates.sort_by(|a, b| a.start.total_cmp(&b.start)));
        let waveforms = chip.hardware.channels.iter().zip(&score.waveforms);
        let heard = waveforms.map(|(channel, samples)| without_memory(channel, samples)).collect();
        Self { chip, score, heard, gates }
    }

    /// The window's own modes; with each neighbour and that one's partners in a gate; and with each
    /// qubit that collides.
    pub fn clusters(&self, window: &Window) -> Clusters {
        let (chip, mut doubts) = (self.chip, Vec::new());
        let own: Modes = window.modes.iter().chain(&window.helpers).copied().collect();
        let with =
            |base: &Modes, more: &[usize]| base.iter().chain(more).copied().collect::<Modes>();
        let fits = |modes: &Modes| self.size(&self.cluster(window, &own, modes)) <= BUDGET;
        let mut sets = BTreeSet::from([own.clone()]);

        let links = || own.iter().flat_map(|&mode| chip.neighbours(mode));
        let near: Modes = links().map(|link| link.to).filter(|to| !own.contains(to)).collect();
        for &neighbour in &near {
            let pair = with(&own, &[neighbour]);
            let partners: Vec<_> = self.partners(neighbour, window).collect();
            let all = with(&pair, &partners.concat());
            if all == pair || fits(&all) {
                sets.insert(all);
                continue;
            }
            doubts.push(format!(
                "{} is in gates with more modes than can be simulated beside {}, so its share of \
                 the error there is an estimate",
                chip.named(&[neighbour]),
                chip.named(&window.modes)
            ));
            sets.extend(partners.iter().map(|modes| with(&pair, modes)).filter(fits));
            sets.insert(pair);
        }
        let between: Modes = links().flat_map(|link| &link.through).copied().collect();
        // Modes in level 0 that lead to no qubit, such as a readout resonator.
        let is_end = |mode: &usize| !chip.is_qubit(*mode) && !between.contains(mode);
        let ends = own.iter().flat_map(|&mode| chip.coupled_to(mode)).filter(is_end);
        sets.extend(ends.map(|end| with(&own, &[end])));

        let collisions = self.collisions(window, &near);
        for collision @ Collision { modes, through, mixing, .. } in &collisions {
            let is_meant = |gate: Vec<usize>| gate.contains(&modes[1]) && !own.contains(&modes[0]);
            if self.partners(modes[0], window).any(is_meant) {
                continue;
            }
            let way = with(&with(&own, through), modes);
            let partners: Vec<_> =
                modes.iter().flat_map(|&mode| self.partners(mode, window)).flatten().collect();
            let all = with(&way, &partners);
            if *mixing > window.tolerance() && fits(&all) {
                sets.insert(all);
            } else if fits(&way) {
                if !sets.iter().any(|set| set.is_superset(&way)) {
                    sets.insert(way);
                }
            } else {
                doubts.push(format!(
                    "{}: that is too many modes to simulate together, and may add an error of \
                     {mixing:.0e}",
                    chip.describe(collision)
                ));
            }
        }
        let list = closed(sets).iter().map(|modes| self.cluster(window, &own, modes)).collect();
        Clusters { list, collisions, doubts }
    }

    /// The gates on a mode that play during the window.
    fn during(&self, mode: usize, window: &Window) -> &[&'a Window] {
        let gates = &self.gates[mode];
        let first = gates.partition_point(|gate| gate.end() <= window.start + TOUCHING);
        let end = gates.partition_point(|gate| gate.start < window.end() - TOUCHING);
        &gates[first..end.max(first)]
    }

    /// All the modes of each of those gates.
    fn partners(&self, mode: usize, window: &Window) -> impl Iterator<Item = Vec<usize>> {
        self.during(mode, window).iter().map(|gate| [&gate.modes[..], &gate.helpers].concat())
    }

    /// `members` with the couplers between them. A mode in a gate has its design's levels, if there
    /// is room. Any other has one above its computational ones, and those that ZZ needs.
    fn cluster(&self, window: &Window, own: &Modes, members: &Modes) -> Cluster {
        let chip = self.chip;
        let links = members.iter().filter(|&&m| chip.is_qubit(m)).flat_map(|&m| chip.neighbours(m));
        let between =
            links.filter(|link| members.contains(&link.to)).flat_map(|link| &link.through);
        let modes: Modes = members.iter().chain(between).copied().collect();
        let on = |is_roomy: bool| {
            let levels = |&index: &usize| {
                let mode = &chip.hardware.modes[index];
                let plays =
                    (is_roomy || own.contains(&index)) && !self.during(index, window).is_empty();
                let least = (chip.dimensions[index] + 1).max(3);
                least.max(if plays { mode.levels } else { 0 }).min(mode.verify_levels)
            };
            Cluster {
                modes: modes.iter().copied().collect(),
                levels: modes.iter().map(levels).collect(),
            }
        };
        Some(on(true)).filter(|roomy| self.size(roomy) <= BUDGET / 4.0).unwrap_or_else(|| on(false))
    }

    fn size(&self, Cluster { modes, levels }: &Cluster) -> f64 {
        modes
            .iter()
            .zip(levels)
            .map(|(&m, levels)| (self.chip.dimensions[m] * levels) as f64)
            .product()
    }

    /// Those of the window's modes with far ones; and of its `near` ones through its own, whose
    /// state then decides how they mix. At rest, and wherever flux takes them in the gates around.
    fn collisions(&self, window: &Window, near: &Modes) -> Vec<Collision> {
        let watched = || window.modes.iter().chain(near).copied();
        let mut all: Vec<_> = watched().flat_map(|mode| self.chip.mixings(mode)).collect();
        let around: Modes = all.iter().flat_map(|collision| collision.modes).collect();
        let tunable =
            around.iter().filter(|&&mode| self.chip.hardware.modes[mode].tuning.is_some());
        let gates = tunable.flat_map(|&mode| self.during(mode, window));
        let glances = gates.flat_map(|g| GLANCES.map(|at| (g.start + at * g.duration, g.duration)));
        let mut glances: Vec<_> =
            glances.filter(|g| (window.start..window.end()).contains(&g.0)).collect();
        glances.sort_by(|a, b| a.0.total_cmp(&b.0));
        glances.dedup();
        for (time, duration) in glances {
            for mode in watched() {
                for mut collision in self.chip.mixings_at(mode, |mode| self.shift(mode, time)) {
                    collision.mixing =
                        collision.mixing.min((TAU * collision.strength * duration).powi(2));
                    all.push(collision);
                }
            }
        }
        let least = MATTERS * window.tolerance();
        let is_own = |mode: &usize| window.modes.contains(mode);
        let matters = |Collision { modes: [mode, other], through, mixing, .. }: &Collision| {
            let is_felt =
                if is_own(mode) { !through.is_empty() } else { through.iter().any(is_own) };
            !is_own(other)
                && if is_felt { *mixing > least } else { !is_own(mode) && *mixing > HYBRID }
        };
        all.retain(matters);
        all.sort_by(|a, b| b.mixing.total_cmp(&a.mixing));
        let mut seen = BTreeSet::new();
        all.retain(|collision| seen.insert(Modes::from(collision.modes)));
        all
    }

    /// How far flux has moved a mode at this time, in GHz.
    fn shift(&self, mode: usize, time: f64) -> f64 {
        let hardware = &self.chip.hardware;
        let flux = |&index: &usize| {
            let channel = &hardware.channels[index];
            let sample = self.heard[index].get((time * channel.awg.rate) as usize);
            let drives = channel.drives.iter();
            let own =
                drives.filter(|drive| (drive.mode, drive.operator) == (mode, DriveOperator::Flux));
            own.map(|drive| drive.strength).sum::<f64>() * sample.map_or(0.0, |sample| sample.re)
        };
        let tuning = hardware.modes[mode].tuning.as_ref();
        tuning.map_or(0.0, |tuning| {
            tuning.curve.shift(self.chip.channels[mode].iter().map(flux).sum()).0
        })
    }
}
