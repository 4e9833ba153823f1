//! A gate among its neighbours: compiled alone, and then corrected for them.

use super::CompileTask;
use crate::formats::Resolved;
use crate::formats::bundle::{Contents, Evidence};
use crate::formats::text::listed;
use crate::optimise::layer::{Judged, Neighbourhood};
use crate::optimise::{JudgedPulse, SearchRecord, StageFigure};
use crate::pipeline::Compilation;
use crate::pipeline::finish::{Scrutiny, finish};
use crate::problem::{Channel, Problem};
use crate::signal::{Samples, energy};
use crate::verify::{Note, Stated};
use crate::{Control, Error, Job, Stage, report};

/// What a task, whose own job is the gate alone, has besides.
pub(super) struct Among {
    /// As it was given.
    pub job: Job,
    /// The warm start.
    pub earlier: Option<Contents>,
}

/// Samples on the gate's and its neighbours' channels, with their verdict.
pub(super) struct Trial {
    job: Job,
    resolved: Resolved,
    neighbourhood: Neighbourhood,
    waveforms: Vec<Samples>,
    judged: Judged,
    search: SearchRecord,
}

struct Corrected {
    frames: Vec<f64>,
    search: SearchRecord,
}

impl Evidence for Corrected {
    fn frames(&self) -> &[f64] {
        &self.frames
    }

    fn search(&self) -> Option<&SearchRecord> {
        Some(&self.search)
    }
}

impl CompileTask {
    pub(super) fn compile_among(
        &self,
        among: &Among,
        control: &Control,
    ) -> Result<Compilation, Error> {
        let mut earlier = self.earlier_among(among, control)?;
        if let Some(trial) = earlier.take_if(|trial| !trial.passed()) {
            earlier = Some(self.corrected(among, trial, control)?);
        }
        if let Some(trial) = earlier.take_if(|trial| trial.passed() || control.is_interrupted()) {
            return self.finish_among(trial, control);
        }

        let mut alone = self.find_pulse(control)?;
        let stated = Stated { modes: true, ..self.job.stated(&alone.problem) };
        Scrutiny::new(&self.scrutiny.limits).weigh_if_passed(
            &self.job.device,
            &mut alone,
            stated,
            control,
        )?;
        let search = SearchRecord {
            unrounded: None,
            smooth: None,
            unchanged: false,
            ..alone.evidence.search.clone()
        };
        let mut trial = self.trial(among, (&alone.problem, &alone.waveforms), search, control)?;
        if !trial.passed() {
            trial = self.corrected(among, trial, control)?;
        }
        let (verdict, mut own) = (&mut trial.judged.verification, alone.verification);
        if self.scrutiny.strict && own.passed {
            own.be_strict();
            own.reasons.iter().for_each(|reason| verdict.fail(format!("alone, {reason}")));
        } else if !verdict.passed {
            verdict.reasons.extend(own.reasons.iter().map(|reason| format!("alone, {reason}")));
        }
        let warnings = own.warnings().map(|warning| String::from(Note::Warning(warning)));
        let new: Vec<_> = warnings.filter(|warning| !verdict.notes.contains(warning)).collect();
        verdict.notes.extend(new);
        let is_better =
            |earlier: &Trial| !trial.passed() && earlier.infidelity() < trial.infidelity();
        self.finish_among(earlier.filter(is_better).unwrap_or(trial), control)
    }

    /// The warm start's samples as they are, if they can be played so.
    pub(super) fn earlier_among(
        &self,
        among: &Among,
        control: &Control,
    ) -> Result<Option<Trial>, Error> {
        let Some(Contents { problem, waveforms, .. }) = &among.earlier else { return Ok(None) };
        let asked = among.job.outline(&self.scrutiny.limits, control)?.problem;
        let is_there = |old: &Channel| {
            let mut channels = asked.hardware.channels.iter();
            channels
                .any(|new| (&new.name, &new.awg, new.carrier) == (&old.name, &old.awg, old.carrier))
        };
        let spare = asked.duration - problem.duration;
        let is_as_long = spare.abs() <= 1e-9 * asked.duration || (asked.shortest && spare > 0.0);
        let is_alike = (&asked.gate.matrix, asked.pulse.window)
            == (&problem.gate.matrix, problem.pulse.window);
        if !is_as_long || !is_alike || !problem.hardware.channels.iter().all(is_there) {
            return Ok(None);
        }
        let search = SearchRecord { warm: true, unchanged: true, ..SearchRecord::default() };
        self.trial(among, (problem, waveforms), search, control).map(Some)
    }

    /// Where a neighbour's excitation reaches a top level, the gate's modes get one level more.
    fn corrected(
        &self,
        among: &Among,
        mut trial: Trial,
        control: &Control,
    ) -> Result<Trial, Error> {
        let waveforms = trial.neighbourhood.corrected(&trial.waveforms, control)?;
        if waveforms != trial.waveforms {
            trial.judged = trial.neighbourhood.judge(&waveforms, true, control)?;
            (trial.waveforms, trial.search.unchanged) = (waveforms, false);
        }
        if !trial.judged.is_crowded || !among.job.leaves_levels_open() {
            return Ok(trial);
        }
        let mut wider = trial.resolved.problem.clone();
        wider.hardware.modes.iter_mut().for_each(|mode| mode.levels += usize::from(!mode.exact));
        match self.trial(among, (&wider, &trial.waveforms), trial.search.clone(), control) {
            // The device gives no further level.
            Err(Error::Input(_)) => Ok(trial),
            Err(error) => Err(error),
            Ok(mut wider) => {
                let note = "the gate's modes are modelled on one more level, since a neighbour's \
                            excitation reaches their top one; set `model.levels` to fix their number";
                wider.judged.verification.notes.push(note.into());
                Ok(wider)
            }
        }
    }

