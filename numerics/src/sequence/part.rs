//! A gate in a sequence: whether its rule holds at a start, and other samples where it does not.

use std::f64::consts::{FRAC_PI_4, TAU};
use std::sync::Arc;

use super::circuit::{in_model_order, seen_from};
use super::predistortion::{Memory, Predistortion, without_tails};
use super::rule::angle_of;
use super::timeline::{fits, turned, wrapped};
use super::{Clip, Each, Setting, StartRule, Tail, Timeline};
use crate::base::error::require;
use crate::base::linalg::Matrix;
use crate::context::Window;
use crate::optimise::{Compiled, WarmStart, find_pulse};
use crate::physics::{Model, Models, System, Target};
use crate::problem::{Bound, Frame, Problem};
use crate::signal::{Rounding, Samples, quantise};
use crate::simulate::Simulation;
use crate::verify::Trial;
use crate::{Control, Error, InputError};

/// The counter-rotating terms go as twice the drives' phase, so these show what they can cost.
const PROBES: [f64; 3] = [FRAC_PI_4, 2.0 * FRAC_PI_4, 3.0 * FRAC_PI_4];
/// An approximate rule that stays within so many goals is trusted until the whole fails.
const TRUSTED_GOALS: f64 = 10.0;

pub struct Part {
    /// As the sequence names it.
    pub name: String,
    /// The gate's own, on the sequence's carriers.
    pub problem: Problem,
    /// Its models, if they can judge its samples and find others. They cannot for a tuned gate, and
    /// a gate among its neighbours has none.
    models: Option<Models>,
    pub clip: Clip,
    /// It was compiled again for the sequence's carriers.
    pub retuned: bool,
    /// Its flux tails are cancelled, where they would call for a gap.
    pub predistorted: bool,
    /// Its infidelity, if it was tuned on the device.
    measured: Option<f64>,
    /// The gate, with its modes in the device's order.
    matrix: Arc<Matrix>,
    /// By own mode, the Z phase that takes the gate's frame to the sequence's.
    frame_phases: Vec<f64>,
    /// The infidelity that a start may have, where the rule leaves that in doubt.
    allowed: Option<f64>,
    /// No start is checked against that.
    trusted: bool,
}

impl Part {
    /// A refusal has no field.
    pub fn new(
        name: String,
        (mut problem, mut models): (Problem, Option<Models>),
        mut waveforms: Vec<Samples>,
        measured: Option<f64>,
        Setting { chip: whole, frames, .. }: Setting,
        control: &Control,
    ) -> Result<Self, Error> {
        let clip_of = |problem: &Problem, waveforms: &[Samples]| {
            Clip::new(problem, waveforms, &whole.hardware.modes, &whole.hardware.channels)
                .map_err(|lacking| InputError::new("", format!("the device has no `{lacking}`")))
        };
        let mut clip = clip_of(&problem, &waveforms)?;
        let earlier = WarmStart { problem: problem.clone(), waveforms: waveforms.clone() };
        let mut moved = None;
        for ((own, samples), &place) in
            problem.hardware.channels.iter_mut().zip(&mut waveforms).zip(&clip.channels)
        {
            let actual = &whole.hardware.channels[place];
            if own.carrier != actual.carrier {
                moved = Some(&actual.name);
            }
            samples.iter_mut().for_each(|sample| sample.im *= own.q_sign * actual.q_sign);
            (own.carrier, own.q_sign) = (actual.carrier, actual.q_sign);
        }
        if problem.hardware != earlier.problem.hardware {
            models = models.map(|models| changed(&models, problem.clone()));
            if let Some(channel) = moved {
                let message = format_args!(
                    "`{name}` was tuned on another carrier of `{channel}` than the sequence has: tune \
                     all its gates in one command"
                );
                require(measured.is_none(), "", message)?;
                let fixed = Ok(Err("it must be compiled again among its neighbours".into()));
                let compiled =
                    models.map_or(fixed, |models| compile(&models, &earlier, control))?;
                let compiled = compiled.map_err(|why| {
                    let message = format!(
                        "`{name}` has another carrier on `{channel}` than the sequence, and on that \
                         one {why}: give the device a channel for each carrier"
                    );
                    InputError::new("", message)
                })?;
                problem = compiled.evidence.models.problem.clone();
                (models, waveforms) = (Some(compiled.evidence.models), compiled.waveforms);
            }
            clip = clip_of(&problem, &waveforms)?;
        }

        // A frame of `qubits` follows the qubit, wherever the sequence's model has it.
        let frame_phases = match &problem.gate.frame {
            Frame::Qubits => vec![0.0; clip.modes.len()],
            Frame::Given(own) => (own.iter().zip(&clip.modes))
                .map(|(own, &mode)| wrapped(TAU * (frames[mode] - own) * clip.duration))
                .collect(),
        };
        let gap = |tail: &Tail| tail.gap_before(tail);
        let cut = without_tails(&problem).map(|problem| Tail::new(&problem, &waveforms));
        let cut = cut.filter(|cut| models.is_some() && gap(cut) < gap(&clip.tail));
        let (retuned, predistorted) = (moved.is_some(), cut.is_some());
        clip.tail = cut.map_or(clip.tail, Arc::new);
        let mut part = Self {
            name,
            matrix: in_model_order(&problem.gate).into(),
            problem,
            models,
            clip,
            retuned,
            predistorted,
            measured,
            frame_phases,
            allowed: None,
            trusted: false,
        };
        part.probe(control)?;
        Ok(part)
    }

