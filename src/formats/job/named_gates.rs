//! The gates that have names.

use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64;
use schemars::{JsonSchema, Schema};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::base::linalg::Matrix;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(transform = with_usual_spellings)]
pub(crate) enum GateName {
    #[serde(alias = "id", alias = "identity")]
    I,
    X,
    Y,
    Z,
    #[serde(alias = "hadamard")]
    H,
    S,
    T,
    #[serde(alias = "sqrt_x")]
    Sx,
    Rx,
    Ry,
    Rz,
    #[serde(alias = "cx")]
    Cnot,
    Cz,
    Swap,
    Iswap,
    #[serde(alias = "siswap")]
    SqrtIswap,
}

/// Lets editors accept `cx` and capitals, as the reader does.
fn with_usual_spellings(schema: &mut Schema) {
    if let Some(Value::Array(names)) = schema.get_mut("enum") {
        names.push("cx".into());
        let capitals = names.iter().filter_map(Value::as_str).map(str::to_uppercase);
        let capitals: Vec<Value> = capitals.map(Value::from).collect();
        names.extend(capitals);
    }
}

impl GateName {
    pub fn takes_angle(self) -> bool {
        matches!(self, Self::Rx | Self::Ry | Self::Rz)
    }

    pub fn qubits(self) -> usize {
        match self {
            Self::Cnot | Self::Cz | Self::Swap | Self::Iswap | Self::SqrtIswap => 2,
            _ => 1,
        }
    }

    /// Its matrix. `angle` is that of a rotation exp(−i angle σ/2), in rad.
    pub fn matrix(self, angle: f64) -> Matrix {
        let (o, l, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
        let r = l * FRAC_1_SQRT_2;
        let (cos, sin) = (l * libm::cos(angle / 2.0), l * libm::sin(angle / 2.0));
        let one_qubit = |entries: [Complex64; 4]| Matrix::from_row_slice(2, 2, &entries);
        // The identity, but for a 2 × 2 block on the states `first` and `first + 1`.
        let two_qubit = |first: usize, block: [Complex64; 4]| {
            let mut matrix = Matrix::identity(4, 4);
            matrix.view_mut((first, first), (2, 2)).copy_from(&one_qubit(block));
            matrix
        };
        match self {
            Self::I => one_qubit([l, o, o, l]),
            Self::X => one_qubit([o, l, l, o]),
            Self::Y => one_qubit([o, -i, i, o]),
            Self::Z => one_qubit([l, o, o, -l]),
            Self::H => one_qubit([r, r, r, -r]),
            Self::S => one_qubit([l, o, o, i]),
            Self::T => one_qubit([l, o, o, r + r * i]),
            Self::Sx => one_qubit([r, -i * r, -i * r, r]),
            Self::Rx => one_qubit([cos, -i * sin, -i * sin, cos]),
            Self::Ry => one_qubit([cos, -sin, sin, cos]),
            Self::Rz => one_qubit([cos - i * sin, o, o, cos + i * sin]),
            Self::Cnot => two_qubit(2, [o, l, l, o]),
            Self::Cz => two_qubit(2, [l, o, o, -l]),
            Self::Swap => two_qubit(1, [o, l, l, o]),
            Self::Iswap => two_qubit(1, [o, i, i, o]),
            Self::SqrtIswap => two_qubit(1, [r, i * r, i * r, r]),
        }
    }
}
