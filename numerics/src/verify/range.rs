//! Where to look in a robust range, as a box with one coordinate in [−1, 1] for each error.
//!
//! An error can turn the final states by a known phase at most, so the figures cannot oscillate
//! faster than that along its axis. The points follow that phase.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::figures::Trial;
use crate::physics::Port;
use crate::problem::Robust;

/// In rad: the phase between neighbouring points in the middle of an axis.
const SPACING: f64 = 1.0;
/// An axis with less phase from its centre to its end holds under half an oscillation.
const NARROW: f64 = 1.5;
/// The fewest points on an axis that has a grid.
const FEWEST: usize = 7;
/// Up to so many narrow axes, all their corners are taken; beyond, as many are drawn.
const CORNER_AXES: usize = 8;
const INNER_POINTS: usize = 32;

pub type Point = Vec<f64>;

pub struct Range {
    /// The points on each axis; zero for a narrow one among many, which only has its ends.
    counts: Vec<usize>,
}

impl Range {
    pub fn new(robust: &Robust, trial: &Trial) -> Self {
        let phases = phases(robust, trial);
        let count = |&phase: &f64| match phase {
            ..=NARROW if phases.len() > 2 => 0,
            _ => (2 * (FRAC_PI_2 * phase / SPACING).ceil().min(1e9) as usize + 1).max(FEWEST),
        };
        Self { counts: phases.iter().map(count).collect() }
    }

    /// About as many as `points` gives.
    pub fn size(&self) -> f64 {
        let grid: f64 = self.counts.iter().map(|&count| count.max(1) as f64).product();
        grid * f64::from(1 << self.narrow().count().min(CORNER_AXES))
    }

    /// The same box with no grid, for a range that is too wide to check.
    pub fn sparse(&self) -> Self {
        Self { counts: vec![0; self.counts.len()] }
    }

    /// The largest distance between neighbouring points on each axis.
    pub fn spacings(&self) -> Vec<f64> {
        self.counts
            .iter()
            .map(|&count| if count == 0 { 2.0 } else { PI / (count - 1) as f64 })
            .collect()
    }

    fn narrow(&self) -> impl Iterator<Item = usize> {
        (0..self.counts.len()).filter(|&axis| self.counts[axis] == 0)
    }

    /// Chebyshev's points on each grid, since a pulse that is made for a range ripples fastest at
    /// its ends. Each is combined with the narrow axes' corners.
    pub fn points(&self) -> Vec<Point> {
        let (narrow, mut rng): (Vec<_>, _) =
            (self.narrow().collect(), ChaCha8Rng::seed_from_u64(0));
        let centre = vec![0.0; self.counts.len()];
        let mut corner = |bits: usize| {
            let mut point = centre.clone();
            for (place, &axis) in narrow.iter().enumerate() {
                let is_high =
                    if place < CORNER_AXES { bits >> place & 1 == 1 } else { rng.random() };
                point[axis] = if is_high { 1.0 } else { -1.0 };
            }
            point
        };
        let mut points: Vec<_> = (0..1 << narrow.len().min(CORNER_AXES)).map(&mut corner).collect();
        for (axis, &count) in self.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let place = |k: usize| (PI * (k as f64 / (count - 1) as f64 - 0.5)).sin();
            points = points
                .iter()
                .flat_map(|point| (0..count).map(move |k| moved(point, axis, place(k))))
                .collect();
        }
        if !narrow.is_empty() {
            points.extend(
                narrow.iter().flat_map(|&axis| [-1.0, 1.0].map(|end| moved(&centre, axis, end))),
            );
            let mut inner = |_| centre.iter().map(|_| rng.random_range(-1.0..1.0)).collect();
            points.extend((0..INNER_POINTS.max(points.len() / 4)).map(&mut inner));
        }
        points
    }
}

/// `point` with another `place` on one axis.
pub fn moved(point: &[f64], axis: usize, place: f64) -> Point {
    let mut moved = point.to_vec();
    moved[axis] = place.clamp(-1.0, 1.0);
    moved
}

/// For each error, the phase in rad by which its range can turn the gate's states apart.
fn phases(robust: &Robust, Trial { simulation, target, .. }: &Trial) -> Vec<f64> {
    let system = simulation.system;
    let (space, hamiltonian) = (system.space(), &system.hamiltonian);
    let amplitudes = target.inputs.iter().chain(target.code.iter()).enumerate();
    let filled = amplitudes.filter(|(_, amplitude)| amplitude.norm_sqr() > 1e-2);
    let mut rows: Vec<_> = filled.map(|(at, _)| at % space.dimension()).collect();
    rows.sort_unstable();
    rows.dedup();
    let top =
        |mode: usize| rows.iter().map(|&row| space.level(row, mode)).fold(1, usize::max) as f64;
    let detunings = robust
        .detuning
        .iter()
        .enumerate()
        .map(|(mode, range)| TAU * range * system.duration * top(mode));

    let area = |(channel, range): (usize, &f64)| {
        let (samples, own) = (&simulation.waveforms[channel], &system.hardware.channels[channel]);
        let ports =
            hamiltonian.ports.iter().filter(|port| port.lines.iter().any(|line| line.0 == channel));
        let rate = |size: f64| -> f64 {
            let w = |port: &Port, size: f64| {
                port.coefficient(|other| (size * f64::from(other == channel)).into())
            };
            let spread = |port: &Port| match port.backward.is_zero() {
                true => top(port.mode),
                false => 2.0 * port.forward.norm_bound().min(top(port.mode).sqrt()),
            };
            ports
                .clone()
                .map(|port| (w(port, size * (1.0 + range)) - w(port, size)).norm() * spread(port))
                .sum()
        };
        let size =
            |sample: &Complex64| if own.carrier.is_some() { sample.norm() } else { sample.re };
        samples.iter().map(|sample| rate(size(sample))).sum::<f64>() / own.awg.rate
    };
    let ranges = robust.detuning.iter().chain(&robust.amplitude);
    let phases = detunings.chain(robust.amplitude.iter().enumerate().map(area));
    ranges.zip(phases).filter(|(range, _)| **range != 0.0).map(|(_, phase)| phase).collect()
}
