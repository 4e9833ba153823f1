//! Which of a layer's tiles act on each other, and which channels may play for them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Layer, Role};
use crate::problem::{Channel, DriveOperator};
use crate::signal::{Samples, energy};

/// Modes that no coupling joins count as linked where they mix by this share of the goal.
const COLLIDING: f64 = 0.03;

pub struct Plan {
    /// By mode of the chip.
    tiles: Vec<Option<usize>>,
    /// Two tiles, ascending, with the other modes that they are joined through.
    pub links: BTreeMap<[usize; 2], BTreeSet<usize>>,
    /// By tile: whether its error is followed.
    pub followed: Vec<bool>,
    /// By channel of the chip: the tile that it may play for.
    pub owners: Vec<Option<usize>>,
}

impl Plan {
    /// Every tile is followed, and no channel may change.
    pub fn to_judge(layer: &Layer) -> Self {
        let Layer { chip, goal, .. } = layer;
        let mut tiles = vec![None; chip.hardware.modes.len()];
        for (index, tile) in layer.tiles.iter().enumerate() {
            tile.modes.iter().for_each(|&mode| tiles[mode] = Some(index));
        }
        let mut links = BTreeMap::<_, BTreeSet<_>>::new();
        for (mode, own) in (0..).zip(&tiles).filter_map(|(mode, tile)| Some((mode, (*tile)?))) {
            let coupled = chip.neighbours(mode).iter().map(|link| (link.to, link.through.clone()));
            let mixings = chip.mixings(mode).into_iter();
            let colliding = mixings
                .filter(|mixing| mixing.mixing > COLLIDING * goal.infidelity)
                .map(|mixing| (mixing.modes[0] + mixing.modes[1] - mode, mixing.through));
            for (to, through) in coupled.chain(colliding) {
                let Some(other) = tiles[to].filter(|&other| other != own) else { continue };
                let is_extra = |&mode: &usize| ![Some(own), Some(other)].contains(&tiles[mode]);
                let pair = [own.min(other), own.max(other)];
                links.entry(pair).or_default().extend(through.into_iter().filter(is_extra));
            }
        }
        let owners = vec![None; chip.hardware.channels.len()];
        Self { followed: vec![true; layer.tiles.len()], tiles, links, owners }
    }

    /// The channels of the tiles that miss, and of their neighbours, may change. The tiles that
    /// this can disturb are followed.
    pub fn to_correct(layer: &Layer, samples: &[Samples]) -> Self {
        let (mut plan, channels) = (Self::to_judge(layer), &layer.chip.hardware.channels);
        let near = plan.widened(layer.tiles.iter().map(|tile| tile.misses).collect());
        plan.followed = plan.widened(near.clone());

        // The tiles that a playing line reaches, by whether it is a flux line.
        let mut reached = BTreeSet::new();
        for (channel, _) in channels.iter().zip(samples).filter(|(_, own)| energy(own) > 0.0) {
            reached.extend(plan.driven(channel).map(|tile| (tile, channel.is_flux())));
        }
        let mut fixed = BTreeSet::new();
        for tile in &layer.tiles {
            if let Role::Fixed(own) = &tile.role {
                fixed.extend(own.iter().copied());
            }
        }
        for (index, channel) in channels.iter().enumerate().filter(|(c, _)| !fixed.contains(c)) {
            let owner = channel.drives.first().and_then(|drive| plan.tiles[drive.mode]);
            let Some(tile) = owner.filter(|&tile| near[tile]) else { continue };
            let is_reached = |tile: usize| reached.contains(&(tile, channel.is_flux()));
            let may_play = match layer.tiles[tile].role {
                Role::Fixed(_) | Role::Bystander => false,
                Role::Gate => is_reached(tile),
                Role::Wait if channel.is_flux() => {
                    is_reached(tile) || plan.linked(tile).any(is_reached)
                }
                Role::Wait => is_drive(channel),
            };
            if may_play {
                plan.owners[index] = Some(tile);
                let driven: Vec<_> = plan.driven(channel).collect();
                driven.into_iter().for_each(|tile| plan.followed[tile] = true);
            }
        }
        plan
    }

    pub fn tile_of(&self, mode: usize) -> Option<usize> {
        self.tiles[mode]
    }

    pub fn linked(&self, tile: usize) -> impl Iterator<Item = usize> {
        self.links.keys().filter(move |pair| pair.contains(&tile)).map(move |[a, b]| a + b - tile)
    }

    pub fn driven(&self, channel: &Channel) -> impl Iterator<Item = usize> {
        channel.drives.iter().filter_map(|drive| self.tiles[drive.mode])
    }

    fn widened(&self, chosen: Vec<bool>) -> Vec<bool> {
        let mut wider = chosen.clone();
        for &[a, b] in self.links.keys().filter(|&&[a, b]| chosen[a] || chosen[b]) {
            (wider[a], wider[b]) = (true, true);
        }
        wider
    }
}

/// Whether it is an I/Q line that turns its mode.
pub fn is_drive(channel: &Channel) -> bool {
    let operator = channel.drives.first().map(|drive| drive.operator);
    channel.carrier.is_some() && operator == Some(DriveOperator::X)
}
