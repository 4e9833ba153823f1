//! The avoided crossings that a steady flux can reach, and that give a gate.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::base::linalg::{Matrix, column_of};
use crate::physics::{Model, System};

/// The most states with one number of excitations that are searched.
const MOST_STATES: usize = 24;
/// The amplitudes on either side of zero that are scanned for a crossing, and for a helper.
const POINTS: i32 = 24;
const HELPER_POINTS: i32 = 24;
/// Two levels cross only while they hold this much of their two bare states.
const LEAST_WEIGHT: f64 = 1.3;
/// Labs take the positive of two amplitudes that are about alike.
const NEGATIVE_COST: f64 = 1.05;

#[derive(Clone, Debug)]
pub struct Crossing {
    pub channel: usize,
    /// In full scales.
    pub amplitude: f64,
    /// The change of amplitude that detunes the two levels by their gap.
    pub width: f64,
    /// A channel that opens the gap or brings the crossing within reach, with its amplitude.
    pub helper: Option<(usize, f64)>,
    /// The same crossing's amplitude on the other side of zero, over this one's.
    pub mirror: Option<f64>,
    /// The time on resonance that the gate takes, in ns.
    pub time: f64,
    /// One turn of the two levels' detuning at rest, in ns.
    pub period: f64,
    /// The conditional phase that a whole cycle is to give; none for a swap.
    pub phase: Option<f64>,
}

/// Two bare states, by their place in the block, and the share of a cycle that the gate needs.
struct Pair {
    states: [usize; 2],
    cycles: f64,
}

/// The states with one number of excitations, under steady flux.
pub struct Spectroscopy<'a> {
    system: &'a System,
    block: Vec<usize>,
    /// The drift, and each port's operator, within the block.
    drift: DMatrix<f64>,
    ports: Vec<DMatrix<f64>>,
    pairs: Vec<Pair>,
    phase: Option<f64>,
    /// The modes that the inputs excite.
    qubits: Vec<usize>,
}

impl<'a> Spectroscopy<'a> {
    /// For a gate on the first `inputs` of the target, if that is a swap among basis states with as
    /// many excitations, or a phase that depends on two modes.
    pub fn new(Model { system, target }: &'a Model, inputs: usize) -> Option<Self> {
        let space = system.space();
        let state = |k| column_of(&target.inputs, k).iter().position(|x| x.norm_sqr() > 0.99);
        let rows: Vec<usize> = (0..inputs).map(state).collect::<Option<_>>()?;
        let gate = Matrix::from_fn(inputs, inputs, |j, k| target.outputs[(rows[j], k)]);
        let quanta = space.weighted_numbers(&vec![1.0; space.levels().len()]);
        let entries = (0..inputs).flat_map(|j| (0..inputs).map(move |k| (j, k)));
        let swaps: Vec<_> =
            entries.filter(|&(j, k)| j != k && gate[(j, k)].norm() > 1e-6).collect();
        let keeps = swaps.iter().all(|&(j, k)| quanta[rows[j]] == quanta[rows[k]]);
        if !keeps || (gate.norm_squared() - inputs as f64).abs() > 1e-6 || inputs != 4 {
            return None;
        }
        let phase = swaps
            .is_empty()
            .then(|| (gate[(0, 0)] * gate[(3, 3)] / (gate[(1, 1)] * gate[(2, 2)])).arg());
        if phase.is_some_and(|phase| phase.abs() < 1e-6) {
            return None;
        }

        let own = rows[swaps.first().map_or(3, |swap| swap.0)];
        let block: Vec<_> = (0..quanta.len()).filter(|&row| quanta[row] == quanta[own]).collect();
        let place = |row: usize| block.binary_search(&row).ok();
        let qubits: Vec<_> = (0..space.levels().len())
            .filter(|&m| rows.iter().any(|&row| space.level(row, m) > 0))
            .collect();
        let pairs = match swaps.first() {
            Some(&(j, k)) => vec![Pair {
                states: [place(own)?, place(rows[k])?],
                cycles: gate[(j, k)].norm().min(1.0).asin() / PI,
            }],
            None => {
                let doubles = qubits
                    .iter()
                    .filter(|&&m| space.levels()[m] > 2)
                    .filter_map(|&m| place(2 * space.stride(m)));
                doubles
                    .map(|double| Some(Pair { states: [place(own)?, double], cycles: 1.0 }))
                    .collect::<Option<_>>()?
            }
        };
        if block.len() > MOST_STATES {
            return None;
        }
        let within = |entries: &mut dyn Iterator<Item = (usize, usize, f64)>| {
            let mut matrix = DMatrix::zeros(block.len(), block.len());
            for (row, column, value) in entries {
                if let Some(at) = place(row).zip(place(column)) {
                    matrix[at] += value;
                }
            }
            matrix
        };
        let hamiltonian = &system.hamiltonian;
        let levels = block
            .iter()
            .map(|&row| (row, row, hamiltonian.energies[row] - hamiltonian.energies[own]));
        let drift = within(&mut levels.chain(hamiltonian.coupling.entries()));
        let ports = hamiltonian
            .ports
            .iter()
            .map(|port| within(&mut port.forward.entries().chain(port.backward.entries())));
        Some(Self { system, ports: ports.collect(), drift, block, pairs, phase, qubits })
    }

