//! Sweeps, and derivatives by the drive.

use std::array::from_fn;

use num_complex::Complex64;

use super::{Banded, Blocks};
use crate::base::lanes::Lanes;
use crate::propagate::{Differentiable, Direction, NODES, Penalty, Slot};
use crate::{Control, Error};

impl<L: Lanes, const C: usize> Differentiable for Banded<L, C> {
    fn sweep(&mut self, drive: &[Complex64], control: &Control) -> Result<(), Error> {
        let bands = &mut self.bands;
        self.exposures.iter_mut().for_each(Vec::clear);
        let steps = drive.len() / (NODES.len() * bands.ports);
        if let Some(tape) = &mut self.tape {
            let block = 2 * C * bands.extent().0;
            tape.reals_mut()[..block].copy_from_slice(&self.blocks.reals()[..block]);
        }
        let tape = self.tape.as_mut().map(|tape| Blocks::of(tape, bands));
        let blocks = Blocks::of(&mut self.blocks, bands);
        let ([state, spare], scratch) = (blocks.slot(Slot::State), blocks.scratch());
        for (index, drive) in drive.chunks_exact(NODES.len() * bands.ports).enumerate() {
            control.check()?;
            let [from, centre] = tape.map_or([state, spare], |tape| tape.taped(index));
            let to =
                tape.filter(|_| index + 1 < steps).map_or(state, |tape| tape.taped(index + 1)[0]);
            bands.integrate(Direction::Forward, drive, [from, centre, to], scratch);
            for (population, kept) in
                bands.forbidden_populations(to).into_iter().zip(&mut self.exposures)
            {
                kept.push(population);
            }
        }
        Ok(())
    }

    fn exposures(&self, column: usize) -> &[f64] {
        &self.exposures[column]
    }

    fn gradient(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error> {
        let bands = &mut self.bands;
        let tape = self.tape.as_mut().map(|tape| Blocks::of(tape, bands));
        let blocks = Blocks::of(&mut self.blocks, bands);
        let ([state, spare], scratch) = (blocks.slot(Slot::State), blocks.scratch());
        let [costate, costate_centre] = blocks.slot(Slot::Reference);
        let (ports, stride) = (bands.ports, NODES.len() * bands.ports);
        let mut end = state;
        // Simpson's rule. The penalty's source commutes with no drive, but is a small jump: a step's
        // first node stands in for the last node of the step before.
        let last = derivative.len() - ports;
        bands.contract(costate, end, bands.step / 6.0, &mut derivative[last..]);
        for (index, drive) in drive.chunks_exact(stride).enumerate().rev() {
            control.check()?;
            bands.add_forbidden(costate, from_fn(|c| penalty.at(self.exposures[c][index]).1), end);
            bands.integrate(
                Direction::Backward,
                drive,
                [costate, costate_centre, costate],
                scratch,
            );
            let [start, centre] = tape.map(|tape| tape.taped(index)).unwrap_or_else(|| {
                bands.integrate(Direction::Backward, drive, [state, spare, state], scratch);
                [state, spare]
            });
            let first = index * stride;
            let (at_start, at_centre) = derivative[first..][..2 * ports].split_at_mut(ports);
            bands.contract(costate_centre, centre, bands.step * 2.0 / 3.0, at_centre);
            bands.contract(costate, start, bands.step / 6.0, at_start);
            if index > 0 {
                derivative.copy_within(first..first + ports, first - ports);
            }
            end = start;
        }
        Ok(())
    }
}
