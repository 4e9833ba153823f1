//! From one uniform grid to another, by C² cubic spline or by hold.

use num_complex::Complex64;
use splines::{Interpolation, Key, Spline};

use super::Samples;

/// Takes `values` as a signal at the centres of equal intervals, and gives its spline at the centres
/// of `count` equal intervals of the same span. With `vanishing`, the signal is taken as odd about
/// both ends, so that the spline is zero there; otherwise as even.
pub fn resample(values: &[Complex64], count: usize, vanishing: bool) -> Samples {
    if count == values.len() {
        return values.to_vec();
    }
    let places = (0..count).map(|k| (k as f64 + 0.5) * values.len() as f64 / count as f64 - 0.5);
    interpolate(values, places, if vanishing { -1.0 } else { 1.0 })
}

/// The signal made `factor` times as long about its middle, on the same grid.
pub fn stretch(values: &[Complex64], factor: f64) -> Samples {
    let middle = (values.len() as f64 - 1.0) / 2.0;
    interpolate(values, (0..values.len()).map(|k| middle + (k as f64 - middle) / factor), 1.0)
}

/// At `places`, counted in samples. Over one sample outside, it is zero.
fn interpolate(values: &[Complex64], places: impl Iterator<Item = f64>, parity: f64) -> Samples {
    let part =
        |part: fn(&Complex64) -> f64| spline(&values.iter().map(part).collect::<Vec<_>>(), parity);
    let (re, im) = (part(|value| value.re), part(|value| value.im));
    let at = |x| Complex64::new(re.sample(x).unwrap_or(0.0), im.sample(x).unwrap_or(0.0));
    places.map(at).collect()
}

/// The means of the piecewise-constant signal `values` over `count` equal intervals of its span.
pub fn hold(values: &[Complex64], count: usize) -> Samples {
    // In units of 1 / (count · n) of the span, every edge is a whole number.
    let n = values.len();
    let mean = |k: usize| {
        let (start, end) = (k * n, (k + 1) * n);
        let share = |j: usize| (end.min((j + 1) * count) - start.max(j * count)) as f64 / n as f64;
        (start / count..end.div_ceil(count)).map(|j| values[j] * share(j)).sum()
    };
    (0..count).map(mean).collect()
}

/// Knots at −1, 0, …, n: the outer two mirror their neighbours with the sign `parity`.
fn spline(y: &[f64], parity: f64) -> Spline<f64, f64> {
    let n = y.len();
    let value = |k: isize| match usize::try_from(k) {
        Ok(k) if k < n => y[k],
        Ok(_) => parity * y[n - 1],
        Err(_) => parity * y[0],
    };
    // Continuity of y″: m[k−1] + 4 m[k] + m[k+1] = 3 (y[k+1] − y[k−1]), with mirrored slopes.
    let mut pivots = vec![4.0; n];
    pivots[0] -= parity;
    pivots[n - 1] -= parity;
    let mut slopes: Vec<f64> =
        (0..n as isize).map(|k| 3.0 * (value(k + 1) - value(k - 1))).collect();
    for k in 1..n {
        pivots[k] -= 1.0 / pivots[k - 1];
        slopes[k] -= slopes[k - 1] / pivots[k - 1];
    }
    for k in (0..n).rev() {
        slopes[k] = (slopes[k] - slopes.get(k + 1).unwrap_or(&0.0)) / pivots[k];
    }
    let outer = [-parity * slopes[0], -parity * slopes[n - 1]];
    let all = [&outer[..1], &slopes, &outer[1..]].concat();
    let key = |(k, slope): (isize, f64)| {
        let handles = Interpolation::StrokeBezier(value(k) - slope / 3.0, value(k) + slope / 3.0);
        Key::new(k as f64, value(k), handles)
    };
    Spline::from_vec((-1..).zip(all).map(key).collect())
}
