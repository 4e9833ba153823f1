//! Dormand and Prince's fifth-order Runge-Kutta formula, in the picture of the drift's diagonal.

use num_complex::Complex64;

use super::integrator::{Integrator, Octet};
use crate::model::Hamiltonian;

const STAGES: usize = 6;
/// Row j weighs the slopes for stage j; the last row gives the step.
const TABLEAU: [&[f64]; STAGES + 1] = [
    &[],
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];

/// Eight complex numbers: real parts, imaginary parts.
type Chunk = [Octet; 2];

struct Term {
    /// Where the diagonal's first factor lies in a padded plane.
    start: usize,
    values: Vec<Octet>,
    /// The port, and whether its coefficient is conjugated; none for the drift.
    port: Option<(usize, bool)>,
}

pub struct DormandPrince {
    energies: Vec<f64>,
    ports: usize,
    terms: Vec<Term>,
    forbidden: Vec<Octet>,
    /// The zeros before a stage's plane, in octets.
    halo: usize,
}

pub struct Column {
    state: Vec<Chunk>,
    slopes: Vec<[Chunk; STAGES]>,
    /// The real and imaginary planes of a stage, with zeros around them.
    stage: [Vec<Octet>; 2],
    scalars: Vec<Complex64>,
}

fn octets(values: &[f64]) -> Vec<Octet> {
    let octet = |part: &[f64]| std::array::from_fn(|k| part.get(k).copied().unwrap_or(0.0));
    values.chunks(8).map(octet).collect()
}

fn chunks(values: &[Complex64]) -> Vec<Chunk> {
    let part = |part: fn(&Complex64) -> f64| octets(&values.iter().map(part).collect::<Vec<_>>());
    part(|z| z.re).into_iter().zip(part(|z| z.im)).map(|(re, im)| [re, im]).collect()
}

/// x·turn, or x·conj(turn) with `sign` −1.
#[inline(always)]
fn turned(x: &Chunk, turn: &Chunk, sign: f64) -> Chunk {
    let mut out = [[0.0; 8]; 2];
    for k in 0..8 {
        out[0][k] = x[0][k] * turn[0][k] - sign * x[1][k] * turn[1][k];
        out[1][k] = x[1][k] * turn[0][k] + sign * x[0][k] * turn[1][k];
    }
    out
}

#[inline(always)]
fn add_scaled(sum: &mut Octet, weight: f64, x: &Octet) {
    for k in 0..8 {
        sum[k] += weight * x[k];
    }
}

#[inline(always)]
fn combined(state: &Chunk, weights: &[f64], slopes: &[Chunk]) -> Chunk {
    let [mut re, mut im] = *state;
    for (&weight, slope) in weights.iter().zip(slopes) {
        add_scaled(&mut re, weight, &slope[0]);
        add_scaled(&mut im, weight, &slope[1]);
    }
    [re, im]
}

impl DormandPrince {
    pub fn new(hamiltonian: &Hamiltonian) -> Self {
        let mut operators = vec![(&hamiltonian.coupling, None)];
        for (index, port) in hamiltonian.ports.iter().enumerate() {
            operators.extend([
                (&port.forward, Some((index, false))),
                (&port.backward, Some((index, true))),
            ]);
        }
        let halo = hamiltonian.energies.len().div_ceil(8);
        let terms = operators.into_iter().flat_map(|(operator, port)| {
            operator.diagonals().map(move |(offset, values)| Term {
                start: (8 * halo).wrapping_add_signed(offset),
                values: octets(values),
                port,
            })
        });
        let forbidden: Vec<f64> =
            hamiltonian.forbidden.iter().map(|&is| u8::from(is).into()).collect();
        Self {
            energies: hamiltonian.energies.clone(),
            ports: hamiltonian.ports.len(),
            terms: terms.collect(),
            forbidden: octets(&forbidden),
            halo,
        }
    }

