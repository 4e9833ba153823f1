//! The playback map from a channel's samples to its envelope at the grid's nodes.
//!
//! Within each step the played signal is projected onto quadratics. The integrator then sees the
//! signal's first three moments exactly, wherever the samples' edges fall.

use num_complex::Complex64;

use super::{Grid, NODES};
use crate::base::linalg::ZERO;
use crate::signal::Playback;

/// Gauss-Legendre points on [0, 1], with their weights.
const GAUSS: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];
const NEGLIGIBLE: f64 = 1e-7;

pub type Nodes = [Complex64; NODES.len()];

#[derive(Clone)]
pub struct Sampling {
    playback: Playback,
    /// The length of its streams.
    len: usize,
    /// Where each step's entries start.
    starts: Vec<usize>,
    /// A place in the streams, and its weight at each node.
    entries: Vec<(usize, [f64; NODES.len()])>,
}

impl Sampling {
    pub fn new(playback: Playback, count: usize, grid: &Grid) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        let mut row: Vec<(usize, [f64; 3])> = Vec::new();
        let len = playback.stream_len(count, grid.time(grid.plain_steps, 0.0));
        let places = len * playback.stream_count();
        for step in 0..grid.steps {
            let mut add = |place: isize, weights: [f64; 3]| {
                let Some(place) = usize::try_from(place).ok().filter(|&place| place < places)
                else {
                    return;
                };
                let at = row.partition_point(|(known, _)| *known < place);
                if row.get(at).is_none_or(|(known, _)| *known != place) {
                    row.insert(at, (place, [0.0; 3]));
                }
                row[at].1.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            };
            if step < grid.plain_steps {
                let (start, end) = (grid.time(step, 0.0), grid.time(step, 1.0));
                for (time, weight) in quadrature(&playback, start, end) {
                    // Σ_l (2l + 1) P_l(x) P_l(node), for nodes at −1, 0 and 1.
                    let x = 2.0 * (time - start) / grid.step - 1.0;
                    let even = 2.5 * (3.0 * x * x - 1.0);
                    let kernel = [1.0 - 3.0 * x + even, 1.0 - even / 2.0, 1.0 + 3.0 * x + even];
                    let kernel = kernel.map(|kernel| kernel * weight / grid.step);
                    playback.weights(time, time, |place, share| {
                        add(place, kernel.map(|kernel| kernel * share))
                    });
                }
                row.retain(|(_, weights)| weights.iter().any(|w| w.abs() > NEGLIGIBLE));
            } else {
                for node in NODES {
                    let at_node =
                        |share| NODES.map(|other| if other == node { share } else { 0.0 });
                    playback.tail_weights(count, grid.line_time(step, node).0, |place, share| {
                        add(place, at_node(share))
                    });
                }
            }
            entries.append(&mut row);
            starts.push(entries.len());
        }
        Self { playback, len, starts, entries }
    }

    pub fn play(&self, samples: &[Complex64], envelope: &mut [Nodes]) {
        let samples = self.playback.streams(samples, self.len);
        for (nodes, range) in envelope.iter_mut().zip(self.starts.windows(2)) {
            *nodes = [ZERO; 3];
            for (sample, weights) in &self.entries[range[0]..range[1]] {
                nodes
                    .iter_mut()
                    .zip(weights)
                    .for_each(|(node, weight)| *node += samples[*sample] * weight);
            }
        }
    }

    /// Adds the adjoint of `play`.
    pub fn pull_back(&self, by_envelope: &[Nodes], by_samples: &mut [Complex64]) {
        if self.playback.is_plain() {
            return self.gather(by_envelope, by_samples);
        }
        let mut by_streams = vec![ZERO; self.len * self.playback.stream_count()];
        self.gather(by_envelope, &mut by_streams);
        self.playback.pull_back(&by_streams, by_samples);
    }

    fn gather(&self, by_envelope: &[Nodes], by_streams: &mut [Complex64]) {
        for (nodes, range) in by_envelope.iter().zip(self.starts.windows(2)) {
            for (sample, weights) in &self.entries[range[0]..range[1]] {
                by_streams[*sample] +=
                    nodes.iter().zip(weights).map(|(node, w)| node * w).sum::<Complex64>();
            }
        }
    }
}

/// Points and weights on [start, end], on pieces that hold no edge and resolve the filter.
fn quadrature(playback: &Playback, start: f64, end: f64) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    let mut left = start;
    while end - left > 1e-9 * (end - start) {
        let edge = |delay: f64| {
            (((left - delay) * playback.rate + 1e-6).floor() + 1.0) / playback.rate + delay
        };
        let right = playback.delays().map(edge).fold(end, f64::min);
        let pieces = if playback.sigma > 0.0 {
            ((right - left) / (2.5 * playback.sigma)).ceil().min(16.0)
        } else {
            1.0
        };
        let length = (right - left) / pieces;
        for piece in 0..pieces as usize {
            points.extend(
                GAUSS.map(|(x, weight)| (left + (piece as f64 + x) * length, weight * length)),
            );
        }
        left = right;
    }
    points
}
