//! The bundles that a sequence plays, and whether its device can play them.

use indexmap::IndexMap;

use super::Sequence;
use crate::base::error::require;
use crate::formats::bundle::Contents;
use crate::formats::bundle::schedule::StatedGate;
use crate::formats::job::gate::Frame;
use crate::formats::text::quantity::Frequency;
use crate::problem::Problem;
use crate::sequence::frames;
use crate::{Control, Device, Error, InputError, Limits};

/// A bundle that is played.
pub(crate) struct Source {
    pub name: String,
    /// Of the first step that plays it.
    pub field: String,
    pub contents: Contents,
    pub plays: usize,
}

impl Source {
    pub fn gate(&self) -> StatedGate<'_> {
        (&self.contents.job.gate.modes, &self.contents.problem.gate.matrix)
    }

    /// An error in this bundle, as one of the step that plays it.
    pub fn blamed(&self, error: Error) -> Error {
        blamed(&self.field, error)
    }
}

fn blamed(field: &str, error: Error) -> Error {
    match error {
        Error::Input(error) => InputError::new(field, error.to_string()).into(),
        other => other,
    }
}

pub fn read(sequence: &Sequence, limits: &Limits, control: &Control) -> Result<Vec<Source>, Error> {
    let mut plays = IndexMap::<&str, usize>::new();
    let played = sequence.file.steps.iter().flat_map(|step| step.played());
    played.for_each(|name| *plays.entry(name).or_default() += 1);
    let source = |(name, field): (&str, String)| {
        control.check()?;
        let mut contents =
            sequence.bundles[name].contents(limits).map_err(|e| blamed(&field, e))?;
        // A tuned gate passes by the goal of its tuning.
        if let Some(tuned) = &contents.tuned {
            contents.problem.goal.infidelity = tuned.tuning.goal;
        }
        let message = format_args!(
            "`{name}` lists its states under `from`: a sequence takes gates that are stated on \
             `modes`, whose product it can judge"
        );
        require(!contents.job.gate.modes.is_empty(), &field, message)?;
        let message = format_args!(
            "`{name}` is a sequence that is too wide to be one gate: write its steps here"
        );
        require(!contents.problem.gate.is_listed(), &field, message)?;
        Ok(Source { name: name.into(), plays: plays[name], field, contents })
    };
    sequence.file.names().into_iter().map(source).collect()
}

pub fn shared_device(sources: &[Source]) -> Result<Device, InputError> {
    let (first, device) = (&sources[0].name, &sources[0].contents.job.device);
    match sources.iter().find(|source| source.contents.job.device != *device) {
        None => Ok(device.clone()),
        Some(Source { name, .. }) => {
            let message = format!(
                "missing, and `{first}` and `{name}` were compiled on different ones: give the \
                 device to play them on"
            );
            Err(InputError::new("device", message))
        }
    }
}

/// The device must have the bundle's modes, and its channels at their rates.
pub fn require_playable(source: &Source, device: &Device) -> Result<(), InputError> {
    let (Source { name, field, .. }, own) = (source, &source.contents.problem.hardware);
    let (modes, channels) = (device.mode_names()?, device.channel_names()?);
    own.modes.iter().try_for_each(|mode| modes.find(&mode.name, field).map(drop))?;
    for own in &own.channels {
        let channel = &device.channels[channels.find(&own.name, field)?];
        let (rate, mend) = (device.playing(channel).rate, "compile it again on this device");
        let message = format_args!(
            "`{name}` has `{}` at {} GS/s, and the device at {rate} GS/s: {mend}",
            own.name, own.awg.rate
        );
        require(own.awg.rate == rate, field, message)?;
        let message =
            format_args!("`{}` of `{name}` changed between real and I/Q: {mend}", own.name);
        require(own.carrier.is_some() == channel.carrier.is_some(), field, message)?;
    }
    Ok(())
}

/// Gives each channel the carrier that its bundles share, if they do. Says where that is another.
pub fn take_carriers(device: &mut Device, sources: &[Source]) -> Vec<String> {
    let mut notes = Vec::new();
    for channel in &mut device.channels {
        let own = sources.iter().flat_map(|source| &source.contents.problem.hardware.channels);
        let mut carriers = own.filter(|own| own.name == channel.name).filter_map(|own| own.carrier);
        let Some((first, stated)) = carriers.next().zip(channel.carrier) else { continue };
        if first != stated.value() && carriers.all(|other| other == first) {
            let (name, carrier) = (&channel.name, Frequency::new(first));
            notes.push(format!("`{name}` keeps its bundles' carrier of {carrier}, not {stated}"));
            channel.carrier = Some(carrier);
        }
    }
    notes
}

/// Gates that start together act on different modes.
pub fn require_apart<'a>(
    together: impl Iterator<Item = &'a Source>,
    step: usize,
) -> Result<(), InputError> {
    let mut taken = IndexMap::new();
    for Source { name, contents, .. } in together {
        for mode in &contents.job.gate.modes {
            if let Some(other) = taken.insert(mode, name) {
                let message =
                    format!("`{other}` and `{name}` both act on `{mode}`: give each its own step");
                return Err(InputError::new(format!("steps[{step}].play"), message));
            }
        }
    }
    Ok(())
}

/// The frames of `whole`, but with those that were measured for the tuned gates; None without any.
pub fn tuned_frames(
    sources: &[Source],
    whole: &Problem,
    control: &Control,
) -> Result<Option<Frame>, Error> {
    let mut tuned = sources.iter().filter(|source| source.contents.tuned.is_some()).peekable();
    if tuned.peek().is_none() {
        return Ok(None);
    }
    let by_name = |problem: &Problem| -> Result<IndexMap<_, _>, Error> {
        let names = problem.hardware.modes.iter().map(|mode| mode.name.clone());
        Ok(names.zip(frames(problem, control)?.into_iter().map(Frequency::new)).collect())
    };
    let mut all = by_name(whole)?;
    for Contents { job, problem, .. } in tuned.map(|source| &source.contents) {
        all.extend(by_name(problem)?.into_iter().filter(|(name, _)| job.gate.modes.contains(name)));
    }
    Ok(Some(Frame::Given(all)))
}
