//! What makes a device valid, whatever the job.

use std::collections::HashMap;

use nalgebra::DMatrix;

use super::{Awg, Channel, Coupling, CouplingKind, Device, Factor, Mode};
use crate::base::error::{InputError, require};
use crate::formats::text::number::shown;
use crate::formats::text::quantity::{Frequency, Rate, Time};
use crate::formats::text::suggest;

/// The most operators of one mode in a `product`.
const MOST_FACTORS: usize = 16;

/// The positions in one of the device's lists, by name.
pub(crate) struct Names<'a> {
    kind: &'static str,
    in_order: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    /// Refuses empty and duplicate names. `list` is the list's key, and `kind` one of its items.
    fn new(
        list: &str,
        kind: &'static str,
        names: impl Iterator<Item = &'a String>,
    ) -> Result<Self, InputError> {
        let in_order: Vec<&str> = names.map(String::as_str).collect();
        require(!in_order.is_empty(), list, format_args!("empty: add at least one {kind}"))?;
        let mut positions = HashMap::new();
        for (index, &name) in in_order.iter().enumerate() {
            let field = format_args!("{list}[{index}].name");
            let printable = !name.trim().is_empty() && !name.contains(char::is_control);
            require(printable, field, "write a name of printable characters")?;
            if let Some(first) = positions.insert(name, index) {
                let name = shown(name);
                let message = format!("duplicate name {name}, also of {list}[{first}]: rename one");
                return Err(InputError::new(field.to_string(), message));
            }
        }
        Ok(Self { kind, in_order, positions })
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The position of `name`, which was written at `field`.
    pub fn find(&self, name: &str, field: impl std::fmt::Display) -> Result<usize, InputError> {
        self.get(name).ok_or_else(|| {
            let mend = suggest(name, self.in_order.iter().copied());
            let message = format!("the device has no {} {}: {mend}", self.kind, shown(name));
            InputError::new(field.to_string(), message)
        })
    }
}

