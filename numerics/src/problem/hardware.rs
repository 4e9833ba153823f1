//! The modelled part of a device.

use super::{Channel, Drive, Factor, Mode};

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

impl Hardware {
    /// These `modes`, which ascend, with the couplings among them and every channel that reaches
    /// one. Also gives the places of those channels.
    pub fn subset(&self, modes: &[usize]) -> (Self, Vec<usize>) {
        self.subset_among(modes, 0..self.couplings.len(), 0..self.channels.len())
    }

    /// The same, where no other `couplings` and `channels` than these need be looked at.
    pub fn subset_among(
        &self,
        modes: &[usize],
        couplings: impl IntoIterator<Item = usize>,
        channels: impl IntoIterator<Item = usize>,
    ) -> (Self, Vec<usize>) {
        let place = |mode: usize| modes.binary_search(&mode).ok();
        let coupling = |index: usize| {
            let coupling = &self.couplings[index];
            let factors = coupling.factors.iter().map(|&(m, factor)| Some((place(m)?, factor)));
            Some(Coupling { factors: factors.collect::<Option<_>>()?, ..*coupling })
        };
        let channel = |index: usize| {
            let channel = &self.channels[index];
            let drives = channel.drives.iter();
            let drives: Vec<_> =
                drives.filter_map(|d| Some(Drive { mode: place(d.mode)?, ..*d })).collect();
            (!drives.is_empty()).then(|| (Channel { drives, ..channel.clone() }, index))
        };
        let (channels, places) = channels.into_iter().filter_map(channel).unzip();
        let subset = Self {
            modes: modes.iter().map(|&mode| self.modes[mode].clone()).collect(),
            dressed_frequencies: self.dressed_frequencies,
            couplings: couplings.into_iter().filter_map(coupling).collect(),
            channels,
        };
        (subset, places)
    }
}
