//! Points to plot.

use serde::Serialize;

/// Single precision is more than a plot shows, and halves the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Curve {
    pub x: Vec<f32>,
    pub y: Vec<f32>,
}

impl Curve {
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.x.iter().zip(&self.y).map(|(&x, &y)| (x.into(), y.into()))
    }

    pub fn push(&mut self, x: f64, y: f64) {
        self.x.push(x as f32);
        self.y.push(y as f32);
    }
}

impl FromIterator<(f64, f64)> for Curve {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(points: I) -> Self {
        let (x, y) = points.into_iter().map(|(x, y)| (x as f32, y as f32)).unzip();
        Self { x, y }
    }
}

/// About `most` of the indices below `count`: both ends, and in each of equal stretches those of
/// the smallest and the largest value, so that no peak is lost.
pub fn extremes(count: usize, most: usize, value: impl Fn(usize) -> f64) -> Vec<usize> {
    if count <= most {
        return (0..count).collect();
    }
    let length = count.div_ceil(most.div_ceil(2));
    let mut kept = vec![0];
    for first in (0..count).step_by(length) {
        let (mut low, mut high) = (first, first);
        for index in first..count.min(first + length) {
            low = if value(index) < value(low) { index } else { low };
            high = if value(index) > value(high) { index } else { high };
        }
        kept.extend([low.min(high), low.max(high)]);
    }
    kept.push(count - 1);
    kept.dedup();
    kept
}
