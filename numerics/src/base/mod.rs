//! What knows no physics: errors, cancellation, threads, SIMD lanes and linear algebra.

pub mod ablation;
pub mod control;
pub mod interleaved;
pub mod lanes;
pub mod linalg;
pub mod parallel;

pub use riga_error as error;
