//! What users write: quantities, devices and jobs.
