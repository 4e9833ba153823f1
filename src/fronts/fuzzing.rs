//! What the targets in `fuzz/` need beyond the public API. Only `cargo fuzz` compiles it.

#![allow(unexpected_cfgs, reason = "cargo fuzz sets `fuzzing`")]

#[cfg(fuzzing)]
mod entries {
    use crate::formats::import::round_trip;
    use crate::{Bundle, Device, Job, Limits};

    /// Small enough for thousands of inputs a second.
    fn limits() -> Limits {
        Limits { max_dimension: 64, max_samples: 10_000, ..Limits::default() }
    }

    impl Job {
        /// Panics unless a job that resolves gives the same problem from its completed text.
        pub fn fuzz_resolve(&self) {
            let _ = self.device.check();
            let Ok(resolved) = self.resolve(&limits()) else { return };
            let completed = Self::parse(self.completed(&resolved.problem).to_yaml()).unwrap();
            assert_eq!(completed.resolve(&limits()).unwrap().problem, resolved.problem);
        }
    }

    impl Device {
        /// Panics unless what is imported reads back from its text.
        pub fn fuzz_import(files: &[&[u8]]) {
            round_trip(files, &limits());
        }
    }

    impl Bundle {
        /// Reads every file, as `verify` does before it simulates.
        pub fn fuzz_read(&self) {
            if let Ok(contents) = self.contents(&limits()) {
                contents.job.fuzz_resolve();
            }
        }
    }
}
