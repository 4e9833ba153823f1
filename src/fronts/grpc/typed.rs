//! Typed jobs and devices as the documents that files hold, so that one reader judges both.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::proto;
use super::proto::mode_state;
use crate::InputError;

pub fn job(job: &proto::Job) -> Result<Value, InputError> {
    let duration = if job.shortest {
        object([("shortest", true.into()), ("at_most", text(&job.duration))])
    } else {
        text(&job.duration)
    };
    Ok(object([
        ("device", job.device.as_ref().map(device).into()),
        ("gate", job.gate.as_ref().map(gate).transpose()?.into()),
        ("duration", duration),
        ("model", job.model.as_ref().map(model).into()),
        ("goal", job.goal.map(goal).into()),
        ("robust", job.robust.as_ref().map(robust).transpose()?.into()),
        ("pulse", job.pulse.as_ref().map(pulse).into()),
        ("verify", job.verify.as_ref().map(verify).transpose()?.into()),
    ]))
}

pub fn device(device: &proto::Device) -> Value {
    object([
        ("name", text(&device.name)),
        ("calibrated_at", text(&device.calibrated_at)),
        ("frequencies", word(device.frequencies, proto::Frequencies::as_str_name)),
        ("modes", list(&device.modes, mode)),
        ("couplings", list(&device.couplings, coupling)),
        ("awgs", list(&device.awgs, awg)),
        ("channels", list(&device.channels, channel)),
    ])
}

fn mode(mode: &proto::Mode) -> Value {
    object([
        ("name", text(&mode.name)),
        ("levels", mode.levels.into()),
        ("exact", mode.exact.into()),
        ("frequency", text(&mode.frequency)),
        ("anharmonicity", text(&mode.anharmonicity)),
        ("t1", text(&mode.t1)),
        ("t2", text(&mode.t2)),
    ])
}

fn coupling(coupling: &proto::Coupling) -> Value {
    let factors = |factors: &proto::Factors| {
        factors.operators.iter().map(|&factor| word(factor, proto::Factor::as_str_name)).collect()
    };
    object([
        ("kind", word(coupling.kind, proto::CouplingKind::as_str_name)),
        ("modes", list(&coupling.modes, plain)),
        ("factors", map(&coupling.factors, factors)),
        ("strength", text(&coupling.strength)),
        ("plus_conjugate", coupling.plus_conjugate.into()),
    ])
}

fn awg(awg: &proto::Awg) -> Value {
    object([
        ("name", text(&awg.name)),
        ("model", text(&awg.model)),
        ("sample_rate", text(&awg.sample_rate)),
        ("bits", awg.bits.into()),
        ("bandwidth", text(&awg.bandwidth)),
        ("granularity", awg.granularity.into()),
        ("min_samples", awg.min_samples.into()),
        ("max_samples", awg.max_samples.into()),
    ])
}

fn channel(channel: &proto::Channel) -> Value {
    let drive = |drive: &proto::Drive| {
        object([
            ("mode", text(&drive.mode)),
            ("strength", text(&drive.strength)),
            ("operator", word(drive.operator, proto::DriveOperator::as_str_name)),
        ])
    };
    object([
        ("name", text(&channel.name)),
        ("awg", text(&channel.awg)),
        ("carrier", text(&channel.carrier)),
        ("q_sign", channel.q_sign.into()),
        ("limit", real(channel.limit)),
        ("bound", word(channel.bound, proto::Bound::as_str_name)),
        ("drives", list(&channel.drives, drive)),
    ])
}

fn gate(gate: &proto::Gate) -> Result<Value, InputError> {
    let frame = word(gate.frame, proto::Frame::as_str_name);
    let row = |row: &proto::Row| row.entries.iter().map(complex).collect();
    Ok(object([
        ("name", text(&gate.name)),
        ("angle", text(&gate.angle)),
        ("matrix", list(&gate.matrix, row)),
        ("modes", list(&gate.modes, plain)),
        ("dimensions", list(&gate.dimensions, plain)),
        ("from", states(&gate.from, "gate.from")?),
        ("to", states(&gate.to, "gate.to")?),
        ("basis", word(gate.basis, proto::Basis::as_str_name)),
        ("frame", either("gate.frame", frame, map(&gate.frame_by_mode, plain))?),
        ("virtual_z", gate.virtual_z.into()),
        ("z_phases", map(&gate.z_phases, plain)),
    ]))
}

fn states(states: &[proto::State], field: &str) -> Result<Value, InputError> {
    let term = |term: &proto::Term| {
        let weight = term.weight.as_ref().map(complex).into();
        object([("weight", weight), ("state", product(&term.state))])
    };
    let state = |(index, state): (usize, &proto::State)| match (&state.terms[..], state.modes.len())
    {
        ([], _) => Ok(product(&state.modes)),
        (terms, 0) => Ok(list(terms, term)),
        _ => Err(InputError::new(format!("{field}[{index}]"), "set `modes` or `terms`, not both")),
    };
    if states.is_empty() { Ok(Value::Null) } else { states.iter().enumerate().map(state).collect() }
}

