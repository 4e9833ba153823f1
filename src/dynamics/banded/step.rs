//! One Runge-Kutta step.

use num_complex::Complex64;

use super::view::{View, vector_at};
use super::{Banded, Block, Source};
use crate::dynamics::Direction;
use crate::lanes::{Lanes, Pair};

impl<L: Lanes, const C: usize> Banded<L, C> {
    #[inline(always)]
    pub(super) fn set_drive(&mut self, direction: Direction, drive: &[Complex64]) {
        let step = if direction == Direction::Forward { self.step } else { -self.step };
        for diagonal in &mut self.diagonals {
            for (stage, scalar) in diagonal.scalars.iter_mut().enumerate() {
                let node = if direction == Direction::Forward { stage } else { 2 - stage };
                let w = match diagonal.source {
                    Source::Drift => Complex64::ONE,
                    Source::Port(port) => drive[node * self.ports + port],
                    Source::ConjugatePort(port) => drive[node * self.ports + port].conj(),
                };
                *scalar = [L::real(step * w.re), L::real(step * w.im)];
            }
        }
    }

    /// One vector of rows of h·V(node)·y, where V is all of H but the drift's diagonal.
    #[inline(always)]
    pub(super) fn apply(&self, node: usize, y: View<L>, row: usize) -> [Pair<L>; C] {
        let l = self.lanes;
        let mut sums = [[l.splat(0.0); 2]; C];
        let (real, complex) = self.diagonals.split_at(self.real_diagonals);
        for diagonal in real {
            let entry = l
                .mul(vector_at::<L>(&diagonal.values, row), l.broadcast(diagonal.scalars[node][0]));
            for (column, sum) in sums.iter_mut().enumerate() {
                let [re, im] = y.shifted(column, row, diagonal.offset);
                *sum = [l.mul_add(entry, re, sum[0]), l.mul_add(entry, im, sum[1])];
            }
        }
        for diagonal in complex {
            let (values, [re, im]) =
                (vector_at::<L>(&diagonal.values, row), diagonal.scalars[node]);
            let entry = [l.mul(values, l.broadcast(re)), l.mul(values, l.broadcast(im))];
            for (column, sum) in sums.iter_mut().enumerate() {
                *sum = l.times_add(entry, y.shifted(column, row, diagonal.offset), *sum);
            }
        }
        sums
    }

    /// y − i·share·v
    #[inline(always)]
    pub(super) fn kick(&self, y: Pair<L>, share: f64, v: Pair<L>) -> Pair<L> {
        let (l, share) = (self.lanes, self.lanes.splat(share));
        [l.mul_add(share, v[1], y[0]), l.mul_sub(share, v[0], y[1])]
    }

    /// Takes `from` to `to`, which may be the same block, and leaves the value halfway in `centre`.
    #[inline(always)]
    fn runge_kutta(&mut self, direction: Direction, from: View<L>, centre: View<L>, to: View<L>) {
        let (stage, base, sum) =
            (self.view(Block::Stage), self.view(Block::Base), self.view(Block::Sum));
        let (l, turns) = (self.lanes, self.half_turns[direction as usize].packed::<Pair<L>>());
        for (row, &turn) in self.vector_rows().zip(turns) {
            for (c, v) in self.apply(0, from, row).into_iter().enumerate() {
                let (y, v) = (l.times(turn, from.get(c, row)), l.times(turn, v));
                base.set(c, row, y);
                sum.set(c, row, self.kick(y, 1.0 / 6.0, v));
                stage.set(c, row, self.kick(y, 0.5, v));
            }
        }
        for row in self.vector_rows() {
            for (c, v) in self.apply(1, stage, row).into_iter().enumerate() {
                sum.set(c, row, self.kick(sum.get(c, row), 1.0 / 3.0, v));
                centre.set(c, row, self.kick(base.get(c, row), 0.5, v));
            }
        }
        for (row, &turn) in self.vector_rows().zip(turns) {
            for (c, v) in self.apply(1, centre, row).into_iter().enumerate() {
                sum.set(c, row, self.kick(sum.get(c, row), 1.0 / 3.0, v));
                base.set(c, row, l.times(turn, self.kick(base.get(c, row), 1.0, v)));
            }
        }
        let half = l.splat(0.5);
        for (row, &turn) in self.vector_rows().zip(turns) {
            for (c, v) in self.apply(2, base, row).into_iter().enumerate() {
                to.set(c, row, self.kick(l.times(turn, sum.get(c, row)), 1.0 / 6.0, v));
                // The two middle stages err in opposite ways.
                let (a, b) = (stage.get(c, row), centre.get(c, row));
                centre.set(
                    c,
                    row,
                    [l.mul(half, l.add(a[0], b[0])), l.mul(half, l.add(a[1], b[1]))],
                );
            }
        }
    }

    /// One compiled copy of the step serves every caller.
    pub(super) fn integrate(
        &mut self,
        direction: Direction,
        drive: &[Complex64],
        [from, centre, to]: [View<L>; 3],
    ) {
        self.lanes.run(
            #[inline(always)]
            || {
                self.set_drive(direction, drive);
                self.runge_kutta(direction, from, centre, to);
            },
        );
    }
}
