//! The attempts that a search makes, in order, until one passes.

use super::channels::{gate_modes, is_addressable};
use crate::base::ablation::uses;
use crate::problem::Problem;

/// Where an attempt starts. One that does not suit the job is left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Seed {
    /// No pulse, if the drift alone gives the gate.
    Silence,
    /// The warm start.
    Earlier,
    /// Each flux pulse that sits on an avoided crossing.
    FlatTops,
    /// A sweep across the robust range, for the transfer of one state.
    Chirp,
    /// Weak harmonics, from which a gate on one mode turns the short way round.
    Gentle,
    /// Random harmonics that turn the states by so many rad; by the second angle where the gate needs
    /// an echo. Large seeds end in rough pulses, and small ones start on a plateau.
    Harmonics(f64, f64),
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub seed: Seed,
    /// Only the channels that the gate should need play.
    pub sparing: bool,
    /// The Z phases that a drive winds are free at first.
    pub loose: bool,
    /// RIGA clamps its goal.
    pub clamped: bool,
    /// RIGA's patience. Once it has found the valley, refinement is the faster.
    pub riga: f64,
    /// Otherwise RIGA runs alone, to the goal.
    pub refines: bool,
}

/// RIGA's patience in the first try, in a job that has proved hard, and alone.
const BRIEF: f64 = 0.035;
const LONG: f64 = 0.11;
const ALONE: f64 = 5.0;

pub const EARLIER: Plan = plan(Seed::Earlier, true, false, false, 0.0);

#[rustfmt::skip]
const PLANS: [Plan; 13] = [
    //   seed                        sparing loose  clamped RIGA
    plan(Seed::Silence,              true,   false, false,  0.0),
    EARLIER,
    plan(Seed::FlatTops,             true,   false, false,  0.0),
    plan(Seed::Chirp,                true,   false, false,  0.0),
    plan(Seed::Gentle,               true,   false, false,  BRIEF),
    plan(Seed::Harmonics(1.3, 14.0), true,   true,  false,  BRIEF),
    plan(Seed::Harmonics(0.5, 20.0), true,   false, true,   LONG),
    plan(Seed::Harmonics(2.5, 1.3),  false,  true,  false,  LONG),
    plan(Seed::Harmonics(1.0, 10.0), false,  false, true,   LONG),
    plan(Seed::Harmonics(0.25, 28.0), false, true,  false,  LONG),
    plan(Seed::Harmonics(4.0, 2.5),  false,  false, true,   LONG),
    plan(Seed::Harmonics(0.7, 0.5),  false,  true,  false,  LONG),
    plan(Seed::Harmonics(2.0, 6.0),  false,  false, true,   LONG),
];

const fn plan(seed: Seed, sparing: bool, loose: bool, clamped: bool, riga: f64) -> Plan {
    Plan { seed, sparing, loose, clamped, riga, refines: true }
}

impl Plan {
    pub fn is_random(self) -> bool {
        matches!(self.seed, Seed::Gentle | Seed::Harmonics(..))
    }

    /// As the job's own settings change it.
    pub fn for_job(mut self, problem: &Problem) -> Self {
        let pulse = &problem.pulse;
        if !pulse.refine {
            (self.refines, self.riga) = (false, ALONE);
        }
        self.sparing &= self.refines && pulse.harmonics.coefficients.is_none() && uses("sparing");
        self.loose &= uses("loose_phases");
        self.clamped &= uses("clamping");
        self
    }
}

/// The job's plans, with at most `seeds` random ones. With none, only the warm start is followed.
pub fn plans(problem: &Problem, seeds: usize) -> impl Iterator<Item = Plan> {
    let is_given = problem.pulse.harmonics.coefficients.is_some();
    let mut left = if is_given { seeds.min(1) } else { seeds };
    PLANS.into_iter().map(|plan| plan.for_job(problem)).filter(move |plan| {
        let is_free = plan.refines && !is_given && left > 0;
        let suits = match plan.seed {
            Seed::Earlier => true,
            Seed::Silence => plan.refines,
            Seed::FlatTops => is_free && uses("flat_tops"),
            Seed::Chirp => is_free && uses("chirp"),
            Seed::Gentle => {
                is_free
                    && matches!(gate_modes(problem)[..], [mode] if is_addressable(problem, mode))
                    && uses("gentle")
            }
            Seed::Harmonics(..) => left > 0,
        };
        left -= usize::from(suits && plan.is_random());
        suits
    })
}
