//! From the channels' envelopes at a step's nodes to the ports' coefficients, and back.

use num_complex::Complex64;

use super::{Grid, NODES};
use crate::base::linalg::{I, ZERO};
use crate::physics::{Port, PortKind, System};
use crate::problem::Channel;

/// The map from envelopes to a step's drive, and the adjoint of its derivative.
pub struct Wiring {
    grid: Grid,
    ports: Vec<Port>,
    /// Each channel's carrier at every half step.
    phasors: Vec<Vec<Complex64>>,
    /// Each channel's factor on Q: its mixer's sign, or zero for a real channel.
    q_factors: Vec<f64>,
    /// For each port that is not linear: ∂w/∂flux along each line at each node of each step, where
    /// that step was last modulated.
    slopes: Vec<Vec<f64>>,
}

impl Wiring {
    pub fn new(system: &System, grid: &Grid) -> Self {
        const RUN: usize = 32;
        let (channels, ports) = (system.hardware.channels.iter(), system.hamiltonian.ports.clone());
        // Two short tables of turns, and their products, in place of a sine for every node.
        let phasors = |channel: &Channel| {
            let within: Vec<_> =
                (0..RUN).map(|half| channel.phasor(half as f64 * grid.step / 2.0)).collect();
            let mut phasors = Vec::with_capacity(2 * grid.steps + RUN);
            for half in (0..=2 * grid.steps).step_by(RUN) {
                let first = channel.phasor(grid.time(0, half as f64 / 2.0));
                phasors.extend(within.iter().map(|turn| first * turn));
            }
            phasors
        };
        let slopes = |port: &Port| {
            vec![
                0.0;
                if port.is_linear() { 0 } else { grid.steps * NODES.len() * port.lines.len() }
            ]
        };
        Self {
            grid: *grid,
            slopes: ports.iter().map(slopes).collect(),
            ports,
            phasors: channels.clone().map(phasors).collect(),
            q_factors: channels.map(|channel| channel.mixed(Complex64::I).im).collect(),
        }
    }

    /// The length of one step's drive.
    pub fn stride(&self) -> usize {
        NODES.len() * self.ports.len()
    }

    /// Fills the drive of `step` from `envelope(channel, node)`, which is I + iQ.
    #[inline]
    pub fn modulate(
        &mut self,
        step: usize,
        envelope: impl Fn(usize, usize) -> Complex64,
        drive: &mut [Complex64],
    ) {
        for (node, drive) in drive.chunks_exact_mut(self.ports.len()).enumerate() {
            let z = |channel: usize| {
                mix(envelope(channel, node), self.q_factors[channel])
                    * self.phasors[channel][2 * step + node]
            };
            for ((w, port), slopes) in drive.iter_mut().zip(&self.ports).zip(&mut self.slopes) {
                *w = if port.is_linear() {
                    port.coefficient(z)
                } else {
                    let slopes = &mut slopes[(step * NODES.len() + node) * port.lines.len()..];
                    port.tuned(&z, slopes) * if port.imaginary { I } else { Complex64::ONE }
                };
                if step >= self.grid.plain_steps && port.only_shifts() {
                    *w *= self.grid.line_time(step, NODES[node]).1;
                }
            }
        }
    }

    /// Calls `add(channel, node, part)` with the parts of the derivative by the envelopes, at those
    /// that `step` was last modulated with.
    #[inline]
    pub fn demodulate(
        &self,
        step: usize,
        derivative: &[Complex64],
        mut add: impl FnMut(usize, usize, Complex64),
    ) {
        for (node, derivative) in derivative.chunks_exact(self.ports.len()).enumerate() {
            for ((&by_w, port), slopes) in derivative.iter().zip(&self.ports).zip(&self.slopes) {
                if by_w == ZERO {
                    continue;
                }
                let by_w = if port.imaginary { -I * by_w } else { by_w };
                let mut by_z = if port.kind == PortKind::Rotating { by_w } else { by_w.re.into() };
                if step >= self.grid.plain_steps && port.only_shifts() {
                    by_z *= self.grid.line_time(step, NODES[node]).1;
                }
                let first = (step * NODES.len() + node) * port.lines.len();
                for (line, &(channel, weight)) in port.lines.iter().enumerate() {
                    let slope = slopes.get(first + line).map_or(weight, |slope| slope * weight);
                    let phasor = self.phasors[channel][2 * step + node];
                    add(
                        channel,
                        node,
                        mix(by_z * phasor.conj() * slope.conj(), self.q_factors[channel]),
                    );
                }
            }
        }
    }
}

#[inline]
fn mix(value: Complex64, q_factor: f64) -> Complex64 {
    Complex64::new(value.re, q_factor * value.im)
}
