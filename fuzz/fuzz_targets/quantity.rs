//! One text in a field of each dimension, and as a complex number.

#![no_main]

use riga_plugin::Job;

const DEVICE: &str = "device: {modes: [{name: q, levels: 3, frequency: 5 GHz}], \
                      channels: [{name: d, awg: a, drives: [{mode: q, strength: 1 MHz}]}],";

/// The rest of a job, with `@` for the text.
const FIELDS: [&str; 6] = [
    "awgs: [{name: a, bits: 8, sample_rate: @}]}, gate: {}, duration: 1 ns",
    "awgs: [{name: a, model: qcm, bandwidth: @}]}, gate: {}, duration: 1 ns",
    "awgs: [{name: a, model: qcm}]}, gate: {}, duration: @",
    "awgs: [{name: a, model: qcm}]}, gate: {angle: @}, duration: 1 ns",
    "awgs: [{name: a, model: qcm}]}, gate: {matrix: [[@]]}, duration: 1 ns",
    "awgs: [{name: a, model: qcm}]}, gate: {}, duration: 1 ns, robust: {amplitude: @}",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, text)) = input.split_first() else { return };
    let quoted = format!("'{}'", String::from_utf8_lossy(text).replace('\'', "''"));
    let rest = FIELDS[usize::from(choice) % FIELDS.len()].replace('@', &quoted);
    if let Ok(job) = Job::parse(format!("{{{DEVICE} {rest}}}")) {
        assert_eq!(Job::parse(job.to_yaml()).unwrap(), job);
    }
});
