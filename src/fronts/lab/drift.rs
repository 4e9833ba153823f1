//! How a device's parameters move away from its calibration.

use std::str::FromStr;

use crate::formats::device::Strength;
use crate::formats::text::quantity::{Frequency, Percentage};
use crate::fronts::grpc::proto;
use crate::{Device, InputError};

/// The digits that a drifted figure keeps: enough for 0.01 Hz, without the sum's rounding error.
const DIGITS: usize = 12;

#[derive(Clone, Debug)]
pub enum Change {
    /// Of a mode's frequency.
    Detuning(String, Frequency),
    /// Of the strength of all a channel's drives.
    Amplitude(String, Percentage),
}

#[derive(Clone, Debug)]
pub struct MockDrift {
    pub changes: Vec<Change>,
    /// The reported calibration stays as it is.
    pub unnoticed: bool,
}

impl MockDrift {
    pub fn applied_to(&self, device: &Device) -> Result<Device, InputError> {
        let mut drifted = device.clone();
        for change in &self.changes {
            match change {
                Change::Detuning(name, shift) => {
                    let mode = &mut drifted.modes[device.find_mode(name, "detuning")?];
                    let message = "only a mode that has a `frequency` can be detuned: name another";
                    let now = mode.frequency.ok_or_else(|| InputError::new("detuning", message))?;
                    mode.frequency = Some(finite(now.value() + shift.value(), "detuning")?);
                }
                Change::Amplitude(name, share) => {
                    let channel = &mut drifted.channels[device.find_channel(name, "amplitude")?];
                    for drive in &mut channel.drives {
                        let strength = drive.strength.value() * (1.0 + share.value());
                        let moved = finite(strength, "amplitude")?;
                        drive.strength = match drive.strength {
                            Strength::Frequency(_) => Strength::Frequency(moved),
                            Strength::Flux(_) => Strength::Flux(moved.value()),
                        };
                    }
                }
            }
        }
        drifted.validate()?;
        Ok(drifted)
    }
}

fn finite(ghz: f64, field: &str) -> Result<Frequency, InputError> {
    if !ghz.is_finite() {
        return Err(InputError::new(field, "too large: check its unit"));
    }
    Ok(Frequency::rounded(ghz, DIGITS))
}

/// `q0=2MHz` or `d0=-1%`.
impl FromStr for Change {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, amount) = text.rsplit_once('=').ok_or(
            "write a mode and its detuning, `q0=2MHz`, or a channel and its gain, `d0=-1%`",
        )?;
        let name = name.trim().to_owned();
        match amount.parse() {
            Ok(share) => Ok(Self::Amplitude(name, share)),
            Err(_) => Ok(Self::Detuning(name, amount.parse()?)),
        }
    }
}

impl TryFrom<proto::DriftRequest> for MockDrift {
    type Error = InputError;

    fn try_from(request: proto::DriftRequest) -> Result<Self, InputError> {
        let mut changes = Vec::new();
        for (name, text) in request.detuning {
            let shift =
                text.parse().map_err(|why| InputError::new(format!("detuning.{name}"), why));
            changes.push(Change::Detuning(name, shift?));
        }
        for (name, text) in request.amplitude {
            let share =
                text.parse().map_err(|why| InputError::new(format!("amplitude.{name}"), why));
            changes.push(Change::Amplitude(name, share?));
        }
        Ok(Self { changes, unnoticed: request.unnoticed })
    }
}
