//! The directory that a compile gives.
