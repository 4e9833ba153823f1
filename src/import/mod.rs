//! Device files from a lab's calibration files.
