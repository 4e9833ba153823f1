//! Picks the integrator for a Hamiltonian, and its instruction set at run time.

use pulp::{Arch, Simd, WithSimd};

use super::dormand_prince::DormandPrince;
use super::factorised::{self, Factorised};
use super::integrator::Integrator;
use super::splitting::Splitting;
use crate::base::ablation::uses;
use crate::base::lanes::Packed;
use crate::physics::Hamiltonian;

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
                _ if self.0.is_spin_register() && uses("splitting") => {
                    Box::new(Splitting::new(lanes, self.0))
                }
                2.. if factorised::suits(self.0) && uses("factorised") => {
                    Box::new(Factorised::new(lanes, self.0))
                }
                1 => Box::new(DormandPrince::<_, 1>::new(lanes, self.0)),
                _ => Box::new(DormandPrince::<_, 2>::new(lanes, self.0)),
            }
        }
    }
    arch.dispatch(Dispatch(hamiltonian, columns))
}
