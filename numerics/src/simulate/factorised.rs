//! For weakly coupled modes: each mode's own propagator over half a step, as a Kronecker factor, and
//! the couplings as kicks with Simpson's weights in between. This is Chin's splitting 4A, whose
//! double commutator is taken by its diagonal.

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::columns;
use super::integrator::Integrator;
use super::local::{Local, NODES};
use crate::base::lanes::{Buffer, Lanes, Pair};
use crate::physics::Hamiltonian;

/// The kicks' shares of a step: at either end, and twice at the centre.
const KICKS: [f64; 2] = [1.0 / 6.0, 1.0 / 3.0];

/// With fewer modes, or a longer ladder, the modes' propagators cost as much as they save.
const FEWEST_MODES: usize = 3;
const MOST_LEVELS: usize = 8;

pub fn suits(hamiltonian: &Hamiltonian) -> bool {
    let levels = hamiltonian.space.levels();
    hamiltonian.has_local_ports()
        && levels.len() >= FEWEST_MODES
        && hamiltonian.ports.iter().all(|port| levels[port.mode] <= MOST_LEVELS)
}

/// A tile has a pair of vectors for each basis state, with one column in each lane, and then scratch.
pub struct Factorised<L> {
    lanes: L,
    locals: Vec<Local>,
    /// For each row: the modes' own energies, what the couplings add to them, and Σ C² Δ of its bonds.
    energies: Vec<[f64; 3]>,
    /// The pairs of rows that the couplings join, and their entries.
    bonds: Vec<[u32; 2]>,
    strengths: Vec<f64>,
    forbidden: Vec<usize>,
}

impl<L: Lanes<Real = f64>> Factorised<L> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian) -> Self {
        let Hamiltonian { space, energies: all, .. } = hamiltonian;
        let (modes, rows) = (0..space.levels().len(), 0..all.len());
        let parts = |row: usize| {
            let own = |mode| all[space.level(row, mode) * space.stride(mode)] - all[0];
            let alone = all[0] + modes.clone().map(own).sum::<f64>();
            [alone, all[row] - alone, 0.0]
        };
        let mut energies: Vec<_> = rows.clone().map(parts).collect();
        for (i, j, value) in hamiltonian.coupling.entries() {
            energies[i][2] += value * value * (all[i] - all[j]);
        }
        let bonds = hamiltonian.bonds().into_iter();
        let (bonds, strengths) = bonds.map(|(i, j, value)| ([i as u32, j as u32], value)).unzip();
        Self {
            locals: modes.filter_map(|mode| Local::new(hamiltonian, mode)).collect(),
            forbidden: rows.filter(|&row| hamiltonian.forbidden[row]).collect(),
            lanes,
            energies,
            bonds,
            strengths,
        }
    }

    #[inline(always)]
    fn turn(&self, rows: &mut [Pair<L>], turns: &[Complex64]) {
        let l = self.lanes;
        for (row, turn) in rows.iter_mut().zip(turns) {
            *row = l.times([l.splat(turn.re), l.splat(turn.im)], *row);
        }
    }

    /// Each bond's rotation, whose angle is that of its `turn`.
    #[inline(always)]
    fn kick<'a>(
        &self,
        rows: &mut [Pair<L>],
        bonds: impl Iterator<Item = (&'a [u32; 2], &'a Complex64)>,
    ) {
        let l = self.lanes;
        for (&[i, j], turn) in bonds {
            let (cos, sin, (i, j)) = (l.splat(turn.re), l.splat(turn.im), (i as usize, j as usize));
            for (row, own, other) in [(i, rows[i], rows[j]), (j, rows[j], rows[i])] {
                rows[row] = [
                    l.mul_add(sin, other[1], l.mul(cos, own[0])),
                    l.mul_sub(sin, other[0], l.mul(cos, own[1])),
                ];
            }
        }
    }

    #[inline(always)]
    fn advance(&self, tile: &mut [Pair<L>], turns: &[Complex64], drive: &[Complex64]) -> L::Vector {
        let (l, count, ports) = (self.lanes, self.energies.len(), drive.len() / NODES.len());
        let (rows, scratch) = tile.split_at_mut(count);
        let (phases, rest) = turns.split_at(4 * count);
        let (angles, entries) = rest.split_at(2 * self.bonds.len());
        let (outer, inner) = angles.split_at(self.bonds.len());
        for (half, (first, last)) in [(outer, inner), (inner, outer)].into_iter().enumerate() {
            // Bonds that share a row do not commute, so each half step takes them there and back.
            self.kick(rows, self.bonds.iter().zip(first));
            self.turn(rows, &phases[half * count..][..count]);
            let mut entries = entries;
            for local in &self.locals {
                let own;
                (own, entries) = entries.split_at(local.turn_count());
                local.advance(l, own, &drive[2 * half * ports..][..3 * ports], rows, scratch);
            }
            self.turn(rows, &phases[(2 + half) * count..][..count]);
            self.kick(rows, self.bonds.iter().zip(last).rev());
        }
        let mut sums = [l.splat(0.0); 2];
        for &row in &self.forbidden {
            let [re, im] = rows[row];
            sums = [l.mul_add(re, re, sums[0]), l.mul_add(im, im, sums[1])];
        }
        l.add(sums[0], sums[1])
    }
}

impl<L: Lanes<Real = f64>> Integrator for Factorised<L> {
    fn nodes(&self) -> &'static [f64] {
        &NODES
    }

    fn width(&self) -> usize {
        L::WIDTH
    }

    /// The rows' phases before and after the modes' propagators, the bonds' angles, and the modes' entries.
    fn turns(&self, step: f64) -> Buffer<f64> {
        let phases = |own: f64, cross: f64, second: f64| {
            let shares = [own, cross, second * step * step / 36.0];
            let energy = move |parts: &[f64; 3]| (0..3).map(|k| shares[k] * parts[k]).sum::<f64>();
            self.energies.iter().map(move |parts| Complex64::cis(-step * energy(parts)))
        };
        let [outer, inner] = KICKS;
        let mut all: Vec<_> = phases(0.0, outer, 0.0).chain(phases(0.0, inner, 0.5)).collect();
        all.extend(phases(0.5, inner, 0.5).chain(phases(0.5, outer, 0.0)));
        for share in KICKS {
            all.extend(self.strengths.iter().map(|value| Complex64::cis(value * share * step)));
        }
        all.extend(self.locals.iter().flat_map(|local| local.turns(step / 2.0)));
        let mut turns = Buffer::new(2 * all.len());
        turns.reals_mut().copy_from_slice(cast_slice(&all));
        turns
    }

    fn tile(&self, columns: &[Complex64]) -> Buffer<f64> {
        let scratch = self.locals.iter().map(Local::room::<L>).max().unwrap_or(0);
        columns::across_lanes::<L>(columns, self.energies.len(), scratch)
    }

    fn read(&self, tile: &Buffer<f64>, columns: &mut [Complex64]) {
        columns::from_lanes::<L>(tile, self.energies.len(), columns);
    }

    fn step(
        &self,
        tile: &mut Buffer<f64>,
        _: f64,
        turns: &Buffer<f64>,
        drive: &[Complex64],
    ) -> f64 {
        let populations = self.lanes.run(
            #[inline(always)]
            || [self.advance(tile.packed_mut(), turns.packed(), drive)],
        );
        cast_slice(&populations).iter().copied().fold(0.0, f64::max)
    }
}
