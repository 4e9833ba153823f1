//! Gates one after another, on carriers that run freely from t = 0.
//!
//! Each mode has a frame f and a pending phase φ: what has been played, followed by exp(−i Σ φ n),
//! is the circuit so far. The mode's *angle* is θ(t) = 2π f t − φ.

mod assemble;
mod circuit;
mod clip;
mod correct;
mod diagnosis;
mod note;
mod part;
mod play;
mod predistortion;
mod rule;
mod schedule;
mod setting;
mod tail;
mod tiling;
mod timeline;

pub use assemble::{Assembly, assemble, product, require_within};
pub use clip::Clip;
pub use correct::Correction;
pub use diagnosis::{causes, idle_error};
pub use note::start_note;
pub use part::Part;
pub use rule::{StartRule, frames};
pub use schedule::{Mend, Placed, mend_notes};
pub use setting::{Each, Setting, Step};
pub use tail::Tail;
pub use timeline::{Timeline, turned};