    /// Finds how far the rule can be relied on.
    fn probe(&mut self, control: &Control) -> Result<(), Error> {
        let rule = &self.clip.rule;
        if rule.holds_anywhere() {
            return Ok(());
        }
        let Some(models) = &self.models else {
            self.allowed = (!rule.aligned.is_empty()).then_some(self.problem.goal.infidelity);
            return Ok(());
        };
        let at = |angle| self.infidelity(models, &vec![angle; self.clip.modes.len()], control);
        let (goal, own) = (self.problem.goal.infidelity, at(0.0)?);
        let allowed = if own <= goal { goal } else { own + goal };
        let worst = match rule.aligned.is_empty() {
            true => {
                PROBES.into_iter().try_fold(own, |worst, angle| at(angle).map(|x| x.max(worst)))?
            }
            false => f64::INFINITY,
        };
        if worst > allowed {
            (self.allowed, self.trusted) = (Some(allowed), worst <= TRUSTED_GOALS * allowed);
        }
        Ok(())
    }

    /// Has every start checked from now on. Gives whether that is a change.
    pub fn distrust(&mut self) -> bool {
        std::mem::take(&mut self.trusted)
    }

    /// Whether the rule gives the gate at this start, within the channels' limits.
    pub fn holds(&self, timeline: &Timeline, start: f64, control: &Control) -> Result<bool, Error> {
        let angles = timeline.angles(&self.clip, start);
        let channels = &self.problem.hardware.channels;
        let mut turned = channels.iter().zip(self.turned(start, &angles));
        if !turned.all(|(channel, samples)| fits(channel, &samples)) {
            return Ok(false);
        }
        let Some(allowed) = self.allowed.filter(|_| !self.trusted) else { return Ok(true) };
        let Some(models) = &self.models else { return Ok(self.is_aligned(timeline, start)) };
        Ok(self.infidelity(models, &angles, control)? <= allowed)
    }

    /// Whether the modes that must be aligned nearly are. It takes no simulation.
    pub fn is_aligned(&self, timeline: &Timeline, start: f64) -> bool {
        let angles = timeline.angles(&self.clip, start);
        let aligned = self.clip.rule.aligned.iter();
        let offsets = aligned.map(|a| wrapped(angles[a.mode] - angle_of(a.reference, &angles)));
        // An offset δ costs √iSWAP δ²/4.
        offsets.map(|offset| offset * offset / 4.0).sum::<f64>() <= self.allowed.unwrap_or(0.0)
    }

    /// Samples that are compiled for this start, from the rule's; or what stood in the way.
    pub fn recompiled(
        &self,
        timeline: &Timeline,
        start: f64,
        control: &Control,
    ) -> Result<Result<Clip, String>, Error> {
        let Some(models) = &self.models else {
            let lost = if self.measured.is_some() { "its tuning" } else { "its neighbours" };
            return Ok(Err(format!("it would lose {lost}")));
        };
        let (mut problem, waveforms) = self.at(&timeline.angles(&self.clip, start));
        problem.gate.virtual_z = true;
        // The carrier's phase at the start still turns the samples, which a circle allows.
        problem.hardware.channels.iter_mut().for_each(|channel| channel.bound = Bound::Modulus);
        let models = changed(models, problem.clone());
        let compiled = compile(&models, &WarmStart { problem, waveforms }, control)?;
        Ok(compiled.map(|Compiled { problem, waveforms, .. }| Clip {
            rule: StartRule::unturned(waveforms.len()),
            ..self.clip.replaced(&problem, &waveforms)
        }))
    }

