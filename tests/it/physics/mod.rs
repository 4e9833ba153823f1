//! Compiled pulses against answers known another way.
