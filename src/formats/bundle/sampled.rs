//! A bundle's pulse as numbers, for programs that play it.

use std::collections::BTreeMap;

use super::{Bundle, Contents};
use crate::formats::text::number::times_ten_to;
use crate::problem::Channel;
use crate::sequence::frames;
use crate::signal::Samples;
use crate::{Control, Error, Limits};

/// Waveforms that start together, and the change of frame that completes their gate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampledPulse {
    /// The gate's length, without the waveforms' padding.
    pub duration_ns: f64,
    /// One for each channel that plays.
    pub waveforms: Vec<Waveform>,
    /// By mode, the frequency of the frame in which the gate is defined.
    pub frames_hz: BTreeMap<String, f64>,
    /// By mode: the pulse, followed by exp(−i Σ φ n), is the gate.
    pub z_phases_rad: BTreeMap<String, f64>,
}

/// One channel's samples, in full scales, on the DAC's codes and padded with zeros.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waveform {
    /// The channel's name.
    pub channel: String,
    /// The rate to play the samples at.
    pub sample_rate_hz: f64,
    /// None for a real channel, such as a flux line.
    pub carrier_hz: Option<f64>,
    /// The in-phase samples, or those of a real channel.
    pub i: Vec<f64>,
    /// Empty for a real channel.
    pub q: Vec<f64>,
}

impl Bundle {
    /// The samples, and how to play them. It simulates nothing: [`verify`](crate::verify()) does.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a file is damaged or missing.
    pub fn pulse(&self) -> Result<SampledPulse, Error> {
        let Contents { problem, waveforms, .. } = self.contents(&Limits::default())?;
        let modes = || problem.hardware.modes.iter().map(|mode| mode.name.clone());
        let frames = frames(&problem, &Control::default())?;
        let channels = problem.hardware.channels.iter().zip(&waveforms);
        Ok(SampledPulse {
            duration_ns: problem.duration,
            waveforms: channels.map(|(channel, samples)| Waveform::new(channel, samples)).collect(),
            frames_hz: modes().zip(frames.into_iter().map(|ghz| times_ten_to(ghz, 9))).collect(),
            z_phases_rad: modes().zip(problem.gate.z_phases.iter().copied()).collect(),
        })
    }
}

impl Waveform {
    pub(crate) fn new(channel: &Channel, samples: &Samples) -> Self {
        Self {
            channel: channel.name.clone(),
            sample_rate_hz: times_ten_to(channel.awg.rate, 9),
            carrier_hz: channel.carrier.map(|carrier| times_ten_to(carrier, 9)),
            i: samples.iter().map(|sample| sample.re).collect(),
            q: channel.carrier.iter().flat_map(|_| samples).map(|sample| sample.im).collect(),
        }
    }
}
