//! Whether each channel's band holds a transition of what it drives.

use std::collections::HashSet;

use super::hardware;
use super::scope::Scope;
use crate::base::error::InputError;
use crate::formats::Device;
use crate::formats::job::{Model, Verify};
use crate::formats::text::quantity::{Frequency, Rate};
use crate::problem::{Channel, Coupling, DriveOperator, Mode};

/// At this many bandwidths, the Gaussian filter leaves 4 % of the amplitude.
const FILTER_REACH: f64 = 3.0;
/// The steps of a mode's ladder that a carrier is compared with.
const LADDER: usize = 32;

impl Device {
    /// The warnings on a device that no job has narrowed, or the mistake that each job would meet.
    pub(crate) fn check(&self) -> Result<Vec<InputError>, InputError> {
        let locate = |error: InputError| {
            let field = error.field.trim_start_matches("device.").into();
            self.source.locate(InputError { field, ..error })
        };
        let bands = Scope::whole(self).and_then(|scope| {
            let modes = hardware::modes(&Model::default(), &Verify::default(), &scope)?;
            let couplings = hardware::couplings(&scope, &modes)?;
            check(&modes, &couplings, &hardware::channels(&scope), &scope, false)
        });
        Ok(self.warnings().into_iter().chain(bands.map_err(locate)?).map(locate).collect())
    }
}

/// Refuses a channel that cannot reach its mode. It may be meant for a sideband, and gets only a
/// warning, if another channel reaches the mode, or if the job has `chosen` it on a coupled mode.
pub(super) fn check(
    modes: &[Mode],
    couplings: &[Coupling],
    channels: &[Channel],
    scope: &Scope,
    chosen: bool,
) -> Result<Vec<InputError>, InputError> {
    let neighbours = hardware::neighbours(modes.len(), couplings);
    let missed: Vec<_> = channels.iter().map(|c| missed_mode(c, modes, &neighbours)).collect();
    let in_band = channels.iter().zip(&missed).filter(|(_, missed)| missed.is_none());
    let reached: HashSet<usize> = in_band.flat_map(|(channel, _)| x_modes(channel)).collect();

    let mut warnings = Vec::new();
    for ((channel, missed), (index, _)) in channels.iter().zip(missed).zip(scope.channels()) {
        let Some(mode) = missed else { continue };
        let mistake = mistake(channel, index, &modes[mode]);
        let is_sideband = chosen && channel.carrier.is_some() && !neighbours[mode].is_empty();
        if !is_sideband && !reached.contains(&mode) {
            return Err(mistake);
        }
        warnings.push(mistake);
    }
    Ok(warnings)
}

fn x_modes(channel: &Channel) -> impl Iterator<Item = usize> {
    channel.drives.iter().filter(|d| d.operator == DriveOperator::X).map(|drive| drive.mode)
}

/// How far from its carrier a channel can play, in GHz.
fn band(channel: &Channel) -> f64 {
    let nyquist = channel.awg.rate / 2.0;
    channel.awg.bandwidth.map_or(nyquist, |bandwidth| nyquist.min(FILTER_REACH * bandwidth))
}

/// The channel's own mode, if its band holds no transition of its modes or of their neighbours.
fn missed_mode(channel: &Channel, modes: &[Mode], neighbours: &[Vec<usize>]) -> Option<usize> {
    let own = channel.drives.first().filter(|drive| drive.operator == DriveOperator::X)?.mode;
    let in_band = |mode: usize| {
        let Mode { frequency, anharmonicity, levels, forbidden_from, .. } = modes[mode];
        // A real channel must reach 0→1. A carrier may sit on any allowed step of the ladder.
        let steps = channel.carrier.map_or(1, |_| levels.min(forbidden_from).clamp(2, LADDER) - 1);
        let mut transitions = (0..steps).map(|n| frequency + anharmonicity * n as f64);
        transitions.any(|f| (f - channel.carrier.unwrap_or(0.0)).abs() <= band(channel))
    };
    let crossed = channel.carrier.iter().flat_map(|_| neighbours[own].iter().copied());
    (!x_modes(channel).chain(crossed).any(in_band)).then_some(own)
}

fn mistake(channel: &Channel, index: usize, mode: &Mode) -> InputError {
    let (name, rate) = (&mode.name, Rate::new(channel.awg.rate));
    let (frequency, reach) =
        (Frequency::rounded(mode.frequency, 9), Frequency::rounded(band(channel), 4));
    let bound = if band(channel) < channel.awg.rate / 2.0 {
        format!("the {reach} that the AWG's bandwidth lets through")
    } else {
        format!("the Nyquist frequency, {reach} at {rate}")
    };
    match channel.carrier {
        Some(carrier) => InputError::new(
            format!("device.channels[{index}].carrier"),
            format!(
                "the carrier is {} from `{name}`, beyond {bound}: move it near {frequency}",
                Frequency::rounded((carrier - mode.frequency).abs(), 4)
            ),
        ),
        None => InputError::new(
            format!("device.channels[{index}]"),
            format!(
                "`{}` drives `{name}` directly at {frequency}, above {bound}: give the channel a \
                 `carrier` if it has an I/Q mixer, or use a faster AWG",
                channel.name
            ),
        ),
    }
}
