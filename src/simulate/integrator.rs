//! What verification's integrators have in common.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use super::dormand_prince::DormandPrince;
use super::splitting::Splitting;
use crate::base::lanes::{Buffer, Packed};
use crate::physics::Hamiltonian;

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

/// The integrator for a block of `columns` states.
pub fn for_hamiltonian(
    hamiltonian: &Hamiltonian,
    columns: usize,
    arch: Arch,
) -> Box<dyn Integrator> {
    struct Dispatch<'a>(&'a Hamiltonian, usize);

    impl WithSimd for Dispatch<'_> {
        type Output = Box<dyn Integrator>;

        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let lanes = Packed::<S, f64>::new(simd);
            match self.1 {
                _ if self.0.is_spin_register() => Box::new(Splitting::new(lanes, self.0)),
                1 => Box::new(DormandPrince::<_, 1>::new(lanes, self.0)),
                _ => Box::new(DormandPrince::<_, 2>::new(lanes, self.0)),
            }
        }
    }
    arch.dispatch(Dispatch(hamiltonian, columns))
}
