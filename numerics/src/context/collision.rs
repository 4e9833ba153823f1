//! Transitions of nearby qubits that lie so close that they mix.

use std::collections::BTreeMap;

use super::chip::mixing_angle;
use super::{Chip, Link};

/// The most couplings between two qubits whose mixing is looked at.
const FARTHEST: usize = 3;
/// The transitions that can meet, by their lower levels.
const MEETINGS: [[usize; 2]; 3] = [[0, 0], [1, 0], [0, 1]];
/// The mixing from which neighbours collide, and qubits that are further apart.
const COLLIDES: [f64; 2] = [1e-2, 2e-5];

#[derive(Clone, Debug, PartialEq)]
pub struct Collision {
    pub modes: [usize; 2],
    /// Each mode's transition goes from this level to the next.
    pub levels: [usize; 2],
    /// The modes between them, on all the ways; none for neighbours, whose couplers do not count.
    pub through: Vec<usize>,
    /// The first transition less the second, in GHz.
    pub detuning: f64,
    /// The effective exchange J between the transitions, in GHz.
    pub strength: f64,
    /// (J/Δ)² where that is small: about the error that a pulse on either qubit gets from it.
    pub mixing: f64,
}

impl Collision {
    /// Whether the qubits mix enough to spoil gates.
    pub fn is_close(&self) -> bool {
        self.mixing > COLLIDES[usize::from(!self.through.is_empty())]
    }
}

impl Chip {
    /// How each of a mode's two lowest transitions mixes with those of the modes around it.
    pub fn mixings(&self, mode: usize) -> Vec<Collision> {
        self.mixings_at(mode, |_| 0.0)
    }

    /// Those that are close, each once and the worst first.
    pub fn collisions(&self) -> Vec<Collision> {
        let qubits = (0..self.dimensions.len()).filter(|&mode| self.is_qubit(mode));
        let mut all: Vec<_> = qubits.flat_map(|mode| self.mixings(mode)).collect();
        all.retain(|c| c.is_close() && (c.modes[0] < c.modes[1] || !self.is_qubit(c.modes[1])));
        all.sort_by(|a, b| b.mixing.total_cmp(&a.mixing));
        all
    }

    /// Names the qubits and the transitions.
    pub fn describe(&self, collision: &Collision) -> String {
        let Collision { modes, levels: [i, j], through, detuning, .. } = collision;
        let way = match through[..] {
            [] => "to which it is coupled".into(),
            _ => format!("with which it mixes through {}", self.named(through)),
        };
        format!(
            "the {i}-{} transition of {} is {:.2} MHz from the {j}-{} transition of {}, {way}",
            i + 1,
            self.named(&modes[..1]),
            1e3 * detuning.abs(),
            j + 1,
            self.named(&modes[1..]),
        )
    }

    /// As `mixings`, where flux has moved each mode by its `shift`.
    pub(super) fn mixings_at(&self, mode: usize, shift: impl Fn(usize) -> f64) -> Vec<Collision> {
        let modes = &self.hardware.modes;
        let transition = |mode: usize, level: usize| modes[mode].transition(level) + shift(mode);
        let has = |mode: usize, level: usize| level + 1 < modes[mode].verify_levels;
        let mut all = Vec::new();
        for levels @ [own, other] in MEETINGS.into_iter().filter(|[own, _]| has(mode, *own)) {
            let frequency = transition(mode, own);
            let ways = self.ways(mode, |between| frequency - transition(between, 0));
            for (to, (through, exchange)) in ways.into_iter().filter(|(to, _)| has(*to, other)) {
                let strength = exchange * (((own + 1) * (other + 1)) as f64).sqrt();
                let detuning = frequency - transition(to, other);
                let mixing = mixing_angle(strength, detuning).sin().powi(2);
                all.push(Collision {
                    modes: [mode, to],
                    levels,
                    through,
                    detuning,
                    strength,
                    mixing,
                });
            }
        }
        all
    }

    /// By mode, those on the shortest ways to it, and the exchange Σ J Π J/Δ over these ways.
    fn ways(
        &self,
        mode: usize,
        detuning: impl Fn(usize) -> f64,
    ) -> BTreeMap<usize, (Vec<usize>, f64)> {
        let lacking =
            |link: &Link| if self.is_qubit(link.to) { Vec::new() } else { link.through.clone() };
        let first = self.links[mode].iter().map(|link| (link.to, (lacking(link), link.strength)));
        let mut front: BTreeMap<_, _> = first.collect();
        let mut reached = front.clone();
        for _ in 1..FARTHEST {
            let mut next = BTreeMap::<usize, (Vec<usize>, f64)>::new();
            for (&between, (before, exchange)) in front.iter().filter(|(m, _)| self.is_qubit(**m)) {
                let onward = self.links[between].iter();
                for link in onward.filter(|link| link.to != mode && !reached.contains_key(&link.to))
                {
                    let (through, sum) = next.entry(link.to).or_default();
                    through.extend(before.iter().chain([&between]).chain(&lacking(link)));
                    through.sort_unstable();
                    through.dedup();
                    *sum += mixing_angle(*exchange, detuning(between)) * link.strength;
                }
            }
            reached.extend(next.clone());
            front = next;
        }
        reached
    }
}
