//! A smooth map from any value to one within a limit.

use num_complex::Complex64;

use crate::problem::Bound;

/// Up to this share of the limit, the limiter changes nothing.
const KNEE: f64 = 0.75;

#[derive(Clone, Copy)]
pub struct Limiter {
    pub bound: Bound,
    pub limit: f64,
}

/// A symmetric map of the plane: ∂I/∂I, ∂I/∂Q and ∂Q/∂Q.
pub type Slopes = [f64; 3];

impl Limiter {
    /// The limited value, and its derivative.
    pub fn apply(self, value: Complex64) -> (Complex64, Slopes) {
        if value.norm_sqr() <= (KNEE * self.limit).powi(2) {
            return (value, [1.0, 0.0, 1.0]);
        }
        match self.bound {
            Bound::Quadrature => {
                let [re, im] = [value.re, value.im].map(|part| curve(part.abs() / self.limit));
                (Complex64::new(value.re * re.0, value.im * im.0), [re.1, 0.0, im.1])
            }
            Bound::Modulus => {
                let (factor, slope) = curve(value.norm_sqr().sqrt() / self.limit);
                let (Complex64 { re, im }, radial) = (value, (slope - factor) / value.norm_sqr());
                let slopes =
                    [factor + radial * re * re, radial * re * im, factor + radial * im * im];
                (value * factor, slopes)
            }
        }
    }

    /// The inverse, stopping just short of the limit, where the slope would vanish.
    pub fn undo(self, sample: Complex64) -> Complex64 {
        let factor = |size: f64| match size / self.limit {
            size if size > KNEE => {
                let used = ((size - KNEE) / (1.0 - KNEE)).min(0.995);
                (KNEE + (1.0 - KNEE) * used / (1.0 - used * used).sqrt()) / size
            }
            _ => 1.0,
        };
        let Complex64 { re, im } = sample;
        match self.bound {
            Bound::Modulus => sample * factor(sample.norm_sqr().sqrt()),
            Bound::Quadrature => Complex64::new(re * factor(re.abs()), im * factor(im.abs())),
        }
    }
}

/// A C² map from sizes to sizes under 1, both in limits: its factor on `size`, and its slope.
fn curve(size: f64) -> (f64, f64) {
    if size <= KNEE {
        return (1.0, 1.0);
    }
    let excess = (size - KNEE) / (1.0 - KNEE);
    let shrink = (1.0 + excess * excess).sqrt().recip();
    ((KNEE + (1.0 - KNEE) * excess * shrink) / size, shrink.powi(3))
}
