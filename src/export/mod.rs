//! The AWG vendors' own waveform files.
