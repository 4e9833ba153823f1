//! Easier problems that lead to the job's: each is solved roughly, and then made harder.
//!
//! - A drive shifts frequencies, and over an entangling gate that winds the phases on which the gate
//!   does not depend many times round. Held at zero from the start, they force a wild pulse that
//!   undoes its own shifts. So they are free at first, and then brought to the nearest whole turn.
//! - A wide robust range has many traps. It grows from its centre.

use std::f64::consts::{PI, TAU};

use super::Refiner;
use crate::base::linalg::{ZERO, column_of};
use crate::optimise::channels::gate_modes;
use crate::optimise::refine::pace::Pace;
use crate::optimise::refine::range;
use crate::physics::Models;
use crate::{Control, Error};

/// The most that a loose phase is moved at a time, in rad.
const TURN: f64 = 0.8;

#[derive(Clone, Copy)]
pub struct Easing {
    /// Of the robust range.
    pub share: f64,
    /// Whether any Z phase that the job fixes is free, or not yet the job's.
    pub loose: bool,
}

impl Easing {
    pub const NONE: Self = Self { share: 1.0, loose: false };

    pub fn is_over(self) -> bool {
        self.share >= 1.0 && !self.loose
    }
}

/// The modes whose level an entangling gate keeps, such as a CNOT's control, and which a drive shifts.
pub fn winding_modes(models: &Models) -> Vec<bool> {
    let (space, target) = (models.design.system.space(), &models.design.target);
    let keeps = |mode: usize| {
        (0..target.inputs.ncols()).all(|state| {
            let rows = [&target.inputs, &target.outputs].into_iter().flat_map(|block| {
                column_of(block, state).iter().enumerate().filter(|(_, value)| **value != ZERO)
            });
            let mut levels = rows.map(|(row, _)| space.level(row, mode));
            levels.next().is_some_and(|first| levels.all(|level| level == first))
        })
    };
    let (modes, free) = (gate_modes(&models.problem), models.problem.free_z_modes());
    let winds = |mode: usize| {
        let coupled = modes.len() > 1 && !models.design.system.hamiltonian.coupling.is_zero();
        coupled
            && !free[mode]
            && keeps(mode)
            && modes.contains(&mode)
            && target.entangles(space, &[mode])
    };
    (0..free.len()).map(winds).collect()
}

impl Refiner<'_> {
    /// Goes straight to the job's own phases, which are the ones to deliver.
    pub(super) fn end_easing(&mut self, control: &Control) -> Result<(), Error> {
        self.easing.share = 1.0;
        while !self.easing.is_over() {
            self.harden(control)?;
        }
        Ok(())
    }

    /// Moves on to the next problem.
    pub(super) fn harden(&mut self, control: &Control) -> Result<(), Error> {
        let Models { problem, design, .. } = self.models;
        self.landscape.recall(&self.point, control)?;
        if self.easing.share < 1.0 {
            let share = (self.easing.share + range::growth(problem)).min(1.0);
            self.easing.share = share;
            self.deviations = range::design_points(problem, share, design.target.inputs.len());
            self.landscape.objective =
                self.rebuilt(self.landscape.objective.resolution.clone(), control)?;
        } else {
            let objective = &mut self.landscape.objective;
            objective.free_z_modes = problem.free_z_modes();
            self.easing.loose = false;
            let phases = objective.z_phases.iter_mut().zip(&problem.gate.z_phases);
            for ((phase, wanted), _) in
                phases.zip(&objective.free_z_modes).filter(|(_, free)| !**free)
            {
                let (miss, turn) = ((*phase - wanted + PI).rem_euclid(TAU) - PI, TURN);
                *phase = wanted + (miss - miss.clamp(-turn, turn));
                self.easing.loose |= miss.abs() > turn;
            }
        }
        self.pace = Pace::new();
        self.refresh(control)
    }
}
