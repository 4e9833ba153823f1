//! The peak of a smooth signal that is known at the ends of steps.

/// Looks between the steps too, by a parabola through each three values that hold a maximum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peak {
    pub highest: f64,
    /// The last two values, and the step between them.
    last: [f64; 2],
    step: f64,
}

impl Peak {
    /// Takes the value after a further `step`.
    pub fn see(&mut self, step: f64, value: f64) {
        let [before, middle] = self.last;
        let bend = 2.0 * middle - before - value;
        if (step - self.step).abs() < 1e-6 * step && middle >= before.max(value) && bend > 0.0 {
            self.highest = self.highest.max(middle + (value - before).powi(2) / (8.0 * bend));
        }
        *self = Self { highest: self.highest.max(value), last: [middle, value], step };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_peak_between_steps_is_found() {
        let mut peak = super::Peak::default();
        for k in 1..6 {
            peak.see(0.6, (0.6 * f64::from(k) - 1.5).cos());
        }
        // The highest value seen is cos 0.3 = 0.955.
        assert!((peak.highest - 1.0).abs() < 0.004, "{peak:?}");
    }
}
