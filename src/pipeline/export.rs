//! From bundles to a vendor's files, perhaps for another instrument than they were compiled for.

use num_complex::Complex64;

use super::{Verdicts, measured, verify_gates};
use crate::formats::bundle::{Contents, GateSet, LONE, Tuning};
use crate::formats::device::presets::{Preset, VendorFormat};
use crate::formats::export::{
    Export, NamedGate, Output, Trigger, Writer, by_channel, openpulse, stems, target,
};
use crate::formats::text::number::shown;
use crate::formats::text::quantity::Frequency;
use crate::formats::text::{listed, suggest};
use crate::physics::with_bare_frequencies;
use crate::problem::{Channel, Problem};
use crate::verify::{as_share, examine};
use crate::{Control, Error, InputError, VerifyOptions, verify};

pub struct ExportRequest {
    pub format: VendorFormat,
    /// By default each channel's own model or, failing that, the nearest that takes the format.
    pub awg: Option<&'static Preset>,
    /// All, if empty.
    pub channels: Vec<String>,
    pub trigger: Option<Trigger>,
    /// By channel, its output on a QCM-RF, where that is not 0.
    pub rf_outputs: Vec<(String, u8)>,
}

pub struct Exported {
    /// With the notes on the files.
    pub verdicts: Verdicts,
    /// Each gate's in a folder of its name, or one OpenPulse program. None unless every gate passes.
    pub files: Vec<(String, Vec<u8>)>,
}

/// Verifies the gates, and gives their files if all pass.
pub fn export(
    gates: &GateSet,
    request: &ExportRequest,
    options: &VerifyOptions,
) -> Result<Exported, Error> {
    let (mut verdicts, mut files) = (verify_gates(gates, options)?, Vec::new());
    if verdicts.values().any(|verdict| !verdict.passed) {
        return Ok(Exported { verdicts, files });
    }
    let contents = gates.values().map(|bundle| bundle.contents(&options.limits));
    let contents = contents.collect::<Result<Vec<_>, _>>()?;
    request.check(contents.iter().flat_map(|gate| &gate.problem.hardware.channels))?;
    let control = &options.control.with_grace();
    if request.format == VendorFormat::Openpulse {
        let named = (gates.keys().zip(&contents)).map(
            |(name, Contents { job, problem, waveforms, .. })| NamedGate {
                name,
                job,
                problem,
                waveforms,
            },
        );
        let Export { files, notes } =
            openpulse(&named.collect::<Vec<_>>(), &request.channels, control)?;
        verdicts.values_mut().for_each(|verdict| verdict.notes.extend(notes.clone()));
        return Ok(Exported { verdicts, files });
    }
    for ((name, verdict), gate) in verdicts.iter_mut().zip(&contents) {
        if !gate.problem.hardware.channels.iter().any(|channel| request.takes(channel)) {
            verdict.notes.push("not exported, as it plays none of the chosen channels".into());
            continue;
        }
        let folder = if name == LONE { String::new() } else { format!("{name}/") };
        let own = gate_files(gate, request, control).map_err(|error| match error {
            Error::Input(error) if name != LONE => error.with_file(Some(name.clone())).into(),
            other => other,
        })?;
        files.extend(own.files.into_iter().map(|(path, file)| (format!("{folder}{path}"), file)));
        verdict.notes.extend(own.notes);
    }
    Ok(Exported { verdicts, files })
}

fn gate_files(
    contents: &Contents,
    request: &ExportRequest,
    control: &Control,
) -> Result<Export, Error> {
    let (format, Contents { job, problem, waveforms, .. }) = (request.format, contents);
    let channels = &problem.hardware.channels;
    let (mut outputs, mut foreign, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    for (position, (channel, stem)) in channels.iter().zip(stems(channels)).enumerate() {
        if !request.takes(channel) {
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

impl ExportRequest {
    fn takes(&self, channel: &Channel) -> bool {
        self.channels.is_empty() || self.channels.contains(&channel.name)
    }

    fn check<'a>(
        &self,
        channels: impl Iterator<Item = &'a Channel> + Clone,
    ) -> Result<(), InputError> {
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
        let names = channels.map(|channel| channel.name.as_str());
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
    let verdict = match &contents.tuned {
        None => verify::verify(&problem, None, &waveforms, control)?,
        Some(tuned) => {
            // The model cannot judge tuned samples, but it tells how far the rounding moves their
            // gate. Coherent errors add at worst as amplitudes.
            let nominal = Problem { robust: None, ..with_bare_frequencies(&problem, control)? };
            let gate = |samples| examine(&nominal, None, samples, control).map(|(.., gate)| gate);
            let (measured, rounded) = (gate(&contents.waveforms)?, gate(&waveforms)?);
            let overlap = measured.dotc(&rounded).norm() / (measured.norm() * rounded.norm());
            let moved = as_share(1.0 - overlap * overlap);
            let infidelity = (tuned.tuning.infidelity.sqrt() + moved.sqrt()).powi(2);
            let tuning = Tuning { infidelity, ..tuned.tuning.clone() };
            measured::verdict(&nominal, &waveforms, &tuning, control)?
        }
    };
    let kind = if contents.tuned.is_some() {
        "a measured infidelity of at most"
    } else {
        "an infidelity of"
    };
    let rounds = format!("the {instrument} rounds the samples to its own {bits} bits");
    if !verdict.passed {
        let why = verdict.reasons.join("; ");
        let message = format!("{rounds}, and then {why}. Compile again with `model: {id}`");
        return Err(InputError::new("", message).into());
    }
    Ok(Some(format!("{rounds}; they still pass, with {kind} {:.2e}", verdict.infidelity)))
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
