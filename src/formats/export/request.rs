//! An export on request, perhaps for another instrument than the one that the pulse was compiled for.

use num_complex::Complex64;

use super::{Export, Track, encode, index, target, track};
use crate::formats::bundle::Contents;
use crate::formats::device::presets::{Preset, VendorFormat};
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
}

/// The files for a bundle that has just passed verification.
pub fn export(contents: &Contents, request: &Request, control: &Control) -> Result<Export, Error> {
    let (format, problem) = (request.format, &contents.problem);
    request.check(contents)?;
    let (mut tracks, mut foreign, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
    let channels =
        problem.hardware.channels.iter().zip(&contents.waveforms).zip(track::stems(problem));
    for (position, ((channel, samples), stem)) in channels.enumerate() {
        if !request.channels.is_empty() && !request.channels.contains(&channel.name) {
            left_out.push(channel.name.as_str());
            continue;
        }
        let own = target::own(format, &contents.job.device, channel);
        let awg = request.awg.or(own).unwrap_or_else(|| target::nearest(format, channel));
        let track = Track { channel, samples, stem, awg };
        if let Some(obstacle) = target::obstacle(format, &track) {
            return Err(InputError::new("", obstacle).into());
        }
        if own != Some(awg) {
            foreign.push((position, awg));
        }
        tracks.push(track);
    }

    let mut notes = index::notes(format, problem, &tracks);
    notes.extend(on_other_converters(contents, &foreign, control)?);
    let filters =
        foreign.iter().map(|&(position, awg)| (&problem.hardware.channels[position], awg));
    notes.extend(index::by_channel(filters.map(|(c, awg)| (c, other_filter(c, awg)))));
    if !left_out.is_empty() {
        notes.push(format!("the gate also needs {}, which this export lacks", listed(left_out)));
    }
    Ok(Export { files: encode(format, problem, &tracks, &notes), notes })
}

impl Request {
    fn check(&self, contents: &Contents) -> Result<(), InputError> {
        if let Some(awg) = self.awg.filter(|awg| awg.format != Some(self.format)) {
            let mend = match awg.format {
                Some(format) => format!("write `--format {}`", format.word()),
                None => "load the bundle's NPY or CSV files".into(),
            };
            let (instrument, word) = (awg.instrument, self.format.word());
            let message = format!("the {instrument} does not take {word} files: {mend}");
            return Err(InputError::new("--awg", message));
        }
        let names = contents.problem.hardware.channels.iter().map(|channel| channel.name.as_str());
        match self.channels.iter().find(|asked| !names.clone().any(|name| name == *asked)) {
            Some(name) => {
                let (found, mend) = (shown(name), suggest(name, names));
                Err(InputError::new("--channel", format!("the bundle has no {found}: {mend}")))
            }
            None => Ok(()),
        }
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