    /// Chunk `index` of −i·h·V·stage, where `scalars` are h times the terms' coefficients.
    #[inline(always)]
    fn slope(&self, scalars: &[Complex64], [re, im]: [&[f64]; 2], index: usize) -> Chunk {
        let (mut sum_re, mut sum_im) = ([0.0; 8], [0.0; 8]);
        for (term, scalar) in self.terms.iter().zip(scalars) {
            let (at, values) = (term.start + 8 * index, &term.values[index]);
            let (re, im) = (&re[at..at + 8], &im[at..at + 8]);
            let (mut x_re, mut x_im) = ([0.0; 8], [0.0; 8]);
            for k in 0..8 {
                (x_re[k], x_im[k]) = (values[k] * re[k], values[k] * im[k]);
            }
            add_scaled(&mut sum_re, scalar.re, &x_im);
            add_scaled(&mut sum_im, -scalar.re, &x_re);
            if scalar.im != 0.0 {
                add_scaled(&mut sum_re, scalar.im, &x_re);
                add_scaled(&mut sum_im, scalar.im, &x_im);
            }
        }
        [sum_re, sum_im]
    }
}

impl Integrator for DormandPrince {
    const NODES: &'static [f64] = &[0.0, 0.2, 0.3, 0.8, 8.0 / 9.0, 1.0];
    const WIDTH: usize = 1;
    type Tile = Column;
    type Turns = [Vec<Chunk>; STAGES];

    fn turns(&self, step: f64) -> Self::Turns {
        std::array::from_fn(|stage| {
            let turn = |energy: &f64| Complex64::cis(-energy * step * Self::NODES[stage]);
            chunks(&self.energies.iter().map(turn).collect::<Vec<_>>())
        })
    }

    fn tile(&self, column: &[Complex64]) -> Column {
        Column {
            state: chunks(column),
            slopes: vec![[[[0.0; 8]; 2]; STAGES]; self.halo],
            stage: [(); 2].map(|()| vec![[0.0; 8]; 3 * self.halo]),
            scalars: vec![Complex64::ZERO; self.terms.len()],
        }
    }

    fn read(&self, tile: &Column, column: &mut [Complex64]) {
        for (row, value) in column.iter_mut().enumerate() {
            let [re, im] = &tile.state[row / 8];
            *value = Complex64::new(re[row % 8], im[row % 8]);
        }
    }

    #[inline(always)]
    fn step(&self, tile: &mut Column, step: f64, turns: &Self::Turns, drive: &[Complex64]) -> f64 {
        let Column { state, slopes, stage: [re, im], scalars } = tile;
        for (stage, turns) in turns.iter().enumerate() {
            let planes = re[self.halo..].iter_mut().zip(&mut im[self.halo..]);
            for (((y, slopes), turn), (re, im)) in state.iter().zip(&*slopes).zip(turns).zip(planes)
            {
                [*re, *im] = turned(&combined(y, TABLEAU[stage], slopes), turn, 1.0);
            }
            for (scalar, term) in scalars.iter_mut().zip(&self.terms) {
                *scalar = step
                    * match term.port {
                        None => Complex64::ONE,
                        Some((port, false)) => drive[stage * self.ports + port],
                        Some((port, true)) => drive[stage * self.ports + port].conj(),
                    };
            }
            let planes = [re.as_flattened(), im.as_flattened()];
            for (index, (slopes, turn)) in slopes.iter_mut().zip(turns).enumerate() {
                slopes[stage] = turned(&self.slope(scalars, planes, index), turn, -1.0);
            }
        }
        let mut forbidden = [0.0; 8];
        let chunks = state.iter_mut().zip(&*slopes).zip(&turns[STAGES - 1]).zip(&self.forbidden);
        for (((y, slopes), turn), mask) in chunks {
            *y = turned(&combined(y, TABLEAU[STAGES], slopes), turn, 1.0);
            for k in 0..8 {
                forbidden[k] += mask[k] * (y[0][k] * y[0][k] + y[1][k] * y[1][k]);
            }
        }
        forbidden.iter().sum()
    }
}
