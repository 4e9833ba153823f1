//! Qibolab: a platform of version 0.2, or a runcard of version 0.1.

mod flux;
mod instruments;
mod platform;
mod runcard;

use indexmap::IndexSet;

use super::Source;

pub(super) const PLATFORM: Source = Source {
    name: "Qibolab",
    wanted: "Qibolab's calibration.json and parameters.json",
    files: &[
        |root| root.get("single_qubits").exists(),
        |root| root.get("native_gates").exists() && root.get("configs").exists(),
    ],
    read: |roots, options, _| platform::read(&roots[0], &roots[1], options),
};

pub(super) const RUNCARD: Source = Source {
    name: "Qibolab 0.1",
    wanted: "a Qibolab 0.1 runcard",
    files: &[|root| root.get("native_gates").exists() && root.get("characterization").exists()],
    read: |roots, options, _| runcard::read(&roots[0], options),
};

/// The qubits of a key such as `B1-B2`. A qubit's own name may hold a dash.
fn pair_of<'a>(key: &'a str, names: &IndexSet<&str>) -> Option<[&'a str; 2]> {
    let mut splits = key.match_indices('-').take(16).map(|(at, _)| [&key[..at], &key[at + 1..]]);
    splits.find(|pair| pair.iter().all(|name| names.contains(name)))
}
