//! Whether the channels can act on the gate's modes at all.

use super::Remarks;
use super::scope::Scope;
use crate::error::InputError;
use crate::problem::{Approximation, Channel, DriveOperator, Mode, Problem};
use crate::spec::device;
use crate::spec::named_gates::GateName;
use crate::spec::quantity::{Frequency, Rate};
use crate::spec::{Job, require};

/// At this many bandwidths, the Gaussian filter leaves 4 % of the amplitude.
const FILTER_REACH: f64 = 3.0;

/// Refuses the drives that have no co-rotating half.
pub(super) fn require_rwa_applies(problem: &Problem, scope: &Scope) -> Result<(), InputError> {
    let field = match (problem.approximation, problem.verify_approximation) {
        (Approximation::Rwa, _) => "model.approximation",
        (_, Approximation::Rwa) => "verify.approximation",
        _ => return Ok(()),
    };
    for (_, channel) in scope.channels() {
        for drive in channel.drives.iter().filter(|drive| scope.modelled(&drive.mode).is_some()) {
            let (what, other_mend) = match (channel.carrier, drive.operator) {
                (None, device::DriveOperator::X) => ("a real channel on `x`", "give it a"),
                (Some(_), device::DriveOperator::Number) => {
                    ("an I/Q channel on `number`", "remove its")
                }
                _ => continue,
            };
            let message = format!(
                "`rwa` cannot treat `{}`, {what}: set `approximation: none`, or {other_mend} `carrier`",
                channel.name
            );
            return Err(InputError::new(field, message));
        }
    }
    Ok(())
}

pub(super) fn require_reachable(
    job: &Job,
    problem: &Problem,
    scope: &Scope,
    remarks: &mut Remarks,
) -> Result<(), InputError> {
    require_driven(job, problem, scope, remarks)?;
    for (channel, (index, _)) in problem.channels.iter().zip(scope.channels()) {
        let name = &channel.name;
        require(
            !channel.drives.is_empty(),
            "model.channels",
            format_args!(
                "`{name}` drives no modelled mode: remove it, or add its mode to `model.modes`"
            ),
        )?;
        require(
            channel.limit * channel.awg.full_scale() >= 1.0,
            format_args!("device.channels[{index}].limit"),
            format_args!("below one step of a {}-bit DAC: raise it", channel.awg.bits),
        )?;
        let Some(mode) = out_of_band(channel, problem) else { continue };
        let mistake = band_mistake(channel, index, &problem.modes[mode]);
        // A channel far from every transition may be meant for a sideband.
        let drives_it = |other: &Channel| x_modes(other).any(|driven| driven == mode);
        let has_other =
            problem.channels.iter().any(|c| drives_it(c) && out_of_band(c, problem).is_none());
        let is_chosen = job.model.channels.is_some() && neighbours(problem, mode).next().is_some();
        if !has_other && !is_chosen {
            return Err(mistake);
        }
        remarks.warnings.push(mistake);
    }
    Ok(())
}

/// A mode without a drive can still take part through a coupling, as a cross-resonance target does.
fn require_driven(
    job: &Job,
    problem: &Problem,
    scope: &Scope,
    remarks: &mut Remarks,
) -> Result<(), InputError> {
    let drives = problem.channels.iter().flat_map(|channel| &channel.drives);
    let driven: Vec<usize> = drives.filter(|d| d.strength != 0.0).map(|d| d.mode).collect();
    let mut reached: indexmap::IndexSet<usize> = driven.iter().copied().collect();
    let mut next = 0;
    while let Some(&mode) = reached.get_index(next) {
        reached.extend(neighbours(problem, mode));
        next += 1;
    }
    let is_local = job.gate.name.is_some_and(|name| name.qubits() == 1 && name != GateName::I);
    let needs_own_drive = is_local && !job.gate.modes.is_empty() && job.model.modes.is_none();
    let field = if job.gate.modes.is_empty() { "gate" } else { "gate.modes" };
    let undriven = scope.gate_modes.iter().filter(|mode| !driven.contains(mode));
    for &mode in undriven {
        let name = &problem.modes[mode].name;
        require(
            reached.contains(&mode) && !needs_own_drive,
            field,
            format_args!(
                "no channel in use drives `{name}`: give the device a channel with a drive on it, \
                 or list one that has under `model.channels`"
            ),
        )?;
        let message = format!("no channel in use drives `{name}`: only its couplings act on it");
        remarks.warnings.push(InputError::new(field, message));
    }
    require(!driven.is_empty(), "model.channels", "no channel drives the modelled modes: list one")
}

fn neighbours(problem: &Problem, mode: usize) -> impl Iterator<Item = usize> {
    let couplings = problem.couplings.iter().filter(|coupling| coupling.strength != 0.0);
    let touching = couplings.filter(move |c| c.factors.iter().any(|factor| factor.0 == mode));
    touching.flat_map(|c| c.factors.iter().map(|factor| factor.0)).filter(move |&m| m != mode)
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
fn out_of_band(channel: &Channel, problem: &Problem) -> Option<usize> {
    let own = channel.drives.first().filter(|drive| drive.operator == DriveOperator::X)?.mode;
    let in_band = |mode: usize| {
        let Mode { frequency, anharmonicity, levels, forbidden_from, .. } = problem.modes[mode];
        // A real channel must reach 0→1; a carrier may sit on any allowed step of the ladder.
        let steps = channel.carrier.map_or(1, |_| levels.min(forbidden_from).max(2) - 1);
        let transitions = (0..steps).map(|n| frequency + anharmonicity * n as f64);
        transitions.into_iter().any(|f| (f - channel.carrier.unwrap_or(0.0)).abs() <= band(channel))
    };
    let crossed = channel.carrier.into_iter().flat_map(|_| neighbours(problem, own));
    (!x_modes(channel).chain(crossed).any(in_band)).then_some(own)
}

fn band_mistake(channel: &Channel, index: usize, mode: &Mode) -> InputError {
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
