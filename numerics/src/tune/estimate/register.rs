//! The qubits under tuning, and the sequences that are played on them.

/// A readout gives the digit 0, 1 or 2. One that cannot tell level 2 never gives the last.
pub const OUTCOMES: usize = 3;

/// A mode that a gate acts on, as the calibration has it.
#[derive(Clone, Debug)]
pub struct Qubit {
    pub name: String,
    /// 3, or 2 for a mode with no further level.
    pub levels: usize,
    /// Dressed, in GHz.
    pub frequency: f64,
    pub anharmonicity: f64,
    /// The time in which it depolarises, in ns.
    pub coherence: f64,
}

/// One qubit or a pair, on which sequences are played while all other modes rest in level 0.
#[derive(Clone, Debug)]
pub struct Site {
    /// Ascending.
    pub qubits: Vec<usize>,
    pub states: Vec<Vec<usize>>,
    /// Each state's energy less the sum of its qubits' own, in GHz: ZZ and its like.
    pub shifts: Vec<f64>,
    /// Pulses start at multiples of this time.
    pub grid: f64,
    /// No sequence lasts longer.
    pub longest: f64,
}

impl Site {
    pub fn position(&self, qubit: usize) -> Option<usize> {
        self.qubits.iter().position(|&own| own == qubit)
    }

    pub fn holds(&self, qubits: &[usize]) -> bool {
        qubits.iter().all(|qubit| self.qubits.contains(qubit))
    }

    /// Whether a state has an excitation outside these qubits.
    pub fn flips(&self, state: usize, qubits: &[usize]) -> bool {
        self.qubits
            .iter()
            .zip(&self.states[state])
            .any(|(qubit, &level)| level > 0 && !qubits.contains(qubit))
    }

    pub fn outcomes(&self) -> usize {
        OUTCOMES.pow(self.qubits.len() as u32)
    }

    /// What the qubit at `position` reads in an outcome. The first is the most significant.
    pub fn digit(&self, outcome: usize, position: usize) -> usize {
        outcome / OUTCOMES.pow((self.qubits.len() - 1 - position) as u32) % OUTCOMES
    }
}

/// The states that are followed: those with at most one qubit in level 2.
pub fn kept_states(levels: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut states = levels.into_iter().fold(vec![Vec::new()], |states, count| {
        let extended = |state: Vec<usize>| (0..count).map(move |n| [&state[..], &[n]].concat());
        states.into_iter().flat_map(extended).collect()
    });
    states.retain(|state| state.iter().filter(|&&level| level > 1).count() < 2);
    states
}

/// A pulse whose drives are delayed by `start` and turned by `phase`, carriers included. With N
/// the number of excitations, its propagator U becomes e^{−i phase N} U e^{i phase N}.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub pulse: usize,
    pub start: f64,
    pub phase: f64,
}

/// Pulses one after another, from the ground state to the readout.
#[derive(Clone, Debug, PartialEq)]
pub struct PulseTrain {
    pub site: usize,
    pub steps: Vec<Step>,
    pub duration: f64,
}
