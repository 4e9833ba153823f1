//! What a job would cost, estimated before anything of its size is allocated.
//!
//! The figures are floats, so that none overflows.

use super::scope::Scope;
use crate::base::error::{InputError, require};
use crate::context::MOST_GATE_STATES;
use crate::formats::Limits;
use crate::formats::limits::admit;
use crate::formats::text::quantity::Time;
use crate::problem::{
    Approximation, Coupling, DriveOperator, Factor, Hardware, Lyapunov, Method, Mode, ModeKind,
    Problem, Scheme,
};
use crate::signal::Playback;

const COMPLEX_BYTES: f64 = 16.0;
const BYTES_PER_SAMPLE: f64 = 2000.0;
/// The blocks of states × inputs that are alive at once.
const BLOCKS: f64 = 12.0;
/// The same for the drift's eigenvectors.
const EIGEN_BLOCKS: f64 = 3.0;
/// A compile's diagonalisations for each of its propagations.
const DIAGONALISATIONS: f64 = 0.08;
/// The same for its runs of verification's model.
const VERIFICATIONS: f64 = 0.1;
/// What a step in Cayley's coordinates takes for each n³.
const DENSE_PRODUCTS: f64 = 2.0;
const STEPS_PER_PERIOD: f64 = 8.0;
/// How much more finely than an oscillation a shift by flux is followed.
const FLUX_RESOLUTION: f64 = 4.0;
/// The most states × inputs × steps of a verification that is tiny, and of one that is small.
const TINY_WORK: f64 = 1.2e5;
const SMALL_WORK: f64 = 3e6;
/// About how many more simulations a robust range takes.
const ROBUST_POINTS: f64 = 20.0;
/// The size³ of a block that is diagonalised in the time that one state takes through one step.
const CUBES_PER_STEP: f64 = 100.0;
/// The levels that `STEPS_PER_PERIOD` allows for.
const FEW_LEVELS: f64 = 8.0;
/// A line that rings for so many times its gate is all that a search would work on. It then gets the
/// steps that the limit on work gives to a model with this much work in a step.
const LONG_TAIL: f64 = 100.0;
const WORK_PER_TAIL_STEP: f64 = 2e5;
/// About the work in one step of a cluster.
const WORK_PER_CLUSTER_STEP: f64 = 1e4;
const FEWER_STATES: &str = "model fewer modes or levels";

pub(super) fn admit_dimension(modes: &[Mode], limits: &Limits) -> Result<(), InputError> {
    let what = "the dimension, with verification's extra levels,";
    admit("model", what, (verified_states(modes), limits.max_dimension as f64), FEWER_STATES)
}

/// What the cost of a propagation depends on.
struct Load<'a> {
    hardware: &'a Hardware,
    duration: f64,
    /// The design's and verification's.
    approximations: [Approximation; 2],
    intervals: usize,
    /// Whether each of RIGA's steps multiplies whole n × n matrices.
    dense: bool,
    detunings: &'a [f64],
}

impl<'a> Load<'a> {
    fn of(problem: &'a Problem) -> Self {
        Self {
            hardware: &problem.hardware,
            duration: problem.duration,
            approximations: [problem.approximation, problem.verify_approximation],
            intervals: problem.pulse.intervals.unwrap_or(0),
            dense: problem.pulse.scheme == Scheme::CayleyRk4
                || problem.pulse.lyapunov == Lyapunov::Cayley,
            detunings: problem.robust.as_ref().map_or(&[], |robust| &robust.detuning),
        }
    }
}

/// `inputs` are those of the gate, before spectators double them.
pub(super) fn admit_job(
    problem: &Problem,
    inputs: usize,
    limits: &Limits,
) -> Result<(), InputError> {
    let load = &Load::of(problem);
    if problem.method == Method::Whole {
        return admit_load(load, inputs, limits);
    }
    admit_samples(load, limits)?;
    let work = (WORK_PER_CLUSTER_STEP * steps(load), limits.max_work);
    admit("model", "the estimated work", work, "check the units of the frequencies")
}

/// Refuses a gate that has too many `inputs` for an error in context, if it needs one.
pub(super) fn admit_gate(problem: &Problem, inputs: usize) -> Result<(), InputError> {
    let message =
        format_args!("`local` takes a gate of up to {MOST_GATE_STATES} states: remove it");
    require(problem.method == Method::Whole || inputs <= MOST_GATE_STATES, "verify.method", message)
}

