//! H(t) = diag(energies) + coupling + Σ_ports (w(t) · forward + conj(w(t)) · backward), in rad/ns.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{Operator, Space, Truncation};
use crate::problem::{Approximation, Bound, Channel, DriveOperator, Factor, Hardware};

#[derive(Clone, Debug)]
pub struct Hamiltonian {
    pub space: Space,
    /// The drift's diagonal.
    pub energies: Vec<f64>,
    /// The rest of the drift.
    pub coupling: Operator,
    pub ports: Vec<Port>,
    /// Which bare states count as forbidden population.
    pub forbidden: Vec<bool>,
}

/// One driven operator of one mode. Every channel that reaches it adds to its coefficient w(t).
#[derive(Clone, Debug)]
pub struct Port {
    pub mode: usize,
    pub kind: PortKind,
    /// (channel, its weight in w).
    pub lines: Vec<(usize, f64)>,
    /// The operator that w multiplies: a, or n.
    pub forward: Operator,
    /// The operator that conj(w) multiplies: a†, or zero.
    pub backward: Operator,
}

/// With z = (I + iQ) e^{2πi·carrier·t} on each line:
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortKind {
    /// w = Σ weight · z, the co-rotating half of a drive on a + a†.
    Rotating,
    /// w = Σ weight · Re z, on a + a†.
    Position,
    /// w = Σ weight · Re z, on n.
    Number,
}

impl Port {
    /// w, given each channel's z.
    pub fn coefficient(&self, z: impl Fn(usize) -> Complex64) -> Complex64 {
        let sum: Complex64 = self.lines.iter().map(|&(channel, weight)| z(channel) * weight).sum();
        if self.kind == PortKind::Rotating { sum } else { sum.re.into() }
    }
}

impl Hamiltonian {
    pub fn new(hardware: &Hardware, truncation: &Truncation) -> Self {
        let space = Space::new(&truncation.levels);
        let n = space.dimension();
        let rwa = truncation.approximation == Approximation::Rwa;
        let mut energies = vec![0.0; n];
        let mut forbidden = vec![false; n];
        for (m, mode) in hardware.modes.iter().enumerate() {
            for index in 0..n {
                let level = space.level(index, m);
                let k = level as f64;
                energies[index] +=
                    TAU * k * (mode.frequency + mode.anharmonicity * (k - 1.0) / 2.0);
                forbidden[index] |= level >= mode.forbidden_from;
            }
        }

        let mut coupling = Operator::default();
        for term in &hardware.couplings {
            let (product, plus_conjugate) = match term.factors[..] {
                [(a, _), (b, _)] if term.dipole && rwa => {
                    (Operator::product(&space, &[(a, Factor::Raise), (b, Factor::Lower)]), true)
                }
                _ => (Operator::product(&space, &term.factors), term.plus_conjugate),
            };
            for (row, column, value) in product.entries() {
                let places = [(row, column), (column, row)];
                for &(row, column) in &places[..1 + usize::from(plus_conjugate)] {
                    if row == column {
                        energies[row] += TAU * term.strength * value;
                    } else {
                        coupling.add_entry(n, row, column, TAU * term.strength * value);
                    }
                }
            }
        }
        let ports = ports(hardware, &space, rwa);
        Self { space, energies, coupling, ports, forbidden }
    }

    /// Whether a step is a diagonal phase and one 2 × 2 rotation per mode.
    pub fn is_spin_register(&self) -> bool {
        self.space.levels().iter().all(|&levels| levels == 2)
            && !self.ports.is_empty()
            && self.coupling.is_zero()
            && !self.forbidden.contains(&true)
            && self.ports.iter().all(|port| port.kind == PortKind::Rotating)
    }

    /// The fastest oscillation, in rad/ns, that is left in the picture of the diagonal: among the
    /// transitions between allowed states, among those that start from one, and among all.
    pub fn fastest_rates(&self, channels: &[Channel]) -> [f64; 3] {
        let mut rates = [0.0_f64; 3];
        let mut note = |row: usize, column: usize, rate: f64| {
            let forbidden_ends =
                usize::from(self.forbidden[row]) + usize::from(self.forbidden[column]);
            rates[forbidden_ends..]
                .iter_mut()
                .for_each(|fastest| *fastest = fastest.max(rate.abs()));
        };
        for (row, column, _) in self.coupling.entries() {
            note(row, column, self.energies[column] - self.energies[row]);
        }
        for port in &self.ports {
            for (row, column, _) in port.forward.entries() {
                let gap = self.energies[column] - self.energies[row];
                for &(channel, _) in &port.lines {
                    // A real channel brings its own carrier, near the transition.
                    let carrier = channels[channel].carrier.map_or(gap, |f| TAU * f);
                    let rotating = port.kind == PortKind::Rotating;
                    note(row, column, if rotating { gap - carrier } else { gap + carrier });
                }
            }
        }
        rates
    }

    /// The largest |w| that the channels' limits allow on `port`.
    pub fn largest_coefficient(port: &Port, channels: &[Channel]) -> f64 {
        let reach = |&(channel, weight): &(usize, f64)| {
            let channel = &channels[channel];
            let corner = channel.carrier.is_some() && channel.bound == Bound::Quadrature;
            weight.abs() * channel.limit * if corner { 2f64.sqrt() } else { 1.0 }
        };
        port.lines.iter().map(reach).sum()
    }

    /// A bound on the norm of all but the diagonal, with every channel at its limit.
    pub fn interaction_bound(&self, channels: &[Channel]) -> f64 {
        let drives = self.ports.iter().map(|port| {
            // ‖a + a†‖ is 1 for two levels and tends to 2‖a‖ for many.
            let spread = 2.0 - 2.0 / self.space.levels()[port.mode] as f64;
            let norm =
                port.forward.norm_bound() * if port.backward.is_zero() { 1.0 } else { spread };
            Self::largest_coefficient(port, channels) * norm
        });
        self.coupling.norm_bound() + drives.sum::<f64>()
    }
}

fn ports(hardware: &Hardware, space: &Space, rwa: bool) -> Vec<Port> {
    let mut ports: Vec<Port> = Vec::new();
    for (index, channel) in hardware.channels.iter().enumerate() {
        for drive in &channel.drives {
            let (kind, share) = match drive.operator {
                DriveOperator::X if rwa => (PortKind::Rotating, 0.5),
                DriveOperator::X => (PortKind::Position, 1.0),
                DriveOperator::Number => (PortKind::Number, 1.0),
            };
            let (mode, line) = (drive.mode, (index, TAU * share * drive.strength));
            if let Some(port) = ports.iter_mut().find(|port| (port.mode, port.kind) == (mode, kind))
            {
                port.lines.push(line);
                continue;
            }
            let operator = |factor| Operator::product(space, &[(mode, factor)]);
            let (forward, backward) = match kind {
                PortKind::Number => (operator(Factor::Number), Operator::default()),
                _ => (operator(Factor::Lower), operator(Factor::Raise)),
            };
            ports.push(Port { mode, kind, lines: vec![line], forward, backward });
        }
    }
    ports
}
