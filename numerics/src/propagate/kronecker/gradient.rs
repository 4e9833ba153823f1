//! Sweeps, and derivatives by the drive.

use num_complex::Complex64;

use super::Kronecker;
use crate::base::interleaved::Complexes;
use crate::base::linalg::ZERO;
use crate::propagate::quadrature::from_edges;
use crate::propagate::{Differentiable, Direction, NODES, Penalty};
use crate::{Control, Error};

impl<L: Complexes> Differentiable for Kronecker<L> {
    fn sweep(&mut self, drive: &[Complex64], control: &Control) -> Result<(), Error> {
        let product = &*self.product;
        let (state, scratch) = (self.blocks[0].packed_mut(), self.scratch.packed_mut());
        let spare: &mut [L::Vector] = self.operators.packed_mut();
        let frame = product.rows + spare.len();
        let mut tape = self.tape.as_mut().map(|tape| tape.packed_mut().chunks_exact_mut(frame));
        self.exposures.iter_mut().for_each(Vec::clear);
        for drive in drive.chunks_exact(NODES.len() * product.ports) {
            control.check()?;
            let operators = tape.as_mut().and_then(Iterator::next).map_or(&mut *spare, |frame| {
                let (start, operators) = frame.split_at_mut(product.rows);
                start.copy_from_slice(state);
                operators
            });
            product.prepare(drive, operators, scratch);
            product.take(Direction::Forward, drive, operators, state);
            product.forbidden_populations(state, |column, population| {
                self.exposures[column].push(population);
            });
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
        let (product, [state, costate]) = (&*self.product, &mut self.blocks);
        let (state, costate) = (state.packed_mut(), costate.packed_mut());
        let (spare, scratch) = (self.operators.packed_mut(), self.scratch.packed_mut());
        let (ports, stride, frame) =
            (product.ports, NODES.len() * product.ports, product.rows + spare.len());
        let steps = drive.len() / stride;
        let mut rates = vec![ZERO; (steps + 1) * ports];
        product.rates([state, costate], false, &mut rates[steps * ports..]);
        let mut end = None;
        for (index, drive) in drive.chunks_exact(stride).enumerate().rev() {
            control.check()?;
            let slope = |column: usize| penalty.at(self.exposures[column][index]).1;
            product.add_forbidden(costate, slope, end.or(Some(state)));
            let (start, operators) = if let Some(tape) = &self.tape {
                let taped = tape.packed()[index * frame..][..frame].split_at(product.rows);
                end = Some(taped.0);
                taped
            } else {
                product.prepare(drive, spare, scratch);
                product.take(Direction::Backward, drive, spare, state);
                (&*state, &*spare)
            };
            product.take(Direction::Backward, drive, operators, costate);
            product.rates([start, costate], false, &mut rates[index * ports..]);
        }
        for ladder in product.ladders() {
            let turn = Complex64::cis(ladder.frame() * product.step / 2.0);
            let rate = |edge: usize| rates[edge * ports + ladder.port] * product.step;
            let by_steps = derivative.chunks_exact_mut(stride);
            for (by_nodes, nodes) in by_steps.zip(from_edges(steps, rate, Some(turn))) {
                for (node, part) in nodes.into_iter().enumerate() {
                    by_nodes[node * ports + ladder.port] = part;
                }
            }
        }
        Ok(())
    }
}
