//! The limited-memory BFGS estimate of the inverse Hessian. It is kept apart from any line search so
//! that it outlives the small changes that refinement makes to its objective.

use std::collections::VecDeque;

use crate::base::ablation::uses;
use crate::base::linalg::{add_scaled, dot};
use crate::optimise::variables::Vector;

struct Secant {
    step: Vector,
    change: Vector,
    /// step · change
    curvature: f64,
}

/// What a step keeps of the earlier steps' `power`.
const DECAY: f64 = 0.97;
/// The share of its neighbour that a variable's power takes, in a pass from either side.
const SMOOTHING: f64 = 0.8;
/// The metric spans this range. A wider one draws the pulse towards the higher transitions.
const METRIC_RANGE: f64 = 30.0;

/// The estimate starts from a diagonal metric. Neighbouring variables are neighbouring frequencies,
/// and the curvature is orders of magnitude larger on the device's transitions than between them.
/// The gradient's changes show that: their mean square, smoothed, follows the Hessian's diagonal.
pub struct Lbfgs {
    secants: VecDeque<Secant>,
    memory: usize,
    /// The inverse curvature in the directions not yet seen is `scale · metric`.
    scale: f64,
    metric: Vector,
    power: Vector,
}

impl Lbfgs {
    pub fn new(memory: usize, len: usize) -> Self {
        let (metric, power) = (Vector::from_element(len, 1.0), Vector::zeros(len));
        Self { secants: VecDeque::new(), memory, scale: 1.0, metric, power }
    }

    /// −H·gradient, by the two-loop recursion.
    pub fn direction(&self, gradient: &Vector) -> Vector {
        let mut direction = -gradient;
        let mut shares = Vec::with_capacity(self.secants.len());
        for secant in self.secants.iter().rev() {
            let share = dot(secant.step.as_slice(), direction.as_slice()) / secant.curvature;
            add_scaled(direction.as_mut_slice(), -share, secant.change.as_slice());
            shares.push(share);
        }
        direction.component_mul_assign(&self.metric);
        direction *= self.scale;
        for (secant, share) in self.secants.iter().zip(shares.into_iter().rev()) {
            let back = dot(secant.change.as_slice(), direction.as_slice()) / secant.curvature;
            add_scaled(direction.as_mut_slice(), share - back, secant.step.as_slice());
        }
        direction
    }

    /// Learns from a step and the gradient's change along it.
    pub fn update(&mut self, step: Vector, change: Vector) {
        let curvature = step.dot(&change);
        if curvature <= 1e-10 * step.norm() * change.norm() {
            // The cost is concave here, so longer steps pay.
            self.scale *= 2.0;
            return;
        }
        self.learn_metric(&change);
        // Barzilai and Borwein's two lengths. The usual short one is too timid for these landscapes.
        let short = curvature / change.component_mul(&self.metric).dot(&change);
        let long = step.component_div(&self.metric).dot(&step) / curvature;
        self.scale = short * (long / short).powf(0.75);
        if self.secants.len() == self.memory {
            self.secants.pop_front();
        }
        self.secants.push_back(Secant { step, change, curvature });
    }

    fn learn_metric(&mut self, change: &Vector) {
        let total = change.norm_squared();
        self.power.zip_apply(change, |power, part| *power = DECAY * *power + part * part / total);
        if self.secants.len() < 4 || !uses("metric") {
            return;
        }
        let mut smooth = self.power.clone();
        let mut carried = smooth[0];
        let mut blend = |value: &mut f64| {
            carried = SMOOTHING * carried + (1.0 - SMOOTHING) * *value;
            *value = carried;
        };
        smooth.iter_mut().for_each(&mut blend);
        smooth.iter_mut().rev().for_each(&mut blend);
        let floor = smooth.max() / METRIC_RANGE;
        self.metric = smooth.map(|power| floor / (floor + power));
    }

    /// Drops what it has learnt; false if that was nothing.
    pub fn forget(&mut self) -> bool {
        !std::mem::take(&mut self.secants).is_empty()
    }
}
