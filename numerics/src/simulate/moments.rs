//! The times at which a run stops for its states to be looked at, or changed.

use std::ops::RangeInclusive;

use super::schedule::Schedule;
use crate::base::linalg::Matrix;

/// The golden ratio's fraction, whose multiples fill the unit interval most evenly.
const GOLDEN: f64 = 0.618_033_988_749_895;

#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// The steps before it.
    pub step: usize,
    /// In ns, how much of the watched time is nearer to it than to any other.
    pub span: f64,
}

/// Gets the lab states at each of the `moments`.
pub struct Watcher<'a> {
    pub moments: &'a [Moment],
    /// Gives whether it has changed them.
    pub see: &'a mut dyn FnMut(Moment, &mut Matrix) -> Result<bool, crate::Error>,
}

impl Schedule {
    /// About `count` moments among the steps' ends in `times`, with the first and the last. They are
    /// spaced unevenly, so that no oscillation can keep time with them.
    pub fn moments(&self, halvings: u32, count: usize, times: RangeInclusive<f64>) -> Vec<Moment> {
        let (start, end) = times.into_inner();
        let ends = || {
            let later = self.steps(halvings).map(|(start, length)| start + length);
            let all = [-self.lead].into_iter().chain(later).enumerate();
            all.filter(|(_, time)| (start - 1e-9..=end + 1e-9).contains(time))
        };
        let total = ends().count();
        let spacing = total as f64 / count as f64;
        let (mut chosen, mut next) = (Vec::new(), 0.0);
        for (place, own) in ends().enumerate() {
            if place as f64 >= next || place + 1 == total {
                let k = chosen.len() as f64;
                next = (k + 0.5 + (k * GOLDEN).fract()) * spacing - 1.0;
                chosen.push(own);
            }
        }
        let border = |next: usize| match chosen.get(next) {
            _ if next == 0 => start,
            Some(&(_, time)) => f64::midpoint(chosen[next - 1].1, time),
            None => end,
        };
        let moment = |k: usize| Moment { step: chosen[k].0, span: border(k + 1) - border(k) };
        (0..chosen.len()).map(moment).collect()
    }
}
