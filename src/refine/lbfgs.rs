//! The limited-memory BFGS estimate of the inverse Hessian. It is kept apart from any line search so
//! that it outlives the small changes that refinement makes to its objective.

use std::collections::VecDeque;

use nalgebra::DVector;

pub type Vector = DVector<f64>;

struct Secant {
    step: Vector,
    change: Vector,
    /// step · change
    curvature: f64,
}

pub struct Lbfgs {
    secants: VecDeque<Secant>,
    memory: usize,
    /// The inverse curvature in the directions not yet seen.
    scale: f64,
    power: Vector,
    metric: Vector,
}

impl Lbfgs {
    pub fn new(memory: usize, len: usize) -> Self {
        Self {
            secants: VecDeque::new(),
            memory,
            scale: 1.0,
            power: Vector::zeros(len),
            metric: Vector::from_element(len, 1.0),
        }
    }

    /// −H·gradient, by the two-loop recursion.
    pub fn direction(&self, gradient: &Vector) -> Vector {
        let mut direction = -gradient;
        let mut shares = Vec::with_capacity(self.secants.len());
        for secant in self.secants.iter().rev() {
            let share = secant.step.dot(&direction) / secant.curvature;
            direction.axpy(-share, &secant.change, 1.0);
            shares.push(share);
        }
        direction.component_mul_assign(&self.metric);
        direction *= self.scale;
        for (secant, share) in self.secants.iter().zip(shares.into_iter().rev()) {
            let back = secant.change.dot(&direction) / secant.curvature;
            direction.axpy(share - back, &secant.step, 1.0);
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
        let p = crate::tune("PRE", 0.0);
        let (norm, decay) = (change.norm_squared(), crate::tune("DECAY", 0.97));
        self.power.zip_apply(&change, |power, y| *power = decay * *power + y * y / norm);
        if p > 0.0 && self.secants.len() > 3 {
            let k = crate::tune("SMOOTH", 0.8);
            let mut m = self.power.clone();
            for i in 1..m.len() {
                m[i] = k * m[i - 1] + (1.0 - k) * m[i];
            }
            for i in (1..m.len()).rev() {
                m[i - 1] = k * m[i] + (1.0 - k) * m[i - 1];
            }
            let floor = m.max() * crate::tune("FLOOR", 1e-3);
            self.metric = m.map(|v| (1.0 + v / floor).powf(-p));
        }
        let short = curvature / change.component_mul(&self.metric).dot(&change);
        let long = step.component_div(&self.metric).dot(&step) / curvature;
        let mix = crate::tune("BB", 0.0);
        self.scale = short.powf(1.0 - mix) * long.powf(mix) * crate::tune("BBS", 1.0);
        if self.secants.len() == self.memory {
            self.secants.pop_front();
        }
        self.secants.push_back(Secant { step, change, curvature });
    }

    /// Drops what it has learnt; false if that was nothing.
    pub fn forget(&mut self) -> bool {
        !std::mem::take(&mut self.secants).is_empty()
    }
}
