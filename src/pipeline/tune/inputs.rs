//! The bundles on the lab's calibration, and the channel that prepares each of their qubits.

use super::{Input, TuneOptions, outputs};
use crate::formats::bundle::{Contents, is_plain_name};
use crate::formats::{counts, job};
use crate::physics::fit_bare;
use crate::problem::{Approximation, Hardware};
use crate::sequence::frames;
use crate::tune::{GivenGate, qubits_of};
use crate::verify::playable;
use crate::{Device, Error, InputError};

/// In ns: about a probe's length, for the limits on a simulation.
const PROBE: f64 = 100.0;

/// A tuned bundle's name is a folder's, which no `earlier` input and no other output may have.
pub fn require_free(name: &str, earlier: &[Input]) -> Result<(), Error> {
    let earlier = earlier.iter().map(|input| input.name.as_str());
    let mut taken = earlier.chain([counts::FILE]).chain(outputs::FILES);
    if is_plain_name(name) && !taken.any(|taken| taken.to_lowercase() == name.to_lowercase()) {
        return Ok(());
    }
    let why = "its tuned bundle cannot have this name, which is taken or is no folder's: give each bundle once, and a name of its own";
    Err(refusal(name, why.into()))
}

/// Each gate, and each of their qubits alone with its drive, in the device's order.
pub fn subjects(
    inputs: &[Input],
    calibration: Option<&Device>,
    options: &TuneOptions,
) -> Result<(Vec<GivenGate>, Vec<Hardware>), Error> {
    let (mut subjects, mut drives) = (Vec::new(), Vec::<(usize, Hardware)>::new());
    for Input { name, contents, .. } in inputs {
        let device = calibration.unwrap_or(&contents.job.device);
        let subject = subject(name, contents, device, options)?;
        let (modes, _) = qubits_of(&subject.problem).map_err(|why| refusal(name, why))?;
        for mode in modes.into_iter().map(|mode| &subject.problem.hardware.modes[mode].name) {
            if drives.iter().all(|(_, alone)| alone.modes[0].name != *mode) {
                let place = device.modes.iter().position(|own| own.name == *mode).unwrap_or(0);
                let why = format!(
                    "{mode} has no I/Q channel of its own, which tuning needs to prepare it"
                );
                drives
                    .push((place, drive(device, mode, options).ok_or_else(|| refusal(name, why))?));
            }
        }
        subjects.push(subject);
    }
    drives.sort_by_key(|(place, _)| *place);
    Ok((subjects, drives.into_iter().map(|(_, alone)| alone).collect()))
}

fn subject(
    name: &str,
    contents: &Contents,
    device: &Device,
    options: &TuneOptions,
) -> Result<GivenGate, Error> {
    let (Contents { job, problem, waveforms, .. }, control) =
        (contents, &options.control.with_grace());
    let on_lab = job.outline_on(problem, device, &options.limits).map_err(|error| match error {
        Error::Input(error) => {
            refusal(name, format!("it does not fit the lab's calibration: {}", error.message))
        }
        other => other,
    })?;
    for channel in &problem.hardware.channels {
        let mut own = device.channels.iter().filter(|own| own.name == channel.name);
        if own.any(|own| device.playing(own).rate != channel.awg.rate) {
            return Err(refusal(
                name,
                format!("the lab plays `{}` at another rate: compile it again", channel.name),
            ));
        }
    }
    let (bare, _) = job.check_model(device, &on_lab.problem, control)?;
    if let Some(fault) = playable(&bare, waveforms, control)?.reasons.first() {
        return Err(refusal(name, format!("the lab cannot play it: {fault}; compile it again")));
    }
    let frames = frames(problem, control)?;
    Ok(GivenGate { name: name.into(), problem: bare, waveforms: waveforms.clone(), frames })
}

/// The mode with that of its own I/Q channels whose carrier is nearest.
fn drive(device: &Device, mode: &str, options: &TuneOptions) -> Option<Hardware> {
    let own = device.channels.iter().filter(|c| c.carrier.is_some() && c.drives[0].mode == mode);
    let alone = own.filter_map(|channel| {
        let (modes, channels) = (Some(vec![mode.into()]), Some(vec![channel.name.clone()]));
        let model = job::ModelSection { modes, channels, ..job::ModelSection::default() };
        let hardware =
            device.hardware((&model, &job::Verify::default()), PROBE, &options.limits).ok()?;
        fit_bare(&hardware, Approximation::Rwa, &options.control).ok()
    });
    let offset = |alone: &Hardware| {
        (alone.channels[0].carrier.unwrap_or(0.0) - alone.modes[0].frequency).abs()
    };
    alone.min_by(|a, b| offset(a).total_cmp(&offset(b)))
}

fn refusal(bundle: &str, why: String) -> Error {
    InputError::new("", why).with_file(Some(bundle.into())).into()
}
