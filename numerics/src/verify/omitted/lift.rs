//! A problem with one simplification lifted, and an estimate of the samples' infidelity on it.

use super::Subject;
use crate::base::linalg::{Matrix, scale_rows};
use crate::physics::{
    MOST_CIRCUIT_LEVELS, Model, SPARE_LEVELS, Space, TRANSMON_ANHARMONICITIES, Target, Truncation,
    best_z_phases, josephson_ratio, with_bare_frequencies, z_rotation,
};
use crate::problem::{Approximation, Frame, Mode, ModeKind, Problem};
use crate::simulate::{Evolution, MAX_HALVINGS, Simulation};
use crate::verify::as_share;
use crate::{Control, Error};

/// The least E_J/E_C of a transmon.
const TRANSMON_RATIO: f64 = 20.0;
/// The most amplitudes × steps of one estimate, about half a second, and the most states with a
/// drift that is not diagonal.
const MOST_WORK: f64 = 6e7;
const MOST_COUPLED_STATES: usize = 1100;
/// An estimate stands once a halving moves it by less than this share of itself, or of the goal.
const CHANGE: f64 = 0.1;
/// More inputs than twice this are stood in for by so many random combinations.
const COMBINATIONS: usize = 8;

pub struct Lift {
    problem: Problem,
    /// The last so many modes have a free Z phase.
    spectators: usize,
    /// Completes "… the infidelity is", and says what to do about it.
    pub change: String,
    pub mend: String,
}

pub fn as_spectators(names: &[String]) -> String {
    format!(
        "with {} as {}",
        names.join(" and "),
        if names.len() > 1 { "spectators" } else { "a spectator" }
    )
}

impl Lift {
    fn new(problem: Problem, change: impl Into<String>, mend: impl Into<String>) -> Self {
        Self { problem, spectators: 0, change: change.into(), mend: mend.into() }
    }

    /// None where nothing was dropped, or where a carrier of zero shows that the device is
    /// written in its rotating frame.
    pub fn rotating_wave(problem: &Problem) -> Option<Self> {
        let hardware = &problem.hardware;
        let carriers = || hardware.channels.iter().filter_map(|channel| channel.carrier);
        let drops = carriers().next().is_some()
            || hardware.couplings.iter().any(|coupling| coupling.dipole);
        let applies = problem.verify_approximation == Approximation::Rwa
            && drops
            && carriers().all(|f| f > 0.0);
        applies.then(|| {
            let lifted = Problem { verify_approximation: Approximation::None, ..problem.clone() };
            Self::new(
                lifted,
                "without the rotating-wave approximation",
                "set `model.approximation: none`",
            )
        })
    }

    pub fn transmon_ladder(problem: &Problem) -> Option<Self> {
        let (mut lifted, mut names) = (problem.clone(), Vec::new());
        for mode in lifted.hardware.modes.iter_mut().filter(|mode| mode.could_be_transmon()) {
            mode.kind = ModeKind::Transmon;
            mode.refit();
            names.push(mode.name.clone());
        }
        let mend = format!(
            "set `kind: transmon` on {}, or `kind: duffing` if that is meant",
            names.join(", ")
        );
        (!names.is_empty()).then(|| Self::new(lifted, "on cos φ transmons", mend))
    }

    pub fn truncation(problem: &Problem) -> Option<Self> {
        let (mut lifted, mut grew) = (problem.clone(), false);
        for mode in lifted.hardware.modes.iter_mut().filter(|mode| !mode.exact) {
            let most = if mode.kind == ModeKind::Duffing {
                usize::MAX
            } else {
                mode.spectrum.excess.len()
            };
            let levels = (mode.verify_levels + SPARE_LEVELS).min(most);
            grew |= levels > mode.verify_levels;
            mode.verify_levels = levels;
        }
        grew.then(|| {
            Self::new(
                lifted,
                "with two more levels",
                "raise `verify.extra_levels`, or the modes' `levels`",
            )
        })
    }

    pub fn beside(names: &[String], beside: Problem) -> Self {
        let fix = format!("add {} to `model.spectators`", names.join(" and "));
        Self { spectators: names.len(), ..Self::new(beside, as_spectators(names), fix) }
    }

