//! Reading devices, jobs and calibration files.
