//! What the mock's AWGs accept.

use num_complex::Complex64;
use tonic::Status;

use crate::formats::device::{Bound, Channel};
use crate::formats::text::quantity::Rate;
use crate::fronts::grpc::proto::Waveform;
use crate::{Device, Error, InputError};

/// Relative, for a rate or a limit that went through another program's arithmetic.
const TOLERANCE: f64 = 1e-9;

/// Takes in one channel after another, and breaks down once it has `fail_after` of them.
/// `parent` is the field that holds the waveforms.
pub fn load(
    device: &Device,
    waveforms: &[Waveform],
    parent: &str,
    fail_after: Option<u32>,
) -> Result<(), Status> {
    let total = waveforms.len();
    if total == 0 {
        return Err(refusal(
            &format!("{parent}.waveforms"),
            "empty: give one for each channel that plays",
        ));
    }
    let taken = fail_after.map_or(total, |count| total.min(count as usize));
    for (index, waveform) in waveforms[..taken].iter().enumerate() {
        let field = format!("{parent}.waveforms[{index}]");
        let channel = device.find_channel(&waveform.channel, &field).map_err(Error::from)?;
        if waveforms[..index].iter().any(|earlier| earlier.channel == waveform.channel) {
            return Err(refusal(&field, format!("`{}` comes twice", waveform.channel)));
        }
        admit(device, &device.channels[channel], waveform, &field)?;
    }
    match fail_after {
        Some(_) => Err(Status::aborted(format!(
            "the AWG failed, as it was told to, after {taken} of {total} channels"
        ))),
        None => Ok(()),
    }
}

/// The samples as I + iQ.
pub fn samples(waveform: &Waveform) -> impl Iterator<Item = Complex64> {
    let q = waveform.q.iter().copied().chain(std::iter::repeat(0.0));
    waveform.i.iter().zip(q).map(|(&i, q)| Complex64::new(i, q))
}

fn admit(
    device: &Device,
    channel: &Channel,
    waveform: &Waveform,
    field: &str,
) -> Result<(), Status> {
    let (name, awg, length) = (&channel.name, device.playing(channel), waveform.i.len());
    let require = |holds: bool, why: String| {
        if holds { Ok(()) } else { Err(refusal(field, format!("`{name}` {why}"))) }
    };
    let hertz = waveform.sample_rate_hz;
    require(
        (hertz / 1e9 - awg.rate).abs() <= TOLERANCE * awg.rate,
        format!("runs at {}, and `sample_rate_hz` is {hertz:e}", Rate::new(awg.rate)),
    )?;
    if channel.carrier.is_some() {
        require(waveform.q.len() == length, "is an I/Q channel: make `q` as long as `i`".into())?;
        let is_tunable = waveform.carrier_hz.is_none_or(|hertz| hertz.is_finite() && hertz >= 0.0);
        require(is_tunable, "needs a finite `carrier_hz` that is not negative".into())?;
    } else {
        let is_real = waveform.q.is_empty() && waveform.carrier_hz.is_none();
        require(is_real, "is a real channel: leave out `q` and `carrier_hz`".into())?;
    }

    if let Some(most) = awg.max_samples.filter(|&most| length > most) {
        let why = format!("{field}: `{name}` has memory for {most} samples, and got {length}");
        return Err(Status::resource_exhausted(why));
    }
    let (least, step) = (awg.min_samples.max(1), awg.granularity);
    require(length >= least, format!("needs at least {least} samples, and got {length}"))?;
    require(length % step == 0, format!("takes multiples of {step} samples, and got {length}"))?;

    let limit = channel.limit.0 * (1.0 + TOLERANCE);
    let is_within = |sample: Complex64| match channel.bound {
        Bound::Modulus => sample.norm() <= limit,
        Bound::Quadrature => sample.re.abs() <= limit && sample.im.abs() <= limit,
    };
    samples(waveform).position(|sample| !is_within(sample)).map_or(Ok(()), |k| {
        require(false, format!("has a range of ±{}, and sample {k} is outside it", channel.limit.0))
    })
}

fn refusal(field: &str, why: impl Into<String>) -> Status {
    Error::from(InputError::new(field, why)).into()
}
