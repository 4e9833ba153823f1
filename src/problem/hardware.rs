//! The modelled part of a device.

use super::Channel;

#[derive(Clone, Debug, PartialEq)]
pub struct Hardware {
    /// The modelled modes, spectators included, in the device's order.
    pub modes: Vec<Mode>,
    /// Whether the modes' frequencies and anharmonicities are measured (dressed) ones.
    pub dressed_frequencies: bool,
    /// The couplings that lie wholly among the modelled modes.
    pub couplings: Vec<Coupling>,
    pub channels: Vec<Channel>,
}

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
    pub frequency: f64,
    pub anharmonicity: f64,
    pub t1: Option<f64>,
    pub t2: Option<f64>,
}

/// strength · Π factors, plus its conjugate if `plus_conjugate`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub strength: f64,
    /// (mode, operator), multiplied left to right.
    pub factors: Vec<(usize, Factor)>,
    pub plus_conjugate: bool,
    /// Written as `kind: dipole`: the factors are x·x, which the RWA turns into an exchange.
    pub dipole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    Raise,
    Lower,
    Number,
    /// a + a†
    X,
    /// 1 − 2n
    Z,
}
