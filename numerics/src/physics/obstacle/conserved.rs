//! Gates that change what the Hamiltonian conserves.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;

use super::{Obstacle, gate_modes, joined_to, states};
use crate::base::linalg::{Matrix, column_of, norm_squared};
use crate::physics::{Hamiltonian, Operator, Space, Truncation};
use crate::problem::{Approximation, Drive, DriveOperator, Factor, Hardware, ModeKind, Problem};

/// A pulse cannot tell a ladder's steps apart if they part by less than this over the gate, in rad.
const RESOLVED: f64 = 1.0;

fn drives(hardware: &Hardware) -> impl Iterator<Item = &Drive> {
    hardware.channels.iter().flat_map(|channel| &channel.drives).filter(|d| d.strength != 0.0)
}

/// The population of each set of states that no term leaves, as with one number of excitations
/// where only flux is played.
pub fn levels(problem: &Problem) -> Option<Obstacle> {
    let hardware = &problem.hardware;
    let is_climbed = |mode: usize| {
        hardware.modes[mode].kind != ModeKind::Custom
            && drives(hardware).any(|d| d.mode == mode && d.operator == DriveOperator::X)
    };
    let modes = gate_modes(problem);
    if modes.iter().all(|&mode| is_climbed(mode)) {
        return None;
    }
    let truncation = Truncation::finest(hardware, Approximation::None);
    let space = Space::new(&truncation.levels);
    let target = states(problem, &space)?;
    let hamiltonian = Hamiltonian::new(hardware, &truncation);
    let mut parents = Vec::from_iter(0..space.dimension());
    for (row, column, _) in hamiltonian.entries(|_| Complex64::ONE) {
        let [a, b] = [row, column].map(|state| root(&mut parents, state));
        parents[a.max(b)] = a.min(b);
    }
    let sets: Vec<_> = (0..parents.len()).map(|state| root(&mut parents, state)).collect();
    // The mean over the inputs of the largest overlap that keeps these sets' populations.
    let overlap = |set: &dyn Fn(usize) -> usize| {
        let populations = |block: &Matrix, index: usize| {
            let mut sums = vec![0.0; sets.len()];
            let amplitudes = column_of(block, index).iter().enumerate();
            amplitudes.for_each(|(state, amplitude)| sums[set(state)] += amplitude.norm_sqr());
            sums
        };
        let each = (0..target.inputs.ncols()).flat_map(|index| {
            populations(&target.inputs, index).into_iter().zip(populations(&target.outputs, index))
        });
        each.map(|(before, after)| (before * after).sqrt()).sum::<f64>()
            / target.inputs.ncols() as f64
    };
    let is_changed = |&mode: &usize| overlap(&|state| space.level(state, mode)) < 1.0 - 1e-9;
    (1.0 - overlap(&|state| sets[state]).powi(2) > problem.goal.infidelity).then(|| {
        let changed = modes.iter().copied().filter(|&mode| !is_climbed(mode)).find(is_changed);
        Obstacle::Conserved(changed.unwrap_or(modes[0]))
    })
}

fn root(parents: &mut [usize], mut state: usize) -> usize {
    while parents[state] != state {
        parents[state] = parents[parents[state]];
        state = parents[state];
    }
    state
}

/// Σ ⟨a†a⟩ − |⟨a⟩|² over harmonic modes that exchange their excitations.
pub fn harmonic(problem: &Problem) -> Option<Obstacle> {
    let hardware = &problem.hardware;
    let kerr = |mode: usize| TAU * hardware.modes[mode].anharmonicity.abs() * problem.duration;
    let is_linear = |&mode: &usize| {
        let own = &hardware.modes[mode];
        let acts_on_it =
            |factors: &[(usize, Factor)]| factors.iter().any(|factor| factor.0 == mode);
        let mut couplings = hardware.couplings.iter().filter(|c| acts_on_it(&c.factors));
        let is_rwa = problem.verify_approximation == Approximation::Rwa;
        own.kind == ModeKind::Duffing
            && !own.exact
            && own.verify_levels > 2
            && kerr(mode) < RESOLVED
            && couplings.all(|c| c.strength == 0.0 || (c.follows_tuning && (is_rwa || !c.dipole)))
    };
    let space = Space::new(&Truncation::verification(problem).levels);
    let obstacle = |mode: usize| {
        let group = Some(joined_to(hardware, mode)).filter(|group| group.iter().all(is_linear))?;
        let target = states(problem, &space)?;
        let lowers: Vec<_> =
            group.iter().map(|&m| Operator::product(&space, &[(m, Factor::Lower)])).collect();
        let inputs = target.inputs.ncols();
        // Each input, and its sum with the next.
        let probes = (0..2 * inputs - 1).map(|k| [k / 2, k.div_ceil(2)]);
        let change = |[i, j]: [usize; 2]| {
            let [before, after] = [&target.inputs, &target.outputs]
                .map(|block| spread(&lowers, &(block.columns(i, 1) + block.columns(j, 1))));
            (after - before).abs()
        };
        let change = probes.map(change).fold(0.0, f64::max);

        // The spread moves by at most 2√N times the state, which the goal's slack and the Kerr term move.
        let modes = || group.iter().map(|&m| (kerr(m), &hardware.modes[m]));
        let slack = (2.0 * inputs as f64 * problem.goal.infidelity).sqrt();
        let quanta: f64 = modes().map(|(_, mode)| mode.verify_levels as f64).sum();
        let bent: f64 = modes().map(|(kerr, mode)| kerr * (mode.levels as f64).powi(2) / 4.0).sum();
        let is_bounded = problem.goal.forbidden_population <= 0.01
            && modes().all(|(_, mode)| mode.forbidden_from < mode.verify_levels);
        let certain = is_bounded && change > 2.0 * quanta.sqrt() * (slack + bent);
        (change > 4.0 * slack).then_some(Obstacle::Harmonic { mode, certain })
    };
    gate_modes(problem).into_iter().filter_map(obstacle).min_by_key(|found| !found.is_certain())
}

/// √Σ (⟨a†a⟩ − |⟨a⟩|²) in a state of any norm.
fn spread(lowers: &[Operator], state: &Matrix) -> f64 {
    let norm = norm_squared(state);
    let variance = |lower: &Operator| {
        let (mut number, mut mean) = (0.0, Complex64::ZERO);
        for (row, column, value) in lower.entries() {
            number += (value * state[column]).norm_sqr();
            mean += state[row].conj() * value * state[column];
        }
        number / norm - (mean / norm).norm_sqr()
    };
    lowers.iter().map(variance).sum::<f64>().max(0.0).sqrt()
}

/// A spectator's level, on which a detuning δ leaves an infidelity of sin²(π δ T).
pub fn unechoed(problem: &Problem) -> Option<Obstacle> {
    let Hardware { modes, channels, couplings, .. } = &problem.hardware;
    let has_channel =
        |m: usize| channels.iter().any(|c| c.drives.first().is_some_and(|d| d.mode == m));
    let detunings = &problem.robust.as_ref().filter(|_| !problem.shortest)?.detuning;
    let mode = (0..modes.len()).find(|&m| {
        let error = (PI * detunings[m] * problem.duration).min(FRAC_PI_2).sin().powi(2);
        modes[m].spectator && !has_channel(m) && error > problem.goal.infidelity
    })?;
    let mut factors = couplings.iter().flat_map(|coupling| &coupling.factors);
    let certain = drives(&problem.hardware).all(|drive| drive.mode != mode)
        && factors.all(|&(m, factor)| m != mode || matches!(factor, Factor::Number | Factor::Z));
    Some(Obstacle::Unechoed { mode, certain })
}
