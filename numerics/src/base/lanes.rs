//! One instruction set at one precision, behind the few operations that the kernels need.

use std::marker::PhantomData;

use bytemuck::Pod;
use num_complex::Complex64;
use pulp::{Arch, Simd};

pub trait Lanes: Copy + Send + Sync + 'static {
    type Real: Pod + Send + Sync;
    type Vector: Pod + Send + Sync;
    const WIDTH: usize = size_of::<Self::Vector>() / size_of::<Self::Real>();
    /// Far below rounding, yet its square is no denormal: those slow some processors a hundredfold.
    const FLOOR: f64;

    fn real(value: f64) -> Self::Real;
    fn widen(value: Self::Real) -> f64;
    fn broadcast(self, value: Self::Real) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// c + a·b
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// c − a·b
    fn mul_sub(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn sum(self, a: Self::Vector) -> f64;
    /// Runs `kernel` with this instruction set enabled. It must be inlined whole.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn splat(self, value: f64) -> Self::Vector {
        self.broadcast(Self::real(value))
    }

    #[inline(always)]
    fn times(self, a: Pair<Self>, b: Pair<Self>) -> Pair<Self> {
        [
            self.mul_sub(a[1], b[1], self.mul(a[0], b[0])),
            self.mul_add(a[1], b[0], self.mul(a[0], b[1])),
        ]
    }

    /// conj(a)·b
    #[inline(always)]
    fn conj_times(self, a: Pair<Self>, b: Pair<Self>) -> Pair<Self> {
        [
            self.mul_add(a[1], b[1], self.mul(a[0], b[0])),
            self.mul_sub(a[1], b[0], self.mul(a[0], b[1])),
        ]
    }

    /// c + a·b
    #[inline(always)]
    fn times_add(self, a: Pair<Self>, b: Pair<Self>, c: Pair<Self>) -> Pair<Self> {
        [
            self.mul_sub(a[1], b[1], self.mul_add(a[0], b[0], c[0])),
            self.mul_add(a[1], b[0], self.mul_add(a[0], b[1], c[1])),
        ]
    }

    /// c + conj(a)·b
    #[inline(always)]
    fn conj_times_add(self, a: Pair<Self>, b: Pair<Self>, c: Pair<Self>) -> Pair<Self> {
        [
            self.mul_add(a[1], b[1], self.mul_add(a[0], b[0], c[0])),
            self.mul_sub(a[1], b[0], self.mul_add(a[0], b[1], c[1])),
        ]
    }

    /// c − conj(a)·b
    #[inline(always)]
    fn conj_times_sub(self, a: Pair<Self>, b: Pair<Self>, c: Pair<Self>) -> Pair<Self> {
        [
            self.mul_sub(a[1], b[1], self.mul_sub(a[0], b[0], c[0])),
            self.mul_add(a[1], b[0], self.mul_sub(a[0], b[1], c[1])),
        ]
    }
}

/// Real and imaginary parts.
pub type Pair<L> = [<L as Lanes>::Vector; 2];

#[derive(Clone, Copy)]
pub struct Packed<S, T>(S, PhantomData<T>);

impl<S, T> Packed<S, T> {
    pub fn new(simd: S) -> Self {
        Self(simd, PhantomData)
    }
}

macro_rules! lanes {
    ($real:ty, $vector:ident, $floor:expr, $splat:ident, $add:ident, $sub:ident, $mul:ident,
     $mul_add:ident, $mul_sub:ident, $sum:ident) => {
        impl<S: Simd> Lanes for Packed<S, $real> {
            type Real = $real;
            type Vector = S::$vector;
            const FLOOR: f64 = $floor;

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
                self.0.$splat(value)
            }
            #[inline(always)]
            fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                self.0.$add(a, b)
            }
            #[inline(always)]
            fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                self.0.$sub(a, b)
            }
            #[inline(always)]
            fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
                self.0.$mul(a, b)
            }
            #[inline(always)]
            fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
                self.0.$mul_add(a, b, c)
            }
            #[inline(always)]
            fn mul_sub(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
                self.0.$mul_sub(a, b, c)
            }
            #[inline(always)]
            fn sum(self, a: Self::Vector) -> f64 {
                self.0.$sum(a).into()
            }
            #[inline(always)]
            fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
                self.0.vectorize(kernel)
            }
        }
    };
}

