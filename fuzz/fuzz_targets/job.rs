//! A job with its device inline: read, written back and resolved.

#![no_main]

use riga_plugin::Job;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    if let Ok(job) = Job::parse(text) {
        assert_eq!(Job::parse(job.to_yaml()).unwrap(), job);
        job.fuzz_resolve();
    }
});
