//! The collapse operators: √(1/T1)·a and √(2γ_φ)·n, with γ_φ = 1/T2 − 1/(2·T1).

use std::collections::BTreeMap;

use num_complex::Complex64;

use crate::base::linalg::{Matrix, norm_squared};
use crate::physics::{Operator, System};
use crate::problem::Factor;
use crate::{Control, Error};

/// An operator's nonzero (row, column, value).
pub type Entries = Vec<(usize, usize, Complex64)>;

/// An exponential's series ends with a term under this share of its first.
const LAST_TERM: f64 = 1e-3;

/// Each operator's mode and factor, and its rate in 1/ns.
fn sources(system: &System) -> impl Iterator<Item = (usize, Factor, f64)> {
    let each = system.hardware.modes.iter().enumerate().flat_map(|(index, mode)| {
        let decay = mode.t1.map_or(0.0, f64::recip);
        let dephasing = mode.t2.map_or(0.0, |t2| t2.recip() - decay / 2.0);
        [(index, Factor::Lower, decay), (index, Factor::Number, 2.0 * dephasing)]
    });
    each.filter(|&(.., rate)| rate > 0.0)
}

/// Each with the root of its rate.
pub fn collapse_operators(system: &System) -> Vec<Entries> {
    let operator = |(index, factor, rate): (usize, Factor, f64)| {
        let (space, mode) = (system.space(), &system.hardware.modes[index]);
        let elements = mode.elements(factor, space.levels()[index], system.truncation.reach);
        let parts = Operator::parts(space, [(index, elements)]);
        let entries = parts.iter().zip([Complex64::ONE, Complex64::I]).flat_map(|(part, unit)| {
            part.entries()
                .map(move |(row, column, value)| (row, column, unit * value * rate.sqrt()))
        });
        entries.collect()
    };
    sources(system).map(operator).collect()
}

pub struct Dissipator {
    pub jumps: Vec<Entries>,
    /// G = Σ L†L.
    pub loss: Entries,
    /// A bound on ‖G‖.
    pub norm: f64,
    /// The sum of the operators' rates, in 1/ns.
    pub rate: f64,
}

impl Dissipator {
    pub fn new(system: &System) -> Self {
        let (mut jumps, mut loss) = (collapse_operators(system), BTreeMap::<_, Complex64>::new());
        for jump in &mut jumps {
            jump.sort_by_key(|&(row, ..)| row);
            for row in jump.chunk_by(|a, b| a.0 == b.0) {
                for (left, right) in row.iter().flat_map(|a| row.iter().map(move |b| (a, b))) {
                    *loss.entry((left.1, right.1)).or_default() += left.2.conj() * right.2;
                }
            }
        }
        let loss: Entries = loss.into_iter().map(|((row, column), z)| (row, column, z)).collect();
        let sums = loss.chunk_by(|a, b| a.0 == b.0).map(|row| row.iter().map(|e| e.2.norm()).sum());
        let (norm, rate) = (sums.fold(0.0, f64::max), sources(system).map(|own| own.2).sum());
        Self { jumps, loss, norm, rate }
    }
}

/// `sum` += `factor` · operator · `states`.
pub fn add_applied(sum: &mut Matrix, factor: Complex64, operator: &Entries, states: &Matrix) {
    let rows = states.nrows();
    for (sum, state) in sum.as_mut_slice().chunks_mut(rows).zip(states.as_slice().chunks(rows)) {
        operator
            .iter()
            .for_each(|&(row, column, value)| sum[row] += factor * value * state[column]);
    }
}

/// Applies exp(`time` · K) by its series, where `generator` applies K, and ‖K‖ ≤ `norm`.
pub fn exponentiate(
    states: &mut Matrix,
    (time, norm): (f64, f64),
    generator: impl Fn(&Matrix) -> Matrix,
    control: &Control,
) -> Result<(), Error> {
    let parts = (time * norm / 2.0).ceil().max(1.0);
    for _ in 0..parts as usize {
        let (mut term, mut first) = (states.clone(), None);
        for order in 1..30 {
            control.check()?;
            term = generator(&term);
            term.scale_mut(time / parts / f64::from(order));
            *states += &term;
            let size = norm_squared(&term);
            if size <= LAST_TERM.powi(2) * *first.get_or_insert(size) {
                break;
            }
        }
    }
    Ok(())
}
