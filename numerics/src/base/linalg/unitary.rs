//! The nearest unitary to a matrix, and a unitary's eigenvectors.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::{HermitianEigen, I, Matrix, orthonormalised, product, scale_rows, solve};
use crate::{Control, Error};

/// The matrix with orthonormal columns that is closest to `a`: U V† for A = U Σ V†.
pub fn polar(a: &Matrix, control: &Control) -> Result<Matrix, Error> {
    let eigen = HermitianEigen::new(product(&a.adjoint(), a, control)?, control)?;
    // The columns of A V = U Σ that are short, and so uncertain, come last and yield to the others.
    let mut order: Vec<_> = (0..a.ncols()).collect();
    order.sort_by(|&i, &j| eigen.values[j].total_cmp(&eigen.values[i]));
    let right = eigen.vectors.select_columns(&order);
    product(&orthonormalised(product(a, &right, control)?, control)?, &right.adjoint(), control)
}

/// A unitary matrix as V · diag(e^{iθ}) · V†, with θ in [−π, π].
pub struct UnitaryEigen {
    pub angles: Vec<f64>,
    pub vectors: Matrix,
}

impl UnitaryEigen {
    /// Takes two Hermitian eigenproblems, since Schur iterations can hang on permutations. The
    /// first finds an arc free of eigenvalues; the Cayley transform about that arc has the
    /// matrix's eigenvectors and is well conditioned.
    pub fn new(unitary: &Matrix, control: &Control) -> Result<Self, Error> {
        let cosines =
            HermitianEigen::new((unitary + unitary.adjoint()).scale(0.5), control)?.values;
        let angles = cosines.iter().map(|cosine| cosine.clamp(-1.0, 1.0).acos());
        let mut marks: Vec<f64> = angles.flat_map(|angle| [angle, -angle]).collect();
        marks.sort_by(f64::total_cmp);
        marks.push(marks[0] + TAU);
        let gaps = marks.windows(2).map(|pair| (pair[1] - pair[0], (pair[0] + pair[1]) / 2.0));
        let free = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(PI, |(_, middle)| middle);

        let turned = unitary * Complex64::cis(PI - free);
        let identity = Matrix::identity(unitary.nrows(), unitary.nrows());
        let cayley =
            solve(&(&turned + &identity), &(&turned - &identity), control)?.unwrap_or(identity);
        let vectors =
            HermitianEigen::new((cayley.adjoint() - &cayley) * (0.5 * I), control)?.vectors;
        let images = product(unitary, &vectors, control)?;
        let pairs = vectors.column_iter().zip(images.column_iter());
        let angles = pairs.map(|(vector, image)| vector.dotc(&image).arg()).collect();
        Ok(Self { angles, vectors })
    }

    /// The unitary with the same eigenvectors and each angle θ replaced by `map(θ)`.
    pub fn with_angles(
        &self,
        map: impl Fn(f64) -> f64,
        control: &Control,
    ) -> Result<Matrix, Error> {
        let phases: Vec<_> = self.angles.iter().map(|&angle| Complex64::cis(map(angle))).collect();
        let mut right = self.vectors.adjoint();
        scale_rows(&mut right, &phases);
        product(&self.vectors, &right, control)
    }
}
