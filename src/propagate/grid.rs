//! The optimiser's time grid, and the way from the channels' envelopes on it to the ports.

use num_complex::Complex64;

use super::{Kernel, NODES};
use crate::base::linalg::ZERO;
use crate::physics::{Hamiltonian, Port, PortKind, System};
use crate::problem::Channel;

/// In rad a step, at most: a spin's rotation at the limit, and its precession from the couplings.
const SPIN_ANGLE: f64 = 0.9;
const SPIN_PHASE: f64 = 0.55;
/// h·‖V‖ with every channel at its limit. The method is stable up to 2.8.
const RUNGE_KUTTA_ANGLE: f64 = 2.0;
/// The phase of a transition between allowed states, and of one to a forbidden state. The second
/// is barely driven, and need only stay far from 2π, where it would alias to a resonance.
const PHASE_WITHIN: f64 = 1.8;
const PHASE_FORBIDDEN: f64 = 3.4;

/// Equal steps from −margin to T + margin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub step: f64,
    pub steps: usize,
    pub margin: f64,
}

impl Grid {
    /// `steps` across the gate, and whole steps that cover `margin` on either side.
    pub fn new(duration: f64, steps: usize, margin: f64) -> Self {
        let step = duration / steps as f64;
        let outer = (margin / step).ceil();
        Self { step, steps: steps + 2 * outer as usize, margin: outer * step }
    }

    pub fn time(&self, step: usize, fraction: f64) -> f64 {
        (step as f64 + fraction) * self.step - self.margin
    }
}

/// The longest step that still follows the dynamics. What error it leaves, refinement measures.
pub fn longest_step(system: &System, columns: usize) -> f64 {
    let (hamiltonian, channels) = (&system.hamiltonian, &system.hardware.channels);
    let [within, _, any] = hamiltonian.fastest_rates(channels);
    let stable = if Kernel::splits(hamiltonian, columns) {
        let rates =
            hamiltonian.ports.iter().map(|port| Hamiltonian::largest_coefficient(port, channels));
        (SPIN_ANGLE / rates.fold(0.0, f64::max)).min(SPIN_PHASE / within)
    } else {
        RUNGE_KUTTA_ANGLE / hamiltonian.interaction_bound(channels)
    };
    stable.min(PHASE_WITHIN / within).min(PHASE_FORBIDDEN / any).min(system.duration / 16.0)
}

/// The linear map from envelopes at a step's nodes to that step's drive, and its adjoint.
pub struct Wiring {
    ports: Vec<Port>,
    /// Each channel's carrier at every half step.
    phasors: Vec<Vec<Complex64>>,
    /// Each channel's factor on Q: its mixer's sign, or zero for a real channel.
    q_factors: Vec<f64>,
}

impl Wiring {
    pub fn new(system: &System, grid: &Grid) -> Self {
        const RUN: usize = 32;
        let channels = system.hardware.channels.iter();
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
        Self {
            ports: system.hamiltonian.ports.clone(),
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
        &self,
        step: usize,
        envelope: impl Fn(usize, usize) -> Complex64,
        drive: &mut [Complex64],
    ) {
        for (node, drive) in drive.chunks_exact_mut(self.ports.len()).enumerate() {
            for (w, port) in drive.iter_mut().zip(&self.ports) {
                *w = port.coefficient(|channel| {
                    self.mix(channel, envelope(channel, node))
                        * self.phasors[channel][2 * step + node]
                });
            }
        }
    }

    /// Calls `add(channel, node, part)` with the parts of the derivative by the envelopes.
    #[inline]
    pub fn demodulate(
        &self,
        step: usize,
        derivative: &[Complex64],
        mut add: impl FnMut(usize, usize, Complex64),
    ) {
        for (node, derivative) in derivative.chunks_exact(self.ports.len()).enumerate() {
            for (&by_w, port) in
                derivative.iter().zip(&self.ports).filter(|(by_w, _)| **by_w != ZERO)
            {
                let by_z = if port.kind == PortKind::Rotating { by_w } else { by_w.re.into() };
                for &(channel, weight) in &port.lines {
                    let phasor = self.phasors[channel][2 * step + node];
                    add(channel, node, self.mix(channel, by_z * phasor.conj() * weight));
                }
            }
        }
    }

    #[inline]
    fn mix(&self, channel: usize, value: Complex64) -> Complex64 {
        Complex64::new(value.re, self.q_factors[channel] * value.im)
    }
}
