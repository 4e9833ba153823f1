//! A layer's error from those of its clusters.
//!
//! Let R = Y − F be a cluster's residual, and P_g R its mean over the states of all but the tile g.
//! To first order in what the tiles do to each other, the layer's residual is a sum of orthogonal parts:
//!
//! - for each tile, L_g = R_g + Σ_h (P_g R_gh − R_g), in which the neighbours add as amplitudes;
//! - for each linked pair, K_gh = R_gh − P_g R_gh − P_h R_gh, which depends on both, as a ZZ does.
//!
//! The infidelity is the sum of their squares, and a tile's error in context that of those it is in.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use super::plan::{Plan, is_drive};
use super::{Layer, Role, Tile};
use crate::base::linalg::{Matrix, ZERO, norm_squared};
use crate::base::parallel::try_map;
use crate::context::{self, Chip, Cut};
use crate::physics::{Model, Models, Space, Target, Truncation, fit_bare};
use crate::problem::{
    Approximation, Channel, DriveOperator, Frame, Gate, Method, Mode, ModeState, Problem, Robust,
    State,
};
use crate::signal::{Samples, energy};
use crate::{Control, Error};

/// The most levels of a mode that no gate acts on. Its level 2 gives the ZZ.
const IDLE_LEVELS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// One tile, judged as verification would.
    Alone,
    /// The same under its own channels only.
    Undisturbed,
    /// On the design levels, whose error cancels between a pair and its two tiles.
    Coarse,
}

/// What is simulated: the tiles, and further modes that start in level 0.
type Key = (Kind, Vec<usize>, BTreeSet<usize>);

pub struct Cluster {
    pub models: Models,
    /// Of the chip.
    pub modes: Vec<usize>,
    /// Each channel's place among the expansion's.
    pub channels: Vec<usize>,
    /// By own mode.
    pub free_z_modes: Vec<bool>,
    /// Its factor in each L_g.
    pub count: f64,
    pub sides: Vec<Side>,
    /// The rows in which a mode of some other tile is excited. That error is the other tile's.
    foreign: Vec<usize>,
}

/// One tile within a cluster.
pub struct Side {
    pub tile: usize,
    /// In a pair: the cluster without the other tile.
    apart: Option<usize>,
    /// A place in the cluster's states, that in the tile's, and the other tile's entry of F there.
    entries: Vec<(usize, usize, Complex64)>,
    /// The other tile's number of inputs.
    others: f64,
}

pub struct Expansion {
    /// The first are the followed tiles alone.
    pub clusters: Vec<Cluster>,
    /// By tile, its cluster alone; none if it is not followed.
    pub alone: Vec<Option<usize>>,
    /// The channels of the chip that play, or may.
    pub channels: Vec<usize>,
    /// By tile: F.
    pub targets: Vec<Matrix>,
}

pub struct Parts {
    /// L, by tile.
    pub local: Vec<Matrix>,
    /// K, by cluster.
    pub joint: Vec<Option<Matrix>>,
}

/// ‖A‖² / n̄.
pub fn mean_square(part: &Matrix) -> f64 {
    norm_squared(part) / part.ncols().max(1) as f64
}

