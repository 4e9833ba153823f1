//! The numerics' tests whose problems are written as jobs.

mod context;
mod cost;
mod echo;
mod jobs;
mod physics;
mod propagate;
mod riga;
mod signal;
mod signals;
mod steering;
mod verify;
