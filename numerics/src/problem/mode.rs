//! A mode: its levels, its operators, and how flux tunes it.

use std::sync::Arc;

use crate::base::linalg::Matrix;

#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    pub name: String,
    /// The design truncation.
    pub levels: usize,
    /// The verification's truncation: `levels` for an exact mode.
    pub verify_levels: usize,
    /// The lowest forbidden level. At or above `verify_levels`, none is forbidden.
    pub forbidden_from: usize,
    pub exact: bool,
    /// The gate acts as the identity on this mode's levels 0 and 1.
    pub spectator: bool,
    pub kind: ModeKind,
    /// f, the 0→1 frequency.
    pub frequency: f64,
    /// α = f12 − f01.
    pub anharmonicity: f64,
    /// How the mode differs from a Duffing ladder; empty if it is one.
    pub spectrum: Arc<Spectrum>,
    pub tuning: Option<FluxResponse>,
    pub t1: Option<f64>,
    pub t2: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeKind {
    Duffing,
    Transmon,
    Fluxonium,
    Custom,
}

/// A mode in its own eigenbasis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spectrum {
    /// Each level's energy above f n + (α/2) n (n − 1).
    pub excess: Vec<f64>,
    /// Each level's place in the order of energy; empty where that is the levels' own order.
    pub ranks: Vec<usize>,
    pub x: Option<Matrix>,
    /// The mode's further operators, by their place in [`Factor::Named`].
    pub named: Vec<Matrix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    Raise,
    Lower,
    Number,
    /// a + a† on a Duffing ladder. `Lower` is the part that lowers the energy, and `Raise` the rest.
    X,
    /// 1 − 2n
    Z,
    Named(usize),
}

/// The shift δ(φ) of a mode's frequency under the flux φ.
#[derive(Clone, Debug, PartialEq)]
pub struct FluxResponse {
    pub curve: FluxCurve,
    /// The f of the factor √(1 + δ/f) on the mode's couplings, if they follow it.
    pub scales_couplings: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FluxCurve {
    /// plasma · (s(bias + φ) / s(bias) − 1), with s(x) = (cos² πx + asymmetry² sin² πx)^¼.
    Squid { plasma: f64, bias: f64, asymmetry: f64 },
    /// c₁ φ + c₂ φ² + …
    Polynomial(Vec<f64>),
}

impl Spectrum {
    /// The number of levels below this one. Of two with equal energies, the first is the lower.
    pub fn rank(&self, level: usize) -> usize {
        self.ranks.get(level).copied().unwrap_or(level)
    }
}

impl Mode {
    /// In GHz above level 0.
    pub fn energy(&self, level: usize) -> f64 {
        let (n, excess) = (level as f64, self.spectrum.excess.get(level).unwrap_or(&0.0));
        n * (self.frequency + self.anharmonicity * (n - 1.0) / 2.0) + excess
    }

    /// Between `level` and the next, in GHz.
    pub fn transition(&self, level: usize) -> f64 {
        (self.energy(level + 1) - self.energy(level)).abs()
    }
}
