//! The goal G on which a step's reference ends.

use std::f64::consts::FRAC_PI_4;

use num_complex::Complex64;

use crate::base::linalg::{
    Matrix, UnitaryEigen, copy_scaled, orthonormalised, overlap, polar, product,
};
use crate::physics::{Model, Target, best_z_phases, z_rotation};
use crate::problem::{GlobalPhase, GoalStrategy, Lyapunov, Problem};
use crate::{Control, Error};

/// Up to this many inputs, clamping costs little beside a step's propagation.
const CLAMPED_COLUMNS: usize = 32;

/// The switched path's goals lie at most α apart, and the furthest within β is taken. Critical and
/// singular points lie at distances of 2 and more, and α < β < 2.
const PATH_SPACING: f64 = 0.75;
const PATH_REACH: f64 = 1.5;

/// The unitary R closest to the identity that takes Y to F. It acts within span(Y, F).
pub struct Rotation {
    /// An orthonormal basis that holds the span.
    basis: Matrix,
    /// Y in that basis.
    start: Matrix,
    eigen: UnitaryEigen,
}

impl Rotation {
    pub fn between(states: &Matrix, target: &Matrix, control: &Control) -> Result<Self, Error> {
        let times = |a: &Matrix, b: &Matrix| product(a, b, control);
        let columns = states.ncols();
        let mut both = states.clone().resize_horizontally(2 * columns, Complex64::ZERO);
        both.columns_mut(columns, columns).copy_from(target);
        let basis = orthonormalised(both, control)?;
        let start = polar(&times(&basis.adjoint(), states)?, control)?;
        let end = times(&basis.adjoint(), target)?;
        // R = F Y† on the states, and on their complement the unitary nearest to the projection.
        let identity = Matrix::identity(basis.ncols(), basis.ncols());
        let complement = |span: &Matrix| Ok::<_, Error>(&identity - times(span, &span.adjoint())?);
        let rest = times(&complement(&end)?, &complement(&start)?)?;
        let rotation = polar(&(times(&end, &start.adjoint())? + rest), control)?;
        Ok(Self { basis, start, eigen: UnitaryEigen::new(&rotation, control)? })
    }

    /// R Y, with each of R's angles θ replaced by `map(θ)`.
    pub fn apply(&self, map: impl Fn(f64) -> f64, control: &Control) -> Result<Matrix, Error> {
        let turned = product(&self.eigen.with_angles(map, control)?, &self.start, control)?;
        product(&self.basis, &turned, control)
    }
}

/// The goals R^{q/p} Y, q = 1…p, from the seed's final states to F.
struct Path {
    rotation: Rotation,
    length: usize,
    reached: usize,
}

impl Path {
    fn new(states: &Matrix, target: &Matrix, control: &Control) -> Result<Self, Error> {
        let rotation = Rotation::between(states, target, control)?;
        // ‖(R^{1/p} − I) Y‖ ≤ ‖log R · Y‖ / p.
        let shares = product(&rotation.eigen.vectors.adjoint(), &rotation.start, control)?;
        let arcs = shares
            .row_iter()
            .zip(&rotation.eigen.angles)
            .map(|(row, angle)| angle * angle * row.norm_squared());
        let length = (arcs.sum::<f64>().sqrt() / PATH_SPACING).ceil().max(1.0) as usize;
        Ok(Self { rotation, length, reached: 1 })
    }

    /// The furthest goal within reach, never an earlier one than before; none once that is F.
    fn next(
        &mut self,
        states: &Matrix,
        phase: GlobalPhase,
        control: &Control,
    ) -> Result<Option<Matrix>, Error> {
        for q in (self.reached..=self.length).rev() {
            let goal =
                self.rotation.apply(|angle| angle * q as f64 / self.length as f64, control)?;
            // No drive may be able to follow the path's determinant, so each goal's phase is free too.
            let turn = if phase == GlobalPhase::Free { goal.dotc(states).arg() } else { 0.0 };
            let goal = goal * Complex64::cis(turn);
            if q == self.reached || (&goal - states).norm() <= PATH_REACH {
                self.reached = q;
                return Ok((q < self.length).then_some(goal));
            }
        }
        Ok(None)
    }
}

