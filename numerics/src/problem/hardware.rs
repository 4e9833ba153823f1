//! The modelled part of a device.

use super::{Channel, Factor, Mode};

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

/// strength · Π factors, plus its conjugate if `plus_conjugate`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub strength: f64,
    /// (mode, operator), multiplied left to right.
    pub factors: Vec<(usize, Factor)>,
    pub plus_conjugate: bool,
    /// Written as `kind: dipole`: the factors are x·x, which the RWA turns into an exchange.
    pub dipole: bool,
    /// An exchange or a dipole coupling, which follows a mode whose tuning scales its couplings.
    pub follows_tuning: bool,
}
