//! From a job to a [`Problem`]: names become indices, defaults are filled in, mistakes are refused.

mod band;
mod cost;
mod duration;
mod gate;
mod hardware;
mod impossible;
mod levels;
mod neighbours;
mod options;
mod reach;
mod scope;
mod simplifications;
mod states;
mod surroundings;

pub(crate) use cost::Size;
use hardware::Role;
use scope::Scope;
pub(crate) use surroundings::far_collisions;

use super::job::{self, Duration};
use super::{Device, Job, Limits};
use crate::base::error::require;
use crate::physics::Model;
use crate::problem::{Hardware, Method, Problem};
use crate::verify::Note;
use crate::{Control, Error, InputError, physics};

/// A job that is ready to compile or to verify.
#[derive(Clone, Debug)]
pub(crate) struct Resolved {
    pub problem: Problem,
    /// What may be a mistake, each with its file, line and field.
    pub warnings: Vec<String>,
    /// What the user should know of how the job was read.
    pub notes: Vec<String>,
    /// What stands in the way of a pass, unless the search finds a way round it.
    pub likely_obstacle: Option<String>,
    /// What would make a pass mislead. No compile takes it, but a stored bundle still opens.
    misleading: Vec<InputError>,
    /// Why no search could succeed. Given samples can still be judged.
    hopeless: Vec<InputError>,
}

impl Resolved {
    /// Refuses what would make a pass mislead.
    pub fn fit_to_judge(self) -> Result<Self, InputError> {
        self.misleading.first().cloned().map_or(Ok(self), Err)
    }

    /// Also refuses a job that no search could succeed on.
    pub fn fit_to_compile(self) -> Result<Self, InputError> {
        let fit = self.fit_to_judge()?;
        fit.hopeless.first().cloned().map_or(Ok(fit), Err)
    }

    /// The warnings and the notes, as a verdict shows them.
    pub fn remarks(&self) -> Vec<String> {
        let warnings = self
            .misleading
            .iter()
            .chain(&self.hopeless)
            .map(ToString::to_string)
            .chain(self.warnings.iter().cloned())
            .map(|warning| Note::Warning(&warning).into());
        warnings.chain(self.notes.iter().cloned()).collect()
    }
}

#[derive(Default)]
struct Remarks {
    misleading: Vec<InputError>,
    hopeless: Vec<InputError>,
    likely_obstacle: Option<String>,
    warnings: Vec<InputError>,
    notes: Vec<String>,
}

impl Job {
    /// The problem, after every check.
    pub(crate) fn resolve(&self, limits: &Limits) -> Result<Resolved, Error> {
        let control = Control::default();
        let resolved = self.outline(limits, &control)?.fit_to_compile()?;
        self.check_gate(&resolved.problem, limits, &control)?;
        Ok(resolved)
    }

    /// The problem, after every check but those of the model, which can take long.
    pub(crate) fn outline(&self, limits: &Limits, control: &Control) -> Result<Resolved, Error> {
        let mut remarks = Remarks::default();
        let problem = self.possible_problem(limits, &mut remarks, control);
        self.resolved(&self.device, problem, remarks)
    }

    /// Warnings of what could go wrong with this job's outline. A verdict has only those that did.
    pub(crate) fn risks(&self, resolved: &Resolved) -> Vec<String> {
        let risks = reach::overtuned(&resolved.problem.hardware, &self.device).into_iter();
        let risks = risks.map(|risk| self.locate_with(&self.device, risk).to_string());
        risks.chain(resolved.likely_obstacle.clone()).collect()
    }

    /// The same modes, levels, channels, carriers and rates as in `compiled`, this job's outline,
    /// with all else from a newer calibration. A frame of `qubits` is left as that: the caller pins
    /// it to the compiled frequencies.
    pub(crate) fn outline_on(
        &self,
        compiled: &Problem,
        newer: &Device,
        limits: &Limits,
    ) -> Result<Resolved, Error> {
        newer.validate().map_err(|error| newer.source.locate(error))?;
        let mut remarks = Remarks::default();
        let problem = recalibrated(compiled.clone(), newer, limits, &mut remarks);
        self.resolved(newer, problem.map_err(Error::from), remarks)
    }

    /// Checks the model of this job's outline on `device`, and gives that with bare frequencies
    /// and its design model.
    pub(crate) fn check_model(
        &self,
        device: &Device,
        problem: &Problem,
        control: &Control,
    ) -> Result<(Problem, Model), Error> {
        let message = "this needs a model of all the modes: list the neighbours under `model.spectators` \
                       and their lines under `model.channels` instead, and compile the job again";
        require(!self.model.neighbours, "model.neighbours", message)
            .map_err(|error| self.locate_with(device, error))?;
        let message = "`local` is for a sequence, whose bundle can be verified, exported and uploaded \
                       but is no gate to compile, tune or play: remove it, or use the sequence's steps";
        require(problem.method == Method::Whole, "verify.method", message)
            .map_err(|error| self.locate_with(device, error))?;
        physics::check(problem, control).map_err(|error| self.located(device, error))
    }

    /// Checks the model that a compile of this job's outline starts from.
    pub(crate) fn check_gate(
        &self,
        problem: &Problem,
        limits: &Limits,
        control: &Control,
    ) -> Result<(), Error> {
        if !self.model.neighbours {
            return self.check_model(&self.device, problem, control).map(drop);
        }
        let alone = self.alone();
        alone.check_gate(&alone.outline(limits, control)?.problem, limits, control)
    }