impl Limits {
    /// Whether one simulation of all of `problem`, on so many `inputs`, is within them, and so is a
    /// job that states its matrix.
    pub(crate) fn admit_whole(&self, problem: &Problem, inputs: usize) -> bool {
        inputs.saturating_mul(inputs) <= self.max_yaml_values
            && admit_dimension(&problem.hardware.modes, self).is_ok()
            && admit_load(&Load::of(problem), inputs, self).is_ok()
    }
}

/// Refuses a search that would spend its time on an I/Q line's tail, all of which is taken in steps.
pub(super) fn admit_lines(
    problem: &Problem,
    scope: &Scope,
    limits: &Limits,
) -> Result<(), InputError> {
    for (channel, (index, _)) in problem.hardware.channels.iter().zip(scope.channels()) {
        let trail = Playback::new(channel).trail();
        if trail > LONG_TAIL * problem.duration && !channel.line.exponentials.is_empty() {
            let what = format!(
                "the number of steps over the {} in which this line settles",
                Time::rounded(trail, 3)
            );
            let steps =
                (steps(&Load::of(problem)).round(), (limits.max_work / WORK_PER_TAIL_STEP).round());
            let fix = "an I/Q line's tail still drives the qubit, so check the unit of its `time`, or leave the slow term out";
            admit(&format!("device.channels[{index}].line.exponentials"), &what, steps, fix)?;
        }
    }
    Ok(())
}

/// Of one state.
pub(super) fn admit_simulation(
    hardware: &Hardware,
    duration: f64,
    approximations: [Approximation; 2],
    limits: &Limits,
) -> Result<(), InputError> {
    admit_load(
        &Load { hardware, duration, approximations, intervals: 0, dense: false, detunings: &[] },
        1,
        limits,
    )
}

fn admit_samples(load: &Load, limits: &Limits) -> Result<(), InputError> {
    let played = load.hardware.channels.iter().map(|channel| load.duration * channel.awg.rate);
    let padded = load.hardware.channels.iter().zip(played.clone()).map(|(channel, played)| {
        let granularity = channel.awg.granularity as f64;
        (played.round().max(channel.awg.min_samples as f64) / granularity).ceil() * granularity
    });
    let samples = (padded.sum(), limits.max_samples as f64);
    admit("duration", "the number of samples, padding included,", samples, "shorten the gate")
}

fn admit_load(load: &Load, inputs: usize, limits: &Limits) -> Result<(), InputError> {
    admit_samples(load, limits)?;
    let modes = &load.hardware.modes;
    let states: f64 = modes.iter().map(|mode| mode.levels as f64).product();
    let inputs = with_spectators(inputs, modes);

    let intervals = load.intervals as f64;
    let steps = steps(load).max(intervals);
    let eigenvectors = block_moment(load, 2);
    let rates: f64 = load.hardware.channels.iter().map(|channel| channel.awg.rate).sum();
    let stored = (span(load) * rates).max(intervals);
    let per_step = COMPLEX_BYTES * BLOCKS * load.hardware.channels.len() as f64;
    let square = if load.dense { states * states } else { 0.0 };
    let bytes = COMPLEX_BYTES
        * (BLOCKS * (verified_states(modes) * inputs + square) + EIGEN_BLOCKS * eigenvectors)
        + (BYTES_PER_SAMPLE * stored).max(per_step * steps);

    let designed = states * (inputs * (modes.len() + 1) as f64 + DENSE_PRODUCTS * square);
    let verified = VERIFICATIONS * verified_states(modes) * inputs * (modes.len() + 1) as f64;
    let work = designed.max(verified) * steps;
    let work = work.max(DIAGONALISATIONS * block_moment(load, 3));
    let dense = if load.dense { "leave out `pulse.scheme` and `pulse.lyapunov`, " } else { "" };
    let mend =
        format!("{dense}check the units of the frequencies, shorten the gate, {FEWER_STATES}");
    let megabytes = (bytes / 1e6, limits.max_memory_bytes as f64 / 1e6);
    admit("model", "the estimated memory, in MB,", megabytes, &mend)?;
    admit("model", "the estimated work", (work, limits.max_work), &mend)
}

