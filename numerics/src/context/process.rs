//! What an evolution is to a few of its qubits, and how the processes of clusters make up a chip's.

use num_complex::Complex64;

use crate::base::linalg::{Matrix, ZERO, norm_squared, polar, product, solve};
use crate::physics::{Space, best_z_phases, z_rotation};
use crate::{Control, Error};

/// Keeps a quotient of processes finite where the divisor has lost a coherence altogether.
const REGULARISER: f64 = 1e-6;
const PHASE_ROUNDS: usize = 4;

#[derive(Clone, Debug)]
pub struct Process {
    /// On the d computational states: ρ_bb′ = Σ map[(b d + b′, a d + a′)] ρ_aa′.
    map: Matrix,
    /// From the mixed state, the coherences of the other levels with the computational ones. For a
    /// leaked amplitude ℓ they have the norm ‖ℓ‖/d.
    leaked: Matrix,
}

impl Process {
    /// Of the modes at the places `own`. `states` are in `space`, from each of `computational`.
    pub fn new(states: &Matrix, space: &Space, computational: &Space, own: &[usize]) -> Self {
        let (inputs, outputs) = (split(computational, own), split(space, own));
        let (d, contexts) = (inputs[0].len(), inputs[1].len());
        let is_computational = |&&row: &&usize| {
            own.iter().all(|&mode| space.level(row, mode) < computational.levels()[mode])
        };
        let (inside, outside): (Vec<&usize>, Vec<_>) =
            outputs[0].iter().partition(is_computational);
        // The Kraus operators side by side: a column for each input, context and fate of the rest.
        let kraus = |rows: &[&usize]| {
            Matrix::from_fn(rows.len(), d * contexts * outputs[1].len(), |row, column| {
                let (input, context, fate) =
                    (column % d, column / d % contexts, column / d / contexts);
                states[(rows[row] + outputs[1][fate], inputs[0][input] + inputs[1][context])]
            })
        };
        let (inside, outside) = (kraus(&inside), kraus(&outside));
        let leaked = outside * inside.adjoint() / Complex64::from((d * contexts) as f64);
        let vectors = Matrix::from_column_slice(d * d, inside.len() / (d * d), inside.as_slice());
        let choi = &vectors * vectors.adjoint() / Complex64::from(contexts as f64);
        let map =
            Matrix::from_fn(d * d, d * d, |b, a| choi[(a / d * d + b / d, a % d * d + b % d)]);
        Self { map, leaked }
    }

    fn states(&self) -> usize {
        self.leaked.ncols()
    }

    /// `self`, with what each of the `clusters` adds to those that it `holds`. Each comes after
    /// those, and the first has the same modes as `self`.
    pub fn among(
        &self,
        clusters: &[&Self],
        holds: impl Fn(usize, usize) -> bool,
        control: &Control,
    ) -> Result<Self, Error> {
        let (core, size) = (clusters[0], self.map.nrows());
        let mut map = self.map.clone();
        // By cluster, what it adds: a process, leaked amplitudes, and a leaked population.
        let mut added =
            vec![(Matrix::identity(size, size), core.leaked.clone(), norm_squared(&core.leaked))];
        for (index, cluster) in clusters.iter().enumerate().skip(1) {
            let mut expected = core.map.clone();
            let (mut amplitudes, mut population) =
                (cluster.leaked.clone(), norm_squared(&cluster.leaked));
            for (_, held) in added.iter().enumerate().filter(|(other, _)| holds(index, *other)) {
                expected = product(&held.0, &expected, control)?;
                amplitudes -= &held.1;
                population -= held.2;
            }
            let factor = quotient(&cluster.map, &expected, control)?;
            map = product(&factor, &map, control)?;
            added.push((factor, amplitudes, population));
        }
        // The maps have added the leaked populations, and it is the amplitudes that add.
        let leaked = added[1..].iter().fold(core.leaked.clone(), |sum, more| sum + &more.1);
        let crossed = norm_squared(&leaked) - added.iter().map(|more| more.2).sum::<f64>();
        Ok(Self { map: map * Complex64::from(1.0 - self.states() as f64 * crossed), leaked })
    }

    /// The share of the mixed state that leaves the computational states.
    pub fn leakage(&self) -> f64 {
        let d = self.states();
        let kept = (0..d * d).map(|k| self.map[(k / d * (d + 1), k % d * (d + 1))].re);
        1.0 - kept.sum::<f64>() / d as f64
    }

    /// The unitary that it nearly is, but for a global phase.
    pub fn unitary(&self, control: &Control) -> Result<Matrix, Error> {
        let d = self.states();
        let weight = |k: &usize| self.map[(k / d * (d + 1), k % d * (d + 1))].re;
        let largest = (0..d * d).max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or(0);
        let (row, column) = (largest / d, largest % d);
        polar(&Matrix::from_fn(d, d, |b, a| self.map[(b * d + row, a * d + column)]), control)
    }

    /// The infidelity to `gate`; then the least that exp(−i Σ φ n) afterwards leaves, and those φ.
    pub fn infidelity(&self, gate: &Matrix, space: &Space) -> (f64, f64, Vec<f64>) {
        let d = self.states();
        // With z the diagonal of the rotation, the fidelity is zᵀ · overlaps · z*.
        let overlaps = Matrix::from_fn(d, d, |b, c| {
            let term =
                |a: usize| gate[(b, a / d)].conj() * gate[(c, a % d)] * self.map[(b * d + c, a)];
            (0..d * d).map(term).fold(ZERO, |sum, term| sum + term) / (d * d) as f64
        });
        let rotation = |phases: &[f64]| Matrix::from_vec(d, 1, z_rotation(space, phases));
        let at = |phases: &[f64]| {
            let z = rotation(phases);
            1.0 - z.dot(&(&overlaps * z.conjugate())).re
        };
        let mut phases = vec![0.0; space.levels().len()];
        let (stated, free) = (at(&phases), vec![true; phases.len()]);
        let mut rows = overlaps.column(overlaps.diagonal().icamax()).as_slice().to_vec();
        for _ in 0..PHASE_ROUNDS {
            best_z_phases(space, &[rows], &free, &mut phases);
            rows = (&overlaps * rotation(&phases).conjugate()).as_slice().to_vec();
        }
        let fitted = at(&phases);
        if fitted < stated {
            (stated, fitted, phases)
        } else {
            (stated, stated, vec![0.0; free.len()])
        }
    }
}

/// The indices of the states in which only the `own` modes are excited, and only the others.
fn split(space: &Space, own: &[usize]) -> [Vec<usize>; 2] {
    [true, false].map(|is_own| {
        let modes = (0..space.levels().len()).filter(|mode| own.contains(mode) == is_own);
        modes.fold(vec![0], |indices, mode| {
            let levels =
                |index| (0..space.levels()[mode]).map(move |k| index + k * space.stride(mode));
            indices.into_iter().flat_map(levels).collect()
        })
    })
}

/// The X nearest to the identity with X · `expected` = `found`.
fn quotient(found: &Matrix, expected: &Matrix, control: &Control) -> Result<Matrix, Error> {
    let identity = Matrix::identity(found.nrows(), found.nrows());
    let gram = product(expected, &expected.adjoint(), control)? + identity.scale(REGULARISER);
    let change =
        solve(&gram, &product(expected, &(found - expected).adjoint(), control)?, control)?;
    Ok(change.map_or(identity.clone(), |change| identity + change.adjoint()))
}
