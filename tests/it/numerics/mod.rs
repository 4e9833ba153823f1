//! The numerics' tests whose problems are written as jobs.

mod context;
mod echo;
mod jobs;
mod physics;
mod propagate;
mod refine;
mod riga;
mod signal;
mod signals;
mod verify;
