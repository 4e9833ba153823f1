//! How overlaps with the final states respond to the envelopes: many gradients in one pass.
//!
//! A change δH(t) moves Λ(T)† Y(T) by −i ∫ Λ(t)† δH(t) Y(t) dt. The probes Λ and the states Y are
//! integrated back together, and every pair of them is contracted at every step's edge.

use num_complex::{Complex32, Complex64};
use pulp::{Simd, WithSimd};

use super::quadrature::from_edges;
use super::{Grid, Kernel, NODES, Nodes, Precision, Propagator, Slot, Wiring};
use crate::base::lanes::{Buffer, Lanes, Packed, Pair};
use crate::base::linalg::{I, Matrix, ZERO};
use crate::physics::{Hamiltonian, Operator};
use crate::{Control, Error};

/// The states that share each load of a probe.
const SHARED: usize = 4;

/// Adds Re(weight · Λ_probe† δY_state) to a row.
#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    pub row: usize,
    pub probe: usize,
    pub state: usize,
    pub weight: Complex32,
}

/// The sweep to differentiate.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    pub hamiltonian: &'a Hamiltonian,
    pub grid: &'a Grid,
    pub wiring: &'a Wiring,
    pub drive: &'a [Complex64],
    /// The channels whose envelopes may change.
    pub channels: &'a [usize],
}

/// Gets an edge and the probes there, and says whether it has added a running cost's source to them.
type Source<'a> = &'a mut dyn FnMut(usize, &mut Matrix) -> bool;

/// Each row's rate ∂/∂I + i ∂/∂Q per ns, by row, channel and edge.
pub struct Response {
    rates: Vec<Complex32>,
    channels: usize,
    grid: Grid,
}

impl Response {
    /// `probes` are lab states at the sweep's end. Their first `states` columns are Y itself.
    pub fn new(
        sweep: Sweep,
        (mut probes, states): (Matrix, usize),
        overlaps: &[Overlap],
        source: Source,
        control: &Control,
    ) -> Result<Self, Error> {
        let Sweep { hamiltonian, grid, wiring, drive, channels } = sweep;
        let kernel = Kernel::new(Precision::Single, 0);
        let mut propagator = Propagator::new(hamiltonian, grid, probes.ncols(), kernel);
        let mut contraction = kernel.arch.dispatch(Dispatch(sweep, probes.ncols(), states));
        let rows = overlaps.iter().map(|overlap| overlap.row + 1).max().unwrap_or(0);
        let edges = grid.steps + 1;
        let mut rates = vec![Complex32::ZERO; rows * channels.len() * edges];
        propagator.load(Slot::State, &probes);
        for edge in (0..edges).rev() {
            if let Some(drive) = drive.chunks_exact(wiring.stride()).nth(edge) {
                propagator.retreat(Slot::State, drive, control)?;
                probes = propagator.read_into(Slot::State, probes);
            }
            if source(edge, &mut probes) {
                propagator.load(Slot::State, &probes);
            }
            contraction.take(edge, &probes);
            contraction.add(overlaps, &mut rates[edge..], edges);
        }
        Ok(Self { rates, channels: channels.len(), grid: *grid })
    }

    pub fn rows(&self) -> usize {
        self.rates.len() / (self.channels * (self.grid.steps + 1)).max(1)
    }

    /// A row's derivative by the envelope of the sweep's `channel`th channel.
    pub fn by_envelope(&self, row: usize, channel: usize, nodes: &mut [Nodes]) {
        let Grid { step, steps, .. } = self.grid;
        let rates = &self.rates[(row * self.channels + channel) * (steps + 1)..][..=steps];
        let at = |edge: usize| Complex64::new(rates[edge].re.into(), rates[edge].im.into()) * step;
        nodes.iter_mut().zip(from_edges(steps, at, None)).for_each(|(nodes, own)| *nodes = own);
    }
}

trait Contraction {
    /// Works out Λ† (−i ∂H/∂u) Y for every quadrature u.
    fn take(&mut self, edge: usize, probes: &Matrix);
    /// Adds the `overlaps` of that to `rates`, where a channel lies `stride` after the one before.
    fn add(&self, overlaps: &[Overlap], rates: &mut [Complex32], stride: usize);
}

struct Dispatch<'a>(Sweep<'a>, usize, usize);

impl<'a> WithSimd for Dispatch<'a> {
    type Output = Box<dyn Contraction + 'a>;

    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        Box::new(Pairs::new(Packed::<S, f32>::new(simd), self.0, self.1, self.2))
    }
}

/// An operator's entry.
type Entry = (usize, usize, Complex32);

/// Vectors run across the probes.
struct Pairs<'a, L: Lanes> {
    lanes: L,
    sweep: Sweep<'a>,
    /// Each port's forward and backward operator.
    operators: Vec<[Vec<Entry>; 2]>,
    /// The vectors that hold a row of the probes.
    vectors: usize,
    /// Padded to a multiple of `SHARED`.
    states: usize,
    /// Row by row, as pairs of vectors.
    probes: Buffer<f32>,
    /// Y, row by row.
    amplitudes: Vec<Complex32>,
    /// By channel, vector of probes, state and quadrature, as pairs of vectors.
    products: Buffer<f32>,
    /// For each channel: ∂Re w and ∂Im w of one port, as ∂/∂I + i ∂/∂Q.
    slopes: Vec<[Complex64; 2]>,
    unit: Vec<Complex64>,
}

