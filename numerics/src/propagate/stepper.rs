//! What every propagation kernel does for its tile of columns.

use num_complex::Complex64;

use crate::{Control, Error};

/// The times of a step at which the ports' coefficients are given, as fractions of it.
pub const NODES: [f64; 3] = [0.0, 0.5, 1.0];
/// Their weights in an integral over the step.
pub const SIMPSON: [f64; 3] = [1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0];

/// The two blocks of states that a stepper holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Y.
    State,
    /// RIGA's reference Ȳ, or the costate Λ of a gradient.
    Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    /// The adjoint of the forward step.
    Backward,
}

/// A running cost Σ_steps Σ_columns weight · (√p − √free)₊² on the forbidden population p.
#[derive(Clone, Copy, Debug, Default)]
pub struct Penalty {
    pub weight: f64,
    pub free: f64,
}

impl Penalty {
    /// The cost at population `p`, and its derivative.
    pub fn at(&self, p: f64) -> (f64, f64) {
        if p <= self.free {
            return (0.0, 0.0);
        }
        let excess = p.sqrt() - self.free.sqrt();
        (self.weight * excess * excess, self.weight * excess / p.sqrt())
    }
}

/// A *step's drive* is the coefficient w of each port at each node, node by node; a sweep's drive is
/// one step's after another. Derivatives have the same layout, as ∂/∂Re w + i ∂/∂Im w.
pub trait Stepper: Send + Sync {
    /// Sets a slot from lab states, column by column.
    fn load(&mut self, slot: Slot, columns: &[Complex64]);

    fn read(&self, slot: Slot, columns: &mut [Complex64]);

    fn step(&mut self, slot: Slot, direction: Direction, drive: &[Complex64]);

    /// Multiplies the forbidden amplitudes by `factor`.
    fn absorb(&mut self, slot: Slot, factor: f64);

    /// A forward step that leaves `survival` of the forbidden amplitudes.
    fn advance(&mut self, slot: Slot, drive: &[Complex64], survival: f64) {
        self.step(slot, Direction::Forward, drive);
        self.absorb(slot, survival);
    }

    /// The derivative of Re tr(Ȳ† Y) after the coming step by the drive that Y gets in it, where
    /// Ȳ gets `drive`: the step's length times RIGA's Re tr(Ȳ† S Y) at its centre.
    fn feedback(&mut self, drive: &[Complex64], derivative: &mut [Complex64]);
}

/// A stepper that refinement can take gradients through.
pub trait Differentiable: Stepper {
    /// Takes the state through a whole sweep.
    fn sweep(&mut self, drive: &[Complex64], control: &Control) -> Result<(), Error>;

    /// The forbidden population of one of the tile's columns after each step of the last `sweep`.
    /// Empty where no state is forbidden.
    fn exposures(&self, _column: usize) -> &[f64] {
        &[]
    }

    /// After `sweep`, with Λ loaded as the reference: the derivative of Re tr(Λ† Y(T)) plus half
    /// the running cost. Both slots are used up.
    fn gradient(
        &mut self,
        drive: &[Complex64],
        penalty: Penalty,
        derivative: &mut [Complex64],
        control: &Control,
    ) -> Result<(), Error>;
}
