//! The goal, the robustness and the method's options.

use num_complex::Complex64;

use super::Remarks;
use super::scope::{Scope, require_known};
use crate::base::error::{InputError, require};
use crate::formats::device;
use crate::formats::job::pulse;
use crate::formats::limits::admit;
use crate::formats::text::number::{Complex, rounded};
use crate::formats::text::quantity::{Dimension, Quantity};
use crate::formats::text::shapes::AllOrEach;
use crate::formats::{Limits, job};
use crate::problem;
use crate::problem::Problem;

/// Maps each keyword of a job to the problem's variant of the same name.
macro_rules! same_variants {
    ($($module:ident::$name:ident { $($variant:ident),* })*) => {
        $(impl From<$module::$name> for problem::$name {
            fn from(keyword: $module::$name) -> Self {
                match keyword {
                    $($module::$name::$variant => Self::$variant,)*
                }
            }
        })*
    };
}

same_variants! {
    device::ModeKind { Duffing, Transmon, Fluxonium, Custom }
    job::Approximation { Rwa, None }
    pulse::Window { Hann, FlatTop, None }
    pulse::Minimise { Energy, Decoherence, None }
    pulse::Lyapunov { PartialTrace, Cayley }
    pulse::GoalStrategy { Fixed, Clamped, Switched }
    pulse::GlobalPhase { Free, Fixed }
    pulse::Scheme { Smooth, PiecewiseConstant, CayleyRk4 }
    pulse::Feedback { ClosedLoop, OpenLoop }
}

pub(super) fn goal(
    goal: &job::GoalSection,
    remarks: &mut Remarks,
) -> Result<problem::Goal, InputError> {
    let infidelity = goal.infidelity.map_or(job::DEFAULT_GOAL, |goal| goal.0);
    let forbidden = goal.forbidden_population.0;
    let mend = "give a number above 0 and at most 1, such as `1e-3`";
    require(infidelity > 0.0 && infidelity <= 1.0, "goal.infidelity", mend)?;
    require(forbidden > 0.0 && forbidden <= 1.0, "goal.forbidden_population", mend)?;
    if infidelity > 0.5 && infidelity < 1.0 {
        let meant = rounded(1.0 - infidelity, 6);
        let message = format!(
            "{infidelity} looks like a fidelity, and almost any pulse would pass: write 1 − fidelity, `{meant:e}`"
        );
        remarks.misleading.push(InputError::new("goal.infidelity", message));
    }
    Ok(problem::Goal { infidelity, forbidden_population: forbidden })
}

pub(super) fn robust(
    robust: Option<&job::Robust>,
    scope: &Scope,
    remarks: &mut Remarks,
) -> Result<Option<problem::Robust>, InputError> {
    let Some(job::Robust { detuning, amplitude }) = robust else { return Ok(None) };
    require_known(
        detuning.iter().flat_map(AllOrEach::names),
        "robust.detuning",
        &scope.mode_names,
    )?;
    let named_channels = amplitude.iter().flat_map(AllOrEach::names);
    require_known(named_channels, "robust.amplitude", &scope.channel_names)?;

    for name in
        detuning.iter().flat_map(AllOrEach::names).filter(|name| scope.modelled(name).is_none())
    {
        let message = format!(
            "`{name}` is not modelled, so its range would not be checked: add it to `model.spectators`, or remove the entry"
        );
        remarks.misleading.push(InputError::new(format!("robust.detuning.{name}"), message));
    }
    for name in amplitude
        .iter()
        .flat_map(AllOrEach::names)
        .filter(|&name| scope.channels().all(|(_, c)| c.name != *name))
    {
        let message = format!(
            "`{name}` is not modelled, so its range would not be checked: add it to `model.channels`, or remove the entry"
        );
        remarks.misleading.push(InputError::new(format!("robust.amplitude.{name}"), message));
    }

    let detuning = ranges(detuning, "robust.detuning", scope.modes().map(|(_, m)| &m.name))?;
    let amplitude = ranges(amplitude, "robust.amplitude", scope.channels().map(|(_, c)| &c.name))?;
    let drives = amplitude.iter().all(|&error| error < 1.0);
    require(drives, "robust.amplitude", "must be below 100 %")?;
    let any = detuning.iter().chain(&amplitude).any(|&error| error > 0.0);
    Ok(any.then_some(problem::Robust { detuning, amplitude }))
}

/// The ± range for each of `names`; zero where none is given.
fn ranges<'a, D: Dimension>(
    given: &Option<AllOrEach<Quantity<D>>>,
    field: &str,
    names: impl Iterator<Item = &'a String>,
) -> Result<Vec<f64>, InputError> {
    let range = |name: &String| given.as_ref()?.get(name).map(|range| range.value());
    let ranges: Vec<f64> = names.map(|name| range(name).unwrap_or(0.0)).collect();
    let mend = "the range is ± this value: write it without a sign";
    require(ranges.iter().all(|&range| range >= 0.0), field, mend)?;
    Ok(ranges)
}

