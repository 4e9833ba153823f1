//! The job that a bundle keeps.
//!
//! Clients of earlier releases read it too, and refuse a key that they do not know. So a key that
//! the first release lacks is written only where it is not at its default.

use indexmap::IndexMap;

use super::Approximation;
use super::Duration;
use crate::formats::Job;
use crate::formats::device::Awg;
use crate::formats::text::number::{Complex, Fraction};
use crate::formats::text::quantity::{Angle, Time};
use crate::formats::text::shapes::AllOrEach;
use crate::problem::{self, Mode, Problem};

impl Job {
    /// This job with presets spelled out, defaults filled in, and the duration and the Z phases of
    /// `problem`, which was compiled from it. It resolves to exactly that problem.
    pub(crate) fn completed(&self, problem: &Problem) -> Self {
        let mut job = self.clone();
        job.device.awgs = job.device.awgs.iter().map(Awg::spelled_out).collect();
        job.pulse.seed = problem.pulse.seed;
        if !problem.gate.is_listed() {
            job.goal.infidelity = Some(Fraction(problem.goal.infidelity));
        }

        let as_written =
            matches!(job.duration, Duration::Fixed(t) if t.value() == problem.duration);
        if !problem.shortest && !as_written {
            job.duration = Duration::Fixed(Time::new(problem.duration));
        }
        if job.gate.matrix.is_some() {
            // It may have been made unitary.
            let rows = problem.gate.matrix.row_iter();
            job.gate.matrix =
                Some(rows.map(|row| row.iter().copied().map(Complex).collect()).collect());
        }
        let phases = problem.hardware.modes.iter().zip(&problem.gate.z_phases);
        job.gate.z_phases = phases
            .filter(|(_, phase)| **phase != 0.0)
            .map(|(mode, &phase)| (mode.name.clone(), Angle::new(phase)))
            .collect();

        let by_mode = |figure: fn(&Mode) -> usize| -> IndexMap<String, usize> {
            problem.hardware.modes.iter().map(|mode| (mode.name.clone(), figure(mode))).collect()
        };
        job.model.modes =
            Some(problem.hardware.modes.iter().map(|mode| mode.name.clone()).collect());
        if job.model.neighbours {
            let spectators = problem.hardware.modes.iter().filter(|mode| mode.spectator);
            job.model.spectators = spectators.map(|mode| mode.name.clone()).collect();
        }
        job.model.channels =
            Some(problem.hardware.channels.iter().map(|c| c.name.clone()).collect());
        job.model.levels = by_mode(|mode| mode.levels);
        job.verify.extra_levels = AllOrEach::Each(by_mode(|mode| mode.verify_levels - mode.levels));
        job.verify.forbidden_from = by_mode(|mode| mode.forbidden_from);
        let word = |approximation| match approximation {
            problem::Approximation::Rwa => Approximation::Rwa,
            problem::Approximation::None => Approximation::None,
        };
        job.model.approximation = Some(word(problem.approximation));
        job.verify.approximation = Some(word(problem.verify_approximation));
        job
    }
}
