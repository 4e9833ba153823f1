//! Hardware of any width: who is next to whom, and the clusters that are cut out of it.

use std::collections::{BTreeMap, BTreeSet};

use crate::physics::{Truncation, fit_bare};
use crate::problem::{Approximation, Basis, Hardware, Problem};
use crate::{Control, Error};

/// The most couplers or resonators in a row that make two qubits neighbours.
const MOST_BETWEEN: usize = 2;

pub(super) type Modes = BTreeSet<usize>;

/// Nothing in it grows faster than the number of modes.
#[derive(Clone, Debug)]
pub struct Chip {
    /// In the dressed basis it has dressed frequencies, so that each qubit is in any cluster where
    /// it is on the whole chip.
    pub hardware: Hardware,
    /// By mode, its computational levels: 1 for a coupler or a resonator, which starts in level 0.
    pub dimensions: Vec<usize>,
    pub approximation: Approximation,
    pub basis: Basis,
    /// By mode, the modes that it is coupled to, with the exchange between them in GHz.
    pub(super) adjacent: Vec<BTreeMap<usize, f64>>,
    /// By mode, the couplings that act on it, and the channels that drive it.
    couplings: Vec<Vec<usize>>,
    pub(super) channels: Vec<Vec<usize>>,
    /// By mode, the ways to qubits and then those to other modes, through no qubit.
    pub(super) links: Vec<Vec<Link>>,
}

/// The way to a neighbouring qubit.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub to: usize,
    /// The couplers and resonators between them.
    pub through: Vec<usize>,
    /// The exchange J between them, directly and through those, in GHz.
    pub strength: f64,
}

/// Some of a chip's modes, ascending, and the levels that each is given.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cluster {
    pub modes: Vec<usize>,
    pub levels: Vec<usize>,
}

/// A cluster as hardware of its own.
#[derive(Clone, Debug)]
pub struct Cut {
    /// With bare frequencies, the cluster's levels, and every channel that reaches it.
    pub hardware: Hardware,
    /// The places of its channels among the chip's.
    pub channels: Vec<usize>,
    pub truncation: Truncation,
    /// False where no bare frequencies give the dressed ones, which then stand in for them.
    pub is_fitted: bool,
}

impl Chip {
    pub fn new(
        hardware: &Hardware,
        dimensions: Vec<usize>,
        (approximation, basis): (Approximation, Basis),
        control: &Control,
    ) -> Result<Self, Error> {
        let count = hardware.modes.len();
        let mut chip = Self {
            hardware: hardware.clone(),
            adjacent: vec![BTreeMap::new(); count],
            couplings: vec![Vec::new(); count],
            channels: vec![Vec::new(); count],
            links: Vec::new(),
            dimensions,
            approximation,
            basis,
        };
        for (index, coupling) in hardware.couplings.iter().enumerate() {
            let modes: BTreeSet<_> = coupling.factors.iter().map(|&(mode, _)| mode).collect();
            let exchange = if coupling.follows_tuning { coupling.strength } else { 0.0 };
            for &mode in modes.iter().filter(|_| coupling.strength != 0.0) {
                chip.couplings[mode].push(index);
                for &other in modes.iter().filter(|&&other| other != mode) {
                    *chip.adjacent[mode].entry(other).or_default() += exchange;
                }
            }
        }
        for (index, channel) in hardware.channels.iter().enumerate() {
            channel.drives.iter().for_each(|drive| chip.channels[drive.mode].push(index));
        }
        if basis == Basis::Dressed {
            chip.hardware = chip.dressed(control)?;
        }
        chip.links = (0..count).map(|mode| chip.links_of(mode)).collect();
        Ok(chip)
    }

    /// All of a problem's modes, as its verification has them.
    pub fn of(problem: &Problem, dimensions: Vec<usize>, control: &Control) -> Result<Self, Error> {
        let model = (problem.verify_approximation, problem.gate.basis);
        Self::new(&problem.hardware, dimensions, model, control)
    }

    /// Each mode's 0→1 frequency on the whole chip, in GHz.
    pub fn frequencies(&self) -> Vec<f64> {
        self.hardware.modes.iter().map(|mode| mode.frequency).collect()
    }

    pub fn is_qubit(&self, mode: usize) -> bool {
        self.dimensions[mode] > 1
    }

    /// The qubits that a mode is coupled to, directly or through couplers and resonators.
    pub fn neighbours(&self, mode: usize) -> &[Link] {
        let links = &self.links[mode];
        &links[..links.partition_point(|link| self.is_qubit(link.to))]
    }