/// About how long a job takes to verify.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Size {
    /// A few milliseconds, in which a second thread does not pay for its start.
    Tiny,
    /// A tenth of a second.
    Small,
    Large,
}

impl Size {
    pub fn of(problem: &Problem) -> Self {
        if problem.method == Method::Local {
            return Self::Large;
        }
        let load = &Load::of(problem);
        let inputs = with_spectators(problem.gate.from.len(), &load.hardware.modes);
        let simulation = verified_states(&load.hardware.modes) * inputs * steps(load);
        let points = if problem.robust.is_some() { ROBUST_POINTS } else { 1.0 };
        match points * (simulation + block_moment(load, 3) / CUBES_PER_STEP) {
            ..=TINY_WORK => Self::Tiny,
            ..=SMALL_WORK => Self::Small,
            _ => Self::Large,
        }
    }
}

fn verified_states(modes: &[Mode]) -> f64 {
    modes.iter().map(|mode| mode.verify_levels as f64).product()
}

fn with_spectators(inputs: usize, modes: &[Mode]) -> f64 {
    modes.iter().filter(|mode| mode.spectator).fold(inputs as f64, |inputs, _| 2.0 * inputs)
}

/// The gate and what its lines carry before and after it, in ns. Slow tails take few steps.
fn span(load: &Load) -> f64 {
    let outside =
        load.hardware.channels.iter().map(Playback::new).map(|line| line.lead() + line.trail());
    load.duration + outside.fold(0.0, f64::max)
}

/// The steps that follow the samples and the fastest oscillation.
fn steps(load: &Load) -> f64 {
    let rates = load.hardware.channels.iter().map(|channel| channel.awg.rate);
    span(load) * rates.fold(STEPS_PER_PERIOD * fastest_frequency(load), f64::max)
}

/// Σ size^`power` over the blocks that verification's drift is diagonalised in, or more. The
/// couplings keep the levels of the modes that they do not move, and may keep the others'
/// excitations or their parity.
fn block_moment(load: &Load, power: i32) -> f64 {
    let (modes, couplings) = (&load.hardware.modes, &load.hardware.couplings);
    let moves = |m: usize| {
        couplings.iter().flat_map(raised_by).any(|(mode, change)| mode == m && change != Some(0.0))
    };
    let (mut copies, mut by_excitations) = (1.0, vec![1.0]);
    for (m, levels) in modes.iter().map(|mode| mode.verify_levels).enumerate() {
        if !moves(m) {
            copies *= levels as f64;
            continue;
        }
        let mut counts = vec![0.0; by_excitations.len() + levels - 1];
        for (lowest, count) in by_excitations.iter().enumerate() {
            counts[lowest..lowest + levels].iter_mut().for_each(|sum| *sum += count);
        }
        by_excitations = counts;
    }
    let approximations = load.approximations;
    let flips = |c: &Coupling| raised_by(c).filter(|(_, change)| *change != Some(0.0)).count();
    let has_ladders = (0..modes.len()).all(|m| !moves(m) || modes[m].kind == ModeKind::Duffing);
    let blocks = if has_ladders
        && couplings.iter().all(|c| approximations.iter().all(|&a| conserves(c, a)))
    {
        by_excitations.len()
    } else {
        1 + usize::from(couplings.iter().all(|c| flips(c) % 2 == 0))
    };
    let size = |first: usize| by_excitations.iter().skip(first).step_by(blocks).sum::<f64>();
    copies * (0..blocks).map(|first| size(first).powi(power)).sum::<f64>()
}

/// How far a coupling changes each mode's excitations; none for a factor that goes both ways.
fn raised_by(coupling: &Coupling) -> impl Iterator<Item = (usize, Option<f64>)> {
    coupling.factors.iter().map(|&(mode, factor)| match factor {
        Factor::Raise => (mode, Some(1.0)),
        Factor::Lower => (mode, Some(-1.0)),
        Factor::Number | Factor::Z => (mode, Some(0.0)),
        Factor::X | Factor::Named(_) => (mode, None),
    })
}

/// Whether the coupling keeps the total number of excitations.
fn conserves(coupling: &Coupling, approximation: Approximation) -> bool {
    let change: Option<f64> = raised_by(coupling).map(|(_, change)| change).sum();
    change == Some(0.0) || (coupling.dipole && approximation == Approximation::Rwa)
}