fn product(modes: &BTreeMap<String, proto::ModeState>) -> Value {
    let value = |state: &proto::ModeState| {
        let kind = match &state.value {
            Some(mode_state::Value::Level(level)) if state.legs.or(state.residue).is_none() => {
                return plain(level);
            }
            Some(mode_state::Value::Coherent(alpha)) => ("coherent", complex(alpha)),
            Some(mode_state::Value::Cat(alpha)) => ("cat", complex(alpha)),
            // The reader refuses this, and says what a value may be.
            _ => ("cat", Value::Null),
        };
        object([kind, ("legs", state.legs.into()), ("residue", state.residue.into())])
    };
    modes.iter().map(|(mode, state)| (mode, value(state))).collect()
}

fn model(model: &proto::Model) -> Value {
    object([
        ("modes", list(&model.modes, plain)),
        ("spectators", list(&model.spectators, plain)),
        ("channels", list(&model.channels, plain)),
        ("levels", map(&model.levels, plain)),
        ("approximation", word(model.approximation, proto::Approximation::as_str_name)),
    ])
}

fn goal(goal: proto::Goal) -> Value {
    object([
        ("infidelity", real(goal.infidelity)),
        ("forbidden_population", real(goal.forbidden_population)),
    ])
}

fn robust(robust: &proto::Robust) -> Result<Value, InputError> {
    let by_mode = map(&robust.detuning_by_mode, plain);
    let by_channel = map(&robust.amplitude_by_channel, plain);
    Ok(object([
        ("detuning", either("robust.detuning", text(&robust.detuning), by_mode)?),
        ("amplitude", either("robust.amplitude", text(&robust.amplitude), by_channel)?),
    ]))
}

fn pulse(pulse: &proto::Pulse) -> Value {
    object([
        ("window", word(pulse.window, proto::Window::as_str_name)),
        ("seed", pulse.seed.into()),
        ("refine", pulse.refine.into()),
        ("bandwidth", text(&pulse.bandwidth)),
        ("lyapunov", word(pulse.lyapunov, proto::Lyapunov::as_str_name)),
        ("goal_strategy", word(pulse.goal_strategy, proto::GoalStrategy::as_str_name)),
        ("global_phase", word(pulse.global_phase, proto::GlobalPhase::as_str_name)),
        ("scheme", word(pulse.scheme, proto::Scheme::as_str_name)),
        ("feedback", word(pulse.feedback, proto::Feedback::as_str_name)),
        ("momentum", pulse.momentum.into()),
        ("gain", text(&pulse.gain)),
        ("intervals", pulse.intervals.into()),
        ("max_steps", pulse.max_steps.into()),
        ("forbidden_penalty", real(pulse.forbidden_penalty)),
        ("harmonics", pulse.harmonics.as_ref().map(harmonics).into()),
    ])
}

fn harmonics(harmonics: &proto::Harmonics) -> Value {
    let coefficients = |channel: &proto::Coefficients| {
        object([("a", list(&channel.a, complex)), ("b", list(&channel.b, complex))])
    };
    object([
        ("count", harmonics.count.into()),
        ("period", text(&harmonics.period)),
        ("amplitude", real(harmonics.amplitude)),
        ("coefficients", map(&harmonics.coefficients, coefficients)),
    ])
}

fn verify(verify: &proto::VerifySettings) -> Result<Value, InputError> {
    let by_mode = map(&verify.extra_levels_by_mode, plain);
    Ok(object([
        ("extra_levels", either("verify.extra_levels", verify.extra_levels.into(), by_mode)?),
        ("forbidden_from", map(&verify.forbidden_from, plain)),
        ("approximation", word(verify.approximation, proto::Approximation::as_str_name)),
    ]))
}

/// A map without its nulls. In all that follows, null is a key left out.
fn object<const N: usize>(entries: [(&str, Value); N]) -> Value {
    entries.into_iter().filter(|(_, value)| !value.is_null()).collect()
}

fn either(field: &str, for_all: Value, by_name: Value) -> Result<Value, InputError> {
    match (for_all, by_name) {
        (value, Value::Null) | (Value::Null, value) => Ok(value),
        _ => Err(InputError::new(field, "set either one value or the map by name, not both")),
    }
}

fn plain(value: &impl serde::Serialize) -> Value {
    json!(value)
}

fn text(text: &str) -> Value {
    (!text.is_empty()).then_some(text).into()
}

/// JSON would turn NaN into null, and so into the default. As text it is refused.
fn real(value: Option<f64>) -> Value {
    value.map(|x| if x.is_finite() { json!(x) } else { json!(x.to_string()) }).into()
}

fn complex(z: &proto::Complex) -> Value {
    json!(format!("{:e}{:+e}j", z.re, z.im))
}

fn list<T>(items: &[T], convert: impl Fn(&T) -> Value) -> Value {
    if items.is_empty() { Value::Null } else { items.iter().map(convert).collect() }
}

fn map<T>(entries: &BTreeMap<String, T>, convert: impl Fn(&T) -> Value) -> Value {
    let converted = entries.iter().map(|(name, value)| (name, convert(value)));
    if entries.is_empty() { Value::Null } else { converted.collect() }
}

/// `WINDOW_FLAT_TOP` as `flat_top`. An unknown number stays a number, for the reader to refuse.
fn word<E: TryFrom<i32> + Default>(number: i32, name: fn(&E) -> &'static str) -> Value {
    let prefix = name(&E::default()).trim_end_matches("UNSPECIFIED");
    match E::try_from(number) {
        _ if number == 0 => Value::Null,
        Ok(known) => name(&known)[prefix.len()..].to_lowercase().into(),
        Err(_) => number.into(),
    }
}

#[cfg(test)]
mod tests;
