//! From a mode's keys to its energies and operators.

use std::fmt::Display;

use super::{Mode, ModeKind};
use crate::base::error::{InputError, require};
use crate::base::linalg::Matrix;
use crate::formats::device::operator::Factor;
use crate::formats::text::number::{Complex, shown};
use crate::formats::text::quantity::Frequency;
use crate::formats::text::suggest;
use crate::physics::{Levels, MOST_CIRCUIT_LEVELS, TRANSMON_ANHARMONICITIES};
use crate::problem::{self, FluxCurve};

/// How far from Hermitian an operator may be typed, as a share of its largest entry.
const HERMITIAN: f64 = 1e-9;

fn ghz(frequency: Option<Frequency>) -> f64 {
    frequency.map_or(0.0, Frequency::value)
}

fn matrix(rows: &[Vec<Complex>]) -> Matrix {
    Matrix::from_fn(rows.len(), rows.len(), |row, column| rows[row][column].0)
}

impl Mode {
    /// The lowest `count` levels of a valid mode, or all that it has.
    pub fn solved(&self, count: usize) -> Levels {
        let (frequency, anharmonicity) = (ghz(self.frequency), ghz(self.anharmonicity));
        match self.kind() {
            ModeKind::Duffing => Levels::duffing(frequency, anharmonicity),
            ModeKind::Transmon => Levels::transmon(frequency, anharmonicity, count),
            ModeKind::Fluxonium => Levels::fluxonium(
                [self.ej, self.ec, self.el].map(ghz),
                self.flux.unwrap_or(0.5),
                count.max(3),
            ),
            ModeKind::Custom => {
                let energies: Vec<_> = self.energies.iter().map(|energy| energy.value()).collect();
                let named =
                    self.operator_names().into_iter().map(|name| matrix(&self.operators[name]));
                Levels::custom(
                    &energies,
                    self.operators.get("x").map(|x| matrix(x)),
                    named.collect(),
                )
            }
        }
    }

    /// The most levels that it can be given.
    pub fn most_levels(&self) -> usize {
        match self.kind() {
            ModeKind::Duffing => usize::MAX,
            ModeKind::Transmon | ModeKind::Fluxonium => MOST_CIRCUIT_LEVELS,
            ModeKind::Custom => self.energies.len(),
        }
    }

    pub fn require_levels(&self, count: usize, field: impl Display) -> Result<(), InputError> {
        let (name, most) = (&self.name, self.most_levels());
        let mend = if self.kind() == ModeKind::Custom { ", or list more `energies`" } else { "" };
        require(
            count <= most,
            field,
            format_args!("`{name}` has at most {most} levels, not {count}: ask for fewer{mend}"),
        )
    }

    /// In the order of [`problem::Factor::Named`].
    fn operator_names(&self) -> Vec<&str> {
        match self.kind() {
            ModeKind::Duffing => Vec::new(),
            ModeKind::Transmon => vec!["charge"],
            ModeKind::Fluxonium => vec!["charge", "phase"],
            ModeKind::Custom => {
                self.operators.keys().map(String::as_str).filter(|&name| name != "x").collect()
            }
        }
    }

    /// The operator that was named at `field`.
    pub fn factor(
        &self,
        factor: &Factor,
        field: impl Display,
    ) -> Result<problem::Factor, InputError> {
        let (names, has_x) = (
            self.operator_names(),
            self.kind() != ModeKind::Custom || self.operators.contains_key("x"),
        );
        let place = |name: &str| {
            let exactly = names.iter().position(|&own| own == name);
            exactly.or_else(|| names.iter().position(|own| own.eq_ignore_ascii_case(name)))
        };
        let found = match factor {
            Factor::Number => Some(problem::Factor::Number),
            Factor::Z => Some(problem::Factor::Z),
            Factor::X => has_x.then_some(problem::Factor::X),
            Factor::Raise => has_x.then_some(problem::Factor::Raise),
            Factor::Lower => has_x.then_some(problem::Factor::Lower),
            Factor::Named(name) => place(name).map(problem::Factor::Named),
        };
        found.ok_or_else(|| {
            let known =
                ["x", "raise", "lower"].into_iter().filter(|_| has_x).chain(["number", "z"]);
            let mend = match factor.word() {
                _ if !has_x && !matches!(factor, Factor::Named(_)) => {
                    "add `x` to its `operators`, or name one of those".into()
                }
                "charge" if self.kind() == ModeKind::Duffing => {
                    "write `x`, or give the mode `kind: transmon`".into()
                }
                word => suggest(word, known.chain(names.iter().copied())),
            };
            InputError::new(
                field.to_string(),
                format!("`{}` has no operator {}: {mend}", self.name, shown(factor.word())),
            )
        })
    }

    /// `frequency` is the mode's 0→1 frequency, whatever its kind.
    pub fn tuning(&self, frequency: f64) -> Option<problem::FluxResponse> {
        let super::TuningSection { bias, asymmetry, polynomial, scales_couplings } =
            self.tuning.as_ref()?;
        let curve = if polynomial.is_empty() {
            let plasma = frequency - ghz(self.anharmonicity);
            FluxCurve::Squid {
                plasma,
                bias: bias.unwrap_or(0.0),
                asymmetry: asymmetry.unwrap_or(0.0),
            }
        } else {
            FluxCurve::Polynomial(polynomial.iter().map(|c| c.value()).collect())
        };
        Some(problem::FluxResponse {
            curve,
            scales_couplings: (*scales_couplings && frequency != 0.0).then_some(frequency),
        })
    }

    pub(super) fn require_solvable(&self) -> Result<(), InputError> {
        match self.kind() {
            ModeKind::Duffing => Ok(()),
            ModeKind::Transmon => {
                let (frequency, shares) = (ghz(self.frequency), TRANSMON_ANHARMONICITIES);
                let [least, most] = [shares.start(), shares.end()].map(|share| Frequency::rounded(-share * frequency, 3));
                let message = format_args!(
                    "no E_J and E_C fit a transmon with this `frequency` and `anharmonicity`: give a \
                     negative one from {least} to {most}, or set `kind: duffing`"
                );
                require(shares.contains(&(-ghz(self.anharmonicity) / frequency)), "anharmonicity", message)
            }
            ModeKind::Fluxonium => {
                let [ej, ec, el] = [self.ej, self.ec, self.el].map(ghz);
                for (key, energy) in [("ej", ej), ("ec", ec), ("el", el)] {
                    require(energy > 0.0, key, "must be positive: give the energy over h")?;
                }
                // Beyond these, the oscillator's states that it is expanded in do not suffice.
                let message = "is too small for a fluxonium beside `ej` and `ec`: check the units, or \
                               give the mode's spectrum as `kind: custom`";
                require(el * 200.0 >= ej.max(ec), "el", message)
            }
            ModeKind::Custom => self.operators.iter().try_for_each(|(name, rows)| {
                let (field, size) = (format!("operators.{name}"), self.energies.len());
                let is_square = rows.len() == size && rows.iter().all(|row| row.len() == size);
                let message = format_args!("the wrong size for {size} energies: write {size} rows of {size} entries");
                require(is_square, &field, message)?;
                let matrix = matrix(rows);
                let misses = &matrix - matrix.adjoint();
                let Some(at) = misses.iter().position(|miss| miss.norm() > HERMITIAN * matrix.camax()) else { return Ok(()) };
                let (row, column) = (at % size, at / size);
                let message = format!("not Hermitian: make the entry [{row}][{column}] the conjugate of [{column}][{row}]");
                Err(InputError::new(field, message))
            }),
        }
    }
}
