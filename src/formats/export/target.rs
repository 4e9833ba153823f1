//! Which instrument a file is for, and what that instrument cannot take.

use super::Output;
use crate::Device;
use crate::formats::device::presets::{PRESETS, Preset, VendorFormat};
use crate::formats::text::quantity::{Rate, Time};
use crate::problem::Channel;

/// The most bits whose codes a 32-bit float tells apart, with room to spare.
const FLOAT_BITS: u32 = 23;

/// The model of the channel's AWG, if that takes `format`.
pub fn own(format: VendorFormat, device: &Device, channel: &Channel) -> Option<&'static Preset> {
    device.awg_of(&channel.name)?.model.filter(|preset| preset.format == Some(format))
}

/// Among the instruments that take `format`, the one nearest to the channel's AWG.
pub fn nearest(format: VendorFormat, channel: &Channel) -> &'static Preset {
    let (rate, bits) = (channel.awg.rate, channel.awg.bits);
    let distance = |preset: &&Preset| {
        let gaps = preset.rates.iter().map(|range| rate - rate.clamp(*range.start(), *range.end()));
        let miss = gaps.map(|gap| (1e9 * gap.abs()).ceil() as u64).min();
        (miss, preset.bits < bits, preset.bits != bits, preset.min_samples)
    };
    let takers = PRESETS.iter().filter(|preset| preset.format == Some(format));
    takers.min_by_key(distance).expect("every format but OpenPulse has a preset")
}

/// Why the output cannot be written, and the remedy.
pub(super) fn obstacle(format: VendorFormat, output: &Output) -> Option<String> {
    if (1..=usize::from(output.rf_output)).contains(&output.awg.switches.len()) {
        let instrument = output.awg.instrument;
        return Some(format!("the {instrument} has only the output 0: leave out --rf-output"));
    }
    let why = [rate(output), bits(format, output), memory(format, output)];
    let why: Vec<_> = why.into_iter().flatten().collect();
    let (name, instrument, id) = (&output.channel.name, output.awg.instrument, output.awg.id);
    (!why.is_empty()).then(|| {
        format!(
            "the {instrument} cannot take `{name}`: {}. Compile again with `model: {id}` and no \
             other keys on its AWG",
            why.join("; ")
        )
    })
}

fn rate(output: &Output) -> Option<String> {
    let rate = output.channel.awg.rate;
    let span = |range: &std::ops::RangeInclusive<f64>| match (*range.start(), *range.end()) {
        (low, high) if low == high => Rate::new(low).to_string(),
        (low, high) => format!("{} to {}", Rate::new(low), Rate::new(high)),
    };
    (!output.awg.plays_at(rate)).then(|| {
        let rates: Vec<_> = output.awg.rates.iter().map(span).collect();
        format!("it plays at {}, and the samples' rate is {}", rates.join(" or "), Rate::new(rate))
    })
}

fn bits(format: VendorFormat, output: &Output) -> Option<String> {
    let bits = output.channel.awg.bits;
    let held = match format {
        VendorFormat::Bin8 if bits != 8 => "8-bit codes",
        VendorFormat::Wfmx if bits > FLOAT_BITS => "32-bit floats",
        _ => return None,
    };
    Some(format!("the file's {held} cannot hold the verified samples of {bits} bits"))
}

fn memory(format: VendorFormat, output: &Output) -> Option<String> {
    let mut most = output.awg.max_samples?;
    if format == VendorFormat::Qblox {
        most = super::qblox::room(most, output);
    }
    let length = output.length();
    (length > most).then(|| {
        let longest = Time::rounded(most as f64 / output.channel.awg.rate, 6);
        format!("its memory holds {most} such samples, {longest}, and the waveform has {length}")
    })
}
