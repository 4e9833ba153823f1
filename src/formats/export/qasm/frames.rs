//! The ports and frames that a program's gates share. Separate exports declare them alike.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use super::Part;
use crate::InputError;
use crate::formats::export::output::distinct;
use crate::formats::text::number::times_ten_to;
use crate::formats::text::quantity::{Frequency, Rate};
use crate::problem::Frame;

/// In GHz. Frequencies within 1 Hz are the same.
const SAME: f64 = 1e-9;
/// In GHz. Frames that differ by less cost a gate of 100 ns under 1e-6.
const NEGLIGIBLE: f64 = 1e-6;

pub struct Frames<'a> {
    /// Each channel's and each mode's name in the program.
    stems: HashMap<&'a str, String>,
    mode_stems: HashMap<&'a str, String>,
    modes: HashMap<&'a str, ModeFrame<'a>>,
    /// By channel, in GS/s.
    rates: HashMap<&'a str, f64>,
    /// Those in use, by name, each with its channel and its frequency in GHz.
    declared: IndexMap<String, (&'a str, f64)>,
}

#[derive(Clone, Copy)]
pub struct ModeFrame<'a> {
    /// The channel on whose port it lies.
    pub channel: &'a str,
    /// In GHz.
    pub frequency: f64,
    /// Whether that channel drives the mode on a carrier.
    pub is_driven: bool,
}

impl<'a> Frames<'a> {
    /// Also gives a note on each gate that was verified in another frame than the shared one.
    pub fn shared_by(parts: &[Part<'a>]) -> Result<(Self, Vec<String>), InputError> {
        let devices = || parts.iter().map(|part| &part.gate.job.device);
        let mut frames = Self {
            stems: stems(devices().flat_map(|d| &d.channels).map(|c| c.name.as_str())),
            mode_stems: stems(devices().flat_map(|d| &d.modes).map(|m| m.name.as_str())),
            modes: HashMap::new(),
            rates: HashMap::new(),
            declared: IndexMap::new(),
        };
        // The model with the most neighbours comes nearest to the frequency that a lab measures.
        let is_given = |part: &Part| matches!(part.gate.problem.gate.frame, Frame::Given(_));
        let mut ranked: Vec<_> = parts.iter().collect();
        ranked.sort_by_key(|part| (is_given(part), std::cmp::Reverse(part.frames.len())));
        let mut notes = Vec::new();
        for part in ranked {
            frames.add_rates(part)?;
            let hardware = &part.gate.problem.hardware;
            for (mode, &own) in hardware.modes.iter().zip(&part.frames) {
                let entry = frames.modes.entry(&mode.name);
                let shared =
                    entry.or_insert_with(|| ModeFrame::of(part, parts, &mode.name, own)).frequency;
                if (shared - own).abs() > NEGLIGIBLE && !is_given(part) {
                    notes.push(format!(
                        "{} was verified with `{}` at {}, and the shared frame is at {}: \
                         `riga-plugin sequence` verifies the gates together",
                        part.name,
                        mode.name,
                        Frequency::rounded(own, 10),
                        Frequency::rounded(shared, 10)
                    ));
                }
            }
        }
        Ok((frames, notes))
    }

    fn add_rates(&mut self, part: &Part<'a>) -> Result<(), InputError> {
        for channel in &part.gate.problem.hardware.channels {
            let (own, name) = (channel.awg.rate, &channel.name);
            let other = *self.rates.entry(name).or_insert(own);
            if other != own {
                let message = format!(
                    "{} has `{name}` at {}, and another gate at {}: compile them on one device",
                    part.name,
                    Rate::new(own),
                    Rate::new(other)
                );
                return Err(InputError::new("", message));
            }
        }
        Ok(())
    }

    pub fn stem(&self, channel: &str) -> &str {
        &self.stems[channel]
    }

    pub fn mode(&self, mode: &str) -> ModeFrame<'a> {
        self.modes[mode]
    }

    /// The name of the frame that holds the mode's angle.
    pub fn of_mode(&mut self, mode: &str) -> String {
        let (name, frame) = (format!("frame_{}", self.mode_stems[mode]), self.mode(mode));
        self.declared.insert(name.clone(), (frame.channel, frame.frequency));
        name
    }

    /// The name of a frame that holds no phase from one gate to the next.
    pub fn of_carrier(&mut self, channel: &'a str, carrier: f64) -> String {
        let mut name = format!("carrier_{}", self.stem(channel));
        while *self.declared.entry(name.clone()).or_insert((channel, carrier)) != (channel, carrier)
        {
            name.push('_');
        }
        name
    }

    pub fn declarations(&self) -> Vec<String> {
        let channels: IndexSet<_> = self.declared.values().map(|&(channel, _)| channel).collect();
        let ports = channels.iter().map(|channel| format!("port port_{};", self.stem(channel)));
        let frames = self.declared.iter().map(|(name, &(channel, ghz))| {
            let (stem, hz) = (self.stem(channel), times_ten_to(ghz, 9).round());
            format!("frame {name} = newframe(port_{stem}, {hz:?}, 0.0);")
        });
        ports.chain(frames).collect()
    }
}

impl<'a> ModeFrame<'a> {
    /// On the mode's own drive. A bundle may hold only a part of its device, so all are asked.
    fn of(part: &Part<'a>, parts: &[Part<'a>], mode: &str, frequency: f64) -> Self {
        let drives = parts.iter().filter_map(|other| other.lines.drive_of(mode, frequency));
        let drive = drives.min_by_key(|drive| drive.carrier.is_none());
        let carrier = drive.and_then(|drive| drive.carrier).map(Frequency::value);
        Self {
            channel: drive.map_or(&part.gate.problem.hardware.channels[0].name, |c| &c.name),
            frequency: carrier.filter(|c| (c - frequency).abs() <= SAME).unwrap_or(frequency),
            is_driven: carrier.is_some(),
        }
    }

    /// Whether samples for this channel and carrier can play on the frame itself.
    pub fn carries(&self, channel: &str, carrier: f64) -> bool {
        self.channel == channel && (self.frequency - carrier).abs() <= SAME
    }
}

fn stems<'a>(names: impl Iterator<Item = &'a str>) -> HashMap<&'a str, String> {
    let names: IndexSet<_> = names.collect();
    names.iter().copied().zip(distinct(names.iter().copied())).collect()
}