impl Expansion {
    pub fn new(
        layer: &Layer,
        plan: &Plan,
        samples: &[Samples],
        control: &Control,
    ) -> Result<Self, Error> {
        let mut counts = BTreeMap::<Key, f64>::new();
        let mut add = |kind, tiles: &[usize], extra: &BTreeSet<usize>, count: f64| {
            *counts.entry((kind, tiles.to_vec(), extra.clone())).or_default() += count;
        };
        for (index, tile) in layer.tiles.iter().enumerate().filter(|(at, _)| plan.followed[*at]) {
            add(Kind::Alone, &[index], &BTreeSet::new(), 1.0);
            if matches!(tile.role, Role::Fixed(_)) {
                add(Kind::Undisturbed, &[index], &BTreeSet::new(), -1.0);
            }
        }
        for (pair, through) in &plan.links {
            if pair.iter().any(|&tile| plan.followed[tile]) {
                add(Kind::Coarse, pair, through, 1.0);
                pair.iter().for_each(|&tile| add(Kind::Coarse, &[tile], through, -1.0));
            }
        }
        let is_live =
            |&channel: &usize| plan.owners[channel].is_some() || energy(&samples[channel]) > 0.0;
        let channels: Vec<_> = (0..samples.len()).filter(is_live).collect();
        let counts: Vec<_> = counts.into_iter().collect();
        // What the rotating-wave approximation drops counts in each tile alone.
        let mut cheap = layer.chip.clone();
        if cheap.hardware.channels.iter().all(|channel| is_drive(channel) || channel.is_flux()) {
            cheap.approximation = Approximation::Rwa;
        }
        let mut clusters = try_map(counts.iter(), true, |(key, count)| {
            Cluster::new(layer, (plan, &cheap), (key, *count), &channels, control)
        })?;

        let place = |key: &Key| counts.binary_search_by(|(other, _)| other.cmp(key)).ok();
        let single =
            |kind, tile: usize, extra: &BTreeSet<usize>| place(&(kind, vec![tile], extra.clone()));
        let target = |tile: &Tile| {
            let mode =
                |&at: &usize| Mode { spectator: false, ..layer.chip.hardware.modes[at].clone() };
            let modes: Vec<_> = tile.modes.iter().map(mode).collect();
            (*Target::new(&tile.gate, &modes, &tile.space(layer)).outputs).clone()
        };
        let targets: Vec<_> = layer.tiles.iter().map(target).collect();
        for (cluster, ((_, tiles, extra), _)) in clusters.iter_mut().zip(&counts) {
            for position in 0..tiles.len() {
                let mut side = cluster.side(layer, tiles, position, &targets);
                side.apart = single(Kind::Coarse, side.tile, extra).filter(|_| tiles.len() > 1);
                cluster.sides.push(side);
            }
        }
        let alone = (0..layer.tiles.len()).map(|tile| single(Kind::Alone, tile, &BTreeSet::new()));
        Ok(Self { alone: alone.collect(), clusters, channels, targets })
    }

    /// From each cluster's `residual`, on the design levels. A tile that is not followed has no L.
    pub fn parts(&self, residual: impl Fn(usize) -> Matrix) -> Parts {
        let mut local: Vec<_> = self.targets.iter().map(|target| target.map(|_| ZERO)).collect();
        let mut joint = Vec::new();
        for (index, cluster) in self.clusters.iter().enumerate() {
            let (means, rest) = self.split(cluster, residual(index));
            for (side, mean) in cluster.sides.iter().zip(means) {
                if self.alone[side.tile].is_some() {
                    local[side.tile] += mean.scale(cluster.count);
                }
            }
            joint.push(rest);
        }
        Parts { local, joint }
    }

    /// What a `tile` and its neighbours do to each other: Σ ‖K‖², and the same of their terms in L.
    pub fn interaction(&self, tile: usize, residual: impl Fn(usize) -> Matrix) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (index, pair) in self.clusters.iter().enumerate() {
            if pair.sides.len() < 2 || pair.sides.iter().all(|side| side.tile != tile) {
                continue;
            }
            let (means, rest) = self.split(pair, residual(index));
            sums[0] += rest.as_ref().map_or(0.0, mean_square);
            for (mean, apart) in means.iter().zip(pair.sides.iter().filter_map(|side| side.apart)) {
                let without = self.split(&self.clusters[apart], residual(apart)).0;
                sums[1] += mean_square(&(mean - &without[0]));
            }
        }
        sums
    }

    /// Each P_g R, and a pair's K.
    fn split(&self, cluster: &Cluster, mut residual: Matrix) -> (Vec<Matrix>, Option<Matrix>) {
        let mean = |side: &Side| {
            let mut mean = self.targets[side.tile].map(|_| ZERO);
            for &(place, own, factor) in &side.entries {
                mean[own] += factor.conj() * residual[place] / side.others;
            }
            mean
        };
        let means: Vec<_> = cluster.sides.iter().map(mean).collect();
        let [first, second] = &cluster.sides[..] else { return (means, None) };
        // Both means hold the part along F itself.
        let target = &self.targets[second.tile];
        let along = target.dotc(&means[1]) / target.ncols() as f64;
        first.embed(&means[0], -1.0, &mut residual);
        second.embed(&(&means[1] - target * along), -1.0, &mut residual);
        cluster.foreign.iter().for_each(|&row| residual.fill_row(row, ZERO));
        (means, Some(residual))
    }

    /// By tile, the error in context.
    pub fn errors(&self, Parts { local, joint }: &Parts) -> Vec<f64> {
        let mut errors: Vec<_> = local.iter().map(mean_square).collect();
        for (cluster, part) in self.clusters.iter().zip(joint) {
            let error = part.as_ref().map_or(0.0, mean_square);
            cluster.sides.iter().for_each(|side| errors[side.tile] += error);
        }
        errors
    }
}

