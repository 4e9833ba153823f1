use super::*;
use crate::testing::{random, random_states, rng};
use crate::{Control, Error};

fn dense(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut rng = rng(seed);
    Matrix::from_fn(rows, columns, |_, _| random(&mut rng))
}

fn with_spectrum(values: &[f64], seed: u64) -> Matrix {
    let basis = random_states(values.len(), values.len(), seed);
    let values: Vec<Complex64> = values.iter().map(Into::into).collect();
    &basis * Matrix::from_diagonal(&values.into()) * basis.adjoint()
}

fn shift(size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| f64::from(i == (j + 1) % size).into())
}

fn off_orthonormal(columns: &Matrix) -> f64 {
    (columns.ad_mul(columns) - Matrix::identity(columns.ncols(), columns.ncols())).camax()
}

#[test]
fn hermitian_matrices_have_nalgebras_eigenvalues_and_orthonormal_eigenvectors() {
    let graded: Vec<_> = (0..30).map(|k| 0.1_f64.powi(k)).collect();
    let mut cases = vec![
        Matrix::zeros(4, 4),
        Matrix::identity(5, 5),
        shift(16) + shift(16).adjoint(),
        with_spectrum(&[1.0, 1.0, 1.0, -2.0, -2.0, 0.0, 0.0], 1),
        with_spectrum(&graded, 2),
    ];
    cases.extend([1, 2, 3, 9, 70].map(|n| dense(n, n, 3) + dense(n, n, 3).adjoint()));
    for matrix in cases {
        let HermitianEigen { mut values, vectors } =
            HermitianEigen::new(matrix.clone(), &Control::default()).unwrap();
        let diagonal: Vec<Complex64> = values.iter().map(Into::into).collect();
        let residual = &matrix * &vectors - &vectors * Matrix::from_diagonal(&diagonal.into());
        assert!(residual.camax() < 1e-12 && off_orthonormal(&vectors) < 1e-13);
        let mut known = matrix.symmetric_eigenvalues().as_slice().to_vec();
        known.sort_by(f64::total_cmp);
        values.sort_by(f64::total_cmp);
        assert!(values.iter().zip(known).all(|(value, known)| (value - known).abs() < 1e-12));
    }
}

#[test]
fn the_polar_factor_is_that_of_the_svd_and_is_unitary_even_for_a_singular_matrix() {
    let control = Control::default();
    for (rows, columns) in [(1, 1), (6, 6), (20, 7)] {
        let matrix = dense(rows, columns, 4);
        let svd = matrix.clone().svd(true, true);
        let known = svd.u.unwrap() * svd.v_t.unwrap();
        assert!((polar(&matrix, &control).unwrap() - known).camax() < 1e-11);
    }
    let singular = random_states(5, 5, 5) * with_spectrum(&[2.0, 0.0, 1.0, 0.0, 0.5], 6);
    let nearest = polar(&singular, &control).unwrap();
    // Re tr(U† A) is at most the sum of the singular values.
    assert!(off_orthonormal(&nearest) < 1e-13 && (nearest.dotc(&singular) - 3.5).norm() < 1e-12);
}

#[test]
fn a_solution_solves_and_a_singular_matrix_has_none() {
    let (control, b) = (Control::default(), dense(12, 5, 7));
    for a in [dense(12, 12, 8), shift(12)] {
        let x = solve(&a, &b, &control).unwrap().unwrap();
        assert!((product(&a, &x, &control).unwrap() - &b).camax() < 1e-12);
        assert!((&a * x - &b).camax() < 1e-12);
    }
    assert!(solve(&Matrix::zeros(12, 12), &b, &control).unwrap().is_none());
}

#[test]
fn a_product_in_several_stretches_is_whole() {
    let (a, b) = (dense(1100, 1100, 9), dense(1100, 60, 10));
    let found = product(&a, &b, &Control::default()).unwrap();
    assert!((found.columns(50, 10) - a * b.columns(50, 10)).camax() < 1e-10);
}

#[test]
fn a_cancellation_stops_every_factorisation() {
    let (control, matrix) = (Control::default(), shift(3) + shift(3).adjoint());
    control.cancel();
    let errors = [
        HermitianEigen::new(matrix.clone(), &control).err(),
        orthonormalised(matrix.clone(), &control).err(),
        product(&matrix, &matrix, &control).err(),
        solve(&matrix, &matrix, &control).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::Cancelled))));
}
