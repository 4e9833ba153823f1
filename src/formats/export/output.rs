//! One channel's samples on one output of an instrument.

use std::collections::HashSet;

use super::File;
use crate::formats::device::presets::{Preset, VendorFormat};
use crate::problem::Channel;

pub struct Output<'a> {
    pub channel: &'a Channel,
    /// As the bundle has them, with its padding.
    pub samples: &'a [num_complex::Complex64],
    /// The channel's name in files and programs.
    pub stem: String,
    pub awg: &'static Preset,
    /// Which of a QCM-RF's two outputs it is.
    pub rf_output: u8,
}

impl Output<'_> {
    /// With the zeros that the instrument asks for.
    pub fn length(&self) -> usize {
        // QUA counts a pulse's length in ns, at either of its rates.
        let is_qua = self.awg.format == Some(VendorFormat::Qua);
        let scale = if is_qua { self.channel.awg.rate.ceil() as usize } else { 1 };
        let least = self.samples.len().max(scale * self.awg.min_samples);
        least.next_multiple_of(scale * self.awg.granularity)
    }

    /// `I` and `Q` or, for a real channel, `I` alone, each padded. Adding zero turns −0 into 0.
    pub fn columns(&self) -> Vec<(&'static str, Vec<f64>)> {
        let (mut i, mut q): (Vec<_>, Vec<_>) =
            self.samples.iter().map(|sample| (sample.re + 0.0, sample.im + 0.0)).unzip();
        i.resize(self.length(), 0.0);
        q.resize(self.length(), 0.0);
        if self.channel.carrier.is_some() { vec![("I", i), ("Q", q)] } else { vec![("I", i)] }
    }

    /// `d0.I` or `d0.Q`, or a real channel's plain name.
    pub fn name_of(&self, column: &str) -> String {
        match self.channel.carrier {
            Some(_) => format!("{}.{column}", self.stem),
            None => self.stem.clone(),
        }
    }

    /// For the formats that hold one real signal in a file.
    pub fn file_per_column(&self, extension: &str, encode: fn(&[f64]) -> Vec<u8>) -> Vec<File> {
        let file = |(column, values): (&str, Vec<f64>)| {
            (format!("{}.{extension}", self.name_of(column)), encode(&values))
        };
        self.columns().into_iter().map(file).collect()
    }
}

/// A name that no instrument's file system or sequencer language reads as anything else.
pub fn identifier(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// Each channel's name in files and programs.
pub fn stems(channels: &[Channel]) -> Vec<String> {
    distinct(channels.iter().map(|channel| channel.name.as_str()))
}

/// Each name's identifier, distinct from the others' and from the index's in any case of letters.
pub fn distinct<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let is_plain = |name: &&str| identifier(name) == *name && !name.eq_ignore_ascii_case("export");
    let mut taken: HashSet<_> = names.clone().filter(is_plain).map(str::to_lowercase).collect();
    taken.insert("export".into());
    let stem = |name: &str| {
        let mut stem = identifier(name);
        while !is_plain(&name) && !taken.insert(stem.to_lowercase()) {
            stem.push('_');
        }
        stem
    };
    names.map(stem).collect()
}
