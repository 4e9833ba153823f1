//! What a pulse does: V = B · exp(−iE) · exp(−iD), with E off the diagonal and D on it.
//!
//! V is the propagator with the idle evolution taken out about the pulse's middle:
//! U = e^{−iH₀T/2} V e^{−iH₀T/2}. It barely moves when an idle energy does.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::unknowns::Unknowns;
use super::{Qubit, Real, Site, Vector, kept_states};
use crate::base::linalg::{I, Matrix};

/// Gauss-Legendre nodes and weights on [0, 1]. They are symmetric.
const NODES: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Gate,
    /// A fixed π/2 pulse from this level to the next, which prepares and measures.
    Probe(usize),
}

/// A pulse as a simulation has it.
#[derive(Clone, Debug)]
pub struct Nominal {
    pub kind: Kind,
    /// Ascending.
    pub qubits: Vec<usize>,
    pub duration: f64,
    /// The rest that follows it, in which its line settles.
    pub gap: f64,
    /// The angle that its I/Q drives would turn a resonant qubit through.
    pub drive: f64,
    /// V on its qubits' kept states, made unitary.
    pub unitary: Matrix,
    /// The share of each of those states that ends outside them.
    pub lost: Vec<f64>,
}

/// The generator value |row⟩⟨column| plus its adjoint or, on the diagonal, |row⟩⟨row|.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub unknown: usize,
    pub row: usize,
    pub column: usize,
    value: Complex64,
}

#[derive(Clone, Debug)]
pub struct Action {
    /// Its `unitary` is B.
    pub nominal: Nominal,
    pub states: Vec<Vec<usize>>,
    /// The errors on its own qubits.
    pub own: Vec<Element>,
    /// By site: how it depends on a neighbour's state, and how it flips that neighbour.
    pub beside: Vec<Vec<Element>>,
}

/// A matrix, and its derivative by each of some unknowns.
pub struct Sloped {
    pub matrix: Matrix,
    pub slopes: Vec<(usize, Matrix)>,
}

impl Action {
    pub fn new(nominal: Nominal, qubits: &[Qubit], sites: &[Site], all: &mut Unknowns) -> Self {
        let states = kept_states(nominal.qubits.iter().map(|&qubit| qubits[qubit].levels));
        // Level 0 carries the global phase, and a probe's upper level defines that level's axis.
        let fixed = if let Kind::Probe(level) = nominal.kind { level + 1 } else { 0 };
        let is_fixed = |a: &[usize], b: &[usize]| a == b && (a == states[0] || a == states[fixed]);
        let spread =
            |a: &[usize], b: &[usize]| (!is_fixed(a, b)).then(|| own_spread(&nominal, a, b));
        let own = elements(&states, all, spread);

        let beside = |site: &Site| match site.position(nominal.qubits[0]) {
            Some(position) if site.qubits.len() > nominal.qubits.len() => {
                let both = site.states.iter().position(|state| state == &[1, 1]);
                let zz = TAU * nominal.duration * both.map_or(0.0, |s| site.shifts[s].abs());
                let spread = |a: &[usize], b: &[usize]| match [a[1 - position], b[1 - position]] {
                    _ if a.iter().chain(b).any(|&level| level > 1) => None,
                    [1, 1] => Some(0.003 + 0.15 * zz),
                    [0, 0] => None,
                    _ => (nominal.kind == Kind::Gate).then_some(0.003),
                };
                elements(&site.states, all, spread)
            }
            _ => Vec::new(),
        };
        Self { beside: sites.iter().map(beside).collect(), nominal, states, own }
    }

    /// V on its own qubits.
    pub fn unitary(&self, all: &Unknowns, x: &Vector) -> Matrix {
        &self.nominal.unitary * error(&self.own, self.states.len(), all, x, false).matrix
    }

    /// V on a site that holds its qubits. It is not unitary where population leaves the site's states.
    pub fn on(
        &self,
        index: usize,
        site: &Site,
        all: &Unknowns,
        x: &Vector,
        sloped: bool,
    ) -> Sloped {
        let size = site.states.len();
        let is_own = |position: &usize| self.nominal.qubits.contains(&site.qubits[*position]);
        let split = |state: &Vec<usize>| {
            let (own, other): (Vec<_>, Vec<_>) = (0..state.len()).partition(is_own);
            let own: Vec<_> = own.iter().map(|&position| state[position]).collect();
            let own = self.states.iter().position(|kept| *kept == own).unwrap_or(0);
            (own, other.first().map(|&position| state[position]))
        };
        let parts: Vec<_> = site.states.iter().map(split).collect();
        let embedded = |error: &Matrix| {
            let own = &self.nominal.unitary * error;
            Matrix::from_fn(size, size, |row, column| {
                let ((row, before), (column, after)) = (parts[row], parts[column]);
                let kept = (1.0 - self.nominal.lost[column]).max(0.0).sqrt();
                if before == after { own[(row, column)] * kept } else { Complex64::ZERO }
            })
        };
        let own = error(&self.own, self.states.len(), all, x, sloped);
        let beside = error(&self.beside[index], size, all, x, sloped);
        let alone = embedded(&own.matrix);
        let slopes = (own.slopes.iter().map(|(k, slope)| (*k, embedded(slope) * &beside.matrix)))
            .chain(beside.slopes.iter().map(|(k, slope)| (*k, &alone * slope)));
        Sloped { slopes: slopes.collect(), matrix: &alone * &beside.matrix }
    }

