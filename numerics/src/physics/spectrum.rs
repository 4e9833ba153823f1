//! Each kind of mode in its own eigenbasis.

use std::f64::consts::{SQRT_2, TAU};
use std::ops::RangeInclusive;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::base::linalg::{I, Matrix, ZERO};
use crate::problem::{Mode, ModeKind, Spectrum};

/// The −α/f of a transmon: E_J/E_C from about 10⁵ down to 7.
pub const TRANSMON_ANHARMONICITIES: RangeInclusive<f64> = 1e-3..=0.5;
/// The most levels of a transmon or a fluxonium.
pub const MOST_CIRCUIT_LEVELS: usize = 60;
/// The levels beyond verification's that a spectrum holds where it can.
pub const SPARE_LEVELS: usize = 2;
/// The oscillator states that a fluxonium is expanded in.
const FLUXONIUM_BASIS: usize = 160;
/// A matrix element under this is rounding where a symmetry gives zero.
const ROUNDING: f64 = 1e-10;

/// A mode's levels: f, α, and the rest.
pub struct Levels {
    pub frequency: f64,
    pub anharmonicity: f64,
    pub spectrum: Spectrum,
}

impl Levels {
    pub fn duffing(frequency: f64, anharmonicity: f64) -> Self {
        Self { frequency, anharmonicity, spectrum: Spectrum::default() }
    }

    /// From at least two energies, in any order.
    pub fn custom(energies: &[f64], x: Option<Matrix>, named: Vec<Matrix>) -> Self {
        let mut levels = Self::ascending(energies, x, named);
        if !energies.is_sorted() {
            let rank = |own| energies.iter().zip(0..).filter(|&other| other < own).count();
            levels.spectrum.ranks = energies.iter().zip(0..).map(rank).collect();
        }
        levels
    }

    fn ascending(energies: &[f64], x: Option<Matrix>, named: Vec<Matrix>) -> Self {
        let frequency = energies[1] - energies[0];
        let anharmonicity = energies.get(2).map_or(0.0, |top| top - energies[1] - frequency);
        let ladder = |n: f64| n * (frequency + anharmonicity * (n - 1.0) / 2.0);
        let excess = energies.iter().zip(0..).map(|(e, n)| e - energies[0] - ladder(f64::from(n)));
        let spectrum = Spectrum { excess: excess.collect(), ranks: Vec::new(), x, named };
        Self { frequency, anharmonicity, spectrum }
    }

    /// 4 E_C n² − E_J cos φ at zero offset charge, fitted to f and α. Its named operator is n.
    pub fn transmon(frequency: f64, anharmonicity: f64, levels: usize) -> Self {
        let levels = levels.max(3);
        let (energies, states) = junction(josephson_ratio(frequency, anharmonicity), levels);
        // n takes the sum |n⟩ + |−n⟩ to n times the difference, and back.
        let weighted = DMatrix::from_fn(states.nrows(), levels, |n, k| n as f64 * states[(n, k)]);
        let elements = states.tr_mul(&weighted);
        let charge = Matrix::from_fn(levels, levels, |j, k| {
            (elements[(j, k)] * ((j + k) % 2) as f64).into()
        });
        let charging = frequency / (energies[1] - energies[0]);
        let energies: Vec<_> = energies.iter().map(|energy| energy * charging).collect();
        Self { frequency, anharmonicity, ..Self::of_circuit(&energies, vec![charge]) }
    }