    /// The gentlest first. A helper gets the least amplitude that makes the gate fit in `room` ns.
    pub fn crossings(&self, room: f64) -> Vec<Crossing> {
        let channels = &self.system.hardware.channels;
        let flux = (0..channels.len()).filter(|&channel| channels[channel].is_flux());
        let (own, couplers): (Vec<_>, Vec<_>) =
            flux.partition(|&c| self.qubits.contains(&channels[c].drives[0].mode));
        let mut found = Vec::new();
        for (&channel, pair) in
            own.iter().flat_map(|channel| self.pairs.iter().map(move |pair| (channel, pair)))
        {
            let alone = self.on_either_side(pair, channel, None);
            let others = own.iter().filter(|&&other| other != channel && alone.is_empty());
            if alone.iter().all(|crossing| crossing.time > room) {
                found.extend(
                    couplers
                        .iter()
                        .chain(others)
                        .filter_map(|&helper| self.helped(pair, channel, helper, room)),
                );
            }
            found.extend(alone);
        }
        let cost = |crossing: &Crossing| {
            let size = |amplitude: f64| {
                amplitude.abs() * if amplitude < 0.0 { NEGATIVE_COST } else { 1.0 }
            };
            let is_late = crossing.time > self.system.duration;
            (
                is_late,
                size(crossing.amplitude)
                    + crossing.helper.map_or(0.0, |(_, amplitude)| size(amplitude)),
            )
        };
        found.sort_by(|a, b| cost(a).partial_cmp(&cost(b)).unwrap_or(std::cmp::Ordering::Equal));
        found.retain(|crossing| crossing.time < 2.0 * self.system.duration);
        found
    }

    /// The first that fits in `room` as the helper's amplitude grows, or else the fastest.
    fn helped(&self, pair: &Pair, channel: usize, helper: usize, room: f64) -> Option<Crossing> {
        let spacing = 0.95 * self.system.hardware.channels[helper].limit / f64::from(HELPER_POINTS);
        let amplitudes = (1..=HELPER_POINTS).flat_map(|k| [k, -k]).map(|k| spacing * f64::from(k));
        let mut fastest: Option<Crossing> = None;
        for crossing in amplitudes
            .flat_map(|amplitude| self.on_either_side(pair, channel, Some((helper, amplitude))))
        {
            if crossing.time <= room {
                return Some(crossing);
            }
            fastest = fastest.filter(|fastest| fastest.time <= crossing.time).or(Some(crossing));
        }
        fastest
    }

