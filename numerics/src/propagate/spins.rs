//! The kernel for a register of two-level modes: Strang's splitting into the
//! drift and one exact rotation per spin. Vectors run across columns. It is unitary and
//! reversible to rounding, so a gradient integrates back and stores nothing.
//!
//! Blocks are kept half a drift step ahead, so that a step is the rotations and one whole drift.

use num_complex::Complex64;

use super::bonds::Bonds;
use super::stepper::{Differentiable, Direction, NODES, Penalty, SIMPSON, Slot, Stepper};
use crate::base::lanes::{Buffer, Lanes, Pair};
use crate::base::linalg::{I, ZERO};
use crate::physics::Hamiltonian;
use crate::{Control, Error};

/// The rows of two blocks that fit the first cache. Spins within them are taken piece by piece.
const CACHED_ROWS: usize = 64;

struct Spin {
    port: usize,
    stride: usize,
    /// The quadrature that gives v = ∫ w(t) e^{−iω(t − centre)} dt from the nodes.
    weights: [Complex64; 3],
    /// In this step, the rotation is exp(−i (v a + conj(v) a†)), by the angle θ = |v|.
    v: Complex64,
    /// tan(θ) / θ.
    ratio: f64,
}

impl Spin {
    /// The rotation over cos θ is [[1, t], [−conj(t), 1]]: four FMAs an amplitude.
    #[inline(always)]
    fn tangent<L: Lanes>(&self, l: L, sign: f64) -> Pair<L> {
        [l.splat(sign * self.ratio * self.v.im), l.splat(-sign * self.ratio * self.v.re)]
    }

    /// ∂/∂v, from the rates Re tr(Λ† (−iσ) Y) before the rotation: x − iy, and z.
    fn derivative(&self, plane: Complex64, z: f64) -> Complex64 {
        let square = self.v.norm_sqr();
        let sinc = self.ratio / (1.0 + self.ratio * self.ratio * square);
        let along = if square > 1e-8 { (1.0 - sinc) / square } else { 2.0 / 3.0 };
        plane * sinc
            + self.v * Complex64::new(along * (self.v.conj() * plane).re, z * sinc * self.ratio)
    }
}

pub struct Spins<L: Lanes> {
    lanes: L,
    /// By falling stride.
    spins: Vec<Spin>,
    half_turns: Vec<Complex64>,
    turns: Vec<[L::Real; 2]>,
    /// Over half a step, and a whole one.
    bonds: [Bonds; 2],
    /// Π cos θ of this step.
    cosines: f64,
    blocks: [Buffer<L::Real>; 2],
    /// Im(conj(Λ) Y) by row, and its sums over pairs of rows.
    partial: Buffer<L::Real>,
    /// Each mode's z rate, by the bit of its stride.
    z_rates: Vec<f64>,
    /// Each spin's `flip_sum`.
    flips: Vec<Pair<L>>,
}

#[inline(always)]
fn butterfly<L: Lanes>(l: L, t: Pair<L>, low: Pair<L>, high: Pair<L>) -> (Pair<L>, Pair<L>) {
    (l.times_add(t, high, low), l.conj_times_sub(t, low, high))
}

/// Each spin's rotation, or with `sign` −1 its inverse, two spins to a pass over the rows.
#[inline(always)]
fn rotate<L: Lanes>(l: L, rows: &mut [Pair<L>], spins: &[Spin], sign: f64) {
    for group in spins.chunks(2) {
        let (outer, t) = (group[0].stride, group[0].tangent(l, sign));
        let Some(second) = group.get(1) else {
            for run in rows.chunks_exact_mut(2 * outer) {
                let (low, high) = run.split_at_mut(outer);
                for (a, b) in low.iter_mut().zip(high) {
                    (*a, *b) = butterfly(l, t, *a, *b);
                }
            }
            continue;
        };
        let (inner, u) = (second.stride, second.tangent(l, sign));
        // Every row whose bits for both spins are clear.
        let (mut row, both) = (0, outer | inner);
        while row + both < rows.len() {
            let (p, r) = butterfly(l, t, rows[row], rows[row + outer]);
            let (q, s) = butterfly(l, t, rows[row + inner], rows[row + both]);
            (rows[row], rows[row + inner]) = butterfly(l, u, p, q);
            (rows[row + outer], rows[row + both]) = butterfly(l, u, r, s);
            row = ((row | both) + 1) & !both;
        }
    }
}