impl Parts {
    /// The squared residual of all the tiles together.
    pub fn total(&self) -> f64 {
        self.local.iter().chain(self.joint.iter().flatten()).map(mean_square).sum()
    }
}

impl Side {
    /// Adds `weight` times the tile's `part`, with the other tile's gate, to the cluster's `states`.
    pub fn embed(&self, part: &Matrix, weight: f64, states: &mut Matrix) {
        for &(place, own, factor) in &self.entries {
            states[place] += factor * part[own] * weight;
        }
    }
}

impl Tile {
    /// Its modes on their design levels.
    pub(super) fn space(&self, layer: &Layer) -> Space {
        let most = if matches!(self.role, Role::Wait | Role::Bystander) {
            IDLE_LEVELS.max(self.gate.from.len() + 1)
        } else {
            usize::MAX
        };
        let levels =
            self.modes.iter().map(|&mode| layer.chip.hardware.modes[mode].levels.min(most));
        Space::new(&levels.collect::<Vec<_>>())
    }
}

impl Cluster {
    /// Without its sides. Of the chip's channels it hears the `live` ones.
    fn new(
        layer: &Layer,
        (plan, cheap): (&Plan, &Chip),
        ((kind, tiles, extra), count): (&Key, f64),
        live: &[usize],
        control: &Control,
    ) -> Result<Self, Error> {
        let tiles: Vec<_> = tiles.iter().map(|&tile| &layer.tiles[tile]).collect();
        let mut modes: Vec<_> =
            tiles.iter().flat_map(|tile| &tile.modes).chain(extra).copied().collect();
        modes.sort_unstable();
        let chip = if *kind == Kind::Coarse { cheap } else { layer.chip };
        let (mut levels, mut free_z_modes) = (Vec::new(), Vec::new());
        for mode in &modes {
            let own =
                tiles.iter().find_map(|tile| Some((tile, tile.modes.binary_search(mode).ok()?)));
            let idle = chip.hardware.modes[*mode].levels.min(IDLE_LEVELS);
            levels.push(own.map_or(idle, |(tile, own)| tile.space(layer).levels()[own]));
            free_z_modes.push(own.is_some_and(|(tile, _)| tile.gate.virtual_z));
        }
        let finest = modes.iter().map(|&mode| chip.hardware.modes[mode].verify_levels);
        let finest = if *kind == Kind::Coarse { levels.clone() } else { finest.collect() };
        let Cut { mut hardware, channels: reaching, mut truncation, .. } =
            chip.cut(&context::Cluster { modes: modes.clone(), levels: finest }, control)?;
        if layer.is_one_gate && *kind == Kind::Alone {
            hardware = fit_bare(&chip.hardware.subset(&modes).0, chip.approximation, control)?;
            truncation = Truncation::finest(&hardware, chip.approximation);
        }
        for (mode, &levels) in hardware.modes.iter_mut().zip(&levels) {
            (mode.levels, mode.spectator) = (levels, false);
        }

        let is_heard = |channel: &usize| match (kind, &tiles[0].role) {
            (Kind::Undisturbed, Role::Fixed(own)) => own.contains(channel),
            _ => true,
        };
        let place =
            |channel: usize| live.binary_search(&channel).ok().filter(|_| is_heard(&channel));
        let heard = std::mem::take(&mut hardware.channels).into_iter().zip(reaching);
        let mut channels: Vec<usize>;
        (hardware.channels, channels) =
            heard.filter_map(|(own, at)| Some((own, place(at)?))).unzip();
        if channels.is_empty() {
            // The kernels need a port.
            hardware.channels.push(unconnected(
                &layer.chip.hardware.channels[live.first().copied().unwrap_or(0)],
            ));
            channels.push(0);
        }

        let robust = layer.robust.as_ref().filter(|_| *kind == Kind::Alone).map(|whole| Robust {
            detuning: modes.iter().map(|&mode| whole.detuning[mode]).collect(),
            amplitude: channels
                .iter()
                .map(|&at| live.get(at).map_or(0.0, |&c| whole.amplitude[c]))
                .collect(),
        });
        let problem = Problem {
            gate: product(&tiles, &modes, layer.frames),
            duration: layer.duration,
            shortest: false,
            method: Method::Whole,
            verify_approximation: chip.approximation,
            goal: layer.goal,
            pulse: tiles[0].pulse.clone(),
            hardware,
            approximation: cheap.approximation,
            robust,
        };
        let fine = Model::new(&problem, &truncation, control)?;
        let design = match kind {
            Kind::Coarse => fine.clone(),
            _ => Model::new(&problem, &Truncation::design(&problem), control)?,
        };
        let space = design.system.space();
        let borrowed: Vec<_> = (0..modes.len())
            .filter(|&m| extra.contains(&modes[m]) && plan.tile_of(modes[m]).is_some())
            .collect();
        let is_foreign = |&row: &usize| borrowed.iter().any(|&mode| space.level(row, mode) > 0);
        let foreign = (0..space.dimension()).filter(is_foreign).collect();
        let models = Models { problem, design, fine };
        Ok(Self { models, modes, channels, free_z_modes, count, sides: Vec::new(), foreign })
    }

