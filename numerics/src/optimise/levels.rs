//! More levels for a pulse that its modes' top levels hold back.

use super::outcome::Compiled;
use crate::base::linalg::Matrix;
use crate::physics::{Model, Models, Truncation, with_bare_frequencies};
use crate::problem::{Hardware, Mode, Problem};
use crate::simulate::{Simulation, Watcher};
use crate::{Control, Error};

/// A mode gains a level for each so many that it has, and one more.
const STRIDE: usize = 8;
/// A mode counts as crowded from this share of the most crowded one's forbidden population.
const CROWDED: f64 = 0.2;

/// Works out a problem's modes anew for the levels that they state; none if that is beyond the limits.
pub type Resolver<'a> = &'a dyn Fn(Problem) -> Option<Problem>;

pub struct Levels<'a> {
    /// As the job states it.
    pub problem: &'a Problem,
    pub resolve: Resolver<'a>,
}

impl Levels<'_> {
    /// The job's hardware on the levels of `modes`, if any of those are more.
    pub fn as_in(&self, modes: &[Mode]) -> Option<Hardware> {
        let mut problem = self.problem.clone();
        for mode in problem.hardware.modes.iter_mut().filter(|mode| !mode.exact) {
            let other = modes.iter().find(|other| other.name == mode.name);
            mode.add_levels(other.map_or(0, |other| other.levels.saturating_sub(mode.levels)));
        }
        let wider = Some(problem).filter(|wider| wider.hardware != self.problem.hardware);
        Some((self.resolve)(wider?)?.hardware)
    }

    /// `models` on the levels of `modes`, if any of those are more than the job's.
    pub fn widen(
        &self,
        models: &Models,
        modes: &[Mode],
        control: &Control,
    ) -> Result<Option<Models>, Error> {
        let (gate, now) = (self.problem.gate.clone(), models.problem.clone());
        self.as_in(modes)
            .map(|hardware| models_of(&Problem { hardware, gate, ..now }, control))
            .transpose()
    }

    /// The pulse's models with more levels on its crowded modes, up to twice the job's.
    pub fn raised(&self, pulse: &Compiled, control: &Control) -> Result<Option<Models>, Error> {
        let now = &pulse.evidence.models.problem;
        let mut modes = now.hardware.modes.clone();
        for index in crowded_modes(pulse, control)? {
            let (mode, most) = (&mut modes[index], 2 * self.problem.hardware.modes[index].levels);
            mode.levels = most.min(mode.levels + 1 + mode.levels / STRIDE);
        }
        if modes == now.hardware.modes {
            return Ok(None);
        }
        self.widen(&pulse.evidence.models, &modes, control)
    }
}

impl Mode {
    pub(super) fn add_levels(&mut self, more: usize) {
        for count in [&mut self.levels, &mut self.verify_levels, &mut self.forbidden_from] {
            *count += more;
        }
    }
}

pub fn models_of(problem: &Problem, control: &Control) -> Result<Models, Error> {
    let bare = with_bare_frequencies(problem, control)?;
    let design = Model::new(&bare, &Truncation::design(&bare), control)?;
    Models::new(bare, design, control)
}

/// The modes whose forbidden levels the pulse fills the most.
pub fn crowded_modes(pulse: &Compiled, control: &Control) -> Result<Vec<usize>, Error> {
    let Model { system, target } = &pulse.evidence.models.fine;
    let (modes, space) = (&system.hardware.modes, system.space());
    let mut peaks = vec![0.0_f64; modes.len()];
    let see = &mut |_, states: &mut Matrix| {
        for (index, (mode, peak)) in modes.iter().zip(&mut peaks).enumerate() {
            let rows =
                (0..states.nrows()).filter(|&row| space.level(row, index) >= mode.forbidden_from);
            *peak = peak.max(rows.map(|row| states.row(row).norm_squared()).sum());
        }
        Ok(false)
    };
    let simulation = Simulation::new(system, &pulse.waveforms);
    let moments = &simulation.moments(0, 100, f64::MIN..=f64::MAX);
    simulation.watch(&target.inputs, 0, Some(Watcher { moments, see }), control)?;
    let least = CROWDED * peaks.iter().copied().fold(0.0, f64::max);
    Ok((0..modes.len()).filter(|&mode| peaks[mode] > least && !modes[mode].exact).collect())
}