    /// How the own unknowns at `x` map to those about zero, once V has become the new B.
    pub fn transport(&self, all: &Unknowns, x: &Vector) -> Real {
        let Sloped { matrix, slopes } = error(&self.own, self.states.len(), all, x, true);
        let mut transport = Real::zeros(self.own.len(), self.own.len());
        for (mut column, (_, slope)) in transport.column_iter_mut().zip(slopes) {
            let generator = matrix.ad_mul(&slope) * I;
            column.copy_from(&self.coordinates(&generator, all));
        }
        transport
    }

    /// A Hermitian generator in terms of the own unknowns.
    pub fn coordinates(&self, generator: &Matrix, all: &Unknowns) -> Vector {
        let coordinate = |e: &Element| {
            let global = if e.row == e.column { generator[(0, 0)].re } else { 0.0 };
            ((generator[(e.row, e.column)] * e.value.conj()).re - global) / all.scale(e.unknown)
        };
        Vector::from_iterator(self.own.len(), self.own.iter().map(coordinate))
    }
}

/// How large an element of the error may be before any counts, in rad.
fn own_spread(nominal: &Nominal, a: &[usize], b: &[usize]) -> f64 {
    let leaked = [a, b].iter().filter(|state| state.contains(&2)).count();
    let conserves = a.iter().sum::<usize>() == b.iter().sum::<usize>();
    // Only a drive changes the number of excitations.
    let driven = if conserves { 1.0 } else { nominal.drive.clamp(0.01, 1.0) };
    let spread = match (a.len(), nominal.kind, leaked) {
        (1, Kind::Probe(1), _) if a[0] == 0 => 0.02,
        (1, Kind::Probe(1), _) => 0.15,
        (1, _, 1) => 0.02,
        (1, ..) => 0.1,
        // Stark shifts and flux excursions wind up tens of radians, of which a few percent are off.
        _ if a == b => 1.5,
        (.., 1) if !conserves => 0.05,
        _ => 0.25,
    };
    spread * driven
}

/// An element for each real and imaginary part that `spread` gives a size.
fn elements(
    states: &[Vec<usize>],
    all: &mut Unknowns,
    spread: impl Fn(&[usize], &[usize]) -> Option<f64>,
) -> Vec<Element> {
    let mut elements = Vec::new();
    for (row, column) in (0..states.len()).flat_map(|c| (0..=c).map(move |r| (r, c))) {
        let Some(spread) = spread(&states[row], &states[column]) else { continue };
        for &value in &[Complex64::ONE, I][..if row == column { 1 } else { 2 }] {
            elements.push(Element { unknown: all.add(0.0, spread), row, column, value });
        }
    }
    elements
}

/// exp(−iE) exp(−iD). The derivative of the first is −i ∫ e^{−i(1−s)E} G e^{−isE} ds.
fn error(elements: &[Element], size: usize, all: &Unknowns, x: &Vector, sloped: bool) -> Sloped {
    let (mut exponent, mut phases) = (Matrix::zeros(size, size), Matrix::identity(size, size));
    for e in elements {
        let amount = all.value(e.unknown, x);
        if e.row == e.column {
            phases[(e.row, e.row)] = Complex64::cis(-amount);
        } else {
            exponent[(e.row, e.column)] -= I * e.value * amount;
            exponent[(e.column, e.row)] -= I * e.value.conj() * amount;
        }
    }
    let matrix = exponent.exp() * &phases;
    if !sloped {
        return Sloped { matrix, slopes: Vec::new() };
    }
    let lefts = NODES.map(|(node, _)| exponent.scale(node).exp());
    let rights = [2, 1, 0].map(|k| (&lefts[k] * &phases).scale(NODES[k].1));
    let slope = |e: &Element| {
        let entry = |r: usize, c: usize| {
            if e.row == e.column {
                return if c == e.row { matrix[(r, c)] } else { Complex64::ZERO };
            }
            let term = |(left, right): (&Matrix, &Matrix)| {
                left[(r, e.row)] * e.value * right[(e.column, c)]
                    + left[(r, e.column)] * e.value.conj() * right[(e.row, c)]
            };
            lefts.iter().zip(&rights).map(term).sum()
        };
        (e.unknown, Matrix::from_fn(size, size, entry) * (-I * all.scale(e.unknown)))
    };
    Sloped { slopes: elements.iter().map(slope).collect(), matrix }
}