impl Device {
    pub(crate) fn mode_names(&self) -> Result<Names<'_>, InputError> {
        Names::new("modes", "mode", self.modes.iter().map(|mode| &mode.name))
    }

    pub(crate) fn channel_names(&self) -> Result<Names<'_>, InputError> {
        Names::new("channels", "channel", self.channels.iter().map(|channel| &channel.name))
    }

    /// The fields of its errors start at the device.
    pub(crate) fn validate(&self) -> Result<(), InputError> {
        let modes = self.mode_names()?;
        let awgs = Names::new("awgs", "AWG", self.awgs.iter().map(|awg| &awg.name))?;
        self.channel_names()?;
        each("modes", &self.modes, validate_mode)?;
        each("couplings", &self.couplings, |coupling| self.validate_coupling(coupling, &modes))?;
        each("awgs", &self.awgs, |awg| validate_awg(&awg.spelled_out()))?;
        let mut files = HashMap::new();
        each("channels", &self.channels, |channel| {
            if let Some(other) = files.insert(channel.name.to_lowercase(), channel.name.clone()) {
                let message = format!(
                    "differs from `{other}` only in case, so that their files would collide on \
                     Windows and macOS: rename one"
                );
                return Err(InputError::new("name", message));
            }
            validate_channel(channel, &modes, &awgs)
        })
    }

    fn validate_coupling(&self, coupling: &Coupling, modes: &Names) -> Result<(), InputError> {
        if coupling.kind != CouplingKind::Product {
            let only_product = "only `kind: product` takes it: remove it, or change the kind";
            require(coupling.factors.is_empty(), "factors", only_product)?;
            require(!coupling.plus_conjugate, "plus_conjugate", only_product)?;
            let is_pair = matches!(&coupling.modes[..], [a, b] if a != b);
            require(is_pair, "modes", "name two different modes, as `modes: [a, b]`")?;
            return each("modes", &coupling.modes, |name| modes.find(name, "").map(drop));
        }
        let example = "give each mode's operators, as `factors: {a: [raise], b: [lower]}`";
        require(coupling.modes.is_empty(), "modes", format_args!("a product has none: {example}"))?;
        require(!coupling.factors.is_empty(), "factors", format_args!("missing: {example}"))?;
        for (name, factors) in &coupling.factors {
            let field = format_args!("factors.{name}");
            modes.find(name, field)?;
            let fits = (1..=MOST_FACTORS).contains(&factors.len());
            require(fits, field, format_args!("list 1 to {MOST_FACTORS} operators"))?;
        }
        require_hermitian(coupling, "factors", |name| {
            modes.get(name).map(|index| &self.modes[index]).filter(|m| m.exact).map(|m| m.levels)
        })
    }

    /// All that is allowed but unusual. The fields start at the device.
    pub(crate) fn warnings(&self) -> Vec<InputError> {
        let of_modes = (0..self.modes.len()).flat_map(|index| self.mode_warnings(index));
        of_modes.chain((0..self.awgs.len()).filter_map(|index| self.awg_warnings(index))).collect()
    }

    /// What is allowed but unusual in the mode at `index`.
    pub(crate) fn mode_warnings(&self, index: usize) -> Vec<InputError> {
        let Mode { name, frequency, anharmonicity, t1, t2, exact, .. } = &self.modes[index];
        let mut warnings = Vec::new();
        let mut warn =
            |key, text| warnings.push(InputError::new(format!("modes[{index}].{key}"), text));
        if let Some(alpha) = anharmonicity
            && alpha.value() > 0.0
            && alpha.value() < frequency.value() / 4.0
            && !exact
        {
            let mend = format!("if `{name}` is one, write `-{alpha}`");
            warn(
                "anharmonicity",
                format!("{alpha} is positive, and a transmon's is negative: {mend}"),
            );
        }
        if let (Some(t1), Some(t2)) = (t1, t2)
            && t2.value() > 2.0 * t1.value()
        {
            let most = Time::rounded(2.0 * t1.value(), 6);
            let effect = format!("`{name}` is taken to have no pure dephasing");
            warn(
                "t2",
                format!("T2 of {t2} is above 2·T1 = {most}, which no qubit reaches: {effect}"),
            );
        }
        warnings
    }

    /// What is allowed but unusual in the AWG at `index`.
    pub(crate) fn awg_warnings(&self, index: usize) -> Option<InputError> {
        let awg = &self.awgs[index];
        let (preset, rate) = (awg.model?, awg.sample_rate?);
        (!preset.plays_at(rate.value())).then(|| {
            let (instrument, usual) = (preset.instrument, Rate::new(preset.rate));
            let message =
                format!("a {instrument} is not known to play {rate}: its usual rate is {usual}");
            InputError::new(format!("awgs[{index}].sample_rate"), message)
        })
    }
}

/// Checks each item, and puts `list[index]` before the field of an error.
fn each<T>(
    list: &str,
    items: &[T],
    mut check: impl FnMut(&T) -> Result<(), InputError>,
) -> Result<(), InputError> {
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(item).map_err(|error| {
            let field = format!("{list}[{index}].{}", error.field);
            InputError { field: field.trim_end_matches('.').into(), ..error }
        })
    })
}

fn validate_mode(mode: &Mode) -> Result<(), InputError> {
    require(mode.levels >= 2, "levels", "a mode has at least 2 levels: raise it")?;
    require_not_negative(mode.frequency, "frequency")?;
    for (key, time) in [("t1", mode.t1), ("t2", mode.t2)] {
        let positive = time.is_none_or(|time| time.value() > 0.0);
        require(positive, key, "must be positive: leave it out if it is not known")?;
    }
    Ok(())
}

fn require_not_negative(frequency: Frequency, field: &str) -> Result<(), InputError> {
    let mend = "give the frequency in the lab frame, not a detuning";
    require(frequency.value() >= 0.0, field, format_args!("{frequency} is negative: {mend}"))
}

