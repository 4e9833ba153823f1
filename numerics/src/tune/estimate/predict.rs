//! A sequence's probabilities, and their derivatives by the unknowns.
//!
//! In the picture of the idle Hamiltonian a step is P† V P, with P = exp(i (θN − 2πE t)) and t the
//! pulse's middle. Each qubit then depolarises for the sequence's length, and is read.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::action::Sloped;
use super::{CountsModel, OUTCOMES, PulseTrain, Real, Vector};
use crate::base::linalg::{Matrix, ZERO};

const STATES: usize = 8;
const READS: usize = OUTCOMES * OUTCOMES;

pub type State = [Complex64; STATES];
/// By level, the probability of each outcome.
type Confusion = [[f64; OUTCOMES]; 3];

/// The model at one value of its unknowns.
pub struct Snapshot<'a> {
    model: &'a CountsModel,
    /// By site and state.
    energies: Vec<Vec<f64>>,
    /// By site and pulse.
    blocks: Vec<Vec<Option<Block>>>,
    /// By qubit, with its rate of depolarisation.
    readouts: Vec<(Vec<[f64; OUTCOMES]>, f64)>,
}

struct Block {
    matrix: Matrix,
    unknowns: Vec<usize>,
    /// A column for each unknown: the real and imaginary parts of V's derivative, by columns.
    slopes: Real,
}

/// A step as it was taken: P, and the state before and after V.
struct Taken([State; 3]);

impl<'a> Snapshot<'a> {
    /// Only one that is `sloped` gives derivatives.
    pub fn new(model: &'a CountsModel, x: &Vector, sloped: bool) -> Self {
        let blocks = |(index, site)| {
            let mut blocks: Vec<_> = model.actions.iter().map(|_| None).collect();
            for pulse in model.pulses_of(index) {
                let Sloped { matrix, slopes } =
                    model.actions[pulse].on(index, site, &model.unknowns, x, sloped);
                let parts = slopes.iter().flat_map(|(_, slope)| slope).flat_map(|z| [z.re, z.im]);
                blocks[pulse] = Some(Block {
                    slopes: Real::from_iterator(2 * matrix.len(), slopes.len(), parts),
                    unknowns: slopes.iter().map(|(unknown, _)| *unknown).collect(),
                    matrix,
                });
            }
            blocks
        };
        let readout = |qubit| {
            (model.confusion(qubit, x), model.unknowns.value(model.of_qubit[qubit].decay, x))
        };
        Self {
            model,
            energies: (0..model.sites.len()).map(|site| model.energies(site, x)).collect(),
            blocks: model.sites.iter().enumerate().map(blocks).collect(),
            readouts: (0..model.qubits.len()).map(readout).collect(),
        }
    }

    /// The final state. Its norm falls short by what left the kept states.
    pub fn state(&self, sequence: &PulseTrain) -> State {
        self.evolve(sequence, |_| {})
    }

    pub fn probabilities(&self, sequence: &PulseTrain) -> Vector {
        self.read(sequence, &self.state(sequence), &self.confusions(sequence))
    }

    /// The largest share by which one of its qubits depolarises.
    pub fn decay(&self, sequence: &PulseTrain) -> f64 {
        let qubits = &self.model.sites[sequence.site].qubits;
        let rate = qubits.iter().map(|&qubit| self.readouts[qubit].1).fold(0.0, f64::max);
        -(-rate * sequence.duration).exp_m1()
    }

    /// The probabilities, and a column of derivatives for each of the site's unknowns.
    pub fn linearised(&self, sequence: &PulseTrain) -> (Vector, Real) {
        let (model, site) = (self.model, &self.model.sites[sequence.site]);
        let (size, outcomes) = (site.states.len(), site.outcomes());
        let mut taken = Vec::with_capacity(sequence.steps.len());
        let state = self.evolve(sequence, |step| taken.push(step));
        let confusions = self.confusions(sequence);
        let columns = &model.columns[sequence.site];
        let mut jacobian = Real::zeros(outcomes, columns.len());
        let mut add = |unknown: usize, factor: f64, slope: &[f64]| {
            let mut column = jacobian.column_mut(columns.partition_point(|&k| k < unknown));
            column.iter_mut().zip(slope).for_each(|(sum, slope)| *sum += factor * slope);
        };

        // δp = Re Σ_s back[s] δψ_s, carried backwards through the steps.
        let mut back = [[ZERO; READS]; STATES];
        for (s, row) in back.iter_mut().enumerate().take(size) {
            for (outcome, entry) in row.iter_mut().enumerate().take(outcomes) {
                *entry = state[s].conj() * 2.0 * self.chance(sequence, &confusions, s, outcome);
            }
        }
        let mut by_entry: Vec<Vec<[Complex64; READS]>> = vec![Vec::new(); model.actions.len()];
        let mut by_energy = [[0.0; READS]; STATES];
        for (step, Taken([turn, before, after])) in sequence.steps.iter().zip(&taken).rev() {
            let matrix = &self.block(sequence.site, step.pulse).matrix;
            let lever = TAU * (step.start + model.actions[step.pulse].nominal.duration / 2.0);
            let entries = &mut by_entry[step.pulse];
            entries.resize(size * size, [ZERO; READS]);
            let outer: [_; STATES] = std::array::from_fn(|s| back[s].map(|b| b * turn[s].conj()));
            for column in 0..size {
                let mut inner = [ZERO; READS];
                for row in 0..size {
                    let (value, sums) = (matrix[(row, column)], &mut entries[column * size + row]);
                    for outcome in 0..outcomes {
                        sums[outcome] += outer[row][outcome] * before[column];
                        inner[outcome] += outer[row][outcome] * value;
                    }
                }
                for (outcome, sum) in by_energy[column].iter_mut().enumerate() {
                    let (gone, come) = (outer[column][outcome], inner[outcome]);
                    *sum -= lever * (gone * after[column] - come * before[column]).im;
                }
                back[column] = inner.map(|b| b * turn[column]);
            }
        }

        for (pulse, entries) in by_entry.iter().enumerate().filter(|(_, e)| !e.is_empty()) {
            let block = self.block(sequence.site, pulse);
            let parts = Real::from_fn(outcomes, 2 * entries.len(), |outcome, part| {
                let entry = entries[part / 2][outcome];
                if part % 2 == 0 { entry.re } else { -entry.im }
            });
            let slopes = parts * &block.slopes;
            for (&unknown, slope) in block.unknowns.iter().zip(slopes.as_slice().chunks(outcomes)) {
                add(unknown, 1.0, slope);
            }
        }
        for (s, slope) in by_energy.iter().enumerate().take(size) {
            for (unknown, times) in model.energy_terms(sequence.site, s) {
                add(unknown, times * model.unknowns.scale(unknown), slope);
            }
        }
        // The probabilities are linear in each qubit's confusion.
        for (position, &qubit) in site.qubits.iter().enumerate() {
            for (unknown, slope) in self.confusion_slopes(qubit, sequence.duration) {
                let mut varied = confusions;
                varied[position] = slope;
                let slope = self.read(sequence, &state, &varied);
                add(unknown, model.unknowns.scale(unknown), slope.as_slice());
            }
        }
        (self.read(sequence, &state, &confusions), jacobian)
    }

