//! The gate's input and output states.

use num_complex::Complex64;

use super::Remarks;
use super::scope::Scope;
use crate::base::error::{InputError, require};
use crate::formats::job::gate;
use crate::formats::job::gate::{FieldState, GateSection};
use crate::problem::{Mode, ModeState, Problem, State};

/// n̄, before spectators. It is at most the model's dimension.
pub(super) fn input_count(
    gate: &GateSection,
    scope: &Scope,
    modes: &[Mode],
) -> Result<usize, InputError> {
    if !gate.modes.is_empty() {
        let only_modes = gate.from.is_empty() && gate.to.is_empty();
        require(only_modes, "gate.modes", "give `modes`, or `from` and `to`, not both")?;
        return Ok(qudits(gate, scope, modes)?
            .iter()
            .fold(1, |count, (_, levels)| levels.saturating_mul(count)));
    }
    let (count, outputs) = (gate.from.len(), gate.to.len());
    require(gate.dimensions.is_empty(), "gate.dimensions", "it goes with `modes`: remove it")?;
    require(count > 0, "gate.from", "missing: list the input states, or give `modes`")?;
    let message = format_args!("{outputs} states for the {count} of `from`: give one for each");
    require(outputs == 0 || outputs == count, "gate.to", message)?;
    let states = modes.iter().filter(|m| !m.spectator).fold(1, |n, m| m.levels.saturating_mul(n));
    let message = format_args!("{count} states cannot be orthonormal among {states}: list fewer");
    require(count <= states, "gate.from", message)?;
    Ok(count)
}

/// For each of the gate's `modes`, its modelled position and its computational levels.
fn qudits(
    gate: &GateSection,
    scope: &Scope,
    modes: &[Mode],
) -> Result<Vec<(usize, usize)>, InputError> {
    let matched = gate.dimensions.is_empty() || gate.dimensions.len() == gate.modes.len();
    require(matched, "gate.dimensions", "give one number for each of `modes`")?;
    let positions = gate.modes.iter().filter_map(|name| scope.modelled(name));
    let qudit = |(index, position): (usize, usize)| {
        let field = format!("gate.dimensions[{index}]");
        let levels = gate.dimensions.get(index).copied().unwrap_or(2);
        require(levels >= 1, &field, "must be 1 or more")?;
        require_within(&modes[position], levels - 1, &field)?;
        Ok((position, levels))
    };
    positions.enumerate().map(qudit).collect()
}

/// `from` and `to`.
pub(super) fn endpoints(
    gate: &GateSection,
    scope: &Scope,
    problem: &Problem,
    remarks: &mut Remarks,
) -> Result<(Vec<State>, Vec<State>), InputError> {
    let mut reader = Reader { scope, problem, remarks };
    for (position, mode) in problem.hardware.modes.iter().enumerate() {
        reader.require_allowed(position, usize::from(mode.spectator))?;
    }
    if gate.modes.is_empty() {
        let from = reader.states(&gate.from, "gate.from")?;
        let to =
            if gate.to.is_empty() { from.clone() } else { reader.states(&gate.to, "gate.to")? };
        return Ok((from, to));
    }
    let mut products = vec![reader.ground()];
    for (position, levels) in qudits(gate, scope, &problem.hardware.modes)? {
        reader.require_allowed(position, levels - 1)?;
        let with_each_level = |product: Vec<ModeState>| {
            (0..levels).map(move |level| {
                let mut product = product.clone();
                product[position] = ModeState::Level(level);
                product
            })
        };
        products = products.into_iter().flat_map(with_each_level).collect();
    }
    let states: Vec<State> = products.into_iter().map(|p| vec![(Complex64::ONE, p)]).collect();
    Ok((states.clone(), states))
}

struct Reader<'a> {
    scope: &'a Scope<'a>,
    problem: &'a Problem,
    remarks: &'a mut Remarks,
}

