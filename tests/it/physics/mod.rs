//! Whole compiles of the examples, and what their pulses must be like.

mod causes;
mod economy;
mod flux;
mod impossible;
mod level_order;
mod neighbours;
mod omitted;
mod options;
mod pipeline;
mod robust;
mod search;

use std::fs;

use num_complex::Complex64;
use serde_json::Value;

use crate::common::{Desk, project};

/// A desk with an example as its job.
pub fn example(name: &str) -> Desk {
    let text = fs::read_to_string(project(&format!("examples/{name}.yaml"))).unwrap();
    let desk =
        Desk::with_job(&text.replace("../../calibrations/", "").replace("../calibrations/", ""));
    for entry in fs::read_dir(project("calibrations")).unwrap().map(Result::unwrap) {
        desk.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    desk
}

/// A desk with a job that once went wrong, and the devices that those name.
pub fn fault(name: &str) -> Desk {
    let desk = example("manila_ry90");
    desk.write("job.yaml", fs::read(project(&format!("tests/data/faults/{name}.yaml"))).unwrap());
    desk
}

/// Each channel's played samples in the bundle `out`.
fn played(desk: &Desk) -> Vec<Vec<Complex64>> {
    let manifest = desk.manifest();
    let samples = |(name, channel): (&String, &Value)| {
        let text = desk.read(&format!("out/waveforms/{name}.csv"));
        let rows = text.lines().take(channel["played_samples"].as_u64().unwrap() as usize);
        rows.map(|row| {
            let mut parts = row.split(',').map(|part| part.parse().unwrap());
            Complex64::new(parts.next().unwrap(), parts.next().unwrap_or(0.0))
        })
        .collect()
    };
    manifest["channels"].as_object().unwrap().iter().map(samples).collect()
}

fn peak(samples: &[Complex64]) -> f64 {
    samples.iter().map(|sample| sample.norm()).fold(0.0, f64::max)
}

/// The steps of a stage in the bundle `out`, and its infidelity, if it ran.
pub fn stage(desk: &Desk, name: &str) -> Option<(u64, f64)> {
    let manifest = desk.manifest();
    let stage =
        manifest["stages"].as_array().unwrap().iter().find(|stage| stage["stage"] == name)?;
    Some((stage["steps"].as_u64().unwrap(), stage["infidelity"].as_f64().unwrap()))
}
