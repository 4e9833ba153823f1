//! A step as a product of the drift's halves and the modes' factors, for any tile.

use std::ops::Range;
use std::slice::{from_mut, from_ref};

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::dense::{Dense, SHORT_LADDER};
use super::displacement::Displacement;
use super::drift::Drift;
use super::ladder::Ladder;
use crate::base::interleaved::Complexes;
use crate::physics::{Hamiltonian, PortKind};
use crate::propagate::Direction;

/// The share of its frequency by which a long ladder's transitions may differ.
const HARMONIC: f64 = 1e-3;

/// Whether there are several modes, and each has at most a rotating drive on a ladder that is short
/// or nearly harmonic.
pub fn suits(hamiltonian: &Hamiltonian) -> bool {
    let Hamiltonian { space, ports, .. } = hamiltonian;
    hamiltonian.has_local_ports()
        && ports.iter().enumerate().all(|(index, port)| {
            let offsets = port.forward.diagonals().map(|(offset, _)| offset);
            let is_ladder = port.kind == PortKind::Rotating
                && !port.imaginary
                && offsets.eq([space.stride(port.mode) as isize])
                && ports[..index].iter().all(|other| other.mode != port.mode);
            is_ladder && {
                let all = hamiltonian.transitions(port);
                let is_near =
                    |(_, gap): &(f64, f64)| (gap - all[0].1).abs() <= HARMONIC * gap.abs();
                // Steps follow the lowest transition, which a ladder with a missing rung may not drive.
                all.iter().all(|&(entry, _)| entry != 0.0)
                    && (all.len() < SHORT_LADDER || all.iter().all(is_near))
            }
        })
}

enum Form<L: Complexes> {
    Dense(Dense<L>),
    Displacement(Displacement<L>),
}

/// What the drive of one mode does in a step, in the picture of the step's centre.
struct Factor<L: Complexes> {
    ladder: Ladder<L>,
    form: Form<L>,
    /// Among the vectors of a step's operators.
    place: Range<usize>,
}

/// A step's *operators* are each factor's in turn.
pub struct Product<L: Complexes> {
    pub lanes: L,
    pub step: f64,
    pub rows: usize,
    pub ports: usize,
    factors: Vec<Factor<L>>,
    drift: Drift<L>,
    forbidden: Vec<usize>,
}

impl<L: Complexes> Product<L> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian, step: f64) -> Self {
        let (rows, mut factors) = (hamiltonian.energies.len(), Vec::<Factor<L>>::new());
        for port in 0..hamiltonian.ports.len() {
            let ladder = Ladder::new(hamiltonian, port, step);
            let (size, form) = if ladder.transitions.len() < SHORT_LADDER {
                let dense = Dense::new(&ladder, step);
                (dense.size(), Form::Dense(dense))
            } else {
                let displacement = Displacement::new(&ladder);
                (displacement.size(), Form::Displacement(displacement))
            };
            let first = factors.last().map_or(0, |factor| factor.place.end);
            factors.push(Factor { ladder, form, place: first..first + size });
        }
        Self {
            ports: factors.len(),
            drift: Drift::new(hamiltonian, step),
            forbidden: (0..rows).filter(|&row| hamiltonian.forbidden[row]).collect(),
            factors,
            lanes,
            step,
            rows,
        }
    }

    pub fn ladders(&self) -> impl Iterator<Item = &Ladder<L>> {
        self.factors.iter().map(|factor| &factor.ladder)
    }

    /// The vectors of a step's operators, and of the scratch that it needs.
    pub fn sizes(&self) -> (usize, usize) {
        let room = |factor: &Factor<L>| match &factor.form {
            Form::Dense(dense) => dense.taps.size(),
            Form::Displacement(_) => 0,
        };
        let operators = self.factors.last().map_or(0, |factor| factor.place.end);
        (operators, self.factors.iter().map(room).max().unwrap_or(0))
    }

    pub fn prepare(
        &self,
        drive: &[Complex64],
        operators: &mut [L::Vector],
        scratch: &mut [L::Vector],
    ) {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                for Factor { ladder, form, place } in &self.factors {
                    let Some(w) = ladder.nodes(drive) else { continue };
                    let own = &mut operators[place.clone()];
                    match form {
                        Form::Dense(dense) => dense.prepare(l, w, own, scratch),
                        Form::Displacement(displacement) => displacement.prepare(l, w, own),
                    }
                }
            },
        );
    }

    /// The step whose `drive` gave `operators`.
    pub fn take(
        &self,
        direction: Direction,
        drive: &[Complex64],
        operators: &[L::Vector],
        rows: &mut [L::Vector],
    ) {
        match direction {
            Direction::Forward => self.lanes.run(
                #[inline(always)]
                || self.go(1.0, drive, operators, rows),
            ),
            Direction::Backward => self.lanes.run(
                #[inline(always)]
                || self.go(-1.0, drive, operators, rows),
            ),
        }
    }

    #[inline(always)]
    fn go(&self, sign: f64, drive: &[Complex64], operators: &[L::Vector], rows: &mut [L::Vector]) {
        let l = self.lanes;
        self.drift.enter(l, rows, sign);
        for Factor { ladder, form, place } in &self.factors {
            let own = &operators[place.clone()];
            match form {
                _ if ladder.nodes(drive).is_none() => {}
                Form::Dense(dense) => dense.apply(l, ladder, own, sign, rows),
                Form::Displacement(displacement) => displacement.apply(l, ladder, own, sign, rows),
            }
        }
        self.drift.leave(l, rows, sign);
    }

    /// Each port's [`Ladder::rate`], for a state and a costate.
    pub fn rates(&self, blocks: [&[L::Vector]; 2], ahead: bool, rates: &mut [Complex64]) {
        self.lanes.run(
            #[inline(always)]
            || {
                for (rate, factor) in rates.iter_mut().zip(&self.factors) {
                    *rate = factor.ladder.rate(self.lanes, blocks, ahead);
                }
            },
        );
    }

    /// Shows `see` each column's forbidden population.
    pub fn forbidden_populations(&self, rows: &[L::Vector], mut see: impl FnMut(usize, f64)) {
        let l = self.lanes;
        let squares = l.run(
            #[inline(always)]
            || {
                // Two sums in turn hide the FMA's latency.
                let mut sums = [l.splat(0.0); 2];
                for &row in &self.forbidden {
                    sums = [sums[1], l.mul_add(rows[row], rows[row], sums[0])];
                }
                l.add(sums[0], sums[1])
            },
        );
        for (column, parts) in cast_slice(from_ref(&squares)).chunks_exact(2).enumerate() {
            see(column, L::widen(parts[0]) + L::widen(parts[1]));
        }
    }

    /// Adds each column's `factor` times the forbidden rows of `source`, or else its own, to `target`.
    pub fn add_forbidden(
        &self,
        target: &mut [L::Vector],
        factor: impl Fn(usize) -> f64,
        source: Option<&[L::Vector]>,
    ) {
        let (l, mut factors) = (self.lanes, L::Vector::zeroed());
        if (0..L::COLUMNS).all(|column| factor(column) == 0.0) {
            return;
        }
        for (column, parts) in
            cast_slice_mut(from_mut(&mut factors)).chunks_exact_mut(2).enumerate()
        {
            parts.fill(L::real(factor(column)));
        }
        l.run(
            #[inline(always)]
            || {
                for &row in &self.forbidden {
                    target[row] = l.mul_add(factors, source.unwrap_or(target)[row], target[row]);
                }
            },
        );
    }
}