    /// From verification's step before its last, which may be too long for the lifted model: so it is
    /// halved until the number settles, unless the lift costs nothing. None if that would take too long.
    pub fn infidelity(&self, subject: &Subject, control: &Control) -> Result<Option<f64>, Error> {
        let model = match self.model(subject, control) {
            // No bare frequencies fit the lifted model.
            Err(Error::Input(_)) | Ok(None) => return Ok(None),
            Ok(Some(model)) => model,
            Err(error) => return Err(error),
        };
        let (space, target) = (model.system.space(), model.target.mixed(COMBINATIONS, control)?);
        let simulation = Simulation::new(&model.system, subject.waveforms);
        let work = |halvings| target.inputs.len() as f64 * simulation.step_count(halvings);
        if work(0) > MOST_WORK {
            return Ok(None);
        }
        // A transmon's steps are short for its far-off elements, which an estimate leaves out.
        let is_alike =
            subject.model.system.hardware.modes.iter().all(|mode| mode.kind != ModeKind::Transmon);
        let step = subject.step * if is_alike { 2.01 } else { 6.0 };
        let first =
            (simulation.step(0) / step).log2().ceil().clamp(0.0, MAX_HALVINGS.into()) as u32;
        if work(first) > MOST_WORK {
            return Ok(None);
        }
        let goal = self.problem.goal.infidelity;
        let harmless =
            (1.0 + CHANGE) * subject.model.target.infidelity(subject.achieved).max(goal / 2.0);
        let mut coarse = None;
        for halvings in (first..).take_while(|&halvings| work(halvings) <= 4.0 * MOST_WORK) {
            let Evolution { states, stable, .. } =
                simulation.run(&target.inputs, halvings, control)?;
            let number = self.measure(states, &target, space);
            let is_near = |coarse: f64| (number - coarse).abs() <= CHANGE * number.max(goal);
            if stable && (number <= harmless || coarse.is_some_and(is_near)) {
                return Ok(Some(number));
            }
            coarse = stable.then_some(number);
        }
        Ok(None)
    }

    fn measure(&self, mut states: Matrix, target: &Target, space: &Space) -> f64 {
        let mut phases = self.problem.gate.z_phases.clone();
        if self.spectators > 0 {
            let free: Vec<_> =
                (0..phases.len()).map(|mode| mode + self.spectators >= phases.len()).collect();
            let rows = target.outputs.conjugate().component_mul(&states).column_sum();
            best_z_phases(space, &[rows.as_slice().to_vec()], &free, &mut phases);
        }
        scale_rows(&mut states, &z_rotation(space, &phases));
        as_share(target.infidelity(&states))
    }

    /// Its frame moves with the qubits, as a job's would that lifted the same. What a newer
    /// calibration has moved them by stays a detuning.
    fn model(&self, subject: &Subject, control: &Control) -> Result<Option<Model>, Error> {
        let hardware = &self.problem.hardware;
        let states: f64 = hardware.modes.iter().map(|mode| mode.verify_levels as f64).product();
        let is_coupled =
            !subject.model.system.hamiltonian.coupling.is_zero() || self.spectators > 0;
        let inputs = subject.achieved.ncols() as f64;
        if (is_coupled && states > MOST_COUPLED_STATES as f64) || states * inputs > MOST_WORK / 16.0
        {
            return Ok(None);
        }
        let bare = with_bare_frequencies(&self.problem, control)?;
        // A transmon's elements over three levels count only against the tightest goals.
        let reach =
            if bare.goal.infidelity < 1e-6 { Truncation::verification(&bare).reach } else { 1 };
        let mut model =
            Model::new(&bare, &Truncation { reach, ..Truncation::verification(&bare) }, control)?;
        if bare.gate.frame == Frame::Qubits {
            let judged = &subject.model.system;
            let detunings = judged
                .frame
                .iter()
                .zip(judged.qubit_frequencies(control)?)
                .map(|(frame, own)| frame - own);
            model
                .system
                .frame
                .iter_mut()
                .zip(detunings)
                .for_each(|(frame, detuning)| *frame += detuning);
        }
        Ok(Some(model))
    }
}

impl Mode {
    /// Whether it is a Duffing ladder that may stand for a transmon.
    fn could_be_transmon(&self) -> bool {
        let share = -self.anharmonicity / self.frequency;
        // Under a tenth, the ratio is above 20 and need not be worked out.
        self.kind == ModeKind::Duffing
            && !self.exact
            && self.verify_levels <= MOST_CIRCUIT_LEVELS
            && TRANSMON_ANHARMONICITIES.contains(&share)
            && (share < 0.1
                || josephson_ratio(self.frequency, self.anharmonicity) >= TRANSMON_RATIO)
    }
}
