//! The grounds for a verdict: a simulation, or counts from the device.

use super::Tuned;
use crate::optimise::{SearchRecord, Simulated};

/// What a bundle records of them.
pub trait Evidence: Sync {
    /// By modelled mode, in GHz.
    fn frames(&self) -> &[f64];

    fn search(&self) -> Option<&SearchRecord> {
        None
    }

    fn tuned(&self) -> Option<&Tuned> {
        None
    }
}

impl Evidence for Simulated {
    fn frames(&self) -> &[f64] {
        &self.models.fine.system.frame
    }

    fn search(&self) -> Option<&SearchRecord> {
        Some(&self.search)
    }
}

/// The evidence of a pulse that was tuned on the device, or of a sequence of such pulses.
pub struct Measured {
    pub frames: Vec<f64>,
    pub tuned: Tuned,
}

impl Evidence for Measured {
    fn frames(&self) -> &[f64] {
        &self.frames
    }

    fn tuned(&self) -> Option<&Tuned> {
        Some(&self.tuned)
    }
}

/// The evidence of a sequence that was verified by clusters, and may have tuned gates.
pub struct Clustered {
    pub frames: Vec<f64>,
    pub tuned: Option<Tuned>,
}

impl Evidence for Clustered {
    fn frames(&self) -> &[f64] {
        &self.frames
    }

    fn tuned(&self) -> Option<&Tuned> {
        self.tuned.as_ref()
    }
}
