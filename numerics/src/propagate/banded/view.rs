//! The banded kernel's shifted loads and stores, with one bounds check for a whole pass.

// Shifted loads are the kernel's whole cost, and a check on each costs half as much again.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::marker::PhantomData;

use crate::base::lanes::{Lanes, Pair};

/// A block of `C` columns, each a real and then an imaginary plane, with a halo on either side.
/// Views may overlap, as cells do.
#[derive(Clone, Copy)]
pub struct View<'a, L: Lanes, const C: usize> {
    /// Has `2 · C · rows + halo` cells from here on, and `halo` before.
    first: *mut L::Real,
    rows: usize,
    halo: usize,
    cells: PhantomData<&'a [Cell<L::Real>]>,
}

/// One vector of rows, which lies within its view in every plane.
#[derive(Clone, Copy)]
pub struct Rows<'a, L: Lanes, const C: usize> {
    first: *mut L::Real,
    plane: usize,
    view: PhantomData<&'a [Cell<L::Real>]>,
}

impl<'a, L: Lanes, const C: usize> View<'a, L, C> {
    /// Block `index` of `blocks`, which has a `halo` before its first block and after its last.
    #[inline(always)]
    pub fn new(blocks: &'a [Cell<L::Real>], index: usize, rows: usize, halo: usize) -> Self {
        assert!(C > 0 && (L::WIDTH..=blocks.len() / C).contains(&rows) && halo <= blocks.len());
        let reals = &blocks[index * 2 * C * rows..][..2 * (C * rows + halo)];
        let first = reals.as_ptr().wrapping_add(halo).cast::<L::Real>().cast_mut();
        Self { first, rows, halo, cells: PhantomData }
    }

    /// This view, or a panic unless it has these `rows` and at least this `halo`.
    #[inline(always)]
    pub fn checked(self, rows: usize, halo: usize) -> Self {
        assert!(self.rows == rows && self.halo >= halo);
        Self { rows, ..self }
    }

    /// # Safety
    ///
    /// A whole vector must lie between `row` and the view's rows.
    #[inline(always)]
    pub unsafe fn at(self, row: usize) -> Rows<'a, L, C> {
        Rows { first: self.first.wrapping_add(row), plane: self.rows, view: PhantomData }
    }

    /// # Safety
    ///
    /// As for `at`, and `offset` must lie within the view's halo.
    #[inline(always)]
    pub unsafe fn shifted(self, row: usize, offset: isize) -> Rows<'a, L, C> {
        let first = self.first.wrapping_add(row).wrapping_offset(offset);
        Rows { first, plane: self.rows, view: PhantomData }
    }
}

impl<L: Lanes, const C: usize> Rows<'_, L, C> {
    #[inline(always)]
    fn places(self, column: usize) -> [*mut L::Vector; 2] {
        assert!(column < C);
        let re = self.first.wrapping_add(2 * column * self.plane);
        [re.cast(), re.wrapping_add(self.plane).cast()]
    }

    #[inline(always)]
    pub fn get(self, column: usize) -> Pair<L> {
        let [re, im] = self.places(column);
        // SAFETY: by the contract of `at` and `shifted`, both vectors lie within the view's cells,
        // which are borrowed for as long as this lives. Any bits are a vector.
        unsafe { [re.read_unaligned(), im.read_unaligned()] }
    }

    #[inline(always)]
    pub fn set(self, column: usize, value: Pair<L>) {
        let [re, im] = self.places(column);
        // SAFETY: as in `get`. Cells may be written through a shared reference, and are not `Sync`.
        unsafe {
            re.write_unaligned(value[0]);
            im.write_unaligned(value[1]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::lanes::Packed;

    type Plain<'a> = View<'a, Packed<pulp::Scalar, f64>, 2>;

    #[test]
    fn a_view_reaches_its_halos_and_no_further() {
        let cells: Vec<_> = (0..14).map(|k| Cell::new(f64::from(k))).collect();
        let view = Plain::new(&cells, 0, 3, 1);
        // SAFETY: the rows are under 3, and the offsets at most 1.
        let (first, last) = unsafe { (view.shifted(0, -1), view.shifted(2, 1)) };
        assert_eq!((first.get(0), last.get(1)), ([0.0, 3.0], [10.0, 13.0]));
        let faults: [&dyn Fn(); 4] =
            [&|| _ = view.checked(4, 1), &|| _ = view.checked(3, 2), &|| _ = first.get(2), &|| {
                _ = Plain::new(&cells, 1, 3, 1)
            }];
        for fault in faults {
            assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(fault)).is_err());
        }
    }
}
