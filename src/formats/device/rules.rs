//! What makes a device valid, whatever the job.

use std::collections::HashMap;

use super::names::{Names, each};
use super::{Awg, Device, Mode};
use crate::base::error::{InputError, require};
use crate::formats::text::quantity::{Frequency, Rate, Time};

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
        each("modes", &self.modes, Mode::validate)?;
        each("couplings", &self.couplings, |coupling| coupling.validate(&self.modes, &modes))?;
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
            let awg = self.awgs[awgs.find(&channel.awg, "awg")?].spelled_out();
            channel.validate(&self.modes, &modes)?;
            channel.validate_modulation(awg.sample_rate.map_or(0.0, Rate::value), awg.bandwidth)
        })
    }

    /// All that is allowed but unusual. The fields start at the device.
    pub(crate) fn warnings(&self) -> Vec<InputError> {
        let of_modes = (0..self.modes.len()).flat_map(|index| self.mode_warnings(index));
        let of_awgs = (0..self.awgs.len()).filter_map(|index| self.awg_warnings(index));
        let of_channels = (0..self.channels.len()).filter_map(|index| self.channel_warnings(index));
        of_modes.chain(of_awgs).chain(of_channels).collect()
    }

    /// What is allowed but unusual in the mode at `index`.
    pub(crate) fn mode_warnings(&self, index: usize) -> Vec<InputError> {
        let Mode { name, frequency, anharmonicity, t1, t2, exact, .. } = &self.modes[index];
        let mut warnings = Vec::new();
        let mut warn =
            |key, text| warnings.push(InputError::new(format!("modes[{index}].{key}"), text));
        if let (Some(alpha), Some(frequency)) = (anharmonicity, frequency)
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

    /// What the AWG of the channel at `index` cannot play.
    pub(crate) fn channel_warnings(&self, index: usize) -> Option<InputError> {
        let channel = &self.channels[index];
        let preset = self.awg_of(&channel.name)?.model?;
        let offset = channel.intermediate_frequency.map_or(0.0, Frequency::value);
        let (key, why) = preset.cannot_play(channel.carrier.map(Frequency::value), offset)?;
        Some(InputError::new(format!("channels[{index}].{key}"), why))
    }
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