    /// 4 E_C n² + E_L φ²/2 − E_J cos(φ + 2π flux). Its named operators are n and φ.
    pub fn fluxonium([ej, ec, el]: [f64; 3], flux: f64, levels: usize) -> Self {
        let (size, width) = (FLUXONIUM_BASIS, (2.0 * ec / el).powf(0.25));
        let lower =
            DMatrix::from_fn(size, size, |i, j| if j == i + 1 { (j as f64).sqrt() } else { 0.0 });
        let phase = (&lower + lower.transpose()) * width;
        let mut cosine = phase.clone().symmetric_eigen();
        cosine.eigenvalues.apply(|angle| *angle = (*angle + TAU * flux).cos());
        let mut hamiltonian = cosine.recompose() * -ej;
        (0..size).for_each(|n| hamiltonian[(n, n)] += (8.0 * ec * el).sqrt() * n as f64);
        let (energies, states) = lowest(hamiltonian, levels);
        let in_eigenbasis = |operator| states.tr_mul(&(operator * &states)).map(Complex64::from);
        let charge = in_eigenbasis(lower.transpose() - &lower) * (0.5 * I / width);
        Self::of_circuit(&energies, vec![charge, in_eigenbasis(phase)])
    }

    /// The first operator is the charge. The levels' phases make each ⟨k|n|k+1⟩ positive.
    fn of_circuit(energies: &[f64], mut operators: Vec<Matrix>) -> Self {
        let mut phases = vec![Complex64::ONE];
        for k in 1..energies.len() {
            phases.push(phases[k - 1] * Complex64::cis(-operators[0][(k - 1, k)].arg()));
        }
        let clean = |x: f64| if x.abs() > ROUNDING { x } else { 0.0 };
        for operator in &mut operators {
            *operator = operator.map_with_location(|j, k, element| {
                let turned = phases[j].conj() * element * phases[k];
                Complex64::new(clean(turned.re), clean(turned.im))
            });
        }
        let unit = operators[0][(0, 1)];
        Self::ascending(energies, (unit != ZERO).then(|| &operators[0] / unit), operators)
    }
}

impl Mode {
    /// Brings the spectrum in line with f and α, for a kind that follows from those.
    pub fn refit(&mut self) {
        let share = -self.anharmonicity / self.frequency;
        if self.kind == ModeKind::Transmon && TRANSMON_ANHARMONICITIES.contains(&share) {
            let levels = self.verify_levels + SPARE_LEVELS;
            self.spectrum =
                Arc::new(Levels::transmon(self.frequency, self.anharmonicity, levels).spectrum);
        }
    }
}

/// E_J/E_C, by the secant method in √(8 E_J/E_C), in which −f/α is nearly linear.
pub fn josephson_ratio(frequency: f64, anharmonicity: f64) -> f64 {
    let wanted = -frequency / anharmonicity;
    let miss = |root: f64| {
        let e = junction(root * root / 8.0, 3).0;
        (e[1] - e[0]) / (2.0 * e[1] - e[0] - e[2]) - wanted
    };
    let (mut root, mut slope) = (wanted + 3.5, 1.0);
    let mut now = miss(root);
    for _ in 0..50 {
        if now.abs() < 1e-11 * wanted * wanted {
            break;
        }
        let step = (now / slope).clamp(-2.0, 2.0);
        let next = miss(root - step);
        (root, slope, now) = (root - step, (now - next) / step, next);
    }
    root * root / 8.0
}

/// The lowest energies of 4 n² − `ratio` · cos φ, with their states over |n⟩ ± |−n⟩ for n = 0, 1, …
/// Even levels have the sum and odd ones the difference: apart, near-degenerate ones cannot mix.
fn junction(ratio: f64, levels: usize) -> (Vec<f64>, DMatrix<f64>) {
    let spread = (ratio / 8.0).powf(0.25) * (5.0 + (2.0 * levels as f64).sqrt());
    let size = spread.ceil() as usize + levels / 2 + 3;
    let (mut energies, mut states) = (vec![0.0; levels], DMatrix::zeros(size, levels));
    for parity in 0..2 {
        let hamiltonian =
            DMatrix::from_fn(size - parity, size - parity, |i, j| match (i + parity, j + parity) {
                (m, n) if m == n => 4.0 * (n * n) as f64,
                (0, 1) | (1, 0) => -ratio / SQRT_2,
                (m, n) if m.abs_diff(n) == 1 => -ratio / 2.0,
                _ => 0.0,
            });
        let (values, vectors) = lowest(hamiltonian, (levels - parity).div_ceil(2));
        for (k, (value, vector)) in values.iter().zip(vectors.column_iter()).enumerate() {
            energies[2 * k + parity] = *value;
            states.column_mut(2 * k + parity).rows_range_mut(parity..).copy_from(&vector);
        }
    }
    (energies, states)
}