    /// Any modes that a coupling joins to this one.
    pub fn coupled_to(&self, mode: usize) -> impl Iterator<Item = usize> {
        self.adjacent[mode].keys().copied()
    }

    /// The modes' names, as a message has them.
    pub fn named(&self, modes: &[usize]) -> String {
        let names = modes.iter().map(|&mode| format!("`{}`", self.hardware.modes[mode].name));
        names.collect::<Vec<_>>().join(", ")
    }

    fn links_of(&self, mode: usize) -> Vec<Link> {
        let (modes, mut links) = (&self.hardware.modes, BTreeMap::new());
        let mut paths = vec![(vec![mode], 1.0)];
        while let Some((path, weight)) = paths.pop() {
            let onward = self.adjacent[path[path.len() - 1]].iter();
            for (&to, &g) in onward.filter(|(to, _)| !path.contains(to)) {
                let link = Link { to, through: Vec::new(), strength: 0.0 };
                let link = links.entry((!self.is_qubit(to), to)).or_insert(link);
                link.through.extend(&path[1..]);
                link.strength += weight * g;
                if !self.is_qubit(to) && path.len() <= MOST_BETWEEN {
                    let angle = mixing_angle(g, modes[mode].frequency - modes[to].frequency);
                    paths.push(([&path[..], &[to]].concat(), weight * angle));
                }
            }
        }
        links.into_values().collect()
    }

    /// [`Hardware::subset`], in a time that does not grow with the chip.
    pub(super) fn subset(&self, modes: &[usize]) -> (Hardware, Vec<usize>) {
        let of_modes = |lists: &[Vec<usize>]| -> BTreeSet<usize> {
            modes.iter().flat_map(|&mode| &lists[mode]).copied().collect()
        };
        self.hardware.subset_among(modes, of_modes(&self.couplings), of_modes(&self.channels))
    }

    pub fn cut(&self, cluster: &Cluster, control: &Control) -> Result<Cut, Error> {
        let (mut hardware, channels) = self.subset(&cluster.modes);
        for mode in &mut hardware.modes {
            mode.verify_levels = mode.verify_levels.min(self.levels_for_frequencies());
        }
        let is_fitted = match fit_bare(&hardware, self.approximation, control) {
            Ok(bare) => {
                hardware = bare;
                true
            }
            Err(Error::Input(_)) => false,
            Err(error) => return Err(error),
        };
        hardware.dressed_frequencies = false;
        for (mode, &levels) in hardware.modes.iter_mut().zip(&cluster.levels) {
            (mode.levels, mode.verify_levels) = (levels, levels);
            if self.hardware.dressed_frequencies {
                mode.refit();
            }
        }
        let mut truncation = Truncation::finest(&hardware, self.approximation);
        if self.approximation == Approximation::Rwa {
            // A transmon's longer elements turn at twice the carrier, as the terms that are dropped.
            truncation.reach = 1;
        }
        Ok(Cut { hardware, channels, truncation, is_fitted })
    }

    /// The levels that the two lowest transitions depend on.
    fn levels_for_frequencies(&self) -> usize {
        if self.approximation == Approximation::Rwa { 3 } else { 5 }
    }

    /// These modes, on the levels that their two lowest transitions depend on.
    pub fn at_rest(&self, modes: Vec<usize>) -> Cluster {
        let levels = modes.iter().map(|&mode| self.hardware.modes[mode].verify_levels);
        Cluster { levels: levels.map(|l| l.min(self.levels_for_frequencies())).collect(), modes }
    }
}

/// The angle by which an exchange g mixes two levels at this detuning: g/Δ, or π/4 on resonance.
pub(super) fn mixing_angle(g: f64, detuning: f64) -> f64 {
    if g == 0.0 { 0.0 } else { (2.0 * g / detuning).atan() / 2.0 }
}

/// With all their intersections, the smallest first.
pub(super) fn closed(mut sets: BTreeSet<Modes>) -> Vec<Modes> {
    loop {
        let shared = sets.iter().flat_map(|a| sets.iter().map(move |b| a & b));
        let shared: BTreeSet<Modes> = shared.collect();
        if shared.len() == sets.len() {
            let mut sets = Vec::from_iter(sets);
            sets.sort_by_key(Modes::len);
            return sets;
        }
        sets = shared;
    }
}