fn validate_awg(awg: &Awg) -> Result<(), InputError> {
    let missing = "missing: add it, or name a preset under `model`";
    let rate = awg.sample_rate.ok_or_else(|| InputError::new("sample_rate", missing))?;
    let bits = awg.bits.ok_or_else(|| InputError::new("bits", missing))?;
    require(rate.value() > 0.0, "sample_rate", "must be positive")?;
    require((2..=32).contains(&bits), "bits", "give the DAC's resolution, from 2 to 32")?;
    let passes = awg.bandwidth.is_none_or(|bandwidth| bandwidth.value() > 0.0);
    require(passes, "bandwidth", "must be positive: leave it out for no filter")?;
    require(awg.granularity != Some(0), "granularity", "must be 1 or more")?;
    let shortest = awg.min_samples.max(awg.granularity).unwrap_or(1);
    let fits = awg.max_samples.is_none_or(|longest| longest >= shortest);
    require(fits, "max_samples", format_args!("must be at least the shortest waveform, {shortest}"))
}

fn validate_channel(channel: &Channel, modes: &Names, awgs: &Names) -> Result<(), InputError> {
    require(
        is_file_name(&channel.name),
        "name",
        format_args!(
            "{} cannot name a waveform file on every system: use at most 100 letters, digits, \
             `_`, `-` and inner dots",
            shown(&channel.name)
        ),
    )?;
    awgs.find(&channel.awg, "awg")?;
    channel.carrier.map_or(Ok(()), |carrier| require_not_negative(carrier, "carrier"))?;
    let has_q = channel.carrier.is_some() || channel.q_sign.0 == 1;
    require(has_q, "q_sign", "a channel without a `carrier` has no Q: remove it")?;
    let limit = channel.limit.0;
    require(
        limit > 0.0 && limit <= 1.0,
        "limit",
        "give a fraction of full scale, above 0 and at most 1",
    )?;
    require(
        !channel.drives.is_empty(),
        "drives",
        "empty: add `{mode, strength}` for what it drives",
    )?;
    each("drives", &channel.drives, |drive| modes.find(&drive.mode, "mode").map(drop))
}

/// Whether `name.csv` is one file inside its folder, on Linux, macOS and Windows.
fn is_file_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_lowercase();
    let is_port =
        |port| stem.strip_prefix(port).is_some_and(|n| n.len() == 1 && n.parse::<u8>().is_ok());
    let reserved =
        ["con", "prn", "aux", "nul"].contains(&stem.as_str()) || is_port("com") || is_port("lpt");
    name.len() <= 100
        && !reserved
        && !name.contains(['/', '\\', ':', '*', '?', '"', '<', '>', '|'])
        && !name.starts_with(['.', ' '])
        && !name.ends_with(['.', ' '])
}

/// A tensor product of real matrices is Hermitian when each is symmetric or antisymmetric, and an
/// even number are antisymmetric. `exact_levels` gives the levels of a mode that has no more.
pub(crate) fn require_hermitian(
    coupling: &Coupling,
    field: &str,
    exact_levels: impl Fn(&str) -> Option<usize>,
) -> Result<(), InputError> {
    if coupling.plus_conjugate {
        return Ok(());
    }
    let mut sign = 1;
    for (name, factors) in &coupling.factors {
        // Beyond the product's reach, further levels show nothing new.
        let levels = exact_levels(name).unwrap_or(usize::MAX).min(factors.len() + 4);
        let identity = DMatrix::identity(levels, levels);
        let product = factors.iter().fold(identity, |product, &f| product * operator(f, levels));
        let vanishes = |matrix: DMatrix<f64>| matrix.norm() <= 1e-12 * product.norm();
        if !vanishes(&product - product.transpose()) {
            sign *= if vanishes(&product + product.transpose()) { -1 } else { 0 };
        }
    }
    require(sign == 1, field, "the product is not Hermitian: set `plus_conjugate: true`")
}

fn operator(factor: Factor, levels: usize) -> DMatrix<f64> {
    DMatrix::from_fn(levels, levels, |row, column| match factor {
        Factor::Lower | Factor::X if column == row + 1 => (column as f64).sqrt(),
        Factor::Raise | Factor::X if row == column + 1 => (row as f64).sqrt(),
        Factor::Number if row == column => row as f64,
        Factor::Z if row == column => 1.0 - 2.0 * row as f64,
        _ => 0.0,
    })
}
