//! Dense complex matrices.

use nalgebra::DMatrix;
use num_complex::Complex64;

/// Column-major; a block of states has one state per column.
pub type Matrix = DMatrix<Complex64>;
