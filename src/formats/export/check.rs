//! Holds a bundle's vendor files against its CSV, by writing them anew.
//!
//! This covers the programs and the scalings as well as the samples. In return, the bytes that a
//! version of the bundle format gives for a set of samples may never change.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{encode, index, own_tracks};
use crate::Bundle;
use crate::formats::bundle::{Contents, unix_text};
use crate::formats::device::presets::VendorFormat;

/// What is wrong with the vendor files. A bundle need not have any.
pub fn mismatches(bundle: &Bundle, contents: &Contents) -> Vec<String> {
    let Contents { job, problem, waveforms, .. } = contents;
    let mut faults = Vec::new();
    for format in VendorFormat::ALL {
        let folder = format!("{}/", format.word());
        let in_folder = bundle.files().filter_map(|(path, _)| path.strip_prefix(&folder));
        let found: Vec<_> = in_folder.collect();
        if found.is_empty() {
            continue;
        }
        let tracks = own_tracks(format, job, problem, waveforms);
        let mut expected = BTreeMap::new();
        if !tracks.is_empty() {
            expected.extend(encode(format, problem, &tracks, &[]));
        }
        for name in found.iter().filter(|&&name| !expected.contains_key(name)) {
            faults.push(format!("{folder}{name} belongs to no channel of the job"));
        }
        for (name, expected) in &expected {
            let path = format!("{folder}{name}");
            match bundle.file(&path).map(|file| difference(name, file, expected)) {
                None => faults.push(format!("{path} is missing")),
                Some(Some(place)) => {
                    faults
                        .push(format!("{path} differs from the CSV's samples and the job {place}"));
                }
                Some(None) => {}
            }
        }
    }
    faults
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

/// The index without its notes, whose wording may improve from one version to the next.
fn facts(index: &[u8]) -> Option<Value> {
    let mut index: Value = serde_json::from_slice(index).ok()?;
    index.as_object_mut()?.remove("notes");
    Some(index)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use crate::formats::bundle::sha256;
    use crate::{Job, Limits};

    use super::*;

    /// A change here would fail every bundle that an earlier version wrote.
    #[test]
    fn the_bytes_of_each_format_stay_as_they_were_released() {
        let released = [
            ("awg5208", "616992074b973d30"),
            ("qcm", "bec7917f5d002ca0"),
            ("opx+", "05a0c818183db90b"),
            ("hdawg", "3eefff2e255650a1"),
            ("m8195a", "779092505fb66dc0"),
        ];
        let digest = |(format, (model, _)): (VendorFormat, (&'static str, _))| {
            let job = Job::parse(format!(
                "device:
  modes: [{{name: q, levels: 3, frequency: 5 GHz, anharmonicity: -0.3 GHz}}]
  awgs: [{{name: a, model: {model}}}]
  channels:
    - {{name: d, awg: a, carrier: 5 GHz, drives: [{{mode: q, strength: 0.1 GHz}}]}}
    - {{name: z, awg: a, drives: [{{mode: q, operator: number, strength: 0.1 GHz}}]}}
gate: {{name: x, modes: [q], z_phases: {{q: 0.25 rad}}}}
duration: 10 ns"
            ))
            .unwrap();
            let problem = job.resolve(&Limits::default()).unwrap().problem;
            let scale = problem.hardware.channels[0].awg.full_scale();
            let ramp = |q: f64| (0..4).map(|k| Complex64::new(k.into(), q) / scale).collect();
            let waveforms = [ramp(-5.0), ramp(0.0)];
            let files =
                encode(format, &problem, &own_tracks(format, &job, &problem, &waveforms), &[]);
            let bytes = files.into_iter().flat_map(|(path, content)| [path.into_bytes(), content]);
            (model, sha256(&bytes.flatten().collect::<Vec<_>>())[..16].to_owned())
        };
        let found: Vec<_> = VendorFormat::ALL.into_iter().zip(released).map(digest).collect();
        assert_eq!(found, released.map(|(model, digest)| (model, digest.to_owned())));
    }
}
