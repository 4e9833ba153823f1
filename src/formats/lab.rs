//! A simulated lab: the calibration that it reports, the device that it has, and its readout.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;

use super::text::number::Fraction;
use super::text::quantity::Time;
use super::text::{Content, Document, Node};
use super::{Device, Limits};
use crate::base::error::require;
use crate::{Error, InputError};

#[derive(Clone, Debug)]
pub struct SimulatedLab {
    pub calibration: Device,
    pub truth: Device,
    pub flaws: Flaws,
}

/// What a device file cannot say.
#[derive(Clone, Debug, Default)]
pub struct Flaws {
    /// By channel: its amplifier turns z into z (1 − c |z|²).
    pub compression: IndexMap<String, f64>,
    /// By mode.
    pub readout: IndexMap<String, Readout>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Readout {
    /// The time in which the mode depolarises.
    pub coherence: Option<Time>,
    /// By level, each digit's probability. Higher levels read as the last.
    pub confusion: Option<Vec<Vec<Fraction>>>,
}

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    readout: IndexMap<String, Readout>,
}

impl SimulatedLab {
    /// A device file is a lab whose calibration is right.
    pub fn load(path: &Path, limits: &Limits) -> Result<Self, Error> {
        let source = Document::load(path, limits)?;
        let Some(keys) = source.root.entries().filter(|keys| keys.contains_key("calibration"))
        else {
            let device = Device::from_document(source)?;
            return Ok(Self {
                calibration: device.clone(),
                truth: device,
                flaws: Flaws::default(),
            });
        };
        let locate = |error| source.locate(error);
        for key in keys.keys() {
            let is_known =
                ["calibration", "true_device", "readout", "gates"].contains(&key.as_str());
            let why = "no such key in a lab: write `calibration`, `true_device` or `readout`";
            require(is_known, key, why).map_err(locate)?;
        }
        let device = |root: Node| match root.text() {
            Some(name) => Device::load_with(&path.with_file_name("").join(name), limits),
            None => Device::from_document(Document { file: source.file.clone(), root }),
        };
        let calibration = device(keys["calibration"].clone())?;
        let mut truth = keys.get("true_device").unwrap_or(&keys["calibration"]).clone();
        let compressions = take_compressions(&mut truth);
        let truth = device(truth)?;

        let mut flaws = Flaws::default();
        for (channel, root) in truth.channels.iter().zip(compressions) {
            let amount: Option<Fraction> = Document { file: source.file.clone(), root }.read()?;
            flaws.compression.extend(amount.map(|amount| (channel.name.clone(), amount.0)));
        }
        flaws.readout = source.read::<File>()?.readout;
        for (name, readout) in &flaws.readout {
            let field = format!("readout.{name}");
            let is_known = truth.modes.iter().any(|mode| mode.name == *name);
            require(is_known, &field, "the true device has no such mode").map_err(locate)?;
            readout.validate(&field).map_err(locate)?;
        }
        Ok(Self { calibration, truth, flaws })
    }
}

impl Readout {
    fn validate(&self, field: &str) -> Result<(), InputError> {
        let is_positive = self.coherence.is_none_or(|time| time.value() > 0.0);
        require(is_positive, format_args!("{field}.coherence"), "give a time above zero")?;
        let Some(rows) = &self.confusion else { return Ok(()) };
        let is_row = |row: &Vec<Fraction>| {
            let sum: f64 = row.iter().map(|chance| chance.0).sum();
            row.len() == rows[0].len()
                && row.iter().all(|chance| chance.0 >= 0.0)
                && (sum - 1.0).abs() < 1e-6
        };
        require(
            rows.len() >= 2 && rows[0].len() <= 10 && rows.iter().all(is_row),
            format_args!("{field}.confusion"),
            "give a row for each level from 0 to at least 1, of as many probabilities that add up to 1",
        )
    }
}

/// Takes `compression` out of each channel of a device.
fn take_compressions(device: &mut Node) -> Vec<Node> {
    let Content::Map(keys) = &mut device.content else { return Vec::new() };
    let Some(Content::List(channels)) =
        Arc::make_mut(keys).get_mut("channels").map(|n| &mut n.content)
    else {
        return Vec::new();
    };
    let channels = Arc::make_mut(channels).iter_mut();
    channels.map(|channel| channel.remove("compression").unwrap_or_default()).collect()
}
