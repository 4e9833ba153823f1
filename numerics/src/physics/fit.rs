//! Bare frequencies from measured ones.

use std::f64::consts::TAU;

use super::{Eigensystem, Hamiltonian, Truncation};
use crate::problem::{Approximation, Hardware, Mode, ModeKind, Problem};
use crate::{Control, Error, InputError};

/// Levels above these move the two lowest transitions by far less than a lab can measure.
const FIT_LEVELS: usize = 5;
/// In GHz: 0.1 Hz.
const TOLERANCE: f64 = 1e-10;
/// A smaller move of f or α leaves a transmon's higher levels and its charge as they are, to 10 Hz.
const REFIT: f64 = 1e-7;
const MAX_ROUNDS: usize = 500;

/// The problem with bare frequencies and anharmonicities.
pub fn with_bare_frequencies(problem: &Problem, control: &Control) -> Result<Problem, Error> {
    let hardware = fit_bare(&problem.hardware, problem.verify_approximation, control)?;
    Ok(Problem { hardware, ..problem.clone() })
}

/// Where the device gives dressed frequencies, bare ones are fitted so that the modelled modes,
/// coupled, show the measured 0→1 and 1→2 transitions.
pub fn fit_bare(
    measured: &Hardware,
    approximation: Approximation,
    control: &Control,
) -> Result<Hardware, Error> {
    let mut bare = Hardware { dressed_frequencies: false, ..measured.clone() };
    if !measured.dressed_frequencies {
        return Ok(bare);
    }
    let mut truncation = Truncation::finest(measured, approximation);
    for levels in &mut truncation.levels {
        *levels = FIT_LEVELS.min(*levels);
    }
    for _ in 0..MAX_ROUNDS {
        let hamiltonian = Hamiltonian::new(&bare, &truncation);
        let energies = Eigensystem::new(&hamiltonian, control)?.energies;
        let mut worst = 0.0_f64;
        for (m, (mode, wanted)) in bare.modes.iter_mut().zip(&measured.modes).enumerate() {
            if !matches!(mode.kind, ModeKind::Duffing | ModeKind::Transmon) {
                continue;
            }
            let energy = |level: usize| energies[level * hamiltonian.space.stride(m)] / TAU;
            let frequency_miss = wanted.frequency - (energy(1) - energy(0));
            mode.frequency += frequency_miss;
            worst = worst.max(frequency_miss.abs());
            if truncation.levels[m] > 2 {
                let miss = wanted.anharmonicity - (energy(2) - 2.0 * energy(1) + energy(0));
                mode.anharmonicity += miss;
                worst = worst.max(miss.abs());
            }
        }
        if worst > REFIT {
            bare.modes.iter_mut().for_each(Mode::refit);
        }
        if worst < TOLERANCE {
            return Ok(bare);
        }
    }
    Err(InputError::new(
        "device.frequencies",
        "no bare frequencies give these dressed ones: two coupled transitions lie closer than twice \
         their coupling allows. Check the frequencies and strengths, or set `frequencies: bare`",
    ).into())
}
