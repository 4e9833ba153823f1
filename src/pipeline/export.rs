//! From a bundle to a vendor's files, perhaps for another instrument than it was compiled for.

use num_complex::Complex64;

use crate::formats::bundle::Contents;
use crate::formats::device::presets::{Preset, VendorFormat};
use crate::formats::export::{
    Export, NamedGate, Output, Trigger, Writer, by_channel, openpulse, stems, target,
};
use crate::formats::text::number::shown;
use crate::formats::text::quantity::Frequency;
use crate::formats::text::{listed, suggest};
use crate::problem::Channel;
use crate::{Control, Error, InputError, verify};

pub struct Request {
    pub format: VendorFormat,
    /// By default each channel's own model or, failing that, the nearest that takes the format.
    pub awg: Option<&'static Preset>,
    /// All, if empty.
    pub channels: Vec<String>,
    pub trigger: Option<Trigger>,
    /// By channel, its output on a QCM-RF, where that is not 0.
    pub rf_outputs: Vec<(String, u8)>,
}

/// The files for a bundle that has just passed verification.
pub fn export(contents: &Contents, request: &Request, control: &Control) -> Result<Export, Error> {
    let (format, Contents { job, problem, waveforms, .. }) = (request.format, contents);
    let channels = &problem.hardware.channels;
    request.check(channels)?;
    if format == VendorFormat::Openpulse {
        let gate = NamedGate { name: "", job, problem, waveforms };
        return openpulse(&[gate], &request.channels, control);
    }
    let (mut outputs, mut foreign, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for (position, (channel, stem)) in channels.iter().zip(stems(channels)).enumerate() {
        if !request.channels.is_empty() && !request.channels.contains(&channel.name) {
            left_out.push(channel.name.as_str());
            continue;
        }
        let own = target::own(format, &job.device, channel);
        let awg = request.awg.or(own).unwrap_or_else(|| target::nearest(format, channel));
        if own != Some(awg) {
            refuse_other_volts(channel, own, awg)?;
            foreign.push((position, awg));
        }
        let rf_output = request.rf_output(channel, awg)?;
        outputs.push(Output { channel, samples: &waveforms[position], stem, awg, rf_output });
    }
    let mut writer = Writer::new(format, problem, outputs);
    writer.trigger = request.trigger.unwrap_or(writer.trigger);
    if let Some(obstacle) = writer.obstacle() {
        return Err(InputError::new("", obstacle).into());
    }

    let mut notes = Vec::from_iter(on_other_converters(contents, &foreign, control)?);
    let foreign = foreign.iter().map(|&(position, awg)| (&channels[position], awg));
    notes.extend(by_channel(foreign.clone().map(|(c, awg)| {
        (c, awg.cannot_play(c.carrier, c.intermediate_frequency).map(|(_, why)| why))
    })));
    notes.extend(by_channel(foreign.map(|(c, awg)| (c, other_filter(c, awg)))));
    if !left_out.is_empty() {
        notes.push(format!("the gate also needs {}, which this export lacks", listed(left_out)));
    }
    Ok(writer.export(notes))
}

impl Request {
    fn check(&self, channels: &[Channel]) -> Result<(), InputError> {
        if let Some(awg) = self.awg.filter(|awg| awg.format != Some(self.format)) {
            let mend = match awg.format {
                Some(format) => format!("write `--format {}`", format.word()),
                None => "load the bundle's NPY or CSV files".into(),
            };
            let (instrument, word) = (awg.instrument, self.format.word());
            let message = format!("the {instrument} does not take {word} files: {mend}");
            return Err(InputError::new("--awg", message));
        }
        if self.trigger.is_some() && self.format != VendorFormat::Zurich {
            let message = "only a zurich program waits for one: leave it out";
            return Err(InputError::new("--trigger", message));
        }
        let names = channels.iter().map(|channel| channel.name.as_str());
        let switched = self.rf_outputs.iter().map(|(name, _)| ("--rf-output", name));
        let mut asked = self.channels.iter().map(|name| ("--channel", name)).chain(switched);
        match asked.find(|(_, asked)| !names.clone().any(|name| name == *asked)) {
            Some((flag, name)) => {
                let (found, mend) = (shown(name), suggest(name, names));
                Err(InputError::new(flag, format!("the bundle has no {found}: {mend}")))
            }
            None => Ok(()),
        }
    }

    fn rf_output(&self, channel: &Channel, awg: &Preset) -> Result<u8, InputError> {
        let asked = self.rf_outputs.iter().rfind(|(name, _)| *name == channel.name);
        if asked.is_some() && (self.format != VendorFormat::Qblox || awg.carriers.is_none()) {
            let message = format!(
                "`{}` goes to no QCM-RF: leave it out, or name one with --awg",
                channel.name
            );
            return Err(InputError::new("--rf-output", message));
        }
        Ok(asked.map_or(0, |&(_, output)| output))
    }
}

/// QUA takes volts, so a port of another range would drive harder or softer than was verified.
fn refuse_other_volts(
    channel: &Channel,
    own: Option<&Preset>,
    awg: &Preset,
) -> Result<(), InputError> {
    match (own.and_then(|own| own.volts), awg.volts) {
        (Some(ours), Some(theirs)) if ours != theirs && awg.format == Some(VendorFormat::Qua) => {
            let message = format!(
                "the `strength` of `{}` is for a full scale of {ours} V, and the {} has {theirs} V: \
                 compile again with `model: {}` and the strength at that scale",
                channel.name, awg.instrument, awg.id
            );
            Err(InputError::new("--awg", message))
        }
        _ => Ok(()),
    }
}

/// A DAC with other codes plays other samples than the file's, so those are verified too.
/// `foreign` has the position of each channel that goes to another instrument than its own.
fn on_other_converters(
    contents: &Contents,
    foreign: &[(usize, &Preset)],
    control: &Control,
) -> Result<Option<String>, Error> {
    let (mut problem, mut waveforms) = (contents.problem.clone(), contents.waveforms.clone());
    let mut converter = None;
    for &(position, target) in foreign {
        let awg = &mut problem.hardware.channels[position].awg;
        if awg.bits != target.bits {
            (awg.bits, converter) = (target.bits, Some(target));
            let code = |x: f64| (x * awg.full_scale()).round() / awg.full_scale();
            for sample in &mut waveforms[position] {
                *sample = Complex64::new(code(sample.re), code(sample.im));
            }
        }
    }
    let Some(Preset { instrument, bits, id, .. }) = converter else { return Ok(None) };
    let verdict = verify::verify(&problem, None, &waveforms, control)?;
    let rounds = format!("the {instrument} rounds the samples to its own {bits} bits");
    if !verdict.passed {
        let why = verdict.reasons.join("; ");
        let message = format!("{rounds}, and then {why}. Compile again with `model: {id}`");
        return Err(InputError::new("", message).into());
    }
    Ok(Some(format!("{rounds}; they still pass, with an infidelity of {:.2e}", verdict.infidelity)))
}

fn other_filter(channel: &Channel, target: &Preset) -> Option<String> {
    let theirs = target.bandwidth.filter(|&theirs| channel.awg.bandwidth != Some(theirs))?;
    let ours = channel.awg.bandwidth.map(Frequency::new);
    let ours = ours.map_or("no filter".into(), |ours| format!("a bandwidth of {ours}"));
    Some(format!(
        "verified with {ours}, and the {} has about {}; to verify for it, compile with `model: {}`",
        target.instrument,
        Frequency::new(theirs),
        target.id
    ))
}
