//! How far in frequency refinement may reach on each channel.

use crate::physics::Model;
use crate::problem::Problem;

/// The share of the sample rate that keeps a pulse smooth: its energy stays under a quarter.
const SMOOTH: f64 = 0.22;

/// The frequency, in GHz, up to which a channel's envelope may change: the job's band limit, or else
/// the smooth band, widened to the transitions that the gate may need this channel to drive.
pub fn band(problem: &Problem, model: &Model, index: usize) -> f64 {
    let (channel, hamiltonian) = (&problem.hardware.channels[index], &model.system.hamiltonian);
    let nyquist = channel.awg.rate / 2.0;
    let mut reach = 0.0_f64;
    for port in
        hamiltonian.ports.iter().filter(|port| port.lines.iter().any(|line| line.0 == index))
    {
        let own = &problem.hardware.modes[port.mode];
        // Off-diagonal couplings let a drive reach the other modes, as in cross-resonance.
        let modes = problem.hardware.modes.iter().enumerate();
        for (m, mode) in modes.filter(|&(m, _)| m == port.mode || !hamiltonian.coupling.is_zero()) {
            for level in 0..model.target.highest_level(model.system.space(), m).max(1) {
                let transition = mode.transition(level);
                // A drive on n works by modulating the difference between two modes.
                let tone = if port.only_shifts() {
                    (transition - own.frequency).abs()
                } else {
                    transition
                };
                let offset = (tone - channel.carrier.unwrap_or(0.0)).abs();
                reach = reach.max(if offset < nyquist { offset } else { 0.0 });
            }
        }
    }
    // The gain is flat over two thirds of the band.
    let wanted = (SMOOTH * channel.awg.rate).max(1.5 * reach + 2.0 / problem.duration);
    problem.pulse.bandwidth.map_or(wanted, |edge| 1.2 * edge).min(1.2 * nyquist)
}
