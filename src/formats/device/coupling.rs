//! A device's couplings. The doc comments are also the JSON Schema's descriptions.

use indexmap::IndexMap;
use num_complex::Complex64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mode::Mode;
use super::names::{Names, each};
use super::operator::Factor;
use crate::base::error::{InputError, require};
use crate::base::linalg::Matrix;
use crate::formats::text::quantity::Frequency;

/// The most operators of one mode in a `product`.
const MOST_FACTORS: usize = 16;

/// A term strength · operator of the drift.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Coupling {
    pub kind: CouplingKind,
    /// The two modes, for every kind but `product`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modes: Vec<String>,
    /// For `product`: each mode's operators, multiplied left to right.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub factors: IndexMap<String, Vec<Factor>>,
    pub strength: Frequency,
    /// For `product`: add the Hermitian conjugate.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub plus_conjugate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CouplingKind {
    /// a†b + ab†
    Exchange,
    /// (a + a†)(b + b†)
    Dipole,
    /// n_a n_b
    CrossKerr,
    /// Z_a Z_b, with Z = 1 − 2n
    Zz,
    /// The product of `factors`.
    Product,
}

impl Coupling {
    /// The modes that it acts on.
    pub fn mode_names(&self) -> impl Iterator<Item = &String> {
        self.modes.iter().chain(self.factors.keys())
    }

    /// Whether it is an exchange or a dipole coupling.
    pub fn is_transverse(&self) -> bool {
        matches!(self.kind, CouplingKind::Exchange | CouplingKind::Dipole)
    }

    pub(super) fn validate(&self, all: &[Mode], modes: &Names) -> Result<(), InputError> {
        if self.kind != CouplingKind::Product {
            let only_product = "only `kind: product` takes it: remove it, or change the kind";
            require(self.factors.is_empty(), "factors", only_product)?;
            require(!self.plus_conjugate, "plus_conjugate", only_product)?;
            let is_pair = matches!(&self.modes[..], [a, b] if a != b);
            require(is_pair, "modes", "name two different modes, as `modes: [a, b]`")?;
            return each("modes", &self.modes, |name| {
                let needed = if self.is_transverse() { Factor::X } else { Factor::Z };
                all[modes.find(name, "")?].factor(&needed, "").map(drop)
            });
        }
        let example = "give each mode's operators, as `factors: {a: [raise], b: [lower]}`";
        require(self.modes.is_empty(), "modes", format_args!("a product has none: {example}"))?;
        require(!self.factors.is_empty(), "factors", format_args!("missing: {example}"))?;
        for (name, factors) in &self.factors {
            let field = format_args!("factors.{name}");
            let mode = &all[modes.find(name, field)?];
            each(&field.to_string(), factors, |factor| mode.factor(factor, "").map(drop))?;
            let fits = (1..=MOST_FACTORS).contains(&factors.len());
            require(fits, field, format_args!("list 1 to {MOST_FACTORS} operators"))?;
        }
        self.require_hermitian("factors", |name| modes.get(name).map(|m| (&all[m], all[m].levels)))
    }

    /// A tensor product is Hermitian when each mode's part is its own adjoint up to a phase, and
    /// those phases cancel. `find` gives a mode with its design levels.
    pub fn require_hermitian<'a>(
        &self,
        field: &str,
        find: impl Fn(&str) -> Option<(&'a Mode, usize)>,
    ) -> Result<(), InputError> {
        let mut phase = Complex64::ONE;
        for (name, factors) in self.factors.iter().filter(|_| !self.plus_conjugate) {
            let Some((mode, design)) = find(name) else { continue };
            // Beyond the product's reach, further levels of a ladder show nothing new.
            let telling = (factors.len() + 4).max(mode.energies.len());
            let levels = telling.min(if mode.exact { design } else { mode.most_levels() });
            let (spectrum, mut product) =
                (mode.solved(levels).spectrum, Matrix::identity(levels, levels));
            for factor in factors {
                let mut next = Matrix::zeros(levels, levels);
                for (row, column, value) in spectrum.elements(mode.factor(factor, field)?, levels) {
                    next.column_mut(column).axpy(value, &product.column(row), Complex64::ONE);
                }
                product = next;
            }
            if product.norm() > 0.0 {
                phase *= product.dotc(&product.adjoint()) / product.norm_squared();
            }
        }
        require(
            (phase - 1.0).norm() < 1e-9,
            field,
            "the product is not Hermitian: set `plus_conjugate: true`",
        )
    }
}