/// Σ conj(Y₁) Λ₀ − conj(Λ₁) Y₀ over the pairs of rows in which one spin differs.
#[inline(always)]
fn flip_sum<L: Lanes>(l: L, state: &[Pair<L>], costate: &[Pair<L>], stride: usize) -> Pair<L> {
    // A sum for each real product hides the FMA's latency.
    let mut sums = [l.splat(0.0); 8];
    let (mut row, costate) = (0, &costate[..state.len()]);
    while row + stride < state.len() {
        let (y0, y1, a0, a1) =
            (state[row], state[row + stride], costate[row], costate[row + stride]);
        for (k, (p, q)) in [(0, 0), (1, 1), (0, 1), (1, 0)].into_iter().enumerate() {
            sums[k] = l.mul_add(y1[p], a0[q], sums[k]);
            sums[4 + k] = l.mul_add(a1[p], y0[q], sums[4 + k]);
        }
        row = ((row | stride) + 1) & !stride;
    }
    [
        l.sub(l.add(sums[0], sums[1]), l.add(sums[4], sums[5])),
        l.sub(l.sub(sums[2], sums[3]), l.sub(sums[6], sums[7])),
    ]
}

impl<L: Lanes> Spins<L> {
    pub fn new(lanes: L, hamiltonian: &Hamiltonian, step: f64) -> Self {
        let (energies, n) = (&hamiltonian.energies, hamiltonian.energies.len());
        let spin = |(index, port): (usize, &crate::physics::Port)| {
            let gaps =
                port.forward.entries().map(|(row, column, _)| energies[column] - energies[row]);
            let frequency = gaps.sum::<f64>() / (n / 2) as f64;
            let weights = std::array::from_fn(|node| {
                Complex64::from_polar(step * SIMPSON[node], -frequency * step * (NODES[node] - 0.5))
            });
            Spin {
                port: index,
                stride: hamiltonian.space.stride(port.mode),
                weights,
                v: ZERO,
                ratio: 1.0,
            }
        };
        let mut spins: Vec<_> = hamiltonian.ports.iter().enumerate().map(spin).collect();
        spins.sort_by_key(|spin| std::cmp::Reverse(spin.stride));
        let half_turns: Vec<_> = energies.iter().map(|e| Complex64::cis(-0.5 * step * e)).collect();
        let whole = half_turns.iter().map(|half| half * half);
        Self {
            lanes,
            flips: vec![[lanes.splat(0.0); 2]; spins.len()],
            spins,
            turns: whole.map(|turn| [L::real(turn.re), L::real(turn.im)]).collect(),
            half_turns,
            bonds: [0.5, 1.0].map(|share| Bonds::new(hamiltonian, share * step)),
            cosines: 1.0,
            blocks: [(); 2].map(|()| Buffer::new(2 * n * L::WIDTH)),
            partial: Buffer::new(n * L::WIDTH),
            z_rates: vec![0.0; n.ilog2() as usize],
        }
    }

    fn set_drive(&mut self, drive: &[Complex64]) {
        let (ports, mut secants) = (self.spins.len(), 1.0);
        for spin in &mut self.spins {
            spin.v = (0..NODES.len())
                .map(|node| spin.weights[node] * drive[node * ports + spin.port])
                .sum();
            // The [4/4] Padé approximant, good to 2e-7 at θ = 1.
            let x = spin.v.norm_sqr();
            spin.ratio = (945.0 - x * (105.0 - x)) / (945.0 - x * (420.0 - 15.0 * x));
            secants *= 1.0 + spin.ratio * spin.ratio * x;
        }
        self.cosines = secants.sqrt().recip();
    }

    fn propagate(&mut self, slot: Slot, direction: Direction) {
        let l = self.lanes;
        let rows = self.blocks[slot as usize].packed_mut::<Pair<L>>();
        let (forward, cosines) = (direction == Direction::Forward, self.cosines);
        let sign = if forward { 1.0 } else { -1.0 };
        let (far, near) =
            self.spins.split_at(self.spins.partition_point(|spin| spin.stride >= CACHED_ROWS));
        let (turns, bonds) = (self.turns.chunks(CACHED_ROWS), &self.bonds[1]);
        l.run(
            #[inline(always)]
            || {
                if forward {
                    rotate(l, rows, far, sign);
                } else {
                    bonds.turn(l, rows, sign);
                }
                for (rows, turns) in rows.chunks_mut(CACHED_ROWS).zip(turns) {
                    if !forward {
                        drift(l, rows, turns, cosines, sign);
                    }
                    rotate(l, rows, near, sign);
                    if forward {
                        drift(l, rows, turns, cosines, sign);
                    }
                }
                if forward {
                    bonds.turn(l, rows, sign);
                } else {
                    rotate(l, rows, far, sign);
                }
            },
        );
    }

