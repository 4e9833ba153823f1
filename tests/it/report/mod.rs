//! The report and the figures behind it.
