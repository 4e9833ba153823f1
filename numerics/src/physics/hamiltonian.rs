//! H(t) = diag(energies) + coupling + Σ_ports (w(t) · forward + conj(w(t)) · backward), in rad/ns.

use std::convert::identity;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::port::{self, Port, PortKind};
use super::{Operator, Space, Truncation};
use crate::problem::{Approximation, Channel, Coupling, Factor, Hardware};

/// The states from which spins with off-diagonal couplings count as a register.
const COUPLED_REGISTER: usize = 16;

#[derive(Clone, Debug)]
pub struct Hamiltonian {
    pub space: Space,
    /// The drift's diagonal.
    pub energies: Vec<f64>,
    /// The rest of the drift's real part. An imaginary part is a constant port.
    pub coupling: Operator,
    pub ports: Vec<Port>,
    /// Which bare states count as forbidden population.
    pub forbidden: Vec<bool>,
}

impl Hamiltonian {
    pub fn new(hardware: &Hardware, truncation: &Truncation) -> Self {
        let space = Space::new(&truncation.levels);
        let n = space.dimension();
        let mut energies = vec![0.0; n];
        let mut forbidden = vec![false; n];
        for (m, mode) in hardware.modes.iter().enumerate() {
            for index in 0..n {
                let level = space.level(index, m);
                energies[index] += TAU * mode.energy(level);
                forbidden[index] |= level >= mode.forbidden_from;
            }
        }

        let mut ports = port::of_drives(hardware, truncation, &space);
        let (mut coupling, mut imaginary) = (Operator::default(), Operator::default());
        for term in &hardware.couplings {
            let parts = term_of(term, hardware, truncation, &space);
            for (row, column, value) in parts[0].entries() {
                if row == column {
                    energies[row] += value;
                } else {
                    coupling.add_entry(n, row, column, value);
                }
            }
            parts[1]
                .entries()
                .for_each(|(row, column, value)| imaginary.add_entry(n, row, column, value));
            ports.extend(port::of_tuned_coupling(term, parts, hardware));
        }
        let constant = [Operator::default(), imaginary];
        ports.extend(Port::of_hermitian(0, PortKind::Constant, constant, identity));
        Self { space, energies, coupling, ports, forbidden }
    }

    /// The entries of H beside `energies`, where each port has the coefficient `w(port)`.
    pub fn entries(&self, w: impl Fn(usize) -> Complex64) -> Vec<(usize, usize, Complex64)> {
        let ports = self.ports.iter().enumerate().map(|(index, port)| (port, w(index)));
        let terms = ports.flat_map(|(port, w)| [(&port.forward, w), (&port.backward, w.conj())]);
        let terms =
            terms.chain([(&self.coupling, Complex64::ONE)]).filter(|(_, w)| w.norm_sqr() > 0.0);
        terms
            .flat_map(|(operator, w)| {
                operator.entries().map(move |(i, j, value)| (i, j, w * value))
            })
            .collect()
    }

    /// The drift's entries beside `energies`.
    pub fn drift_entries(&self) -> Vec<(usize, usize, Complex64)> {
        let is_constant = |port: usize| self.ports[port].kind == PortKind::Constant;
        self.entries(|port| if is_constant(port) { Complex64::I } else { Complex64::ZERO })
    }

    /// Whether a step is best split into the drift and one 2 × 2 rotation per mode.
    pub fn is_spin_register(&self) -> bool {
        self.space.levels().iter().all(|&levels| levels == 2)
            && !self.ports.is_empty()
            && (self.coupling.is_zero() || self.energies.len() >= COUPLED_REGISTER)
            && !self.forbidden.contains(&true)
            && self.ports.iter().all(|port| port.is_spin_flip())
            && (1..self.ports.len())
                .all(|k| self.ports[..k].iter().all(|port| port.mode != self.ports[k].mode))
    }

    /// Whether there are several modes, and every port acts on one of them, linearly in its lines.
    pub fn has_local_ports(&self) -> bool {
        let is_local = |port: &Port| port.is_linear() && port.kind != PortKind::Constant;
        self.space.levels().len() > 1 && !self.ports.is_empty() && self.ports.iter().all(is_local)
    }

    /// Each entry of a port between neighbouring levels, and its frequency while all other modes
    /// are in level 0.
    pub fn transitions(&self, port: &Port) -> Vec<(f64, f64)> {
        let (stride, levels) = (self.space.stride(port.mode), self.space.levels()[port.mode]);
        let values = port.forward.diagonals().find(|&(offset, _)| offset == stride as isize);
        let entry = |row: usize| {
            (
                values.map_or(0.0, |(_, values)| values[row]),
                self.energies[row + stride] - self.energies[row],
            )
        };
        (0..levels - 1).map(|level| entry(level * stride)).collect()
    }

