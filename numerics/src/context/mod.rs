//! A gate's error among everything else that plays on a chip, from small clusters of modes.
//!
//! For a gate G on the qubits Q, and the evolution U of the whole chip while it plays,
//!
//! e = 1 − mean_r Σ_r′ |Σ_a ⟨G a, r′| U |a, r⟩ / d|²,
//!
//! where a runs over the d computational states of Q, r over those of the other qubits, and r′ over
//! all their levels. So e is the infidelity of the process that U is to Q alone. That process is
//! simulated for Q by itself, and again with each neighbour. What each neighbour changes is then
//! composed, so that coherent errors add as amplitudes.

mod chip;
mod clusters;
mod collision;
mod dressing;
mod errors;
mod process;
mod run;
mod score;
mod verdict;

pub use chip::{Chip, Cluster, Cut, Link};
pub use clusters::{Clusters, Context};
pub use collision::Collision;
pub use errors::{InContext, MOST_GATE_STATES};
pub use run::excerpt;
pub use score::{Score, Tone, Window};
pub use verdict::{hold_to_goals, summed};
