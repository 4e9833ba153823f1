//! Holds a bundle's files against its manifest's list.

use super::manifest::Listing;
use super::{Bundle, paths};
use crate::formats::bytes::{sha256, unix_text};

const MOST_FAULTS: usize = 100;

/// What is wrong with a bundle's files, and what changed in them without harm.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub faults: Vec<String>,
    pub file_notes: Vec<String>,
    pub job_notes: Vec<String>,
}

impl Findings {
    /// Records a fault, unless another check has just found the same.
    pub fn fault(&mut self, fault: String) {
        if self.faults.len() < MOST_FAULTS && !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
    }
}

pub fn check(bundle: &Bundle, listing: &Listing, findings: &mut Findings) {
    let mut converted = Vec::new();
    for (path, hash) in &listing.files {
        let has_hash = |content: &[u8]| sha256(content).eq_ignore_ascii_case(hash);
        let fault = match bundle.file(path) {
            _ if !paths::is_inside(path) => {
                format!("the manifest lists {path:?}, which is not a path inside the bundle")
            }
            None if bundle.unread.contains(path) => continue,
            None => missing(path),
            Some(content) if has_hash(content) => continue,
            Some(content) if has_hash(&unix_text(content)) => {
                if paths::is_text(path) {
                    converted.push(path.as_str());
                    continue;
                }
                format!(
                    "{path} is damaged: it was copied as text, which changed its line-feed bytes"
                )
            }
            Some([0xff, 0xfe, ..] | [0xfe, 0xff, ..]) => {
                format!(
                    "{path} was saved as UTF-16, and no longer matches its SHA-256 in the manifest"
                )
            }
            Some(_) => {
                format!("{path} has changed: it does not match its SHA-256 hash in the manifest")
            }
        };
        findings.fault(fault);
    }
    for (path, _) in bundle.files().filter(|(path, _)| !listing.lists(path)) {
        if path == paths::JOB || listing.could_be_waveform(path) {
            findings.fault(format!("{path} is not listed in the manifest"));
        }
    }
    if !converted.is_empty() {
        findings.file_notes.push(format!(
            "unchanged but for CRLF line endings or a byte-order mark: {}",
            converted.join(", ")
        ));
    }
}

pub fn missing(path: &str) -> String {
    format!("{path} is missing")
}
