//! The device service: its mock, and the guarded upload.
