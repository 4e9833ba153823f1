//! Inner loops over vectors. They round alike on every instruction set.

use pulp::Arch;

use super::Scalar;

/// Independent sums, which the compiler can keep in vectors.
const SUMS: usize = 8;

/// a†b.
#[inline(always)]
pub fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<SUMS>(), b.as_chunks::<SUMS>());
    let mut sums = [T::zero(); SUMS];
    for (a, b) in a.iter().zip(b) {
        for k in 0..SUMS {
            sums[k] += a[k].conjugate() * b[k];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a.conjugate() * *b);
    sums.into_iter().chain(rest).fold(T::zero(), |sum, part| sum + part)
}

/// y += factor · x.
pub fn add_scaled<T: Scalar>(y: &mut [T], factor: T, x: &[T]) {
    Arch::new().dispatch(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * *x),
    );
}

/// (a, b) ← (cos·a − sin·b, sin·a + cos·b).
pub fn rotate<T: Scalar>(a: &mut [T], b: &mut [T], cos: f64, sin: f64) {
    Arch::new().dispatch(
        #[inline(always)]
        || {
            for (a, b) in a.iter_mut().zip(b) {
                (*a, *b) = (a.scale(cos) - b.scale(sin), a.scale(sin) + b.scale(cos));
            }
        },
    );
}
