//! The scale on which all unknowns are alike.

use super::Vector;

/// Each value is its nominal one plus x times its spread, so that x starts as 0 ± 1.
#[derive(Clone, Debug, Default)]
pub struct Unknowns(Vec<(f64, f64)>);

impl Unknowns {
    pub fn add(&mut self, nominal: f64, spread: f64) -> usize {
        self.0.push((nominal, spread));
        self.0.len() - 1
    }

    pub fn centre(&mut self, index: usize, nominal: f64) {
        self.0[index].0 = nominal;
    }

    pub fn value(&self, index: usize, x: &Vector) -> f64 {
        let (nominal, spread) = self.0[index];
        nominal + spread * x[index]
    }

    pub fn scale(&self, index: usize) -> f64 {
        self.0[index].1
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}
