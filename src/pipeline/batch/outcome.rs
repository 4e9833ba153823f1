//! What becomes of each job of a batch.

use serde::Serialize;

use crate::Verification;

/// What became of one job.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BatchOutcome {
    /// The folder of its bundle, such as `sx_q0`.
    pub name: String,
    /// Whether it passed, and how it came by its samples.
    pub status: BatchStatus,
    /// The time that it took.
    pub seconds: f64,
    /// The gate's length, if it has a bundle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_ns: Option<f64>,
    /// The verdict, if it has a bundle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verification: Option<Verification>,
    /// Why it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// How a job of a batch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BatchStatus {
    /// It passed, from a seed.
    Compiled,
    /// It passed, from the samples of an earlier bundle.
    Recompiled,
    /// The earlier samples still pass.
    Kept,
    /// The bundle holds the best pulse, marked as failed.
    Failed,
    /// No pulse was judged.
    Error,
    /// The batch was stopped before this job was done.
    Stopped,
}

impl BatchOutcome {
    pub(crate) fn new(name: &str, status: BatchStatus) -> Self {
        let name = name.into();
        Self { name, status, seconds: 0.0, duration_ns: None, verification: None, error: None }
    }

    /// `on_pass` is its status if the verdict is a pass.
    pub(super) fn judged(name: &str, on_pass: BatchStatus, ns: f64, verdict: Verification) -> Self {
        let status = if verdict.passed { on_pass } else { BatchStatus::Failed };
        Self { duration_ns: Some(ns), verification: Some(verdict), ..Self::new(name, status) }
    }
}

impl BatchStatus {
    pub(crate) const ALL: [Self; 6] =
        [Self::Compiled, Self::Recompiled, Self::Kept, Self::Failed, Self::Error, Self::Stopped];

    /// The name in tables and in JSON.
    pub fn word(self) -> &'static str {
        ["compiled", "recompiled", "kept", "failed", "error", "stopped"][self as usize]
    }

    /// Whether the job has a bundle that passes.
    pub fn is_pass(self) -> bool {
        self <= Self::Kept
    }
}
