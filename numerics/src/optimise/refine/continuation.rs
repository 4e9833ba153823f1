//! Problems that lead to the job's own. Refinement solves one roughly, and goes on to the next.
//!
//! - A wide robust range has many traps, so it grows from its centre.
//! - A drive shifts frequencies, and over an entangling gate that winds the phases on which the gate
//!   does not depend many times round. Held at zero from the start, they force a wild pulse that
//!   undoes its own shifts. So they are free at first, and then brought to the nearest whole turn.
//! - Opposite corners of a narrow range have the same error to first order, so half of them serve
//!   until the goals hold.
//! - What the job minimises, P, enters the cost as κ ln P. That leaves each angle short by about
//!   κ / (the error with no pulse), so κ falls until the goals are near, and then to zero.

use std::f64::consts::{PI, TAU};

use crate::base::linalg::{ZERO, column_of};
use crate::optimise::channels::gate_modes;
use crate::optimise::cost::{Ensemble, range};
use crate::physics::{Deviation, Models};

/// The most that a loose phase is moved at a time, in rad.
const TURN: f64 = 0.8;
/// The factor by which κ falls.
const RELIEF: f64 = 5.0;

/// How a problem differs from the job's.
#[derive(Clone, Copy, PartialEq)]
pub struct Easing {
    /// The share of the robust range.
    pub range: f64,
    /// Whether any Z phase that the job fixes is free, or not yet the job's.
    pub loose: bool,
    pub one_sided: bool,
    /// κ.
    pub pressure: f64,
}

impl Easing {
    pub const NONE: Self = Self { range: 1.0, loose: false, one_sided: false, pressure: 0.0 };

    /// Whether the problem is too far from the job's to be worth solving well.
    pub fn is_rough(self) -> bool {
        self.range < 1.0 || self.loose
    }

    /// The points of the robust range that it takes in.
    pub fn deviations(self, Models { problem, design, .. }: &Models) -> Vec<Deviation> {
        let points = range::design_points(problem, self.range, design.target.inputs.len());
        if self.one_sided { range::one_sided(points) } else { points }
    }

    /// The next problem. It moves the ensemble's Z phases itself. `is_near` says that the goals are
    /// within reach of a few steps.
    pub fn next(self, models: &Models, ensemble: &mut Ensemble, is_near: bool) -> Self {
        let problem = &models.problem;
        if self.range < 1.0 {
            Self { range: (self.range + range::growth(problem)).min(1.0), ..self }
        } else if self.loose {
            ensemble.free_z_modes = problem.free_z_modes();
            let mut loose = false;
            for mode in (0..ensemble.z_phases.len()).filter(|&m| !ensemble.free_z_modes[m]) {
                let (phase, wanted) = (&mut ensemble.z_phases[mode], problem.gate.z_phases[mode]);
                let miss = (*phase - wanted + PI).rem_euclid(TAU) - PI;
                *phase = wanted + (miss - miss.clamp(-TURN, TURN));
                loose |= miss.abs() > TURN;
            }
            Self { loose, ..self }
        } else {
            Self { pressure: if is_near { 0.0 } else { self.pressure / RELIEF }, ..Self::NONE }
        }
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
