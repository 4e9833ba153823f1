//! The banded kernel's shifted loads and stores, with one bounds check for all of a tile's columns.

// Shifted loads are the kernel's whole cost, and a check on each would double it.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::marker::PhantomData;

use crate::base::lanes::{Lanes, Pair};

/// A block of `C` columns, each a real and then an imaginary plane, with a halo on either side.
/// Views may overlap, as cells do.
#[derive(Clone, Copy)]
pub struct View<'a, L: Lanes, const C: usize> {
    /// Holds at least `2 · (C · rows + halo)` reals.
    reals: &'a [Cell<L::Real>],
    rows: usize,
    halo: usize,
    /// The last position from which a vector lies within `reals` in every plane.
    last: usize,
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
        Self { reals, rows, halo, last: rows + 2 * halo - L::WIDTH }
    }

    #[inline(always)]
    pub fn at(self, row: usize) -> Rows<'a, L, C> {
        self.shifted(row, 0)
    }

    #[inline(always)]
    pub fn shifted(self, row: usize, offset: isize) -> Rows<'a, L, C> {
        let position = self.halo.wrapping_add(row).wrapping_add_signed(offset);
        assert!(position <= self.last);
        let first = self.reals.as_ptr().wrapping_add(position).cast::<L::Real>().cast_mut();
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
        // SAFETY: `shifted` and `places` have checked that both vectors lie within the view's cells,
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
        assert_eq!(
            (view.shifted(0, -1).get(0), view.shifted(2, 1).get(1)),
            ([0.0, 3.0], [10.0, 13.0])
        );
        let faults: [&dyn Fn(); 4] = [
            &|| _ = view.shifted(0, -2),
            &|| _ = view.shifted(2, 2),
            &|| _ = view.at(0).get(2),
            &|| _ = Plain::new(&cells, 1, 3, 1),
        ];
        for fault in faults {
            assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(fault)).is_err());
        }
    }
}
