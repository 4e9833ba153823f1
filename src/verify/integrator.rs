//! What verification's integrators have in common.

use num_complex::Complex64;

/// Eight reals, which the compiler maps onto the processor's vectors.
pub type Octet = [f64; 8];

/// An integrator of lab states, for a few columns at a time.
pub trait Integrator: Sync {
    /// The times at which a step needs the ports' coefficients, as fractions of it.
    const NODES: &'static [f64];
    /// The columns in a tile.
    const WIDTH: usize;
    type Tile: Send;
    /// The drift's phases for one length of step.
    type Turns: Sync;

    fn turns(&self, step: f64) -> Self::Turns;
    fn tile(&self, columns: &[Complex64]) -> Self::Tile;
    fn read(&self, tile: &Self::Tile, columns: &mut [Complex64]);
    /// `drive` has each port's coefficient, node by node. Gives the largest forbidden population
    /// after the step. Must be inlined, to take its caller's instruction set.
    fn step(
        &self,
        tile: &mut Self::Tile,
        step: f64,
        turns: &Self::Turns,
        drive: &[Complex64],
    ) -> f64;
}
