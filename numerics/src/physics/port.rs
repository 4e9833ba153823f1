//! The terms of the Hamiltonian that the channels act on.

use std::convert::identity;
use std::f64::consts::{SQRT_2, TAU};

use num_complex::Complex64;

use super::{Operator, Space, Truncation};
use crate::problem::{
    Approximation, Bound, Channel, Coupling, DriveOperator, FluxResponse, Hardware,
};

/// The term w(t) · forward + conj(w(t)) · backward. Every channel that reaches it acts on w.
#[derive(Clone, Debug)]
pub struct Port {
    pub mode: usize,
    pub kind: PortKind,
    /// w has a further factor i: the port is the imaginary part of an operator.
    pub imaginary: bool,
    /// (channel, its weight in w or in a flux, with the drive's phase).
    pub lines: Vec<(usize, Complex64)>,
    /// The tuned modes that w follows, each with the number of `lines` that make up its flux.
    tunings: Vec<(FluxResponse, usize)>,
    /// For a ladder: a, or n. A drive's has the elements that lower its mode's energy.
    pub forward: Operator,
    /// For a ladder: a†, or zero.
    pub backward: Operator,
}

/// With z = (I + iQ) e^{2πi·carrier·t} on each line, and u = Re Σ weight · z:
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortKind {
    /// w = Σ weight · z, the co-rotating half of a drive.
    Rotating,
    /// w = u, on an operator that moves between levels.
    Position,
    /// w = u, on a diagonal operator.
    Number,
    /// w = 2π δ(u), on n.
    Flux,
    /// w = Π √(1 + δ(u)/f) − 1 over the tuned modes of a coupling, on that coupling.
    TunedCoupling,
    /// w = 1.
    Constant,
}

impl Port {
    /// Whether w can have an imaginary part.
    pub fn is_complex(&self) -> bool {
        self.imaginary || self.kind == PortKind::Rotating
    }

    /// Whether w is linear in the lines.
    pub fn is_linear(&self) -> bool {
        self.tunings.is_empty()
    }

    /// Whether a small, slow w does nothing but shift levels, in proportion to its size.
    pub fn only_shifts(&self) -> bool {
        matches!(self.kind, PortKind::Number | PortKind::Flux | PortKind::TunedCoupling)
    }

    /// Whether it is the co-rotating drive of a two-level mode on that mode's own σ⁻.
    pub fn is_spin_flip(&self) -> bool {
        let is_unit = |(_, values): (isize, &[f64])| values[0] == 1.0;
        self.kind == PortKind::Rotating && !self.imaginary && self.forward.diagonals().all(is_unit)
    }

    /// w, given each channel's z.
    #[inline]
    pub fn coefficient(&self, z: impl Fn(usize) -> Complex64) -> Complex64 {
        let sum =
            || self.lines.iter().map(|&(channel, weight)| z(channel) * weight).sum::<Complex64>();
        let w = match self.kind {
            PortKind::Rotating => sum(),
            PortKind::Position | PortKind::Number => sum().re.into(),
            PortKind::Flux | PortKind::TunedCoupling => self.tuned(&z, &mut []).into(),
            PortKind::Constant => Complex64::ONE,
        };
        if self.imaginary { w * Complex64::I } else { w }
    }

    /// For a port that is not linear: w without its factor i, given each channel's z. Fills
    /// `slopes`, as far as it goes, with the derivative of w by the flux that each line adds to.
    pub fn tuned(&self, z: &dyn Fn(usize) -> Complex64, slopes: &mut [f64]) -> f64 {
        let (mut factors, mut first) = ([(1.0, 0.0); 2], 0);
        for ((tuning, count), factor) in self.tunings.iter().zip(&mut factors) {
            let lines = &self.lines[first..first + count];
            let flux = lines.iter().map(|&(channel, weight)| (weight * z(channel)).re).sum();
            *factor = if self.kind == PortKind::Flux {
                tuning.curve.shift(flux)
            } else {
                tuning.coupling_scale(flux)
            };
            first += count;
        }
        let [(a, by_a), (b, by_b)] = factors;
        let (scale, rest) = if self.kind == PortKind::Flux { (TAU, 0.0) } else { (1.0, 1.0) };
        for (line, slope) in slopes.iter_mut().enumerate().take(self.lines.len()) {
            *slope = scale * if line < self.tunings[0].1 { by_a * b } else { a * by_b };
        }
        scale * a * b - rest
    }

    /// The largest |w| that the channels' limits allow.
    pub fn largest_coefficient(&self, channels: &[Channel]) -> f64 {
        self.largest_within(|index| {
            let channel = &channels[index];
            let corner = channel.carrier.is_some() && channel.bound == Bound::Quadrature;
            channel.limit * channel.line.gain() * if corner { SQRT_2 } else { 1.0 }
        })
    }

