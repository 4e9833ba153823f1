//! Whether the channels can act on the gate's modes at all.

use indexmap::IndexSet;

use super::scope::Scope;
use super::{Remarks, band, hardware};
use crate::base::error::{InputError, require};
use crate::formats::job::named_gates::GateName;
use crate::formats::{Device, Job};
use crate::problem::{Approximation, DriveOperator, Hardware, Problem};
use crate::verify;

/// Refuses the drives that have no co-rotating half.
pub(super) fn require_rwa_applies(
    hardware: &Hardware,
    [design, verification]: [Approximation; 2],
) -> Result<(), InputError> {
    let field = match (design, verification) {
        (Approximation::Rwa, _) => "model.approximation",
        (_, Approximation::Rwa) => "verify.approximation",
        _ => return Ok(()),
    };
    for channel in &hardware.channels {
        for drive in channel.drives.iter().filter(|drive| drive.operator != DriveOperator::Flux) {
            let mode = &hardware.modes[drive.mode];
            let elements = mode.spectrum.elements(drive.operator.factor(), mode.verify_levels);
            let moves = elements.iter().any(|(row, column, _)| row != column);
            let (what, other_mend) = match (channel.carrier, drive.operator) {
                (None, DriveOperator::X) => ("a real channel on `x`", "give it a"),
                (None, _) if moves => {
                    ("a real channel on an operator that changes the level", "give it a")
                }
                (Some(_), DriveOperator::Number) => ("an I/Q channel on `number`", "remove its"),
                (Some(_), _) if !moves => ("an I/Q channel on a diagonal operator", "remove its"),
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
    for (channel, (index, _)) in problem.hardware.channels.iter().zip(scope.channels()) {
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
    }
    let Hardware { modes, couplings, channels, .. } = &problem.hardware;
    let chosen = job.model.channels.is_some();
    remarks.warnings.extend(band::check(modes, couplings, channels, scope, chosen)?);
    Ok(())
}

/// A warning for each mode that the channels' limits let flux take off its curve.
pub(super) fn overtuned(hardware: &Hardware, device: &Device) -> Vec<InputError> {
    let range = |index: usize| [-1.0, 1.0].map(|sign| sign * hardware.channels[index].limit);
    let warning = |mode: usize| {
        let name = &hardware.modes[mode].name;
        let index = device.modes.iter().position(|own| own.name == *name).unwrap_or_default();
        let message = format!("a pulse could take the SQUID of `{name}` {}", verify::OVERTUNED);
        InputError::new(format!("device.modes[{index}].tuning"), message)
    };
    verify::overtuned(hardware, range).into_iter().map(warning).collect()
}

/// A mode without a drive can still take part through a coupling, as a cross-resonance target does.
fn require_driven(
    job: &Job,
    problem: &Problem,
    scope: &Scope,
    remarks: &mut Remarks,
) -> Result<(), InputError> {
    let drives = problem.hardware.channels.iter().flat_map(|channel| &channel.drives);
    let driven: Vec<usize> = drives.filter(|d| d.strength != 0.0).map(|d| d.mode).collect();
    let mut reached: IndexSet<usize> = driven.iter().copied().collect();
    let neighbours =
        hardware::neighbours(problem.hardware.modes.len(), &problem.hardware.couplings);
    let mut next = 0;
    while let Some(&mode) = reached.get_index(next) {
        reached.extend(&neighbours[mode]);
        next += 1;
    }
    let is_local = job.gate.name.is_some_and(|name| name.qubits() == 1 && name != GateName::I);
    let needs_own_drive = is_local && !job.gate.modes.is_empty() && job.model.modes.is_none();
    let field = if job.gate.modes.is_empty() { "gate" } else { "gate.modes" };
    let undriven = scope.gate_modes.iter().filter(|mode| !driven.contains(mode));
    for &mode in undriven {
        let name = &problem.hardware.modes[mode].name;
        require(
            reached.contains(&mode) && !needs_own_drive,
            field,
            format_args!(
                "no channel in use drives `{name}`: give the device a channel with a drive on it, \
                 or list one that has under `model.channels`"
            ),
        )?;
        // A flux gate is meant to reach one of its qubits through a coupling alone.
        if !problem.hardware.channels.iter().any(|channel| channel.is_flux()) {
            let message =
                format!("no channel in use drives `{name}`: only its couplings act on it");
            remarks.warnings.push(InputError::new(field, message));
        }
    }
    require(!driven.is_empty(), "model.channels", "no channel drives the modelled modes: list one")
}
