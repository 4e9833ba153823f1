//! The page that shows a batch's outcomes on their chip.

use super::{BatchOutcome, BatchStatus};
use crate::report::batch::{Gate, index};
use crate::{Batch, Control, Device, Error};

/// A device, and the modes that each gate of a batch acts on.
pub struct Index<'a> {
    pub device: &'a Device,
    pub modes: Vec<&'a [String]>,
}

impl<'a> Index<'a> {
    /// None for a batch of separate jobs, which has no whole device.
    pub fn of(batch: &'a Batch) -> Option<Self> {
        let modes = batch.entries.iter().map(|entry| &entry.modes[..]).collect();
        Some(Self { device: batch.device.as_ref()?, modes })
    }

    /// `earlier` is the last run's page. It is quick, so a batch that was stopped gets one too.
    pub fn page(&self, outcomes: &[BatchOutcome], earlier: Option<&str>) -> Result<String, Error> {
        let names = self.device.modes.iter().map(|mode| &mode.name);
        let chip = self.device.chip_around(names, &Control::default())?;
        let gates = outcomes.iter().zip(&self.modes).map(|(outcome, modes)| Gate {
            name: &outcome.name,
            modes,
            status: outcome.status.word(),
            is_done: outcome.status != BatchStatus::Stopped,
            verdict: outcome.verification.as_ref(),
            error: outcome.error.as_deref(),
        });
        Ok(index(self.device, &chip, &gates.collect::<Vec<_>>(), earlier))
    }
}