    /// The largest |w| where each channel's |z| is at most `reach(channel)`.
    pub fn largest_within(&self, reach: impl Fn(usize) -> f64) -> f64 {
        const POINTS: i32 = 32;
        match self.kind {
            PortKind::Constant => 1.0,
            _ if self.is_linear() => {
                self.lines.iter().map(|&(channel, weight)| weight.norm() * reach(channel)).sum()
            }
            _ => {
                let sign = |channel| {
                    self.lines
                        .iter()
                        .find(|line| line.0 == channel)
                        .map_or(Complex64::ZERO, |line| Complex64::cis(-line.1.arg()))
                };
                let at = |k| {
                    self.tuned(&|c| sign(c) * reach(c) * f64::from(k) / f64::from(POINTS), &mut [])
                        .abs()
                };
                (-POINTS..=POINTS).map(at).fold(0.0, f64::max)
            }
        }
    }

    /// The ports, with no lines yet, of the Hermitian operator with this real and imaginary part.
    /// `forward` takes a state to those of a lower `rank`. A rotating port keeps no diagonal.
    pub(super) fn of_hermitian(
        mode: usize,
        kind: PortKind,
        parts: [Operator; 2],
        rank: impl Fn(usize) -> usize,
    ) -> impl Iterator<Item = Self> {
        let port = move |(part, imaginary): (Operator, bool)| {
            let beyond = |gap: usize, i: usize, j: usize| f64::from(rank(j) >= rank(i) + gap);
            let first = usize::from(kind == PortKind::Rotating);
            let forward = part.mapped(|i, j, value| (i, j, value * beyond(first, i, j)));
            let backward = part.mapped(|i, j, value| (j, i, value * beyond(1, i, j)));
            Self {
                mode,
                kind,
                imaginary,
                lines: Vec::new(),
                tunings: Vec::new(),
                forward,
                backward,
            }
        };
        parts.into_iter().zip([false, true]).map(port).filter(|port| !port.forward.is_zero())
    }
}

/// One port for each driven operator of each mode, and two if that is complex.
pub(super) fn of_drives(hardware: &Hardware, truncation: &Truncation, space: &Space) -> Vec<Port> {
    let mut driven: Vec<(usize, DriveOperator)> = Vec::new();
    for drive in hardware.channels.iter().flat_map(|channel| &channel.drives) {
        if !driven.contains(&(drive.mode, drive.operator)) {
            driven.push((drive.mode, drive.operator));
        }
    }
    let ports_of = |(index, operator): (usize, DriveOperator)| {
        let mode = &hardware.modes[index];
        let elements = mode.elements(operator.factor(), space.levels()[index], truncation.reach);
        let (kind, share) = match truncation.approximation {
            _ if operator == DriveOperator::Flux => (PortKind::Flux, 1.0),
            _ if elements.iter().all(|(row, column, _)| row == column) => (PortKind::Number, TAU),
            Approximation::Rwa => (PortKind::Rotating, TAU / 2.0),
            Approximation::None => (PortKind::Position, TAU),
        };
        let lines = lines(hardware, index, operator, share);
        let tuning = mode.tuning.iter().filter(|_| kind == PortKind::Flux);
        let tunings: Vec<_> = tuning.map(|tuning| (tuning.clone(), lines.len())).collect();
        let parts = Operator::parts(space, [(index, elements)]);
        let rank = move |state| mode.spectrum.rank(space.level(state, index));
        let ports = Port::of_hermitian(index, kind, parts, rank);
        ports.map(move |port| Port { lines: lines.clone(), tunings: tunings.clone(), ..port })
    };
    driven.into_iter().flat_map(ports_of).collect()
}

/// What flux adds to a coupling with these `parts`.
pub(super) fn of_tuned_coupling(
    term: &Coupling,
    parts: [Operator; 2],
    hardware: &Hardware,
) -> Vec<Port> {
    let (mut all_lines, mut tunings) = (Vec::new(), Vec::new());
    for &(mode, _) in term.factors.iter().filter(|_| term.follows_tuning) {
        let lines = lines(hardware, mode, DriveOperator::Flux, 1.0);
        let tuning = hardware.modes[mode].tuning.as_ref();
        if let Some(tuning) = tuning.filter(|t| t.scales_couplings.is_some() && !lines.is_empty()) {
            tunings.push((tuning.clone(), lines.len()));
            all_lines.extend(lines);
        }
    }
    if tunings.is_empty() {
        return Vec::new();
    }
    let ports = Port::of_hermitian(term.factors[0].0, PortKind::TunedCoupling, parts, identity);
    ports.map(|port| Port { lines: all_lines.clone(), tunings: tunings.clone(), ..port }).collect()
}

/// The channels that drive `operator` on `mode`, each with `share` times its strength.
fn lines(
    hardware: &Hardware,
    mode: usize,
    operator: DriveOperator,
    share: f64,
) -> Vec<(usize, Complex64)> {
    let channels = hardware.channels.iter().enumerate();
    let drives = channels
        .flat_map(|(index, channel)| channel.drives.iter().map(move |drive| (index, drive)));
    let own = drives.filter(|(_, drive)| (drive.mode, drive.operator) == (mode, operator));
    own.map(|(index, drive)| (index, share * drive.weight())).collect()
}
