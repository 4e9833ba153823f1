//! Sweeps, and derivatives by the drive.

use std::array::from_fn;

use num_complex::Complex64;

use super::view::{View, vector_at};
use super::{Banded, Source};
use crate::dynamics::{Differentiable, Direction, Exposure, NODES, Penalty, Slot};
use crate::lanes::Lanes;
use crate::linalg::{I, ZERO};
use crate::{Control, Error};

impl<L: Lanes, const C: usize> Banded<L, C> {
    /// `weight` · ∂/∂w of Re tr(Λ† (−iV) Y), for each port.
    pub(super) fn contract(
        &self,
        costate: View<L>,
        state: View<L>,
        weight: f64,
        out: &mut [Complex64],
    ) {
        let l = self.lanes;
        out.fill(ZERO);
        l.run(
            #[inline(always)]
            || {
                for (index, diagonal) in self.diagonals.iter().enumerate() {
                    let (Source::Port(port) | Source::ConjugatePort(port)) = diagonal.source else {
                        continue;
                    };
                    let mut total = [l.splat(0.0); 2];
                    if index < self.real_diagonals {
                        for row in self.vector_rows() {
                            let mut im = l.splat(0.0);
                            for c in 0..C {
                                let (a, b) =
                                    (costate.get(c, row), state.shifted(c, row, diagonal.offset));
                                im = l.mul_sub(a[1], b[0], l.mul_add(a[0], b[1], im));
                            }
                            total[1] =
                                l.mul_add(vector_at::<L>(&diagonal.values, row), im, total[1]);
                        }
                        out[port].re += weight * l.sum(total[1]);
                        continue;
                    }
                    for row in self.vector_rows() {
                        let mut dot = [l.splat(0.0); 2];
                        for c in 0..C {
                            let shifted = state.shifted(c, row, diagonal.offset);
                            dot = l.conj_times_add(costate.get(c, row), shifted, dot);
                        }
                        let values = vector_at::<L>(&diagonal.values, row);
                        total = [
                            l.mul_add(values, dot[0], total[0]),
                            l.mul_add(values, dot[1], total[1]),
                        ];
                    }
                    let rate = -I * weight * Complex64::new(l.sum(total[0]), l.sum(total[1]));
                    out[port] +=
                        if diagonal.source == Source::Port(port) { rate.conj() } else { rate };
                }
            },
        );
    }

    fn forbidden_populations(&self, state: View<L>) -> [f64; C] {
        let l = self.lanes;
        l.run(
            #[inline(always)]
            || {
                let mut sums = [l.splat(0.0); C];
                for row in self.vector_rows() {
                    for (c, sum) in sums.iter_mut().enumerate() {
                        let [re, im] = state.get(c, row);
                        let density = l.mul_add(re, re, l.mul(im, im));
                        *sum = l.mul_add(vector_at::<L>(&self.forbidden, row), density, *sum);
                    }
                }
                let mut populations = [0.0; C];
                for (population, sum) in populations.iter_mut().zip(sums) {
                    *population = l.sum(sum);
                }
                populations
            },
        )
    }
}

impl<L: Lanes, const C: usize> Differentiable for Banded<L, C> {
    fn sweep(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        control: &Control,
    ) -> Result<Exposure, Error> {
        let [state, spare] = self.views(Slot::State);
        let mut exposure = Exposure::default();
        let steps = drive.len() / (NODES.len() * self.ports);
        if let Some(tape) = &mut self.tape {
            let block = 2 * C * self.rows;
            tape.reals_mut()[..block].copy_from_slice(&self.blocks.reals()[..block]);
        }
        for (index, drive) in drive.chunks_exact(NODES.len() * self.ports).enumerate() {
            control.check()?;
            let [from, centre] = self.taped(index).unwrap_or([state, spare]);
            let next = if index + 1 < steps { self.taped(index + 1) } else { None };
            let to = next.map_or(state, |[start, _]| start);
            self.integrate(Direction::Forward, drive, [from, centre, to]);
            for population in self.forbidden_populations(to) {
                exposure.cost += penalty.at(population).0;
                exposure.peak = exposure.peak.max(population);
            }
        }
        Ok(exposure)
    }

    fn gradient(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        let ([state, spare], [costate, costate_centre]) =
            (self.views(Slot::State), self.views(Slot::Reference));
        let (ports, stride) = (self.ports, NODES.len() * self.ports);
        let mut end = state;
        // Simpson's rule. The penalty's source commutes with no drive, but is a small jump: a step's
        // first node stands in for the last node of the step before.
        let last = derivative.len() - ports;
        self.contract(costate, end, self.step / 6.0, &mut derivative[last..]);
        for (index, drive) in drive.chunks_exact(stride).enumerate().rev() {
            control.check()?;
            let populations = self.forbidden_populations(end);
            self.add_forbidden(costate, from_fn(|c| penalty.at(populations[c]).1), end);
            self.integrate(Direction::Backward, drive, [costate, costate_centre, costate]);
            let [start, centre] = self.taped(index).unwrap_or_else(|| {
                self.integrate(Direction::Backward, drive, [state, spare, state]);
                [state, spare]
            });
            let first = index * stride;
            let (at_start, at_centre) = derivative[first..][..2 * ports].split_at_mut(ports);
            self.contract(costate_centre, centre, self.step * 2.0 / 3.0, at_centre);
            self.contract(costate, start, self.step / 6.0, at_start);
            if index > 0 {
                derivative.copy_within(first..first + ports, first - ports);
            }
            end = start;
        }
        Ok(())
    }
}
