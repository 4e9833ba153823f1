//! The modelled modes, couplings and channels.

use super::cost;
use super::scope::{Scope, require_known};
use crate::Limits;
use crate::base::error::{InputError, require};
use crate::formats::device;
use crate::formats::device::CouplingKind;
use crate::formats::job::{EXTRA_LEVELS, ModelSection, Verify};
use crate::formats::text::quantity::{Angle, Frequency, Rate, Time};
use crate::physics::{Levels, SPARE_LEVELS};
use crate::problem::{Awg, Bound, Channel, Coupling, Drive, Factor, Hardware, Mode};

/// What a job decides of a mode. All else is the calibration's.
pub(super) struct Role {
    levels: usize,
    verify_levels: usize,
    forbidden_from: usize,
    spectator: bool,
}

impl Role {
    /// A neighbour on three levels at most, none of them forbidden.
    pub fn spectator(mode: &device::Mode) -> Self {
        let levels = if mode.exact { mode.levels } else { mode.most_levels() }.min(3);
        Self { levels, verify_levels: levels, forbidden_from: levels, spectator: true }
    }

    pub fn of(&Mode { levels, verify_levels, forbidden_from, spectator, .. }: &Mode) -> Self {
        Self { levels, verify_levels, forbidden_from, spectator }
    }
}

pub(super) fn resolve(
    model: &ModelSection,
    verify: &Verify,
    scope: &Scope,
    limits: &Limits,
) -> Result<Hardware, InputError> {
    let modes = modes(model, verify, scope)?;
    if !verify.is_local() {
        cost::admit_dimension(&modes, limits)?;
    }
    around(modes, scope)
}

/// The modelled `modes` with their couplings and channels.
pub(super) fn around(modes: Vec<Mode>, scope: &Scope) -> Result<Hardware, InputError> {
    Ok(Hardware {
        dressed_frequencies: scope.device.frequencies == device::Frequencies::Dressed,
        couplings: couplings(scope, &modes)?,
        channels: channels(scope),
        modes,
    })
}

pub(super) fn mode(mode: &device::Mode, role: Role) -> Mode {
    let Role { levels, verify_levels, forbidden_from, spectator } = role;
    let Levels { frequency, anharmonicity, spectrum } =
        mode.solved(verify_levels.saturating_add(SPARE_LEVELS));
    Mode {
        name: mode.name.clone(),
        exact: mode.exact,
        kind: mode.kind().into(),
        spectrum: spectrum.into(),
        tuning: mode.tuning(frequency),
        t1: mode.t1.map(Time::value),
        t2: mode.t2.map(Time::value),
        frequency,
        anharmonicity,
        levels,
        verify_levels,
        forbidden_from,
        spectator,
    }
}

pub(super) fn modes(
    model: &ModelSection,
    verify: &Verify,
    scope: &Scope,
) -> Result<Vec<Mode>, InputError> {
    let names = &scope.mode_names;
    require_known(model.levels.keys(), "model.levels", names)?;
    require_known(verify.extra_levels.names(), "verify.extra_levels", names)?;
    require_known(verify.forbidden_from.keys(), "verify.forbidden_from", names)?;

    let resolve = |(_, mode): (usize, &device::Mode)| {
        let name = &mode.name;
        let levels = model.levels.get(name).copied().unwrap_or(mode.levels);
        require(levels >= 2, format_args!("model.levels.{name}"), "a mode has at least 2 levels")?;
        mode.require_levels(levels, format_args!("model.levels.{name}"))?;
        let extra = verify.extra_levels.get(name).copied().unwrap_or(EXTRA_LEVELS);
        let top = if mode.exact { levels } else { levels - 1 };
        let role = Role {
            levels,
            verify_levels: if mode.exact {
                levels
            } else {
                levels.saturating_add(extra).min(mode.most_levels())
            },
            forbidden_from: verify.forbidden_from.get(name).copied().unwrap_or(top),
            spectator: model.spectators.contains(name),
        };
        Ok(self::mode(mode, role))
    };
    scope.modes().map(resolve).collect()
}

