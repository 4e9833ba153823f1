//! Gates that entangle more than the couplings can.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::{LN_2, PI, TAU};

use num_complex::Complex64;

use super::{Obstacle, gate_modes, joined_to, states};
use crate::base::linalg::{HermitianEigen, Matrix, ZERO, column_of, product};
use crate::physics::{Eigensystem, Hamiltonian, Space, Target, Truncation};
use crate::problem::{Approximation, Channel, Coupling, Problem};
use crate::{Control, Error};

/// The most states of a model whose drives are written in its dressed basis.
const MOST_STATES: usize = 128;
/// The most products in a Schmidt decomposition.
const MOST_WORK: usize = 1 << 22;

pub fn obstacle(problem: &Problem, control: &Control) -> Result<Option<Obstacle>, Error> {
    let (hardware, modes) = (&problem.hardware, gate_modes(problem));
    let truncation = Truncation::design(problem);
    let space = Space::new(&truncation.levels);
    let mut cuts = BTreeMap::new();
    for &mode in &modes {
        let joined = BTreeSet::from_iter(joined_to(hardware, mode));
        if let Some(&other) = modes.iter().find(|other| !joined.contains(other)) {
            cuts.entry(Vec::from_iter(joined)).or_insert([mode, other]);
        }
    }
    let is_transverse = |coupling: &Coupling| coupling.follows_tuning;
    let lacks_flux = modes.len() == 2
        && space.dimension() <= MOST_STATES
        && hardware.couplings.iter().any(is_transverse)
        && hardware.channels.iter().all(|channel| channel.carrier.is_some());
    let target = (lacks_flux || !cuts.is_empty()).then(|| states(problem, &space));
    let Some(target) = target.flatten() else { return Ok(None) };
    // The angle from the nearest product to the nearest gate that meets the goal.
    let angle = |side: &[usize]| {
        let fidelity = best_product(&target, &space, side, control)?;
        Ok::<_, Error>(fidelity.sqrt().acos() - problem.goal.infidelity.sqrt().asin())
    };
    for (side, pair) in &cuts {
        if angle(side)? > 1e-6 {
            return Ok(Some(Obstacle::Uncoupled(*pair)));
        }
    }
    // Any other gate that is too short is the search's to find out, and still gives its best pulse.
    let is_for_flux =
        || target.is_diagonal() || modes.iter().any(|&mode| hardware.modes[mode].tuning.is_some());
    let keeps_to_its_levels = problem.goal.forbidden_population <= 0.01;
    if !(lacks_flux && keeps_to_its_levels && is_for_flux()) {
        return Ok(None);
    }
    let hamiltonian =
        Hamiltonian::new(hardware, &Truncation { approximation: Approximation::Rwa, ..truncation });
    let least = angle(&modes[..1])? / rate(&hamiltonian, &hardware.channels, modes[0], control)?;
    Ok((least > problem.duration).then(|| Obstacle::NoFlux { modes: [modes[0], modes[1]], least }))
}

