//! Bytes as editors and shells save them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, InputError};
use crate::formats::Limits;

/// Reads a file or a pipe, no further than the size limit.
pub(crate) fn read_file(path: &Path, limits: &Limits) -> Result<Vec<u8>, Error> {
    let bytes = read_past_limit(path, limits)?;
    limits
        .admit_file(bytes.len() as u64)
        .map_err(|error| error.with_file(Some(path.display().to_string())))?;
    Ok(bytes)
}

/// As much of a file as shows whether it is over the size limit, for a reader that checks that.
pub(crate) fn read_past_limit(path: &Path, limits: &Limits) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits.max_file_bytes.saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|source| Error::io(path, source))?;
    Ok(bytes)
}

/// The text of UTF-8 or UTF-16 bytes, without byte-order marks and with `\n` line ends.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, InputError> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0]) {
        return Err(InputError::new(
            "",
            "this is UTF-32 or no text at all: save the file as UTF-8",
        ));
    }
    let (encoding, body) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) => (encoding, &bytes[length..]),
        (None, [0, _, ..]) => (UTF_16BE, bytes),
        (None, [_, 0, ..]) => (UTF_16LE, bytes),
        (None, _) => (UTF_8, bytes),
    };
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text.into_owned(),
        None if encoding == UTF_8 => legacy(body)?,
        None => return Err(InputError::new("", "this is broken UTF-16: save the file as UTF-8")),
    };
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find('\0') {
        Some(at) => Err(at_offset(text.as_bytes(), at, "a NUL byte: this is no text file".into())),
        None => Ok(text),
    }
}

/// Reads a legacy code page where it does not matter which: in comments, and for µ and °, which
/// the Windows and ISO Latin pages share.
fn legacy(bytes: &[u8]) -> Result<String, InputError> {
    let mut in_comment = false;
    let mut quoted = false;
    let mut previous = b'\n';
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'\n' | b'\r' => (in_comment, quoted) = (false, false),
            b'"' | b'\'' => quoted = !quoted,
            b'#' if !quoted && previous.is_ascii_whitespace() => in_comment = true,
            0xb0 | 0xb5 => {}
            0x80.. if !in_comment => {
                let message = format!(
                    "the byte 0x{byte:02X} is not UTF-8, and its meaning depends on the code page: \
                     save the file as UTF-8"
                );
                return Err(at_offset(bytes, at, message));
            }
            _ => {}
        }
        previous = byte;
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

fn at_offset(bytes: &[u8], at: usize, message: String) -> InputError {
    let line = 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
    InputError::new("", message).with_line(Some(line))
}
