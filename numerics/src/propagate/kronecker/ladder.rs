//! A mode's drive w·A + conj(w)·A†, where A lowers it by one level.

use num_complex::Complex64;

use crate::base::interleaved::Complexes;
use crate::base::lanes::Buffer;
use crate::base::linalg::{I, ZERO};
use crate::physics::Hamiltonian;
use crate::propagate::NODES;

pub struct Ladder<L: Complexes> {
    pub port: usize,
    /// The rows between two levels.
    pub stride: usize,
    /// The rows in which the mode is in level 0. A *fibre* is one of them with the levels above it.
    pub fibres: Vec<u32>,
    /// Each entry of A, and its frequency in rad/ns.
    pub transitions: Vec<(f64, f64)>,
    /// Each entry as it is, and half a step later in the picture of the mode's own energies.
    entries: Vec<[[L::Real; 2]; 2]>,
    step: f64,
}

impl<L: Complexes> Ladder<L> {
    pub fn new(hamiltonian: &Hamiltonian, port: usize, step: f64) -> Self {
        let (space, own) = (&hamiltonian.space, &hamiltonian.ports[port]);
        let transitions = hamiltonian.transitions(own);
        let entry = |&(value, gap): &(f64, f64)| {
            let both = [0.0, gap * step / 2.0].map(|phase| Complex64::from_polar(value, phase));
            both.map(|entry| [entry.re, entry.im].map(L::real))
        };
        let fibres = (0..space.dimension()).filter(|&row| space.level(row, own.mode) == 0);
        Self {
            stride: space.stride(own.mode),
            fibres: fibres.map(|row| row as u32).collect(),
            entries: transitions.iter().map(entry).collect(),
            transitions,
            port,
            step,
        }
    }

    /// The lowest transition's frequency. In the frame that turns with it, w is a parabola in a step.
    pub fn frame(&self) -> f64 {
        self.transitions[0].1
    }

    /// What each node's w adds to the step times an entry at the share `x` of the step, in the
    /// picture of the step's centre.
    pub fn weights(&self, level: usize, x: f64) -> [Complex64; NODES.len()] {
        let (value, gap) = self.transitions[level];
        let lagrange = [(1.0 - x) * (1.0 - 2.0 * x), 4.0 * x * (1.0 - x), x * (2.0 * x - 1.0)];
        std::array::from_fn(|node| {
            let rate = self.frame() * (x - NODES[node]) - gap * (x - 0.5);
            Complex64::from_polar(lagrange[node] * value * self.step, rate * self.step)
        })
    }

    /// The port's w at each node of a step's `drive`; none if it is silent.
    #[inline(always)]
    pub fn nodes(&self, drive: &[Complex64]) -> Option<[Complex64; NODES.len()]> {
        let ports = drive.len() / NODES.len();
        let nodes = [drive[self.port], drive[ports + self.port], drive[2 * ports + self.port]];
        (nodes[1] != ZERO || nodes[0] != ZERO || nodes[2] != ZERO).then_some(nodes)
    }

    /// ∂/∂w of Re tr(Λ† (−iV) Y): now, or `ahead` by half a step of the mode's own energies.
    #[inline(always)]
    pub fn rate(&self, l: L, [state, costate]: [&[L::Vector]; 2], ahead: bool) -> Complex64 {
        let (costate, signs) = (&costate[..state.len()], l.alternate(1.0, -1.0));
        let mut total = [l.splat(0.0); 2];
        for (level, entry) in self.entries.iter().enumerate() {
            // conj(Y₁) Λ₀ and conj(Λ₁) Y₀, each as its real part and its imaginary one.
            let mut sums = [l.splat(0.0); 4];
            for &fibre in &self.fibres {
                let low = fibre as usize + level * self.stride;
                let (y0, a0) = (state[low], costate[low]);
                let (y1, a1) = (state[low + self.stride], costate[low + self.stride]);
                sums = [
                    l.mul_add(y1, a0, sums[0]),
                    l.mul_add(y1, l.swap(a0), sums[1]),
                    l.mul_add(a1, y0, sums[2]),
                    l.mul_add(a1, l.swap(y0), sums[3]),
                ];
            }
            let difference = [l.sub(sums[0], sums[2]), l.mul(signs, l.sub(sums[1], sums[3]))];
            let [re, im] = entry[usize::from(ahead)];
            total = l.times_add([l.broadcast(re), l.broadcast(im)], difference, total);
        }
        I * Complex64::new(l.sum(total[0]), l.sum(total[1]))
    }
}

/// Complex numbers that are linear in a step's w at its nodes.
pub struct Taps<L: Complexes>(Buffer<L::Real>);

impl<L: Complexes> Taps<L> {
    pub fn new(weights: &[[Complex64; NODES.len()]]) -> Self {
        let mut buffer = Buffer::new(NODES.len() * L::WIDTH * weights.len().div_ceil(L::COLUMNS));
        let numbers: &mut [[L::Real; 2]] = buffer.reals_mut().as_chunks_mut().0;
        for (at, weights) in weights.iter().enumerate() {
            for (node, weight) in weights.iter().enumerate() {
                let vector = at / L::COLUMNS * NODES.len() + node;
                numbers[vector * L::COLUMNS + at % L::COLUMNS] =
                    [weight.re, weight.im].map(L::real);
            }
        }
        Self(buffer)
    }

    /// The vectors that they fill.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.0.reals().len() / (NODES.len() * L::WIDTH)
    }

    #[inline(always)]
    pub fn fill(&self, l: L, [a, b, c]: [Complex64; NODES.len()], vectors: &mut [L::Vector]) {
        let re = [l.splat(a.re), l.splat(b.re), l.splat(c.re)];
        let im = [l.splat(a.im), l.splat(b.im), l.splat(c.im)];
        for (vector, &[a, b, c]) in vectors.iter_mut().zip(self.0.packed().as_chunks().0) {
            let real = l.mul_add(re[2], c, l.mul_add(re[1], b, l.mul(re[0], a)));
            *vector =
                l.add_i_times(l.mul_add(im[2], c, l.mul_add(im[1], b, l.mul(im[0], a))), real);
        }
    }
}