    fn block(&self, site: usize, pulse: usize) -> &Block {
        self.blocks[site][pulse].as_ref().expect("a sequence holds only its site's pulses")
    }

    fn evolve(&self, sequence: &PulseTrain, mut see: impl FnMut(Taken)) -> State {
        let (states, energies) =
            (&self.model.sites[sequence.site].states, &self.energies[sequence.site]);
        let mut state = [ZERO; STATES];
        state[0] = Complex64::ONE;
        for step in &sequence.steps {
            let middle = step.start + self.model.actions[step.pulse].nominal.duration / 2.0;
            let matrix = &self.block(sequence.site, step.pulse).matrix;
            let [mut turn, mut before, mut after] = [[ZERO; STATES]; 3];
            for (s, column) in matrix.as_slice().chunks(states.len()).enumerate() {
                let excitations = states[s].iter().sum::<usize>() as f64;
                turn[s] = Complex64::cis(step.phase * excitations - TAU * energies[s] * middle);
                before[s] = turn[s] * state[s];
                after.iter_mut().zip(column).for_each(|(sum, value)| *sum += value * before[s]);
            }
            state = std::array::from_fn(|s| turn[s].conj() * after[s]);
            see(Taken([turn, before, after]));
        }
        state
    }

    fn read(&self, sequence: &PulseTrain, state: &State, confusions: &[Confusion; 2]) -> Vector {
        let site = &self.model.sites[sequence.site];
        let norm: f64 = state.iter().map(Complex64::norm_sqr).sum();
        Vector::from_fn(site.outcomes(), |outcome, _| {
            let term =
                |s: usize| state[s].norm_sqr() * self.chance(sequence, confusions, s, outcome);
            (0..site.states.len()).map(term).sum::<f64>() / norm.max(1e-9)
        })
    }

    fn chance(
        &self,
        sequence: &PulseTrain,
        of: &[Confusion; 2],
        state: usize,
        outcome: usize,
    ) -> f64 {
        match self.model.sites[sequence.site].states[state][..] {
            [a, b] => of[0][a][outcome / OUTCOMES] * of[1][b][outcome % OUTCOMES],
            ref alone => of[0][alone[0]][outcome],
        }
    }

    /// Each qubit's confusion, its depolarisation included.
    fn confusions(&self, sequence: &PulseTrain) -> [Confusion; 2] {
        let mut confusions = [Confusion::default(); 2];
        for (out, &qubit) in confusions.iter_mut().zip(&self.model.sites[sequence.site].qubits) {
            let (rows, rate) = &self.readouts[qubit];
            let kept = (-rate * sequence.duration).exp();
            *out = blended(rows, kept, 1.0 - kept);
        }
        confusions
    }

    fn confusion_slopes(&self, qubit: usize, duration: f64) -> Vec<(usize, Confusion)> {
        let ((rows, rate), own) = (&self.readouts[qubit], &self.model.of_qubit[qubit]);
        let kept = (-rate * duration).exp();
        let mut slopes = vec![(own.decay, blended(rows, -duration * kept, duration * kept))];
        for (level, (row, unknowns)) in rows.iter().zip(&own.readout).enumerate() {
            for (raised, &unknown) in unknowns.iter().enumerate() {
                let mut change = Confusion::default();
                change[level] = row.map(|chance| -chance * row[raised]);
                change[level][raised] += row[raised];
                slopes.push((unknown, blended(&change, kept, 1.0 - kept)));
            }
        }
        slopes
    }
}

/// `own` times each row, plus `mixed` times the mean of the first two.
fn blended(rows: &[[f64; OUTCOMES]], own: f64, mixed: f64) -> Confusion {
    let mut blend = Confusion::default();
    for (out, row) in blend.iter_mut().zip(rows) {
        *out = std::array::from_fn(|k| own * row[k] + mixed * (rows[0][k] + rows[1][k]) / 2.0);
    }
    blend
}