/// How much larger an operator is on all of a mode's levels than on a transmon's few.
fn growth(mode: &Mode, factor: Factor) -> f64 {
    let levels = (mode.verify_levels as f64 / FEW_LEVELS).max(1.0);
    match factor {
        Factor::Number | Factor::Z => levels,
        _ => levels.sqrt(),
    }
}

/// About the fastest frequency left in the interaction picture, in GHz.
fn fastest_frequency(load: &Load) -> f64 {
    let modes = &load.hardware.modes;
    let rwa = load.approximations == [Approximation::Rwa; 2];
    let ladders = modes.iter().map(|mode| match mode.kind {
        ModeKind::Duffing => mode.anharmonicity.abs() * (mode.levels - 1) as f64,
        // Its charge also moves it by three levels.
        ModeKind::Transmon => mode.frequency,
        ModeKind::Fluxonium => mode.energy(mode.levels - 1),
        ModeKind::Custom => 0.0,
    });
    let couplings = load.hardware.couplings.iter().map(|coupling| {
        let frequency = |mode: usize| modes[mode].transition(0);
        let detuning = match coupling.factors[..] {
            [(a, _), (b, _)] if coupling.dipole && rwa => frequency(a) - frequency(b),
            _ => raised_by(coupling).map(|(m, change)| change.unwrap_or(1.0) * frequency(m)).sum(),
        };
        let sizes = coupling.factors.iter().map(|&(mode, factor)| growth(&modes[mode], factor));
        detuning.abs() + coupling.strength.abs() * sizes.product::<f64>()
    });
    let drives = load.hardware.channels.iter().flat_map(|channel| {
        channel.drives.iter().map(move |drive| {
            let (mode, reach) = (&modes[drive.mode], drive.strength.abs() * channel.limit);
            if let (DriveOperator::Flux, Some(tuning)) = (drive.operator, &mode.tuning) {
                let shifts =
                    [-1.0, -0.5, 0.5, 1.0].map(|share| tuning.curve.shift(share * reach).0.abs());
                return FLUX_RESOLUTION * shifts.into_iter().fold(0.0, f64::max)
                    + channel.carrier.unwrap_or(0.0);
            }
            let levels = if mode.kind == ModeKind::Custom { mode.verify_levels } else { 2 };
            let detuning = |(row, column, _)| {
                let frequency = (mode.energy(column) - mode.energy(row)).abs();
                match channel.carrier {
                    Some(carrier) if rwa => (frequency - carrier).abs(),
                    carrier => frequency + carrier.unwrap_or(frequency),
                }
            };
            mode.spectrum
                .elements(drive.operator.factor(), levels)
                .into_iter()
                .map(detuning)
                .fold(0.0, f64::max)
                + reach * growth(mode, drive.operator.factor())
        })
    });
    let drift = load.detunings.iter().copied();
    ladders.fold(0.0, f64::max) + couplings.chain(drives).chain(drift).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::*;

    #[test]
    fn the_drifts_blocks_follow_what_the_couplings_keep() {
        let job = "gate: {name: cz, modes: [a, b]}\nduration: 10 ns\nverify: {extra_levels: 0}";
        let lab = format!("{job}\nmodel: {{approximation: none}}");
        // 4 × 3 levels by excitations, 4 × 5 by parity, and 8 states that nothing couples.
        assert_eq!(block_moment(&Load::of(&problem(TRANSMONS, job)), 2), 2.0 * (1.0 + 4.0 + 9.0));
        assert_eq!(block_moment(&Load::of(&problem(DIRECT, &lab)), 3), 2000.0);
        assert_eq!(block_moment(&Load::of(&hadamards(3, "duration: 4 ns")), 3), 8.0);
    }

    #[test]
    fn a_jobs_size_grows_with_its_states_its_length_and_its_range() {
        let size = |spins, job| Size::of(&hadamards(spins, job));
        assert_eq!(size(4, "duration: 10 ns"), Size::Tiny);
        assert_eq!(size(4, "duration: 10 ns\nrobust: {amplitude: 1 %}"), Size::Small);
        assert_eq!(size(4, "duration: 10 us"), Size::Large);
        assert_eq!(size(8, "duration: 10 ns"), Size::Large);
    }
}
