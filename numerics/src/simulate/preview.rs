//! A quick run on the optimiser's kernels, which can be looked at on its way.

use num_complex::Complex64;

use crate::base::linalg::{Matrix, ZERO};
use crate::physics::System;
use crate::propagate::{Grid, Kernel, Nodes, Precision, Propagator, Slot, Wiring};
use crate::{Control, Error};

/// Each channel's envelope at the nodes of a grid.
pub struct Envelopes {
    pub grid: Grid,
    pub nodes: Vec<Vec<Nodes>>,
}

pub struct Preview<'a> {
    pub system: System,
    grid: Grid,
    propagator: Propagator,
    drive: Vec<Complex64>,
    stride: usize,
    done: usize,
    norms: Vec<f64>,
    control: &'a Control,
}

impl<'a> Preview<'a> {
    /// `inputs` are gate states.
    pub fn start(
        system: System,
        &Envelopes { grid, ref nodes }: &Envelopes,
        inputs: &Matrix,
        precision: Precision,
        control: &'a Control,
    ) -> Result<Self, Error> {
        let mut wiring = Wiring::new(&system, &grid);
        let stride = wiring.stride();
        let mut drive = vec![ZERO; stride * grid.steps];
        for (step, drive) in drive.chunks_mut(stride).enumerate() {
            wiring.modulate(step, |channel, node| nodes[channel][step][node], drive);
        }
        let kernel = Kernel::new(precision, 0);
        let mut propagator = Propagator::new(&system.hamiltonian, &grid, inputs.ncols(), kernel);
        propagator.load(Slot::State, &system.launch(inputs, grid.lead, control)?);
        let norms = inputs.column_iter().map(|input| input.norm()).collect();
        Ok(Self { system, grid, propagator, drive, stride, done: 0, norms, control })
    }

    /// Goes on to the end of `step`, and gives the largest forbidden population on the way.
    pub fn advance(&mut self, step: usize) -> Result<f64, Error> {
        let drive = &self.drive[self.done * self.stride..step * self.stride];
        self.done = step;
        self.propagator.sweep(drive, self.control)?;
        Ok(self.propagator.all_exposures().fold(0.0, f64::max))
    }

    /// The gate states now.
    pub fn states(&self) -> Result<Matrix, Error> {
        let time = self.grid.time(self.done, 0.0);
        self.system.view(self.propagator.read(Slot::State), time, self.control)
    }

    /// The final gate states.
    pub fn finish(&mut self) -> Result<Matrix, Error> {
        self.advance(self.grid.steps)?;
        let states = self.propagator.read(Slot::State);
        let mut states = self.system.land(states, self.grid.trail, self.control)?;
        // What norm the integrator or the truncation has lost is no change of the gate.
        for (mut state, norm) in states.column_iter_mut().zip(&self.norms) {
            state.scale_mut(norm / state.norm().max(f64::MIN_POSITIVE));
        }
        Ok(states)
    }
}