/// A bound on the fidelity of any A ⊗ B, with A on the modes of `side`. With the largest Schmidt
/// coefficient σ of F E†, and inputs that fill p states of one side and q of the other, it is σ² p q / n̄².
fn best_product(
    target: &Target,
    space: &Space,
    side: &[usize],
    control: &Control,
) -> Result<f64, Error> {
    let filled = |block: &Matrix, index: usize| -> Vec<_> {
        let rows = column_of(block, index).iter().copied().enumerate();
        rows.filter(|(_, value)| *value != ZERO).collect()
    };
    let parts = |row: usize| {
        let own: usize = side.iter().map(|&m| space.level(row, m) * space.stride(m)).sum();
        [own, row - own]
    };
    let (mut supports, mut entries) = ([(); 2].map(|()| BTreeSet::new()), Vec::new());
    let mut places = [(); 2].map(|()| BTreeMap::new());
    for index in 0..target.inputs.ncols() {
        let (inputs, outputs) = (filled(&target.inputs, index), filled(&target.outputs, index));
        if entries.len() + inputs.len() * outputs.len() > MOST_WORK / 256 {
            return Ok(1.0);
        }
        for (j, input) in inputs {
            supports.iter_mut().zip(parts(j)).for_each(|(support, part)| support.extend([part]));
            for &(i, output) in &outputs {
                let place = [0, 1].map(|k| {
                    let next = places[k].len();
                    *places[k].entry((parts(i)[k], parts(j)[k])).or_insert(next)
                });
                entries.push((place, output * input.conj()));
            }
        }
    }
    let short = usize::from(places[1].len() < places[0].len());
    let (rows, columns) = (places[short].len(), places[1 - short].len());
    if rows == 0 || rows * rows * columns > MOST_WORK {
        return Ok(1.0);
    }
    let mut realigned = Matrix::zeros(rows, columns);
    entries.iter().for_each(|(place, value)| realigned[(place[short], place[1 - short])] += value);
    let squares =
        HermitianEigen::new(product(&realigned, &realigned.adjoint(), control)?, control)?;
    let largest = squares.values.iter().copied().fold(0.0, f64::max);
    let states = (supports[0].len() * supports[1].len()) as f64;
    Ok((largest * states / (target.inputs.ncols() as f64).powi(2)).min(1.0))
}

/// How fast, in rad/ns, the evolution can leave the products of `mode` and the rest: the norm, among
/// the allowed dressed states, of all that is no sum of an operator on each.
fn rate(
    hamiltonian: &Hamiltonian,
    channels: &[Channel],
    mode: usize,
    control: &Control,
) -> Result<f64, Error> {
    let (space, eigen) = (&hamiltonian.space, Eigensystem::new(hamiltonian, control)?);
    let (size, energies) = (space.dimension(), &eigen.energies);
    let allowed = || (0..size).filter(|&state| !hamiltonian.forbidden[state]);
    let own = |state: usize| space.level(state, mode) * space.stride(mode);
    let shift = |i: usize| energies[i] - energies[own(i)] - energies[i - own(i)] + energies[0];
    let mut sums: Vec<_> = (0..size).map(|state| shift(state).abs()).collect();
    let mut vectors = Matrix::identity(size, size);
    eigen.undress(&mut vectors, control)?;
    for port in hamiltonian.ports.iter().filter(|port| !port.lines.is_empty()) {
        let mut dressed = Matrix::zeros(size, size);
        for (row, column, value) in port.forward.entries() {
            (0..size).for_each(|k| dressed[(row, k)] += value * vectors[(column, k)]);
        }
        eigen.dress(&mut dressed, control)?;
        let strength = port.largest_coefficient(channels);
        for (i, j) in allowed().flat_map(|i| allowed().map(move |j| (i, j))) {
            let share = |keeps: bool, i, j| if keeps { dressed[(i, j)] } else { ZERO };
            let local: Complex64 = share(i - own(i) == j - own(j), own(i), own(j))
                + share(own(i) == own(j), i - own(i), j - own(j));
            let gains = port.lines.iter().map(|&(channel, _)| {
                gain(&channels[channel], (energies[j] - energies[i]) / TAU, strength / PI)
            });
            let entry = strength * (dressed[(i, j)] - local).norm() * gains.fold(0.0, f64::max);
            sums[i] += entry;
            sums[j] += entry;
        }
    }
    Ok(allowed().map(|state| sums[state]).fold(0.0, f64::max))
}

/// The most of full scale that acts on a transition at `frequency`, in GHz: through the hold and the
/// filter, or through a second photon of a drive with this `rabi` frequency.
fn gain(channel: &Channel, frequency: f64, rabi: f64) -> f64 {
    let centre = channel.carrier.unwrap_or(0.0) - channel.intermediate_frequency;
    let offset =
        ((frequency - centre).abs() - channel.intermediate_frequency.abs() - rabi).max(0.0);
    let hold = channel.awg.rate / (PI * offset);
    let filter = channel.awg.bandwidth.map_or(0.0, |edge| LN_2 / 2.0 * (offset / edge).powi(2));
    (hold.min(1.0) * (-filter).exp()).max(rabi / offset).min(1.0)
}
