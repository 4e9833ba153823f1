//! What a sequence asks for: its steps, where they are played, and to which goals.

use crate::context::Chip;

/// Unless it is stated, a gate's goal in context is this many times its own.
const LOOSER: f64 = 10.0;

/// The goal of each window's error in context.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Each {
    None,
    Stated(f64),
    /// From each gate's own goal, and for a wait the loosest of those.
    FromGates,
}

impl Each {
    /// Of a gate whose `own` goal is this.
    pub fn goal(self, own: f64) -> f64 {
        match self {
            Self::None => f64::INFINITY,
            Self::Stated(goal) => goal,
            Self::FromGates => (LOOSER * own).min(1.0),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Step {
    /// These parts, together, once all that came before has ended.
    Play(Vec<usize>),
    /// This part at this time, or as soon after as its own modes are free, whatever the others do.
    /// On each mode the steps must be in the order of time.
    Start(usize, f64),
    /// exp(i angle n) on each of these modes.
    Rz(Vec<(usize, f64)>),
    Wait(f64),
}

impl Step {
    pub fn played(&self) -> &[usize] {
        match self {
            Self::Play(parts) => parts,
            Self::Start(part, _) => std::slice::from_ref(part),
            Self::Rz(_) | Self::Wait(_) => &[],
        }
    }
}

/// Where a sequence is played.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// It has all the parts' modes and channels.
    pub chip: &'a Chip,
    /// By mode, in GHz.
    pub frames: &'a [f64],
    /// No step may end later.
    pub longest: f64,
    pub each: Each,
    /// The qubits that are there only as the surroundings of those that wait, ascending.
    pub bystanders: &'a [usize],
}
