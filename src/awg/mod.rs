//! From a smooth pulse to samples, and from samples to the signal on the line.

/// One channel's samples as I + iQ, in full scales. A real channel has Q = 0.
pub type Samples = Vec<num_complex::Complex64>;