    /// The `given` samples of a problem like this one, with silence on the other channels.
    fn trial(
        &self,
        among: &Among,
        (like, given): (&Problem, &[Samples]),
        search: SearchRecord,
        control: &Control,
    ) -> Result<Trial, Error> {
        let job = among.job.settled_like(like);
        let resolved = job.outline(&self.scrutiny.limits, control)?;
        let (problem, channels) = (&resolved.problem, &like.hardware.channels);
        let samples =
            |channel: &Channel| match channels.iter().position(|own| own.name == channel.name) {
                Some(place) => given[place].clone(),
                None => vec![0.0.into(); channel.awg.padded(channel.awg.played(problem.duration))],
            };
        let waveforms: Vec<_> = problem.hardware.channels.iter().map(samples).collect();
        let neighbourhood = Neighbourhood::new(problem, control)?;
        let judged = neighbourhood.judge(&waveforms, true, control)?;
        Ok(Trial { job, resolved, neighbourhood, waveforms, judged, search })
    }

    /// A neighbour's channel that is silent is left out, and so stays free for other gates.
    pub(super) fn finish_among(
        &self,
        trial: Trial,
        control: &Control,
    ) -> Result<Compilation, Error> {
        let Trial { job, resolved, neighbourhood, waveforms, judged, mut search } = trial;
        let (Judged { mut verification, z_phases, mut alone, .. }, remarks) =
            (judged, resolved.remarks());
        let mut problem = resolved.problem;
        let (modes, channels) =
            (&problem.hardware.modes, std::mem::take(&mut problem.hardware.channels));
        let is_neighbours = |channel: &Channel| modes[channel.drives[0].mode].spectator;
        let plays = |(channel, samples): &(Channel, Samples)| {
            !is_neighbours(channel) || energy(samples) > 0.0
        };
        let (channels, waveforms): (Vec<_>, Vec<_>) =
            channels.into_iter().zip(waveforms).filter(plays).unzip();
        let helping = listed(channels.iter().filter(|c| is_neighbours(c)).map(|c| c.name.as_str()));
        let neighbours =
            listed(modes.iter().filter(|mode| mode.spectator).map(|mode| mode.name.as_str()));
        verification.channels.retain(|own| channels.iter().any(|channel| channel.name == own.name));
        (problem.hardware.channels, problem.gate.z_phases) = (channels, z_phases);

        verification.notes.splice(..0, remarks);
        verification.notes.push(match (neighbours.as_str(), helping.as_str()) {
            ("", _) => "the gate has no neighbours".into(),
            (_, "") => format!("the neighbours are {neighbours}, and their channels are silent"),
            _ => format!(
                "the neighbours are {neighbours}; of their channels, the gate plays {helping}"
            ),
        });
        let (modes, channels) = (&problem.hardware.modes, problem.hardware.channels.iter());
        let moved = channels
            .filter(|channel| channel.is_flux())
            .map(|channel| &modes[channel.drives[0].mode]);
        let parked = listed(moved.filter(|mode| mode.spectator).map(|mode| mode.name.as_str()));
        if !parked.is_empty() {
            verification.notes.push(format!(
                "it parks {parked}. What a parked qubit meets beyond the model is judged only in a \
                 `sequence` with `model.neighbours`"
            ));
        }
        if problem.robust.is_some() {
            let note =
                "the `robust` range is checked on the gate's own modes, and not on its neighbours";
            verification.notes.push(note.into());
        }
        search.interrupted = control.is_interrupted() && !verification.passed;
        if search.interrupted {
            verification.fail("the compile was stopped before it reached the goal; it can resume from these samples");
        } else if let Some(collision) = neighbourhood.collision().filter(|_| !verification.passed) {
            verification
                .fail(format!("{}: move one of the two", neighbourhood.chip.describe(&collision)));
        }
        search.stages.retain(|own| own.stage != Stage::Verify);
        search.stages.push(StageFigure {
            stage: Stage::Verify,
            steps: 0,
            infidelity: verification.infidelity,
        });

        let job = job.completed(&problem);
        let evidence = Corrected { frames: neighbourhood.frames, search };
        let report = |pulse: &JudgedPulse<Corrected>, control: &Control| {
            alone.verification.clone_from(&pulse.verification);
            alone.evidence.search.clone_from(&pulse.evidence.search);
            report::files(&job, &alone, &[], control)
        };
        finish(
            &job,
            JudgedPulse { problem, waveforms, verification, evidence },
            Vec::new(),
            report,
            control,
        )
    }
}

impl Trial {
    pub(super) fn passed(&self) -> bool {
        self.judged.verification.passed
    }

    fn infidelity(&self) -> f64 {
        self.judged.verification.infidelity
    }
}
