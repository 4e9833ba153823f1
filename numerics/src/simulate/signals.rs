//! What the channels play at the nodes of an integrator's steps.

use std::collections::BTreeMap;
use std::ops::Range;

use num_complex::Complex64;

use crate::base::linalg::ZERO;
use crate::problem::Channel;
use crate::signal::{Playback, Samples};

/// Steps whose lengths and places in their samples differ by less than this many samples are alike.
const ALIKE: f64 = 1e-9;
/// The most weights that are remembered for one AWG.
const MOST_WEIGHTS: usize = 1 << 18;

/// What a step shares with every other of its length that starts at the same place in a sample.
struct Pattern {
    /// For each node, the weights on the streams, by their place from the step's own sample.
    weights: Vec<Vec<(isize, f64)>>,
    /// For each channel and node, the carrier's turn since the step's start.
    turns: Vec<Complex64>,
}

impl Pattern {
    /// `place` is the step's start, in samples from that of the sample at its centre.
    fn new(
        playback: &Playback,
        channels: &[Channel],
        nodes: &[f64],
        place: f64,
        length: f64,
    ) -> Self {
        let start = place / playback.rate;
        let at = |node: &f64| {
            let mut weights = Vec::new();
            playback.weights(start + node * length, start + length / 2.0, |place, weight| {
                weights.push((place, weight))
            });
            weights
        };
        let turns = channels
            .iter()
            .flat_map(|channel| nodes.iter().map(|node| channel.phasor(node * length)));
        Self { weights: nodes.iter().map(at).collect(), turns: turns.collect() }
    }
}

/// Neighbouring channels on one AWG.
struct Group {
    channels: Range<usize>,
    playback: Playback,
    patterns: BTreeMap<[i64; 2], Pattern>,
    /// How many the patterns hold.
    weights: usize,
}

pub struct Signals<'a> {
    channels: &'a [Channel],
    streams: &'a [Samples],
    nodes: &'static [f64],
    groups: Vec<Group>,
    values: Vec<Complex64>,
}

impl<'a> Signals<'a> {
    /// `streams` are each channel's, of its [`Playback`]. `nodes` are fractions of a step.
    pub fn new(channels: &'a [Channel], streams: &'a [Samples], nodes: &'static [f64]) -> Self {
        let playbacks: Vec<_> = channels.iter().map(Playback::new).collect();
        let mut first = 0;
        let group = |alike: &[Playback]| {
            let (playback, channels) = (alike[0].clone(), first..first + alike.len());
            first = channels.end;
            Group { channels, playback, patterns: BTreeMap::new(), weights: 0 }
        };
        let groups = playbacks.chunk_by(|a, b| a == b).map(group).collect();
        Self { channels, streams, nodes, groups, values: vec![ZERO; nodes.len() * channels.len()] }
    }

    /// For each node, each channel's (I + iQ) e^{2πi·carrier·t}. No sample's edge may lie within the
    /// step, unless that is outside the gate.
    pub fn during(&mut self, start: f64, length: f64) -> impl Iterator<Item = &[Complex64]> {
        let (nodes, count) = (self.nodes, self.channels.len());
        let (mut carrier, mut phasor) = (None, Complex64::ONE);
        for group in &mut self.groups {
            let rate = group.playback.rate;
            let own = ((start + length / 2.0) * rate).floor();
            let place = start * rate - own;
            let key = [place, length * rate].map(|samples| (samples / ALIKE).round() as i64);
            let channels = &self.channels[group.channels.clone()];
            if group.weights > MOST_WEIGHTS {
                (group.patterns, group.weights) = Default::default();
            }
            let pattern = group.patterns.entry(key).or_insert_with(|| {
                let pattern = Pattern::new(&group.playback, channels, nodes, place, length);
                group.weights += pattern.weights.iter().map(Vec::len).sum::<usize>();
                pattern
            });
            let first = own as isize * group.playback.stream_count() as isize;
            for (index, turns) in group.channels.clone().zip(pattern.turns.chunks(nodes.len())) {
                let channel = &self.channels[index];
                if channel.carrier != carrier {
                    (carrier, phasor) = (channel.carrier, channel.phasor(start));
                }
                let value = |place: isize| {
                    self.streams[index].get((first + place) as usize).unwrap_or(&ZERO)
                };
                for (node, (weights, turn)) in pattern.weights.iter().zip(turns).enumerate() {
                    let envelope =
                        weights.iter().map(|&(place, weight)| value(place) * weight).sum();
                    self.values[node * count + index] = channel.mixed(envelope) * phasor * turn;
                }
            }
        }
        self.values.chunks(count.max(1))
    }
}
