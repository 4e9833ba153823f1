//! Calibration files, with a form feed between them.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let files: Vec<&[u8]> = input.split(|&byte| byte == b'\x0c').collect();
    riga_plugin::Device::fuzz_import(&files);
});