    fn located(&self, device: &Device, error: Error) -> Error {
        match error {
            Error::Input(error) => self.locate_with(device, error).into(),
            other => other,
        }
    }

    fn resolved(
        &self,
        device: &Device,
        problem: Result<Problem, Error>,
        remarks: Remarks,
    ) -> Result<Resolved, Error> {
        let locate = |error| self.locate_with(device, error);
        Ok(Resolved {
            problem: problem.map_err(|error| self.located(device, error))?,
            warnings: remarks.warnings.into_iter().map(|w| locate(w).to_string()).collect(),
            notes: remarks.notes,
            likely_obstacle: remarks.likely_obstacle,
            misleading: remarks.misleading.into_iter().map(locate).collect(),
            hopeless: remarks.hopeless.into_iter().map(locate).collect(),
        })
    }

    fn problem(
        &self,
        scope: &Scope,
        limits: &Limits,
        remarks: &mut Remarks,
        control: &Control,
    ) -> Result<Problem, Error> {
        let hardware = hardware::resolve(&self.model, &self.verify, scope, limits)?;
        let inputs = states::input_count(&self.gate, scope, &hardware.modes)?;
        let (duration, shortest) = match self.duration {
            Duration::Fixed(time) => (time, false),
            Duration::Search(search) => (search.at_most, true),
        };
        let approximation = self.model.approximation.unwrap_or_default();
        let mut problem = Problem {
            gate: gate::without_states(&self.gate, scope)?,
            duration: duration.value(),
            shortest,
            approximation: approximation.into(),
            verify_approximation: self.verify.approximation.unwrap_or(approximation).into(),
            method: if self.verify.is_local() { Method::Local } else { Method::Whole },
            goal: options::goal(&self.goal, remarks)?,
            pulse: options::pulse(&self.pulse, scope, limits)?,
            robust: options::robust(self.robust.as_ref(), scope, remarks)?,
            hardware,
        };
        reach::require_rwa_applies(
            &problem.hardware,
            [problem.approximation, problem.verify_approximation],
        )?;
        reach::require_reachable(self, &problem, scope, remarks)?;
        cost::admit_job(&problem, inputs, limits)?;
        problem.duration = duration::on_grid(self.duration, &problem.hardware.channels, remarks)?;
        options::require_cayley_applies(&problem, inputs)?;

        if !self.is_listed() {
            cost::admit_gate(&problem, inputs)?;
            problem.gate.matrix = gate::matrix(&self.gate, inputs, remarks, control)?.into();
            (problem.gate.from, problem.gate.to) =
                states::endpoints(&self.gate, scope, &problem, remarks)?;
        }
        scope.remark(remarks);
        Ok(problem)
    }
}

impl Device {
    /// The modes and channels that `model` lists, with no gate in mind, if a simulation of
    /// `duration` on them is within the limits.
    pub(crate) fn hardware(
        &self,
        (model, verify): (&job::ModelSection, &job::Verify),
        duration: f64,
        limits: &Limits,
    ) -> Result<Hardware, InputError> {
        let scope = Scope::of_model(self, model, Default::default(), &[])?;
        let hardware = hardware::resolve(model, verify, &scope, limits)?;
        let approximations = [model.approximation.unwrap_or_default().into(); 2];
        reach::require_rwa_applies(&hardware, approximations)?;
        cost::admit_simulation(&hardware, duration, approximations, limits)?;
        Ok(hardware)
    }
}

fn recalibrated(
    mut problem: Problem,
    newer: &Device,
    limits: &Limits,
    remarks: &mut Remarks,
) -> Result<Problem, InputError> {
    let scope = Scope::of_problem(&problem, newer)?;
    let compiled = problem.hardware;
    for (old, (index, measured)) in compiled.modes.iter().zip(scope.modes()) {
        measured.require_levels(old.verify_levels, format_args!("device.modes[{index}]"))?;
    }
    let modes = compiled.modes.iter().zip(scope.modes());
    let modes = modes.map(|(old, (_, measured))| hardware::mode(measured, Role::of(old)));
    problem.hardware = hardware::around(modes.collect(), &scope)?;

    let measured = problem.hardware.channels.iter_mut().zip(scope.channels());
    for (channel, (now, (index, _))) in compiled.channels.iter().zip(measured) {
        require(
            now.carrier.is_some() == channel.carrier.is_some(),
            format_args!("device.channels[{index}].carrier"),
            format_args!("`{}` changed between real and I/Q: compile the job again", channel.name),
        )?;
        if now.awg.rate != channel.awg.rate {
            let message = format!(
                "`{}` now runs at {} GS/s, but the samples are judged at their own {} GS/s",
                channel.name, now.awg.rate, channel.awg.rate
            );
            remarks
                .warnings
                .push(InputError::new(format!("device.channels[{index}].awg"), message));
        }
        (now.carrier, now.awg.rate) = (channel.carrier, channel.awg.rate);
    }
    reach::require_rwa_applies(
        &problem.hardware,
        [problem.approximation, problem.verify_approximation],
    )?;
    cost::admit_job(&problem, problem.gate.from.len(), limits)?;
    scope.remark(remarks);
    Ok(problem)
}
