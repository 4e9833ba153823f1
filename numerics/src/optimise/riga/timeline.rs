//! Where a scheme keeps its pulse's values, and what it plays between them.

use num_complex::Complex64;

use crate::problem::Scheme;
use crate::propagate::{Grid, NODES};
use crate::signal::{Samples, hold, resample};

#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    pub scheme: Scheme,
    pub grid: Grid,
    /// Each holds a whole number of the grid's steps.
    pub intervals: usize,
}

impl Timeline {
    /// The Cayley scheme has values at the intervals' ends, joined by lines. The others have one for
    /// each interval's centre.
    pub fn has_knots(&self) -> bool {
        self.scheme == Scheme::CayleyRk4
    }

    pub fn substeps(&self) -> usize {
        self.grid.steps / self.intervals
    }

    /// The values' times, as shares of the gate.
    pub fn positions(&self) -> Vec<f64> {
        let (count, shift) =
            if self.has_knots() { (self.intervals + 1, 0.0) } else { (self.intervals, 0.5) };
        (0..count).map(|k| (k as f64 + shift) / self.intervals as f64).collect()
    }

    /// The pulse at a node of a step.
    #[inline]
    pub fn value(&self, values: &[Complex64], step: usize, node: usize) -> Complex64 {
        let substeps = self.substeps();
        let interval = step / substeps;
        if !self.has_knots() {
            return values[interval];
        }
        let share = ((step % substeps) as f64 + NODES[node]) / substeps as f64;
        values[interval] * (1.0 - share) + values[interval + 1] * share
    }

    /// The pulse as `count` samples. With `vanishing`, it is zero at both ends.
    pub fn sample(&self, values: &[Complex64], count: usize, vanishing: bool) -> Samples {
        match self.scheme {
            Scheme::Smooth => resample(values, count, vanishing),
            Scheme::PiecewiseConstant => hold(values, count),
            Scheme::CayleyRk4 => {
                let centres: Samples =
                    values.windows(2).map(|ends| (ends[0] + ends[1]) / 2.0).collect();
                resample(&centres, count, vanishing)
            }
        }
    }
}
