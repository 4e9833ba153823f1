//! A chip's dressed frequencies, by a linked-cluster expansion.
//!
//! A mode's shift is the sum of what each coupled pair and each connected triple adds. That is exact
//! to fourth order in g/Δ.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::Chip;
use crate::base::parallel;
use crate::physics::{Eigensystem, Hamiltonian};
use crate::problem::{Hardware, Mode, ModeKind};
use crate::{Control, Error};

impl Chip {
    /// The hardware with every mode at its dressed f and α.
    pub(super) fn dressed(&self, control: &Control) -> Result<Hardware, Error> {
        let dress = |(index, mode): (usize, &Mode)| {
            let is_fitted = matches!(mode.kind, ModeKind::Duffing | ModeKind::Transmon);
            let mut mode = mode.clone();
            if !(is_fitted && self.hardware.dressed_frequencies) {
                let [frequency, anharmonicity] = self.shifts(index, control)?;
                mode.frequency += frequency;
                mode.anharmonicity += anharmonicity;
                mode.refit();
            }
            // Such a mode keeps its spectrum, and lets a fit move its f and α.
            mode.kind = if is_fitted { mode.kind } else { ModeKind::Duffing };
            Ok::<_, Error>(mode)
        };
        let modes = parallel::try_map(self.hardware.modes.iter().enumerate(), true, dress)?;
        Ok(Hardware { modes, dressed_frequencies: true, ..self.hardware.clone() })
    }

    fn shifts(&self, mode: usize, control: &Control) -> Result<[f64; 2], Error> {
        let near: Vec<usize> = self.coupled_to(mode).collect();
        let onward = |&a: &usize| {
            let others = near.iter().copied().chain(self.coupled_to(a));
            others.filter(move |&b| b != a && b != mode).map(move |b| [a.min(b), a.max(b)])
        };
        let triples: BTreeSet<[usize; 2]> = near.iter().flat_map(onward).collect();
        let mut sum = [0.0; 2];
        let mut add = |others: &[usize], weight: f64| {
            let shifts = self.shifts_among(mode, others, control)?;
            sum = [0, 1].map(|k| sum[k] + weight * shifts[k]);
            Ok::<_, Error>(())
        };
        triples.iter().try_for_each(|others| add(others, 1.0))?;
        // Each smaller cluster counts once, with the times that larger ones have counted it.
        let mut counted = triples.len() as f64;
        for other in &near {
            let weight = 1.0 - triples.iter().filter(|t| t.contains(other)).count() as f64;
            add(&[*other], weight)?;
            counted += weight;
        }
        add(&[], 1.0 - counted)?;
        Ok(sum)
    }

    /// How far the mode's f and α move where it is coupled to these `others` alone.
    fn shifts_among(
        &self,
        mode: usize,
        others: &[usize],
        control: &Control,
    ) -> Result<[f64; 2], Error> {
        let mut modes = [others, &[mode]].concat();
        modes.sort_unstable();
        let place = modes.partition_point(|&other| other < mode);
        let cut = self.cut(&self.at_rest(modes), control)?;
        let hamiltonian = Hamiltonian::new(&cut.hardware, &cut.truncation);
        let (energies, space) =
            (Eigensystem::new(&hamiltonian, control)?.energies, hamiltonian.space);
        let shift = |level: usize| {
            (energies[level * space.stride(place)] - energies[0]) / TAU
                - self.hardware.modes[mode].energy(level)
        };
        Ok([shift(1), if space.levels()[place] > 2 { shift(2) - 2.0 * shift(1) } else { 0.0 }])
    }
}
