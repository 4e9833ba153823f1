//! A bundle's files, each as `@@@@`, its path, a newline and its content.

#![no_main]

use riga_plugin::Bundle;

const MARK: &[u8] = b"@@@@";

fn file(part: &[u8]) -> Option<(String, Vec<u8>)> {
    let end = part.iter().position(|&byte| byte == b'\n')?;
    Some((String::from_utf8_lossy(&part[..end]).into(), part[end + 1..].into()))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let starts: Vec<usize> = (0..input.len()).filter(|&at| input[at..].starts_with(MARK)).collect();
    let ends = starts.iter().copied().skip(1).chain([input.len()]);
    let parts =
        starts.iter().zip(ends).filter_map(|(start, end)| input.get(start + MARK.len()..end));
    if let Ok(bundle) = Bundle::from_files(parts.filter_map(file)) {
        bundle.fuzz_read();
    }
});