    /// The derivative of Re tr(Λ† Y) by the drive of the step that both are about to take.
    fn contract(&mut self, derivative: &mut [Complex64]) {
        let l = self.lanes;
        let (state, costate) =
            (self.blocks[0].packed::<Pair<L>>(), self.blocks[1].packed::<Pair<L>>());
        let partial: &mut [L::Vector] = self.partial.packed_mut();
        let (spins, z_rates, flips) = (&self.spins, &mut self.z_rates, &mut self.flips);
        l.run(
            #[inline(always)]
            || {
                for ((sum, a), b) in partial.iter_mut().zip(costate).zip(state) {
                    *sum = l.mul_sub(a[1], b[0], l.mul(a[0], b[1]));
                }
                // Folding the top bit away each time gives every z rate in 2n additions.
                for (bit, rate) in z_rates.iter_mut().enumerate().rev() {
                    let (low, high) = partial[..2 << bit].split_at_mut(1 << bit);
                    let mut difference = l.splat(0.0);
                    for (low, high) in low.iter_mut().zip(high) {
                        difference = l.add(difference, l.sub(*low, *high));
                        *low = l.add(*low, *high);
                    }
                    *rate = l.sum(difference);
                }
                flips.fill([l.splat(0.0); 2]);
                let far = spins.partition_point(|spin| spin.stride >= CACHED_ROWS);
                for (range, rows) in [(0..far, state.len()), (far..spins.len(), CACHED_ROWS)] {
                    for (state, costate) in state.chunks(rows).zip(costate.chunks(rows)) {
                        for index in range.clone() {
                            let ([re, im], sum) =
                                (flip_sum(l, state, costate, spins[index].stride), flips[index]);
                            flips[index] = [l.add(sum[0], re), l.add(sum[1], im)];
                        }
                    }
                }
                for (spin, &[re, im]) in spins.iter().zip(&*flips) {
                    let plane = I * Complex64::new(l.sum(re), l.sum(im));
                    let by_v = spin.derivative(plane, z_rates[spin.stride.ilog2() as usize]);
                    for (node, weight) in spin.weights.iter().enumerate() {
                        derivative[node * spins.len() + spin.port] = weight.conj() * by_v;
                    }
                }
            },
        );
    }
}

/// A whole step of the drift, which also restores the rotations' cosines.
#[inline(always)]
fn drift<L: Lanes>(l: L, rows: &mut [Pair<L>], turns: &[[L::Real; 2]], cosines: f64, sign: f64) {
    let (re, im) = (l.splat(cosines), l.splat(sign * cosines));
    for (row, turn) in rows.iter_mut().zip(turns) {
        *row = l.times([l.mul(re, l.broadcast(turn[0])), l.mul(im, l.broadcast(turn[1]))], *row);
    }
}

impl<L: Lanes> Stepper for Spins<L> {
    fn load(&mut self, slot: Slot, columns: &[Complex64]) {
        let reals = self.blocks[slot as usize].reals_mut();
        reals.fill(L::real(0.0));
        let mut ahead = Vec::new();
        for (lane, column) in columns.chunks(self.turns.len()).enumerate() {
            ahead.clear();
            ahead.extend(column.iter().zip(&self.half_turns).map(|(value, turn)| value * turn));
            self.bonds[0].turn_state(&mut ahead, 1.0);
            for (row, value) in reals.chunks_mut(2 * L::WIDTH).zip(&ahead) {
                (row[lane], row[L::WIDTH + lane]) =
                    (L::real(value.re + L::FLOOR), L::real(value.im));
            }
        }
    }

    fn read(&self, slot: Slot, columns: &mut [Complex64]) {
        let reals = self.blocks[slot as usize].reals();
        for (lane, column) in columns.chunks_mut(self.turns.len()).enumerate() {
            for (row, value) in reals.chunks(2 * L::WIDTH).zip(column.iter_mut()) {
                *value = Complex64::new(L::widen(row[lane]), L::widen(row[L::WIDTH + lane]));
            }
            self.bonds[0].turn_state(column, -1.0);
            column.iter_mut().zip(&self.half_turns).for_each(|(value, turn)| *value *= turn.conj());
        }
    }

    fn step(&mut self, slot: Slot, direction: Direction, drive: &[Complex64]) {
        self.set_drive(drive);
        self.propagate(slot, direction);
    }

    /// A spin register has no forbidden states.
    fn absorb(&mut self, _: Slot, _: f64) {}

    fn feedback(&mut self, drive: &[Complex64], derivative: &mut [Complex64]) {
        self.set_drive(drive);
        self.contract(derivative);
    }
}

impl<L: Lanes> Differentiable for Spins<L> {
    fn sweep(&mut self, drive: &[Complex64], control: &Control) -> Result<(), Error> {
        for drive in drive.chunks_exact(NODES.len() * self.spins.len()) {
            control.check()?;
            self.step(Slot::State, Direction::Forward, drive);
        }
        Ok(())
    }

    fn gradient(
        &mut self,
        drive: &[Complex64],
        _: Penalty,
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        let stride = NODES.len() * self.spins.len();
        for (drive, derivative) in
            drive.chunks_exact(stride).zip(derivative.chunks_exact_mut(stride)).rev()
        {
            control.check()?;
            self.step(Slot::State, Direction::Backward, drive);
            self.propagate(Slot::Reference, Direction::Backward);
            self.contract(derivative);
        }
        Ok(())
    }
}