pub(super) fn pulse(
    pulse: &pulse::PulseSection,
    scope: &Scope,
    limits: &Limits,
) -> Result<problem::PulseOptions, InputError> {
    require(
        pulse.refine || !pulse.net_zero,
        "pulse.net_zero",
        "RIGA alone cannot keep it: remove `refine: false`",
    )?;
    let decays = scope.modes().any(|(_, mode)| mode.t1.or(mode.t2).is_some());
    require(
        pulse.minimise != pulse::Minimise::Decoherence || decays,
        "pulse.minimise",
        "no modelled mode has a `t1` or a `t2`: give the device some, or use `energy`",
    )?;
    let penalty = pulse.forbidden_penalty;
    require(
        penalty.is_none_or(|rate| rate >= 0.0),
        "pulse.forbidden_penalty",
        "must be 0 or more",
    )?;
    require(
        pulse.intervals.is_none_or(|count| count >= 2),
        "pulse.intervals",
        "must be 2 or more",
    )?;
    let intervals = (pulse.intervals.unwrap_or(0) as f64, limits.max_samples as f64);
    admit("pulse.intervals", "the number of intervals", intervals, "use fewer")?;
    Ok(problem::PulseOptions {
        window: pulse.window.map_or(problem::Window::Hann, Into::into),
        flux_window: pulse.window.map_or(problem::Window::Edges, Into::into),
        net_zero: pulse.net_zero,
        seed: pulse.seed,
        refine: pulse.refine,
        minimise: pulse.minimise.into(),
        bandwidth: positive(pulse.bandwidth, "pulse.bandwidth")?,
        lyapunov: pulse.lyapunov.into(),
        goal_strategy: pulse.goal_strategy.map(Into::into),
        global_phase: pulse.global_phase.into(),
        scheme: pulse.scheme.into(),
        feedback: pulse.feedback.into(),
        momentum: pulse.momentum,
        gain: positive(pulse.gain, "pulse.gain")?,
        intervals: pulse.intervals,
        max_steps: pulse.max_steps,
        forbidden_penalty: penalty,
        harmonics: match &pulse.harmonics {
            Some(given) => harmonics(given, scope)?,
            None => problem::Harmonics::default(),
        },
    })
}

fn positive<D: Dimension>(
    given: Option<Quantity<D>>,
    field: &str,
) -> Result<Option<f64>, InputError> {
    let value = given.map(Quantity::value);
    require(value.is_none_or(|value| value > 0.0), field, "must be positive, or be left out")?;
    Ok(value)
}

fn harmonics(given: &pulse::Harmonics, scope: &Scope) -> Result<problem::Harmonics, InputError> {
    const FIELD: &str = "pulse.harmonics";
    const MOST: usize = 10_000;
    require_known(
        given.coefficients.keys(),
        format_args!("{FIELD}.coefficients"),
        &scope.channel_names,
    )?;
    let longest = given.coefficients.values().map(|c| c.a.len().max(c.b.len())).max();
    let count = given.count.or(longest);
    let fewest = longest.unwrap_or(1).max(1);
    require(
        count.is_none_or(|count| (fewest..=MOST).contains(&count)),
        format_args!("{FIELD}.count"),
        format_args!("give {fewest} to {MOST} harmonics, and no more coefficients than harmonics"),
    )?;
    let amplitude = given.amplitude.map(|amplitude| amplitude.0);
    require(
        amplitude.is_none_or(|a| a >= 0.0),
        format_args!("{FIELD}.amplitude"),
        "must be 0 or more",
    )?;

    let none = pulse::Coefficients::default();
    let of_channel = |(_, channel): (usize, &crate::formats::device::Channel)| {
        let pulse::Coefficients { a, b } = given.coefficients.get(&channel.name).unwrap_or(&none);
        require(
            channel.carrier.is_some() || a.iter().chain(b).all(|value| value.0.im == 0.0),
            format_args!("{FIELD}.coefficients.{}", channel.name),
            "a channel without a carrier is one real signal: give real coefficients",
        )?;
        let at = |list: &[Complex], l: usize| list.get(l).map_or(Complex64::ZERO, |value| value.0);
        Ok((0..count.unwrap_or(0)).map(|l| (at(a, l), at(b, l))).collect())
    };
    let coefficients =
        longest.map(|_| scope.channels().map(of_channel).collect::<Result<_, InputError>>());
    Ok(problem::Harmonics {
        count,
        period: positive(given.period, &format!("{FIELD}.period"))?,
        amplitude,
        coefficients: coefficients.transpose()?,
    })
}

/// The Cayley Lyapunov function is defined on whole propagators: n̄ = n.
pub(super) fn require_cayley_applies(problem: &Problem, inputs: usize) -> Result<(), InputError> {
    // A chip has more states than a number holds.
    let modes = problem.hardware.modes.iter();
    let states = modes.clone().map(|mode| mode.levels).fold(1, usize::saturating_mul);
    let inputs = modes.filter(|mode| mode.spectator).map(|_| 2).fold(inputs, usize::saturating_mul);
    require(
        problem.pulse.lyapunov != problem::Lyapunov::Cayley || inputs == states,
        "pulse.lyapunov",
        format_args!(
            "`cayley` needs a gate on all {states} states of the model, and this one has {inputs} \
             inputs: use `partial_trace`"
        ),
    )
}