fn lowest(hamiltonian: DMatrix<f64>, count: usize) -> (Vec<f64>, DMatrix<f64>) {
    let eigen = hamiltonian.symmetric_eigen();
    let mut order: Vec<_> = (0..eigen.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    order.truncate(count);
    (
        order.iter().map(|&k| eigen.eigenvalues[k]).collect(),
        eigen.eigenvectors.select_columns(&order),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transmon_follows_mathieus_asymptotic_series() {
        // E_k / E_C = −r + √(2r) s − (s² + 1)/8 − (s³ + 3s) / (2⁷ √(r/2)) − …, with s = 2k + 1.
        let (ratio, charging) = (200.0_f64, 0.15);
        let series = |k: i32| {
            let (s, h) = (f64::from(2 * k + 1), (ratio / 2.0).sqrt());
            let terms = 2.0 * s * h
                - (s * s + 1.0) / 8.0
                - (s.powi(3) + 3.0 * s) / (128.0 * h)
                - (5.0 * s.powi(4) + 34.0 * s * s + 9.0) / (4096.0 * h * h)
                - (33.0 * s.powi(5) + 410.0 * s.powi(3) + 405.0 * s) / (131_072.0 * h.powi(3));
            charging * terms
        };
        let (f, alpha) = (series(1) - series(0), series(2) - 2.0 * series(1) + series(0));
        assert!((josephson_ratio(f, alpha) / ratio - 1.0).abs() < 1e-3);
        let Spectrum { excess, x, named, .. } = Levels::transmon(f, alpha, 6).spectrum;
        assert!((3.0 * f + 3.0 * alpha + excess[3] - series(3) + series(0)).abs() < 2e-4);
        assert!((named[0][(0, 1)].re / ((ratio / 8.0).powf(0.25) / SQRT_2) - 1.0).abs() < 0.02);
        let x = x.unwrap();
        assert!(x[(1, 2)].re < SQRT_2 && x[(1, 2)].re > 1.38 && x[(0, 2)] == ZERO);
    }

    #[test]
    fn every_allowed_anharmonicity_is_fitted() {
        for k in 0..=40 {
            let share = 1e-3 * 500_f64.powf(f64::from(k) / 40.0);
            let excess = Levels::transmon(5.0, -5.0 * share, 4).spectrum.excess;
            let e = junction(josephson_ratio(1.0, -share), 3).0;
            assert!(((2.0 * e[1] - e[0] - e[2]) / (e[1] - e[0]) - share).abs() < 1e-9, "{share}");
            assert!(excess[3].is_finite());
        }
    }

    #[test]
    fn a_fluxonium_without_a_junction_is_harmonic_and_with_one_obeys_its_commutator() {
        let harmonic = Levels::fluxonium([0.0, 1.0, 0.5], 0.3, 4);
        assert!((harmonic.frequency - 2.0).abs() < 1e-12 && harmonic.anharmonicity.abs() < 1e-12);
        // [H, φ] = −8i E_C n, so |n_01| = f |φ_01| / 8 E_C.
        let Levels { frequency, spectrum, .. } = Levels::fluxonium([4.0, 1.0, 0.9], 0.4, 5);
        let [charge, phase] = [0, 1].map(|k| spectrum.named[k][(0, 1)]);
        assert!((phase * frequency / 8.0 - I * charge).norm() < 1e-9, "{charge} {phase}");
    }
}
