//! The points of a robust range that refinement designs for.
//!
//! The error oscillates in a detuning with a period of 1/T, and a descent puts its nodes on whatever
//! points it is shown. So their number follows range × duration.

use crate::physics::Deviation;
use crate::problem::{Problem, Robust};

/// Points to a period.
const DENSITY: f64 = 4.0;
/// The largest distance between two points' amplitude errors.
const AMPLITUDE_SPACING: f64 = 0.06;
/// The most points, and the most amplitudes × samples that they may have together.
const MAX_POINTS: usize = 160;
const MAX_WORK: usize = 4 << 20;
/// The periods by which a wide range grows on either side at a time. A pulse fails within about one
/// period beyond the range that it was made for.
const GROWTH: f64 = 0.35;

/// The share of the range that can be taken in at a time.
pub fn growth(problem: &Problem) -> f64 {
    let widest = problem.robust.iter().flat_map(|r| &r.detuning).copied().fold(0.0, f64::max);
    (GROWTH / (widest * problem.duration)).min(1.0)
}

/// Whether the range is so narrow that its corners stand for it.
pub fn is_narrow(problem: &Problem) -> bool {
    problem
        .robust
        .as_ref()
        .is_none_or(|robust| cells(robust, problem.duration).all(|cells| cells <= 1))
}

/// The intervals that each error's range is cut into.
fn cells(robust: &Robust, duration: f64) -> impl Iterator<Item = usize> {
    let detunings = robust.detuning.iter().map(move |range| range * duration * DENSITY);
    let widths = detunings.chain(robust.amplitude.iter().map(|range| range / AMPLITUDE_SPACING));
    widths.map(|width| (2.0 * width).ceil() as usize)
}

/// Of each two opposite points only the first. To first order they have the same error.
pub fn one_sided(points: Vec<Deviation>) -> Vec<Deviation> {
    let opposite = |point: &Deviation| {
        let negated = |errors: &[f64]| errors.iter().map(|error| -error).collect();
        Deviation { detuning: negated(&point.detuning), amplitude: negated(&point.amplitude) }
    };
    let mut kept = Vec::new();
    for point in points {
        if !kept.contains(&opposite(&point)) {
            kept.push(point);
        }
    }
    kept
}

/// The points within `share` of the range, other than its centre, for a model of so many amplitudes.
pub fn design_points(problem: &Problem, share: f64, amplitudes: usize) -> Vec<Deviation> {
    let Some(whole) = &problem.robust else { return Vec::new() };
    let scaled = |ranges: &[f64]| ranges.iter().map(|range| range * share).collect();
    let robust = Robust { detuning: scaled(&whole.detuning), amplitude: scaled(&whole.amplitude) };
    let cells: Vec<_> = cells(&robust, problem.duration).collect();
    let mut corners = robust.design_points();
    if cells.iter().all(|&cells| cells <= 1) {
        return corners;
    }
    // From a place in [0, 1] for each error.
    let at = |places: Vec<f64>| {
        let ranges = robust.detuning.iter().chain(&robust.amplitude);
        let mut detuning: Vec<_> = ranges.zip(places).map(|(r, x)| r * (2.0 * x - 1.0)).collect();
        Deviation { amplitude: detuning.split_off(robust.detuning.len()), detuning }
    };
    let most = (MAX_WORK / (amplitudes * problem.most_samples())).min(MAX_POINTS);
    let count =
        cells.iter().fold(1_usize, |count, cells| count.saturating_mul(cells.saturating_add(1)));
    if count <= most {
        let places = |mut rest: usize| {
            let place = move |&cells: &usize| {
                let own = rest % (cells + 1);
                rest /= cells + 1;
                if cells == 0 { 0.5 } else { own as f64 / cells as f64 }
            };
            cells.iter().map(place).collect::<Vec<_>>()
        };
        return (0..count).map(places).filter(|p| p.iter().any(|&x| x != 0.5)).map(at).collect();
    }
    // Kronecker's sequence, which fills any box evenly, pushed out to reach its faces.
    let root = (0..20).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (cells.len() + 1) as f64));
    corners.extend((1..=most.saturating_sub(corners.len())).map(|index| {
        let place = |(axis, &cells): (i32, &usize)| {
            let even = (0.5 + index as f64 / root.powi(axis)).fract();
            (even * (cells as f64 + 1.0) - 0.5).clamp(0.0, cells as f64) / cells.max(1) as f64
        };
        at((1..).zip(&cells).map(place).collect())
    }));
    corners
}