    fn side(&self, layer: &Layer, tiles: &[usize], position: usize, targets: &[Matrix]) -> Side {
        let space = self.models.design.system.space();
        // What each of a tile's basis states adds to the cluster's row.
        let offsets = |tile: usize| -> Vec<usize> {
            let (tile, own) = (&layer.tiles[tile], layer.tiles[tile].space(layer));
            let stride =
                |mode: &usize| space.stride(self.modes.partition_point(|other| other < mode));
            let offset = |row| {
                tile.modes
                    .iter()
                    .zip(own.label(row))
                    .map(|(mode, level)| level * stride(mode))
                    .sum()
            };
            (0..own.dimension()).map(offset).collect()
        };
        let (tile, other) = (tiles[position], tiles.get(1 - position).copied());
        let (rows, inputs) = (offsets(tile), targets[tile].ncols());
        let nothing = Matrix::identity(1, 1);
        let (gate, gate_rows) =
            other.map_or((&nothing, vec![0]), |other| (&targets[other], offsets(other)));
        let mut entries = Vec::new();
        for (at, &factor) in gate.iter().enumerate().filter(|(_, factor)| **factor != ZERO) {
            let (offset, other_input) = (gate_rows[at % gate.nrows()], at / gate.nrows());
            for own in 0..rows.len() * inputs {
                let input = own / rows.len();
                let column = if position == 0 {
                    input * gate.ncols() + other_input
                } else {
                    other_input * inputs + input
                };
                entries.push((
                    column * space.dimension() + rows[own % rows.len()] + offset,
                    own,
                    factor,
                ));
            }
        }
        Side { tile, apart: None, entries, others: gate.ncols() as f64 }
    }

    /// Its channels' samples, out of the expansion's.
    pub fn heard(&self, samples: &[Samples]) -> Vec<Samples> {
        self.channels.iter().map(|&at| samples.get(at).cloned().unwrap_or_default()).collect()
    }
}

/// The tiles' gates side by side on `modes`. The first tile is the most significant.
fn product(tiles: &[&Tile], modes: &[usize], frames: &[f64]) -> Gate {
    let ground: State = vec![(Complex64::ONE, vec![ModeState::Level(0); modes.len()])];
    let (mut from, mut to) = (vec![ground.clone()], vec![ground]);
    let (mut matrix, mut z_phases) = (Matrix::identity(1, 1), vec![0.0; modes.len()]);
    for Tile { modes: own, gate, .. } in tiles {
        let places: Vec<_> =
            own.iter().map(|mode| modes.partition_point(|other| other < mode)).collect();
        let joined = |before: &State, added: &State| -> State {
            let mut terms = State::new();
            for ((weight, values), (factor, more)) in
                before.iter().flat_map(|a| added.iter().map(move |b| (a, b)))
            {
                let mut values = values.clone();
                places.iter().zip(more).for_each(|(&place, &value)| values[place] = value);
                terms.push((weight * factor, values));
            }
            terms
        };
        for (states, added) in [(&mut from, &gate.from), (&mut to, &gate.to)] {
            *states = states.iter().flat_map(|a| added.iter().map(|b| joined(a, b))).collect();
        }
        matrix = matrix.kronecker(&gate.matrix);
        places.iter().zip(&gate.z_phases).for_each(|(&place, &phase)| z_phases[place] = phase);
    }
    let frame = Frame::Given(modes.iter().map(|&mode| frames[mode]).collect());
    Gate { from, to, matrix: matrix.into(), frame, z_phases, ..tiles[0].gate.clone() }
}

/// The channel as it would be if it acted on nothing.
pub fn unconnected(channel: &Channel) -> Channel {
    let mut channel = channel.clone();
    let operator = if channel.carrier.is_some() { DriveOperator::X } else { DriveOperator::Number };
    channel.drives.truncate(1);
    for drive in &mut channel.drives {
        (drive.mode, drive.strength, drive.operator) = (0, 0.0, operator);
    }
    channel
}
