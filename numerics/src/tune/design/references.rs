//! Short sequences that every round plays, whatever is believed: they show a readout that has
//! died and a qubit that has jumped, and keep the fit from a frequency's aliases.

use std::f64::consts::FRAC_PI_2;

use super::recipe::Writer;
use crate::tune::estimate::{CountsModel, PulseTrain, Vector};

/// The Ramsey sequences' waits in ns, between levels 0 and 1 and between 1 and 2. No wrong frequency
/// agrees with the right one at all of them.
const WAITS: [&[f64]; 2] = [&[0.0, 70.0, 200.0], &[0.0, 15.0, 40.0, 110.0]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    /// A qubit in a level, and any other in level 0.
    Level {
        qubit: usize,
        level: usize,
    },
    Ramsey,
}

/// The survey, `round` 0, has every wait, since its frequencies may be off by a turn between two
/// probes. Later rounds have the shortest, and each other in turn.
pub fn references(model: &CountsModel, x: &Vector, round: usize) -> Vec<(Reference, PulseTrain)> {
    let mut all = Vec::new();
    for qubit in 0..model.qubits.len() {
        let site = model.sites.iter().position(|site| site.holds(&[qubit])).unwrap_or(0);
        let probes: Vec<_> = (0..2).map_while(|level| model.probe(qubit, level)).collect();
        let mut own = Vec::new();
        for level in 0..=probes.len() {
            let mut writer = Writer::new(model, x, site);
            writer.play(probes[..level].iter().flat_map(|&probe| [(probe, 0.0); 2]));
            own.push((Reference::Level { qubit, level }, writer.finish()));
        }
        let waits = |level: usize| {
            let own = WAITS[level].len() - 1 - round.saturating_sub(1) % (WAITS[level].len() - 1);
            let plays = move |&index: &usize| round == 0 || index == 0 || index == own;
            (0..WAITS[level].len()).filter(plays).map(move |index| (level, WAITS[level][index]))
        };
        for (level, wait) in (0..probes.len()).flat_map(waits) {
            // The last flip shows level 1 as 0, to a readout that cannot tell it from level 2.
            let flip = vec![(probes[0], 0.0); 2 * level];
            for phase in [0.0, FRAC_PI_2] {
                let mut writer = Writer::new(model, x, site);
                writer.play(flip.iter().copied().chain([(probes[level], 0.0)]));
                writer.wait(wait);
                writer.play([(probes[level], phase)].into_iter().chain(flip.iter().copied()));
                own.push((Reference::Ramsey, writer.finish()));
            }
        }
        all.extend(own.into_iter().filter(|(_, own)| own.duration <= model.sites[site].longest));
    }
    all
}
