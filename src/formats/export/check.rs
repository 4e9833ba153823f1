//! Holds a bundle's vendor files against its CSV, by writing them anew in their own revision.
//!
//! This covers the programs and the scalings as well as the samples.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{Revision, Writer, index};
use crate::Job;
use crate::formats::bytes::unix_text;
use crate::formats::device::presets::VendorFormat;
use crate::problem::Problem;
use crate::signal::Samples;

/// What is wrong with the vendor files among `files`, and which have been fixed since.
pub fn check(
    files: &BTreeMap<String, Vec<u8>>,
    job: &Job,
    problem: &Problem,
    waveforms: &[Samples],
) -> (Vec<String>, Vec<String>) {
    let (mut faults, mut notes) = (Vec::new(), Vec::new());
    for format in VendorFormat::ALL {
        let word = format.word();
        let folder = format!("{word}/");
        let found: BTreeMap<_, _> = files
            .iter()
            .filter_map(|(path, file)| Some((path.strip_prefix(&folder)?, file)))
            .collect();
        if found.is_empty() {
            continue;
        }
        let latest = Writer::own(format, job, problem, waveforms);
        let index = found.get(index::NAME).map(|file| file.as_slice());
        let Some(revision) = revision(index, latest.revision) else {
            faults
                .push(format!("{folder} is of a revision that only a later riga-plugin can check"));
            continue;
        };
        let writer = Writer { revision, ..Writer::own(format, job, problem, waveforms) };
        notes.extend(writer.outdated_by(&latest));
        let mut expected = BTreeMap::new();
        if !writer.outputs.is_empty() {
            expected.extend(writer.files(&[]));
        }
        for name in found.keys().filter(|&&name| !expected.contains_key(name)) {
            faults.push(format!("{folder}{name} belongs to no channel of the job"));
        }
        for (name, expected) in &expected {
            match found.get(name.as_str()).map(|file| difference(name, file, expected)) {
                None => faults.push(format!("{folder}{name} is missing")),
                Some(Some(place)) => faults.push(format!(
                    "{folder}{name} differs from the CSV's samples and the job {place}"
                )),
                Some(None) => {}
            }
        }
    }
    (faults, notes)
}

/// Whether a vendor folder among `files` states a later revision than `latest`.
pub fn has_later(files: &BTreeMap<String, Vec<u8>>, latest: u32) -> bool {
    let index = |format: VendorFormat| files.get(&format!("{}/{}", format.word(), index::NAME));
    let mut indices = VendorFormat::ALL.into_iter().filter_map(index);
    indices.any(|file| revision(Some(file), Revision::First) > Some(Revision::up_to(latest)))
}

/// None for an unknown one. An index that is lost or unreadable is found out by the comparison.
fn revision(index: Option<&[u8]>, current: Revision) -> Option<Revision> {
    let Some(facts) = index.and_then(|file| facts(&unix_text(file))) else {
        return Some(current);
    };
    let stated = facts.get("revision").map_or(Some(Revision::First as u64), Value::as_u64)?;
    Revision::ALL.into_iter().find(|&revision| revision as u64 == stated)
}

/// Where the files first differ.
fn difference(name: &str, found: &[u8], expected: &[u8]) -> Option<String> {
    let is_binary = name.ends_with(".wfmx") || name.ends_with(".bin");
    let found = if is_binary { found.to_vec() } else { unix_text(found) };
    if found == expected || (name == index::NAME && facts(&found) == facts(expected)) {
        return None;
    }
    let same = found.iter().zip(expected).take_while(|(a, b)| a == b).count();
    let line = 1 + expected[..same].iter().filter(|&&byte| byte == b'\n').count();
    Some(if is_binary { format!("at byte {same}") } else { format!("in line {line}") })
}

/// The index without its prose, which may improve from one version to the next.
fn facts(index: &[u8]) -> Option<Value> {
    let mut index: Value = serde_json::from_slice(index).ok()?;
    index.as_object_mut()?.retain(|key, _| key != "notes" && key != "start_rule");
    Some(index)
}
