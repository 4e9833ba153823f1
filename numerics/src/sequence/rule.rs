//! How a pulse that was compiled for t = 0 does the same at t0.
//!
//! Under the RWA, turning every drive by χ turns the evolution by exp(−iχ Σ n). Seen from the frames,
//! the gate G then becomes D G D†, with D = exp(i Σ (θ − χ) n). So χ is the angle of a reference mode
//! whose Z does not commute with G, and every other mode's Z must pass through G.

use crate::base::linalg::Matrix;
use crate::context::Chip;
use crate::physics::{System, Truncation, with_bare_frequencies};
use crate::problem::{
    Approximation, Channel, Coupling, Factor, Frame, Gate, Hardware, Method, Mode, ModeState,
    Problem,
};
use crate::{Control, Error};

/// An entry of a gate's matrix this small is a zero.
const ZERO_ENTRY: f64 = 1e-7;

/// What the gate makes of a Z rotation on one mode before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passage {
    Commutes,
    /// It is the same, times `sign`, on the mode `to` after the gate: as with iSWAP, or with X.
    Moves {
        to: usize,
        sign: f64,
    },
    Blocked,
}

/// Modes and channels are the problem's own. A reference of `None` has the angle zero.
#[derive(Clone, Debug, PartialEq)]
pub struct StartRule {
    /// By channel, the mode whose angle its envelope follows. A real channel has none.
    pub references: Vec<Option<usize>>,
    /// The modes whose angle must be their reference's at t0, or the gate is another.
    pub aligned: Vec<Alignment>,
    pub moves: Vec<Move>,
    /// False where the rule is approximate: without the RWA, or where an operator skips levels.
    pub exact: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alignment {
    pub mode: usize,
    pub reference: Option<usize>,
}

/// With δ = θ(from) − θ(reference) at t0, the gate adds δ to φ(from) and −sign·δ to φ(to).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub from: usize,
    pub to: usize,
    pub sign: f64,
    pub reference: Option<usize>,
}

impl StartRule {
    pub fn of(problem: &Problem) -> Self {
        let Problem { hardware, gate, .. } = problem;
        let count = hardware.modes.len();
        let passages: Vec<_> = (0..count).map(|mode| passage(gate, mode, count)).collect();
        let groups = groups(hardware);
        let reference_of = |mode: usize| {
            let members = (0..count).filter(|&other| groups[other] == groups[mode]);
            let rank = |&mode: &usize| match passages[mode] {
                Passage::Blocked => 0,
                Passage::Moves { .. } => 1,
                Passage::Commutes => 2 + usize::from(!gate.excites(mode)),
            };
            // A real signal carries its own carrier, which no factor turns.
            let is_fixed = members.clone().any(|mode| has_real_drive(hardware, mode));
            members.min_by_key(rank).filter(|_| !is_fixed)
        };

        let (mut aligned, mut moves) = (Vec::new(), Vec::new());
        for (mode, passage) in passages.iter().enumerate() {
            let reference = reference_of(mode);
            match *passage {
                _ if reference == Some(mode) => {}
                Passage::Commutes => {}
                Passage::Moves { to, sign } => moves.push(Move { from: mode, to, sign, reference }),
                Passage::Blocked => aligned.push(Alignment { mode, reference }),
            }
        }
        // Aligned modes share their angle, but each one's own is nearer to right where they do not.
        let reference = |channel: &Channel| {
            let mode = channel.carrier.and(channel.drives.first())?.mode;
            if passages[mode] == Passage::Blocked { Some(mode) } else { reference_of(mode) }
        };
        let references: Vec<_> = hardware.channels.iter().map(reference).collect();
        let is_turned = references.iter().any(Option::is_some)
            || aligned.iter().any(|aligned| aligned.reference.is_some());
        Self { references, aligned, moves, exact: !is_turned || keeps_excitations(problem) }
    }

    /// The rule of samples that are right for the frames as they stand at their start.
    pub fn unturned(channels: usize) -> Self {
        Self {
            references: vec![None; channels],
            aligned: Vec::new(),
            moves: Vec::new(),
            exact: true,
        }
    }

    /// Whether the rule gives the gate at any time and after any Z phases.
    pub fn holds_anywhere(&self) -> bool {
        self.exact && self.aligned.is_empty()
    }

    /// What the gate adds to the pending phases, from its `z_phases` and the `angles` at its start.
    pub fn added_phases(&self, z_phases: &[f64], angles: &[f64]) -> Vec<f64> {
        let mut added = z_phases.to_vec();
        for &Move { from, to, sign, reference } in &self.moves {
            let offset = angles[from] - angle_of(reference, angles);
            added[from] += offset;
            added[to] -= sign * offset;
        }
        added
    }
}

pub fn angle_of(reference: Option<usize>, angles: &[f64]) -> f64 {
    reference.map_or(0.0, |mode| angles[mode])
}