    fn on_either_side(
        &self,
        pair: &Pair,
        channel: usize,
        helper: Option<(usize, f64)>,
    ) -> Vec<Crossing> {
        let mut found: Vec<_> = [1.0, -1.0]
            .into_iter()
            .filter_map(|side| self.nearest(pair, channel, helper, side))
            .collect();
        if let ([a, b], None) = (&mut found[..], helper) {
            (a.mirror, b.mirror) =
                (Some(b.amplitude / a.amplitude), Some(a.amplitude / b.amplitude));
            // On a SQUID's top, both sides give the same pulse.
            let is_twin = (a.amplitude + b.amplitude).abs() < 1e-4;
            found.truncate(2 - usize::from(is_twin));
        }
        found
    }

    /// The first crossing on one `side` of zero.
    fn nearest(
        &self,
        pair: &Pair,
        channel: usize,
        helper: Option<(usize, f64)>,
        side: f64,
    ) -> Option<Crossing> {
        let at = |amplitude: f64| {
            self.splitting(pair, &[(channel, amplitude), helper.unwrap_or((channel, 0.0))])
        };
        let spacing = side * self.system.hardware.channels[channel].limit / f64::from(POINTS);
        let above = at(0.0)?.0 > 0.0;
        let has_crossed =
            |amplitude| at(amplitude).is_some_and(|(detuning, _)| (detuning > 0.0) != above);
        let mut far = (1..=POINTS)
            .map(|k| spacing * f64::from(k))
            .find(|&amplitude| has_crossed(amplitude))?;
        let mut near = far - spacing;
        for _ in 0..16 {
            let middle = f64::midpoint(near, far);
            *(if has_crossed(middle) { &mut far } else { &mut near }) = middle;
        }
        let (nudge, gap) = (spacing / 100.0, at(far)?.1);
        let slope = (at(far + nudge)?.0 - at(far - nudge)?.0) / (2.0 * nudge);
        let resting = self.splitting(pair, &[]).map_or(gap, |(_, splitting)| splitting.max(gap));
        (gap > 0.0 && slope != 0.0).then(|| Crossing {
            channel,
            amplitude: far,
            width: gap / slope.abs(),
            helper,
            mirror: None,
            time: pair.cycles * TAU / gap,
            period: TAU / resting,
            phase: self.phase,
        })
    }

    /// The detuning and the splitting, in rad/ns, of the two levels that hold most of the pair,
    /// where these channels play steadily.
    fn splitting(
        &self,
        &Pair { states: [a, b], .. }: &Pair,
        playing: &[(usize, f64)],
    ) -> Option<(f64, f64)> {
        let signal = |channel| {
            playing
                .iter()
                .filter(|line| line.0 == channel)
                .map(|line| Complex64::from(line.1))
                .sum()
        };
        let mut hamiltonian = self.drift.clone();
        for (port, operator) in self.system.hamiltonian.ports.iter().zip(&self.ports) {
            hamiltonian += operator * port.coefficient(signal).re;
        }
        let eigen = hamiltonian.try_symmetric_eigen(f64::EPSILON, 1000)?;
        let weight = |state: usize, level: usize| eigen.eigenvectors[(state, level)].powi(2);
        let held = |level: usize| weight(a, level) + weight(b, level);
        let mut levels: Vec<_> = (0..self.block.len()).collect();
        levels.sort_by(|&j, &k| held(k).total_cmp(&held(j)));
        let (j, k) = (levels[0], levels[1]);
        let leaning = |level: usize| (weight(a, level) - weight(b, level)) / held(level);
        let splitting = eigen.eigenvalues[j] - eigen.eigenvalues[k];
        (held(j) + held(k) > LEAST_WEIGHT)
            .then(|| (splitting * (leaning(j) - leaning(k)) / 2.0, splitting.abs()))
    }
}