impl Reader<'_> {
    fn ground(&self) -> Vec<ModeState> {
        vec![ModeState::Level(0); self.problem.hardware.modes.len()]
    }

    fn states(&mut self, states: &[gate::State], field: &str) -> Result<Vec<State>, InputError> {
        let each = states.iter().enumerate();
        each.map(|(index, state)| self.state(state, &format!("{field}[{index}]"))).collect()
    }

    fn state(&mut self, state: &gate::State, field: &str) -> Result<State, InputError> {
        let mut terms = State::new();
        for (weight, product, field) in state.terms(field) {
            let mut values = self.ground();
            for (name, value) in product {
                let Some(position) = self.scope.modelled(name) else { continue };
                values[position] = self.value(position, value, &format!("{field}.{name}"))?;
            }
            terms.push((weight.0, values));
        }
        let norm: f64 = terms.iter().map(|(weight, _)| weight.norm_sqr()).sum();
        require(
            norm.is_normal(),
            field,
            "the weights cannot be normalised: make the largest about 1",
        )?;
        Ok(terms)
    }

    fn value(
        &mut self,
        position: usize,
        value: &gate::ModeState,
        field: &str,
    ) -> Result<ModeState, InputError> {
        let mode = &self.problem.hardware.modes[position];
        let (alpha, legs, residue) = match *value {
            gate::ModeState::Level(level) => {
                require_within(mode, level, field)?;
                self.require_allowed(position, level)?;
                return Ok(ModeState::Level(level));
            }
            gate::ModeState::Field(state) => cat(state, field)?,
        };
        require_within(mode, residue, field)?;
        let (name, levels, photons) = (&mode.name, mode.levels, alpha.norm_sqr());
        require(
            photons < levels as f64,
            field,
            format_args!(
                "a mean of {photons:.3e} excitations is beyond the truncation of `{name}` at {levels} \
                 levels: raise `model.levels`"
            ),
        )?;
        let tail = forbidden_share(mode, photons, legs, residue);
        if tail > self.problem.goal.forbidden_population {
            let message = format!(
                "{tail:.1e} of this state lies in forbidden levels of `{name}`, which is over the \
                 goal: raise `model.levels`"
            );
            self.remarks.warnings.push(InputError::new(field, message));
        }
        Ok(ModeState::Cat { alpha, legs, residue })
    }

    /// Refuses a level of the gate that verification would count as forbidden.
    fn require_allowed(&self, position: usize, level: usize) -> Result<(), InputError> {
        let Mode { name, levels, forbidden_from, exact, .. } =
            &self.problem.hardware.modes[position];
        if level < *forbidden_from || self.problem.goal.forbidden_population >= 1.0 {
            return Ok(());
        }
        let used = format!("the gate uses level {level} of `{name}`");
        if *exact || forbidden_from + 1 != *levels {
            let message = format!("{used}, which this forbids: make it {} or more", level + 1);
            return Err(InputError::new(format!("verify.forbidden_from.{name}"), message));
        }
        let index = self.scope.mode_names.get(name).unwrap_or_default();
        let field = if self.scope.device.modes[index].levels == *levels {
            format!("device.modes[{index}].levels")
        } else {
            format!("model.levels.{name}")
        };
        let message = format!(
            "{used}, but the top design level is forbidden: give it {} levels or more, or set \
             `exact: true` if it has no further levels",
            level + 2
        );
        Err(InputError::new(field, message))
    }
}

fn require_within(mode: &Mode, level: usize, field: &str) -> Result<(), InputError> {
    let Mode { name, levels, exact, .. } = mode;
    require(
        level < *levels,
        field,
        format_args!(
            "level {level} is beyond the truncation of `{name}`, which has levels 0 to {}: use one \
             of those, or give it {} levels",
            levels - 1,
            level.saturating_add(if *exact { 1 } else { 2 })
        ),
    )
}

/// α, the legs and the residue.
fn cat(state: FieldState, field: &str) -> Result<(Complex64, usize, usize), InputError> {
    let (alpha, legs) = match (state.coherent, state.cat) {
        (Some(alpha), None) => (alpha.0, state.legs.unwrap_or(1)),
        (None, Some(alpha)) => (alpha.0, state.legs.unwrap_or(2)),
        _ => return Err(InputError::new(field, "give either `coherent: α` or `cat: α`")),
    };
    let residue = state.residue.unwrap_or(0);
    require(legs >= 1, format_args!("{field}.legs"), "must be 1 or more")?;
    let message = format_args!("must be below the number of legs, {legs}");
    require(residue < legs, format_args!("{field}.residue"), message)?;
    let exists = residue == 0 || alpha.norm_sqr().is_normal();
    require(exists, field, "with α = 0 only `residue: 0` has a state: give another α")?;
    Ok((alpha, legs, residue))
}

/// The population of a cat state in the mode's forbidden levels, at the verification's truncation.
fn forbidden_share(mode: &Mode, photons: f64, legs: usize, residue: usize) -> f64 {
    let poisson =
        |n: usize| (n as f64 * photons.ln() - photons - libm::lgamma(n as f64 + 1.0)).exp();
    let levels = (residue..mode.verify_levels).step_by(legs);
    let forbidden: f64 = levels.clone().filter(|&n| n >= mode.forbidden_from).map(poisson).sum();
    if forbidden > 0.0 { forbidden / levels.map(poisson).sum::<f64>() } else { 0.0 }
}
