//! The whole Lindblad equation, on each |i⟩⟨j| of the inputs with i ≤ j.

use num_complex::Complex64;

use super::collapse::{Dissipator, add_applied, exponentiate};
use crate::base::linalg::{Matrix, product};
use crate::simulate::{Moment, Watcher};
use crate::verify::Trial;
use crate::{Control, Error};

/// What the dissipator adds to the coherent error.
pub fn cost(
    trial: &Trial,
    dissipator: &Dissipator,
    halvings: u32,
    moments: &[Moment],
    control: &Control,
) -> Result<f64, Error> {
    let Trial { simulation, target, .. } = trial;
    let (size, inputs) = target.inputs.shape();
    let pairs = || (0..inputs).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let outer = |states: &Matrix, (i, j)| states.column(i) * states.column(j).adjoint();
    let mut lossless = Matrix::clone(&target.inputs);
    let mut densities: Vec<_> = pairs().map(|pair| outer(&lossless, pair)).collect();
    // The integrator starts anew from the identity at each moment, and so gives the next propagator.
    let mut see = |moment: Moment, propagator: &mut Matrix| {
        lossless = product(propagator, &lossless, control)?;
        for density in &mut densities {
            let half = product(propagator, density, control)?;
            *density = product(&half, &propagator.adjoint(), control)?;
            let slope = |density: &Matrix| dissipate(dissipator, density);
            exponentiate(density, (moment.span, 2.0 * dissipator.norm), slope, control)?;
        }
        propagator.fill_with_identity();
        Ok(true)
    };
    let (identity, watcher) = (Matrix::identity(size, size), Watcher { moments, see: &mut see });
    let mut last = simulation.watch(&identity, halvings, Some(watcher), control)?;
    trial.turn(&mut last.states);
    let outputs = product(&last.states.adjoint(), &target.outputs, control)?;

    // F_avg = (Σ_ij ⟨F_i|ρ_ij|F_j⟩ + Σ_ik ⟨F_k|ρ_ii|F_k⟩) / d(d + 1).
    let mut lost = 0.0;
    for ((i, j), density) in pairs().zip(densities) {
        let change = product(&(outer(&lossless, (i, j)) - density), &outputs, control)?;
        let seen = outputs.ad_mul(&change);
        lost += seen[(i, j)].re + if i == j { seen.trace().re } else { seen[(i, j)].re };
    }
    Ok(lost / (inputs * (inputs + 1)) as f64)
}

/// Σ L ρ L† − (G ρ + ρ G)/2.
fn dissipate(Dissipator { jumps, loss, .. }: &Dissipator, density: &Matrix) -> Matrix {
    let mut slope = Matrix::zeros(density.nrows(), density.ncols());
    add_applied(&mut slope, (-0.5).into(), loss, density);
    for &(row, column, value) in loss {
        slope.column_mut(column).axpy(-0.5 * value, &density.column(row), Complex64::ONE);
    }
    for jump in jumps {
        for &(column, from, right) in jump {
            let (mut sum, source) = (slope.column_mut(column), density.column(from));
            let (sum, source, right) = (sum.as_mut_slice(), source.as_slice(), right.conj());
            jump.iter().for_each(|&(row, inner, left)| sum[row] += left * source[inner] * right);
        }
    }
    slope
}
