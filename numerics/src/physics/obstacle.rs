//! What keeps every pulse from a gate's goal, as far as the Hamiltonian alone shows it.
//!
//! Each test bounds the infidelity from below. One that would take long shows nothing.

mod conserved;
mod entangling;

use super::{Space, Target};
use crate::problem::{Hardware, Mode, ModeState, Problem};
use crate::{Control, Error};

/// The most amplitudes of a gate's inputs that are looked at.
const MOST_AMPLITUDES: usize = 1 << 17;

/// Modes are counted among the modelled ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// The gate entangles these modes, and no chain of couplings joins them.
    Uncoupled([usize; 2]),
    /// The gate entangles these modes, and without flux that takes at least `least` ns.
    NoFlux { modes: [usize; 2], least: f64 },
    /// The gate changes this mode's level in a way that no term of the Hamiltonian does.
    Conserved(usize),
    /// Drives can only displace this mode, and the gate needs more. Where that is not `certain`, a
    /// weak Kerr term or the truncation might still serve.
    Harmonic { mode: usize, certain: bool },
    /// This spectator's detuning alone misses the goal, and no channel of its own can echo it. Where
    /// that is not `certain`, another's might.
    Unechoed { mode: usize, certain: bool },
}

impl Obstacle {
    /// A certain one, if there is any.
    pub fn of(problem: &Problem, control: &Control) -> Result<Option<Self>, Error> {
        let entangling = entangling::obstacle(problem, control)?;
        let all = entangling.or_else(|| conserved::levels(problem)).into_iter();
        let all = all.chain(conserved::harmonic(problem)).chain(conserved::unechoed(problem));
        Ok(all.min_by_key(|obstacle| !obstacle.is_certain()))
    }

    pub fn is_certain(self) -> bool {
        !matches!(
            self,
            Self::Harmonic { certain: false, .. } | Self::Unechoed { certain: false, .. }
        )
    }

    /// The modes that it is about, and all that couplings join to them.
    pub fn modes(self, hardware: &Hardware) -> Vec<usize> {
        let own = match self {
            Self::Uncoupled(modes) | Self::NoFlux { modes, .. } => modes,
            Self::Conserved(mode) | Self::Harmonic { mode, .. } | Self::Unechoed { mode, .. } => {
                [mode; 2]
            }
        };
        own.into_iter().flat_map(|mode| joined_to(hardware, mode)).collect()
    }
}

/// The gate's own states with the spectators in level 0, unless they are too many.
fn states(problem: &Problem, space: &Space) -> Option<Target> {
    let alone = |mode: &Mode| Mode { spectator: false, ..mode.clone() };
    let modes: Vec<_> = problem.hardware.modes.iter().map(alone).collect();
    let is_small = space.dimension() * problem.gate.from.len() <= MOST_AMPLITUDES;
    is_small.then(|| Target::new(&problem.gate, &modes, space))
}

/// The modes on which the gate has any state but level 0.
fn gate_modes(problem: &Problem) -> Vec<usize> {
    let terms = || problem.gate.from.iter().chain(&problem.gate.to).flatten();
    let used = |&mode: &usize| terms().any(|(_, values)| values[mode] != ModeState::Level(0));
    (0..problem.hardware.modes.len()).filter(used).collect()
}

/// `mode`, and all that a chain of couplings joins to it.
fn joined_to(hardware: &Hardware, mode: usize) -> Vec<usize> {
    let (mut joined, mut next) = (vec![mode], 0);
    while let Some(&known) = joined.get(next) {
        let couplings = hardware.couplings.iter().filter(|coupling| coupling.strength != 0.0);
        let touching = couplings.filter(|c| c.factors.iter().any(|factor| factor.0 == known));
        for &(other, _) in touching.flat_map(|coupling| &coupling.factors) {
            if !joined.contains(&other) {
                joined.push(other);
            }
        }
        next += 1;
    }
    joined
}
