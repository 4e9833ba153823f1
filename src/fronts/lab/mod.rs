//! The device service: its client, the guarded upload, and a mock that serves it.

mod counting;
mod drift;
mod experiment;
mod mock;
pub mod player;
mod remote;
mod sequencer;
mod upload;

pub use drift::{Change, MockDrift};
pub use mock::Mock;
pub use player::{counts, round_lines, run_request};
pub use remote::{Calibration, Remote};
pub use upload::upload;

use crate::InputError;
use crate::formats::text::number::shown;
use crate::formats::text::suggest;

/// The item of the device that `field` names. `kind` is "mode" or "channel".
fn position<'a>(
    (kind, name): (&str, &str),
    names: impl Iterator<Item = &'a String> + Clone,
    field: &str,
) -> Result<usize, InputError> {
    names.clone().position(|known| known == name).ok_or_else(|| {
        let mend = suggest(name, names.map(String::as_str));
        InputError::new(field, format!("the device has no {kind} {}: {mend}", shown(name)))
    })
}

impl crate::Device {
    /// The position of the mode that was named at `field`.
    pub(crate) fn find_mode(&self, name: &str, field: &str) -> Result<usize, InputError> {
        position(("mode", name), self.modes.iter().map(|mode| &mode.name), field)
    }

    fn find_channel(&self, name: &str, field: &str) -> Result<usize, InputError> {
        position(("channel", name), self.channels.iter().map(|channel| &channel.name), field)
    }
}
