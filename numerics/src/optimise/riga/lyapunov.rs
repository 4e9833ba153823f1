//! The Cayley Lyapunov function, for n̄ = n.
//!
//! The partial trace V = ‖Y − Ȳ‖² changes at the rate −2 Σ ũ_k Re tr(Ȳ† S_k Y). The Cayley function
//! V = Σ tan²(θ/2), over the angles θ of X̃ = Ȳ† Y, changes at −4 Σ ũ_k Re tr(Λ† S_k Y). Its feedback
//! is therefore the same contraction, with Λ in the place of Ȳ.

use crate::base::linalg::{Matrix, product, solve};
use crate::{Control, Error};

/// Near the goal, the Cayley feedback is this share of the partial trace's.
pub const CAYLEY_SLOPE: f64 = 1.0 / 8.0;

/// Λ = Ȳ [(X̃ − I)(X̃ + I)⁻³]†; zero on the function's singular points, where X̃ has the eigenvalue −1.
pub fn cayley_costate(
    reference: &Matrix,
    state: &Matrix,
    control: &Control,
) -> Result<Matrix, Error> {
    let error = product(&reference.adjoint(), state, control)?;
    let identity = Matrix::identity(error.nrows(), error.ncols());
    let inverse = solve(&(&error + &identity), &identity, control)?;
    let Some(inverse) = inverse.filter(|inverse| inverse.norm() < 1e6) else {
        return Ok(Matrix::zeros(state.nrows(), state.ncols()));
    };
    let factor = (0..3).try_fold(error - identity, |left, _| product(&left, &inverse, control))?;
    product(reference, &factor.adjoint(), control)
}
