//! One Runge-Kutta step.

// See `view`.
#![allow(unsafe_code)]

use num_complex::Complex64;

use super::bands::Bands;
use super::view::View;
use crate::base::lanes::{Lanes, Pair};
use crate::propagate::Direction;

impl<L: Lanes, const C: usize> Bands<L, C> {
    /// y − i·share·v
    #[inline(always)]
    fn kick(&self, y: Pair<L>, share: f64, v: Pair<L>) -> Pair<L> {
        let (l, share) = (self.lanes, self.lanes.splat(share));
        [l.mul_add(share, v[1], y[0]), l.mul_sub(share, v[0], y[1])]
    }

    /// Takes `from` to `to`, which may be the same block, and leaves the value halfway in `centre`.
    pub fn integrate(
        &mut self,
        direction: Direction,
        drive: &[Complex64],
        [from, centre, to]: [View<L, C>; 3],
        [stage, base, sum]: [View<L, C>; 3],
    ) {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                let (from, centre, to) =
                    (self.checked(from), self.checked(centre), self.checked(to));
                let (stage, base, sum) =
                    (self.checked(stage), self.checked(base), self.checked(sum));
                // SAFETY: the views are checked, and the rows and offsets are these bands' own.
                unsafe {
                    self.set_drive(direction, drive);
                    let turns = self.half_turns(direction);
                    for ((row, values), &turn) in self.vectors().zip(turns) {
                        let slopes = self.apply(0, from, row, values);
                        let (from, base, sum, stage) =
                            (from.at(row), base.at(row), sum.at(row), stage.at(row));
                        for (c, v) in slopes.into_iter().enumerate() {
                            let (y, v) = (l.times(turn, from.get(c)), l.times(turn, v));
                            base.set(c, y);
                            sum.set(c, self.kick(y, 1.0 / 6.0, v));
                            stage.set(c, self.kick(y, 0.5, v));
                        }
                    }
                    for (row, values) in self.vectors() {
                        let slopes = self.apply(1, stage, row, values);
                        let (base, sum, centre) = (base.at(row), sum.at(row), centre.at(row));
                        for (c, v) in slopes.into_iter().enumerate() {
                            sum.set(c, self.kick(sum.get(c), 1.0 / 3.0, v));
                            centre.set(c, self.kick(base.get(c), 0.5, v));
                        }
                    }
                    for ((row, values), &turn) in self.vectors().zip(turns) {
                        let slopes = self.apply(1, centre, row, values);
                        let (base, sum) = (base.at(row), sum.at(row));
                        for (c, v) in slopes.into_iter().enumerate() {
                            sum.set(c, self.kick(sum.get(c), 1.0 / 3.0, v));
                            base.set(c, l.times(turn, self.kick(base.get(c), 1.0, v)));
                        }
                    }
                    let half = l.splat(0.5);
                    for ((row, values), &turn) in self.vectors().zip(turns) {
                        let slopes = self.apply(2, base, row, values);
                        let (to, sum, stage, centre) =
                            (to.at(row), sum.at(row), stage.at(row), centre.at(row));
                        for (c, v) in slopes.into_iter().enumerate() {
                            to.set(c, self.kick(l.times(turn, sum.get(c)), 1.0 / 6.0, v));
                            // The two middle stages err in opposite ways.
                            let (a, b) = (stage.get(c), centre.get(c));
                            centre.set(
                                c,
                                [l.mul(half, l.add(a[0], b[0])), l.mul(half, l.add(a[1], b[1]))],
                            );
                        }
                    }
                }
            },
        );
    }

    /// Euler's half step, from each start to its centre.
    pub fn predict(&mut self, drive: &[Complex64], blocks: [[View<L, C>; 2]; 2]) {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                // SAFETY: the views are checked, and the rows and offsets are these bands' own.
                unsafe {
                    self.set_drive(Direction::Forward, drive);
                    for [start, centre] in blocks {
                        let (start, centre) = (self.checked(start), self.checked(centre));
                        for ((row, values), &turn) in
                            self.vectors().zip(self.half_turns(Direction::Forward))
                        {
                            let slopes = self.apply(0, start, row, values);
                            let (start, centre) = (start.at(row), centre.at(row));
                            for (c, v) in slopes.into_iter().enumerate() {
                                centre.set(c, l.times(turn, self.kick(start.get(c), 0.5, v)));
                            }
                        }
                    }
                }
            },
        );
    }
}