#[rustfmt::skip]
lanes!(f32, f32s, 1e-12, splat_f32s, add_f32s, sub_f32s, mul_f32s, mul_add_e_f32s,
       negate_mul_add_e_f32s, reduce_sum_f32s);
#[rustfmt::skip]
lanes!(f64, f64s, 1e-100, splat_f64s, add_f64s, sub_f64s, mul_f64s, mul_add_e_f64s,
       negate_mul_add_e_f64s, reduce_sum_f64s);

/// Zeroed reals that start on a cache line, with `halo` readable zeros on either side.
pub struct Buffer<T> {
    storage: Vec<T>,
    start: usize,
    len: usize,
    halo: usize,
}

impl<T: Pod> Buffer<T> {
    pub fn new(len: usize) -> Self {
        Self::with_halo(len, 0)
    }

    pub fn with_halo(len: usize, halo: usize) -> Self {
        const LINE: usize = 64;
        let storage = vec![T::zeroed(); len + 2 * halo + LINE / size_of::<T>()];
        let misfit = storage[halo..].as_ptr().addr().wrapping_neg() % LINE;
        Self { start: halo + misfit / size_of::<T>(), storage, len, halo }
    }

    #[inline(always)]
    pub fn reals(&self) -> &[T] {
        &self.storage[self.start..][..self.len]
    }

    #[inline(always)]
    pub fn reals_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..][..self.len]
    }

    /// The reals as vectors, or as pairs of them.
    #[inline(always)]
    pub fn packed<V: Pod>(&self) -> &[V] {
        bytemuck::cast_slice(self.reals())
    }

    #[inline(always)]
    pub fn packed_mut<V: Pod>(&mut self) -> &mut [V] {
        bytemuck::cast_slice_mut(self.reals_mut())
    }

    #[inline(always)]
    pub fn with_halo_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start - self.halo..][..self.len + 2 * self.halo]
    }
}

/// Planes of one length, as a vector of each in turn.
pub fn interleave<L: Lanes>(planes: &[&[f64]]) -> Buffer<L::Real> {
    let mut buffer = Buffer::new(planes[0].len().next_multiple_of(L::WIDTH) * planes.len());
    let reals = buffer.reals_mut();
    for (index, plane) in planes.iter().enumerate() {
        for (row, &value) in plane.iter().enumerate() {
            reals[(row / L::WIDTH * planes.len() + index) * L::WIDTH + row % L::WIDTH] =
                L::real(value);
        }
    }
    buffer
}

/// Writes complex numbers as pairs of vectors.
pub fn pack<L: Lanes>(values: impl Iterator<Item = Complex64>, reals: &mut [L::Real]) {
    for (index, value) in values.enumerate() {
        let at = 2 * index - index % L::WIDTH;
        (reals[at], reals[at + L::WIDTH]) = (L::real(value.re), L::real(value.im));
    }
}

/// Every instruction set that this processor runs, with its name.
pub fn instruction_sets() -> Vec<(&'static str, Arch)> {
    let sets = [
        Some(("plain", Arch::Scalar)),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V3::try_new().map(|simd| ("AVX2", Arch::V3(simd))),
        #[cfg(target_arch = "x86_64")]
        pulp::x86::V4::try_new().map(|simd| ("AVX-512", Arch::V4(simd))),
        #[cfg(target_arch = "aarch64")]
        pulp::aarch64::Neon::try_new().map(|simd| ("NEON", Arch::Neon(simd))),
    ];
    sets.into_iter().flatten().collect()
}
