//! A chip's dressed frequencies, by a linked-cluster expansion.
//!
//! A mode's shift is the sum of what each coupled pair and each connected triple adds. That is exact
//! to fourth order in g/Δ.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::Chip;
use super::chip::{Modes, closed};
use crate::base::parallel;
use crate::physics::{Eigensystem, Hamiltonian};
use crate::problem::{Hardware, Mode, ModeKind};
use crate::{Control, Error};

/// Three qubits in a row, with their couplers.
const MOST_MODES: usize = 5;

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
        let mut clusters = BTreeSet::from([Modes::from([mode])]);
        for near in self.coupled_to(mode) {
            let thirds = self.coupled_to(mode).chain(self.coupled_to(near));
            clusters.extend(thirds.map(|third| self.with_bypasses([mode, near, third].into())));
        }
        // Each counts once, less the times that the larger ones have counted it.
        let (mut counted, mut sum) = (Vec::<(Modes, i32)>::new(), [0.0; 2]);
        for modes in closed(clusters).into_iter().rev() {
            let larger = counted.iter().filter(|(larger, _)| larger.is_superset(&modes));
            let weight = 1 - larger.map(|(_, weight)| weight).sum::<i32>();
            if weight != 0 {
                let shifts = self.shifts_among(mode, &modes, control)?;
                sum = [0, 1].map(|k| sum[k] + f64::from(weight) * shifts[k]);
                counted.push((modes, weight));
            }
        }
        Ok(sum)
    }

    /// With the modes that join two coupled ones of these a second time, as a coupler does that
    /// cancels their exchange.
    fn with_bypasses(&self, modes: Modes) -> Modes {
        let mut all = modes.clone();
        for &one in &modes {
            for other in self.coupled_to(one).filter(|other| modes.contains(other)) {
                all.extend(
                    self.coupled_to(one).filter(|third| self.adjacent[other].contains_key(third)),
                );
            }
        }
        if all.len() <= MOST_MODES { all } else { modes }
    }

    /// How far the mode's f and α move among these `modes` alone, of which it is one.
    fn shifts_among(
        &self,
        mode: usize,
        modes: &Modes,
        control: &Control,
    ) -> Result<[f64; 2], Error> {
        let (place, modes) = (modes.range(..mode).count(), modes.iter().copied().collect());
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
