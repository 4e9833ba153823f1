//! Vendor files, the mock device and batches.