    /// The places of the modes that its gate names, and of those that it needs in level 0.
    pub fn modes(&self) -> (Vec<usize>, Vec<usize>) {
        let Problem { hardware, gate, .. } = &self.problem;
        let own = (0..hardware.modes.len()).filter(|&mode| !hardware.modes[mode].spectator);
        let (named, helpers): (Vec<_>, _) = own.partition(|&mode| gate.excites(mode));
        let places = |own: Vec<usize>| own.into_iter().map(|mode| self.clip.modes[mode]).collect();
        (places(named), places(helpers))
    }

    /// Its window if `clip` is played next, from `start`. The Z phases are left to fill in.
    pub fn window(&self, (clip, start): (&Clip, f64), timeline: &Timeline, each: Each) -> Window {
        let (modes, helpers) = self.modes();
        Window {
            gate: None,
            pending: modes.iter().map(|&mode| timeline.pending(mode)).collect(),
            z_phases: Vec::new(),
            matrix: self.matrix.clone(),
            duration: clip.duration,
            goal: each.goal(self.problem.goal.infidelity),
            measured: self.measured,
            tones: timeline.tones(clip, start),
            modes,
            helpers,
            start,
        }
    }

    /// What follows once `clip`, which has this part's samples or others, is played from `start`.
    pub fn follow_up(
        &self,
        (clip, start): (&Clip, f64),
        timeline: &mut Timeline,
        predistortion: &mut Predistortion,
        control: &Control,
    ) -> Result<(), Error> {
        let mut phases = self.frame_phases.clone();
        if let Some(models) = self.models.as_ref().filter(|_| self.predistorted) {
            // The gate's Z phases include those of the tail that it no longer has.
            let system = &models.design.system;
            let memory = Memory::after(&system.hardware.channels, &clip.samples);
            phases.iter_mut().zip(memory.phases(system, control)?).for_each(|(sum, z)| *sum += z);
            predistortion.cancel(&clip.channels, start + clip.duration, memory);
        }
        clip.modes.iter().zip(phases).for_each(|(&mode, phase)| timeline.rz(mode, -phase));
        Ok(())
    }

    fn turned(&self, start: f64, angles: &[f64]) -> impl Iterator<Item = Samples> {
        let channels = self.problem.hardware.channels.iter().zip(&self.clip.samples);
        channels.zip(&self.clip.rule.references).map(move |((channel, samples), &reference)| {
            turned(channel, samples, start, angle_of(reference, angles))
        })
    }

    /// A start at these angles, as a problem at t = 0 and the rule's samples for it.
    fn at(&self, angles: &[f64]) -> (Problem, Vec<Samples>) {
        let mut problem = self.problem.clone();
        problem.gate.matrix = seen_from(&problem.gate, angles).into();
        problem.gate.z_phases = self.clip.rule.added_phases(&self.clip.z_phases, angles);
        let turned = problem.hardware.channels.iter().zip(self.turned(0.0, angles));
        let waveforms = turned.map(|(c, samples)| quantise(c, &samples, Rounding::Diffused));
        let waveforms = waveforms.collect();
        (problem, waveforms)
    }

    fn infidelity(&self, models: &Models, angles: &[f64], control: &Control) -> Result<f64, Error> {
        let (problem, waveforms) = self.at(angles);
        infidelity(&problem, &models.fine.system, &waveforms, control)
    }
}

/// Of `waveforms` on `system`, which is `problem`'s, with no check of the step.
pub fn infidelity(
    problem: &Problem,
    system: &System,
    waveforms: &[Samples],
    control: &Control,
) -> Result<f64, Error> {
    let target = &Target::new(&problem.gate, &problem.hardware.modes, system.space());
    let (simulation, z_phases) = (&Simulation::new(system, waveforms), &problem.gate.z_phases);
    Ok(Trial { simulation, target, z_phases }.figures(1, control)?.infidelity)
}

/// The models of a `problem` with the same modes and frames.
fn changed(models: &Models, problem: Problem) -> Models {
    let model = |Model { system, .. }: &Model| Model {
        system: system.on(problem.hardware.clone(), &system.truncation),
        target: Target::new(&problem.gate, &problem.hardware.modes, system.space()),
    };
    Models { design: model(&models.design), fine: model(&models.fine), problem }
}

/// A pulse that passes, or the first reason why the best does not.
fn compile(
    models: &Models,
    from: &WarmStart,
    control: &Control,
) -> Result<Result<Compiled, String>, Error> {
    let mut compiled = find_pulse(&models.problem, models, Some(from), control)?;
    if compiled.evidence.search.interrupted {
        return Err(Error::Cancelled);
    }
    let reason = compiled.verification.reasons.drain(..).next();
    Ok(reason.map_or(Ok(compiled), Err))
}
