//! What verification's integrators have in common.

use num_complex::Complex64;

use crate::base::lanes::Buffer;

/// An integrator of lab states in double precision, for a tile of a few columns at a time.
pub trait Integrator: Sync {
    /// The times at which a step needs the ports' coefficients, as fractions of it.
    fn nodes(&self) -> &'static [f64];
    /// The columns in a tile.
    fn width(&self) -> usize;
    /// The drift's phases for one length of step.
    fn turns(&self, step: f64) -> Buffer<f64>;
    fn tile(&self, columns: &[Complex64]) -> Buffer<f64>;
    fn read(&self, tile: &Buffer<f64>, columns: &mut [Complex64]);
    /// `drive` has each port's coefficient, node by node. Gives the largest forbidden population
    /// after the step.
    fn step(
        &self,
        tile: &mut Buffer<f64>,
        step: f64,
        turns: &Buffer<f64>,
        drive: &[Complex64],
    ) -> f64;
}
