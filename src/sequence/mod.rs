//! Gates one after another, on carriers that run freely from t = 0.
//!
//! Each mode has a frame f and a pending phase φ: what has been played, followed by exp(−i Σ φ n),
//! is the circuit so far. The mode's *angle* is θ(t) = 2π f t − φ.

mod clip;
mod note;
mod rule;
mod tail;
mod timeline;

pub use clip::Clip;
pub use note::start_note;
pub use rule::{StartRule, frames};
pub use tail::Tail;
pub use timeline::{Timeline, turned};
