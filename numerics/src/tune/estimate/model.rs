//! Everything that the counts depend on, as one vector of unknowns.

use super::unknowns::Unknowns;
use super::{Action, Kind, Nominal, OUTCOMES, Qubit, Site, Vector};

/// How far a calibration may be off, in GHz.
const FREQUENCY_SPREAD: f64 = 1.5e-3;
const ANHARMONICITY_SPREAD: f64 = 6e-3;
/// Of the logarithm of a readout's probability.
const READOUT_SPREAD: f64 = 1.5;

/// Where a qubit's own unknowns are.
#[derive(Clone, Debug)]
pub struct OfQubit {
    pub frequency: usize,
    pub anharmonicity: usize,
    /// The rate of depolarisation.
    pub decay: usize,
    /// By level and outcome, the logarithm of a probability that is not yet normalised.
    pub readout: Vec<[usize; OUTCOMES]>,
}

#[derive(Clone, Debug)]
pub struct CountsModel {
    pub qubits: Vec<Qubit>,
    pub sites: Vec<Site>,
    pub actions: Vec<Action>,
    pub unknowns: Unknowns,
    pub of_qubit: Vec<OfQubit>,
    /// By site and state, the unknown of its shift.
    pub shifts: Vec<Vec<Option<usize>>>,
    /// By site, the unknowns that its sequences depend on, ascending.
    pub columns: Vec<Vec<usize>>,
}

impl CountsModel {
    pub fn new(qubits: Vec<Qubit>, sites: Vec<Site>, pulses: Vec<Nominal>) -> Self {
        let mut all = Unknowns::default();
        let of_qubit = |qubit: &Qubit| OfQubit {
            frequency: all.add(qubit.frequency, FREQUENCY_SPREAD),
            anharmonicity: all.add(qubit.anharmonicity, ANHARMONICITY_SPREAD),
            decay: all.add(qubit.coherence.recip(), qubit.coherence.recip()),
            readout: (0..qubit.levels)
                .map(|_| [(); OUTCOMES].map(|()| all.add(0.0, READOUT_SPREAD)))
                .collect(),
        };
        let of_qubit: Vec<_> = qubits.iter().map(of_qubit).collect();
        let of_site = |site: &Site| -> Vec<_> {
            let shift = |(state, &shift): (&Vec<usize>, &f64)| {
                let is_joint = state.len() > 1 && !state.contains(&0);
                is_joint.then(|| all.add(shift, 5e-5 + 0.25 * shift.abs()))
            };
            site.states.iter().zip(&site.shifts).map(shift).collect()
        };
        let shifts: Vec<_> = sites.iter().map(of_site).collect();
        let action = |nominal| Action::new(nominal, &qubits, &sites, &mut all);
        let actions = pulses.into_iter().map(action).collect();
        let mut model =
            Self { qubits, sites, actions, unknowns: all, of_qubit, shifts, columns: Vec::new() };
        model.columns = (0..model.sites.len()).map(|site| model.unknowns_of(site)).collect();
        model
    }

    /// The pulses that can be played on a site.
    pub fn pulses_of(&self, site: usize) -> impl Iterator<Item = usize> + Clone {
        let fits =
            move |pulse: &usize| self.sites[site].holds(&self.actions[*pulse].nominal.qubits);
        (0..self.actions.len()).filter(fits)
    }

    pub fn probe(&self, qubit: usize, level: usize) -> Option<usize> {
        let is_it =
            |nominal: &Nominal| nominal.kind == Kind::Probe(level) && nominal.qubits == [qubit];
        self.actions.iter().position(|action| is_it(&action.nominal))
    }

    /// A qubit's frequency from `level` to the next, in GHz.
    pub fn transition(&self, qubit: usize, level: usize, x: &Vector) -> f64 {
        let OfQubit { frequency, anharmonicity, .. } = self.of_qubit[qubit];
        self.unknowns.value(frequency, x) + level as f64 * self.unknowns.value(anharmonicity, x)
    }

    /// A state's energy as Σ coefficient · unknown.
    pub fn energy_terms(&self, site: usize, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let Site { qubits, states, .. } = &self.sites[site];
        let own = qubits.iter().zip(&states[state]).flat_map(|(&qubit, &level)| {
            let OfQubit { frequency, anharmonicity, .. } = self.of_qubit[qubit];
            [(frequency, level as f64), (anharmonicity, (level / 2) as f64)]
        });
        own.chain(self.shifts[site][state].map(|shift| (shift, 1.0)))
    }

    /// In GHz, by state.
    pub fn energies(&self, site: usize, x: &Vector) -> Vec<f64> {
        let term = |(unknown, times): (usize, f64)| times * self.unknowns.value(unknown, x);
        let energy = |state| self.energy_terms(site, state).map(term).sum();
        (0..self.sites[site].states.len()).map(energy).collect()
    }

    /// By level, the probability of each outcome.
    pub fn confusion(&self, qubit: usize, x: &Vector) -> Vec<[f64; OUTCOMES]> {
        let row = |logarithms: &[usize; OUTCOMES]| {
            let weights = logarithms.map(|unknown| self.unknowns.value(unknown, x).exp());
            weights.map(|weight| weight / weights.iter().sum::<f64>())
        };
        self.of_qubit[qubit].readout.iter().map(row).collect()
    }

    /// Centres a level's readout on what was counted when that level was prepared.
    pub fn expect_readout(&mut self, qubit: usize, level: usize, counts: [f64; OUTCOMES]) {
        for (&unknown, count) in self.of_qubit[qubit].readout[level].iter().zip(counts) {
            self.unknowns.centre(unknown, (count + 0.5).ln());
        }
    }

    fn unknowns_of(&self, site: usize) -> Vec<usize> {
        let mut columns: Vec<_> = self.shifts[site].iter().flatten().copied().collect();
        for own in self.sites[site].qubits.iter().map(|&qubit| &self.of_qubit[qubit]) {
            columns.extend([own.frequency, own.anharmonicity, own.decay]);
            columns.extend(own.readout.iter().flatten());
        }
        for action in self.pulses_of(site).map(|pulse| &self.actions[pulse]) {
            columns.extend(action.own.iter().chain(&action.beside[site]).map(|e| e.unknown));
        }
        columns.sort_unstable();
        columns
    }
}
