//! A file's bytes: their hash, what Windows adds to text, and writing all of them or none.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

pub fn sha256(content: &[u8]) -> String {
    Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn without_byte_order_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text)
}

/// The text as it was before Windows gave it a byte-order mark and CRLF line endings.
pub fn unix_text(text: &[u8]) -> Vec<u8> {
    let lines = without_byte_order_mark(text).split_inclusive(|&byte| byte == b'\n');
    let parts = lines.flat_map(|line| match line.strip_suffix(b"\r\n") {
        Some(content) => [content, b"\n"],
        None => [line, b""],
    });
    parts.flatten().copied().collect()
}

/// Leaves the old file or the new one, whenever it is stopped.
pub fn replace_file(out: &Path, text: &str) -> io::Result<()> {
    let out = std::path::absolute(out.canonicalize().as_deref().unwrap_or(out))?;
    let folder = out.parent().unwrap_or(&out);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&out)?;
    Ok(())
}