/// The couplings that lie wholly among the modelled modes.
pub(super) fn couplings(scope: &Scope, modes: &[Mode]) -> Result<Vec<Coupling>, InputError> {
    let mut couplings = Vec::new();
    for (index, coupling) in scope.device.couplings.iter().enumerate() {
        let among: Option<Vec<usize>> = coupling.mode_names().map(|n| scope.modelled(n)).collect();
        let Some(among) = among else { continue };
        // A job's own truncation can break what holds on the device's.
        let field = format!("device.couplings[{index}].factors");
        coupling.require_hermitian(&field, |name| {
            scope.modelled(name).map(|m| (scope.mode(m), modes[m].levels))
        })?;
        let pair = |a, b| vec![(among[0], a), (among[1], b)];
        let factors = match coupling.kind {
            CouplingKind::Exchange => pair(Factor::Raise, Factor::Lower),
            CouplingKind::Dipole => pair(Factor::X, Factor::X),
            CouplingKind::CrossKerr => pair(Factor::Number, Factor::Number),
            CouplingKind::Zz => pair(Factor::Z, Factor::Z),
            CouplingKind::Product => among
                .iter()
                .zip(coupling.factors.values())
                .flat_map(|(&mode, factors)| factors.iter().map(move |factor| (mode, factor)))
                .map(|(mode, factor)| Ok((mode, scope.mode(mode).factor(factor, &field)?)))
                .collect::<Result<_, InputError>>()?,
        };
        couplings.push(Coupling {
            strength: coupling.strength.value(),
            factors,
            plus_conjugate: coupling.plus_conjugate || coupling.kind == CouplingKind::Exchange,
            dipole: coupling.kind == CouplingKind::Dipole,
            follows_tuning: coupling.is_transverse(),
        });
    }
    Ok(couplings)
}

/// For each mode, the modes that it is coupled to. A product's are linked in a chain.
pub(super) fn neighbours(modes: usize, couplings: &[Coupling]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); modes];
    let acting = couplings.iter().filter(|coupling| coupling.strength != 0.0);
    for link in acting.flat_map(|coupling| coupling.factors.windows(2)) {
        let (a, b) = (link[0].0, link[1].0);
        if a != b {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    neighbours
}

pub(super) fn channels(scope: &Scope) -> Vec<Channel> {
    let drive = |drive: &device::Drive| {
        let mode = scope.modelled(&drive.mode)?;
        Some(Drive {
            mode,
            strength: drive.strength.value(),
            phase: drive.phase.map_or(0.0, Angle::value),
            operator: drive.on(scope.mode(mode)).ok()?,
        })
    };
    let channel = |(_, channel): (usize, &device::Channel)| Channel {
        name: channel.name.clone(),
        awg: scope.device.playing(channel),
        carrier: channel.carrier.map(Frequency::value),
        intermediate_frequency: channel.intermediate_frequency.map_or(0.0, Frequency::value),
        line: channel.line.as_ref().map(Into::into).unwrap_or_default(),
        q_sign: channel.q_sign.0.into(),
        limit: channel.limit.0,
        bound: match channel.bound {
            device::Bound::Modulus => Bound::Modulus,
            device::Bound::Quadrature => Bound::Quadrature,
        },
        drives: channel.drives.iter().filter_map(drive).collect(),
    };
    scope.channels().map(channel).collect()
}

impl device::Device {
    /// The figures of the AWG that plays one of this valid device's channels.
    pub(crate) fn playing(&self, channel: &device::Channel) -> Awg {
        let awg = self.awgs.iter().find(|awg| awg.name == channel.awg);
        let awg = awg.map(device::Awg::spelled_out).unwrap_or_default();
        let shared = channel.carrier.is_some() && awg.model.is_some_and(|p| p.shared_memory);
        Awg {
            rate: awg.sample_rate.map_or(0.0, Rate::value),
            bits: awg.bits.unwrap_or_default(),
            bandwidth: awg.bandwidth.map(Frequency::value),
            granularity: awg.granularity.unwrap_or(1),
            min_samples: awg.min_samples.unwrap_or(1),
            max_samples: awg.max_samples.map(|most| if shared { most / 2 } else { most }),
        }
    }
}
