//! A lab's own pulse: plain samples in full scales, with no bundle around them.

mod columns;
mod csv;
mod files;
pub(super) mod npy;
#[cfg(test)]
mod tests;

pub(super) use csv::is_placeholder;
pub use files::{is_bundle, load};

use std::path::Path;

use num_complex::Complex64;

use super::Limits;
use super::text::listed;
use super::text::number::shown;
use super::text::quantity::Time;
use crate::InputError;
use crate::problem::{Channel, Problem, sample_grid};
use crate::signal::Samples;

/// One channel's samples, as they were given.
#[derive(Clone, Debug)]
pub struct OwnWaveform {
    /// By default that of the file's name, or the job's only one.
    pub channel: Option<String>,
    pub source: Source,
}

#[derive(Clone, Debug)]
pub enum Source {
    /// CSV or NPY. The path is never opened.
    File {
        path: String,
        bytes: Vec<u8>,
    },
    Values(Samples),
}

/// The samples as an AWG would play them.
pub struct OwnPulse {
    /// The job's; or the samples' own, if they are longer or the job asks for the shortest.
    pub duration: f64,
    /// Per channel, on the DAC's codes and padded.
    pub waveforms: Vec<Samples>,
    pub notes: Vec<String>,
}

impl OwnPulse {
    /// `field` is that of the waveforms in a request.
    pub fn new(
        given: &[OwnWaveform],
        field: &str,
        problem: &Problem,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let channels = &problem.hardware.channels;
        let (mut found, mut notes) = (vec![None; channels.len()], Vec::new());
        for (index, own) in given.iter().enumerate() {
            let located = |error: InputError| match &own.source {
                Source::File { path, .. } => error.with_file(Some(path.clone())),
                Source::Values(_) => error.with_field(format!("{field}[{index}]")),
            };
            let place = own.place(channels, given.len() == 1).map_err(located)?;
            let samples = own.samples(&channels[place], problem.duration, limits, &mut notes);
            if found[place].replace(samples.map_err(located)?).is_some() {
                let message =
                    format!("`{}` has samples already: give them once", channels[place].name);
                return Err(located(InputError::new("", message)));
            }
        }

        let length = |(channel, samples): (&Channel, &Option<Samples>)| {
            let last =
                samples.iter().flatten().enumerate().filter(|(_, z)| **z != Complex64::ZERO).last();
            last.map_or(1, |(index, _)| index + 1) as f64 / channel.awg.rate
        };
        let own = channels.iter().zip(&found).map(length).fold(0.0, f64::max);
        let grid = sample_grid(channels).unwrap_or(problem.duration);
        let own = (own / grid - 1e-6).ceil() * grid;
        let keeps_duration = (own - problem.duration).abs() < grid / 2.0
            || (own < problem.duration && !problem.shortest);
        let duration = if keeps_duration { problem.duration } else { own };
        let total = channels.iter().map(|channel| duration * channel.awg.rate).sum::<f64>();
        if total > limits.max_samples as f64 {
            let message =
                format!("over the limit of {} samples: shorten the pulse", limits.max_samples);
            return Err(InputError::new(field, message));
        }

        if problem.shortest {
            notes.push(format!("the given samples last {}", Time::rounded(duration, 9)));
        }
        let padded = |(channel, samples): (&Channel, Option<Samples>)| {
            let (name, played) = (&channel.name, channel.awg.played(duration));
            match samples.as_ref().map(Vec::len) {
                None => notes.push(format!("no samples were given for `{name}`, so it is silent")),
                Some(count) if count < played => notes.push(format!(
                    "{count} samples were given for `{name}`: zeros fill the rest of the gate's {played}"
                )),
                Some(_) => {}
            }
            let mut samples = samples.unwrap_or_default();
            samples.resize(channel.awg.padded(played), Complex64::ZERO);
            samples
        };
        Ok(Self { duration, waveforms: channels.iter().zip(found).map(padded).collect(), notes })
    }
}

impl OwnWaveform {
    fn place(&self, channels: &[Channel], is_alone: bool) -> Result<usize, InputError> {
        let stem = match &self.source {
            Source::File { path, .. } => Path::new(path).file_stem().and_then(|stem| stem.to_str()),
            Source::Values(_) => None,
        };
        let name = self.channel.as_deref().or(stem);
        let only = (self.channel.is_none() && is_alone && channels.len() == 1).then_some(0);
        channels.iter().position(|channel| Some(channel.name.as_str()) == name).or(only).ok_or_else(
            || {
                let known = listed(channels.iter().map(|channel| channel.name.as_str()));
                let message = match &self.channel {
                    Some(name) => format!("the job has no channel {}: it has {known}", shown(name)),
                    None => format!(
                        "say which channel plays this, as in `CHANNEL=FILE`: the job has {known}"
                    ),
                };
                InputError::new("", message)
            },
        )
    }

    /// Rounded to the DAC's codes. A sample beyond the channel's limit is left for the verdict.
    fn samples(
        &self,
        channel: &Channel,
        duration: f64,
        limits: &Limits,
        notes: &mut Vec<String>,
    ) -> Result<Samples, InputError> {
        let refuse = |why: String| InputError::new("", why);
        let samples = match &self.source {
            Source::Values(samples) => samples.clone(),
            Source::File { path, bytes } => {
                limits.admit_file(bytes.len() as u64)?;
                if bytes.starts_with(npy::MAGIC) {
                    npy::read(bytes).map_err(refuse)?
                } else {
                    let table = csv::read(bytes, channel.awg.played(duration))?;
                    let (samples, taken) =
                        columns::samples(&table, channel.awg.rate).map_err(refuse)?;
                    let name = Path::new(path).file_name().unwrap_or_default().display();
                    notes.extend(
                        table.notes.iter().chain(&taken).map(|note| format!("in {name}, {note}")),
                    );
                    samples
                }
            }
        };
        if samples.is_empty() {
            return Err(refuse("there are no samples: give a row for each".into()));
        }
        let scale = channel.awg.full_scale();
        let round = |(index, sample): (usize, &Complex64)| {
            let rounded =
                Complex64::new((sample.re * scale).round(), (sample.im * scale).round()) / scale;
            if let Some(part) =
                [rounded.re, rounded.im].iter().find(|part| !(-1.0..=1.0).contains(*part))
            {
                return Err(refuse(format!(
                    "sample {index} has {part:.4}: give fractions of the AWG's full scale, from -1 to 1, \
                     with decimal points"
                )));
            }
            if channel.carrier.is_none() && rounded.im != 0.0 {
                let name = &channel.name;
                return Err(refuse(format!(
                    "`{name}` has no carrier, and so no Q: give one real column"
                )));
            }
            Ok(rounded)
        };
        samples.iter().enumerate().map(round).collect()
    }
}

/// A table's rows are each one value, or I and Q. Or it lies on its side: one row, or those two.
fn of_rows(rows: Vec<Vec<Complex64>>) -> Result<Samples, String> {
    let pair = |i: &Complex64, q: &Complex64| match (i.im, q.im) {
        (0.0, 0.0) => Ok(Complex64::new(i.re, q.re)),
        _ => Err("give one column of complex numbers, or two of real ones".to_owned()),
    };
    match (rows.first().map_or(1, Vec::len), &rows[..]) {
        (2, _) => rows.iter().map(|row| pair(&row[0], &row[1])).collect(),
        (1, _) | (_, [_]) => Ok(rows.concat()),
        (_, [i, q]) => i.iter().zip(q).map(|(i, q)| pair(i, q)).collect(),
        (width, _) => {
            Err(format!("there are {width} columns: give one, or I and Q, with decimal points"))
        }
    }
}