    /// The entries of `coupling` above the diagonal, in runs that share no row.
    pub fn bonds(&self) -> Vec<(usize, usize, f64)> {
        let mut bonds: Vec<_> = self.coupling.entries().filter(|(i, j, _)| i < j).collect();
        bonds.sort_by_key(|&(i, j, _)| (j - i, i / (j - i) % 2));
        bonds
    }

    /// The most that the other modes' levels move a driven transition, in rad/ns.
    pub fn largest_cross_shift(&self) -> f64 {
        let shifts = self.ports.iter().flat_map(|port| {
            let alone = |row| self.space.level(row, port.mode) * self.space.stride(port.mode);
            let beside = move |row| self.energies[row] - self.energies[alone(row)];
            let allowed = port
                .forward
                .entries()
                .filter(|&(i, j, _)| !self.forbidden[i] && !self.forbidden[j]);
            allowed.map(move |(i, j, _)| (beside(j) - beside(i)).abs())
        });
        shifts.fold(0.0, f64::max)
    }

    /// The largest entry of `coupling`.
    pub fn strongest_coupling(&self) -> f64 {
        self.coupling.entries().map(|(.., value)| value.abs()).fold(0.0, f64::max)
    }

    /// The fastest oscillation, in rad/ns, that is left in the picture of the diagonal: among the
    /// transitions between allowed states, among those that start from one, and among all.
    pub fn fastest_rates(&self, channels: &[Channel]) -> [f64; 3] {
        self.fastest_rates_with(&self.ports, channels)
    }

    /// The same for `coupling` alone.
    pub fn fastest_coupling_rates(&self) -> [f64; 3] {
        self.fastest_rates_with(&[], &[])
    }

    fn fastest_rates_with(&self, ports: &[Port], channels: &[Channel]) -> [f64; 3] {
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
        for port in ports {
            for (row, column, _) in port.forward.entries() {
                let gap = self.energies[column] - self.energies[row];
                if port.kind == PortKind::Constant {
                    note(row, column, gap);
                }
                for &(channel, _) in &port.lines {
                    // A real channel brings its own carrier, near the transition.
                    let own = if port.kind == PortKind::Position { gap } else { 0.0 };
                    let carrier = channels[channel].carrier.map_or(own, |f| TAU * f);
                    let rotating = port.kind == PortKind::Rotating;
                    note(row, column, if rotating { gap - carrier } else { gap + carrier });
                }
            }
        }
        rates
    }

    /// The fastest that flux can turn a doubly excited state, in rad/ns.
    pub fn fastest_detuning(&self, channels: &[Channel]) -> f64 {
        let ports =
            self.ports.iter().filter(|port| matches!(port.kind, PortKind::Number | PortKind::Flux));
        let rate =
            |port: &Port| port.largest_coefficient(channels) * port.forward.norm_bound().min(2.0);
        ports.map(rate).fold(0.0, f64::max)
    }

    /// A bound on the norm of all but the diagonal, with every channel at its limit.
    pub fn interaction_bound(&self, channels: &[Channel]) -> f64 {
        let drives = self.ports.iter().map(|port| self.drive_bound(port, channels));
        self.coupling.norm_bound() + drives.sum::<f64>()
    }

    /// The same for one port's term.
    pub fn drive_bound(&self, port: &Port, channels: &[Channel]) -> f64 {
        // ‖a + a†‖ is 1 for two levels and tends to 2‖a‖ for many.
        let spread = 2.0 - 2.0 / self.space.levels()[port.mode] as f64;
        let norm = port.forward.norm_bound() * if port.backward.is_zero() { 1.0 } else { spread };
        port.largest_coefficient(channels) * norm
    }
}

/// The real and the imaginary part of one coupling.
fn term_of(
    term: &Coupling,
    hardware: &Hardware,
    truncation: &Truncation,
    space: &Space,
) -> [Operator; 2] {
    let (factors, plus_conjugate) = match term.factors[..] {
        [(a, _), (b, _)] if term.dipole && truncation.approximation == Approximation::Rwa => {
            (&[(a, Factor::Raise), (b, Factor::Lower)][..], true)
        }
        _ => (&term.factors[..], term.plus_conjugate),
    };
    let local = |&(mode, factor): &(usize, Factor)| {
        (mode, hardware.modes[mode].elements(factor, space.levels()[mode], truncation.reach))
    };
    let [re, im] = Operator::parts(space, factors.iter().map(local));
    [(re, 1.0), (im, -1.0)].map(|(part, sign)| {
        let mut sum = Operator::default();
        for (row, column, value) in part.entries() {
            let value = TAU * term.strength * value;
            sum.add_entry(space.dimension(), row, column, value);
            if plus_conjugate {
                sum.add_entry(space.dimension(), column, row, sign * value);
            }
        }
        sum
    })
}
