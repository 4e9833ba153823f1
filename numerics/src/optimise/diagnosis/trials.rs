//! Brief compiles of the job with one thing changed. A pass shows that this thing was the obstacle.

use super::device::{Tone, tones_out_of_band};
use super::rounded;
use crate::optimise::attempt::Candidate;
use crate::optimise::effort::{Effort, ProgressLog};
use crate::optimise::search::search;
use crate::physics::{Model, Models, Truncation};
use crate::problem::{Minimise, Problem};
use crate::{Control, Error};

/// The amplitudes × samples up to which a trial takes a few seconds at most.
const AFFORDABLE: usize = 400_000;
/// The multiples of the duration that are tried, and the shares of a robust range.
const STRETCHES: [f64; 7] = [1.25, 1.6, 2.5, 4.0, 8.0, 16.0, 32.0];
const SHARES: [f64; 3] = [0.5, 0.25, 0.1];
/// How far a widened band reaches beyond the tone that it is for.
const HEADROOM: f64 = 1.5;

pub struct Trials<'a> {
    models: &'a Models,
    /// Reports no progress: these are not the job's attempts.
    control: Control,
}

impl<'a> Trials<'a> {
    pub fn new(models: &'a Models, control: &Control) -> Self {
        Self { models, control: control.unobserved() }
    }

    pub fn wider_band(&self, _: &Candidate) -> Result<Option<String>, Error> {
        let tones = tones_out_of_band(self.models);
        let Some(&Tone { channel, mode, level, offset }) = tones.first() else { return Ok(None) };
        let passes = self.passes(|problem| {
            for tone in tones.iter().filter(|tone| tone.offset < HEADROOM * offset) {
                let awg = &mut problem.hardware.channels[tone.channel].awg;
                awg.rate *= (2.0 * HEADROOM * tone.offset / awg.rate).ceil();
                (awg.bandwidth, awg.max_samples) = (None, None);
            }
        })?;
        let hardware = &self.models.problem.hardware;
        Ok(passes.then(|| {
            format!(
                "a transition that the gate needs lies beyond the AWG's band: {level}→{} of {} is \
                 {:.0} MHz from the carrier of channel {}, and a faster AWG passed. Move the \
                 `carrier`, add a channel with a carrier near it, or use a faster AWG",
                level + 1,
                hardware.modes[mode].name,
                1e3 * offset,
                hardware.channels[channel].name
            )
        }))
    }

    pub fn narrower_range(&self, _: &Candidate) -> Result<Option<String>, Error> {
        if self.models.problem.robust.is_none() || !self.passes(|problem| problem.robust = None)? {
            return Ok(None);
        }
        let mut passed = "the gate passed without it".to_owned();
        for share in SHARES {
            let narrow = |problem: &mut Problem| {
                let ranges = problem.robust.iter_mut();
                let ranges = ranges.flat_map(|r| r.detuning.iter_mut().chain(&mut r.amplitude));
                ranges.for_each(|range| *range *= share);
            };
            if self.passes(narrow)? {
                passed = format!("{} % of it passed", rounded(100.0 * share));
                break;
            }
        }
        Ok(Some(format!(
            "the robust range is too wide for this duration and drive: {passed}. Narrow `robust`, \
             or lengthen `duration`"
        )))
    }

    pub fn free_z_phases(&self, best: &Candidate) -> Result<Option<String>, Error> {
        // Free phases also shorten many a gate that the drive's limit holds back.
        let problem = &self.models.problem;
        let apt = !problem.gate.virtual_z && problem.gate.from.len() > 1;
        let apt =
            apt && (best.saturated(problem).is_none() || self.models.design.target.is_diagonal());
        Ok((apt && self.passes(|problem| problem.gate.virtual_z = true)?).then(|| {
            "only the Z phases stand in the way: the gate passed with them free. Set \
             `gate.virtual_z: true` and apply the bundle's `z_phases` as changes of frame, or \
             lengthen `duration`"
                .into()
        }))
    }

    /// The first longer duration that passes.
    pub fn longer(&self) -> Result<Option<f64>, Error> {
        let problem = &self.models.problem;
        let channels = &problem.hardware.channels;
        let grid = crate::problem::sample_grid(channels).unwrap_or(problem.duration);
        for stretch in STRETCHES {
            // Whole nanoseconds read better, where the grid has them.
            let first = (stretch * problem.duration / grid).ceil();
            let mut near = (0..12).map(|more| (first + f64::from(more)) * grid);
            let whole =
                near.find(|time| (time - time.round()).abs() < 1e-9 && *time < 1.2 * first * grid);
            let duration = whole.map_or(first * grid, f64::round);
            if self.passes(|problem| problem.duration = duration)? {
                return Ok(Some(duration));
            }
        }
        Ok(None)
    }

    /// False also where the trial would take long.
    fn passes(&self, change: impl FnOnce(&mut Problem)) -> Result<bool, Error> {
        let mut problem = self.models.problem.clone();
        problem.pulse.minimise = Minimise::None;
        problem.gate.z_phases.fill(0.0);
        change(&mut problem);
        let points = if problem.robust.is_some() { 8 } else { 1 };
        let work = points * self.models.design.target.inputs.len() * problem.most_samples();
        if work > AFFORDABLE || !problem.pulse.refine || self.control.is_interrupted() {
            return Ok(false);
        }
        let design = Model::new(&problem, &Truncation::design(&problem), &self.control)?;
        let models = Models::new(problem, design, &self.control)?;
        let log = &mut ProgressLog::new(&self.control);
        Ok(search(&models, None, Effort::Probe, log)?.verification.passed)
    }
}
