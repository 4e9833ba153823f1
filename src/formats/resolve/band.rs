//! Whether each channel's band holds a transition of what it drives.

use std::collections::HashSet;

use super::hardware;
use super::scope::Scope;
use crate::base::error::InputError;
use crate::formats::Device;
use crate::formats::device::FILTER_REACH;
use crate::formats::job::{ModelSection, Verify};
use crate::formats::text::quantity::{Frequency, Rate};
use crate::problem::{Channel, Coupling, Drive, DriveOperator, Factor, Mode, ModeKind};

/// The steps of a mode's ladder that a carrier is compared with.
const LADDER: usize = 32;

impl Device {
    /// The warnings on a device that no job has narrowed, or the mistake that each job would meet.
    pub(crate) fn check(&self) -> Result<Vec<InputError>, InputError> {
        let locate = |error: InputError| {
            let field = error.field.trim_start_matches("device.").into();
            self.source.locate(error.with_field(field))
        };
        let bands = Scope::whole(self).and_then(|scope| {
            let modes = hardware::modes(&ModelSection::default(), &Verify::default(), &scope)?;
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

/// Whether the drive is meant to change its mode's level.
fn moves(drive: &Drive) -> bool {
    matches!(drive.operator, DriveOperator::X | DriveOperator::Named(_))
}

fn x_modes(channel: &Channel) -> impl Iterator<Item = usize> {
    channel.drives.iter().filter(|d| moves(d)).map(|drive| drive.mode)
}

/// How far from its carrier a channel can play, in GHz.
fn band(channel: &Channel) -> f64 {
    let nyquist = channel.awg.rate / 2.0;
    channel.awg.bandwidth.map_or(nyquist, |bandwidth| nyquist.min(FILTER_REACH * bandwidth))
}

/// The channel's own mode, if its band holds no transition of its modes or of their neighbours.
fn missed_mode(channel: &Channel, modes: &[Mode], neighbours: &[Vec<usize>]) -> Option<usize> {
    let drive = channel.drives.first().filter(|drive| moves(drive))?;
    let own = drive.mode;
    let in_band = |mode: usize| {
        let factor = if mode == own { drive.operator.factor() } else { Factor::X };
        let found = transitions(&modes[mode], factor, channel.carrier.is_some());
        (mode == own && found.is_empty())
            || found.iter().any(|f| (f - channel.carrier.unwrap_or(0.0)).abs() <= band(channel))
    };
    let crossed = channel.carrier.iter().flat_map(|_| neighbours[own].iter().copied());
    (!x_modes(channel).chain(crossed).any(in_band)).then_some(own)
}

/// The transitions, in GHz, that a channel may be meant for. A real one on a ladder must reach 0→1,
/// and a carrier may sit on any allowed step.
fn transitions(mode: &Mode, factor: Factor, has_carrier: bool) -> Vec<f64> {
    let allowed = mode.levels.min(mode.forbidden_from).clamp(2, LADDER);
    let levels = if has_carrier || mode.kind == ModeKind::Custom { allowed } else { 2 };
    let steps =
        mode.elements(factor, levels, 1).into_iter().filter(|(row, column, _)| row < column);
    steps.map(|(row, column, _)| (mode.energy(column) - mode.energy(row)).abs()).collect()
}

fn mistake(channel: &Channel, index: usize, mode: &Mode) -> InputError {
    let (name, rate) = (&mode.name, Rate::new(channel.awg.rate));
    let meant = transitions(mode, channel.drives[0].operator.factor(), true)
        .first()
        .copied()
        .unwrap_or(mode.transition(0));
    let (frequency, reach) = (Frequency::rounded(meant, 9), Frequency::rounded(band(channel), 4));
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
                Frequency::rounded((carrier - meant).abs(), 4)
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