pub struct Goals<'a> {
    model: &'a Model,
    strategy: GoalStrategy,
    global_phase: GlobalPhase,
    free_modes: Vec<bool>,
    pub z_phases: Vec<f64>,
    /// The phases, by row, that bring F nearest to the last states.
    turns: Vec<Complex64>,
    path: Option<Path>,
}

impl<'a> Goals<'a> {
    /// A fixed goal is the faster. A `clamped` one leaves critical points, and takes another way to the gate.
    pub fn new(problem: &Problem, model: &'a Model, clamped: bool) -> Self {
        let singular = problem.pulse.lyapunov == Lyapunov::Cayley;
        let clamps = singular || (clamped && model.target.inputs.ncols() <= CLAMPED_COLUMNS);
        let usual = if clamps { GoalStrategy::Clamped } else { GoalStrategy::Fixed };
        Self {
            model,
            strategy: problem.pulse.goal_strategy.unwrap_or(usual),
            global_phase: problem.pulse.global_phase,
            free_modes: problem.free_z_modes(),
            z_phases: problem.gate.z_phases.clone(),
            turns: vec![Complex64::ONE; model.target.outputs.nrows()],
            path: None,
        }
    }

    /// Fits the free phases to the final gate states Y_f, and gives their infidelity.
    pub fn meet(&mut self, states: &Matrix) -> f64 {
        let (space, outputs) = (self.model.system.space(), &*self.model.target.outputs);
        if self.free_modes.contains(&true) {
            let rows = outputs.conjugate().component_mul(states).column_sum();
            best_z_phases(space, &[rows.as_slice().to_vec()], &self.free_modes, &mut self.z_phases);
        }
        let rotation = z_rotation(space, &self.z_phases);
        let overlap = overlap(outputs, &rotation, states) / states.ncols() as f64;
        let phase = if self.global_phase == GlobalPhase::Free { overlap.arg() } else { 0.0 };
        self.turns = rotation.iter().map(|turn| turn.conj() * Complex64::cis(phase)).collect();
        1.0 - overlap.norm_sqr()
    }

    /// Aims the next step along the shorter way from the identity to the gate. Of a half turn's two
    /// ways, that is the one that the gate's own phase states: +180° for X, and for −iX.
    pub fn turn_forwards(&mut self) {
        let Target { inputs, outputs, .. } = &self.model.target;
        let overlap = outputs.dotc(inputs) + Complex64::from_polar(1e-9, -FRAC_PI_4);
        // Free Z phases may have a shorter way of their own, unless the gate is a half turn.
        let is_fixed = !self.free_modes.contains(&true) || overlap.norm() < 1e-6;
        if self.global_phase == GlobalPhase::Free && is_fixed {
            self.turns.fill(Complex64::cis(overlap.arg()));
        }
    }

    /// G in the place of the states last met.
    pub fn next(&mut self, mut states: Matrix, control: &Control) -> Result<Matrix, Error> {
        if self.strategy == GoalStrategy::Fixed {
            copy_scaled(&mut states, &self.model.target.outputs, &self.turns);
            return Ok(states);
        }
        let mut target = states.clone();
        copy_scaled(&mut target, &self.model.target.outputs, &self.turns);
        if self.strategy == GoalStrategy::Switched {
            let path = match &mut self.path {
                Some(path) => path,
                none => none.insert(Path::new(&states, &target, control)?),
            };
            return Ok(path.next(&states, self.global_phase, control)?.unwrap_or(target));
        }
        // This near, no angle can reach π/4.
        if (&states - &target).norm_squared() <= 1.0 - FRAC_PI_4.cos() {
            return Ok(target);
        }
        Rotation::between(&states, &target, control)?
            .apply(|angle| angle.clamp(-FRAC_PI_4, FRAC_PI_4), control)
    }
}
