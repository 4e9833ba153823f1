//! A gate set for a whole chip.