impl<'a, L: Lanes<Real = f32>> Pairs<'a, L> {
    fn new(lanes: L, sweep: Sweep<'a>, probes: usize, states: usize) -> Self {
        let entries = |operator: &Operator| -> Vec<Entry> {
            let rate = |(row, column, value)| (row, column, single(-I * value));
            operator.entries().map(rate).collect()
        };
        let ports = sweep.hamiltonian.ports.iter();
        let (rows, channels) = (sweep.hamiltonian.energies.len(), sweep.channels.len());
        let (vectors, states) = (probes.div_ceil(L::WIDTH), states.next_multiple_of(SHARED));
        Self {
            operators: ports.map(|port| [&port.forward, &port.backward].map(entries)).collect(),
            probes: Buffer::new(2 * rows * vectors * L::WIDTH),
            amplitudes: vec![Complex32::ZERO; rows * states],
            products: Buffer::new(4 * channels * vectors * states * L::WIDTH),
            slopes: vec![[ZERO; 2]; channels],
            unit: vec![ZERO; sweep.wiring.stride()],
            lanes,
            sweep,
            vectors,
            states,
        }
    }

    fn transpose(&mut self, probes: &Matrix) {
        let (reals, span) = (self.probes.reals_mut(), 2 * self.vectors * L::WIDTH);
        for (index, column) in probes.as_slice().chunks(probes.nrows()).enumerate() {
            let lane = 2 * index - index % L::WIDTH;
            for (row, value) in reals.chunks_exact_mut(span).zip(column) {
                (row[lane], row[lane + L::WIDTH]) = (value.re as f32, value.im as f32);
            }
            if index < self.states {
                let rows = self.amplitudes.chunks_exact_mut(self.states);
                rows.zip(column).for_each(|(row, &value)| row[index] = single(value));
            }
        }
    }

    /// Sets `slopes` for `port` at `edge`; false if no channel of the sweep reaches it.
    fn trace_wiring(&mut self, port: usize, edge: usize) -> bool {
        let Sweep { wiring, grid, channels, .. } = self.sweep;
        let (step, node) = if edge < grid.steps { (edge, 0) } else { (edge - 1, NODES.len() - 1) };
        let (at, mut reached) = (node * self.operators.len() + port, false);
        self.slopes.fill([ZERO; 2]);
        for (part, unit) in [Complex64::ONE, I].into_iter().enumerate() {
            self.unit[at] = unit;
            wiring.demodulate(step, &self.unit, |channel, _, slope| {
                if let Some(index) = channels.iter().position(|&own| own == channel) {
                    self.slopes[index][part] += slope;
                    reached = true;
                }
            });
        }
        self.unit[at] = ZERO;
        reached
    }

    #[inline(always)]
    fn contract(&mut self, port: usize) {
        let (l, vectors, groups) = (self.lanes, self.vectors, self.states / SHARED);
        let (probes, amplitudes) = (self.probes.packed::<Pair<L>>(), self.amplitudes.as_chunks().0);
        let products: &mut [[[Pair<L>; 2]; SHARED]] =
            self.products.packed_mut().as_chunks_mut().0.as_chunks_mut().0;
        for (vector, group) in (0..vectors * groups).map(|at| (at / groups, at % groups)) {
            let mut sums = [[[l.splat(0.0); 2]; SHARED]; 2];
            for (sums, entries) in sums.iter_mut().zip(&self.operators[port]) {
                for &(row, column, value) in entries {
                    let value = [l.broadcast(value.re), l.broadcast(value.im)];
                    let bra = l.conj_times(probes[row * vectors + vector], value);
                    let kets: &[Complex32; SHARED] = &amplitudes[column * groups + group];
                    for (sum, ket) in sums.iter_mut().zip(kets) {
                        *sum = l.times_add(bra, [l.broadcast(ket.re), l.broadcast(ket.im)], *sum);
                    }
                }
            }
            // δH = δw · forward + conj(δw) · backward.
            for (channel, [re, im]) in self.slopes.iter().enumerate() {
                let products = &mut products[(channel * vectors + vector) * groups + group];
                for (quadrature, w) in [[re.re, im.re], [re.im, im.im]].into_iter().enumerate() {
                    let w = [l.splat(w[0]), l.splat(w[1])];
                    for (state, product) in products.iter_mut().enumerate() {
                        let forward = l.times_add(w, sums[0][state], product[quadrature]);
                        product[quadrature] = l.conj_times_add(w, sums[1][state], forward);
                    }
                }
            }
        }
    }
}

impl<L: Lanes<Real = f32>> Contraction for Pairs<'_, L> {
    fn take(&mut self, edge: usize, probes: &Matrix) {
        self.transpose(probes);
        self.products.reals_mut().fill(0.0);
        for port in 0..self.operators.len() {
            if self.trace_wiring(port, edge) {
                self.lanes.run(
                    #[inline(always)]
                    || self.contract(port),
                );
            }
        }
    }

    fn add(&self, overlaps: &[Overlap], rates: &mut [Complex32], stride: usize) {
        let (width, channels) = (L::WIDTH, self.slopes.len());
        let span = 4 * self.vectors * self.states * width;
        for (channel, products) in self.products.reals().chunks(span).enumerate() {
            for &Overlap { row, probe, state, weight } in overlaps {
                let at = 4 * (probe / width * self.states + state) * width + probe % width;
                let parts = &products[at..=at + 3 * width];
                let real = |at: usize| weight.re * parts[at] - weight.im * parts[at + width];
                rates[(row * channels + channel) * stride] +=
                    Complex32::new(real(0), real(2 * width));
            }
        }
    }
}

fn single(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
