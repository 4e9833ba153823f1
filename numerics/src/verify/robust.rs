//! The worst figures over a range of detunings and amplitude errors: a grid, and then a search.

use super::figures::{Figures, Trial};
use super::range::{Point, Range, moved};
use super::verdict::RobustFigures;
use crate::base::parallel;
use crate::problem::{Goal, Robust};
use crate::simulate::Simulation;
use crate::{Control, Error};

/// Amplitudes × steps that the grid may take, about ten seconds; and the points that it always may.
const MOST_WORK: f64 = 1.5e9;
const ALWAYS_ALLOWED: f64 = 300.0;
/// What a point costs beside its amplitudes, in amplitudes.
const OVERHEAD: usize = 24;
/// Between points of the grid a figure rises by less than this factor, so only points as near to
/// the goal are searched from; and at most so many.
const RISE: f64 = 1.4;
const MOST_SEARCHES: usize = 12;
/// The search's steps, in the grid's spacings.
const STEPS: [f64; 4] = [1.0, 0.5, 0.25, 0.125];
/// What the coarser step may be off by.
const COARSENESS: f64 = 1.04;

type Figure = fn(&Figures) -> f64;

pub struct WorstCase {
    pub figures: RobustFigures,
    /// The points that the range needs, if they are too many.
    pub unchecked: Option<f64>,
}

struct Survey<'a> {
    nominal: &'a Trial<'a>,
    robust: &'a Robust,
    halvings: u32,
    spacings: Vec<f64>,
    seen: Vec<(Point, Figures)>,
    control: &'a Control,
}

/// Every point takes the step before the one that the nominal device settled at, and the worst are
/// then settled in their own right.
pub fn worst_case(
    nominal: &Trial,
    robust: &Robust,
    goal: Goal,
    halvings: u32,
    control: &Control,
) -> Result<WorstCase, Error> {
    let (range, halvings) = (Range::new(robust, nominal), halvings - 1);
    let work =
        (nominal.target.inputs.len() + OVERHEAD) as f64 * nominal.simulation.step_count(halvings);
    let unchecked = Some(range.size()).filter(|&size| size > ALWAYS_ALLOWED.max(MOST_WORK / work));
    let range = if unchecked.is_some() { range.sparse() } else { range };
    let mut survey =
        Survey { nominal, robust, halvings, spacings: range.spacings(), seen: Vec::new(), control };
    survey.visit(range.points())?;

    let (infidelity, forbidden): (Figure, Figure) = (|f| f.infidelity, |f| f.forbidden_population);
    survey.search(infidelity, goal.infidelity)?;
    if RISE * survey.largest(forbidden) > goal.forbidden_population {
        survey.search(forbidden, goal.forbidden_population)?;
    }
    for (rank, index) in survey.peaks(infidelity).into_iter().enumerate() {
        let (point, figures) = &survey.seen[index];
        let is_close = (goal.infidelity / COARSENESS..goal.infidelity * COARSENESS)
            .contains(&figures.infidelity);
        if rank == 0 || is_close {
            survey.seen[index].1 = survey.on(point, |trial| trial.settle(goal, control))?.figures;
        }
    }
    let (point, worst) = &survey.seen[survey.peaks(infidelity)[0]];
    let deviation = robust.at(point.iter().copied());
    let figures = RobustFigures {
        points: survey.seen.len(),
        infidelity: worst.infidelity,
        forbidden_population: survey.largest(forbidden),
        detuning_ghz: deviation.detuning,
        amplitude: deviation.amplitude,
    };
    Ok(WorstCase { figures, unchecked })
}

impl Survey<'_> {
    fn on<T>(&self, point: &Point, run: impl FnOnce(Trial) -> T) -> T {
        let Simulation { system, waveforms, .. } = self.nominal.simulation;
        let hardware = self.robust.at(point.iter().copied()).apply(&system.hardware);
        let system = system.on(hardware, &system.truncation);
        run(Trial { simulation: &Simulation::new(&system, waveforms), ..*self.nominal })
    }

    fn visit(&mut self, points: Vec<Point>) -> Result<(), Error> {
        let at = |point| self.on(point, |trial| trial.figures(self.halvings, self.control));
        let figures = parallel::try_map(points.iter(), true, at)?;
        self.seen.extend(points.into_iter().zip(figures));
        Ok(())
    }

    fn largest(&self, figure: Figure) -> f64 {
        self.seen.iter().map(|(_, figures)| figure(figures)).fold(0.0, f64::max)
    }

    /// The worst points, the worst first, and none within a spacing of a worse one.
    fn peaks(&self, figure: Figure) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.seen.len()).collect();
        order.sort_by(|&a, &b| figure(&self.seen[b].1).total_cmp(&figure(&self.seen[a].1)));
        let mut peaks: Vec<usize> = Vec::new();
        for index in order {
            let is_near = |&peak: &usize| {
                let axes = self.seen[peak].0.iter().zip(&self.seen[index].0).zip(&self.spacings);
                axes.into_iter().all(|((a, b), spacing)| (a - b).abs() < 0.75 * spacing)
            };
            if peaks.len() < MOST_SEARCHES && !peaks.iter().any(is_near) {
                peaks.push(index);
            }
        }
        peaks
    }

    /// Climbs from the worst point, and from each other that might hide a miss of the goal.
    fn search(&mut self, figure: Figure, goal: f64) -> Result<(), Error> {
        for (rank, index) in self.peaks(figure).into_iter().enumerate() {
            if rank == 0
                || (RISE * figure(&self.seen[index].1) > goal && self.largest(figure) <= goal)
            {
                self.climb(index, figure)?;
            }
        }
        Ok(())
    }

    /// A compass search along every axis.
    fn climb(&mut self, mut best: usize, figure: Figure) -> Result<(), Error> {
        for step in STEPS {
            loop {
                let (here, first) = (&self.seen[best].0, self.seen.len());
                let axes = self.spacings.iter().enumerate();
                let around = axes.flat_map(|(axis, spacing)| {
                    [step, -step].map(|step| moved(here, axis, here[axis] + step * spacing))
                });
                let fresh = around
                    .filter(|point| self.seen.iter().all(|(seen, _)| seen != point))
                    .collect();
                self.visit(fresh)?;
                let value = |&index: &usize| figure(&self.seen[index].1);
                match (first..self.seen.len()).max_by(|a, b| value(a).total_cmp(&value(b))) {
                    Some(next) if value(&next) > 1.001 * value(&best) => best = next,
                    _ => break,
                }
            }
        }
        Ok(())
    }
}
