//! The gate's matrix, basis and frame.

use super::Remarks;
use super::scope::{Scope, require_known};
use crate::base::error::require;
use crate::base::linalg::{Matrix, product};
use crate::formats::job::gate::{Basis, Frame, FrameName, GateSection};
use crate::formats::job::named_gates::GateName;
use crate::formats::text::number::Complex;
use crate::formats::text::quantity::Angle;
use crate::{Control, Error, InputError, problem};

/// An entry of G†G − 1 this small is rounding, and G is left as it is.
const EXACT: f64 = 1e-12;
/// One up to this size comes from typing few decimals, and G is made unitary.
const TYPED: f64 = 1e-3;

/// The gate without its matrix and states, which are built once their size is admitted.
pub(super) fn without_states(
    gate: &GateSection,
    scope: &Scope,
) -> Result<problem::Gate, InputError> {
    require_known(gate.z_phases.keys(), "gate.z_phases", &scope.mode_names)?;
    let names = || scope.modes().map(|(_, mode)| &mode.name);
    let frame = match &gate.frame {
        Frame::Named(FrameName::Qubits) => problem::Frame::Qubits,
        Frame::Named(FrameName::Lab) => problem::Frame::Given(names().map(|_| 0.0).collect()),
        Frame::Given(frequencies) => {
            require_known(frequencies.keys(), "gate.frame", &scope.mode_names)?;
            let given = names().map(|name| {
                let message = || format!("`{name}` is modelled too: add its frame's frequency");
                let frequency = frequencies.get(name).map(|frequency| frequency.value());
                frequency.ok_or_else(|| InputError::new("gate.frame", message()))
            });
            problem::Frame::Given(given.collect::<Result<_, _>>()?)
        }
    };
    Ok(problem::Gate {
        from: Vec::new(),
        to: Vec::new(),
        matrix: Matrix::zeros(0, 0).into(),
        basis: match gate.basis {
            Basis::Dressed => problem::Basis::Dressed,
            Basis::Bare => problem::Basis::Bare,
        },
        frame,
        virtual_z: gate.virtual_z,
        z_phases: names().map(|name| gate.z_phases.get(name).map_or(0.0, |z| z.value())).collect(),
    })
}

/// G, of `size` × `size`.
pub(super) fn matrix(
    gate: &GateSection,
    size: usize,
    remarks: &mut Remarks,
    control: &Control,
) -> Result<Matrix, Error> {
    let takes_angle = gate.name.is_some_and(GateName::takes_angle);
    let mend = if takes_angle {
        "missing: a rotation needs one, such as `angle: 90 deg`"
    } else {
        "only `rx`, `ry`, `rz`, `rzx`, `rzz`, `cphase` and `fsim` take one: remove it"
    };
    require(takes_angle == gate.angle.is_some(), "gate.angle", mend)?;
    let takes_phase = gate.name == Some(GateName::Fsim);
    let mend = if takes_phase {
        "missing: beside its `angle` θ, `fsim` needs its φ, such as `phase: 30 deg`"
    } else {
        "only `fsim` takes one: remove it, or write `angle`"
    };
    require(takes_phase == gate.phase.is_some(), "gate.phase", mend)?;
    match (gate.name, &gate.matrix) {
        (Some(_), Some(_)) => {
            Err(InputError::new("gate.matrix", "give `name` or `matrix`, not both").into())
        }
        (Some(GateName::I) | None, None) => Ok(Matrix::identity(size, size)),
        (Some(name), None) => Ok(named(gate, name, size)?),
        (None, Some(rows)) => unitary(typed(rows, size)?, remarks, control),
    }
}

fn named(gate: &GateSection, name: GateName, size: usize) -> Result<Matrix, InputError> {
    let word = name.word();
    require(
        gate.dimensions.iter().all(|&levels| levels == 2),
        "gate.dimensions",
        format_args!("`{word}` is a gate on qubits: give a qudit's gate as a `matrix`"),
    )?;
    let (fits, modes, states) = match name.qubits() {
        1 => (size >= 2 && size.is_power_of_two(), "one or more", "2, 4, 8, …"),
        2 => (size == 4, "two", "4"),
        _ => (size == 8, "three", "8"),
    };
    if gate.modes.is_empty() {
        require(fits, "gate.from", format_args!("`{word}` needs {states} states, not {size}"))?;
    } else {
        require(
            fits,
            "gate.modes",
            format_args!("`{word}` acts on {modes} qubits: list that many"),
        )?;
    }
    let [angle, phase] = [gate.angle, gate.phase].map(|angle| angle.map_or(0.0, Angle::value));
    let single = name.matrix(angle, phase);
    let mut matrix = single.clone();
    while matrix.nrows() < size {
        matrix = matrix.kronecker(&single);
    }
    Ok(matrix)
}

fn typed(rows: &[Vec<Complex>], size: usize) -> Result<Matrix, InputError> {
    let needed =
        format!("the gate has {size} input states, so write {size} rows of {size} entries");
    require(rows.len() == size, "gate.matrix", format_args!("{} rows: {needed}", rows.len()))?;
    for (index, row) in rows.iter().enumerate() {
        let message = format_args!("{} entries: {needed}, with decimal points", row.len());
        require(row.len() == size, format_args!("gate.matrix[{index}]"), message)?;
    }
    Ok(Matrix::from_fn(size, size, |row, column| rows[row][column].0))
}

/// The nearest unitary, by Newton and Schulz's iteration G ← G (3 − G†G) / 2.
fn unitary(mut matrix: Matrix, remarks: &mut Remarks, control: &Control) -> Result<Matrix, Error> {
    let size = matrix.nrows();
    let identity = Matrix::identity(size, size);
    let defect = |g: &Matrix| Ok::<_, Error>(product(&g.adjoint(), g, control)? - &identity);
    // An overflow's NaN counts as the largest.
    let largest = |matrix: &Matrix| matrix.iter().map(|z| z.norm().abs()).max_by(f64::total_cmp);
    let mut excess = defect(&matrix)?;
    let as_typed = largest(&excess).unwrap_or(0.0);
    for _ in 0..8 {
        if largest(&excess) <= Some(EXACT) && as_typed <= TYPED {
            if as_typed > EXACT {
                remarks.notes.push(format!(
                    "gate.matrix is unitary only to {as_typed:.1e}: the nearest unitary is used"
                ));
            }
            return Ok(matrix);
        }
        if as_typed > TYPED {
            break;
        }
        matrix -= product(&matrix, &excess, control)?.scale(0.5);
        excess = defect(&matrix)?;
    }
    let message = format!(
        "not unitary, as G†G is off the identity by {as_typed:.2e}: check the signs and the \
         normalisation, and give at least four decimals"
    );
    Err(InputError::new("gate.matrix", message).into())
}
