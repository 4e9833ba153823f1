//! The windows of a sequence: its gates, and the waits between them on each qubit.

use super::Timeline;
use super::timeline::wrapped;
use crate::context::{Chip, Window};

/// A shorter time between two gates, in ns, is rounding and no wait.
const NO_WAIT: f64 = 1e-2;

pub struct Tiling<'a> {
    chip: &'a Chip,
    gates: Vec<Window>,
    waits: Vec<Window>,
    /// By mode, its last gate, and the pending phase after that as the `rz` steps since have left it.
    last: Vec<(Option<usize>, f64)>,
}

impl<'a> Tiling<'a> {
    pub fn new(chip: &'a Chip) -> Self {
        let last = vec![(None, 0.0); chip.dimensions.len()];
        Self { chip, gates: Vec::new(), waits: Vec::new(), last }
    }

    pub fn rz(&mut self, mode: usize, angle: f64) {
        self.last[mode].1 -= angle;
    }

    /// Adds the next gate of the schedule.
    pub fn push(&mut self, mut gate: Window) {
        gate.gate = Some(self.gates.len());
        for (own, &mode) in gate.modes.iter().enumerate() {
            self.wait_until(mode, gate.start, gate.pending[own]);
            self.last[mode] = (gate.gate, gate.pending[own] + gate.z_phases[own]);
        }
        self.gates.push(gate);
    }

    /// The gates, and then the waits up to the `end`.
    pub fn finish(mut self, timeline: &Timeline, end: f64) -> Vec<Window> {
        for mode in (0..self.last.len()).filter(|&mode| self.chip.is_qubit(mode)) {
            self.wait_until(mode, end, timeline.pending(mode));
        }
        let goal = self.gates.iter().map(|gate| gate.goal).fold(0.0, f64::max);
        self.waits.sort_by(|a, b| a.start.total_cmp(&b.start).then(a.modes.cmp(&b.modes)));
        self.gates.extend(self.waits.into_iter().map(|wait| Window { goal, ..wait }));
        self.gates
    }

    /// The Z phase that gates nearby have given the mode belongs to its wait, or else to its last gate.
    fn wait_until(&mut self, mode: usize, end: f64, pending: f64) {
        let (last, before) = self.last[mode];
        let (last, added) = (last.map(|gate| &mut self.gates[gate]), wrapped(pending - before));
        let start = last.as_ref().map_or(0.0, |gate| gate.end());
        if end - start > NO_WAIT {
            let wait = Window::wait(vec![mode], self.chip.dimensions[mode], start, end - start);
            self.waits.push(Window {
                pending: vec![wrapped(before)],
                z_phases: vec![added],
                ..wait
            });
        } else if let Some(gate) = last {
            gate.z_phases[gate.modes.partition_point(|&own| own < mode)] += added;
        }
    }
}