/// The frequency of each mode's frame, in GHz, as verification has it.
pub fn frames(problem: &Problem, control: &Control) -> Result<Vec<f64>, Error> {
    if problem.method == Method::Local {
        let unnamed = vec![1; problem.hardware.modes.len()];
        return Ok(match &problem.gate.frame {
            Frame::Given(frames) => frames.clone(),
            Frame::Qubits => Chip::of(problem, unnamed, control)?.frequencies(),
        });
    }
    let bare = with_bare_frequencies(problem, control)?;
    let (truncation, view) = (Truncation::verification(&bare), (bare.gate.basis, &bare.gate.frame));
    Ok(System::new(&bare.hardware, &truncation, view, bare.duration, control)?.frame)
}

fn passage(gate: &Gate, mode: usize, modes: usize) -> Passage {
    if gate.is_listed() {
        return Passage::Blocked;
    }
    if passes(gate, mode, mode, 1.0) {
        return Passage::Commutes;
    }
    let mut ways = (0..modes).flat_map(|to| [(to, 1.0), (to, -1.0)]);
    let way = ways.find(|&(to, sign)| passes(gate, mode, to, sign));
    way.map_or(Passage::Blocked, |(to, sign)| Passage::Moves { to, sign })
}

/// Whether sign · n(to) after the gate, less n(from) before it, is the same on all its transitions.
fn passes(gate: &Gate, from: usize, to: usize, sign: f64) -> bool {
    let mut first = None;
    entries(&gate.matrix).all(|(row, column)| {
        let outputs = gate.to[row].iter();
        let mut pairs =
            outputs.flat_map(|output| gate.from[column].iter().map(move |i| (i, output)));
        pairs.all(|((_, before), (_, after))| match (before[from], after[to]) {
            (ModeState::Level(before), ModeState::Level(after)) => {
                let change = sign * after as f64 - before as f64;
                *first.get_or_insert(change) == change
            }
            _ => false,
        })
    })
}

/// The row and column of each entry that is not zero.
fn entries(matrix: &Matrix) -> impl Iterator<Item = (usize, usize)> {
    let present = matrix.iter().enumerate().filter(|(_, z)| z.l1_norm() > ZERO_ENTRY);
    present.map(|(at, _)| (at % matrix.nrows(), at / matrix.nrows()))
}

/// A label by mode. Modes share one if they trade excitations, or if one carrier drives them.
fn groups(hardware: &Hardware) -> Vec<usize> {
    let mut groups: Vec<usize> = (0..hardware.modes.len()).collect();
    let mut join = |modes: Vec<usize>| {
        let joined: Vec<_> = modes.iter().map(|&mode| groups[mode]).collect();
        groups
            .iter_mut()
            .filter(|group| joined.contains(group))
            .for_each(|group| *group = joined[0]);
    };
    for coupling in hardware.couplings.iter().filter(|coupling| coupling.strength != 0.0) {
        let moving = coupling.factors.iter().filter(|(_, factor)| raised_by(*factor) != Some(0));
        join(moving.map(|&(mode, _)| mode).collect());
    }
    for channel in hardware.channels.iter().filter(|channel| channel.carrier.is_some()) {
        join(channel.drives.iter().map(|drive| drive.mode).collect());
    }
    groups
}

fn has_real_drive(hardware: &Hardware, mode: usize) -> bool {
    let real = hardware.channels.iter().filter(|channel| channel.carrier.is_none());
    let mut drives = real.flat_map(|channel| &channel.drives).filter(|drive| drive.mode == mode);
    drives.any(|drive| reach(&hardware.modes[mode], drive.operator.factor()) > 0)
}

/// Whether only the drives change the number of excitations, and each by one.
fn keeps_excitations(Problem { hardware, verify_approximation, .. }: &Problem) -> bool {
    // Where the levels are not in the order of their energies, a drive lowers the index as it excites.
    let is_ladder = |(mode, factor): (usize, Factor)| {
        let mode = &hardware.modes[mode];
        reach(mode, factor) <= usize::from(mode.spectrum.ranks.is_empty())
    };
    let keeps = |coupling: &Coupling| {
        let raised = coupling.factors.iter().map(|&(_, factor)| raised_by(factor));
        (coupling.dipole || raised.sum::<Option<i32>>() == Some(0))
            && coupling.factors.iter().copied().all(is_ladder)
    };
    let mut drives = hardware.channels.iter().flat_map(|channel| &channel.drives);
    *verify_approximation == Approximation::Rwa
        && hardware.couplings.iter().all(keeps)
        && drives.all(|drive| is_ladder((drive.mode, drive.operator.factor())))
}

/// The most levels that an operator spans. A transmon's longer elements are far off resonance.
fn reach(mode: &Mode, factor: Factor) -> usize {
    let elements = mode.elements(factor, mode.verify_levels, 1);
    elements.iter().map(|(row, column, _)| row.abs_diff(*column)).max().unwrap_or(0)
}

/// None for a factor that goes both ways.
fn raised_by(factor: Factor) -> Option<i32> {
    match factor {
        Factor::Raise => Some(1),
        Factor::Lower => Some(-1),
        Factor::Number | Factor::Z => Some(0),
        _ => None,
    }
}
