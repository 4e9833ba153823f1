//! The banded kernel's unchecked loads and stores.

// Shifted loads are the kernel's whole cost, and bounds checks on them would double it.
#![allow(unsafe_code)]

use crate::lanes::{Buffer, Lanes, Pair};

/// A pointer to a whole block, with readable memory for the largest offset on either side.
#[derive(Clone, Copy)]
pub struct View<L: Lanes> {
    pub start: *mut L::Real,
    pub rows: usize,
}

impl<L: Lanes> View<L> {
    #[inline(always)]
    pub fn shifted(self, column: usize, row: usize, offset: isize) -> Pair<L> {
        // SAFETY: views are made only by `Banded::view` and `Banded::taped`, for whole blocks inside
        // the halos that `Banded::new` sized for every offset. The kernel's loops keep `column` under
        // `C`, and `row` a multiple of the width under `rows`.
        unsafe {
            let re = self.start.add(2 * column * self.rows + row).offset(offset);
            [
                re.cast::<L::Vector>().read_unaligned(),
                re.add(self.rows).cast::<L::Vector>().read_unaligned(),
            ]
        }
    }

    #[inline(always)]
    pub fn get(self, column: usize, row: usize) -> Pair<L> {
        self.shifted(column, row, 0)
    }

    #[inline(always)]
    pub fn set(self, column: usize, row: usize, value: Pair<L>) {
        // SAFETY: as in `shifted`; no reference to a block lives while a view of it is in use.
        unsafe {
            let re = self.start.add(2 * column * self.rows + row);
            re.cast::<L::Vector>().write_unaligned(value[0]);
            re.add(self.rows).cast::<L::Vector>().write_unaligned(value[1]);
        }
    }
}

/// The vector at `row` of a plane.
#[inline(always)]
pub fn vector_at<L: Lanes>(plane: &Buffer<L::Real>, row: usize) -> L::Vector {
    // SAFETY: planes have `rows` reals, and `row` is a multiple of the width under that.
    unsafe { plane.first().add(row).cast::<L::Vector>().read_unaligned() }
}
