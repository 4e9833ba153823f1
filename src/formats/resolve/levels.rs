//! Whether a compile may choose more levels than the device states.

use super::{Remarks, recalibrated};
use crate::problem::Problem;
use crate::{Job, Limits};

impl Job {
    pub(crate) fn leaves_levels_open(&self) -> bool {
        self.model.levels.is_empty() && self.verify.forbidden_from.is_empty()
    }

    /// Works out a problem of this job on other levels, if the limits allow them. None if the job
    /// fixes its levels itself.
    pub(crate) fn level_resolver(
        &self,
        limits: &Limits,
    ) -> Option<impl Fn(Problem) -> Option<Problem>> {
        self.leaves_levels_open().then_some(|problem| {
            recalibrated(problem, &self.device, limits, &mut Remarks::default()).ok()
        })
    }
}
