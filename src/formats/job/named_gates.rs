//! The gates that have names. They mean what they do in Qiskit, and `fsim` what it does in Cirq,
//! with the first qubit as the most significant.

use std::borrow::Cow;
use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};

use crate::base::linalg::Matrix;
use crate::formats::text::number::shown;
use crate::formats::text::shapes::{Shapes, deserialize_by_shape};

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GateName {
    I, X, Y, Z, H, S, Sdg, T, Tdg, Sx, Sxdg, Rx, Ry, Rz,
    Cnot, Cz, Cphase, Swap, Iswap, SqrtIswap, Fsim, Ecr, Rzx, Rzz, Ccx,
}

/// Each gate's name, and then its other spellings.
const NAMES: [(GateName, &[&str]); 25] = [
    (GateName::I, &["i", "id", "identity"]),
    (GateName::X, &["x"]),
    (GateName::Y, &["y"]),
    (GateName::Z, &["z"]),
    (GateName::H, &["h", "hadamard"]),
    (GateName::S, &["s"]),
    (GateName::Sdg, &["sdg"]),
    (GateName::T, &["t"]),
    (GateName::Tdg, &["tdg"]),
    (GateName::Sx, &["sx", "sqrt_x"]),
    (GateName::Sxdg, &["sxdg"]),
    (GateName::Rx, &["rx"]),
    (GateName::Ry, &["ry"]),
    (GateName::Rz, &["rz"]),
    (GateName::Cnot, &["cnot", "cx"]),
    (GateName::Cz, &["cz"]),
    (GateName::Cphase, &["cphase", "cp"]),
    (GateName::Swap, &["swap"]),
    (GateName::Iswap, &["iswap"]),
    (GateName::SqrtIswap, &["sqrt_iswap", "siswap"]),
    (GateName::Fsim, &["fsim"]),
    (GateName::Ecr, &["ecr"]),
    (GateName::Rzx, &["rzx"]),
    (GateName::Rzz, &["rzz"]),
    (GateName::Ccx, &["ccx", "toffoli"]),
];

fn spellings() -> impl Iterator<Item = (GateName, &'static str)> {
    NAMES.iter().flat_map(|&(gate, words)| words.iter().map(move |&word| (gate, word)))
}

impl GateName {
    pub fn word(self) -> &'static str {
        spellings().find(|&(gate, _)| gate == self).expect("each gate has a name").1
    }

    pub fn takes_angle(self) -> bool {
        use GateName::*;
        matches!(self, Rx | Ry | Rz | Cphase | Fsim | Rzx | Rzz)
    }

    pub fn qubits(self) -> usize {
        self.matrix(0.0, 0.0).nrows().ilog2() as usize
    }

    /// Its matrix, for the gate's `angle` and `phase` in rad.
    pub fn matrix(self, angle: f64, phase: f64) -> Matrix {
        let (o, l, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
        let r = l * FRAC_1_SQRT_2;
        let cis = |angle: f64| Complex64::new(libm::cos(angle), libm::sin(angle));
        let qubit = |entries: [Complex64; 4]| Matrix::from_row_slice(2, 2, &entries);
        let [x, y, z] = [[o, l, l, o], [o, -i, i, o], [l, o, o, -l]].map(qubit);
        // exp(−i angle P/2).
        let turn = |pauli: &Matrix, angle: f64| {
            let (half, size) = (cis(angle / 2.0), pauli.nrows());
            Matrix::identity(size, size).scale(half.re) - pauli * (i * half.im)
        };
        // The identity of that size, but for a block on the states `first` and `first + 1`.
        let within = |size: usize, first: usize, block: Matrix| {
            let mut matrix = Matrix::identity(size, size);
            matrix.view_mut((first, first), (2, 2)).copy_from(&block);
            matrix
        };
        match self {
            Self::I => qubit([l, o, o, l]),
            Self::X => x,
            Self::Y => y,
            Self::Z => z,
            Self::H => qubit([r, r, r, -r]),
            Self::S => qubit([l, o, o, i]),
            Self::Sdg => qubit([l, o, o, -i]),
            Self::T => qubit([l, o, o, r + r * i]),
            Self::Tdg => qubit([l, o, o, r - r * i]),
            Self::Sx => qubit([r, -i * r, -i * r, r]),
            Self::Sxdg => qubit([r, i * r, i * r, r]),
            Self::Rx => turn(&x, angle),
            Self::Ry => turn(&y, angle),
            Self::Rz => turn(&z, angle),
            Self::Cnot => within(4, 2, x),
            Self::Cz => within(4, 2, z),
            Self::Cphase => within(4, 2, qubit([l, o, o, cis(angle)])),
            Self::Swap => within(4, 1, x),
            Self::Iswap => within(4, 1, qubit([o, i, i, o])),
            Self::SqrtIswap => within(4, 1, qubit([r, i * r, i * r, r])),
            Self::Fsim => within(4, 1, turn(&x, 2.0 * angle)) * Self::Cphase.matrix(-phase, 0.0),
            Self::Ecr => (x.kronecker(&Matrix::identity(2, 2)) - y.kronecker(&x)) * r,
            Self::Rzx => turn(&z.kronecker(&x), angle),
            Self::Rzz => turn(&z.kronecker(&z), angle),
            Self::Ccx => within(8, 6, x),
        }
    }
}

impl Shapes for GateName {
    const EXPECTED: &'static str = "a gate's name, such as `sx`";

    fn scalar(text: &str) -> Result<Self, String> {
        // A dash may part two words, but at either end it is a sign, and makes another gate.
        let is_signed = text.trim().starts_with('-') || text.trim().ends_with('-');
        let letters = |word: &str| word.to_lowercase().replace(['-', '_', ' '], "").into_bytes();
        let sorted = |word: &str| {
            let mut letters = letters(word);
            letters.sort_unstable();
            letters
        };
        let known = || spellings().filter(|_| !is_signed);
        if let Some((gate, _)) = known().find(|(_, word)| letters(word) == letters(text)) {
            return Ok(gate);
        }
        // One letter more or less makes another gate, as does the order of the axes in `rzx`. So
        // only the letters of a longer name, out of order, are taken for a slip.
        let mend = match known().find(|(_, word)| word.len() > 3 && sorted(word) == sorted(text)) {
            Some((_, word)) => format!("did you mean `{word}`?"),
            None => format!(
                "give its `matrix`. These have names: {}",
                NAMES.map(|(_, words)| words[0]).join(", ")
            ),
        };
        Err(format!("unknown gate {}: {mend}", shown(text)))
    }
}

deserialize_by_shape!(GateName);

impl Serialize for GateName {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(self.word())
    }
}

impl JsonSchema for GateName {
    fn schema_name() -> Cow<'static, str> {
        "GateName".into()
    }

    /// Lets editors accept capitals, as the reader does.
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let words = || spellings().map(|(_, word)| word.to_owned());
        let words: Vec<_> = words().chain(words().map(|word| word.to_uppercase())).collect();
        json_schema!({"type": "string", "enum": words})
    }
}
