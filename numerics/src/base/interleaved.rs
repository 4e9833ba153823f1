//! Vectors of whole complex numbers, each real part beside its imaginary one. A few columns of
//! states fill one of these, where they would leave a pair of vectors half empty.

use std::marker::PhantomData;
use std::slice::{from_mut, from_ref};

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use pulp::Simd;

use super::lanes::{Lanes, Packed};

/// The operations of [`Lanes`] act on the real and the imaginary parts alike.
pub trait Complexes: Lanes {
    const COLUMNS: usize = Self::WIDTH / 2;

    /// Each real part changes places with its imaginary part.
    fn swap(self, a: Self::Vector) -> Self::Vector;

    /// `re` in every real part, and `im` in every imaginary one.
    #[inline(always)]
    fn alternate(self, re: f64, im: f64) -> Self::Vector {
        let mut vector = Self::Vector::zeroed();
        for number in cast_slice_mut::<_, Self::Real>(from_mut(&mut vector)).chunks_exact_mut(2) {
            (number[0], number[1]) = (Self::real(re), Self::real(im));
        }
        vector
    }

    /// c + i·b
    #[inline(always)]
    fn add_i_times(self, b: Self::Vector, c: Self::Vector) -> Self::Vector {
        self.mul_add(self.alternate(-1.0, 1.0), self.swap(b), c)
    }

    /// c − i·b
    #[inline(always)]
    fn sub_i_times(self, b: Self::Vector, c: Self::Vector) -> Self::Vector {
        self.mul_sub(self.alternate(-1.0, 1.0), self.swap(b), c)
    }
}

#[derive(Clone, Copy)]
pub struct Interleaved<S, T>(S, PhantomData<T>);

impl<S, T> Interleaved<S, T> {
    pub fn new(simd: S) -> Self {
        Self(simd, PhantomData)
    }
}

/// A vector of complex numbers is one of reals, but two in plain code.
macro_rules! by_parts {
    ($real:ty, $($name:ident($($argument:ident),+)),+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self::Vector),+) -> Self::Vector {
            let (reals, mut result) = (Packed::<S, $real>::new(self.0), Self::Vector::zeroed());
            for (at, part) in cast_slice_mut(from_mut(&mut result)).iter_mut().enumerate() {
                *part = reals.$name($(cast_slice(from_ref(&$argument))[at]),+);
            }
            result
        }
    )+};
}

macro_rules! interleaved {
    ($real:ty, $vector:ident, $swap:ident) => {
        impl<S: Simd> Lanes for Interleaved<S, $real> {
            type Real = $real;
            type Vector = S::$vector;
            const FLOOR: f64 = Packed::<S, $real>::FLOOR;

            by_parts!($real, add(a, b), sub(a, b), mul(a, b), mul_add(a, b, c), mul_sub(a, b, c));

            #[inline(always)]
            fn real(value: f64) -> $real {
                value as $real
            }
            #[inline(always)]
            fn widen(value: $real) -> f64 {
                value.into()
            }
            #[inline(always)]
            fn broadcast(self, value: $real) -> Self::Vector {
                let (reals, mut result) = (Packed::<S, $real>::new(self.0), Self::Vector::zeroed());
                cast_slice_mut(from_mut(&mut result)).fill(reals.broadcast(value));
                result
            }
            #[inline(always)]
            fn sum(self, a: Self::Vector) -> f64 {
                let (reals, mut sum) = (Packed::<S, $real>::new(self.0), -0.0);
                for &part in cast_slice(from_ref(&a)) {
                    sum += reals.sum(part);
                }
                sum
            }
            #[inline(always)]
            fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
                self.0.vectorize(kernel)
            }
        }

        impl<S: Simd> Complexes for Interleaved<S, $real> {
            #[inline(always)]
            fn swap(self, a: Self::Vector) -> Self::Vector {
                self.0.$swap(a)
            }
        }
    };
}

interleaved!(f32, c32s, swap_re_im_c32s);
interleaved!(f64, c64s, swap_re_im_c64s);
